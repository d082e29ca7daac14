"""The series that a file holds: one for each place and each column of values."""

from dataclasses import dataclass, field

import numpy as np

from drylands.records.files.source import too_large
from drylands.records.tables.cells import Cells, Ints, holds_numbers
from drylands.records.tables.grouping import Grouping, columns_named
from drylands.records.tables.layouts import Layout, Spread
from drylands.records.tables.tables import Table
from drylands.records.tables.words import names_place
from drylands.records.time.stamps import Stamps

_MAX_SERIES = 20_000


@dataclass
class Candidate:
    """One series. `group` holds the labels that its rows share, and `column` is its heading.

    `label_columns` says what the labels' columns name. A mean of other series counts its `parts`.
    """

    layout: Layout
    rows: Ints
    group: tuple[str, ...]
    variable: str
    column: str
    columns: list[int]
    spread: Spread | None
    label_columns: dict[int, str] = field(default_factory=dict)
    parts: int = 0
    name: str = ""

    @property
    def table(self) -> Table:
        return self.layout.table

    @property
    def title(self) -> list[str]:
        return self.table.blocks[self.table.block[self.rows[0]]].title

    @property
    def where(self) -> tuple[str, ...]:
        return tuple(label for label in self.group if label != self.variable)

    @property
    def what(self) -> str:
        return f"{self.variable}: {self.column}" if self.variable else self.column

    @property
    def place(self) -> str:
        """The station's name, as far as the file gives one."""
        if self.where:
            return ", ".join(self.where)
        named = [
            self.table.cells[self.rows[0], column]
            for column, what in self.label_columns.items()
            if what == "place"
        ]
        return max(named, key=lambda cell: sum(map(str.isalpha, cell)), default="")

    def cells(self) -> Cells:
        cells = self.table.cells[self.rows[:, None], self.columns]
        cells[self.table.doubtful[self.rows]] = "?"
        return cells.ravel()

    def stamps(self) -> Stamps:
        is_whole = len(self.rows) == len(self.table.cells) and len(self.columns) == 1
        rows = np.ones(len(self.rows), bool) if is_whole else np.repeat(self.rows, len(self.columns))
        stamps = self.layout.stamps[rows]
        if self.spread is not None:
            across = self.spread.stamps
            for part in ("year", "month", "day", "minute"):
                if getattr(across, part).any():
                    setattr(stamps, part, np.tile(getattr(across, part), len(self.rows)))
            stamps.split_years |= across.split_years
        return stamps

    def notes(self) -> list[str]:
        table, notes = self.table, list(self.layout.notes)
        is_undated = np.isin(table.block, np.flatnonzero(np.bincount(table.block[self.rows])))
        is_undated[self.layout.dated] = False
        undated = np.flatnonzero(is_undated)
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


def find_candidates(layouts: list[Layout], moments: list[Ints] | None = None) -> list[Candidate]:
    """Every series in the tables. For any measurement but rain, `moments` holds the time of each row."""
    found: list[Candidate] = []
    for index, layout in enumerate(layouts):
        table = layout.table
        spread_out = {column for spread in layout.spreads for column in spread.columns}
        free = [at for at in range(len(table.names)) if at not in layout.time_columns | spread_out]
        keys = moments[index] if moments else layout.stamps.keys()
        grouping = Grouping(layout, keys[layout.dated], free, len(layouts) == 1, by_source=bool(moments))
        dated = layout.dated if len(layout.dated) < 0.9 * len(table.cells) else slice(None)
        sets: list[tuple[str, list[int], Spread | None]] = [
            (spread.name, spread.columns, spread)
            for spread in layout.spreads
            if holds_numbers(table.cells[:, spread.columns].ravel("K"))
        ]
        if not (layout.spreads and layout.spreads[0].stamps.year.any()):
            sets += [
                (table.name(column), [column], None)
                for column in free
                if column not in grouping.columns and holds_numbers(table.cells[dated, column])
            ]
        if len(found) + grouping.count * len(sets) > _MAX_SERIES:
            raise too_large(f"holds more than {_MAX_SERIES:,} series")
        places = [
            column
            for column in columns_named(table, names_place)
            if column in grouping.columns or not holds_numbers(table.cells[:, column])
        ]
        marks = {column: "series" for column in grouping.labels if column >= 0}
        marks |= dict.fromkeys(places, "place")
        for rows, labels, variable in grouping.groups() if sets else ():
            found += [Candidate(layout, rows, labels, variable, *values, marks) for values in sets]
    if len({id(layout.table.sheet) for layout in layouts}) == 1:
        found.sort(key=lambda series: series.table.line_numbers[series.rows[0]])
    return found
