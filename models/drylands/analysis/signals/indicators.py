"""Detrending and rolling indicators, by ewstools' conventions."""

import functools

import numpy as np

from drylands.core.description import Floats
from drylands.kernels.rolling import kendall_tau, rolling_indicators

INDICATORS = ("variance", "autocorrelation", "skewness")
_STEEP_SHARE = 0.05
"""At this share of the swings' variance, a line's leftovers hide about one warning in seven."""


def detrend(values: Floats, bandwidth: float) -> Floats:
    """What a Gaussian filter with reflecting ends leaves of each row. Its quartiles are at ±bandwidth/4."""
    size = values.shape[-1]
    width = bandwidth * size * (0.25 / 0.675)
    reach = int(4 * width + 0.5)
    offsets = np.arange(-reach, reach + 1)
    # A series followed by its mirror image repeats, so the filter is a circular convolution.
    weights = np.bincount(offsets % (2 * size), np.exp(-0.5 * (offsets / width) ** 2), 2 * size)
    shifted = values - values[..., :1]
    spectrum = np.fft.rfft(np.concatenate([shifted, shifted[..., ::-1]], axis=-1))
    return shifted - np.fft.irfft(spectrum * np.fft.rfft(weights / weights.sum()).real, 2 * size)[..., :size]


@functools.lru_cache(maxsize=2)
def _unit_line(size: int, bandwidth: float) -> tuple[Floats, Floats]:
    """The weights that give a series' slope, and what the filter leaves of a line of slope 1."""
    place = np.arange(size, dtype=np.float64) - (size - 1) / 2
    return place / (place @ place), detrend(place, bandwidth)


def leak_of_line(values: Floats, bandwidth: float) -> Floats:
    """What the filter leaves of the least-squares line through evenly spaced values."""
    weights, leak = _unit_line(len(values), bandwidth)
    return leak * (weights @ (values - values[0]))


def is_steep(leak: Floats, swings: Floats) -> bool:
    """Whether what the filter leaves of a straight line is large beside the swings about that line.

    Reflecting a sloping line puts a corner at each end, which the filter cannot follow. What is left there
    looks like a wide, slow swing at the start of the series, and so cancels a later rise.
    """
    return bool(leak @ leak > _STEEP_SHARE * (swings @ swings))


def measure(residuals: Floats, window: int) -> tuple[Floats, list[float]]:
    """A row for each indicator, with a column for each full window, and each row's Kendall's tau."""
    indicators = np.empty((3, len(residuals) - window + 1))
    rolling_indicators(residuals, window, indicators)
    return indicators, [kendall_tau(row, row.argsort()) for row in indicators]


def lag_one(rows: Floats) -> float:
    """The lag-1 autocorrelation of a whole series, or its mean over several."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return float(np.mean((centred[..., 1:] * centred[..., :-1]).sum(axis=-1) / (centred**2).sum(axis=-1)))
