"""Yearly steps of the savanna (Williams and Albertson 2006), vectorised across a block of runs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.elementary import exp, log, normal, uniform
from drylands.kernels.streams import recorded_rain, substream

Floats = NDArray[np.float64]

_LANES = 64
# The rows of a block. The first six are the reported series, in order.
_GRASS, _ROOTS, _WOOD, _RAIN, _FIRES, _RESETS, _LOW_YEARS, _COVER, _CHANCE, _GRASS_BURN, _WOOD_BURN = range(
    11
)
_RAIN_STREAM, _FIRE_STREAM = range(2)
# Less than this is nothing: denormal numbers would slow a dying run.
_TRACE = 1e-100


class Constants(NamedTuple):
    """The model's parameters, by their public names."""

    rainfall_mean: float
    rainfall_cv: float
    cycle_share: float
    cycle_period: float
    grazing: float
    fire: bool
    recolonisation: bool
    critical_grass: float
    critical_roots: float
    root_threshold: float
    resprout_rate: float
    root_growth: float
    root_decay: float
    wood_on_grass: float
    grass_on_wood: float
    grass_rate_slope: float
    grass_rate_intercept: float
    grass_rate_max: float
    grass_capacity_slope: float
    grass_capacity_intercept: float
    wood_rate_slope: float
    wood_rate_intercept: float
    wood_rate_max: float
    wood_capacity_slope: float
    wood_capacity_intercept: float
    grass_full_cover: float
    wood_full_cover: float
    fire_interval: float
    fire_exponent: float
    grass_combustion: float
    grass_burn_midpoint: float
    grass_burn_sharpness: float
    wood_combustion: float
    wood_burn_midpoint: float
    wood_burn_sharpness: float


@kernel(forceinline=True)
def _draw_rain(block: Floats, lanes: int, keys: NDArray[np.uint64], year: int, given: Constants) -> None:
    """Eq. 2: a lognormal that holds the mean, plus a sine, floored at 0."""
    amplitude = given.rainfall_mean * given.rainfall_cv * math.sqrt(2.0 * given.cycle_share)
    cycle = amplitude * math.sin(2.0 * math.pi * (year + 1) / given.cycle_period) if amplitude else 0.0
    log_variance = log(1.0 + (1.0 - given.cycle_share) * given.rainfall_cv**2)
    if log_variance == 0.0:
        for lane in range(lanes):
            block[_RAIN, lane] = max(given.rainfall_mean + cycle, 0.0)
        return
    spread = math.sqrt(log_variance)
    for lane in range(lanes):
        block[_RAIN, lane] = spread * normal(keys[lane], 2 * year) - 0.5 * log_variance
    for lane in range(lanes):
        block[_RAIN, lane] = max(given.rainfall_mean * exp(block[_RAIN, lane]) + cycle, 0.0)


@kernel(forceinline=True)
def _raise_cover(block: Floats, lanes: int, row: int, power: float) -> None:
    """Fill `row` with the cover to a power. The paper's whole powers need no logarithm."""
    if power == 1.0 or power == 3.0:
        for lane in range(lanes):
            cover = block[_COVER, lane]
            block[row, lane] = cover if power == 1.0 else cover * cover * cover
        return
    for lane in range(lanes):
        block[row, lane] = power * log(block[_COVER, lane])
    for lane in range(lanes):
        block[row, lane] = exp(block[row, lane])


@kernel(forceinline=True)
def _burn(block: Floats, lanes: int, keys: NDArray[np.uint64], year: int, given: Constants) -> None:
    """Eqs. B1 to B4: the shares of grass and wood that burn this year."""
    per_grass, per_wood = 1.0 / given.grass_full_cover, 1.0 / given.wood_full_cover
    for lane in range(lanes):
        block[_COVER, lane] = min(block[_GRASS, lane] * per_grass + block[_WOOD, lane] * per_wood, 1.0)
    _raise_cover(block, lanes, _CHANCE, given.fire_exponent)
    _raise_cover(block, lanes, _GRASS_BURN, given.grass_burn_sharpness)
    _raise_cover(block, lanes, _WOOD_BURN, given.wood_burn_sharpness)
    grass_half = exp(given.grass_burn_sharpness * log(given.grass_burn_midpoint))
    wood_half = exp(given.wood_burn_sharpness * log(given.wood_burn_midpoint))
    for lane in range(lanes):
        lit = 1.0 if uniform(keys[lane], year) * given.fire_interval <= block[_CHANCE, lane] else 0.0
        grass_fuel, wood_fuel = block[_GRASS_BURN, lane], block[_WOOD_BURN, lane]
        block[_GRASS_BURN, lane] = lit * given.grass_combustion * grass_fuel / (grass_half + grass_fuel)
        block[_WOOD_BURN, lane] = lit * given.wood_combustion * wood_fuel / (wood_half + wood_fuel)
        block[_FIRES, lane] += lit


@kernel(forceinline=True)
def _grow(block: Floats, lanes: int, given: Constants) -> None:
    """Eqs. 1 and A1 as one explicit step, then recolonisation."""
    per_root = 1.0 / given.root_threshold
    for lane in range(lanes):
        grass, roots, wood = block[_GRASS, lane], block[_ROOTS, lane], block[_WOOD, lane]
        rain = block[_RAIN, lane]
        grass_rate = min(given.grass_rate_slope * rain + given.grass_rate_intercept, given.grass_rate_max)
        wood_rate = min(given.wood_rate_slope * rain + given.wood_rate_intercept, given.wood_rate_max)
        grass_load = grass / (given.grass_capacity_slope * rain + given.grass_capacity_intercept)
        wood_load = wood / (given.wood_capacity_slope * rain + given.wood_capacity_intercept)
        vigour = min(roots * per_root, 1.0) * max(given.resprout_rate + grass_rate * grass, 0.0)
        grass_gain = vigour * (1.0 - grass_load - given.wood_on_grass * wood_load)
        wood_gain = wood_rate * wood * (1.0 - wood_load - given.grass_on_wood * grass_load)
        roots += given.root_growth * grass - given.root_decay * roots
        grass += grass_gain - (given.grazing + block[_GRASS_BURN, lane]) * grass
        wood += wood_gain - block[_WOOD_BURN, lane] * wood

        low = given.recolonisation & (grass < given.critical_grass) & (roots < given.critical_roots)
        reset = low & (block[_LOW_YEARS, lane] > 0.0)
        block[_LOW_YEARS, lane] = 1.0 if low != reset else 0.0
        block[_RESETS, lane] += 1.0 if reset else 0.0
        grass, roots = given.critical_grass if reset else grass, given.critical_roots if reset else roots
        block[_GRASS, lane] = grass if grass > _TRACE else 0.0
        block[_ROOTS, lane] = roots if roots > _TRACE else 0.0
        block[_WOOD, lane] = wood if wood > _TRACE else 0.0


@kernel
def advance(
    state: tuple[Floats, Floats, Floats],
    low_years: Floats,
    keys: NDArray[np.uint64],
    first_year: int,
    stops: NDArray[np.int64],
    record: Floats,
    given: Constants,
    out: tuple[Floats, ...],
) -> None:
    """Step grass, roots and wood. `out` takes those, then rain, fires and recolonisations."""
    block = np.empty((_WOOD_BURN + 1, _LANES))
    rain_keys, fire_keys = np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64)
    for first in range(0, keys.size, _LANES):
        lanes = min(_LANES, keys.size - first)
        for lane in range(lanes):
            for row in range(len(state)):
                block[row, lane] = state[row][first + lane]
            block[_LOW_YEARS, lane], block[_RAIN, lane] = low_years[first + lane], np.nan
            block[_GRASS_BURN, lane] = block[_WOOD_BURN, lane] = 0.0
            rain_keys[lane] = substream(keys[first + lane], _RAIN_STREAM)
            fire_keys[lane] = substream(keys[first + lane], _FIRE_STREAM)
        year = first_year
        for column in range(stops.size):
            for lane in range(lanes):
                block[_FIRES, lane] = block[_RESETS, lane] = 0.0
            while year < stops[column]:
                if record.size:
                    for lane in range(lanes):
                        block[_RAIN, lane] = recorded_rain(record, first + lane, year)
                else:
                    _draw_rain(block, lanes, rain_keys, year, given)
                if given.fire:
                    _burn(block, lanes, fire_keys, year, given)
                _grow(block, lanes, given)
                year += 1
            for row in range(len(out)):
                series = out[row]
                for lane in range(lanes):
                    series[first + lane, column] = block[row, lane]
        for lane in range(lanes):
            for row in range(len(state)):
                state[row][first + lane] = block[row, lane]
            low_years[first + lane] = block[_LOW_YEARS, lane]
