"""What each live plot holds, decided once for the browser, the downloads and the report."""

import dataclasses
import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from drylands.charts.bifurcation import bifurcation_layers
from drylands.charts.chart import POINT_NAMES, Bars, Chart, Layer, Line, Map, Points, Rule
from drylands.charts.files import Download, chart_file
from drylands.charts.table import as_csv
from drylands.core.errors import InputError
from drylands.core.model import Model
from drylands.core.wording import percent, state_amount
from drylands_app.live import theory
from drylands_app.live.playback import Playback
from drylands_app.live.signs import warning_signs
from drylands_app.live.track import Track
from drylands_app.scenario.scenario import View

_MOST_MARKS = 8
_EVENT_LOOKS = (Points((), (), "", "orange", marker="triangle"), Points((), (), "", "blue", marker="diamond"))


class Part(NamedTuple):
    """One thing on a plot. The browser takes its look from `layer`, and knows it by `name`."""

    name: str
    layer: Layer
    still: Callable[[], Iterable[Layer]] | None = None
    """Its layers in a still picture, where they are not just `layer`. With `list` it has none there."""
    streamed: bool = True
    """Whether the browser fills it from the run as it plays. If not, it is sent its still layers."""
    variable: str = ""
    """The variable that it follows, where the name does not say."""

    def layers(self) -> list[Layer]:
        return list(self.still()) if self.still else [self.layer]


class Key(NamedTuple):
    """An entry of the legend in the browser, which has room only for what nothing else explains."""

    label: str
    colour: str
    shape: str


class LivePlot(NamedTuple):
    heading: str
    """Shorter than the chart's title, since in the browser the plots explain each other."""
    frame: Chart
    """The title, the axes and their ranges, without layers."""
    parts: list[Part]
    legend: list[Key]
    short_axis: str | None = None
    """The label of the upright axis in the browser, where the chart's own would not fit."""

    def chart(self) -> Chart:
        layers = tuple(layer for part in self.parts for layer in part.layers())
        return dataclasses.replace(self.frame, layers=layers)


def _legend(parts: list[Part], *names: str) -> list[Key]:
    layers = {part.name: part.layer for part in parts}
    keys = []
    for layer in (layers[name] for name in names if name in layers):
        assert not isinstance(layer, Map)
        shape = getattr(layer, "style", None) or getattr(layer, "marker", "band")
        keys.append(Key(layer.label, layer.colour, shape))
    return keys


def _time_label(model: Model) -> str:
    return "Time" if model.time_unit.startswith("time") else f"Time ({model.time_unit})"


def _degraded(model: Model) -> list[Part]:
    if not model.degraded_level:
        return []
    return [Part("degraded", Rule("y", model.degraded_level, "Degraded", "gold"), streamed=False)]


def series_plot(playback: Playback, view: View) -> LivePlot:
    model, track = playback.model, playback.main
    variable, time = model.variables[0], track.history[0]
    top = max(model.state_ceiling, track.headline.max())

    def marks() -> list[Rule]:
        rules: list[Rule] = []
        for mark in playback.marks:
            if not mark.label or mark.time < time[0]:
                continue
            # Names too close to read apart, as of a pin and the change after it, share a rule.
            close = rules and mark.time - rules[-1].value <= (time[-1] - time[0]) / 60
            label = f"{rules.pop().label}, {mark.label}" if close else mark.label
            rules.append(Rule("x", mark.time, textwrap.shorten(label, 50, placeholder="…")))
        return rules[-_MOST_MARKS:]

    parts = [*_degraded(model), Part("marks", Rule("x", 0), marks)]
    if playback.baseline:
        when, pinned = playback.baseline.history[:2]
        parts.append(Part("baseline", Line(when, pinned, "Baseline", "purple", thin=True)))
    line = Line(time, track.headline, variable.label)
    parts.append(Part("series", line, lambda: [dataclasses.replace(line, thin=time.size > 500)]))
    events = [event for event in model.variables if event.role == "event"]
    for row, (event, look) in enumerate(zip(events, _EVENT_LOOKS, strict=False)):
        times = time[track.series(event.name) > 0]
        heights = np.full(times.size, top * (1.055 - 0.05 * row))
        points = dataclasses.replace(look, x=times, y=heights, label=event.label)
        parts.append(Part(f"event-{row}", points, variable=event.name))
    frame = Chart(
        f"{variable.label} over time", _time_label(model), variable.title, (), y_range=(0, 1.09 * top)
    )
    return LivePlot("Over time", frame, parts, _legend(parts, "baseline", "event-0", "event-1", "degraded"))


def who_is_counted(track: Track) -> list[str]:
    """The lines of a histogram's caption. They say "bare" rather than "lost", as some may yet grow back."""
    runs, share = track.run.runs, track.histogram.lost_share
    if track.model.bare_level < 0:
        return [f"All {runs} runs" if runs > 1 else "This run alone"]
    if runs == 1:
        return ["This run,", "until it went bare" if share else "while not bare"]
    return ["Runs not bare;", f"{percent(share)} of {runs} bare now"]


def histogram_plot(playback: Playback, view: View) -> LivePlot:
    model, histogram = playback.model, playback.main.histogram
    # A still histogram stands upright, where the bars would hide the level's name.
    parts = [part._replace(still=list) for part in _degraded(model)]
    if playback.baseline:
        pinned = playback.baseline.histogram
        parts.append(Part("baseline-bars", Bars(pinned.edges, pinned.density, "Baseline", "purple")))
    parts.append(Part("histogram", Bars(histogram.edges, histogram.density, "Simulated")))
    if not playback.rainfall and (curve := theory.density(model)):
        parts.append(Part("theory", Line(curve.x, curve.y, "Theory", "ink", thin=True), streamed=False))
    title = f"Where it settles. {' '.join(who_is_counted(playback.main))}"
    top = max(model.state_ceiling, histogram.edges[1:][histogram.density > 0].max(initial=0))
    return LivePlot(
        "How often", Chart(title, model.variables[0].title, "Density", (), x_range=(0, top)), parts, []
    )


def _branches(layers: list[Layer]) -> list[Part]:
    """A diagram's lines, as one part for each look."""
    groups: dict[str, list[Line]] = {}
    for line in layers:
        if isinstance(line, Line):
            name = "stable" if line.style == "solid" else "unstable"
            # A table would file a line that has no label under the chart's title.
            labelled = dataclasses.replace(line, label=line.label or "Baseline, unstable")
            groups.setdefault(f"baseline-{name}" if line.thin else name, []).append(labelled)
    return [Part(name, lines[0], lines.copy, streamed=False) for name, lines in groups.items()]


def diagram_plot(playback: Playback, view: View) -> LivePlot:
    model, axis = playback.model, theory.chosen_axis(playback.model, view.axis)
    diagram, *pinned = (theory.diagram(track.model, axis) for track in playback.tracks)
    differing = pinned[0].bifurcation if pinned and pinned[0] is not diagram else None
    layers = bifurcation_layers(diagram.bifurcation, differing)
    parts = [*_degraded(model), *_branches(layers)]
    if diagram.noisy and not playback.rainfall:
        parts.append(Part("noisy", Line(*diagram.noisy, "Erratic rain", "blue", "dotted"), streamed=False))
    # A still picture has room to name the special points along rules. The browser rings them on their branch.
    rules = [layer for layer in layers if isinstance(layer, Rule)]
    parts.append(Part("points", Points((), (), colour="orange"), rules.copy))
    if playback.baseline:
        place = [getattr(playback.baseline.model, axis)], playback.baseline.headline[-1:]
        parts.append(Part("baseline-dot", Points(*place, "Baseline now", "purple", marker="square")))
    parts.append(Part("dot", Points([getattr(model, axis)], playback.main.headline[-1:], "Now")))
    margin = 0.03 * (diagram.stop - diagram.start)
    across = diagram.start - margin, diagram.stop + margin
    frame = Chart(
        "Where it can rest", model.parameter(axis).title, model.variables[0].title, (), x_range=across
    )
    return LivePlot(frame.title, frame, parts, _legend(parts, "stable", "unstable", "noisy"))


def special_points(playback: Playback, view: View) -> list[dict[str, str | float]]:
    """What the browser fills the diagram's `points` with."""
    diagram = theory.diagram(playback.model, theory.chosen_axis(playback.model, view.axis))
    return [
        {"name": POINT_NAMES[point.kind], "kind": point.kind, "x": point.value, "y": point.state[0]}
        for point in diagram.bifurcation.points
    ]


def _signs_plot(playback: Playback) -> LivePlot:
    memory, spread = (
        Line((), (), "Autocorrelation", "blue"),
        Line((), (), "Variance, to its own scale", "orange"),
    )

    def both() -> list[Line]:
        if not (signs := warning_signs(playback)):
            raise InputError("The run is too short or too still to show warning signs yet.")
        share = signs.variance / np.nanmax(signs.variance)
        return [
            dataclasses.replace(memory, x=signs.time, y=signs.autocorrelation),
            dataclasses.replace(spread, x=signs.time, y=share, label="Variance, of its peak"),
        ]

    parts = [Part("autocorrelation", memory, both), Part("variance", spread, list)]
    frame = Chart("Warning signs", _time_label(playback.model), "", ())
    return LivePlot(frame.title, frame, parts, _legend(parts, "autocorrelation", "variance"), "Autocorr.")


def _space_plot(playback: Playback) -> LivePlot:
    model, transects = playback.model, playback.main.transects
    variable = model.variables[0]
    look = Map((), (), (), variable.title, limits=(0, variable.full))

    def picture() -> list[Map]:
        times = np.array([transect.time for transect in transects])
        even = np.linspace(times[0], max(times[-1], times[0] + model.step), max(2, times.size))
        nearest = np.searchsorted(times, even + model.step / 2) - 1
        values = np.array([transects[index].shades for index in nearest]).T * (variable.full / 255)
        places = np.linspace(0, model.field_shape[0], len(values), endpoint=False)
        return [dataclasses.replace(look, x=even, y=places, z=values)]

    heading = "A line across the land, over time" if len(model.field_shape) > 1 else "Each site over time"
    frame = Chart("Space and time", _time_label(model), "Site", ())
    legend = [Key("Plants", "green", "square"), Key("Bare", "gold", "band")]
    return LivePlot(heading, frame, [Part("space-time", look, picture)], legend)


def _rain_plot(playback: Playback) -> LivePlot:
    """The driver, or failing that the last variable, and beside it any second feature of the land."""
    model, track = playback.model, playback.main
    shown = next((variable for variable in model.variables if variable.role == "driver"), model.variables[-1])
    line = Line(track.history[0], track.series(shown.name), "", "blue", thin=True)
    parts = [Part("rain", line, variable=shown.name)]
    others = [variable for variable in model.variables[1:] if variable.looks_like and variable is not shown]
    for other in others[:1]:
        # On a scale of its own, which a still picture lacks.
        label = f"{other.label}, 0 to {state_amount(other, other.full)}"
        parts.append(Part("companion", Line((), (), label, "orange", thin=True), list, variable=other.name))
    frame = Chart(shown.label, _time_label(model), shown.title, ())
    return LivePlot(shown.label, frame, parts, _legend(parts, "companion"), shown.unit)


def strip_plot(playback: Playback, view: View) -> LivePlot:
    """Whatever the strip above the time series shows."""
    if view.warnings:
        return _signs_plot(playback)
    return _space_plot(playback) if playback.model.field_shape else _rain_plot(playback)


LIVE_PLOTS = {
    "series": series_plot,
    "histogram": histogram_plot,
    "diagram": diagram_plot,
    "strip": strip_plot,
}


def _history_csv(playback: Playback) -> bytes:
    model = playback.model
    header = [f"Time ({model.time_unit})", *(variable.title for variable in model.variables)]
    rows = playback.main.history.T.tolist()
    if playback.baseline:
        pinned = dict(playback.baseline.history[:2].T.tolist())
        header.append(f"Baseline: {model.variables[0].title}")
        rows = [[*row, pinned.get(row[0], "")] for row in rows]
    return as_csv([header, *rows])


def plot_file(plot: str, kind: str, playback: Playback, view: View) -> Download:
    """One of `LIVE_PLOTS` as `csv`, `png` or `svg`. The time series' table holds every variable."""
    if (plot, kind) == ("series", "csv"):
        return Download(f"drylands-{playback.model.key}-series.csv", _history_csv(playback))
    return chart_file(LIVE_PLOTS[plot](playback, view).chart(), kind)
