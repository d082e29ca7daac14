"""The water-vegetation patch (Dixon et al. 2018), vectorised across a block of runs. Time is in years.

- Exact: Gillespie's direct method. A run keeps the time of its next event, so a pause changes nothing.
- Diffusion: Euler-Maruyama (Itô, weak order 1), held within the patch.
- Mean field: fourth-order Runge-Kutta.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.blocks import LANES, Block, block_type, helper, new_block, padded
from drylands.kernels.compile import kernel
from drylands.kernels.elementary import half_uniform, log, projection, radius
from drylands.kernels.streams import bits, recorded_rain

Floats = NDArray[np.float64]
Words = NDArray[np.uint64]

EXACT, DIFFUSION, MEAN_FIELD = range(3)
TICKS_A_YEAR = 100

# Plant and water units, the time of the next event, the total rate for which that time was drawn,
# this year's rain with the rates that it sets, and the random numbers for the next step.
_BLOCK = block_type(
    floats="plants water due total rain wetting drying first_draw second_draw", words="key draws"
)
_BLOCK_SIZE = _BLOCK.itemsize
_EVAPORATION = 4.0
_BALANCED_WATER = 75.0
_TURNOVER_A_STEP = 0.05


class Patch(NamedTuple):
    method: int
    capacity: float
    rainfall: float
    scaled_evaporation: bool
    water_use: float
    """√R J."""
    mortality: float
    desert_level: float


@kernel(forceinline=True)
def drying_rate(patch: Patch, rain: float) -> float:
    """L: evaporation per water unit and year."""
    return rain / _BALANCED_WATER if patch.scaled_evaporation else _EVAPORATION


@kernel(forceinline=True)
def wetting_rate(patch: Patch, rain: float) -> float:
    """S L: rain per empty place and year."""
    return rain * patch.water_use / math.sqrt(drying_rate(patch, rain)) if rain > 0.0 else 0.0


@helper
def _rates(
    plants: float, water: float, wetting: float, drying: float, patch: Patch
) -> tuple[float, float, float, float]:
    """Growth, death, rain and evaporation, in events a year."""
    share, evaporation = plants * (1.0 / patch.capacity), drying * water
    rain = wetting * max(patch.capacity - plants - water, 0.0)
    return share * share * evaporation, patch.mortality * plants, rain, evaporation


@helper
def _total_rate(plants: float, water: float, wetting: float, drying: float, patch: Patch) -> float:
    growth, death, rain, evaporation = _rates(plants, water, wetting, drying, patch)
    return growth + death + rain + evaporation


@helper
def _set_rain(block: Block, lane: int, rain: float, now: float, patch: Patch) -> None:
    """Set a run's rates. Waits have no memory, so one drawn for another total rate is drawn afresh."""
    wetting, drying = wetting_rate(patch, rain), drying_rate(patch, rain)
    block.rain[lane], block.wetting[lane], block.drying[lane] = rain, wetting, drying
    total = _total_rate(block.plants[lane], block.water[lane], wetting, drying, patch)
    if patch.method != EXACT:
        block.total[lane] = np.nan
    elif total != block.total[lane]:
        wait = -log(half_uniform(bits(block.key[lane], block.draws[lane]))) / total
        block.due[lane], block.total[lane] = now + wait, total
        block.draws[lane] += np.uint64(1)


@helper
def _jump(block: Block, lanes: int, until: float, floor: float, patch: Patch) -> int:
    """One event in each run that has one due by `until` and over `floor` plants. Returns how many did.

    A run that falls to the floor keeps the time of that event as its due time.
    """
    for lane in range(lanes):
        word = bits(block.key[lane], block.draws[lane])
        block.first_draw[lane], block.second_draw[lane] = (
            half_uniform(word),
            half_uniform(word << np.uint64(32)),
        )
    for lane in range(lanes):
        block.first_draw[lane] = -log(block.first_draw[lane])
    moved = 0
    for lane in range(lanes):
        plants, water, due = block.plants[lane], block.water[lane], block.due[lane]
        wetting, drying = block.wetting[lane], block.drying[lane]
        happens = (due <= until) & (plants > floor)
        step = 1.0 if happens else 0.0
        growth, death, rain, _ = _rates(plants, water, wetting, drying, patch)
        pick = block.second_draw[lane] * block.total[lane]
        # The events lie in that order along the total rate, and evaporation takes the rest.
        grows = step * (pick < growth)
        grows_or_dies = step * (pick < growth + death)
        not_evaporation = step * (pick < growth + death + rain)
        plants += grows - (grows_or_dies - grows)
        water += (not_evaporation - grows_or_dies) - (step - not_evaporation) - grows
        total = _total_rate(plants, water, wetting, drying, patch)
        wait = block.first_draw[lane] / total
        block.plants[lane], block.water[lane], block.total[lane] = plants, water, total
        block.due[lane] = due + (wait if happens & (plants > floor) else 0.0)
        block.draws[lane] += np.uint64(happens)
        moved += happens
    return moved


@helper
def _diffuse(block: Block, start: int, stop: int, span: float, patch: Patch) -> None:
    for lane in range(np.uint64(start), np.uint64(stop)):
        word = bits(block.key[lane], block.draws[lane])
        block.first_draw[lane] = radius(half_uniform(word)) * projection(half_uniform(word << np.uint64(32)))
    for lane in range(np.uint64(start), np.uint64(stop)):
        word = bits(block.key[lane], block.draws[lane] + np.uint64(1))
        block.second_draw[lane] = radius(half_uniform(word)) * projection(half_uniform(word << np.uint64(32)))
        block.draws[lane] += np.uint64(2)
    for lane in range(np.uint64(start), np.uint64(stop)):
        plants, water = block.plants[lane], block.water[lane]
        growth, death, rain, evaporation = _rates(
            plants, water, block.wetting[lane], block.drying[lane], patch
        )
        # Growth moves both, so water takes a share of the plants' noise: a Cholesky factor.
        plant_noise = math.sqrt((growth + death) * span) * block.first_draw[lane]
        shared = growth / (growth + death + 1e-100)
        water_noise = math.sqrt((rain + evaporation + shared * death) * span) * block.second_draw[lane]
        plants = min(plants + (growth - death) * span + plant_noise, patch.capacity)
        plants = plants if plants > patch.desert_level else 0.0
        water += (rain - evaporation - growth) * span + water_noise - shared * plant_noise
        block.plants[lane], block.water[lane] = plants, min(max(water, 0.0), patch.capacity - plants)


@helper
def _flow(block: Block, start: int, stop: int, span: float, patch: Patch) -> None:
    for lane in range(np.uint64(start), np.uint64(stop)):
        plants, water = block.plants[lane], block.water[lane]
        plant_change = water_change = plant_sum = water_sum = 0.0
        for stage in range(4):
            reach, weight = (1.0 if stage == 3 else 0.5), (1.0 if stage in (0, 3) else 2.0)
            growth, death, rain, evaporation = _rates(
                plants + reach * plant_change,
                water + reach * water_change,
                block.wetting[lane],
                block.drying[lane],
                patch,
            )
            plant_change, water_change = (growth - death) * span, (rain - evaporation - growth) * span
            plant_sum, water_sum = plant_sum + weight * plant_change, water_sum + weight * water_change
        plants, water = plants + plant_sum / 6.0, water + water_sum / 6.0
        # Denormal numbers would slow a dying run.
        block.plants[lane] = plants if plants > 1e-100 else 0.0
        block.water[lane] = min(water, patch.capacity - plants) if water > 1e-100 else 0.0


@helper
def _tick(block: Block, start: int, stop: int, patch: Patch) -> None:
    """One tick of the diffusion or the mean field, for runs that share their rain."""
    turnover = (block.wetting[start] + block.drying[start] + patch.mortality) / TICKS_A_YEAR
    steps = 1 + int(turnover / _TURNOVER_A_STEP)
    for _ in range(steps):
        if patch.method == DIFFUSION:
            _diffuse(block, start, stop, 1.0 / (TICKS_A_YEAR * steps), patch)
        else:
            _flow(block, start, stop, 1.0 / (TICKS_A_YEAR * steps), patch)


@kernel
def advance(
    state: tuple[Floats, Floats, Floats, Floats],
    draws: Words,
    keys: Words,
    first_tick: int,
    stops: NDArray[np.int64],
    record: Floats,
    patch: Patch,
    out: tuple[Floats, Floats, Floats],
) -> None:
    """Step every run. The lines below name the arrays of `state` and `out`."""
    plants, water, due, total = state
    vegetation_out, water_out, rain_out = out
    blocks = new_block(_BLOCK, _BLOCK_SIZE)
    for first in range(0, keys.size, LANES):
        block, lanes = blocks[0], min(LANES, keys.size - first)
        for lane, run in enumerate(range(first, first + lanes)):
            block.plants[lane], block.water[lane] = plants[run], water[run]
            block.due[lane], block.total[lane] = due[run], total[run]
            block.key[lane], block.draws[lane], block.rain[lane] = keys[run], draws[run], np.nan
        for lane in range(lanes, padded(lanes)):
            block.due[lane] = np.inf
        sharing = 1 if len(record) > 1 else padded(lanes)
        tick = first_tick
        for column, stop in enumerate(stops):
            while tick < stop:
                year = tick // TICKS_A_YEAR
                if tick == first_tick or tick % TICKS_A_YEAR == 0:
                    for lane in range(lanes):
                        rain = recorded_rain(record, first + lane, year) if record.size else patch.rainfall
                        _set_rain(block, lane, rain, tick / TICKS_A_YEAR, patch)
                if patch.method == EXACT:
                    tick = min(stop, (year + 1) * TICKS_A_YEAR)
                    while _jump(block, padded(lanes), tick / TICKS_A_YEAR, -1.0, patch):
                        pass
                else:
                    tick += 1
                    for lane in range(0, lanes, sharing):
                        _tick(block, lane, lane + sharing, patch)
            for lane, run in enumerate(range(first, first + lanes)):
                vegetation_out[run, column] = block.plants[lane] / patch.capacity
                water_out[run, column] = block.water[lane] / patch.capacity
                rain_out[run, column] = block.rain[lane]
        for lane, run in enumerate(range(first, first + lanes)):
            plants[run], water[run], draws[run] = block.plants[lane], block.water[lane], block.draws[lane]
            due[run], total[run] = block.due[lane], block.total[lane]


@kernel
def time_to_desert(
    keys: Words, plants: float, water: float, horizon: float, patch: Patch, out: Floats
) -> None:
    """When each run first has no plants, or inf. A lane whose run has ended takes the next run."""
    blocks, runs, ticks = new_block(_BLOCK, _BLOCK_SIZE), np.full(LANES, -1), np.zeros(LANES)
    waiting, ended = 0, 0
    while ended < keys.size:
        block, lanes = blocks[0], min(LANES, keys.size)
        for lane in range(lanes):
            if runs[lane] >= 0:
                time = block.due[lane] if patch.method == EXACT else ticks[lane] / TICKS_A_YEAR
                if time <= horizon and block.plants[lane] > patch.desert_level:
                    continue
                out[runs[lane]] = time if time <= horizon else np.inf
                runs[lane], ended = -1, ended + 1
            if waiting < keys.size:
                runs[lane], ticks[lane], block.key[lane], block.draws[lane] = waiting, 0.0, keys[waiting], 0
                block.plants[lane], block.water[lane], block.total[lane] = plants, water, np.nan
                _set_rain(block, lane, patch.rainfall, 0.0, patch)
                waiting += 1
        if patch.method == EXACT:
            for _ in range(64):
                _jump(block, lanes, horizon, 0.0, patch)
        else:
            _tick(block, 0, lanes, patch)
            for lane in range(lanes):
                ticks[lane] += 1.0
