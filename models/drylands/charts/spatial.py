"""A landscape beside the same sites shuffled, and the sizes of its patches."""

import math

import numpy as np

from drylands.analysis.signals.spatial import SpatialIndicators
from drylands.charts.chart import Band, Chart, Line, with_one_scale
from drylands.charts.landscape import landscape_chart
from drylands.core.description import Variable
from drylands.core.wording import counted, figure

_SITES_DRAWN = 120
_UNNAMED = Variable("value", "Vegetation", full=math.inf)
# A log axis has no zero: a line ends there, and the band rests on this floor.
_FLOOR = 0.7


def charts(
    result: SpatialIndicators,
    baseline: SpatialIndicators | None = None,
    state: Variable = _UNNAMED,
    top: float | None = None,
) -> list[Chart]:
    """The baseline's land takes the place of the shuffled one. `top` is that of the colours."""
    land = result.landscape
    assert land is not None
    if baseline and baseline.landscape is not None:
        other = "The baseline's land", baseline.landscape, baseline.threshold
    else:
        shuffled, present = land.copy(), ~np.isnan(land)
        shuffled[present] = np.random.default_rng(result.seed).permutation(land[present])
        other = "The same sites, shuffled", shuffled, result.threshold
    pictures = [
        landscape_chart(title, sites, state, top, threshold, _SITES_DRAWN)
        for title, sites, threshold in (("The land", land, result.threshold), other)
    ]
    return [*with_one_scale(pictures), _patch_chart(result, baseline)]


def _patch_chart(result: SpatialIndicators, baseline: SpatialIndicators | None) -> Chart:
    counts = result.patch_sizes
    null = counts[counts.null_high > 0].clip(lower=_FLOOR)
    layers: list[Band | Line] = [Band(null.index, null.null_low, null.null_high, "Shuffled (95 %)", "grey")]
    most = counts.to_numpy().max()
    if baseline:
        before = baseline.patch_sizes.query("observed > 0").observed
        layers.append(Line(before.index, before, "Baseline", "purple", "dashed"))
        most = max(most, baseline.patch_sizes.observed.max())
    observed = counts.query("observed > 0").observed
    layers.append(Line(observed.index, observed, "This land"))
    drawn = tuple(layer for layer in layers if np.size(layer.x))
    largest = max((np.max(layer.x) for layer in drawn), default=1)
    patches = counted(int(counts.observed.iloc[0]), "patch").replace("patchs", "patches")
    return Chart(
        "Patch sizes",
        "Size (sites)",
        "Patches at least this large",
        drawn,
        f"The land has {patches}, and {figure(counts.null_mean.iloc[0])} on average when shuffled.",
        (1, max(10, 1.2 * float(largest))),
        (_FLOOR, max(10, 1.5 * float(most))),
        log_x=True,
        log_y=True,
    )
