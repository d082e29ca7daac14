"""One visitor's dashboard, and what its pages may ask of it."""

import importlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, NamedTuple

from drylands.core.description import Floats
from drylands.core.model import Model
from drylands_app.kit import JobView, Text, stack
from drylands_app.kit.cards import DRAWING
from drylands_app.live.view import LiveView
from drylands_app.pages.session import VisitSession
from drylands_app.scenario.lessons import Lesson
from drylands_app.scenario.links import read_seed
from drylands_app.scenario.scenario import PAGES, Rainfall, Scenario, rainfall_record
from drylands_app.server import limits
from drylands_app.server.faults import explain
from drylands_app.server.visitors import VISITORS
from drylands_app.server.warm_up import warm_up_in_background

if TYPE_CHECKING:
    import pandas as pd


class LiveRun(NamedTuple):
    """A copy of a run's model, the record that drives it, and its headline field, where it has them."""

    model: Model
    rainfall: Rainfall | None
    landscape: Floats | None


class VisitView(LiveView):
    """The live view as the dashboard has it: opened by a link, or resumed after a break."""

    def __init__(self, visit: "Visit", secret: str) -> None:
        super().__init__(stretch=False, secret=secret)
        self._visit = visit

    def receive(self, message: Any) -> None:
        if isinstance(message, dict) and "goodbye" in message:
            self._visit.close(keep_run=False)
        else:
            super().receive(message)

    def _prepare(self, request: dict[str, Any]) -> None:
        if self.session is None:
            self.session = VISITORS.resume(str(request.get("resume")))

    def _open(self, greeting: dict[str, Any]) -> VisitSession:
        return VisitSession(str(greeting.get("link", "")))

    def _answered(self) -> None:
        self._visit.follow_view()
        warm_up_in_background()


class Visit:
    def __init__(self) -> None:
        self.running_jobs: set[JobView] = set()
        self.slots = {name: stack() for name in PAGES if name != "live"}
        self._secret = VISITORS.arrive(self.close)
        self.live = VisitView(self, self._secret)
        self._page = "live"
        self._items: dict[str, str] = {}
        self._on_show: dict[str, list[Callable[[], None]]] = defaultdict(list)
        self._built: set[str] = set()
        self._browser_ready = False

    @property
    def _session(self) -> VisitSession:
        assert self.live.session is not None, "pages are built only after the first frame"
        return self.live.session

    @property
    def model(self) -> Model:
        return self._session.playback.model.replace()

    @property
    def baseline(self) -> Model | None:
        track = self._session.playback.baseline
        return None if track is None else track.model.replace()

    @property
    def seed(self) -> int:
        return self._session.playback.main.run.seed

    @property
    def time(self) -> float:
        return self._session.playback.time

    def runs(self) -> list[LiveRun]:
        """The live run, then the baseline if one is pinned."""
        playback = self._session.playback
        pairs = zip(playback.tracks, (playback.rainfall, playback.baseline_rainfall), strict=False)
        return [LiveRun(track.model.replace(), record, track.landscape()) for track, record in pairs]

    def history(self) -> "pd.DataFrame":
        import pandas as pd

        track = self._session.playback.main
        time, *series = track.history
        return pd.DataFrame(dict(zip(track.names, series, strict=True)), index=pd.Index(time, name="time"))

    @property
    def item(self) -> str:
        return self._items.get(self._page, "")

    @item.setter
    def item(self, item: str) -> None:
        if item != self.item:
            self._items[self._page] = item
            self.live.ask(lambda session: setattr(session.view, "item", item))

    def on_show(self, callback: Callable[[], None]) -> None:
        self._on_show[self._page].append(callback)

    def load(
        self,
        model: Model,
        *,
        seed: int | None = None,
        initial: Mapping[str, float] | None = None,
        rainfall: Any = None,
        rainfall_name: str = "",
    ) -> None:
        """Play `model` in the live view. A pinned baseline of the same model stays pinned."""
        limits.check_model(model)
        scenario = Scenario(
            model.replace(),
            self.seed if seed is None else read_seed(seed),
            {name: float(value) for name, value in (initial or {}).items()},
            None if rainfall is None else rainfall_record(rainfall_name, rainfall),
        )
        if type(self.baseline) is type(model):
            scenario.baseline, scenario.baseline_rainfall = (
                self.baseline,
                self._session.playback.baseline_rainfall,
            )
        # Refused here, beside the control that asked, rather than later in the live view.
        model.start(0, rainfall=scenario.rainfall and scenario.rainfall.years, initial=scenario.initial)
        self.live.ask(lambda session: session.load(scenario))

    def open_lesson(self, lesson: Lesson) -> None:
        self.live.ask(lambda session: session.open_lesson(lesson))

    def close(self, keep_run: bool = True) -> None:
        """Stop this visitor's work and give up their place."""
        for view in list(self.running_jobs):
            view.release()
        VISITORS.leave(self._secret, self.live.session if keep_run else None)

    def note_browser_ready(self) -> None:
        """Pages wait for this, since a browser still drawing its empty slots can miss what is put in them."""
        self._browser_ready = True
        self.live._soon(self.follow_view)

    def follow_view(self) -> None:
        """Show the page that the view names, and build it if this is the first time."""
        if not self._browser_ready or self.live.session is None:
            return
        view = self._session.view
        if view.page == self._page:
            return
        first, self._page = not self._built and self._page == "live", view.page
        if view.page == "live":
            return
        if first:
            self._items.setdefault(view.page, view.item)
        if view.item != (item := self.item):
            self.live.ask(lambda session: setattr(session.view, "item", item))
        if view.page in self._built:
            self._guard(view.page, lambda: [callback() for callback in self._on_show[view.page]])
            return
        # A page's imports can take seconds, which other visitors must not feel.
        name = view.page
        imported = DRAWING.submit(importlib.import_module, f"drylands_app.pages.{name}")
        imported.add_done_callback(lambda done: self.live._soon(lambda: self._build(name, done)))

    def _build(self, name: str, imported: Future[Any]) -> None:
        if name == self._page and name not in self._built:
            self._built.add(name)
            self._guard(name, lambda: setattr(self.slots[name], "objects", [imported.result().build(self)]))

    def _guard(self, name: str, action: Callable[[], object]) -> None:
        """A page that fails shows why, and is built anew the next time it is opened."""
        try:
            action()
        except Exception as error:
            self.slots[name].objects = [Text(explain(error), "error")]
            self._built.discard(name)
            self._on_show.pop(name, None)
