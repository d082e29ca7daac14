"""A menu that can be searched when it is long."""

from collections.abc import Callable, Mapping

import panel as pn

from drylands.core.wording import counted
from drylands_app.kit.block import Block, Tag, tag
from drylands_app.kit.controls import Select, TextBox
from drylands_app.kit.layout import stack

_SHORT_LIST = 15
_MOST_OPTIONS = 1000
_MOST_BUTTONS = 8


class SearchableSelect(pn.viewable.Viewer):
    """A `Select`. A long one also has a box whose words narrow it, with the first matches as buttons."""

    def __init__(self, label: str, on_change: Callable[[str], None]) -> None:
        super().__init__()
        self._options: dict[str, str] = {}
        self._on_change = on_change
        self._menu = Select(label, {}, on_change=on_change)
        self._search = TextBox("Search the list", self._narrow, hint="Type a part of a name, then Enter")
        self._matches = Block(on_action=self._pick)
        self.view = stack(self._menu, self._search, self._matches)

    def __panel__(self) -> pn.Column:
        return self.view

    def offer(self, options: Mapping[str, str], value: str) -> None:
        """Replace the options, and clear the search."""
        self._options, self._search.value = dict(options), ""
        self._search.visible = len(options) > _SHORT_LIST
        self._narrow("", value)

    def _narrow(self, typed: str, value: str | None = None) -> None:
        value = self._menu.value if value is None else value
        words = typed.casefold().split()
        found = [
            key
            for key, text in self._options.items()
            if key and all(word in text.casefold() for word in words)
        ]
        shown = {value, *found[:_MOST_OPTIONS]}
        self._menu.offer({key: text for key, text in self._options.items() if key in shown}, value)
        buttons = [choice_button(self._options[key], key) for key in found[:_MOST_BUTTONS] if words]
        count = f"{len(found):,} of {counted(len(self._options) - ('' in self._options), 'choice')}"
        summary = (
            f"Found {count}."
            if words
            else f"The list shows the first {_MOST_OPTIONS:,}. Search for the rest."
        )
        self._matches.show(tag("p", summary, cls="note", role="status"), tag("div", *buttons, cls="buttons"))
        self._matches.visible = bool(words) or len(found) > _MOST_OPTIONS

    def _pick(self, key: str) -> None:
        if key in self._options:
            self._on_change(key)


def choice_button(words: str, action: str) -> Tag:
    """A button whose words may be long."""
    return tag(
        "button", words, action=action, style="white-space: normal; text-align: left; overflow-wrap: anywhere"
    )
