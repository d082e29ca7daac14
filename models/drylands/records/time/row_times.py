"""Finding the columns that say when each row was measured."""

import re

import numpy as np

from drylands.records.tables.cells import (
    Cells,
    Ints,
    each_cell,
    holds_numbers,
    plain_number,
    plain_numbers,
    sample,
    whole_number,
)
from drylands.records.tables.tables import Table
from drylands.records.tables.words import (
    Role,
    is_bookkeeping,
    month_number,
    names_date,
    names_other_quantity,
    names_rain,
    role,
    tokens,
)
from drylands.records.time.dates import SINCE, clock_minute, read_dates, read_years
from drylands.records.time.stamps import Stamps, from_day_of_year, from_part_of_year

YEAR_IN_TEXT = re.compile(r"(?<![\d.])(?:1[6-9]|20)\d\d(?![\d]|\.\d)")
_SEARCHED_COLUMNS = 40
_MODEL_CALENDAR = re.compile(r"(?i)no_?leap|all_leap|36[056].day")


class RowTimes:
    """The search for the columns that give each row's time: by heading first, and then by content."""

    def __init__(self, table: Table, taken: set[int], notes: list[str], may_be_plain: bool) -> None:
        self.table, self.notes, self.may_be_plain = table, notes, may_be_plain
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
        found = [column for wanted in roles for column, known in self.roles.items() if known == wanted]
        return [column for column in found if column not in self.used][:_SEARCHED_COLUMNS]

    def repeats(self) -> bool:
        keys = self.stamps.keys()[self.stamps.year > 0]
        return bool(np.count_nonzero(np.diff(np.sort(keys, kind="stable"))) + 1 < 0.5 * len(keys))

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
            if not (stamps := read_dates(cells, column in named, day_first, notes, self._epoch(column))):
                continue
            # A column of one date, such as the day of the export, dates nothing.
            if np.ptp(stamps.keys()[stamps.year > 0]) > 0 or len(cells) == 1:
                self.stamps = stamps
                self.used.add(column)
                self.notes += notes
                return True
        return False

    def _epoch(self, column: int) -> int | re.Match[str] | None:
        """From when a column's plain numbers count: as the file says, or else as a spreadsheet's do."""
        name = self.table.names[column]
        title = " ".join(self.table.blocks[0].title)
        is_count = self.roles[column] == "date" and not self.named("year")
        if origin := SINCE.search(f"{name} {title}" if is_count else name):
            # Days of a model's calendar would drift against the real ones.
            return None if _MODEL_CALENDAR.search(title) and origin[1].lower() != "month" else origin
        if not names_date(name):
            numbers = plain_numbers(np.array(sample(self.table.cells[:, column]), object))
            if self.may_be_plain or len(tokens(name)) > 1 or (numbers < 3000).any():
                return None
        return self.table.sheet.epoch

    def find_year(self) -> bool:
        named = sorted(self.named("year"), key=lambda column: len(tokens(self.table.names[column])))
        for column in [*named, *self.named("date"), *self.unnamed]:
            cells = self.table.cells[:, column]
            if stamps := read_years(cells, column in named, self.notes):
                self.stamps = stamps
                self.used.add(column)
                if self.named("month", "day") and not stamps.year.all():
                    self.stamps.year = self.stamps.year[last_filled(cells)]
                return True
        return False

    def year_from_titles(self) -> bool:
        """Tables of one year each, which name it in a title or in their first heading."""
        years = []
        for block in self.table.blocks:
            lines = [self.table.sheet.name, *block.title, block.names[0]]
            found = [set(YEAR_IN_TEXT.findall(line)) for line in lines]
            labelled = [named for line, named in zip(lines, found, strict=True) if role(line[:12]) == "year"]
            single = [named for named in [*found, *labelled] if len(named) == 1]
            years.append(int(single[-1].pop()) if single else 0)
        self.stamps.year = np.array(years, np.int64)[self.table.block]
        of_places = not holds_numbers(self.table.cells[:, 0])
        return any(years) and bool(
            self.named("day", "month", "date") or of_places or not self.table.names[0].isalpha()
        )

    def _counts(self, column: int, high: int, named: bool) -> Ints | None:
        """A column's numbers from 1 to `high`, and 0 elsewhere, if nearly all are such."""

        def read(cell: str) -> int:
            number = whole_number(cell)
            if number >= 0 or high != 12:
                return number
            first_word = cell.partition(" ")[0] if cell[-1:].isalpha() else cell
            return month_number(first_word) or whole_number(cell.rstrip("月"))

        cells = self.table.cells[:, column]
        picked = np.array([read(cell) for cell in sample(cells)], np.int64)
        inside = (picked >= 1) & (picked <= high)
        if not inside.any() or inside.mean() < (0.7 if named else 0.8):
            return None
        numbers = each_cell(cells, read, np.int64)
        numbers[(numbers < 1) | (numbers > high)] = 0
        counts = np.bincount(numbers, minlength=high + 1)[1:]
        evenly = counts[: high - high // 10].min() > 0.4 * counts.max() and np.mean(picked > high + 1) < 0.02
        # Days follow each other, which the day of each month's heaviest rain does not.
        orderly = high == 12 or np.mean(np.abs(np.diff(numbers)) <= 1) > 0.7
        return numbers if named or (evenly and orderly) else None

    def _find(self, name: Role, high: int, search: bool, also: Role | None = None) -> Ints | None:
        named = self.named(name, *([also] if also else []))
        for column in [*named, *(at for at in self.unnamed if search and at not in self.used)]:
            if (numbers := self._counts(column, high, column in named)) is not None:
                self.used.add(column)
                if name == "month" and self.named("day") and not numbers.all():
                    return numbers[last_filled(self.table.cells[:, column])]
                return numbers
        return None

    def find_month(self, expected: bool) -> None:
        search = (
            expected or self.repeats() or any(self.table.names[at].lower() == "mm" for at in self.unnamed)
        )
        if self._find_day_and_month():
            return
        if (months := self._find("month", 12, search, "date")) is not None:
            self.stamps.month = months
        elif self.stamps.year.any() and (dekads := self._find("dekad", 36, False)) is not None:
            self.stamps.month, self.stamps.day = from_part_of_year(dekads, 36)
        elif self.stamps.year.any() and (pentads := self._find("pentad", 73, False)) is not None:
            self.stamps.month, self.stamps.day = from_part_of_year(pentads, max(72, pentads.max()))
        elif self.repeats() and (days := self._find("day of year", 366, True, "day")) is not None:
            self.stamps.month, self.stamps.day = from_day_of_year(self.stamps.year, days)
            self.stamps.by_day_of_year = True
            if days.max() == 360 and len(set(self.stamps.year[days == 360])) > 1:
                self.stamps.month, self.stamps.day = from_part_of_year(days, 360)

    def _find_day_and_month(self) -> bool:
        """Dates without a year, such as 5 Jan."""
        for column in [*self.named("date", "day"), *self.unnamed[:1]]:
            cells = self.table.cells[:, column]
            picked = sample(cells, 40)
            if sum(_day_and_month(cell)[0] > 0 for cell in picked) > 0.8 * len(picked):
                pairs = each_cell(cells, _day_and_month, np.dtype((np.int64, 2)))
                self.stamps.day, self.stamps.month = pairs.T
                self.used.add(column)
                return True
        return False

    def find_day(self, expected: bool) -> None:
        months = np.sort(
            self.stamps.months()[(self.stamps.year > 0) & (self.stamps.month > 0)], kind="stable"
        )
        if len(months) >= 10 and np.diff(months).all() and len(months) > 0.8 * np.ptp(months):
            return  # With a row for each month, a day can only be that of its heaviest rain.
        search = self.repeats() or (expected and not self.stamps.year.any())
        if (days := self._find("day", 31, search, "date")) is not None:
            self.stamps.day = days
        elif (dekads := self._find("dekad", 36, False)) is not None:
            self.stamps.day = np.where(dekads > 0, (dekads - 1) % 3 * 10 + 1, 0)
        elif (pentads := self._find("pentad", 72, False)) is not None:
            self.stamps.day = np.where(pentads > 0, (pentads - 1) % 6 * 5 + 1, 0)
        elif self.stamps.month.any() and (days := self._find("day of year", 366, False, "day")) is not None:
            self.stamps.day = from_day_of_year(self.stamps.year, days)[1]

    def find_clock(self) -> None:
        if self.stamps.minute.any() or np.diff(np.sort(self.stamps.keys(), kind="stable")).all():
            return
        for column in [*self.named("hour", "date"), *self.unnamed]:
            cells = self.table.cells[:, column]
            picked = sample(cells)
            if sum(bool(re.match(r"\d\d?:\d\d", cell)) for cell in picked) > 0.8 * len(picked):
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
                    past = each_cell(self.table.cells[:, extra], whole_number, np.int64)
                    self.stamps.minute += past.clip(0, 59)
            else:
                continue
            self.used.add(column)
            return


def _day_and_month(cell: str) -> tuple[int, int]:
    words = sorted(tokens(cell[:20]), key=str.isalpha)
    if len(words) == 2 and 0 < whole_number(words[0]) <= 31 and month_number(words[1]):
        return int(words[0]), month_number(words[1])
    return 0, 0


def last_filled(cells: Cells) -> Ints:
    """For each cell, the nearest filled one at or above it, as merged cells mean."""
    return np.maximum.accumulate(np.where(cells.astype(bool), np.arange(len(cells)), 0))
