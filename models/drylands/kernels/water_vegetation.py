"""The water-vegetation patch (Dixon et al. 2018), vectorised across a block of runs. Time is in years.

- Exact: Gillespie's direct method. A run keeps the time of its next event, so a pause changes nothing.
- Diffusion: Euler-Maruyama (Itô, weak order 1), held within the patch.
- Mean field: fourth-order Runge-Kutta.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.elementary import half_uniform, log, normal
from drylands.kernels.streams import bits, recorded_rain

Floats = NDArray[np.float64]
Words = NDArray[np.uint64]

EXACT, DIFFUSION, MEAN_FIELD = range(3)
TICKS_A_YEAR = 100

_LANES = 64
# The rows of a block: plant and water units, the time of the next event, the total rate for which
# that time was drawn, then this year's rates of rain and of evaporation.
_PLANTS, _WATER, _DUE, _TOTAL, _WETTING, _DRYING = range(6)
# The rows of a block's random streams.
_KEY, _DRAWS = range(2)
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


@kernel(forceinline=True)
def _rates(
    plants: float, water: float, wetting: float, drying: float, patch: Patch
) -> tuple[float, float, float, float]:
    """Growth, death, rain and evaporation, in events a year."""
    share, evaporation = plants * (1.0 / patch.capacity), drying * water
    rain = wetting * max(patch.capacity - plants - water, 0.0)
    return share * share * evaporation, patch.mortality * plants, rain, evaporation


@kernel(forceinline=True)
def _total_rate(plants: float, water: float, wetting: float, drying: float, patch: Patch) -> float:
    growth, death, rain, evaporation = _rates(plants, water, wetting, drying, patch)
    return growth + death + rain + evaporation


@kernel
def _set_rain(block: Floats, streams: Words, lane: int, rain: float, now: float, patch: Patch) -> None:
    """Set a run's rates. Waits have no memory, so one drawn for another total rate is drawn afresh."""
    wetting, drying = wetting_rate(patch, rain), drying_rate(patch, rain)
    block[_WETTING, lane], block[_DRYING, lane] = wetting, drying
    total = _total_rate(block[_PLANTS, lane], block[_WATER, lane], wetting, drying, patch)
    if patch.method != EXACT:
        block[_TOTAL, lane] = np.nan
    elif total != block[_TOTAL, lane]:
        wait = -log(half_uniform(bits(streams[_KEY, lane], streams[_DRAWS, lane]))) / total
        block[_DUE, lane], block[_TOTAL, lane] = now + wait, total
        streams[_DRAWS, lane] += np.uint64(1)


@kernel
def _jump(block: Floats, streams: Words, lanes: int, until: float, floor: float, patch: Patch) -> int:
    """One event in each run that has one due by `until` and over `floor` plants. Returns how many did.

    A run that falls to the floor keeps the time of that event as its due time.
    """
    moved = 0
    for lane in range(lanes):
        plants, water, due = block[_PLANTS, lane], block[_WATER, lane], block[_DUE, lane]
        wetting, drying = block[_WETTING, lane], block[_DRYING, lane]
        happens = (due <= until) & (plants > floor)
        step = 1.0 if happens else 0.0
        word = bits(streams[_KEY, lane], streams[_DRAWS, lane])
        growth, death, rain, _ = _rates(plants, water, wetting, drying, patch)
        pick = half_uniform(word << np.uint64(32)) * block[_TOTAL, lane]
        grows, plant_event, not_evaporation = (
            pick < growth,
            pick < growth + death,
            pick < growth + death + rain,
        )
        plants += step if grows else -step if plant_event else 0.0
        water += -step if grows else 0.0 if plant_event else step if not_evaporation else -step
        total = _total_rate(plants, water, wetting, drying, patch)
        wait = -log(half_uniform(word)) / total
        block[_PLANTS, lane], block[_WATER, lane], block[_TOTAL, lane] = plants, water, total
        block[_DUE, lane] = due + (wait if happens & (plants > floor) else 0.0)
        streams[_DRAWS, lane] += np.uint64(happens)
        moved += happens
    return moved


@kernel
def _diffuse(block: Floats, streams: Words, start: int, stop: int, span: float, patch: Patch) -> None:
    for lane in range(np.uint64(start), np.uint64(stop)):
        plants, water = block[_PLANTS, lane], block[_WATER, lane]
        growth, death, rain, evaporation = _rates(
            plants, water, block[_WETTING, lane], block[_DRYING, lane], patch
        )
        key, draws = streams[_KEY, lane], np.int64(streams[_DRAWS, lane])
        # Growth moves both, so water takes a share of the plants' noise: a Cholesky factor.
        plant_noise = math.sqrt((growth + death) * span) * normal(key, draws)
        shared = growth / (growth + death + 1e-100)
        water_noise = math.sqrt((rain + evaporation + shared * death) * span) * normal(key, draws + 2)
        plants = min(plants + (growth - death) * span + plant_noise, patch.capacity)
        plants = plants if plants > patch.desert_level else 0.0
        water += (rain - evaporation - growth) * span + water_noise - shared * plant_noise
        block[_PLANTS, lane], block[_WATER, lane] = plants, min(max(water, 0.0), patch.capacity - plants)
        streams[_DRAWS, lane] = draws + 4


@kernel
def _flow(block: Floats, start: int, stop: int, span: float, patch: Patch) -> None:
    for lane in range(np.uint64(start), np.uint64(stop)):
        plants, water = block[_PLANTS, lane], block[_WATER, lane]
        plant_change = water_change = plant_sum = water_sum = 0.0
        for stage in range(4):
            reach, weight = (1.0 if stage == 3 else 0.5), (1.0 if stage in (0, 3) else 2.0)
            growth, death, rain, evaporation = _rates(
                plants + reach * plant_change,
                water + reach * water_change,
                block[_WETTING, lane],
                block[_DRYING, lane],
                patch,
            )
            plant_change, water_change = (growth - death) * span, (rain - evaporation - growth) * span
            plant_sum, water_sum = plant_sum + weight * plant_change, water_sum + weight * water_change
        plants, water = plants + plant_sum / 6.0, water + water_sum / 6.0
        # Denormal numbers would slow a dying run.
        block[_PLANTS, lane] = plants if plants > 1e-100 else 0.0
        block[_WATER, lane] = min(water, patch.capacity - plants) if water > 1e-100 else 0.0


@kernel
def _tick(block: Floats, streams: Words, start: int, stop: int, patch: Patch) -> None:
    """One tick of the diffusion or the mean field, for runs that share their rain."""
    turnover = (block[_WETTING, start] + block[_DRYING, start] + patch.mortality) / TICKS_A_YEAR
    steps = 1 + int(turnover / _TURNOVER_A_STEP)
    for _ in range(steps):
        if patch.method == DIFFUSION:
            _diffuse(block, streams, start, stop, 1.0 / (TICKS_A_YEAR * steps), patch)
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
    """Step the first four rows of a block, as `state`. `out` takes vegetation, water and rain."""
    vegetation_out, water_out, rain_out = out
    block, streams = np.empty((_DRYING + 1, _LANES)), np.empty((2, _LANES), np.uint64)
    rain = np.empty(_LANES)
    for first in range(0, keys.size, _LANES):
        lanes = min(_LANES, keys.size - first)
        for lane, run in enumerate(range(first, first + lanes)):
            for row in range(len(state)):
                block[row, lane] = state[row][run]
            streams[_KEY, lane], streams[_DRAWS, lane], rain[lane] = keys[run], draws[run], np.nan
        sharing = 1 if len(record) > 1 else lanes
        tick = first_tick
        for column, stop in enumerate(stops):
            while tick < stop:
                year = tick // TICKS_A_YEAR
                if tick == first_tick or tick % TICKS_A_YEAR == 0:
                    for lane in range(lanes):
                        rain[lane] = (
                            recorded_rain(record, first + lane, year) if record.size else patch.rainfall
                        )
                        _set_rain(block, streams, lane, rain[lane], tick / TICKS_A_YEAR, patch)
                if patch.method == EXACT:
                    tick = min(stop, (year + 1) * TICKS_A_YEAR)
                    while _jump(block, streams, lanes, tick / TICKS_A_YEAR, -1.0, patch):
                        pass
                else:
                    tick += 1
                    for lane in range(0, lanes, sharing):
                        _tick(block, streams, lane, lane + sharing, patch)
            for lane, run in enumerate(range(first, first + lanes)):
                vegetation_out[run, column] = block[_PLANTS, lane] / patch.capacity
                water_out[run, column] = block[_WATER, lane] / patch.capacity
                rain_out[run, column] = rain[lane]
        for lane, run in enumerate(range(first, first + lanes)):
            for row in range(len(state)):
                state[row][run] = block[row, lane]
            draws[run] = streams[_DRAWS, lane]


@kernel
def time_to_desert(
    keys: Words, plants: float, water: float, horizon: float, patch: Patch, out: Floats
) -> None:
    """When each run first has no plants, or inf. A lane whose run has ended takes the next run."""
    block, streams = np.empty((_DRYING + 1, _LANES)), np.empty((2, _LANES), np.uint64)
    runs, ticks = np.full(_LANES, -1), np.zeros(_LANES)
    lanes, waiting = min(_LANES, keys.size), 0
    while lanes:
        for lane in range(lanes - 1, -1, -1):
            if runs[lane] >= 0:
                time = block[_DUE, lane] if patch.method == EXACT else ticks[lane] / TICKS_A_YEAR
                if time <= horizon and block[_PLANTS, lane] > patch.desert_level:
                    continue
                out[runs[lane]] = time if time <= horizon else np.inf
            if waiting < keys.size:
                runs[lane], ticks[lane], block[_TOTAL, lane] = waiting, 0.0, np.nan
                streams[_KEY, lane], streams[_DRAWS, lane] = keys[waiting], 0
                block[_PLANTS, lane], block[_WATER, lane] = plants, water
                _set_rain(block, streams, lane, patch.rainfall, 0.0, patch)
                waiting += 1
            else:
                lanes -= 1
                runs[lane], ticks[lane] = runs[lanes], ticks[lanes]
                for row in range(len(block)):
                    block[row, lane] = block[row, lanes]
                for row in range(len(streams)):
                    streams[row, lane] = streams[row, lanes]
        if patch.method == EXACT:
            for _ in range(32):
                _jump(block, streams, lanes, horizon, 0.0, patch)
        else:
            _tick(block, streams, 0, lanes, patch)
            for lane in range(lanes):
                ticks[lane] += 1.0
