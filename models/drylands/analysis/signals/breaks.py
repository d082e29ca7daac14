"""Sudden changes inside a series, which can pass for a warning: in its level, or in its noise."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from drylands.core.description import Floats

_CLEAR_STEP = 3.1
"""Standard errors. The best of all splits passes this in about one unchanging series in forty."""
_BETTER_THAN_A_CURVE = 3.84
"""The 5 % point of chi-squared for one more fitted number, which is the step's time."""
_OVERLAP = 1.45
"""Neighbouring differences share a shock, so their sizes correlate at 0.224. This is 1 + 2 × that."""
_END_SHARE = 0.15
_SMALLEST_RATIO = 1.25


class NoiseStep(NamedTuple):
    """From `time` on, the noise is `ratio` times as large as before."""

    time: float
    ratio: float


def _between(early: float, late: float) -> float:
    """A time with few digits, from `early` up to but not at `late`."""
    digits = -math.floor(math.log10(abs(late - early)))
    middle = round(float(early + late) / 2, digits)
    return middle if min(early, late) < middle < max(early, late) else float(early)


def sudden_shift(times: Floats, values: Floats) -> float | None:
    """The last time before a late step in the series.

    The step must explain most of what a line does not, and more of it than a smooth curve does.
    """
    size = len(values)
    place = np.arange(size) - (size - 1) / 2
    left = values - values.mean() - place * (place @ values) / (place @ place)
    if size < 20 or left.std() <= 1e-9 * np.abs(values).max():
        return None
    before = np.arange(1, size)
    # What a step after each point would explain, once the line has taken its share of that step.
    spread = before * (size - before) / size - np.cumsum(place)[:-1] ** 2 / (place @ place)
    shares = np.cumsum(left)[:-1] ** 2 / spread / (left @ left)
    last = int(np.argmax(shares))
    by_curve = _explained_by_curve(left, 3) / (left @ left)
    if shares[last] < max(0.55, by_curve) or last < 0.4 * size:
        return None
    # Back to the foot of the step.
    direction = -np.sign(np.cumsum(left)[last])
    while last > size / 5 and direction * (values[last] - values[last - 1]) > 0.3 * np.diff(values).std():
        last -= 1
    return _between(times[last], times[last + 1])


def noise_step(times: Floats, residuals: Floats, memory: Floats) -> NoiseStep | None:
    """A step in the size of the shocks: what each measurement adds to the share `memory` of the last.

    Slowing recovery widens the swings. If it enlarges the shocks too it does so gradually, so a rise counts
    only if a step fits it better than a curve does. It never makes them smaller, so any clear fall counts.
    """
    from scipy.special import ndtri

    shocks = (residuals[1:] - memory * residuals[:-1]) / np.sqrt(1 - memory**2)
    # From one shock to the next, so that an error in the trend adds nothing.
    sizes = np.abs(np.diff(shocks))
    count = len(sizes)
    # The sizes that Gaussian shocks of the same ranks would have, so that a few wild ones make no step.
    scores = ndtri(0.5 + 0.5 * pd.Series(sizes).rank().to_numpy() / (count + 1))
    scores -= scores.mean()
    before = np.arange(round(_END_SHARE * count), round((1 - _END_SHARE) * count))
    explained = np.cumsum(scores)[before - 1] ** 2 * count / (before * (count - before))
    split, by_step = before[np.argmax(explained)], explained.max()
    error = _OVERLAP * (scores @ scores - by_step) / (count - 2)
    if by_step <= _CLEAR_STEP**2 * error:
        return None
    ratio = float(sizes[split:].mean() / max(sizes[:split].mean(), 1e-12 * sizes.mean()))
    sudden = by_step > _explained_by_curve(scores, 2) + _BETTER_THAN_A_CURVE * error
    if ratio <= 1 / _SMALLEST_RATIO or (ratio >= _SMALLEST_RATIO and sudden):
        return NoiseStep(_between(times[split + 1], times[split + 2]), ratio)
    return None


def _explained_by_curve(centred: Floats, degree: int) -> float:
    """The sum of squares that the best polynomial explains."""
    curves = np.linalg.qr(np.vander(np.linspace(-1, 1, len(centred)), degree + 1))[0]
    return float(((centred @ curves) ** 2).sum())
