"""Taking a visitor's file or pasted rows, and asking whatever the reader needs to know."""

import dataclasses
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from drylands.core.errors import InputError
from drylands.records import AmbiguousFileError
from drylands_app.kit import (
    Block,
    Button,
    JobView,
    Select,
    Text,
    TextBox,
    Upload,
    card,
    row,
    stack,
    table,
    tag,
)

if TYPE_CHECKING:
    from drylands_app.pages.visit import Visit

_MOST_BUTTONS = 5
_MOST_OPTIONS = 2000


@dataclass(frozen=True)
class Attempt:
    """A file, and the arguments with which to read it."""

    name: str
    data: bytes = field(repr=False)
    answers: dict[str, Any] = field(default_factory=dict)

    def answering(self, **answers: Any) -> "Attempt":
        return dataclasses.replace(self, answers=self.answers | answers)

    def open(self) -> io.BytesIO:
        file = io.BytesIO(self.data)
        file.name = self.name
        return file


class Source:
    """`read` runs in the background. `on_read` hears of successes only, so a failure changes nothing."""

    def __init__(
        self,
        visit: "Visit",
        read: Callable[[Attempt], Any],
        on_read: Callable[[Any], None],
        *,
        label: str,
        example: str,
        on_failure: Callable[[], None] = lambda: None,
        remedy: Callable[[InputError, Attempt], tuple[str, Attempt] | None] = lambda *_: None,
    ) -> None:
        self._read, self._on_read, self._on_failure, self._remedy = read, on_read, on_failure, remedy
        self.accepted: Attempt | None = None
        self._choices: dict[str, Attempt] = {}
        self.upload = Upload(label, self._take, hint="or drop it here: CSV, text or Excel, up to 25 MB")
        self._rows = TextBox("Rows copied from a spreadsheet, with their headings", rows=5, hint=example)
        self._paste = stack(self._rows, row(Button("Read these rows", self._take_rows, primary=True)))
        self._paste.visible = False
        self.paste_button = Button("Paste rows", self._toggle_paste)
        self._job = JobView(visit, self._arrive)
        self._problem = Block(on_action=self._answer)
        self._question = Text(style="h2")
        self._buttons = Block(on_action=self._answer)
        self._menu = Select("Your answer", {}, on_change=self._answer)
        self._preview = Block()
        self._asking = card(self._question, self._buttons, self._menu, self._preview)
        self.view = stack(self._paste, self._job, self._problem, self._asking)
        self._clear()

    def reread(self, **answers: Any) -> None:
        if self.accepted is not None:
            self._try(self.accepted.answering(**answers))

    def forget(self) -> None:
        self._job.cancel()
        self._clear()
        self.accepted, self._paste.visible = None, False

    def _toggle_paste(self) -> None:
        self._paste.visible = not self._paste.visible

    def _take(self, name: str, data: bytes) -> None:
        self._try(Attempt(name, data))

    def _take_rows(self) -> None:
        if not self._rows.value.strip():
            raise InputError("Paste some rows into the box first.")
        self._take("Pasted rows", self._rows.value.encode(errors="replace"))

    def _answer(self, choice: str) -> None:
        if choice in self._choices:
            self._try(self._choices[choice])

    def _clear(self) -> None:
        self._choices = {}
        self._problem.visible = self._asking.visible = False

    def _try(self, attempt: Attempt) -> None:
        def work() -> tuple[Attempt, Any]:
            try:
                return attempt, self._read(attempt)
            except InputError as error:
                # The traceback would keep the whole parsed file in memory.
                return attempt, error.with_traceback(None)

        self._job.call(work)

    def _arrive(self, arrival: tuple[Attempt, Any]) -> None:
        attempt, outcome = arrival
        self._clear()
        if not isinstance(outcome, InputError):
            self.accepted, self._paste.visible = attempt, False
            self._on_read(outcome)
            return
        self._on_failure()
        if isinstance(outcome, AmbiguousFileError):
            self._ask(attempt, outcome)
            return
        offer = None
        if remedy := self._remedy(outcome, attempt):
            self._choices = {"remedy": remedy[1]}
            offer = tag("button", remedy[0], cls="link", action="remedy")
        self._problem.show(tag("p", f"{attempt.name}: {outcome} ", offer, cls="error", role="alert"))
        self._problem.visible = True

    def _ask(self, attempt: Attempt, asked: AmbiguousFileError) -> None:
        choices = dict(enumerate(asked.choices[:_MOST_OPTIONS]))
        self._choices = {str(at): attempt.answering(**{asked.argument: each}) for at, each in choices.items()}
        words = {str(at): asked.labels[each] for at, each in choices.items()}
        few = len(words) <= _MOST_BUTTONS
        self._question.text = asked.question
        wrapping = "white-space: normal; text-align: left"
        buttons = [tag("button", label, action=at, style=wrapping) for at, label in words.items() if few]
        self._buttons.show(tag("div", *buttons, cls="buttons"))
        self._menu.offer({"": "Choose…"} | words)
        self._buttons.visible, self._menu.visible, self._asking.visible = few, not few, True
        caption = f"Some rows of {attempt.name}"
        self._preview.show(tag("p", caption, cls="note"), table(caption, asked.preview[0], asked.preview[1:]))
