"""Pictures of a model's dynamics without noise: the potential, or the phase plane with its basins."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from drylands.analysis.stability.flow import Flow
from drylands.core.description import Floats, Variable
from drylands.core.errors import InputError
from drylands.core.progress import Progress, stage

_BASIN_CELLS = 72
_ISOCLINE_CELLS = 145


@dataclass(frozen=True, repr=False)
class PhasePlane:
    """The plane of two states. Any `others` are at the level where they would rest, were these two held.

    `basins[row, column]`, at `y[row]` and `x[column]`, is the row of `model.equilibria()` at which a
    start there ends: -1 if it does not settle, and -2 where no such state exists. `isoclines` gives, for
    each of the two states, the curves along which it holds still: columns x and y, broken at NaN.
    """

    x_state: Variable
    y_state: Variable
    x: Floats
    y: Floats
    basins: NDArray[np.int64]
    isoclines: dict[str, Floats]
    others: tuple[Variable, ...]

    def __repr__(self) -> str:
        return f"<PhasePlane of {self.x_state.name} and {self.y_state.name}>"


def resting_state(flow: Flow) -> Floats:
    """The state that a picture is drawn around."""
    row = flow.top if flow.top is not None else -1
    return flow.equilibria[row].copy() if len(flow.equilibria) else 0.37 * flow.scale


def potential(flow: Flow, points: int = 801) -> pd.Series:
    """V = -∫ drift along the headline state, from V(0) = 0, by Simpson's rule."""
    top = flow.scale[0] if flow.healthy is not None else flow.model.state_ceiling
    grid = np.linspace(0, top, 2 * points - 1)
    states = np.repeat(resting_state(flow)[:, None], grid.size, axis=1)
    states[0] = grid
    slope = -flow.model.drift(states)[0]
    rises = (slope[:-2:2] + 4 * slope[1::2] + slope[2::2]) * (grid[1] / 3)
    index = pd.Index(grid[::2], name=flow.model.states[0].name)
    return pd.Series(np.append(0, np.cumsum(rises)), index, name="potential")


def phase_plane(flow: Flow) -> Iterator[Progress[PhasePlane]]:
    """The plane of the headline state and the first that it moves."""
    import contourpy

    model, axes = flow.model, flow.moving[:2]
    x_top, y_top = flow.scale[axes]
    x, y = ((np.arange(_BASIN_CELLS) + 0.5) / _BASIN_CELLS * top for top in (x_top, y_top))
    ceiling = _highest_allowed(flow, x, y)
    allowed = y[:, None] <= ceiling
    basins = np.full(allowed.shape, -2)
    basins[allowed] = yield from stage(flow.fates(plane_states(flow, *np.meshgrid(x, y))[:, allowed]), 0, 0.9)

    # Starting just off the axes leaves out the trivial isoclines that lie along them.
    fine_x, fine_y = (np.linspace(1e-6, 1, _ISOCLINE_CELLS) * top for top in (x_top, y_top))
    drift = model.drift(plane_states(flow, *np.meshgrid(fine_x, fine_y)))
    outside = fine_y[:, None] > np.interp(fine_x, x, ceiling) + y[1] - y[0]
    isoclines = {}
    for axis in axes:
        rates = np.ma.masked_array(drift[axis], outside)
        (curves,) = contourpy.contour_generator(fine_x, fine_y, rates, line_type="ChunkCombinedNan").lines(0)[
            0
        ]
        isoclines[model.states[axis].name] = np.empty((0, 2)) if curves is None else np.asarray(curves)
    others = tuple(model.states[row] for row in flow.moving[2:])
    yield Progress(
        1.0, PhasePlane(model.states[axes[0]], model.states[axes[1]], x, y, basins, isoclines, others)
    )


def plane_states(flow: Flow, x: ArrayLike, y: ArrayLike) -> Floats:
    """The whole states at points of the plane. With the others at rest, isoclines cross at the equilibria."""
    states = np.multiply.outer(resting_state(flow), np.ones(np.shape(x)))
    states[flow.moving[0]], states[flow.moving[1]] = x, y
    others = flow.moving[2:]
    for _ in range(100 if others else 0):
        states[others] = np.maximum(states[others] + flow.quickest_time * flow.model.drift(states)[others], 0)
    return states


def _highest_allowed(flow: Flow, x: Floats, y: Floats) -> Floats:
    """For each x, the highest y that the model accepts as a state, where two states share one space."""
    model, (first, second) = flow.model, flow.moving[:2]
    if model.field_shape:
        return np.full(x.size, y[-1])
    run, rest = model.start(0), resting_state(flow)
    names = [each.name for each in model.states]

    def accepts(across: float, up: float) -> bool:
        try:
            run.set_state(**dict.fromkeys(names, 0.0))
            run.set_state(**dict(zip(names, rest, strict=True)) | {names[first]: across, names[second]: up})
        except InputError:
            return False
        return True

    highest, row = [], y.size - 1
    for across in x:
        while row >= 0 and not accepts(across, y[row]):
            row -= 1
        highest.append(y[row] if row >= 0 else -1.0)
    return np.array(highest)
