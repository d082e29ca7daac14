"""Where a table keeps its time: in columns of its own, across its headings, or both."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from drylands.records.cells import Cells, Ints, each_cell, plain_number, sample, whole_number
from drylands.records.dates import Stamps, clock_minute, from_day_of_year, read_dates, read_years
from drylands.records.tables import Table
from drylands.records.words import (
    MONTHS,
    Role,
    is_bookkeeping,
    month_number,
    names_other_quantity,
    names_rain,
    role,
    tokens,
)

YEAR_IN_TEXT = re.compile(r"(?<![\d.])(?:1[6-9]|20)\d\d(?![\d]|\.\d)")
_SEARCHED_COLUMNS = 40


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


def find_layout(table: Table, day_first: bool | None) -> Layout | None:
    """None if the table does not say to which year its values belong."""
    notes: list[str] = []
    spreads = _years_across(table, day_first, notes) or _months_across(table) or _days_across(table)
    rows = _RowTimes(table, {column for each in spreads for column in each.columns}, notes)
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
        has_month, has_day = (
            bool(spreads) and getattr(spreads[0].stamps, part).any() for part in ("month", "day")
        )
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
    first_month = int(across.month[0]) if has_month and across.month.any() and not has_year else 1
    if first_month > 1 and not (np.diff(across.month) % 12 == 1).all():
        first_month = 1
    return Layout(table, rows.stamps, np.flatnonzero(dated), rows.used, spreads, notes, first_month)


def _spread(table: Table, columns: list[int], part: str, numbers: list[int], name: str = "") -> Spread:
    stamps = Stamps.blank(len(columns))
    setattr(stamps, part, np.array(numbers, np.int64))
    return Spread(name or f"{table.name(columns[0])}..{table.name(columns[-1])}", columns, stamps)


def _years_across(table: Table, day_first: bool | None, notes: list[str]) -> list[Spread]:
    if any(role(name) in ("year", "date") for name in table.names[1:]):
        return []
    found = [re.fullmatch(r"[XY]?(\d{4}[-/\d]*|[\w ./-]+\d\d)(?: \[.*\])?", name) for name in table.names]
    columns = [column for column, each in enumerate(found) if each]
    if len(columns) < 2 or read_years(table.cells[:, 0], False, []):
        return []
    cells = np.array([each[1] for each in found if each], dtype=object)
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
    return (
        read_dates(table.cells[:, 0], False, True, []) is not None
        if role(table.names[0]) == "date"
        else False
    )


def _days_across(table: Table) -> list[Spread]:
    sets = _numbered(table, range(31, 32))
    return [_spread(table, columns, "day", list(range(1, 32))) for columns in sets.values()]


def _unnamed_spread(table: Table, rows: "_RowTimes", notes: list[str]) -> list[Spread]:
    """Without headings, twelve values after a year are its months, and 31 after a month its days."""
    columns = list(range(max(rows.used, default=-1) + 1, len(table.names)))
    while columns and not (table.cells[:, columns[-1]] != "").any():
        columns.pop()
    part, size = ("day", 31) if rows.stamps.month.any() else ("month", 12)
    if rows.stamps.day.any() or len(columns) not in (size, size + 1):
        return []
    notes.append(f"The columns have no names. The first {size} after the date were read as its {part}s.")
    return [_spread(table, columns[:size], part, list(range(1, size + 1)), f"{size} {part} columns")]


class _RowTimes:
    """The search for the columns that give each row's time: by heading first, and then by content."""

    def __init__(self, table: Table, taken: set[int], notes: list[str]) -> None:
        self.table, self.notes = table, notes
        self.stamps = Stamps.blank(len(table.cells))
        self.used: set[int] = set()
        free = [column for column in range(len(table.names)) if column not in taken]
        self.roles = {column: role(table.names[column]) for column in free}
        self.unnamed = [
            column
            for column in sorted({*free[:_SEARCHED_COLUMNS], *free[-3:]})
            if self.roles[column] is None
            and not any(
                test(table.names[column]) for test in (names_rain, names_other_quantity, is_bookkeeping)
            )
        ]

    def named(self, *roles: Role) -> list[int]:
        found = [column for each in roles for column, known in self.roles.items() if known == each]
        return [column for column in found if column not in self.used][:_SEARCHED_COLUMNS]

    def repeats(self) -> bool:
        keys = self.stamps.keys()[self.stamps.year > 0]
        return len(np.unique(keys)) < 0.5 * len(keys)

    def find_date(self, day_first: bool | None) -> bool:
        named = self.named("date", "day", "month", "year")
        has_year = bool(self.named("year"))
        if has_year and self.named("month") and self.named("day"):
            named = self.named("day")
        for column in [*named, *([] if has_year and self.named("month") else self.unnamed)]:
            cells = self.table.cells[:, column]
            if column in named and (years := read_years(cells, False, [])) and years.split_years:
                return False
            notes: list[str] = []
            if stamps := read_dates(cells, column in named, day_first, notes):
                # A column of one date, such as the day of the export, dates nothing.
                if (
                    np.ptp(stamps.keys()[stamps.year > 0]) > 0
                    or len(cells) == 1
                    or (column in named and not has_year)
                ):
                    self.stamps = stamps
                    self.used.add(column)
                    self.notes += notes
                    return True
        return False

    def find_year(self) -> bool:
        named = sorted(self.named("year"), key=lambda column: len(tokens(self.table.names[column])))
        for column in [*named, *self.named("date"), *self.unnamed]:
            cells = self.table.cells[:, column]
            if stamps := read_years(cells, column in named, self.notes):
                self.stamps = stamps
                self.used.add(column)
                if self.named("month", "day"):
                    self.stamps.year = self.stamps.year[last_filled(cells)]
                return True
        return False

    def year_from_titles(self) -> bool:
        """Tables of one year each, which name it in a title or in their first heading."""
        years = []
        for block in self.table.blocks:
            lines = [self.table.sheet.name, *block.title, block.names[0]]
            found = [set(YEAR_IN_TEXT.findall(line)) for line in lines]
            labelled = [each for line, each in zip(lines, found, strict=True) if role(line[:12]) == "year"]
            single = [each for each in [*found, *labelled] if len(each) == 1]
            years.append(int(single[-1].pop()) if single else 0)
        self.stamps.year = np.array(years, np.int64)[self.table.block]
        return any(years) and bool(self.named("day", "month", "date") or not self.table.names[0].isalpha())

    def _counts(self, column: int, high: int, named: bool) -> Ints | None:
        """A column's numbers from 1 to `high`, and 0 elsewhere, if nearly all are such."""

        def read(cell: str) -> int:
            number = whole_number(cell)
            return (
                number if number >= 0 or high != 12 else month_number(cell) or whole_number(cell.rstrip("月"))
            )

        cells = self.table.cells[:, column]
        picked = np.array([read(cell) for cell in sample(cells)], np.int64)
        inside = (picked >= 1) & (picked <= high)
        if not inside.any() or inside.mean() < (0.7 if named else 0.8):
            return None
        numbers = each_cell(cells, read, np.int64)
        numbers[(numbers < 1) | (numbers > high)] = 0
        counts = np.bincount(numbers, minlength=high + 1)[1:]
        evenly = counts[: high - high // 10].min() > 0.4 * counts.max() and np.mean(picked > high + 1) < 0.02
        return numbers if named or evenly else None

    def _find(self, name: Role, high: int, search: bool, also: Role | None = None) -> Ints | None:
        named = self.named(name, *([also] if also else []))
        for column in [*named, *(each for each in self.unnamed if search and each not in self.used)]:
            if (numbers := self._counts(column, high, column in named)) is not None:
                self.used.add(column)
                if name == "month" and self.named("day"):
                    return numbers[last_filled(self.table.cells[:, column])]
                return numbers
        return None

    def find_month(self, expected: bool) -> None:
        search = (
            expected or self.repeats() or any(self.table.names[each].lower() == "mm" for each in self.unnamed)
        )
        if (months := self._find("month", 12, search, "date")) is not None:
            self.stamps.month = months
        elif self.stamps.year.any() and (dekads := self._find("dekad", 36, False)) is not None:
            self.stamps.month, self.stamps.day = (dekads + 2) // 3, (dekads - 1) % 3 * 10 + 1
        elif self.repeats() and (days := self._find("day of year", 366, True, "day")) is not None:
            self.stamps.month, self.stamps.day = from_day_of_year(self.stamps.year, days)

    def find_day(self, expected: bool) -> None:
        search = self.repeats() or (expected and not self.stamps.year.any())
        if (days := self._find("day", 31, search, "date")) is not None:
            self.stamps.day = days
        elif (dekads := self._find("dekad", 36, False)) is not None:
            self.stamps.day = np.where(dekads > 0, (dekads - 1) % 3 * 10 + 1, 0)
        elif self.stamps.month.any() and (days := self._find("day of year", 366, False, "day")) is not None:
            self.stamps.day = from_day_of_year(self.stamps.year, days)[1]

    def find_clock(self) -> None:
        if self.stamps.minute.any() or not any(np.diff(np.sort(self.stamps.keys())) == 0):
            return
        for column in [*self.named("hour", "date"), *self.unnamed]:
            cells = self.table.cells[:, column]
            if np.mean([bool(re.match(r"\d\d?:\d\d", cell)) for cell in sample(cells)] or [0]) > 0.8:
                self.stamps.minute = each_cell(cells, clock_minute, np.int64)
            elif self.roles[column]:
                hours = np.nan_to_num(
                    each_cell(cells, lambda cell: plain_number(cell.removesuffix("UTC")), float)
                )
                minutes = hours * 60 if hours.max() <= 24 else hours // 100 * 60 + hours % 100
                if minutes.min() < 0 or not 0 < minutes.max() <= 1440:
                    continue
                self.stamps.minute = minutes.astype(np.int64)
                for extra in self.named("minute")[:1]:
                    self.stamps.minute += each_cell(self.table.cells[:, extra], whole_number, np.int64).clip(
                        0, 59
                    )
            else:
                continue
            self.used.add(column)
            return


def last_filled(cells: Cells) -> Ints:
    """For each cell, the nearest filled one at or above it, as merged cells mean."""
    return np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))
