"""The likeliest cover of simulated runs, and the potentials of the model."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from drylands.core.description import Floats
from drylands.experiments.tools.estimates import GROUPS
from drylands.models.noise_stability.model import NoiseStability

EDGES = np.linspace(0, 1, 201)
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
_SMOOTHING_BINS = 2
_FAINTEST_PEAK = 0.05


def grouped_counts(cover: Floats) -> Floats:
    """A histogram of (run, time) cover for each group of runs."""
    bins = np.minimum((cover * CENTRES.size).astype(int), CENTRES.size - 1)
    return np.array(
        [np.bincount(bins[group::GROUPS].ravel(), minlength=CENTRES.size) for group in range(GROUPS)], float
    )


def _smoothed(counts: Floats) -> Floats:
    return gaussian_filter1d(counts.sum(axis=0), _SMOOTHING_BINS)


def mode(counts: Floats) -> float:
    """The peak of grouped histograms, placed between bins by a parabola."""
    heights = _smoothed(counts)
    top = int(heights.argmax())
    if top in (0, heights.size - 1):
        return float(top > 0)
    left, middle, right = heights[top - 1 : top + 2]
    return float(CENTRES[top] + EDGES[1] * (left - right) / (2 * (left - 2 * middle + right)))


def peak_count(counts: Floats) -> int:
    """The peaks, those at either end included, that reach a twentieth of the highest."""
    heights = np.pad(_smoothed(counts), 1)
    middle = heights[1:-1]
    return int(
        ((middle > heights[:-2]) & (middle >= heights[2:]) & (middle > _FAINTEST_PEAK * middle.max())).sum()
    )


def lasting_mode(model: NoiseStability) -> float:
    """The theory's mode where bare soil is unstable, so that the state lasts. Elsewhere NaN."""
    switching = model.switching()
    if switching is None:
        # Every year is dry, or none is.
        return 1.0 if model.rainfall_mean > model.wet_threshold else np.nan
    if switching.threshold >= 0:
        return np.nan
    # Without a peak inside, the density rises all the way to full cover.
    return model.stationary_mode() or 1.0


def _integral(slope: Floats, cover: Floats) -> Floats:
    return np.append(0, np.cumsum((slope[1:] + slope[:-1]) / 2 * np.diff(cover)))


def potential(model: NoiseStability, cover: Floats) -> Floats:
    """U, whose downhill slope is dv/dτ under steady rain."""
    return _integral(-model.drift(cover) / model.response_rate, cover)


def stochastic_potential(model: NoiseStability, cover: Floats) -> Floats:
    """Minus the logarithm of the switching theory's density, from 0 at its lowest.

    NaN up to c+, where both kinds of year thin the cover, and everywhere if years never switch.
    """
    heights, switching = np.full(cover.size, np.nan), model.switching()
    if switching is None or (inside := (cover > max(switching.threshold, 0)) & (cover < 1)).sum() < 2:
        return heights
    level, dry_chance = cover[inside], switching.dry_chance
    decay = -model.response_rate * level**3
    growth = model.response_rate * level * (1 - level) * (level - switching.threshold)
    exponent = _integral((1 - dry_chance) / decay + dry_chance / growth, level)
    heights[inside] = exponent - np.log(1 / growth - 1 / decay)
    return heights - np.nanmin(heights)
