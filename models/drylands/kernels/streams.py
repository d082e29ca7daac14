"""Counter-based random numbers: draw `counter` of the stream `key` is a pure function of the two.

Nothing is carried from draw to draw, so a run gives the same numbers however it is cut up, and two
scenarios with one seed meet the same weather. The generator is SplitMix64 (Steele, Lea and Flood 2014).
"""

import math

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def mix(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def bits(key: np.uint64, counter: int) -> np.uint64:
    """64 random bits."""
    return mix(key + (np.uint64(counter) + np.uint64(1)) * GOLDEN)


@kernel
def substream(key: np.uint64, label: int) -> np.uint64:
    """The key of an independent stream, one for each label."""
    return mix(mix(key) ^ bits(GOLDEN, label))


@kernel
def run_keys(seed: int, first_run: int, runs: int) -> NDArray[np.uint64]:
    keys = np.empty(runs, np.uint64)
    for run in range(runs):
        keys[run] = substream(np.uint64(seed), first_run + run)
    return keys


@kernel
def uniform(key: np.uint64, counter: int) -> float:
    """Uniform on (0, 1), never either end."""
    return (float(np.int64(bits(key, counter) >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def normal(key: np.uint64, counter: int) -> float:
    """Standard normal, by Box and Muller. Uses counters `counter` and `counter + 1`."""
    radius = math.sqrt(-2.0 * math.log(uniform(key, counter)))
    return radius * math.cos(2.0 * math.pi * uniform(key, counter + 1))


@kernel
def gamma(key: np.uint64, mean: float, cv: float) -> float:
    """Gamma with the given mean and CV, by Marsaglia and Tsang. Rejection uses up the stream `key`."""
    if cv < 1e-6:
        return mean
    shape = 1.0 / (cv * cv)
    scale = mean / shape
    if shape < 1.0:
        scale *= uniform(key, 0) ** (1.0 / shape)
        shape += 1.0
    centre = shape - 1.0 / 3.0
    counter = 1
    while True:
        deviate = normal(key, counter)
        cube = (1.0 + deviate / math.sqrt(9.0 * centre)) ** 3
        if cube > 0.0:
            log_acceptance = 0.5 * deviate * deviate + centre * (1.0 - cube + math.log(cube))
            if math.log(uniform(key, counter + 2)) < log_acceptance:
                return scale * centre * cube
        counter += 3


@kernel
def recorded_rain(record: NDArray[np.float64], run: int, year: int) -> float:
    """The rain of `year` (from 0) in a record of one row or a row per run, which repeats."""
    return record[run % record.shape[0], year % record.shape[1]]


@kernel
def gamma_rain(
    record: NDArray[np.float64], run: int, key: np.uint64, year: int, mean: float, cv: float
) -> float:
    """A year's rain: the record's if there is one, else a gamma draw."""
    if record.size:
        return recorded_rain(record, run, year)
    return gamma(substream(key, year), mean, cv)
