"""The live view's plots as charts, for saving and for the report."""

import numpy as np

from drylands.charts.bifurcation import bifurcation_layers
from drylands.charts.chart import Bars, Chart, Layer, Line, Map, Points, Rule
from drylands.core.errors import InputError
from drylands_app.live import theory
from drylands_app.live.frames import chosen_axis
from drylands_app.live.playback import Playback
from drylands_app.live.signs import warning_signs
from drylands_app.scenario.scenario import View

_MOST_MARKS = 8


def _time_label(playback: Playback) -> str:
    return f"Time ({playback.model.time_unit})".replace(" (time units)", "")


def series_chart(playback: Playback, view: View) -> Chart:
    variable, history = playback.model.variables[0], playback.main.history
    layers: list[Layer] = [Line(history[0], history[1], variable.label, thin=history.shape[1] > 500)]
    if playback.baseline:
        time, pinned = playback.baseline.history[:2]
        layers.insert(0, Line(time, pinned, "Baseline", "purple", thin=True))
    marks = [each for each in playback.marks if each.label and each.time >= history[0, 0]]
    close = (history[0, -1] - history[0, 0]) / 30
    last_of_drags = [
        mark
        for mark, later in zip(marks, [*marks[1:], None], strict=False)
        if later is None or later.topic != mark.topic or later.time - mark.time > close
    ]
    layers += [Rule("x", each.time, each.label) for each in last_of_drags[-_MOST_MARKS:]]
    top = max(playback.model.state_ceiling, history[1].max()) * 1.03
    return Chart(
        f"{variable.label} over time", _time_label(playback), variable.title, tuple(layers), y_range=(0, top)
    )


def histogram_chart(playback: Playback, view: View) -> Chart:
    variable, histogram = playback.model.variables[0], playback.main.histogram
    layers: list[Layer] = [Bars(histogram.edges, histogram.density, "Simulated")]
    if playback.baseline:
        pinned = playback.baseline.histogram
        layers.insert(0, Bars(pinned.edges, pinned.density, "Baseline", "purple"))
    if not playback.rainfall and (curve := theory.density(playback.model)):
        layers.append(Line(curve.x, curve.y, "Theory", "ink"))
    title = f"Where it settles, among runs still alive ({100 * histogram.lost_share:.0f} % lost)"
    top = max(playback.model.state_ceiling, histogram.edges[1:][histogram.density > 0].max(initial=0))
    return Chart(title, variable.title, "Density", tuple(layers), x_range=(0, top))


def diagram_chart(playback: Playback, view: View) -> Chart:
    model, axis = playback.model, chosen_axis(playback.model, view)
    diagram = theory.diagram(model, axis)
    layers = list(bifurcation_layers(diagram.bifurcation))
    if playback.baseline:
        pinned = theory.diagram(playback.baseline.model, axis)
        layers[:0] = [
            Line(
                each.values,
                each.states[:, 0],
                "Baseline",
                "purple",
                "solid" if each.stable else "dashed",
                True,
            )
            for each in pinned.bifurcation.segments * (pinned is not diagram)
        ]
    if diagram.noisy and not playback.rainfall:
        layers.append(Line(*diagram.noisy, "With erratic rain", "blue", "dotted"))
    layers.append(Points([getattr(model, axis)], playback.main.headline[-1:], "Now"))
    return Chart("Where it can rest", model.parameter(axis).title, model.variables[0].title, tuple(layers))


def strip_chart(playback: Playback, view: View) -> Chart:
    """Whatever the strip above the time series shows."""
    model, track, when = playback.model, playback.main, _time_label(playback)
    if view.warnings:
        if not (signs := warning_signs(playback)):
            raise InputError("The run is too short or too still to show warning signs yet.")
        variance = Line(
            signs.time, signs.variance / np.nanmax(signs.variance), "Variance, of its peak", "orange"
        )
        return Chart(
            "Warning signs",
            when,
            "",
            (Line(signs.time, signs.autocorrelation, "Autocorrelation", "blue"), variance),
        )
    if model.field_shape:
        times = np.array([each.time for each in track.transects])
        even = np.linspace(times[0], max(times[-1], times[0] + model.step), max(2, times.size))
        nearest = np.searchsorted(times, even + model.step / 2) - 1
        variable = model.variables[0]
        picture = np.array([track.transects[each].shades for each in nearest]).T * (variable.full / 255)
        places = np.linspace(0, model.field_shape[0], len(picture), endpoint=False)
        return Chart(
            "Space and time",
            when,
            "Site",
            (Map(even, places, picture, variable.title, limits=(0, variable.full)),),
        )
    shown = [each for each in model.variables if each.role == "driver"] or [model.variables[-1]]
    values = track.history[1 + track.names.index(shown[0].name)]
    return Chart(
        shown[0].label, when, shown[0].title, (Line(track.history[0], values, "", "blue", thin=True),)
    )


LIVE_CHARTS = {
    "series": series_chart,
    "histogram": histogram_chart,
    "diagram": diagram_chart,
    "strip": strip_chart,
}
