"""The series that a file holds: one for each place and each column of values."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.core.errors import InputError, quoted
from drylands.records.files.source import too_large
from drylands.records.questions import AmbiguousFileError, listed, matching
from drylands.records.tables.cells import Cells, Ints, Kind, each_cell, kind, sample
from drylands.records.tables.layouts import Layout, Spread
from drylands.records.tables.tables import Table
from drylands.records.tables.words import (
    is_bookkeeping,
    names_flag,
    names_place,
    names_variable,
    role,
    tokens,
)
from drylands.records.time.dates import Stamps
from drylands.records.time.row_times import YEAR_IN_TEXT, last_filled

_MAX_SERIES = 20_000
_COORDINATES = re.compile(
    r"[\s,;(]+(?:[\d.]* ?(?:deg\b|°)|lat(?:itude)?\b|elev(?:ation)?\b).*", re.IGNORECASE
)


@dataclass
class Candidate:
    """One series. `group` holds the labels that its rows share, and `column` is its heading."""

    layout: Layout
    rows: Ints
    group: tuple[str, ...]
    variable: str
    column: str
    columns: list[int]
    spread: Spread | None
    name: str = ""

    @property
    def table(self) -> Table:
        return self.layout.table

    @property
    def title(self) -> list[str]:
        return self.table.blocks[self.table.block[self.rows[0]]].title

    @property
    def place(self) -> str:
        """The station's name, as far as the file gives one."""
        if labels := [each for each in self.group if each != self.variable]:
            return ", ".join(labels)
        named = [self.table.cells[self.rows[0], column] for column in _columns(self.table, names_place)]
        return max(named, key=lambda cell: sum(map(str.isalpha, cell)), default="")

    def cells(self) -> Cells:
        cells = self.table.cells[self.rows[:, None], self.columns]
        cells[self.table.doubtful[self.rows]] = "?"
        return cells.ravel()

    def stamps(self) -> Stamps:
        stamps = self.layout.stamps[np.repeat(self.rows, len(self.columns))]
        if self.spread is not None:
            across = self.spread.stamps
            for part in ("year", "month", "day", "minute"):
                if getattr(across, part).any():
                    setattr(stamps, part, np.tile(getattr(across, part), len(self.rows)))
            stamps.split_years |= across.split_years
        return stamps

    def notes(self) -> list[str]:
        table, notes = self.table, list(self.layout.notes)
        undated = np.setdiff1d(
            np.flatnonzero(np.isin(table.block, table.block[self.rows])), self.layout.dated
        )
        undated = undated[(table.cells[undated[:, None], self.columns] != "").any(axis=1)]
        if len(undated):
            notes.append(
                f"Rows without a date that could be read were skipped, such as totals: {len(undated):,}, "
                f"the first on line {table.line_numbers[undated[0]]}."
            )
        if len(doubtful := self.rows[table.doubtful[self.rows]]):
            notes.append(
                f"Rows with too few or too many cells count as missing: {len(doubtful):,}, "
                f"the first on line {table.line_numbers[doubtful[0]]}."
            )
        return notes


def _columns(table: Table, test: Callable[[str], bool]) -> list[int]:
    return [column for column, name in enumerate(table.names) if test(name)][:20]


def holds_numbers(cells: Cells) -> bool:
    kinds = Counter(map(kind, sample(cells, 60)))
    if kinds[Kind.NUMBER] == 0 and kinds[Kind.MISSING]:
        kinds = Counter(map(kind, sample(pd.unique(cells), 60)))
    return kinds[Kind.NUMBER] > kinds[Kind.TEXT] + kinds[Kind.DATE] + kinds[Kind.MONTH]


def find_candidates(layouts: list[Layout], moments: list[Ints] | None = None) -> list[Candidate]:
    """Every series in the tables. `moments` stands in for their dates, where time is a plain number."""
    found: list[Candidate] = []
    for index, layout in enumerate(layouts):
        table = layout.table
        spread_out = {column for each in layout.spreads for column in each.columns}
        free = [each for each in range(len(table.names)) if each not in layout.time_columns | spread_out]
        keys = moments[index] if moments else layout.stamps.keys()
        grouping = _Grouping(layout, keys[layout.dated], free, alone=len(layouts) == 1)
        sets: list[tuple[str, list[int], Spread | None]] = [
            (each.name, each.columns, each)
            for each in layout.spreads
            if holds_numbers(table.cells[:, each.columns].ravel())
        ]
        if not (layout.spreads and layout.spreads[0].stamps.year.any()):
            sets += [
                (table.name(column), [column], None)
                for column in free
                if column not in grouping.columns and holds_numbers(table.cells[layout.dated, column])
            ]
        if len(found) + grouping.count * len(sets) > _MAX_SERIES:
            raise too_large(f"holds more than {_MAX_SERIES:,} series")
        for rows, labels, variable in grouping.groups() if sets else ():
            found += [Candidate(layout, rows, labels, variable, *each) for each in sets]
    if len({id(each.table.sheet) for each in layouts}) == 1:
        found.sort(key=lambda each: each.table.line_numbers[each.rows[0]])
    return found


class _Grouping:
    """Divides a table's rows by station, variable and title, and by whatever else makes dates repeat."""

    def __init__(self, layout: Layout, keys: Ints, free: list[int], alone: bool) -> None:
        self.table, self.rows = layout.table, layout.dated
        self.keys = pd.factorize(keys)[0]
        self.codes = np.zeros(len(keys), np.int64)
        self.labels: list[Cells] = []
        self.columns: list[int] = []
        self.variable: Cells | None = None
        self._by_title(alone)
        names = self.table.names
        places = [column for column in _columns(self.table, names_place) if column in free]
        one_station = any(
            tokens(names[column])[0] in ("station", "stn") and len(set(self._cells(column))) == 1
            for column in places
        )
        for column in places:
            is_label = is_bookkeeping(names[column]) or not holds_numbers(self._cells(column))
            if is_label and (self._repeats(self.codes) or not (one_station or self._is_serial(column))):
                self._add_column(column)
        for column in _columns(self.table, names_variable):
            if column in free and not holds_numbers(self._cells(column)):
                self._add_column(column)
                if self.variable is None and not names[column].lower().startswith("unit"):
                    self.variable = self._cells(column)
        for _ in range(3):
            if not self._by_content([column for column in free[:30] if column not in self.columns]):
                break

    @property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    def _cells(self, column: int) -> Cells:
        cells = self.table.cells[:, column]
        return cells[last_filled(cells)][self.rows]

    def _is_serial(self, column: int) -> bool:
        """Whether a column numbers the rows rather than naming places."""
        return len(set(self._cells(column))) > max(1, len(self.rows) / 2)

    def _with(self, labels: Cells) -> Ints:
        folded = pd.factorize(each_cell(labels, str.casefold, object))[0]
        return pd.factorize(self.codes * (folded.max() + 1) + folded)[0]

    def _repeats(self, codes: Ints) -> int:
        """How many rows share their group and their time with an earlier row, if that is many."""
        repeats = len(codes) - len(pd.unique(codes * (self.keys.max() + 1) + self.keys))
        return repeats if repeats > 0.1 * len(codes) else 0

    def _add_column(self, column: int) -> None:
        labels = self._cells(column)
        if self._is_serial(column) and self.keys.max() > 0:
            return
        self.columns.append(column)
        if len(set(each_cell(labels, str.casefold, object))) > 1:
            self.codes = self._with(labels)
            self.labels.append(labels)
            if self.variable is None and self.keys.max() == 0 and not names_place(self.table.names[column]):
                self.variable = labels

    def _by_content(self, columns: list[int]) -> bool:
        before = self._repeats(self.codes)
        if not before:
            return False
        scores = {}
        for column in columns:
            name, cells = self.table.names[column], self._cells(column)
            numeric = holds_numbers(cells)
            if not (names_flag(name) or role(name) or (numeric and name and not is_bookkeeping(name))):
                codes = self._with(cells)
                sizes = np.bincount(codes)
                if not numeric or sizes.min() > 0.1 * sizes.max() > 0.2:
                    scores[column] = (self._repeats(codes), numeric, len(sizes))
        best = min(scores, key=scores.__getitem__, default=None)
        if best is None or scores[best][0] > 0.9 * before:
            return False
        self._add_column(best)
        if self.variable is None and not self.table.names[best]:
            self.variable = self._cells(best)
        return True

    def _by_title(self, alone: bool) -> None:
        blocks, owner = self.table.blocks, self.table.block[self.rows]
        present = np.unique(owner)
        if len(present) == 1 and alone:
            return
        titles = {index: [_COORDINATES.sub("", line) for line in blocks[index].title] for index in present}
        shared = Counter(line for title in titles.values() for line in set(title))
        depth = max((len(titles[index]) for index in present[1:]), default=0) or None
        own = {}
        for index, title in titles.items():
            lines = title[-depth:] if depth and index == present[0] else title
            lines = [line for line in lines if shared[line] < len(present) or len(present) == 1]
            rarest = [line for line in lines if shared[line] == min(shared[each] for each in lines)]
            own[index] = " ".join([line for line in rarest if names_place(line)][:1] or rarest[:2])[:70]
        # A remark, a page number or a year does not start a new series, unless dates then repeat.
        joined, label = np.full(len(blocks), "", dtype=object), ""
        for index in present:
            text = re.sub(r"(?i)\bpage \d+( of \d+)?", "", YEAR_IN_TEXT.sub("", own[index]))
            is_new = blocks[index].has_heading or (label and names_place(text)) or index == present[0]
            if is_new and any(not role(word) and word != "s" for word in tokens(text)):
                label = own[index] if len(present) == 1 else text.strip(" ,:-")
            joined[index] = label
        labels = joined[owner]
        if self._repeats(self._with(labels)):
            for index in present:
                joined[index] = f"{own[index]}\0{index}"
            if self._repeats(self._with(joined[owner])) < 0.5 * self._repeats(self._with(labels)):
                self.codes = self._with(joined[owner])
                for place, index in enumerate(present, 1):
                    joined[index] = own[index] or f"Table {place}"
                self.labels.append(joined[owner])
                return
        self.codes = self._with(labels)
        if self.count > 1 or not alone:
            self.labels.append(labels)

    def groups(self) -> list[tuple[Ints, tuple[str, ...], str]]:
        order = np.argsort(self.codes, kind="stable")
        return [
            (
                self.rows[members],
                tuple(filter(None, (labels[members[0]][:80] for labels in self.labels))),
                "" if self.variable is None else self.variable[members[0]][:80],
            )
            for members in np.split(order, np.flatnonzero(np.diff(self.codes[order])) + 1)
        ]


def name_candidates(candidates: list[Candidate], likely: list[Candidate]) -> None:
    """Give each a name that is as short as tells the likely ones apart, and that no other has."""
    several_groups = len({each.group for each in likely or candidates}) > 1
    per_group = Counter((id(each.layout), each.group) for each in likely)
    favoured, seen = set(map(id, likely)), Counter[str]()
    for each in sorted(candidates, key=lambda each: id(each) not in favoured):
        group, alone = (
            ", ".join(each.group),
            id(each) in favoured and per_group[id(each.layout), each.group] == 1,
        )
        if alone and (several_groups or each.variable):
            name = (group if several_groups else each.variable) or each.column
        else:
            name = f"{group}: {each.column}" if group and (several_groups or each.variable) else each.column
        seen[name] += 1
        each.name = name if seen[name] == 1 else f"{name} ({seen[name]})"


def choose(
    candidates: list[Candidate], likely: list[Candidate], series: str | None, question: str
) -> Candidate:
    """The series asked for, or the only likely one."""
    name_candidates(candidates, likely)
    if series is not None:
        entries = [(each.name, each.column, each.variable, each.place, *each.group) for each in candidates]
        matches = [candidates[index] for index in matching(series, entries)]
        if not matches:
            names = listed([each.name for each in likely or candidates])
            raise InputError(f"The file has no series {quoted(series)}. Choose from: {names}.")
        favoured = set(map(id, likely))
        likely = [each for each in matches if id(each) in favoured] or matches
    if len(likely) != 1:
        offered = likely or candidates
        preview = offered[0].table.preview(offered[0].rows)
        raise AmbiguousFileError(question, "series", [each.name for each in offered], preview)
    return likely[0]
