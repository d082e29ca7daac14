"""Errors meant for a person to read, and the argument checks that raise them."""

import difflib
import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """An argument or a file that cannot be used. The message says why.

    Example:
        >>> try:
        ...     drylands.Savanna(grazing=2)
        ... except drylands.InputError as error:
        ...     print(error)
        Grazing (grazing) must be a number from 0 to 1 per year, not 2.
    """


def quoted(value: object) -> str:
    """A value as it appears in a message, cut short if long."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, which it lists."""
    names = list(known)
    close = difflib.get_close_matches(str(name)[:60], names, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    return InputError(f"Unknown {kind} {quoted(name)}.{hint} Choose from: {', '.join(names)}.")


def is_number(value: object) -> bool:
    """Whether `value` is a finite real number. True and False are not."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def check_number(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float, if it lies from `low` to `high`."""
    if not (is_number(value) and low <= value <= high):  # type: ignore[operator]
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {quoted(value)}.")
    return float(value)  # type: ignore[arg-type]


def check_count(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int, if it is whole and lies from `low` to `high`."""
    if not (is_number(value) and low <= value <= high and value % 1 == 0):  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {quoted(value)}.")
    return int(value)  # type: ignore[call-overload]
