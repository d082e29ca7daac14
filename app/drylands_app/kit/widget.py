"""The one Panel component behind every piece of the kit, and behind the live view's channel."""

import json
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param

from drylands_app.server.downloads import download_message
from drylands_app.server.faults import explain
from drylands_app.server.internals import QuietComponent, call_in_session, server_loop


def to_json(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


class Mount(QuietComponent):
    """Hands its element to assets/scripts/widgets.js, which draws `spec` with plain HTML controls."""

    spec = param.String("{}")
    _esm = "export function render(context) { return globalThis.drylandsMount(context) }"

    def _handle_msg(self, data: Any) -> None:
        self._receiver(data)


class Widget(pn.viewable.Viewer):
    """A piece of a page. The server's copy of its state is the truth; the browser only sends requests."""

    kind: ClassVar[str]
    mount_class: ClassVar[type[Mount]] = Mount

    def __init__(self, *, stretch: bool = True, **spec: Any) -> None:
        super().__init__()
        self._spec = {"kind": self.kind, **spec}
        self._document = pn.state.curdoc
        self._loop = server_loop(self._document)
        sizing = "stretch_width" if stretch else None
        self._mount = self.mount_class(
            spec=to_json(self._spec), margin=0, sizing_mode=sizing, styles={"min-width": "0"}
        )
        self._mount._receiver = self._dispatch

    def __panel__(self) -> Mount:
        return self._mount

    @property
    def visible(self) -> bool:
        return self._mount.visible

    @visible.setter
    def visible(self, shown: bool) -> None:
        self._mount.visible = shown

    def show_error(self, message: str) -> None:
        """Show a message under the widget until it is next used."""
        self._update(error=message)

    def download(self, name: str, content: bytes) -> None:
        """Have the visitor's browser save a file."""
        self._send(download=download_message(name, content))

    def _update(self, **changes: Any) -> None:
        self._spec |= changes
        self._mount.spec = to_json(self._spec)

    def _send(self, **message: Any) -> None:
        self._mount._send_msg(to_json(message))

    def _soon(self, action: Callable[[], None]) -> None:
        """From any thread: do `action` on the server's event loop, showing any error here."""
        if self._loop is None:
            self._guard(action)
        else:
            call_in_session(self._loop, self._document, lambda: self._guard(action))

    def _guard(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self.show_error(explain(error))

    def _dispatch(self, data: Any) -> None:
        if pn.state.curdoc is not self._document:
            # It was made before the session that shows it, as with `pn.serve(thing)`.
            self._document, self._loop = pn.state.curdoc, server_loop(pn.state.curdoc)

        def take() -> None:
            if self._spec.get("error"):
                self._update(error="")
            self.receive(json.loads(data))

        self._soon(take)

    def receive(self, message: Any) -> None:
        """Act on what the browser sent, which may be anything."""
