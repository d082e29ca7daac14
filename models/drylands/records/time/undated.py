"""Bare lists of numbers, whose years stand only in a title."""

import re

import numpy as np

from drylands.records.tables.cells import Kind, kind
from drylands.records.tables.layouts import Layout
from drylands.records.tables.tables import Table
from drylands.records.time.dates import read_years
from drylands.records.time.stamps import Stamps

_RANGE = re.compile(r"\b(1[6-9]\d\d|20\d\d) ?(?:[-–]|to) ?(1[6-9]\d\d|20\d\d)\b")


def date_by_title(table: Table) -> Layout | None:
    """The values in reading order, if there is exactly one for each year or month that the title spans."""
    title = " ".join([*table.blocks[0].title, *table.names])
    spans = {(int(first), int(last)) for first, last in _RANGE.findall(title)}
    if len(spans) != 1 or len(table.blocks) > 1 or table.cells.size > 10_000:
        return None
    ((first, last),) = spans
    rows = table.sheet.rows
    # Aligned text is read word by word, since its last line may be short.
    is_plain = table.sheet.lines and table.line_numbers[-1] <= len(rows)
    lines = [rows[line - 1] for line in table.line_numbers] if is_plain else table.cells
    cells = [cell for row in lines for cell in row if cell]
    years = last - first + 1
    if len(cells) not in (years, 12 * years) or any(
        kind(cell) not in (Kind.NUMBER, Kind.MISSING) for cell in cells
    ):
        return None
    if any(read_years(column, False, []) for column in table.cells.T):
        return None
    count, per_year = len(cells), len(cells) // years
    stamps = Stamps.blank(count)
    stamps.year = first + np.arange(count) // per_year
    if per_year == 12:
        stamps.month = np.arange(count) % 12 + 1
    zeros = np.zeros(count, np.int64)
    name = table.names[0] if len(table.names) == 1 else ""
    column = np.array(cells, dtype=object)[:, None]
    listed = Table(table.sheet, (name or "All values",), table.blocks, column, zeros, zeros, zeros > 0)
    note = (
        f"The file has no dates. Its {count:,} values match the years {first} to {last} in its title, "
        "and were read in order, row by row."
    )
    return Layout(listed, stamps, np.arange(count), set(), [], [note])
