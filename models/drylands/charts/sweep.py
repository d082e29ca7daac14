"""A sweep's summary over its grid, and the folds and settings that a regime map marks on it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy.ndimage import distance_transform_edt

from drylands.analysis.sweep.grid import Sweep
from drylands.charts.chart import POINT_NAMES, Chart, Colour, Layer, Line, Points, Style, beside
from drylands.charts.grid import Axis, grid_charts
from drylands.core.description import Floats
from drylands.core.model import Model
from drylands.core.wording import span

_STYLES: dict[str, Style] = {"fold": "solid", "transcritical": "dashed"}


def charts(sweep: Sweep, baseline: Sweep | None = None, summary: str | None = None) -> list[Chart]:
    """One `summary`, by default the first, and then the baseline's in the same colours."""
    assert sweep.model is not None
    values = _sharpest(sweep, summary or str(next(iter(sweep.data))))
    title = f"{values.attrs['long_name']}, in runs of {span(sweep.model, sweep.data.attrs['duration'], 6)}"
    drawn = grid_charts(values, title)
    return beside(drawn, charts(baseline, None, summary)) if baseline else drawn


def with_marks(
    chart: Chart, sweep: Sweep, folds: Mapping[str, Floats], now: Model | None, baseline: Model | None
) -> Chart:
    """A map of two parameters, with curves as from `fold_curves` and the places of two models."""
    assert chart.x_range
    assert chart.y_range
    across, up = map(str, sweep.data.dims)
    x, y = Axis.of(sweep.data[across]), Axis.of(sweep.data[up])
    layers: list[Layer] = [
        Line(
            x.place(curve[:, 0]), y.place(curve[:, 1]), POINT_NAMES[kind], "sky", _STYLES.get(kind, "dotted")
        )
        for kind, curve in folds.items()
    ]
    marks: list[tuple[Model | None, str, Colour]] = [(baseline, "Baseline", "purple"), (now, "Now", "blue")]
    for model, label, colour in marks:
        if model is not None:
            middle = x.place([getattr(model, across)]), y.place([getattr(model, up)])
            # A frame round the dot shows on dark cells too.
            left_right = middle[0] + np.ptp(chart.x_range) / 52 * np.array([-1, 1, 1, -1, -1])
            down_up = middle[1] + np.ptp(chart.y_range) / 42 * np.array([-1, -1, 1, 1, -1])
            layers += [Line(left_right, down_up, "", "sky"), Points(*middle, label, colour)]
    return replace(chart, layers=(*chart.layers, *layers))


def _sharpest(sweep: Sweep, name: str) -> xr.DataArray:
    """A summary's grid, each unfinished cell taking the value of the nearest finished one."""
    assert sweep.model is not None
    nearest = distance_transform_edt(~sweep.finished, return_distances=False, return_indices=True)
    values = sweep.data[name].copy(data=sweep.data[name].to_numpy()[tuple(nearest)])
    for dim in map(str, values.dims):
        lever = sweep.model.parameter(dim)
        values[dim] = values[dim].assign_attrs(long_name=f"{lever.label} {lever.symbol}".strip())
    return values
