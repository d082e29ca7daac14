"""Statistics in a trailing window, and their rank correlation with time."""

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel

Floats = NDArray[np.float64]


@kernel
def rolling_indicators(values: Floats, window: int, out: Floats) -> None:
    """Fill out[0:3, k] with the variance, lag-1 autocorrelation and skewness of values[k : k + window].

    Each window is a sum back from a pivot inside it plus a sum forward, both of differences from the
    pivot's value. Nothing is ever subtracted from a running sum, so a calm stretch after a wild one keeps
    its precision.
    """
    size, pairs = float(window), window - 1.0
    back = np.zeros((window, 4))
    for pivot in range(window - 1, len(values), window):
        anchor = values[pivot]
        later = 0.0
        for reach in range(1, window):
            each = values[pivot - reach] - anchor
            back[reach, 0] = back[reach - 1, 0] + each
            back[reach, 1] = back[reach - 1, 1] + each * each
            back[reach, 2] = back[reach - 1, 2] + each * each * each
            back[reach, 3] = back[reach - 1, 3] + each * later
            later = each
        plain = squares = cubes = products = earlier = 0.0
        for end in range(pivot, min(pivot + window, len(values))):
            last = values[end] - anchor
            plain += last
            squares += last * last
            cubes += last * last * last
            products += last * earlier
            earlier = last
            start = end - window + 1
            first, reach = values[start] - anchor, pivot - start
            total, total_squares = plain + back[reach, 0], squares + back[reach, 1]
            mean = total / size
            second = max(total_squares / size - mean * mean, 0.0)
            third = (cubes + back[reach, 2]) / size - mean * (3 * second + mean * mean)
            head, tail = total - last, total - first
            spread = (total_squares - last * last - head * head / pairs) * (
                total_squares - first * first - tail * tail / pairs
            )
            out[0, start] = second * size / pairs
            together = products + back[reach, 3] - head * tail / pairs
            out[1, start] = together / np.sqrt(spread) if spread > 0 else np.nan
            out[2, start] = (
                np.sqrt(size * pairs) / (size - 2) * third / (second * np.sqrt(second))
                if second > 0
                else np.nan
            )


@kernel
def kendall_tau(values: Floats, order: np.ndarray) -> float:
    """Kendall's tau-b of `values` against their position, leaving out NaN. `order` is their argsort."""
    tree = np.zeros(len(values) + 1, np.int32)
    count = rising = falling = 0
    while count < len(order) and not np.isnan(values[order[count]]):
        end = count + 1
        while end < len(order) and values[order[end]] == values[order[count]]:
            end += 1
        # The tree counts, by position, the values that are smaller than this group of equal ones.
        for rank in range(count, end):
            earlier, node = 0, order[rank]
            while node > 0:
                earlier += tree[node]
                node &= node - 1
            rising += earlier
            falling += count - earlier
        for rank in range(count, end):
            node = order[rank] + 1
            while node < len(tree):
                tree[node] += 1
                node += node & -node
        count = end
    if rising + falling == 0:
        return np.nan
    return (rising - falling) / np.sqrt((rising + falling) * (count * (count - 1) / 2))


@kernel
def red_noise(shocks: Floats, memory: Floats) -> None:
    """Turn each row of unit shocks into a stationary AR(1) series, keeping memory[k] from step k to k + 1."""
    fresh = np.sqrt(1 - memory * memory)
    for row in shocks:
        for step in range(len(memory)):
            row[step + 1] = memory[step] * row[step] + fresh[step] * row[step + 1]
