"""Signs of clumping in a landscape, each set against the same sites shuffled."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, check_count, check_number
from drylands.core.progress import Progress, Pulse, finish
from drylands.core.run import checked_seed
from drylands.core.wording import figure

INDICATORS = {
    "variance": "Spatial variance",
    "morans_i": "Moran's I",
    "mean_patch_size": "Mean patch size",
    "largest_patch": "Largest patch",
}


@dataclass(frozen=True)
class SpatialIndicators(Drawable):
    """A landscape's indicators beside those of its shuffles.

    `indicators` has a row each for variance, morans_i, mean_patch_size and largest_patch. Its columns are
    `observed`, the shuffles' `null_mean` and middle 95 % (`null_low`, `null_high`), and a two-sided
    `p_value`. `patch_sizes` gives, by size in sites, the number of patches at least that large, in the same
    columns less the last. On uniform land Moran's I is NaN.
    """

    sentence: str
    threshold: float
    block: int
    shuffles: int
    seed: int
    indicators: pd.DataFrame = field(repr=False)
    patch_sizes: pd.DataFrame = field(repr=False)
    landscape: Floats | None = field(default=None, repr=False, compare=False)


def spatial_indicators(
    landscape: ArrayLike,
    *,
    block: int | None = None,
    threshold: float | None = None,
    periodic: bool = False,
    shuffles: int = 199,
    seed: int | None = None,
) -> SpatialIndicators:
    """Spatial variance, Moran's I and patch sizes of a line or a grid of sites.

    Returns `SpatialIndicators`. The variance is that of the means of blocks, `block` sites a side (4, or
    fewer on small land), because shuffling cannot change that of single sites. Sites left over at the far
    edges are in no block. Moran's I is the correlation between sites that share a side. A patch is a group of
    such sites above `threshold`, by default the mean. If `periodic`, opposite edges touch.
    """
    return finish(
        spatial_steps(
            landscape, block=block, threshold=threshold, periodic=periodic, shuffles=shuffles, seed=seed
        )
    )


def spatial_steps(
    landscape: ArrayLike,
    *,
    block: int | None = None,
    threshold: float | None = None,
    periodic: bool = False,
    shuffles: int = 199,
    seed: int | None = None,
) -> Iterator[Progress[SpatialIndicators]]:
    """`spatial_indicators`, against ever more shuffles."""
    land = _checked(landscape)
    widest = min(land.shape) // 2
    block = min(4, widest) if block is None else check_count("block", block, 2, widest)
    uniform = np.ptp(land) <= 1e-9 * np.abs(land).max()
    if threshold is None:
        # Uniform land is one patch if anything grows on it.
        threshold = float(land.mean()) / (2 if uniform else 1)
    threshold = check_number("threshold", threshold, -1e100, 1e100)
    shuffles, seed = check_count("shuffles", shuffles, 1, 100_000), checked_seed(seed)
    sizes = np.unique(np.geomspace(1, land.size, 60).round().astype(int))

    def measure(sites: Floats) -> Floats:
        patches = np.sort(patch_sizes(sites > threshold, periodic))
        clumping = (0.0, math.nan) if uniform else (block_variance(sites, block), morans_i(sites, periodic))
        extent = (patches.mean(), patches[-1]) if patches.size else (0, 0)
        return np.concatenate([clumping, extent, patches.size - np.searchsorted(patches, sizes)])

    observed, null = measure(land), np.empty((shuffles, len(INDICATORS) + sizes.size))
    generator, pulse = np.random.default_rng(seed), Pulse()
    for done in range(1, shuffles + 1):
        null[done - 1] = measure(generator.permutation(land.ravel()).reshape(land.shape))
        if done == shuffles or pulse.is_due():
            table, result = _compare(observed, null[:done]), None
            # Fewer shuffles could never show a difference at the 5 % level.
            if done >= min(shuffles, 39):
                indicators = table[: len(INDICATORS)].set_axis(list(INDICATORS))
                counts = (
                    table[len(INDICATORS) :].set_axis(pd.Index(sizes, name="size")).drop(columns="p_value")
                )
                sentence = _sentence(indicators, land, bool(uniform), done)
                result = SpatialIndicators(sentence, threshold, block, done, seed, indicators, counts, land)
            yield Progress(done / shuffles, result)


def block_variance(land: Floats, block: int) -> float:
    whole = land[tuple(slice(side // block * block) for side in land.shape)]
    blocks = whole.reshape([each for side in whole.shape for each in (side // block, block)])
    return float(blocks.mean(axis=tuple(range(1, blocks.ndim, 2))).var(ddof=1))


def morans_i(land: Floats, periodic: bool) -> float:
    deviations = land - land.mean()
    total = pairs = 0.0
    for axis in range(land.ndim):
        along = np.moveaxis(deviations, axis, 0)
        products = along * np.roll(along, 1, axis=0) if periodic else along[1:] * along[:-1]
        total, pairs = total + products.sum(), pairs + products.size
    return float(total / pairs / np.mean(deviations**2))


def patch_sizes(green: NDArray[np.bool_], periodic: bool) -> NDArray[np.int64]:
    from scipy import ndimage, sparse

    labels, count = ndimage.label(green)
    sizes = np.bincount(labels.ravel(), minlength=count + 1)[1:]
    if not (periodic and count):
        return sizes
    first, last = (
        np.concatenate([np.ravel(labels.take(end, axis)) for axis in range(green.ndim)]) for end in (0, -1)
    )
    joined = (first > 0) & (last > 0)
    links = sparse.coo_array((np.ones(joined.sum()), (first[joined] - 1, last[joined] - 1)), (count, count))
    return np.bincount(sparse.csgraph.connected_components(links, directed=False)[1], sizes).astype(np.int64)


def _checked(landscape: ArrayLike) -> Floats:
    try:
        land = np.array(landscape, dtype=float).squeeze()
    except (TypeError, ValueError, OverflowError):
        raise InputError("A landscape must be a line or a grid of numbers.") from None
    if land.ndim not in (1, 2) or min(land.shape) < 4:
        raise InputError(
            f"A landscape must be one line or grid, at least 4 sites a side, not of shape {land.shape}."
        )
    if not (np.abs(land) < 1e100).all():
        raise InputError("A landscape must have a finite number at every site.")
    return land


def _compare(observed: Floats, null: Floats) -> pd.DataFrame:
    # Ties count against a difference, also when rounding has parted them.
    tied = np.isclose(null, observed, rtol=1e-12, atol=0)
    rarer_side = np.minimum(((null > observed) | tied).sum(axis=0), ((null < observed) | tied).sum(axis=0))
    p_value = np.where(np.isnan(observed), np.nan, np.minimum(1, 2 * (rarer_side + 1) / (len(null) + 1)))
    low, high = np.quantile(null, [0.025, 0.975], axis=0)
    return pd.DataFrame(
        {
            "observed": observed,
            "null_mean": null.mean(axis=0),
            "null_low": low,
            "null_high": high,
            "p_value": p_value,
        }
    )


def _sentence(indicators: pd.DataFrame, land: Floats, uniform: bool, shuffles: int) -> str:
    if uniform:
        look = "the same everywhere" if land.any() else "bare"
        return f"The land is {look}, so there is no pattern to measure."
    moran, patch = indicators.loc["morans_i"], indicators.loc["mean_patch_size"]
    if moran.p_value > 0.05:
        verdict = (
            "Neighbouring sites are no more alike than by chance"
            if shuffles >= 39
            else "Too few shuffles to tell"
        )
    elif moran.observed > moran.null_mean:
        verdict = "The plants are more clumped than chance would make them"
    else:
        verdict = "The plants are more evenly spread than chance would make them"
    return (
        f"{verdict}: the mean patch covers {figure(patch.observed)} sites, "
        f"against {figure(patch.null_mean)} when the sites are shuffled, "
        f"and the likeness of neighbours (Moran's I) is {figure(moran.observed, 2)}."
    )
