"""Yearly growth and death of cover under the bucket's mean moisture (D'Odorico et al. 2005, Eq. 3).

Rain is held for the year, which takes fourth-order Runge-Kutta sub-steps, as many as its stiffness needs.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.streams import gamma_rain

Floats = NDArray[np.float64]

_RAIN_SCALE = 20.0
_SPACING = 0.02
TABLE_RAIN = _RAIN_SCALE * np.expm1(_SPACING * np.arange(512))
"""The seasons' rain, in mm, at which a table holds the mean moisture."""


class Plants(NamedTuple):
    stress_point: float
    drought_death: float
    stress_exponent: float


@kernel
def _look_up(table: Floats, rain: float) -> tuple[float, float]:
    """The bare and the vegetated mean moisture, by the cubic through four rows."""
    place = min(math.log1p(rain / _RAIN_SCALE) / _SPACING, len(table) - 1.0)
    first = min(max(int(place) - 1, 0), len(table) - 4)
    x, bare, shaded = place - first, 0.0, 0.0
    weights = (
        -(x - 1) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        -x * (x - 1) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
    for row in range(4):
        bare += weights[row] * table[first + row, 0]
        shaded += weights[row] * table[first + row, 1]
    return bare, shaded


@kernel
def net_growth(cover: float, bare: float, shaded: float, plants: Plants) -> float:
    """Growth less death, for each unit of cover. As cover rises it has one peak at most."""
    moisture = bare + cover * (shaded - bare)
    lack = max(plants.stress_point - moisture, 0.0)
    stress = lack * lack if plants.stress_exponent == 2.0 else lack**plants.stress_exponent
    return (1.0 - cover) * moisture - plants.drought_death * stress


@kernel
def _zero(growing: float, dying: float, bare: float, shaded: float, plants: Plants) -> float:
    for _ in range(54):
        middle = 0.5 * (growing + dying)
        if net_growth(middle, bare, shaded, plants) > 0.0:
            growing = middle
        else:
            dying = middle
    return dying


@kernel
def growing_span(bare: float, shaded: float, plants: Plants) -> tuple[float, float]:
    """The covers between which plants gain ground. Both are 0 if there are none."""
    if net_growth(0.0, bare, shaded, plants) > 0.0:
        return 0.0, _zero(0.0, 1.0, bare, shaded, plants)
    low, high, gain = 0.0, 1.0, shaded - bare
    for _ in range(54):
        peak = 0.5 * (low + high)
        lack = plants.stress_point - bare - peak * gain
        relief = plants.stress_exponent * lack ** (plants.stress_exponent - 1.0) if lack > 0.0 else 0.0
        if gain * (1.0 - 2.0 * peak + plants.drought_death * relief) > bare:
            low = peak
        else:
            high = peak
    if net_growth(low, bare, shaded, plants) <= 0.0:
        return 0.0, 0.0
    return _zero(low, 0.0, bare, shaded, plants), _zero(low, 1.0, bare, shaded, plants)


@kernel
def _year_end_cover(cover: float, bare: float, shaded: float, rate: float, plants: Plants) -> float:
    lack, gain = max(plants.stress_point - min(bare, shaded), 0.0), abs(shaded - bare)
    stiffness = max(bare, shaded) + gain + plants.drought_death * (lack + plants.stress_exponent * gain)
    steps = 1 + int(3.0 * rate * stiffness)
    step = rate / steps
    for _ in range(steps):
        change = total = 0.0
        for stage in range(4):
            probe = cover + (1.0 if stage == 3 else 0.5) * change
            change = step * probe * net_growth(probe, bare, shaded, plants)
            total += change if stage in (0, 3) else 2.0 * change
        cover += total / 6.0
    # Denormal numbers would slow a dying run.
    return min(cover, 1.0) if cover > 1e-100 else 0.0


@kernel
def advance(
    covers: Floats,
    keys: NDArray[np.uint64],
    first_year: int,
    stops: NDArray[np.int64],
    record: Floats,
    mean: float,
    cv: float,
    table: Floats,
    rate: float,
    plants: Plants,
    cover_out: Floats,
    moisture_out: Floats,
    rain_out: Floats,
) -> None:
    for run in range(covers.size):
        cover, year, rain = covers[run], first_year, np.nan
        last_rain = gamma_rain(record, run, keys[run], year - 1, mean, cv) if year else mean
        bare, shaded = _look_up(table, last_rain)
        for column, stop in enumerate(stops):
            while year < stop:
                rain = gamma_rain(record, run, keys[run], year, mean, cv)
                if rain != last_rain:
                    (bare, shaded), last_rain = _look_up(table, rain), rain
                cover = _year_end_cover(cover, bare, shaded, rate, plants)
                year += 1
            cover_out[run, column], rain_out[run, column] = cover, rain
            moisture_out[run, column] = bare + cover * (shaded - bare)
        covers[run] = cover
