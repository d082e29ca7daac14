"""Small pieces that several figures share."""

import dataclasses
from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from drylands.charts.chart import Chart, Colour, Layer, Line, Map, Points
from drylands.core.bifurcation import Bifurcation

MARKERS: tuple[Literal["circle", "square", "triangle", "diamond"], ...] = (
    "circle",
    "square",
    "triangle",
    "diamond",
)


def _is_blank(layer: Layer) -> bool:
    if not isinstance(layer, Line | Points | Map):
        return False
    return not np.isfinite(layer.z if isinstance(layer, Map) else layer.y).any()


def tidied(chart: Chart) -> Chart:
    """Without layers that hold nothing yet, and with room so that the outermost dots are not cut in half."""
    chart = dataclasses.replace(chart, layers=tuple(each for each in chart.layers if not _is_blank(each)))
    if chart.x_range or chart.log_x or not any(isinstance(each, Points) for each in chart.layers):
        return chart
    x = np.concatenate([np.ravel(each.x) for each in chart.layers if isinstance(each, Line | Points)])
    margin = 0.04 * np.ptp(x)
    return dataclasses.replace(chart, x_range=(x.min() - margin, x.max() + margin)) if margin > 0 else chart


def special_value(diagram: Bifurcation, kind: str) -> float:
    """Where the first special point of this kind lies. NaN if there is none."""
    return next((each.value for each in diagram.points if each.kind == kind), np.nan)


def bundle(x: ArrayLike, curves: Iterable[ArrayLike], label: str, colour: Colour) -> Line:
    """Many thin curves as one broken line, which draws far faster than a layer for each."""
    rows = [np.append(curve, np.nan) for curve in curves]
    return Line(np.tile(np.append(x, np.nan), len(rows)), np.concatenate(rows), label, colour, thin=True)


def straightness(x: ArrayLike, y: ArrayLike) -> float:
    """R²: the share of the variance of y that a straight line explains. NaN with fewer than four points."""
    across, up = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    return float(np.corrcoef(across, up)[0, 1] ** 2) if across.size > 3 and np.ptp(up) > 0 else np.nan
