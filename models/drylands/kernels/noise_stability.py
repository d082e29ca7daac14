"""Yearly steps of the noise-induced stability model.

Rain is held for the year. A dry year is solved exactly; any other takes fourth-order Runge-Kutta
sub-steps, as many as its stiffness needs.
"""

import math

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.streams import gamma_rain

Floats = NDArray[np.float64]


@kernel
def _growth(cover: float, threshold: float) -> float:
    return cover * (1.0 - cover) * (cover - threshold)


@kernel
def year_end_cover(cover: float, rain: float, dry: float, wet: float, rate: float) -> float:
    if rain < dry:
        return cover / math.sqrt(1.0 + 2.0 * rate * cover * cover)
    threshold = (wet - rain) / (wet - dry)
    steps = 1 + int(5.0 * rate * (1.0 + abs(threshold)))
    step = rate / steps
    for _ in range(steps):
        first = _growth(cover, threshold)
        second = _growth(cover + 0.5 * step * first, threshold)
        third = _growth(cover + 0.5 * step * second, threshold)
        fourth = _growth(cover + step * third, threshold)
        moved = cover + step / 6.0 * (first + 2.0 * second + 2.0 * third + fourth)
        if moved == cover:
            break
        cover = moved
    # Denormal numbers would slow a dying run.
    return min(cover, 1.0) if cover > 1e-100 else 0.0


@kernel
def advance(
    cover: Floats,
    keys: NDArray[np.uint64],
    first_year: int,
    stops: NDArray[np.int64],
    record: Floats,
    mean: float,
    cv: float,
    dry: float,
    wet: float,
    rate: float,
    cover_out: Floats,
    rain_out: Floats,
) -> None:
    for run in range(cover.size):
        year, rain = first_year, np.nan
        for column, stop in enumerate(stops):
            while year < stop:
                rain = gamma_rain(record, run, keys[run], year, mean, cv)
                cover[run] = year_end_cover(cover[run], rain, dry, wet, rate)
                year += 1
            cover_out[run, column] = cover[run]
            rain_out[run, column] = rain
