"""Other rains that a record suggests: the same years scaled, or drawn again."""

import math

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, check_count, check_number
from drylands.core.model import Model
from drylands.core.run import MAX_RUNS, MAX_SEED, MAX_VALUES

BLOCK_YEARS = 5
SHUFFLED = f"Each run draws your record's years anew, {BLOCK_YEARS} at a time."
_MOST_VALUES = 5_000_000
_FEWEST_YEARS = 250


def scale(rain: Floats, mean: float, variability: float) -> Floats:
    """The same years, in the same order of wetness, with exactly these multiples of their mean and CV.

    Each year is raised to one power. Stretching about the mean instead would push dry years below zero.
    """
    mean, variability = check_number("mean", mean, 0, 10), check_number("variability", variability, 0, 10)
    if variability == 1 or np.ptp(rain) == 0:
        return rain * mean
    target = variability * rain.std() / rain.mean()
    if variability < 1:
        return mean * (rain.mean() + variability * (rain - rain.mean()))
    from scipy.optimize import brentq

    def excess(power: float) -> float:
        powers = (rain / rain.max()) ** power
        return powers.std() / powers.mean() - target

    if excess(100) < 0:
        raise InputError(f"These {len(rain)} years cannot be made {variability:g} times as variable.")
    powers = (rain / rain.max()) ** brentq(excess, 0.5, 100)
    return powers * mean * rain.mean() / powers.mean()


def resample(rain: Floats, years: int, runs: int, block: int, seed: int | None) -> Floats:
    """A circular block bootstrap, in which every year is equally likely at every place."""
    years, runs = check_count("years", years, 1, MAX_VALUES), check_count("runs", runs, 1, MAX_RUNS)
    block = min(check_count("block", block, 1, 10_000), len(rain))
    if years * runs > MAX_VALUES / 5:
        raise InputError(f"{runs:,} runs of {years:,} years are too many. Ask for fewer.")
    random = np.random.default_rng(None if seed is None else check_count("seed", seed, 0, MAX_SEED))
    return _blocks(rain, years, runs, block, random)


def _blocks(rain: Floats, years: int, runs: int, block: int, random: np.random.Generator) -> Floats:
    starts = random.integers(len(rain), size=(runs, -(-years // block), 1))
    return rain[(starts + np.arange(block)).reshape(runs, -1)[:, :years] % len(rain)]


def known_years(rain: Floats) -> int:
    """A record's length. One that was itself drawn from a few years knows no more than those."""
    distinct = np.unique(rain).size
    return distinct if distinct < rain.size / 4 else rain.size


def other_record(rain: Floats, random: np.random.Generator) -> Floats:
    """A record that the same climate could as well have given.

    The means of records drawn in blocks vary too little, by the share of the record that one block takes.
    Drawing one block fewer makes up for that.
    """
    years = known_years(rain)
    block = round(years ** (1 / 3))
    return _blocks(rain, years - block, 1, block, random)[0]


def shuffled_rain(model: Model, record: Floats | None, horizon: float, runs: int, seed: int) -> Floats | None:
    """A row per run. Replaying the record would give every run its first years, and hide the rain's risk.

    Rows are twice the horizon, since runs go on to see whether a bad spell lasts. Very long ones repeat.
    """
    if record is None:
        return None
    years = min(2 * math.ceil(horizon / model.rain_year), max(_MOST_VALUES // runs, _FEWEST_YEARS))
    return resample(record, years, runs, BLOCK_YEARS, seed)
