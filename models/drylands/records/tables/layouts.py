"""Where a table keeps its time: in columns of its own, across its headings, or both."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from drylands.records.tables.cells import Ints, plain_number
from drylands.records.tables.tables import Table
from drylands.records.tables.words import MONTHS, is_bookkeeping, role, tokens
from drylands.records.time.dates import read_dates, read_years
from drylands.records.time.row_times import RowTimes
from drylands.records.time.stamps import Stamps, from_part_of_year

_DATED_HEADING = re.compile(r"[XY]?(\d{4}[-/\d]*|[\w ./-]+\d\d|\d{4}_?\d\d\w+)(?: \[.*\])?")
"""Such as Y2003, 2003 [YR2003], Jan 2003, or an image's band: 20030117_precipitation."""


@dataclass
class Spread:
    """Columns that hold one series between them, each for its own month, day or year."""

    name: str
    columns: list[int]
    stamps: Stamps


@dataclass
class Layout:
    """`stamps` holds what each row says of its time, and `dated` the rows in which that could be read."""

    table: Table
    stamps: Stamps
    dated: Ints
    time_columns: set[int]
    spreads: list[Spread]
    notes: list[str] = field(default_factory=list)
    first_month: int = 1

    def in_words(self) -> str:
        """Where the dates are."""
        sources = [f"“{self.table.name(column)}”" for column in sorted(self.time_columns)]
        if self.spreads:
            sources.append("the headings")
        if not (self.time_columns and self.stamps.year.any()) and not (
            self.spreads and self.spreads[0].stamps.year.any()
        ):
            sources.append("the title")
        return f"Dates from {', '.join(sources)}"


def find_layout(table: Table, day_first: bool | None, may_be_plain: bool = False) -> Layout | None:
    """None if the table does not say to which year its values belong.

    Where time `may_be_plain` numbers, only a column called a date can hold a spreadsheet's day counts.
    """
    notes: list[str] = []
    spreads = (
        _years_across(table, day_first, notes)
        or _parts_across(table)
        or _months_across(table)
        or _days_across(table)
    )
    rows = RowTimes(table, {column for spread in spreads for column in spread.columns}, notes, may_be_plain)
    across = spreads[0].stamps if spreads else Stamps.blank(1)
    has_year, has_month, has_day = across.year.any(), across.month.any(), across.day.any()
    if not has_year and not (
        rows.find_date(day_first) or rows.find_year() or (spreads and rows.year_from_titles())
    ):
        return None
    if not has_month and not rows.stamps.month.any():
        rows.find_month(expected=bool(has_day or has_year))
    if not spreads and not any(table.names):
        spreads = _unnamed_spread(table, rows, notes)
        if spreads:
            has_month, has_day = spreads[0].stamps.month.any(), spreads[0].stamps.day.any()
    if not has_day and not rows.stamps.day.any() and (has_month or rows.stamps.month.any()):
        rows.find_day(expected=bool(has_month and not has_year))
    if rows.stamps.day.any():
        rows.find_clock()
    if has_day and not (has_month or rows.stamps.month.any()):
        return None
    dated = np.ones(len(table.cells), bool) if has_year else rows.stamps.year > 0
    for part in (rows.stamps.month, rows.stamps.day):
        if np.count_nonzero(part):
            dated &= part > 0
    if not dated.any():
        return None
    if has_year:
        first_month = 1
    elif across.month.any():
        first_month = int(across.month[0]) if (np.diff(across.month) % 12 == 1).all() else 1
    else:
        first_month = _first_month_down(rows.stamps.year[dated], rows.stamps.month[dated])
    return Layout(table, rows.stamps, np.flatnonzero(dated), rows.used, spreads, notes, first_month)


def _first_month_down(years: Ints, months: Ints) -> int:
    """The month that starts the file's years. If January follows December within one, they are rain years."""
    is_new = years[1:] != years[:-1]
    wraps = (months[:-1] == 12) & (months[1:] == 1)
    within, between = int(np.sum(wraps & ~is_new)), int(np.sum(wraps & is_new))
    if not is_new.any() or within <= max(1, between):
        return 1
    return int(np.bincount(months[1:][is_new]).argmax())


def _spread(table: Table, columns: list[int], part: str, numbers: list[int], name: str = "") -> Spread:
    stamps = Stamps.blank(len(columns))
    setattr(stamps, part, np.array(numbers, np.int64))
    return Spread(name or f"{table.name(columns[0])}..{table.name(columns[-1])}", columns, stamps)


def _years_across(table: Table, day_first: bool | None, notes: list[str]) -> list[Spread]:
    if any(role(name) in ("year", "date") for name in table.names[1:]):
        return []
    found = [_DATED_HEADING.fullmatch(name) for name in table.names]
    columns = [column for column, match in enumerate(found) if match]
    if len(columns) < 2 or read_years(table.cells[:, 0], False, []):
        return []
    cells = np.array([match[1] for match in found if match], dtype=object)
    stamps = read_years(cells, False, notes) or read_dates(cells, False, day_first, notes)
    if stamps is None:
        return []
    columns = [column for column, year in zip(columns, stamps.year, strict=True) if year]
    return [Spread(f"{table.name(columns[0])}..{table.name(columns[-1])}", columns, stamps[stamps.year > 0])]


def _numbered(table: Table, sizes: range) -> dict[str, list[int]]:
    """Sets of columns numbered from 1, such as D1 to D31, by the words that they share."""
    sets: dict[str, dict[int, int]] = {}
    for column, name in enumerate(table.names):
        words = tokens(name.removesuffix(".0"))
        numbers = [word for word in words if word.isdecimal()]
        if len(numbers) == 1 and len(numbers[0]) <= 2:
            stem = " ".join(word for word in words if not word.isdecimal())
            sets.setdefault(stem, {})[int(numbers[0])] = column
    return {
        stem: [columns[number] for number in sorted(columns)]
        for stem, columns in sets.items()
        if len(columns) in sizes
        and sorted(columns) == list(range(1, len(columns) + 1))
        and not is_bookkeeping(stem)
    }


def _parts_across(table: Table) -> list[Spread]:
    """A year's ten-day or five-day totals, numbered through the year or through each month."""
    sets = [
        columns
        for stem, columns in _numbered(table, range(36, 74)).items()
        if len(columns) in (36, 72, 73) and re.fullmatch(r"|[dp]|de[ck]\w*|pent\w*", stem)
    ]
    by_month = {}
    for column, name in enumerate(table.names):
        words = [word for word in tokens(name) if not re.fullmatch(r"[dp]|de(?:k|cad)\w*|pent\w*", word)]
        if len(words) == 2 and words[0] in MONTHS and words[1] in tuple("123456"):
            by_month[MONTHS[words[0]], words[1]] = column
    if len(by_month) in (36, 72):
        sets = [[by_month[key] for key in sorted(by_month)]]
    spreads = []
    for columns in sets:
        months, days = from_part_of_year(np.arange(1, len(columns) + 1), len(columns))
        spreads.append(_spread(table, columns, "month", list(months)))
        spreads[-1].stamps.day = days
    return spreads


def _months_across(table: Table) -> list[Spread]:
    months, stems = [], []
    for name in table.names:
        words = tokens(name)
        named = [word for word in words if word in MONTHS]
        months.append(MONTHS[named[0]] if len(named) == 1 else 0)
        stems.append(" ".join(word for word in words if word not in MONTHS))
    initials = "".join(name.upper() if len(name) == 1 and name.isascii() else " " for name in table.names)
    if (start := initials.find("JFMAMJJASOND")) >= 0:
        return [_spread(table, list(range(start, start + 12)), "month", list(range(1, 13)))]
    # A misspelt month is known by its neighbours.
    for start in range(len(months) - 11):
        run = months[start : start + 12]
        shifts = Counter((month - place - 1) % 12 for place, month in enumerate(run) if month)
        if (
            len(shifts) == 1
            and 9 <= shifts.total() < 12
            and not any(map(role, table.names[start : start + 12]))
        ):
            shift = next(iter(shifts))
            if shift == 0 or (run[0] and run[-1]):
                stem = next(stems[start + place] for place, month in enumerate(run) if month)
                months[start : start + 12] = [(place + shift) % 12 + 1 for place in range(12)]
                stems[start : start + 12] = [stem] * 12
    sets: dict[tuple[str, int], list[int]] = {}
    seen: Counter[tuple[str, int]] = Counter()
    for column, (stem, month) in enumerate(zip(stems, months, strict=True)):
        if month:
            sets.setdefault((stem, seen[stem, month]), []).append(column)
            seen[stem, month] += 1
    spreads = [
        _spread(table, columns, "month", [months[column] for column in columns])
        for columns in sets.values()
        if len(columns) >= 3
    ]
    if spreads or any(
        role(name) in ("month", "date") and not re.search(r"\d", name) for name in table.names[1:]
    ):
        return spreads
    return [
        _spread(table, columns, "month", list(range(1, 13)))
        for columns in _numbered(table, range(12, 13)).values()
        if not _has_dates(table)
    ]


def _has_dates(table: Table) -> bool:
    return role(table.names[0]) == "date" and read_dates(table.cells[:, 0], False, True, []) is not None


def _days_across(table: Table) -> list[Spread]:
    sets = _numbered(table, range(31, 32))
    return [_spread(table, columns, "day", list(range(1, 32))) for columns in sets.values()]


def _unnamed_spread(table: Table, rows: RowTimes, notes: list[str]) -> list[Spread]:
    """Without headings, twelve values after a year are its months, and 31 after a month its days."""
    columns = list(range(max(rows.used, default=-1) + 1, len(table.names)))
    while columns and not (table.cells[:, columns[-1]] != "").any():
        columns.pop()
    part, size = ("day", 31) if rows.stamps.month.any() else ("month", 12)
    if rows.stamps.day.any() or len(columns) not in (size, size + 1):
        return []
    values = np.array([[plain_number(cell) for cell in row] for row in table.cells[:200][:, columns]])
    sums = np.abs(values[:, 0] - values[:, 1:].sum(axis=1)) < 0.02 * values[:, 0]
    if len(columns) > size and sums.mean() > 0.3:
        columns.pop(0)
    notes.append(f"The columns have no names. {size} of those after the date were read as its {part}s.")
    return [_spread(table, columns[:size], part, list(range(1, size + 1)), f"{size} {part} columns")]
