"""The live view's line to the browser: one request at a time, each answered off the event loop."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from drylands_app.kit.widget import Widget, to_json
from drylands_app.live.frames import Frame
from drylands_app.live.session import SLOW_COMMANDS, LiveSession
from drylands_app.server.faults import explain
from drylands_app.server.internals import send_at_once
from drylands_app.server.visitors import VISITORS
from drylands_app.server.warm_up import warm_up_in_background

# More threads would only fight over the interpreter.
_QUICK = ThreadPoolExecutor(2, "live")
_SLOW = ThreadPoolExecutor(2, "errand")

Errand = Callable[[LiveSession], None]


class Channel(Widget):
    kind = "channel"

    def __init__(self, secret: str, on_answer: Callable[[], None], on_goodbye: Callable[[], None]) -> None:
        super().__init__(stretch=False, secret=secret)
        self.session: LiveSession | None = None
        self._on_answer, self._on_goodbye = on_answer, on_goodbye
        self._busy = False
        self._errands: list[Errand] = []

    def ask(self, errand: Errand) -> None:
        """Have the session do something with its next request, and prompt the browser to send one."""
        self._errands = [*self._errands[-4:], errand]
        self._send(nudge=True)

    def receive(self, message: Any) -> None:
        if not isinstance(message, dict):
            return
        if "goodbye" in message:
            self._on_goodbye()
            return
        # Our own page waits for its answer, so a second request now is dropped rather than queued.
        if self._busy:
            return
        sent = message.get("commands")
        commands = [each for each in sent if isinstance(each, dict)] if isinstance(sent, list) else []
        if self.session is None:
            send_at_once(self._document)
            if resumed := VISITORS.resume(str(message.get("resume"))):
                self.session = resumed
                self._errands.append(LiveSession.resend)
        errands, self._errands, self._busy = self._errands, [], True
        slow = any(each.get("do") in SLOW_COMMANDS for each in commands)
        timed = not slow and self.session is not None
        asked, interval = time.monotonic(), VISITORS.interval

        def answer() -> str:
            if self.session is None:
                self.session = LiveSession(str(message.get("link", "")))
            with self.session.lock:
                for errand in errands:
                    errand(self.session)
                frame: Frame = self.session.answer(commands, message.get("playing") is True, interval)
            return to_json(frame | {"interval": interval})

        def deliver(future: Future[str]) -> None:
            self._busy = False
            if error := future.exception():
                self._send(notices=[explain(error)], playing=False, interval=interval)
                return
            self._mount._send_msg(future.result())
            if timed:
                VISITORS.note_delay(time.monotonic() - asked)
            self._on_answer()
            warm_up_in_background()

        future = (_SLOW if slow else _QUICK).submit(answer)
        future.add_done_callback(lambda done: self._soon(lambda: deliver(done)))
