"""Frames: what the browser needs of a playback, less what it has been sent already."""

import base64
import functools
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drylands.charts.chart import POINT_NAMES
from drylands.core.model import Model
from drylands.core.wording import unbroken
from drylands.models.catalogue import model_class
from drylands_app.kit.fields import describe_field
from drylands_app.live import narration, theory
from drylands_app.live.playback import Playback
from drylands_app.live.signs import warning_signs
from drylands_app.live.track import Track, shades
from drylands_app.scenario.scenario import View

Frame = dict[str, Any]


def packed(values: ArrayLike, dtype: str = "<f4") -> str:
    """Numbers as base64, which is many times cheaper to write than JSON and carries NaN."""
    return base64.b64encode(np.asarray(values, dtype=dtype).tobytes()).decode()


@functools.cache
def _about(key: str) -> Frame:
    kind = model_class(key)
    return {
        "key": kind.key,
        "summary": kind.summary,
        "source": kind.source,
        "equations": kind.equations,
        "fields": [
            describe_field(each) | {"prominent": each.prominent} for each in kind.parameters().values()
        ],
        "presets": [(each.name, each.title) for each in kind.presets],
    }


def _setup(model: Model) -> Frame:
    return _about(model.key) | {
        "timeUnit": model.time_unit,
        "shape": model.field_shape,
    }


def _branches(diagram: theory.Diagram) -> list[Frame]:
    return [
        {"stable": each.stable, "x": packed(each.values), "y": packed(each.states[:, 0])}
        for each in diagram.bifurcation.segments
    ]


def _curve(curve: theory.Curve | None) -> Frame | None:
    return curve and {"x": packed(curve.x), "y": packed(curve.y)}


def _histogram(track: Track) -> Frame:
    histogram = track.histogram
    return {"top": histogram.edges[-1], "density": packed(histogram.density), "lost": histogram.lost_share}


def chosen_axis(model: Model, view: View) -> str:
    return view.axis if view.axis in model.parameters() and model.applies(view.axis) else model.control


class FrameWriter:
    """Writes the frames of one playback for one browser."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self._sent: dict[str, Hashable] = {}
        self._samples_sent: dict[str, tuple[Track, int]] = {}
        self._mark_sent = 0
        self._transect_sent = -1.0
        self._axes = theory.diagram_axes(playback.model)

    def _news(self, frame: Frame, name: str, key: Hashable, make: Callable[[], Any]) -> None:
        if name not in self._sent or self._sent[name] != key:
            frame[name], self._sent[name] = make(), key

    def write(self, view: View, now: float, playing: bool) -> Frame:
        playback, frame = self.playback, Frame()
        model, axis = playback.model, chosen_axis(playback.model, view)
        self._news(frame, "setup", None, lambda: _setup(model))
        self._news(frame, "settings", (playback.revision, axis, playback.speed), lambda: self._settings(axis))
        if "settings" in frame:
            diagrams = [theory.diagram(track.model, axis) for track in playback.tracks]
            # Kept, so that their identities stay theirs.
            self._diagrams = diagrams
            self._news(frame, "diagram", tuple(map(id, diagrams)), lambda: self._diagram(axis))
            frame["theory"] = None if playback.rainfall else _curve(theory.density(model))
        taken = playback.main.samples_taken
        self._news(
            frame, "histograms", (taken, playback.revision), lambda: list(map(_histogram, playback.tracks))
        )
        frame["samples"] = self._samples("main", playback.main)
        if playback.baseline:
            frame["baseline"] = self._samples("baseline", playback.baseline)
        if marks := [each._asdict() for each in playback.marks if each.number > self._mark_sent]:
            frame["marks"], self._mark_sent = marks, marks[-1]["number"]
        if model.field_shape:
            self._news(frame, "landscape", (taken, playback.revision), self._landscape)
        # While the run plays, words change only every other second, or they could not be read.
        beat = (int(now / 2) if playing else (taken,), playback.revision)
        self._news(frame, "words", beat, self._words)
        if view.warnings:
            self._news(frame, "signs", int(now * 2), self._signs)
        return frame

    def _settings(self, axis: str) -> Frame:
        playback, model = self.playback, self.playback.model
        changed = model.changed_values()
        defaults = {name: each.default for name, each in model.parameters().items()}
        matching = (
            each.name
            for each in model.presets
            if {name: value for name, value in each.values.items() if value != defaults[name]} == changed
        )
        return {
            "values": model.values(),
            "variables": [vars(each) | {"title": each.title} for each in model.variables],
            "degraded": model.degraded_level,
            "applies": [name for name in model.parameters() if model.applies(name)],
            "preset": next(matching, "custom" if changed else ""),
            "baseline": playback.baseline and playback.baseline.model.values(),
            "rainfall": playback.rainfall and playback.rainfall.name,
            "ceiling": max(track.model.state_ceiling for track in playback.tracks),
            "window": playback.window,
            "runs": playback.main.run.runs,
            "axis": axis,
            "axes": list(dict.fromkeys([*self._axes, axis])),
        }

    def _diagram(self, axis: str) -> Frame:
        main, *baseline = self._diagrams
        points = main.bifurcation.points
        return {
            "title": self.playback.model.parameter(axis).title,
            "range": (main.start, main.stop),
            "branches": _branches(main),
            "baseline": _branches(baseline[0]) if baseline and baseline[0] is not main else [],
            "noisy": None if self.playback.rainfall else _curve(main.noisy),
            "points": [
                {
                    "name": POINT_NAMES.get(each.kind, each.kind),
                    "kind": each.kind,
                    "x": each.value,
                    "y": each.state[0],
                }
                for each in points
            ],
        }

    def _samples(self, role: str, track: Track) -> Frame:
        sent_from, sent = self._samples_sent.get(role, (None, 0))
        fresh = sent_from is not track
        count = min(track.samples_taken - (0 if fresh else sent), track.history.shape[1])
        self._samples_sent[role] = track, track.samples_taken
        rows = track.history[:, track.history.shape[1] - count :]
        return {"fresh": fresh, "count": count, "rows": packed(rows if role == "main" else rows[:2], "<f8")}

    def _landscape(self) -> Frame:
        track = self.playback.main
        fresh = [each for each in track.transects if each.time > self._transect_sent]
        self._transect_sent = track.transects[-1].time
        field = track.landscape()
        return {
            "transects": [{"time": each.time, "shades": packed(each.shades, "u1")} for each in fresh],
            "map": packed(shades(track.model, field), "u1")
            if field is not None and field.ndim == 2
            else None,
        }

    def _words(self) -> Frame:
        main, baseline = self.playback.main, self.playback.baseline
        return {
            "now": unbroken(narration.describe(main)),
            "comparison": unbroken(narration.compare(main, baseline)) if baseline else "",
        }

    def _signs(self) -> Frame | None:
        signs = warning_signs(self.playback)
        return signs and {name: packed(values, "<f8") for name, values in signs._asdict().items()}
