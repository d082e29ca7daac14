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
from drylands.core.inputs import as_landscape
from drylands.core.progress import Progress, Pulse, finish
from drylands.core.run import checked_seed
from drylands.core.wording import figure

INDICATORS = {
    "variance": "Spatial variance",
    "morans_i": "Moran's I",
    "mean_patch_size": "Mean patch size",
    "largest_patch": "Largest patch",
}
_ENOUGH_SHUFFLES = 39
"""Fewer could never show a difference at the 5 % level."""
_FEWEST_SITES = 4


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

    The variance is that of the means of blocks, because shuffling cannot change that of single sites. Sites
    left over at the far edges are in no block, and a block that is mostly holes does not count. Moran's I is
    the correlation between sites that share a side. A patch is a group of such sites above `threshold`.

    Args:
        landscape: A line or a grid of numbers. Masked and NaN sites are holes, which shuffles leave in place.
        block: Sites along a block's side; by default 4, or fewer on small land.
        threshold: The value above which a site is in a patch, in the landscape's unit; by default the mean.
        periodic: Whether opposite edges touch; False by default.
        shuffles: How often the sites are shuffled; 199 by default.
        seed: For the shuffles; drawn afresh by default.

    Returns:
        `SpatialIndicators`, with a `sentence` and the tables `indicators` and `patch_sizes`.

    Example:
        >>> stripes = [[1, 1, 0, 0, 1, 1, 0, 0]] * 8
        >>> float(drylands.spatial_indicators(stripes, seed=1).indicators.observed["largest_patch"])
        16.0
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
    present = ~np.isnan(land)
    values = land[present]
    uniform = np.ptp(values) <= 1e-9 * np.abs(values).max()
    if threshold is None:
        # Uniform land is one patch if anything grows on it.
        threshold = float(values.mean()) / (2 if uniform else 1)
    threshold = check_number("threshold", threshold, -1e100, 1e100)
    shuffles, seed = check_count("shuffles", shuffles, 1, 100_000), checked_seed(seed)
    sizes = np.unique(np.geomspace(1, values.size, 60).round().astype(int))

    def measure(sites: Floats) -> Floats:
        patches = np.sort(patch_sizes(sites > threshold, periodic))
        clumping = (0.0, math.nan) if uniform else (block_variance(sites, block), morans_i(sites, periodic))
        extent = (patches.mean(), patches[-1]) if patches.size else (0, 0)
        return np.concatenate([clumping, extent, patches.size - np.searchsorted(patches, sizes)])

    observed, null = measure(land), np.empty((shuffles, len(INDICATORS) + sizes.size))
    generator, pulse, shuffled = np.random.default_rng(seed), Pulse(), land.copy()
    for done in range(1, shuffles + 1):
        shuffled[present] = generator.permutation(values)
        null[done - 1] = measure(shuffled)
        if done == shuffles or pulse.is_due():
            table, result = _compare(observed, null[:done]), None
            if done >= min(shuffles, _ENOUGH_SHUFFLES):
                indicators = table[: len(INDICATORS)].set_axis(list(INDICATORS))
                counts = (
                    table[len(INDICATORS) :].set_axis(pd.Index(sizes, name="size")).drop(columns="p_value")
                )
                sentence = _sentence(indicators, values, bool(uniform), done)
                result = SpatialIndicators(sentence, threshold, block, done, seed, indicators, counts, land)
            yield Progress(done / shuffles, result)


def block_variance(land: Floats, block: int) -> float:
    """The variance of the means of those blocks that have at least half their sites. NaN without two."""
    whole = land[tuple(slice(side // block * block) for side in land.shape)]
    blocks = whole.reshape([length for side in whole.shape for length in (side // block, block)])
    inside, holes = tuple(range(1, blocks.ndim, 2)), np.isnan(blocks)
    if not holes.any():
        return float(blocks.mean(axis=inside).var(ddof=1))
    sums, counts = np.where(holes, 0, blocks).sum(axis=inside), (~holes).sum(axis=inside)
    kept = 2 * counts >= block**land.ndim
    return float((sums[kept] / counts[kept]).var(ddof=1)) if kept.sum() > 1 else math.nan


def morans_i(land: Floats, periodic: bool) -> float:
    """Over the pairs of sites that share a side, neither being a hole. NaN if there are none."""
    values = land[~np.isnan(land)]
    deviations = land - values.mean()
    total = pairs = 0.0
    for axis in range(land.ndim):
        along = np.moveaxis(deviations, axis, 0)
        products = along * np.roll(along, 1, axis=0) if periodic else along[1:] * along[:-1]
        products = products[~np.isnan(products)]
        total, pairs = total + products.sum(), pairs + products.size
    return float(total / pairs / values.var()) if pairs else math.nan


def patch_sizes(green: NDArray[np.bool_], periodic: bool) -> NDArray[np.int64]:
    """The number of sites in each group of green sites that share sides."""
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
    land = as_landscape(landscape)
    if land.ndim not in (1, 2) or min(land.shape) < 4:
        raise InputError(
            f"A landscape must be one line or grid, at least 4 sites a side, not of shape {land.shape}."
        )
    if (np.abs(land) >= 1e100).any():
        raise InputError("A landscape must have a finite number at every site. Mark a hole with NaN.")
    if np.count_nonzero(~np.isnan(land)) < _FEWEST_SITES:
        raise InputError(f"A landscape needs at least {_FEWEST_SITES} sites that are not holes.")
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


def _sentence(indicators: pd.DataFrame, values: Floats, uniform: bool, shuffles: int) -> str:
    if uniform:
        look = "the same everywhere" if values.any() else "bare"
        return f"The land is {look}, so there is no pattern to measure."
    moran, patch = indicators.loc["morans_i"], indicators.loc["mean_patch_size"]
    if math.isnan(moran.observed):
        return "No two sites touch, so there is no pattern to measure."
    if shuffles < _ENOUGH_SHUFFLES:
        verdict = "Too few shuffles to tell"
    elif moran.p_value > 0.05:
        verdict = "The plants are neither clearly clumped nor clearly spread out"
    elif moran.observed > moran.null_mean:
        verdict = "The plants are more clumped than chance would make them"
    else:
        verdict = "The plants are more evenly spread than chance would make them"
    # The verdict rests on Moran's I. Clumped land can have smaller patches than its shuffles.
    likeness = f"{verdict}: the likeness of neighbours (Moran's I) is {figure(round(moran.observed, 2))}."
    if not patch.observed:
        return f"{likeness} No site is above the threshold for a patch."
    sites = "1 site" if figure(patch.observed) == "1" else f"{figure(patch.observed)} sites"
    return (
        f"{likeness} Here the mean patch covers {sites}, against {figure(patch.null_mean, 2)} when shuffled."
    )
