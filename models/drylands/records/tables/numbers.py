"""Columns of numbers, with either decimal mark, thousands marks, flags and units."""

import re
from dataclasses import dataclass

import numpy as np

from drylands.core.description import Floats
from drylands.records.questions import AmbiguousFileError
from drylands.records.tables.cells import NUMBER, Cells, Mask, factorize, is_missing, is_trace

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
"""1,234 and 1.234 mean different numbers in different countries."""
_PLAIN = re.compile(r"-?(?:0\.\d+|\d{1,20}(?:\.\d\d?|\.\d{4,})?)(?:e-\d\d)?", re.ASCII)
"""Most cells, which mean the same everywhere."""


@dataclass
class Numbers:
    """`values` is NaN where a cell holds no number. `marks` says which numbers each mark follows."""

    values: Floats
    marks: dict[str, Mask]
    blank: Mask
    trace: Mask
    unreadable: Mask


def _decimal_mark(number: str) -> str:
    """The decimal mark that one number proves, if any."""
    if _EITHER.fullmatch(number):
        return ""
    last = max(".,", key=number.rfind)
    if last not in number:
        return ""
    return last if number.count(last) == 1 else ".,".replace(last, "")


def _settle(numbers: list[str], unclear: list[str], delimiter: str, notes: list[str]) -> str:
    proven = {_decimal_mark(cell) for cell in numbers} - {""}
    if len(proven) == 1:
        return proven.pop()
    example, marks = unclear[0], {cell[-4] for cell in unclear}
    if not proven and len(marks) == 1:
        mark = marks.pop()
        whole = [float(cell) for cell in numbers if cell.isdecimal() and float(cell) > 0]
        # 987 beside 1,034: the numbers only fit together if the mark divides thousands.
        if whole and np.median(whole) >= 100 and max(whole) < 1000 and max(map(len, unclear)) == 5:
            notes.append(f"{example} was read as {example.replace(mark, '')}.")
            return ".,".replace(mark, "")
        if mark == "." and delimiter != ";":
            return "."
    elif marks == {"."} and delimiter == ",":
        return "."
    mark = example[-4]
    readings = {mark: f"A little over {example[:-4]}", ".,".replace(mark, ""): example.replace(mark, "")}
    raise AmbiguousFileError(
        f"Which number is {example}? That depends on the decimal mark.", "decimal", readings
    )


def read_numbers(cells: Cells, decimal: str | None, delimiter: str, notes: list[str]) -> Numbers:
    """Read cells by one convention, and ask if they do not show which."""
    codes, distinct = factorize(cells)
    blank = ((distinct == "") | (distinct == "-"))[codes]
    numbers, marks = [""] * len(distinct), np.full(len(distinct), "", dtype=object)
    trace, unreadable = np.zeros(len(distinct), bool), np.zeros(len(distinct), bool)
    values = np.full(len(distinct), np.nan)
    for index, cell in enumerate(distinct):
        if _PLAIN.fullmatch(cell):
            values[index] = float(cell)
        elif len(cell) <= 48 and (found := NUMBER.fullmatch(cell)):
            numbers[index], marks[index] = found["number"], found["mark"]
        elif cell:
            trace[index] = is_trace(cell)
            unreadable[index] = not (trace[index] or is_missing(cell))
    if decimal is None and (unclear := [cell for cell in numbers if _EITHER.fullmatch(cell)]):
        decimal = _settle([*numbers, *distinct[np.isfinite(values)]], unclear, delimiter, notes)
    for index, number in enumerate(numbers):
        if number:
            values[index] = _value(number, decimal or ".")
    values[np.isinf(values)] = np.nan
    return Numbers(
        values[codes],
        {mark: (marks == mark)[codes] for mark in set(marks) - {""}},
        blank,
        trace[codes],
        unreadable[codes],
    )


def _value(number: str, decimal: str) -> float:
    thousands = ".,".replace(_decimal_mark(number) or decimal, "")
    return float(number.replace(thousands, "").replace(" ", "").replace("'", "").replace(",", "."))
