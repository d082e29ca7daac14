"""Text and tables. Content travels as a tree and is never parsed as markup, so text stays text."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from drylands_app.kit.widget import Widget

Tag = dict[str, Any]


def tag(name: str, *children: "Tag | str | None", cls: str = "", action: str = "", **attributes: str) -> Tag:
    """An HTML element. A `button` with an `action` reports it to its block's `on_action`."""
    attributes = {key.replace("_", "-"): value for key, value in attributes.items()}
    attributes |= {key: value for key, value in (("class", cls), ("data-action", action)) if value}
    return {"tag": name, "attributes": attributes, "children": [child for child in children if child]}


def table(caption: str, columns: Sequence[str], rows: Iterable[Sequence[Tag | str]]) -> Tag:
    """A table that scrolls sideways on a phone. `caption` names it for screen readers."""
    head = tag("thead", tag("tr", *(tag("th", column, scope="col") for column in columns)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in cells)) for cells in rows))
    return tag("div", tag("table", head, body), cls="table", tabindex="0", role="group", aria_label=caption)


class Block(Widget):
    """Any content made with `tag` and `table`."""

    kind = "block"

    def __init__(self, *content: Tag | None, on_action: Callable[[str], None] | None = None) -> None:
        super().__init__()
        self._on_action = on_action
        self.show(*content)

    def show(self, *content: Tag | None) -> None:
        self._update(content=[each for each in content if each])

    def receive(self, message: Any) -> None:
        if self._on_action:
            self._on_action(str(message))


class Text(Block):
    """One heading or paragraph, hidden while empty.

    `style` is h2 or h3, or a class: answer, note, warning or error.
    """

    def __init__(self, text: str = "", style: str = "") -> None:
        super().__init__()
        self._style = style
        self.text = text

    @property
    def text(self) -> str:
        return self._text

    @text.setter
    def text(self, text: str) -> None:
        self._text, self.visible = text, bool(text)
        heading = self._style in ("h2", "h3")
        self.show(tag(self._style, text) if heading else tag("p", text, cls=self._style))
