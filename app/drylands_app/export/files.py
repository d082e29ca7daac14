"""The things that a visitor can save from the live view, by name."""

from typing import Any

from drylands.charts.files import Download, chart_file
from drylands.charts.table import as_csv
from drylands.core.errors import unknown_name
from drylands_app.export.plots import LIVE_CHARTS
from drylands_app.export.script import python_script
from drylands_app.live.playback import Playback
from drylands_app.scenario.files import SavedScenario, write_scenario
from drylands_app.scenario.scenario import View
from drylands_app.server.downloads import download_message


def _history_csv(playback: Playback) -> bytes:
    track, model = playback.main, playback.model
    header = [f"Time ({model.time_unit})", *(each.title for each in model.variables)]
    rows = track.history.T.tolist()
    if playback.baseline:
        pinned = dict(playback.baseline.history[:2].T.tolist())
        header.append(f"Baseline: {model.variables[0].title}")
        rows = [[*row, pinned.get(row[0], "")] for row in rows]
    return as_csv([header, *rows])


def take_away(what: str, playback: Playback, view: View, lesson_text: str) -> dict[str, Any]:
    """The part of a frame that delivers `what`: script, scenario, report, or a plot such as `series.png`."""
    stem = f"drylands-{playback.model.key}"
    plot, _, kind = what.partition(".")
    if what == "script":
        return {"script": python_script(playback.so_far())}
    if what == "scenario":
        file = Download(f"{stem}.json", write_scenario(SavedScenario(playback.so_far(), view, lesson_text)))
    elif what == "report":
        # Imported here because its analyses would slow the server's start.
        from drylands_app.export.report import report

        file = Download(f"{stem}-report.html", report(playback, view))
    elif what == "series.csv":
        file = Download(f"{stem}-series.csv", _history_csv(playback))
    elif plot in LIVE_CHARTS:
        file = chart_file(LIVE_CHARTS[plot](playback, view), kind)
    else:
        raise unknown_name("thing to save", what, ["script", "scenario", "report", *LIVE_CHARTS])
    return {"download": download_message(*file)}
