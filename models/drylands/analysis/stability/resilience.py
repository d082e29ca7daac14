"""How firmly the land holds its state: the distance to tipping, the return time, the smallest fatal shock."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from drylands.analysis import levers
from drylands.analysis.stability.flow import Flow
from drylands.analysis.stability.portraits import PhasePlane, phase_plane, potential
from drylands.core.bifurcation import Bifurcation, SpecialPoint
from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress, finish, stage
from drylands.core.wording import amount, lower_first, percent, span

if TYPE_CHECKING:
    from drylands.core.model import Model

_ALMOST_ALL = 1 - 1e-6


@dataclass(frozen=True)
class Resilience(Drawable):
    """The resilience of the highest stable state without noise, on uniform land.

    `state` is that equilibrium, or None where only bare soil is stable. `fold` is the value of `parameter`
    at which it vanishes (or, if there is none now, appears), and `distance` how far that is from the present
    value. `return_time` is the time in which a small loss shrinks to 1/e of its size. `smallest_shock` is the
    least share of the vegetation whose removal sends the land to another state. A measure that has no
    meaning is NaN, and `sentence` says why.

    Where the plants move no other state there is a `potential`; otherwise there is a `phase_plane`.
    """

    sentence: str
    state: dict[str, float] | None
    parameter: str
    fold: float
    distance: float
    return_time: float
    smallest_shock: float
    bifurcation: Bifurcation = field(repr=False)
    potential: pd.Series | None = field(default=None, repr=False)
    phase_plane: PhasePlane | None = field(default=None, repr=False)
    model: "Model | None" = field(default=None, repr=False, compare=False)


def resilience(model: "Model", parameter: str | None = None) -> Resilience:
    """Measure how firmly the land holds its state when all noise is taken away.

    Returns a `Resilience`. The fold is sought along `parameter` (by default the one along which the model
    tips), within its slider's range.

    The return time is -1/Re λ for the slowest eigenvalue λ of the drift's Jacobian, or -1/ln|1 + λ| for a
    model that moves by whole steps. States that the plants do not move are left out of it. A shock is that
    of `Run.clear`. With noise, land can tip well before the fold: `risk` measures that.
    """
    return finish(resilience_steps(model, parameter))


def resilience_steps(model: "Model", parameter: str | None = None) -> Iterator[Progress[Resilience]]:
    """`resilience`: the measures first, and then the picture."""
    lever, flow = levers.lever(model, parameter), Flow(model)
    now, healthy, model = float(getattr(model, lever.name)), flow.healthy, flow.model
    diagram = model.bifurcation(lever.name, *levers.ends(model, lever, None, None))
    yield Progress(0.2)
    edge = _edge(diagram, now, flow)
    fold = edge.value if edge and edge.kind == "fold" else math.nan
    state, return_time, shock = None, math.nan, math.nan
    if healthy is not None:
        rest = flow.equilibria[healthy]
        state = {each.name: float(value) for each, value in zip(model.states, rest, strict=True)}
        slowest = float(flow.rates(rest).min())
        return_time = 1 / slowest if slowest > 0 else math.inf
        shock = yield from _smallest_shock(flow, healthy)
    sentence = _sentence(flow, lever, edge, return_time, shock)
    result = Resilience(
        sentence, state, lever.name, fold, abs(fold - now), return_time, shock, diagram, model=model
    )
    if len(flow.moving) == 1:
        yield Progress(1.0, replace(result, potential=potential(flow)))
        return
    yield Progress(0.5, result)
    plane = yield from stage(phase_plane(flow), 0.5, 0.99)
    yield Progress(1.0, replace(result, phase_plane=plane))


def shocked(flow: Flow, state: Floats, shares: Any) -> Floats:
    """`state` after the removal of each share of the vegetation, a column for each."""
    cleared = np.array([each.name in flow.model.cleared_states() for each in flow.model.states])
    return state[:, None] * (1 - cleared[:, None] * np.atleast_1d(shares))


def _edge(diagram: Bifurcation, now: float, flow: Flow) -> SpecialPoint | None:
    """The nearest special point at which the healthy state ends or, if there is none, one begins."""
    floor = max(flow.model.bare_level, 0)
    living = [each for each in diagram.segments if each.stable and each.states[:, 0].max() > floor]
    if flow.healthy is not None:
        present = [each for each in living if each.values[0] <= now <= each.values[-1]]
        living = sorted(present, key=lambda each: np.interp(now, each.values, each.states[:, 0]))[-1:]
    touching = [
        point
        for point in diagram.points
        for each in living
        for end in (0, -1)
        if point.kind != "maxwell"
        and abs(point.value - each.values[end]) <= 1e-8 * (np.ptp(each.values) + abs(point.value))
        and abs(point.state[0] - each.states[end, 0]) <= 0.01 * flow.scale[0]
    ]
    return min(touching, key=lambda point: (point.kind != "fold", abs(point.value - now)), default=None)


def _smallest_shock(flow: Flow, healthy: int) -> Generator[Progress[Resilience], None, float]:
    rest = flow.equilibria[healthy]
    if len(flow.moving) == 1:
        # On a line, the basin ends at the next equilibrium down, unless that is bare soil itself.
        below = flow.equilibria[:healthy, 0]
        lower_state = flow.stable[:healthy].any() and below.max() > 0
        return float(1 - below.max() / rest[0]) if lower_state else math.nan
    if flow.stable.sum() < 2:
        return math.nan
    harmless, fatal = 0.0, _ALMOST_ALL
    for done in (0.2, 0.3, 0.4):
        shares = np.linspace(harmless, fatal, 41)
        fates = yield from stage(flow.fates(shocked(flow, rest, shares)), done, done + 0.1)
        tipped = np.flatnonzero((fates != healthy) & (fates >= 0))
        if not tipped.size:
            return math.nan if fatal == _ALMOST_ALL else fatal
        harmless, fatal = float(shares[max(tipped[0] - 1, 0)]), float(shares[tipped[0]])
    return fatal


def _sentence(
    flow: Flow, lever: Quantity, edge: SpecialPoint | None, return_time: float, shock: float
) -> str:
    model, name = flow.model, lower_first(lever.label)
    now = getattr(model, lever.name)
    move = ""
    if edge:
        direction = "rise" if edge.value > now else "fall"
        move = (
            f"{direction} by {amount(abs(edge.value - now), lever.unit)}, to {amount(edge.value, lever.unit)}"
        )
    if flow.top is None:
        return (
            "Without randomness the land settles at no steady state, so these measures have no meaning here."
        )
    if flow.healthy is None:
        cure = (
            f"{lever.label} would have to {move}, for plants to last."
            if edge
            else f"No setting of {name} on its slider lets plants last."
        )
        return f"Without randomness only bare soil lasts here, so there is no resilience to measure. {cure}"
    if edge is None:
        margin = f"no setting of {name} on its slider makes the land tip."
    elif edge.kind == "fold":
        margin = f"{name} can {move}, before the land tips."
    elif edge.kind == "transcritical":
        margin = f"there is no sudden tipping point: the plants fade gradually should {name} {move}."
    else:
        margin = f"there is no tipping point, but the land would start to swing should {name} {move}."
    if model.degraded_level is None:
        state, time = lower_first(model.states[0].label), span(model, return_time, 2)
        return f"This mode has no plants to tip. A small change in {state} fades in about {time}."
    healing = (
        f"A small loss takes about {span(model, return_time, 2)} to shrink by two thirds"
        if math.isfinite(return_time)
        else "A small loss no longer heals"
    )
    breaking = (
        "no shock short of losing every plant tips the land"
        if math.isnan(shock)
        else f"losing {percent(shock)} of the plants at once tips the land"
    )
    return f"Without randomness, {margin} {healing}, and {breaking}."
