"""The live view for a notebook or for someone's own app, tied both ways to a model."""

import threading
import weakref
from collections.abc import Callable
from typing import Any, Literal

import panel as pn
import param

from drylands.core.errors import InputError, check_count, quoted, unknown_name
from drylands.core.model import Model
from drylands.core.parameters import Value
from drylands_app.kit.widget import Mount
from drylands_app.live.bundle import explorer_modules
from drylands_app.live.session import LiveSession
from drylands_app.live.view import LiveView
from drylands_app.scenario.links import read_seed
from drylands_app.scenario.scenario import Scenario, View, fresh_seed
from drylands_app.server import limits

_THEMES = ("light", "dark")
# JupyterLab may run cells and messages on two threads, and a message goes to the browser in several parts.
_KERNEL = threading.RLock()


class ExplorerMount(Mount):
    """Brings its own scripts and styles, since the page around it has none."""

    _esm = 'export { render } from "drylands/explorer"'
    _importmap = {"imports": explorer_modules()}  # noqa: RUF012


class ModelView(LiveView):
    """Plays a copy of `model`, so that Python may change the model itself at any moment."""

    mount_class = ExplorerMount

    def __init__(self, model: Model, seed: int, height: int, theme: str) -> None:
        super().__init__(stretch=True, height=height, theme=theme)
        self._model, self._seed = model, seed
        self._handed_over: dict[str, Value] = {}
        self._before_commands: dict[str, Value] = {}
        # Weakly, or a model that outlives its visitors would keep all their runs.
        alive = weakref.ref(self)

        def changed(*events: Any) -> None:
            if (view := alive()) is None:
                model.param.unwatch(watcher)
            elif view._handed_over:
                view._soon(view._catch_up)

        watcher = model.param.watch(changed, list(model.parameters()))

    def _soon(self, action: Callable[[], None]) -> None:
        if self._loop is None:
            with _KERNEL:
                super()._soon(action)
        else:
            super()._soon(action)

    def _open(self, greeting: dict[str, Any]) -> LiveSession:
        return LiveSession(Scenario(self._model.replace(), self._seed), View())

    def _catch_up(self) -> None:
        settled = self.session is not None and not self._busy
        if not settled or self._model.values() != self.session.playback.model.values():
            self._send(nudge=True)

    def _prepare(self, request: dict[str, Any]) -> None:
        values = self._model.values()
        # Each set of values once, so that one which is refused is also explained only once.
        news, self._handed_over = values != self._handed_over, values

        def follow(session: LiveSession) -> None:
            try:
                if news:
                    session.set_values(values)
            finally:
                self._before_commands = session.playback.model.values()

        self._errands.append(follow)

    def _answered(self) -> None:
        # Only what the hand moved, since Python may have changed something else meanwhile.
        values = self.session.playback.model.values()
        if moved := {name: value for name, value in values.items() if value != self._before_commands[name]}:
            self._model.update(**moved)


class Explorer(pn.viewable.Viewer):
    """The live view of a model, for a notebook or a Panel app.

    Setting one of the model's parameters moves its slider, and dragging a slider sets the parameter.

    Args:
        model: Any model, built in or not.
        seed: The seed of the weather. Drawn afresh by default.
        height: In pixels; 600 by default. In a narrow space the plots stack instead, and take what they need.
        theme: "light" by default, or "dark".

    Example:
        >>> from drylands_app import Explorer
        >>> model = drylands.Savanna(grazing=0.2)
        >>> Explorer(model, seed=1).model is model
        True
    """

    model: Model = param.ClassSelector(class_=Model, constant=True, instantiate=False)
    seed: int = param.Integer(constant=True)
    height: int = param.Integer(constant=True)
    theme: str = param.Selector(objects=list(_THEMES), constant=True)

    def __init__(
        self,
        model: Model,
        *,
        seed: int | None = None,
        height: int = 600,
        theme: Literal["light", "dark"] = "light",
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(f"Explorer needs a model, such as drylands.Savanna(), not {quoted(model)}.")
        if theme not in _THEMES:
            raise unknown_name("theme", theme, _THEMES)
        limits.check_model(model)
        seed = fresh_seed() if seed is None else read_seed(seed)
        super().__init__(model=model, seed=seed, height=check_count("height", height, 400, 4000), theme=theme)

    def __panel__(self) -> pn.viewable.Viewable:
        return ModelView(self.model, self.seed, self.height, self.theme).__panel__()
