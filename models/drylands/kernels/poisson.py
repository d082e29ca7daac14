"""Poisson draws for a whole array, each with its own mean, in loops that vectorise.

Poisson counts add. So a mean is split into its whole part, drawn from an alias table (Walker 1977), and
its fraction, drawn by inversion. Each takes 32 random bits, so a chance is right to about 2⁻³² plus
float32's rounding. Two rare cases go one site at a time: a fraction that gives 6 or more, and a mean beyond
the table, which is drawn by transformed rejection (Hörmann 1993).
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.lattice_arithmetic import fused, inlined_part, part
from drylands.kernels.streams import GOLDEN, mix, substream, uniform

TABLE_MEANS = 256
"""The table has a row for each whole mean below this."""
COLUMNS = 256
"""A row covers this many counts, centred on its mean where that leaves none negative."""
_COLUMN_WEIGHT = 2**24
_LARGEST_TABLED = np.nextafter(np.float32(TABLE_MEANS), np.float32(0))
_CHUNK = 512
_CAP = 6
_TAYLOR = np.array([1 / math.factorial(order) for order in range(13)], np.float32)


def _whole_weights() -> NDArray[np.int64]:
    """Each row's chances in units of 2⁻³². No exp or log, whose last bit differs between machines."""
    means = np.arange(TABLE_MEANS)[:, None]
    counts = np.maximum(means - COLUMNS // 2, 0) + np.arange(COLUMNS)
    ratios = np.hstack([np.ones((TABLE_MEANS, 1)), means / counts[:, 1:]])
    below = np.cumsum(np.cumprod(ratios, axis=1), axis=1)
    edges = np.rint(below / below[:, -1:] * (COLUMNS * _COLUMN_WEIGHT)).astype(np.int64)
    return np.diff(edges, axis=1, prepend=0)


@functools.cache
def alias_table() -> NDArray[np.uint32]:
    """Flat rows of columns. An entry's top 24 bits are the column's own share, the low 8 its alias."""
    weights, rows = _whole_weights(), np.arange(TABLE_MEANS)
    table = np.empty((TABLE_MEANS, COLUMNS), np.uint32)
    wanting = weights.copy()
    for _ in range(COLUMNS):
        poorest, richest = wanting.argmin(axis=1), weights.argmax(axis=1)
        share = weights[rows, poorest]
        # A full column is its own alias, so its share is immaterial.
        table[rows, poorest] = share % _COLUMN_WEIGHT << 8 | np.where(
            share < _COLUMN_WEIGHT, richest, poorest
        )
        weights[rows, richest] -= _COLUMN_WEIGHT - share
        wanting[rows, richest] = weights[rows, richest]
        weights[rows, poorest], wanting[rows, poorest] = -1, np.iinfo(np.int64).max
    return table.ravel()


class Sampler(NamedTuple):
    """The table and the working room that `draw` needs. Each thread needs its own."""

    table: NDArray[np.uint32]
    randoms: NDArray[np.uint64]
    words: NDArray[np.uint32]
    """The same memory as `randoms`."""
    entries: NDArray[np.uint32]


def new_sampler() -> Sampler:
    randoms = np.empty(_CHUNK, np.uint64)
    return Sampler(alias_table(), randoms, randoms.view(np.uint32), np.empty(_CHUNK, np.uint32))


@inlined_part
def _from_fraction(mean: np.float32, word: np.uint32) -> np.float32:
    """The count for a mean below 1, capped at 6: how many tails P(X ≥ k) lie above a uniform number.

    Horner's rule for e^mean passes through every tail, each scaled by e^mean / mean^k. Small chances
    thus keep their relative precision, and nothing underflows.
    """
    tail6 = _TAYLOR[12]
    for order in range(11, 5, -1):
        tail6 = fused(tail6, mean, _TAYLOR[order])
    tail5 = fused(tail6, mean, _TAYLOR[5])
    tail4 = fused(tail5, mean, _TAYLOR[4])
    tail3 = fused(tail4, mean, _TAYLOR[3])
    tail2 = fused(tail3, mean, _TAYLOR[2])
    tail1 = fused(tail2, mean, _TAYLOR[1])
    level = fused(np.float32(word), np.float32(2.0**-32), np.float32(2.0**-33))
    level *= fused(tail1, mean, _TAYLOR[0])
    inverse, count = np.float32(1) / mean, np.float32(0)
    for tail in (tail1, tail2, tail3, tail4, tail5, tail6):
        level *= inverse
        count = count + np.float32(1) if level < tail else count
    return count


@part
def _from_far_tail(mean: float, chance: float) -> float:
    """The count for a mean below 1, given that it is at least 6, by inversion of the uniform `chance`."""
    total = 1.0
    for count in range(24, _CAP, -1):
        total = 1.0 + total * mean / count
    count, term, rest = _CAP, 1.0, chance * total - 1.0
    while rest > 0 and count < 24:
        count += 1
        term *= mean / count
        rest -= term
    return count


@part
def _by_rejection(mean: float, key: np.uint64) -> float:
    """One draw for a mean of at least 10. It uses up the stream `key`."""
    width = 0.931 + 2.53 * math.sqrt(mean)
    bend = -0.059 + 0.02483 * width
    counter = np.int64(0)
    while True:
        across, height = uniform(key, counter) - 0.5, uniform(key, counter + 1)
        counter += 2
        margin = 0.5 - abs(across)
        count = np.floor((2.0 * bend / margin + width) * across + mean + 0.43)
        if margin >= 0.07 and height <= 0.9277 - 3.6224 / (width - 2.0):
            return count
        if count >= 0:
            hat = (1.1239 + 1.1328 / (width - 3.4)) / (bend / (margin * margin) + width)
            if math.log(height * hat) <= count * math.log(mean) - mean - math.lgamma(count + 1.0):
                return count


@inlined_part
def _split(mean: float) -> tuple[np.int32, np.float32]:
    """The table's row and the fraction left over."""
    tabled = np.float32(mean) if mean < _LARGEST_TABLED else _LARGEST_TABLED
    return np.int32(tabled), tabled - np.float32(np.int32(tabled))


@kernel
def draw(means: NDArray[Any], counts: NDArray[Any], key: np.uint64, sampler: Sampler) -> None:
    """Fill `counts` with a draw for each of `means`. No site's mean has any effect on another's draw."""
    table, randoms, words, entries = sampler
    counter, rare_key = key, substream(key, np.int64(0))
    for first in range(0, means.size, _CHUNK):
        size, rare = min(_CHUNK, means.size - first), False
        # Each stage has its own loop: together they would not vectorise, or would run out of registers.
        for index in range(size):
            counter += GOLDEN
            randoms[index] = mix(counter)
        for index in range(size):
            site = np.uint64(first + index)
            row, fraction = _split(means[site])
            entries[index] = row * COLUMNS + (words[index] & (COLUMNS - 1))
            counts[site] = count = _from_fraction(fraction, words[np.uint64(size + index)])
            rare |= (count == np.float32(_CAP)) | (means[site] > _LARGEST_TABLED)
        for index in range(size):
            entries[index] = table[entries[index]]
        if rare:
            for at in range(first, first + size):
                if counts[at] == _CAP:
                    counts[at] = _from_far_tail(np.float64(_split(means[at])[1]), uniform(rare_key, at))
        for index in range(size):
            site = np.uint64(first + index)
            word, entry = words[index], entries[index]
            column = word if np.uint32(word | (COLUMNS - 1)) < np.uint32(entry & ~(COLUMNS - 1)) else entry
            lowest = max(np.int32(_split(means[site])[0] - COLUMNS // 2), np.int32(0))
            counts[site] += np.float32(np.int32(lowest + (column & (COLUMNS - 1))))
        if rare:
            for at in range(first, first + size):
                if means[at] > _LARGEST_TABLED:
                    counts[at] = _by_rejection(np.float64(means[at]), substream(rare_key, at))
