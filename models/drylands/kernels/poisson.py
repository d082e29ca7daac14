"""Poisson draws for a whole array, each with its own mean, in loops that vectorise.

Poisson counts add. So a mean is split into its whole part, drawn from an alias table (Walker 1977), and
its fraction, drawn by inversion. Each takes 32 random bits, so a chance is right to about 2⁻³² plus
float32's rounding. Means beyond the table are drawn one at a time by transformed rejection (Hörmann 1993).
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.lattice_arithmetic import fused, largest
from drylands.kernels.streams import bits, substream, uniform

TABLE_MEANS = 256
"""The table has a row for each whole mean below this."""
COLUMNS = 256
"""A row covers this many counts, centred on its mean where that leaves none negative."""
_COLUMN_WEIGHT = 2**24
_CHUNK = 512
# A mean below 1 gives more than this with a chance below 2⁻³³.
_MOST_FROM_FRACTION = 12
_TAYLOR = tuple(np.float32(1 / math.factorial(order)) for order in range(_MOST_FROM_FRACTION + 1))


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


@kernel(forceinline=True)
def from_fraction(mean: np.float32, word: np.uint32) -> np.float32:
    """The count for a mean below 1: how many of the tails P(X ≥ k) lie above a uniform number.

    Horner's rule for e^mean passes through every tail, each scaled by e^mean / mean^k. Small chances
    thus keep their relative precision, and nothing underflows.
    """
    tail12 = _TAYLOR[12]
    tail11 = fused(tail12, mean, _TAYLOR[11])
    tail10 = fused(tail11, mean, _TAYLOR[10])
    tail9 = fused(tail10, mean, _TAYLOR[9])
    tail8 = fused(tail9, mean, _TAYLOR[8])
    tail7 = fused(tail8, mean, _TAYLOR[7])
    tail6 = fused(tail7, mean, _TAYLOR[6])
    tail5 = fused(tail6, mean, _TAYLOR[5])
    tail4 = fused(tail5, mean, _TAYLOR[4])
    tail3 = fused(tail4, mean, _TAYLOR[3])
    tail2 = fused(tail3, mean, _TAYLOR[2])
    tail1 = fused(tail2, mean, _TAYLOR[1])
    level = fused(np.float32(word), np.float32(2.0**-32), np.float32(2.0**-33)) * fused(
        tail1, mean, _TAYLOR[0]
    )
    inverse, count = np.float32(1) / mean, np.float32(0)
    for tail in (tail1, tail2, tail3, tail4, tail5, tail6, tail7, tail8, tail9, tail10, tail11, tail12):
        level *= inverse
        count = count + np.float32(1) if level < tail else count
    return count


@kernel
def by_rejection(mean: float, key: np.uint64) -> float:
    """One draw for a mean of at least 10. It uses up the stream `key`."""
    width = 0.931 + 2.53 * math.sqrt(mean)
    bend = -0.059 + 0.02483 * width
    counter = 0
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


@kernel
def scratch() -> NDArray[np.uint32]:
    """Working room for `draw`."""
    return np.empty((2, _CHUNK), np.uint32)


@kernel
def _draw_chunk(
    means: NDArray[Any],
    counts: NDArray[Any],
    key: np.uint64,
    first: int,
    table: NDArray[np.uint32],
    words: NDArray[np.uint32],
    entries: NDArray[np.uint32],
) -> None:
    # Three loops, because a table look-up would keep the arithmetic around it from vectorising.
    for site in range(means.size):
        random = bits(key, first + site)
        mean = min(np.float32(means[site]), np.float32(TABLE_MEANS - 0.5))
        whole = np.int32(mean)
        words[site] = word = np.uint32(random)
        entries[site] = whole * COLUMNS + (word & (COLUMNS - 1))
        lowest = max(np.float32(whole) - np.float32(COLUMNS // 2), np.float32(0))
        counts[site] = lowest + from_fraction(mean - np.float32(whole), np.uint32(random >> np.uint64(32)))
    for site in range(means.size):
        entries[site] = table[entries[site]]
    for site in range(means.size):
        word, entry = words[site], entries[site]
        column = word if np.uint32(word | (COLUMNS - 1)) < np.uint32(entry & ~(COLUMNS - 1)) else entry
        counts[site] += np.float32(np.int32(column & (COLUMNS - 1)))


@kernel
def draw(
    means: NDArray[Any],
    counts: NDArray[Any],
    key: np.uint64,
    table: NDArray[np.uint32],
    room: NDArray[np.uint32],
) -> None:
    """Fill `counts` with a draw for each of `means`, which depends only on that mean, its index and `key`."""
    for first in range(0, means.size, _CHUNK):
        chunk = means[first : first + _CHUNK]
        _draw_chunk(chunk, counts[first : first + _CHUNK], key, first, table, room[0], room[1])
        if largest(chunk) > TABLE_MEANS - 0.5:
            for site in range(first, first + chunk.size):
                if means[site] > TABLE_MEANS - 0.5:
                    counts[site] = by_rejection(np.float64(means[site]), substream(key, site))
