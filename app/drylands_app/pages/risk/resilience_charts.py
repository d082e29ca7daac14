"""The potential with its ball, the phase plane with its path, and the distance to the fold."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drylands.analysis.stability.flow import Flow
from drylands.analysis.stability.portraits import PhasePlane
from drylands.analysis.stability.resilience import Resilience
from drylands.charts.bifurcation import branches
from drylands.charts.chart import Band, Chart, Colour, Layer, Line, Points, Trace
from drylands.core.description import Floats
from drylands.core.parameters import Quantity
from drylands.core.wording import amount, lower_first, setting

_SECONDS = 4.0


class Journey(NamedTuple):
    """A path without noise, and the row of the equilibrium at which it ends, or -1."""

    times: Floats
    states: Floats
    fate: int


class Study(NamedTuple):
    measures: Resilience
    flow: Flow
    journey: Journey
    present: float


def _ending(study: Study) -> str:
    flow, fate, state = study.flow, study.journey.fate, study.flow.model.states[0]
    if fate < 0:
        return "does not settle"
    level = flow.equilibria[fate, 0]
    return f"settles at {amount(level, state.unit, 2)}" if level > 0 else "ends bare"


def _story(now: Study, baseline: Study | None) -> str:
    state = now.flow.model.states[0]
    start = amount(now.journey.states[0, 0], state.unit, 2)
    before = f"; in the baseline it {_ending(baseline)}" if baseline else ""
    return f"From {lower_first(state.label)} {start} the land {_ending(now)}{before}."


def _equilibria(flow: Flow, x: Floats, y: Floats) -> list[Layer]:
    layers = [
        Points(x[flow.stable], y[flow.stable], "Stable state", "ink"),
        Points(x[~flow.stable], y[~flow.stable], "Unstable state", "ink", marker="triangle"),
    ]
    return [each for each in layers if np.size(each.x)]


def potential_chart(now: Study, baseline: Study | None) -> Chart:
    present = now.measures.potential
    assert present is not None
    # Only the shape means anything, so heights run from 0 to 1.
    floor, relief = present.min(), np.ptp(present.to_numpy()) or 1

    def landscape(study: Study, label: str, colour: Colour, ball_colour: Colour) -> tuple[Line, Trace]:
        potential = study.measures.potential
        assert potential is not None
        places, heights, ball = potential.index, (potential - floor) / relief, study.journey.states[0]
        line = Line(places, heights, label, colour, "solid" if study is now else "dashed")
        return line, Trace(ball, np.interp(ball, places, heights), "", ball_colour, _SECONDS, trail=False)

    line, ball = landscape(now, "Landscape", "green", "orange")
    before: tuple[Line, Trace] | tuple[()] = ()
    if baseline and baseline.measures.potential is not None:
        before = landscape(baseline, "Baseline", "purple", "purple")
    right = max(np.max(each.x) for each in (line, *before))
    low, high = (extreme([extreme(each.y) for each in (line, *before)]) for extreme in (np.min, np.max))
    low, high = low - 0.12 * (high - low or 1), high + 0.12 * (high - low or 1)
    rests = now.flow.equilibria[:, 0]
    marks = _equilibria(now.flow, rests, np.interp(rests, present.index, np.asarray(line.y)))
    return Chart(
        "The land as a ball in a valley",
        now.flow.model.states[0].title,
        "Height (potential)",
        (Band(line.x, np.full(present.size, low), line.y), line, *marks, *before, ball),
        f"{_story(now, baseline)} Click to drop the ball elsewhere.",
        (-0.03 * right, 1.03 * right),
        (low, high),
    )


def _basin_bands(plane: PhasePlane, fate: int, label: str, colour: Colour) -> Iterator[Band]:
    """A basin as bands: the first stretch of each column, then the second, and so on."""
    width, height = 2 * plane.x[0], 2 * plane.y[0]
    changes = np.diff(plane.basins == fate, axis=0, prepend=False, append=False)
    stretches = [np.flatnonzero(column).reshape(-1, 2) * height for column in changes.T]
    edges = np.repeat(np.arange(plane.x.size + 1) * width, 2)[1:-1]
    for index in range(max(map(len, stretches))):
        low, high = np.repeat(
            [each[index] if index < len(each) else (0, 0) for each in stretches], 2, axis=0
        ).T
        yield Band(edges, low, high, label, colour)


def _path(study: Study, axes: list[int], label: str, colour: Colour) -> Trace:
    x, y = study.journey.states[axes]
    return Trace(x, y, label, colour, _SECONDS)


def plane_chart(now: Study, baseline: Study | None) -> Chart:
    plane, flow = now.measures.phase_plane, now.flow
    assert plane is not None
    axes = flow.moving[:2]
    layers: list[Layer] = []
    for fate in np.flatnonzero(flow.stable):
        green = flow.equilibria[fate, 0] > 0
        looks: tuple[str, Colour] = (
            ("Ends green", "green" if fate == flow.top else "sky") if green else ("Ends bare", "gold")
        )
        layers += _basin_bands(plane, int(fate), *looks)
    colours: tuple[Colour, Colour] = ("green", "blue")
    for state, colour in zip((plane.x_state, plane.y_state), colours, strict=True):
        curves = plane.isoclines[state.name]
        layers.append(Line(curves[:, 0], curves[:, 1], f"{state.label} steady", colour))
    if baseline:
        before = baseline.measures.phase_plane
        for curves in before.isoclines.values() if before else ():
            layers.append(Line(curves[:, 0], curves[:, 1], "Baseline", "purple", "dashed", thin=True))
        layers.append(_path(baseline, axes, "", "purple"))
    layers += _equilibria(flow, *flow.equilibria[:, axes].T)
    layers.append(_path(now, axes, "Path", "orange"))
    others = " and ".join(lower_first(each.label) for each in plane.others)
    right, top = plane.x[-1] + plane.x[0], plane.y[-1] + plane.y[0]
    return Chart(
        "Where each start leads",
        plane.x_state.title,
        plane.y_state.title,
        tuple(layers),
        f"{_story(now, baseline)} Click to start elsewhere{f', with {others} in balance' * bool(others)}.",
        (-0.02 * right, right),
        (-0.03 * top, top),
    )


def margin_chart(lever: Quantity, now: Study, baseline: Study | None) -> Chart:
    found, state = now.measures, now.flow.model.states[0]
    layers: list[Layer] = []
    if baseline:
        lines = (
            each for each in branches(baseline.measures.bifurcation, None, "purple") if isinstance(each, Line)
        )
        layers += [replace(each, label="", thin=True) for each in lines]
        layers += _place(baseline, "Baseline", "purple")
    layers += [each for each in branches(found.bifurcation) if isinstance(each, Line)]
    summary = "No tipping point lies in this range."
    if math.isfinite(found.fold):
        level = found.state[state.name] if found.state else 0
        fold = next(each for each in found.bifurcation.points if each.value == found.fold)
        layers += [
            Line([now.present, found.fold], [level] * 2, "Distance", "orange"),
            Line([found.fold] * 2, [level, fold.state[0]], "", "orange", "dotted", thin=True),
            Points([found.fold], [fold.state[0]], "Tipping point", "orange", marker="diamond"),
        ]
        summary = f"The tipping point is at {amount(found.fold, lever.unit)}."
    layers += _place(now, "Now", "green")
    summary += f" {lever.label} is now {setting(lever, now.present)}."
    return Chart("Where the land can rest", lever.title, state.title, tuple(layers), summary)


def _place(study: Study, label: str, colour: Colour) -> list[Layer]:
    top = study.flow.top
    return (
        []
        if top is None
        else [Points([study.present], [study.flow.equilibria[top, 0]], label, colour, marker="square")]
    )
