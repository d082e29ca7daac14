"""All that the app needs of Panel and Bokeh beyond their documented members.

`assets/scripts/bokeh.js` does the same in the browser. `test_internals.py` has a test for each.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.state import set_curdoc


class QuietComponent(JSComponent):
    """Takes messages without feeding Panel's busy indicator, which would cost a sixth of a frame's work."""

    def _process_bokeh_event(self, doc: Document, event: Any) -> None:
        with set_curdoc(doc):
            self._process_event(event)


def server_loop(document: Document | None) -> Any:
    """The event loop of the server that holds `document`. None in a notebook, or once the tab is gone."""
    try:
        return document.session_context.server_context.application_context.io_loop  # type: ignore[union-attr]
    except AttributeError:
        return None


def call_in_session(loop: Any, document: Document, action: Callable[[], None]) -> None:
    """From any thread: do `action` on the loop, with the document locked, and then send what it changed."""

    # A coroutine, because newer Bokeh would give a plain function to another thread.
    async def locked() -> None:
        # Held changes are left to Bokeh, which awaits each write. Panel would start a message's writes
        # all at once, and abandon the first with a traceback if the tab closed before the second.
        with set_curdoc(document), _held(document):
            action()

    def schedule() -> None:
        # A closed tab's document is taken apart, and then there is nobody to tell.
        with contextlib.suppress(AttributeError, RuntimeError):
            document.add_next_tick_callback(locked)

    # By way of the loop, since adding a callback changes Bokeh's one global current document.
    getattr(loop, "asyncio_loop", loop).call_soon_threadsafe(schedule)


@contextlib.contextmanager
def _held(document: Document) -> Iterator[None]:
    if document.callbacks.hold_value:
        yield
        return
    document.hold("collect")
    try:
        yield
    finally:
        document.unhold()


def send_at_once(document: Document | None) -> None:
    """Bokeh sends a message in three writes, between which Nagle's algorithm would wait 40 ms."""
    # Should this way to the socket close, answers are only slower.
    with contextlib.suppress(AttributeError, AssertionError):
        for connection in document.session_context.session._subscribed_connections:  # type: ignore[union-attr]
            connection._socket.set_nodelay(True)
