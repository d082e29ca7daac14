"""A one-file HTML report of a scenario, which opens offline and prints well."""

import base64
import datetime
from collections.abc import Iterator

import jinja2

import drylands
from drylands.analysis.climate.resampling import SHUFFLED, shuffled_rain
from drylands.analysis.ensemble import default_horizon
from drylands.charts.chart import POINT_NAMES
from drylands.charts.files import chart_file
from drylands.core.errors import InputError
from drylands.core.results import package_version
from drylands.core.wording import state_amount
from drylands_app.export.plots import LIVE_CHARTS
from drylands_app.live import narration, theory
from drylands_app.live.frames import chosen_axis
from drylands_app.live.playback import Playback
from drylands_app.scenario.links import write_link
from drylands_app.scenario.scenario import View
from drylands_app.server.assets import read_asset

_RISK_SECONDS = 1
_MEANINGS = {
    "fold": "beyond it the vegetated state no longer exists",
    "transcritical": "on its kinder side plants spread into bare soil",
    "maxwell": "a boundary between plants and bare soil stands still there",
}


def _findings(playback: Playback, view: View) -> Iterator[str]:
    model, track = playback.model, playback.main
    variable, values = model.variables[0], track.headline
    yield narration.describe(track)
    if playback.baseline:
        yield narration.compare(track, playback.baseline)
    mean, lowest, highest = (
        state_amount(variable, each) for each in (values.mean(), values.min(), values.max())
    )
    span = f"{track.history[0, -1] - track.history[0, 0]:,.6g} {model.time_unit}"
    yield f"{variable.label} averaged {mean} over the {span} shown, and ranged from {lowest} to {highest}."
    if model.degraded_level is not None:
        share = 100 * (values <= model.degraded_level).mean()
        level = state_amount(variable, model.degraded_level)
        yield f"The land was degraded, at or below {level}, for {share:.0f} % of that time."
    if track.run.runs > 1:
        lost = 100 * track.histogram.lost_share
        yield f"Of {track.run.runs} runs with the same settings, {lost:.0f} % are now lost for good."
    axis = model.parameter(chosen_axis(model, view))
    for point in theory.diagram(model, axis.name).bifurcation.points:
        where = f"{axis.label.lower()} {point.value:.4g} {axis.unit}".strip()
        meaning = f": {_MEANINGS[point.kind]}" if point.kind in _MEANINGS else ""
        yield f"{POINT_NAMES[point.kind]} at {where} (now {getattr(model, axis.name):.4g}){meaning}."


def _outlook(playback: Playback) -> Iterator[str]:
    """The Risk page's first answers, where they have meaning and are quick."""
    model, seed = playback.model, playback.main.run.seed
    if model.degraded_level is None:
        return
    yield drylands.resilience(model).sentence
    runs = min(2000, int(_RISK_SECONDS / (model.cost * default_horizon(model))))
    if runs >= 20:
        record = playback.rainfall.years if playback.rainfall else None
        rain = shuffled_rain(model, record, default_horizon(model), runs, seed)
        found = drylands.risk(model, runs=runs, seed=seed, rainfall=rain, threads=1)
        yield f"{found.sentence} {found.degradation.sentence} {SHUFFLED * (rain is not None)}".strip()


def _pictures(playback: Playback, view: View) -> Iterator[dict[str, str]]:
    for make in LIVE_CHARTS.values():
        try:
            chart = make(playback, view)
        except InputError:
            continue
        yield {"title": chart.title, "svg": base64.b64encode(chart_file(chart, "svg").content).decode()}


def report(playback: Playback, view: View) -> bytes:
    model, baseline = playback.model, playback.baseline and playback.baseline.model
    differing = {
        name for name, value in model.values().items() if baseline and getattr(baseline, name) != value
    }
    settings = [
        {
            "title": each.title,
            "doc": each.doc,
            "value": each.format(getattr(model, name)),
            "baseline": baseline and each.format(getattr(baseline, name)),
            "main": each.prominent or name in differing or name in model.changed_values(),
        }
        for name, each in model.parameters().items()
        if model.applies(name)
    ]
    template = jinja2.Template(read_asset("report.html"), autoescape=True)
    return template.render(
        model=model,
        findings=[*_findings(playback, view), *_outlook(playback)],
        pictures=list(_pictures(playback, view)),
        settings=settings,
        has_baseline=baseline is not None,
        playback=playback,
        link=write_link(playback.present(), View()),
        date=datetime.date.today().isoformat(),
        version=package_version(),
    ).encode()
