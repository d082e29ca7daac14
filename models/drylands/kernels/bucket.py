"""The soil-water bucket (D'Odorico, Laio and Ridolfi 2005, Eq. 1). Time is in days.

Between storms the soil dries along a curve that is known in closed form, so the stiff drainage needs
no small steps. Its clock, `drying_time`, also gives the stationary density.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.elementary import exp, log, uniform
from drylands.kernels.streams import gamma_rain, substream

Floats = NDArray[np.float64]

# Tanh-sinh quadrature on (0, 1). Its nodes crowd at the ends, where the density is singular or steep.
_STEPS = np.arange(-48, 49) / 18
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.cosh(_STEPS) / np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2
_WEIGHTS /= _WEIGHTS.sum()
_STORM_STREAM = -1
# The most days, and the most change of moisture, in one step of drizzle.
_DRIZZLE_SPAN, _DRIZZLE_CHANGE = 1 / 16, 0.002


class Soil(NamedTuple):
    """One kind of ground. Amounts of water are shares of the pore space."""

    dry: float
    """Evaporation is zero here..."""
    moist: float
    """...and rises linearly to its full rate here."""
    field_capacity: float
    evaporation: float
    drainage: float
    """The factor of e^(β (s - s_fc)) - 1."""
    steepness: float
    storm: float
    """The mean depth of a storm."""


class Moments(NamedTuple):
    """The stationary mean, and the log of the integral of exp(λ drying_time - s / storm) / loss."""

    mean: float
    log_total: float


@kernel
def loss(moisture: float, soil: Soil) -> float:
    evaporation = soil.evaporation * min(max((moisture - soil.dry) / (soil.moist - soil.dry), 0.0), 1.0)
    return evaporation + soil.drainage * math.expm1(soil.steepness * max(moisture - soil.field_capacity, 0.0))


@kernel(forceinline=True)
def _bend(soil: Soil) -> float:
    # Where the two rates are equal the drainage formulas are 0/0, and a nearby value serves.
    return 1.0 - soil.drainage / soil.evaporation or 1e-12


@kernel
def drying_time(moisture: float, soil: Soil) -> float:
    """The days to dry from here to field capacity; negative below it, and -inf at `soil.dry`."""
    if moisture >= soil.field_capacity:
        excess = math.expm1(soil.steepness * (soil.field_capacity - moisture))
        return -math.log1p(_bend(soil) * excess) / (_bend(soil) * soil.evaporation * soil.steepness)
    days = (max(moisture, soil.moist) - soil.field_capacity) / soil.evaporation
    if moisture < soil.moist:
        width = soil.moist - soil.dry
        days += width / soil.evaporation * math.log((moisture - soil.dry) / width)
    return days


@kernel
def dried(moisture: float, days: float, soil: Soil) -> float:
    """The moisture after `days` without rain, exactly."""
    width = soil.moist - soil.dry
    if moisture <= soil.moist:
        return min(moisture, soil.dry + (moisture - soil.dry) * exp(-days * soil.evaporation / width))
    clock = drying_time(moisture, soil) - days
    if clock > 0.0:
        excess = math.expm1(-clock * _bend(soil) * soil.evaporation * soil.steepness) / _bend(soil)
        return min(moisture, soil.field_capacity - math.log1p(excess) / soil.steepness)
    level = soil.field_capacity + clock * soil.evaporation
    return level if level >= soil.moist else soil.dry + width * exp((level - soil.moist) / width)


@kernel
def moments(storm_rate: float, soil: Soil) -> Moments:
    """The stationary law under `storm_rate` storms a day.

    With F = exp(λ drying_time) the density is e^(-s/storm) dF / λ. Integrating by parts leaves F,
    which is bounded, in place of the density's singularity at `soil.dry`.
    """
    if storm_rate <= 0.0:
        return Moments(soil.dry, np.inf)
    count, width, wet_width = _NODES.size, soil.moist - soil.dry, 1.0 - soil.field_capacity
    level_width = soil.field_capacity - soil.moist
    moisture, power, weight = np.empty((3, 3 * count + 1))
    for node in range(count):
        moisture[node] = soil.dry + width * _NODES[node]
        power[node] = (width * log(_NODES[node]) - level_width) / soil.evaporation
        weight[node] = width * _WEIGHTS[node]
    for node in range(count):
        moisture[count + node] = soil.moist + level_width * _NODES[node]
        power[count + node] = level_width * (_NODES[node] - 1.0) / soil.evaporation
        weight[count + node] = level_width * _WEIGHTS[node]
    for node in range(count):
        moisture[2 * count + node] = soil.field_capacity + wet_width * _NODES[node]
        power[2 * count + node] = drying_time(moisture[2 * count + node], soil)
        weight[2 * count + node] = wet_width * _WEIGHTS[node]
    # The boundary term, at saturation.
    moisture[-1], power[-1], weight[-1] = 1.0, drying_time(1.0, soil), soil.storm
    for node in range(power.size):
        power[node] = storm_rate * power[node] - moisture[node] / soil.storm
    peak = power.max()
    for node in range(power.size):
        weight[node] *= exp(power[node] - peak)
    total, first_moment = weight.sum(), soil.storm * weight[-1]
    for node in range(power.size):
        first_moment += weight[node] * (moisture[node] - soil.storm)
    mean = min(max(first_moment / total, soil.dry), 1.0)
    return Moments(mean, peak + math.log(total / soil.storm) - math.log(storm_rate))


@kernel
def mean_moisture(storm_rate: float, soil: Soil) -> float:
    """The mean alone, which reaches Python several microseconds sooner than a named tuple."""
    return moments(storm_rate, soil).mean


@kernel
def mean_moistures(storm_rates: Floats, soil: Soil) -> Floats:
    means = np.empty(storm_rates.size)
    for index in range(means.size):
        means[index] = mean_moisture(storm_rates[index], soil)
    return means


@kernel
def densities(moistures: Floats, storm_rate: float, soil: Soil) -> Floats:
    log_total, values = moments(storm_rate, soil).log_total, np.zeros(moistures.size)
    for index, moisture in enumerate(moistures):
        if soil.dry < moisture <= 1.0:
            power = storm_rate * drying_time(moisture, soil) - moisture / soil.storm
            values[index] = math.exp(power - log_total) / loss(moisture, soil)
    return values


@kernel
def balanced(inflow: float, soil: Soil) -> float:
    """The moisture at which the losses match a steady inflow."""
    if inflow <= soil.evaporation:
        return soil.dry + (soil.moist - soil.dry) * inflow / soil.evaporation
    return min(
        soil.field_capacity + math.log1p((inflow - soil.evaporation) / soil.drainage) / soil.steepness, 1.0
    )


@kernel
def _drizzled(moisture: float, inflow: float, soil: Soil) -> float:
    """A day of steady rain, by exponential Euler steps that never pass the balance."""
    balance, left = balanced(inflow, soil), 1.0
    while left > 0.0 and moisture != balance:
        losing = loss(moisture, soil)
        span = min(left, _DRIZZLE_SPAN, _DRIZZLE_CHANGE / abs(inflow - losing))
        slope = (loss(moisture + 1e-7, soil) - losing) / 1e-7
        moved = moisture + (inflow - losing) * (-math.expm1(-slope * span) / slope if slope > 0.0 else span)
        moisture, left = min(max(moved, min(moisture, balance)), max(moisture, balance)), left - span
    return moisture


@kernel
def _stormy_day(moisture: float, inflow: float, key: np.uint64, soil: Soil) -> tuple[float, float]:
    """The moisture at the end of a day of random storms, and their total depth."""
    draws, left, fallen = 0, 1.0, 0.0
    while True:
        gap = -log(uniform(key, draws)) * soil.storm / inflow
        moisture = dried(moisture, min(gap, left), soil)
        if gap >= left:
            return moisture, fallen
        depth = -log(uniform(key, draws + 1)) * soil.storm
        moisture = min(moisture + depth, 1.0)
        draws, left, fallen = draws + 2, left - gap, fallen + depth


@kernel
def advance(
    moistures: Floats,
    keys: NDArray[np.uint64],
    first_day: int,
    stops: NDArray[np.int64],
    record: Floats,
    mean: float,
    cv: float,
    season: int,
    storms: bool,
    pore_space: float,
    soil: Soil,
    moisture_out: Floats,
    rain_out: Floats,
) -> None:
    for run in range(moistures.size):
        moisture, storm_key = moistures[run], substream(keys[run], _STORM_STREAM)
        day, next_season, inflow, fallen = first_day, first_day, 0.0, np.nan
        for column, stop in enumerate(stops):
            while day < stop:
                if day == next_season:
                    inflow = gamma_rain(record, run, keys[run], day // season, mean, cv) / (
                        season * pore_space
                    )
                    next_season = (day // season + 1) * season
                if storms:
                    moisture, fallen = _stormy_day(moisture, inflow, substream(storm_key, day), soil)
                else:
                    moisture, fallen = _drizzled(moisture, inflow, soil), inflow
                day += 1
            moisture_out[run, column], rain_out[run, column] = moisture, fallen * pore_space
        moistures[run] = moisture
