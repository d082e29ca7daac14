"""One visitor's live view: it takes the browser's requests and answers each with a frame."""

import dataclasses
import math
import threading
import time
from collections.abc import Callable
from typing import Any

from drylands.core.description import Preset
from drylands.core.errors import InputError, quoted, unknown_name
from drylands.models.catalogue import model_class
from drylands_app.export.files import take_away
from drylands_app.export.share import share_card
from drylands_app.kit.fields import read_field
from drylands_app.live.frames import Frame, FrameWriter
from drylands_app.live.playback import Playback
from drylands_app.live.track import sample_interval
from drylands_app.scenario.files import SavedScenario, read_scenario
from drylands_app.scenario.lessons import Lesson, built_in_lesson, read_lesson
from drylands_app.scenario.links import read_link, read_seed, set_view, view_options, write_link
from drylands_app.scenario.scenario import Scenario, View, fresh_seed
from drylands_app.server import limits
from drylands_app.server.faults import explain

Command = dict[str, Any]
SLOW_COMMANDS = ("open", "save")
_MOST_COMMANDS = 40
_CORE_SHARE = 0.3
"""The most of one core that a live run may use. A costlier run plays more slowly instead."""


def _text(command: Command, name: str) -> str:
    value = command.get(name, "")
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {quoted(value)}.")
    return value


class LiveSession:
    """Hold `lock` to read it from another thread."""

    def __init__(self, query: str, clock: Callable[[], float] = time.monotonic) -> None:
        self.lock = threading.RLock()
        self.lesson: Lesson | None = None
        self._clock = clock
        self._last_played: float | None = None
        self._time_owed = 0.0
        scenario, self.view, notices = read_link(query)
        self._extras: Frame = {"notices": notices}
        self.start(scenario)
        if self.view.lesson:
            self._attempt(lambda: self._lesson_from_link(sets_up="model=" not in query))

    def start(self, scenario: Scenario) -> None:
        self._adopt(Playback(scenario))

    def _adopt(self, playback: Playback) -> None:
        self.playback, self._time_owed = playback, 0.0
        self.resend()

    def resend(self) -> None:
        """Make the next frame whole, as for a browser that has just arrived."""
        self._writer = FrameWriter(self.playback)
        self._view_sent: Any = None

    def load(self, scenario: Scenario) -> None:
        """Play a scenario that another page has chosen."""
        self.start(scenario)
        self._leave_lesson()
        self.view.page, self.view.axis = "live", ""
        self._extras["playing"] = True

    def open_lesson(self, lesson: Lesson, step: int = 1) -> None:
        link = read_link(lesson.step(step).setup)
        self.start(link.scenario)
        kept: dict[str, Any] = {name: getattr(self.view, name) for name in ("look", "embed", "hide")}
        self.lesson, self.view = lesson, dataclasses.replace(link.view, lesson=lesson.name, step=step, **kept)
        self._extras["playing"] = True

    def _lesson_from_link(self, sets_up: bool) -> None:
        name, step = self.view.lesson, self.view.step
        self._leave_lesson()
        lesson = built_in_lesson(name)
        lesson.step(step)
        self.lesson, self.view.lesson, self.view.step = lesson, name, step
        if sets_up:
            self.open_lesson(lesson, step)
            del self._extras["playing"]

    def _leave_lesson(self) -> None:
        self.lesson, self.view.lesson, self.view.step = None, "", 1

    def answer(self, commands: list[Command], playing: bool, interval: float) -> Frame:
        """Carry out the commands, advance by the time since the last answer, and describe what is new."""
        with self.lock:
            for command in commands[:_MOST_COMMANDS]:
                self._attempt(lambda command=command: self._carry_out(command))  # type: ignore[misc]
            self.playback.speed = self.view.speed
            if self._extras.get("playing", playing):
                self._attempt(lambda: self._play(interval), pause_on_error=True)
            else:
                self._last_played = None
            frame = self._writer.write(self.view, self._clock(), playing) | self._extras
            self._extras = {}
            view_key = (self.playback.revision, tuple(view_options(self.view).items()))
            if view_key != self._view_sent:
                self._view_sent = view_key
                frame["view"] = self._describe_view()
            return frame

    def _describe_view(self) -> Frame:
        present = self.playback.present()
        step = self.lesson and self.lesson.describe(self.view.step)
        return vars(self.view) | {
            "link": write_link(present, self.view),
            "seed": str(present.seed),
            "guide": step,
        }

    def _attempt(self, action: Callable[[], None], pause_on_error: bool = False) -> None:
        try:
            action()
        except Exception as error:
            self._extras.setdefault("notices", []).append(explain(error))
            if pause_on_error:
                self._extras["playing"] = False

    def _play(self, interval: float) -> None:
        playback, now = self.playback, self._clock()
        # Time away is dropped, so a stalled or hidden tab has nothing to catch up on.
        elapsed = interval if self._last_played is None else min(now - self._last_played, 2 * interval + 0.5)
        self._last_played = now
        pace = min(playback.model.pace * self.view.speed, _CORE_SHARE / playback.cost)
        every = sample_interval(playback.model)
        self._time_owed += pace * elapsed
        samples = math.floor(self._time_owed / every)
        self._time_owed -= samples * every
        self._step(samples)

    def _step(self, samples: int) -> None:
        every = sample_interval(self.playback.model)
        if samples:
            self.playback.advance_to((math.floor(self.playback.time / every + 1e-6) + samples) * every)

    def _carry_out(self, command: Command) -> None:
        present = self.playback.present()
        match command.get("do"):
            case "set":
                self._set(_text(command, "name"), command.get("value"))
            case "step":
                self._step(1)
            case "restart":
                self.start(present)
            case "seed":
                sent = _text(command, "value").strip()
                self.start(dataclasses.replace(present, seed=read_seed(sent) if sent else fresh_seed()))
            case "model":
                self.load(Scenario(model_class(_text(command, "value"))(), present.seed))
            case "preset":
                self._preset(present, _text(command, "value"))
            case "view":
                set_view(self.view, present.model, _text(command, "name"), _text(command, "value"))
            case "lesson" if self.lesson and command.get("step"):
                self.open_lesson(self.lesson, command["step"])
            case "lesson":
                self._leave_lesson()
            case "share":
                # Large type and a dark theme suit this screen, not the one that opens the link.
                shared = dataclasses.replace(self.view, look=())
                for option in {"hide", "embed"} & set(command):
                    set_view(shared, present.model, option, _text(command, option))
                self._extras["share"] = share_card(_text(command, "address"), present, shared)
            case "save":
                lesson_text = self.lesson.text if self.lesson and not self.lesson.built_in else ""
                self._extras |= take_away(_text(command, "what"), self.playback, self.view, lesson_text)
            case "open":
                self._open(read_scenario(_text(command, "text")))
            case _:
                self.playback.apply(command)

    def _set(self, name: str, sent: Any) -> None:
        present = self.playback.present()
        parameter = present.model.parameter(name)
        value = read_field(parameter, sent)
        if value == getattr(present.model, name):
            return
        if parameter.restarts:
            self.start(
                dataclasses.replace(present, model=limits.fitted(present.model, {name: value}), initial={})
            )
        else:
            self.playback.apply({"do": "set", "values": {name: value}})

    def _preset(self, present: Scenario, name: str) -> None:
        kind = type(present.model)
        presets = {each.name: each.values for each in (Preset("", "Defaults"), *kind.presets)}
        if name not in presets:
            raise unknown_name("case", name, presets)
        self.start(dataclasses.replace(present, model=kind(**presets[name]), initial={}, rainfall=None))

    def _open(self, saved: SavedScenario) -> None:
        view: View = saved.view
        lesson = None
        if view.lesson:
            lesson = read_lesson(saved.lesson_text) if saved.lesson_text else built_in_lesson(view.lesson)
            lesson.step(view.step)
        playback = Playback(saved.scenario)
        playback.speed = view.speed
        playback.replay()
        self._adopt(playback)
        self.lesson, self.view = lesson, view
        self._extras["playing"] = False
        self._extras["opened"] = True
