"""Dividing a table's rows by station, variable and title, and by whatever else makes dates repeat."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.records.tables.cells import Cells, Ints, Kind, Mask, factorize, holds_numbers, kind, sample
from drylands.records.tables.layouts import Layout
from drylands.records.tables.tables import Table
from drylands.records.tables.words import (
    is_bookkeeping,
    names_flag,
    names_place,
    names_source,
    names_variable,
    role,
    tokens,
)
from drylands.records.time.row_times import YEAR_IN_TEXT

_COORDINATES = re.compile(
    r"[\s,;(]+(?:[\d.]* ?(?:deg\b|°)|lat(?:itude)?\b|elev(?:ation)?\b).*", re.IGNORECASE
)


def columns_named(table: Table, test: Callable[[str], bool]) -> list[int]:
    return [column for column, name in enumerate(table.names) if test(name)][:20]


@dataclass
class _Labels:
    """Each row's label, as a position in `names`. Labels that differ only in case are one."""

    codes: Ints
    names: Cells

    @classmethod
    def of(cls, codes: Ints, names: Cells) -> "_Labels":
        used = np.flatnonzero(np.bincount(codes, minlength=len(names)))
        merged = np.zeros(len(names), np.int64)
        merged[used] = pd.factorize(np.array([name.casefold() for name in names[used]], object))[0]
        return cls(merged[codes], names[used[np.unique(merged[used], return_index=True)[1]]])

    def at(self, row: int) -> str:
        return self.names[self.codes[row]][:80]


class Grouping:
    """`columns` label the rows, and `labels` holds those that part them. `keys` are the rows' times.

    Rain is one record wherever no date repeats. Other measurements are kept apart `by_source` as well,
    since two sensors or plots need not share a level.
    """

    def __init__(self, layout: Layout, keys: Ints, free: list[int], alone: bool, by_source: bool) -> None:
        self.table, self.rows, self.layout = layout.table, layout.dated, layout
        self.keys = keys - keys.min()
        self.codes = np.zeros(len(keys), np.int64)
        self.labels: dict[int, _Labels] = {}  # By column, and the titles' by -1.
        self.columns: list[int] = []
        self.variable: _Labels | None = None
        self._free, self._known = free, dict[int, _Labels]()
        self._by_title(alone)
        self._by_place(by_source)
        names = self.table.names
        for column in columns_named(self.table, names_variable):
            if column in free and not self._is_numeric(column):
                self._add_column(column)
                if self.variable is None and not names[column].lower().startswith("unit"):
                    self.variable = self._cells(column)
        for column in free[:30] if by_source else ():
            if column not in self.columns and self._names_sources(column):
                self._add_column(column)
        for _ in range(3):
            if not self._by_content([column for column in free[:30] if column not in self.columns]):
                break

    @property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    def _is_numeric(self, column: int) -> bool:
        return holds_numbers(self.table.cells[:, column])

    def _cells(self, column: int) -> _Labels:
        if column not in self._known:
            codes, names = factorize(self.table.cells[:, column])
            filled = (names != "")[codes]
            if not filled.all() and self._is_merged(column, filled):
                starts = filled.copy()
                for left in (other for other in self.columns if other < column):
                    # A new group on the left ends the merged cell.
                    outer = self.table.cells[:, left]
                    starts[1:] |= (outer[1:] != outer[:-1]) & (outer[1:] != "")
                codes = codes[np.maximum.accumulate(np.where(starts, np.arange(len(codes)), 0))]
            self._known[column] = _Labels.of(codes[self.rows], names)
        return self._known[column]

    def _is_merged(self, column: int, filled: Mask) -> bool:
        """Whether an empty cell means "as above". Where each row is a series, its last label never does."""
        if self.keys.max() == 0 and all(self._is_numeric(other) for other in self._free if other > column):
            return False
        return bool(filled[: self.rows[0] + 1].any())

    def _is_serial(self, column: int) -> bool:
        """Whether a column numbers the rows rather than naming places."""
        return len(self._cells(column).names) > max(1, len(self.rows) / 2)

    def _with(self, labels: _Labels) -> Ints:
        return pd.factorize(self.codes * len(labels.names) + labels.codes)[0]

    def _repeats(self, codes: Ints, least: float = 0.1) -> int:
        """How many rows share their group and their time with an earlier row, if over the share `least`."""
        moments = np.sort(codes * (self.keys.max() + 1) + self.keys, kind="stable")
        repeats = int(np.count_nonzero(moments[1:] == moments[:-1]))
        return repeats if repeats > least * len(codes) else 0

    def _takes_turns(self, column: int) -> bool:
        """Whether a column's labels come and go through one record, as a list of its sources does."""
        codes = self._with(self._cells(column))
        if codes.max() < self.count or self._repeats(self.codes, 0):
            return False
        return np.count_nonzero(np.diff(codes[np.lexsort((self.keys, self.codes))])) > 3 * (codes.max() + 1)

    def _by_place(self, by_source: bool) -> None:
        names = self.table.names
        places = [column for column in columns_named(self.table, names_place) if column in self._free]
        places = [
            column for column in places if is_bookkeeping(names[column]) or not self._is_numeric(column)
        ]
        one_station = not by_source and any(
            tokens(names[column])[0] in ("station", "stn") and len(self._cells(column).names) == 1
            for column in places
        )
        for column in places:
            if not self._repeats(self.codes):
                if self._is_serial(column) or (one_station and len(self._cells(column).names) > 1):
                    continue
                if not by_source and self._takes_turns(column):
                    self.layout.notes.append(
                        f"No date repeats, so {names[column]!r} was not taken for the place."
                    )
                    continue
            self._add_column(column)

    def _names_sources(self, column: int) -> bool:
        """Whether a column names sensors or plots, by its heading or by repeating a few names."""
        name = self.table.names[column]
        if names_flag(name) or role(name):
            return False
        if names_source(name) and (is_bookkeeping(name) or not self._is_numeric(column)):
            return True
        picked = set(sample(self.table.cells[:, column], 60))
        if not 1 < len(picked) <= 12 or any(
            kind(cell) != Kind.TEXT or "cloud" in cell.lower() for cell in picked
        ):
            return False
        return (
            "" not in self.table.cells[self.rows, column]
            and np.bincount(self._cells(column).codes).min() >= 5
        )

    def _add_column(self, column: int) -> None:
        labels = self._cells(column)
        if self._is_serial(column) and self.keys.max() > 0:
            return
        self.columns.append(column)
        if len(labels.names) > 1:
            self.codes = self._with(labels)
            self.labels[column] = labels
            if self.variable is None and self.keys.max() == 0 and not names_place(self.table.names[column]):
                self.variable = labels

    def _by_content(self, columns: list[int]) -> bool:
        before = self._repeats(self.codes)
        if not before:
            return False
        scores = {}
        for column in columns:
            name, numeric = self.table.names[column], self._is_numeric(column)
            if names_flag(name) or role(name):
                continue
            codes = self._with(self._cells(column))
            sizes, repeats = np.bincount(codes), self._repeats(codes)
            if numeric and name and not is_bookkeeping(name):
                # Under any heading, numbers that give groups of one size without repeats are labels.
                fits = not repeats and sizes.min() > max(4, 0.7 * sizes.max())
            else:
                fits = not numeric or sizes.min() > 0.1 * sizes.max() > 0.2
            if fits:
                scores[column] = (repeats, numeric, len(sizes))
            del self._known[column]
        best = min(scores, key=scores.__getitem__, default=None)
        if best is None or scores[best][0] > 0.9 * before:
            return False
        self._add_column(best)
        if self.variable is None and not self.table.names[best]:
            self.variable = self._cells(best)
        return True

    def _by_title(self, alone: bool) -> None:
        blocks, owner = self.table.blocks, self.table.block[self.rows]
        present = np.flatnonzero(np.bincount(owner))
        if len(present) == 1 and alone:
            return
        titles = {index: [_COORDINATES.sub("", line) for line in blocks[index].title] for index in present}
        shared = Counter(line for title in titles.values() for line in set(title))
        depth = max((len(titles[index]) for index in present[1:]), default=0) or None
        own = {}
        for index, title in titles.items():
            lines = title[-depth:] if depth and index == present[0] else title
            lines = [line for line in lines if shared[line] < len(present) or len(present) == 1]
            rarest = [line for line in lines if shared[line] == min(shared[other] for other in lines)]
            own[index] = " ".join([line for line in rarest if names_place(line)][:1] or rarest[:2])[:70]
        # A remark, a page number or a year does not start a new series, unless dates then repeat.
        joined, label = np.full(len(blocks), "", dtype=object), ""
        for index in present:
            text = re.sub(r"(?i)\bpage \d+( of \d+)?", "", YEAR_IN_TEXT.sub("", own[index]))
            is_new = blocks[index].has_heading or (label and names_place(text)) or index == present[0]
            if is_new and any(not role(word) and word != "s" for word in tokens(text)):
                label = own[index] if len(present) == 1 else text.strip(" ,:-")
            joined[index] = label
        labels = _Labels.of(owner, joined)
        if self._repeats(self._with(labels)):
            for index in present:
                joined[index] = f"{own[index]}\0{index}"
            if self._repeats(self._with(_Labels.of(owner, joined))) < 0.5 * self._repeats(self._with(labels)):
                self.codes = self._with(_Labels.of(owner, joined))
                for place, index in enumerate(present, 1):
                    joined[index] = own[index] or f"Table {place}"
                self.labels[-1] = _Labels.of(owner, joined)
                return
        self.codes = self._with(labels)
        if self.count > 1 or not alone:
            self.labels[-1] = labels

    def groups(self) -> list[tuple[Ints, tuple[str, ...], str]]:
        """Each group's rows, its labels, and the one among them that names its variable."""
        order = np.argsort(self.codes, kind="stable")
        return [
            (
                self.rows[members],
                tuple(filter(None, (self.labels[column].at(members[0]) for column in sorted(self.labels)))),
                "" if self.variable is None else self.variable.at(members[0]),
            )
            for members in np.split(order, np.flatnonzero(np.diff(self.codes[order])) + 1)
        ]
