"""Controls. Each checks what the browser sends, and shows a callback's error beneath itself."""

import base64
import binascii
from collections.abc import Callable, Mapping
from typing import Any

from drylands.core.errors import InputError, unknown_name
from drylands.core.parameters import Parameter, Value
from drylands_app.kit.fields import describe_field, read_field
from drylands_app.kit.widget import Widget
from drylands_app.server import limits


class Button(Widget):
    kind = "button"

    def __init__(self, label: str, on_click: Callable[[], None], *, primary: bool = False) -> None:
        super().__init__(stretch=False, label=label, primary=primary)
        self._on_click = on_click

    def receive(self, message: Any) -> None:
        self._on_click()


class _Input(Widget):
    def __init__(self, value: Any, on_change: Callable[[Any], None] | None, **spec: Any) -> None:
        super().__init__(value=value, **spec)
        self._on_change = on_change

    @property
    def value(self) -> Any:
        """Setting this does not call `on_change`."""
        return self._spec["value"]

    @value.setter
    def value(self, value: Any) -> None:
        self._update(value=value)

    def _read(self, sent: Any) -> Any:
        raise NotImplementedError

    def receive(self, message: Any) -> None:
        self.value = self._read(message)
        if self._on_change:
            self._on_change(self.value)


class Field(_Input):
    """A slider, menu or switch for a parameter. A slider reports when it is let go."""

    kind = "field"

    def __init__(
        self, parameter: Parameter, value: Value | None = None, on_change: Callable[[Any], None] | None = None
    ) -> None:
        super().__init__(
            parameter.default if value is None else value, on_change, field=describe_field(parameter)
        )
        self._parameter = parameter

    def _read(self, sent: Any) -> Value:
        return read_field(self._parameter, sent)


class Select(_Input):
    """A menu. `options` maps each value to its words."""

    kind = "field"

    def __init__(
        self,
        label: str,
        options: Mapping[str, str],
        value: str | None = None,
        on_change: Callable[[str], None] | None = None,
    ) -> None:
        super().__init__("", on_change)
        self._label = label
        self.offer(options, value)

    def offer(self, options: Mapping[str, str], value: str | None = None) -> None:
        """Replace the options. The value becomes `value` if that is among them, or else the first."""
        self._options = dict(options)
        field = {"kind": "select", "label": self._label, "options": list(options.items())}
        self._update(field=field, value=value if value in options else next(iter(options), ""))

    def _read(self, sent: Any) -> str:
        if not isinstance(sent, str) or sent not in self._options:
            raise unknown_name("choice", sent, self._options)
        return sent


class Tabs(Select):
    """A row of buttons, of which one is chosen."""

    kind = "tabs"


class TextBox(_Input):
    """Typed or pasted text, reported when the box is left."""

    kind = "text"

    def __init__(
        self, label: str, on_change: Callable[[str], None] | None = None, *, rows: int = 1, hint: str = ""
    ) -> None:
        super().__init__("", on_change, label=label, rows=rows, hint=hint, limit=limits.MAX_TEXT_CHARACTERS)

    def _read(self, sent: Any) -> str:
        if not isinstance(sent, str) or len(sent) > limits.MAX_TEXT_CHARACTERS:
            raise InputError(f"Text may hold at most {limits.MAX_TEXT_CHARACTERS:,} characters.")
        return sent


class Upload(Widget):
    """A file, chosen or dropped. It comes in pieces, because one large message would close the socket."""

    kind = "upload"

    def __init__(self, label: str, on_file: Callable[[str, bytes], None], *, hint: str = "") -> None:
        super().__init__(label=label, hint=hint, limit=limits.MAX_UPLOAD_BYTES)
        self._on_file = on_file
        self._received = bytearray()

    def receive(self, message: Any) -> None:
        try:
            self._take(message)
        except (binascii.Error, KeyError, TypeError):
            raise InputError("The upload was garbled. Try it again.") from None
        finally:
            self._send(received=len(self._received))

    def _take(self, message: Any) -> None:
        received, self._received = self._received if message["offset"] else bytearray(), bytearray()
        if message["offset"] != len(received):
            raise InputError("The upload was interrupted. Try it again.")
        received += base64.b64decode(message["base64"], validate=True)
        if len(received) > limits.MAX_UPLOAD_BYTES:
            raise InputError(f"Files may be at most {limits.MAX_UPLOAD_BYTES // 10**6} MB.")
        if message["last"]:
            self._on_file(str(message["name"])[:120], bytes(received))
        else:
            self._received = received
