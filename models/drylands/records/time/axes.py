"""The time of a series: dates, plain numbers or the order of its rows, and which way it runs."""

import re
from dataclasses import dataclass

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.questions import AmbiguousFileError, listed, matching
from drylands.records.tables.cells import holds_numbers, plain_numbers
from drylands.records.tables.layouts import Layout, find_layout
from drylands.records.tables.numbers import read_numbers
from drylands.records.tables.tables import Table
from drylands.records.tables.words import role, stated_direction, tokens
from drylands.records.time.dates import FIRST_YEAR, LAST_YEAR
from drylands.records.time.stamps import Stamps
from drylands.records.time.undated import date_by_title

DIRECTIONS = {
    "forward": "Forwards: a larger number is later",
    "backward": "Backwards: a larger number is earlier",
}
_MAY_RUN_BACK = re.compile(r"(?i)depth|profond|profund|tiefe|before")
_ABOUT_AGE = {"error", "err", "sd", "sigma", "uncertainty", "min", "max", "lower", "upper"}


@dataclass
class Axis:
    """Time as a plain number for each row."""

    label: str
    times: Floats
    is_row: bool = False

    @property
    def is_calendar(self) -> bool:
        """Whether the numbers are calendar years, so that a fraction is a time of year."""
        is_recent = np.nanmin(self.times) >= FIRST_YEAR and np.nanmax(self.times) <= LAST_YEAR
        return bool(
            stated_direction(self.label) == "forward" or (is_recent and role(self.label) in ("year", "date"))
        )

    def direction(self, text: list[str]) -> str:
        """The way that the heading or the text around the table states. If it may be either, ask."""
        if self.is_row:
            return "forward"
        words, times = set(tokens(self.label)), self.times[np.isfinite(self.times)]
        legend = {stated_direction(line) for line in text if words and words <= set(tokens(line))} - {None}
        stated = stated_direction(self.label) or (legend.pop() if len(legend) == 1 else None)
        if stated is None and "age" in words and words & {"kyr", "kyrs", "ky", "myr", "cal"}:
            stated = "backward"
        # Some write the past as negative years before present, which then count forwards.
        if stated == "forward" or (stated and np.median(times) > 0):
            return stated
        is_doubted = role(self.label) == "age" or _MAY_RUN_BACK.search(self.label) or "ky" in words
        is_falling = (np.diff(times) <= 0).all() and not self.is_calendar
        if not (is_doubted or is_falling or any(stated_direction(line) == "backward" for line in text)):
            return "forward"
        low, high = f"{times.min():g}", f"{times.max():g}"
        choices = {"forward": f"From {low} to {high}", "backward": f"From {high} to {low}, as ages do"}
        raise AmbiguousFileError(f"Which way does time run in {quoted(self.label)}?", "direction", choices)


def time_columns(table: Table) -> list[int]:
    """The columns of numbers that may be the time, the likeliest first."""

    def rank(column: int) -> int:
        name = table.names[column]
        if set(tokens(name)) & _ABOUT_AGE:
            return 5
        if role(name) == "age":
            return 0 if stated_direction(name) else 2
        if role(name) or tokens(name)[:1] in (["t"], ["step"]):
            return 1 if role(name) in ("year", "date") else 3
        return 4 if _MAY_RUN_BACK.search(name) and _is_monotonic(plain_numbers(table.cells[:, column])) else 5

    return sorted((column for column in _numeric(table) if rank(column) < 5), key=rank)


def _numeric(table: Table) -> list[int]:
    return [column for column in range(min(len(table.names), 40)) if holds_numbers(table.cells[:, column])]


def _is_monotonic(times: Floats) -> bool:
    steps = np.diff(times[np.isfinite(times)])
    return bool(len(steps) and ((steps > 0).all() or (steps < 0).all()))


def find_time(
    table: Table, told: str | None, day_first: bool | None, decimal: str | None, backward: bool
) -> tuple[Layout, Axis | None]:
    """A table's time, with no axis if it is dates. `told` names its column."""
    numeric, timed, notes = _numeric(table), time_columns(table), list[str]()
    if told is not None:
        found = matching(told, [(table.name(column),) for column in numeric])
        if len(found) != 1:
            raise InputError(f"time must name one of {listed([table.name(column) for column in numeric])}.")
        timed = [numeric[found[0]]]
    elif not (timed and stated_direction(table.names[timed[0]]) == "backward"):
        layout = date_by_title(table) or find_layout(table, day_first, may_be_plain=True)
        if layout and (layout.spreads or layout.stamps.month.any() or not layout.time_columns):
            return layout, None
        if layout:
            # Years are dates only if each was read as it stands: 1, 2, 3 count the years of a study.
            timed = [min(layout.time_columns)]
            years = plain_numbers(table.cells[:, timed[0]])
            if layout.stamps.split_years or (
                not backward
                and (years == layout.stamps.year)[np.isfinite(years)].all()
                and not _has_ages(table)
            ):
                return layout, None
    size = len(table.cells)
    for column in (timed or numeric[:1]) if len(numeric) > 1 else []:
        times = read_numbers(table.cells[:, column], decimal, table.sheet.delimiter, notes).values
        if np.isfinite(times).any() and (timed or _is_monotonic(times)):
            if not timed:
                notes.append(f"{quoted(table.name(column))} was taken as the time.")
            layout = Layout(
                table, Stamps.blank(size), np.flatnonzero(np.isfinite(times)), {column}, [], notes
            )
            return layout, Axis(table.name(column), times)
    notes.append("No dates were found, so the rows were taken in order, as evenly spaced.")
    layout = Layout(table, Stamps.blank(size), np.arange(size), set(), [], notes)
    return layout, Axis("Row", np.arange(1.0, size + 1), is_row=True)


def _has_ages(table: Table) -> bool:
    """Whether a table's title speaks of years before present, which its own years may then be."""
    return any(stated_direction(line) == "backward" for line in table.blocks[0].title)


def decimal_years(stamps: Stamps, first_month: int) -> Floats:
    """Years with fractions. Monthly values are a twelfth apart, whatever their day."""
    stamps.year = stamps.year + ((stamps.month > 0) & (stamps.month < first_month))
    if np.ptp(stamps.day) <= 3 and len(np.unique(stamps.months())) == len(np.unique(stamps.keys())):
        return np.where(stamps.exists(), 1970 + stamps.months() / 12, np.nan)
    january = Stamps(stamps.year, stamps.month * 0, stamps.day * 0, stamps.minute)
    start = january.days()
    january.year = stamps.year + 1
    fraction = (stamps.days() + stamps.minute / 1440 - start) / (january.days() - start)
    return np.where(stamps.exists(), stamps.year + fraction, np.nan)
