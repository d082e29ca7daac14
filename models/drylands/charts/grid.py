"""One number for each setting: a curve along one parameter, a map of two, or several maps of more."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drylands.charts.chart import Chart, Line, Map, Points, cell_edges, with_one_scale
from drylands.charts.labelled import choice_in_words, is_numeric, titled, variable_of
from drylands.core.description import Floats, Variable
from drylands.core.wording import state_amount

_MOST_SLICES = 6
# The summaries of a sweep that are drawn from none to all, in the colours of danger.
_RISKS = {"chance_of_degradation": "Chance", "share_of_time_degraded": "Share of time"}


class Axis(NamedTuple):
    """One side of a map. Values that go up by factors are laid out by powers of ten."""

    title: str
    log: bool

    @classmethod
    def of(cls, coordinate: xr.DataArray) -> "Axis":
        values, title = np.sort(coordinate.to_numpy()).astype(float), variable_of(coordinate).title
        if values.size < 3 or not 0 < 10 * values[0] <= values[-1]:
            return cls(title, False)
        steps, factors = np.diff(values), np.diff(np.log(values))
        return cls(title, bool(factors.std() / factors.mean() < steps.std() / steps.mean()))

    def place(self, values: ArrayLike) -> Floats:
        return np.log10(values) if self.log else np.asarray(values, dtype=float)


def extent(variable: Variable, values: ArrayLike) -> str:
    """As in "runs from 2 % to 40 %"."""
    known = np.asarray(values)[np.isfinite(values)]
    if not known.size:
        return "has no value"
    least, most = state_amount(variable, known.min()), state_amount(variable, known.max())
    return f"stays at {least}" if least == most else f"runs from {least} to {most}"


def grid_charts(values: xr.DataArray, title: str) -> list[Chart]:
    """The first numeric dim goes across and the second up. Any others give a chart for each value."""
    variable = variable_of(values)
    values = values.squeeze([dim for dim in values.dims if values.sizes[dim] == 1][: values.ndim - 1])
    if not any(is_numeric(values[dim]) for dim in values.dims):
        values = _numbered(values)
    sides = [dim for dim in values.dims if is_numeric(values[dim])][:2]
    others = [dim for dim in values.dims if dim not in sides]
    values = values.assign_coords({dim: values[dim] for dim in sides}).sortby(sides)
    shape = [values.sizes[dim] for dim in others]
    count, charts = math.prod(shape), []
    for index in np.linspace(0, count - 1, min(count, _MOST_SLICES)).round().astype(int):
        part = values.isel(dict(zip(others, np.unravel_index(index, shape), strict=True)))
        heading = titled(title, part) + (f" ({index + 1} of {count})" if count > _MOST_SLICES else "")
        charts.append((_curve if len(sides) == 1 else _map)(part, variable, heading))
    return with_one_scale(charts)


def _numbered(values: xr.DataArray) -> xr.DataArray:
    """With numbers for the choices along its first dim, which the axis explains."""
    dim = values.dims[0]
    values = values.sortby(dim)
    choices = enumerate(values[dim].to_numpy().tolist())
    key = ", ".join(f"{number} is {choice_in_words(choice)}" for number, choice in choices)
    label = f"{values[dim].attrs.get('long_name', dim)}: {key}"
    return values.assign_coords({dim: (dim, np.arange(values.sizes[dim]), {"long_name": label})})


def _drawn(values: xr.DataArray, variable: Variable) -> tuple[Floats, str, str]:
    """The numbers to draw, their title, and a summary of them."""
    numbers = values.to_numpy()
    summary = f"{variable.label} {extent(variable, numbers)}."
    if variable.is_share:
        return 100 * numbers, f"{_RISKS.get(variable.name, variable.label)} (%)", summary
    return numbers, variable.title, summary


def _curve(values: xr.DataArray, variable: Variable, title: str) -> Chart:
    coordinate = values[values.dims[0]]
    axis, x = Axis.of(coordinate), coordinate.to_numpy()
    y, label, summary = _drawn(values, variable)
    if variable.name in _RISKS:
        layers, up = (Line(x, y, "", "orange"), Points(x, y, "", "orange")), (-3, 103)
    else:
        layers, up = (Line(x, y), Points(x, y)), None
    # Room for the outermost dots.
    room = 0.03 * np.ptp(x) or 1
    across = (x[0] / 1.1, x[-1] * 1.1) if axis.log else (x[0] - room, x[-1] + room)
    return Chart(title, axis.title, label, layers, summary, across, up, log_x=axis.log)


def _map(values: xr.DataArray, variable: Variable, title: str) -> Chart:
    z, label, summary = _drawn(values.T, variable)
    axes = [Axis.of(values[dim]) for dim in values.dims]
    x, y = (axis.place(values[dim].to_numpy()) for axis, dim in zip(axes, values.dims, strict=True))
    across, up = (f"{axis.title}, as a power of ten" if axis.log else axis.title for axis in axes)
    if variable.name in _RISKS:
        picture = Map(x, y, z, label, "risk", (0, 100))
    else:
        picture = Map(x, y, z, label, "risk" if variable.name.endswith("_sd") else "land")
    x_range, y_range = ((edges[0], edges[-1]) for edges in (cell_edges(x), cell_edges(y)))
    return Chart(title, across, up, (picture,), summary, x_range, y_range)
