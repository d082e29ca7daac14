"""Finding the tables on a sheet: their titles, their headings and their rows of data."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from drylands.core.errors import InputError
from drylands.records.files.aligned import Alignment
from drylands.records.files.sheets import Row, Sheet
from drylands.records.files.source import MAX_CELLS, too_large
from drylands.records.tables.cells import Cells, Ints, Kind, Mask, Memo, kind, tidy, whole_number
from drylands.records.tables.words import is_time_word, month_number, role, tokens

_MAX_BLOCKS = 5_000
_MAX_TABLES = 200
_MAX_TEXT_LINES = 200


@dataclass
class Block:
    """An unbroken run of data rows, with the text above it."""

    title: list[str]
    names: Row
    has_heading: bool
    rows: list[Row]
    line_numbers: list[int]
    doubtful: list[int] = field(default_factory=list)


@dataclass
class Table:
    """All the blocks with the same headings. `block` says which of them each row came from."""

    sheet: Sheet
    names: Row
    blocks: list[Block]
    cells: Cells
    block: Ints
    line_numbers: Ints
    doubtful: Mask

    def name(self, column: int) -> str:
        return self.names[column] or f"Column {column + 1}"

    def preview(self, rows: Ints | None = None) -> list[Row]:
        shown = self.cells[:6] if rows is None else self.cells[rows[:6]]
        return [tuple(map(self.name, range(len(self.names))))[:16], *(tuple(row[:16]) for row in shown)]


@dataclass
class Contents:
    """A file's tables, and the text around them."""

    tables: list[Table]
    text: list[str]


def find_tables(sheets: list[Sheet]) -> Contents:
    alike: dict[tuple[object, ...], list[Block]] = {}
    homes: dict[tuple[object, ...], Sheet] = {}
    text, kinds = [], Memo(kind)
    for sheet in sheets:
        blocks, footer = _blocks(sheet, kinds)
        for block in blocks:
            text += block.title
            if len(sheets) > 1:
                block.title.insert(0, sheet.name)
            for part in _side_by_side(block):
                key = tuple(month_number(name) or name.casefold() for name in part.names)
                alike.setdefault(key, []).append(part)
                homes.setdefault(key, sheet)
        text += footer
    if len(alike) > _MAX_TABLES or sum(map(len, alike.values())) > _MAX_BLOCKS:
        raise too_large("has too many separate tables")
    if sum(len(each.rows) * len(each.names) for group in alike.values() for each in group) > MAX_CELLS:
        raise too_large(f"has more than {MAX_CELLS:,} cells")
    tables = [_join(homes[key], blocks) for key, blocks in alike.items()]
    return Contents(tables, list(dict.fromkeys(text))[: 5 * _MAX_TEXT_LINES])


def _join(sheet: Sheet, blocks: list[Block]) -> Table:
    names, sizes = blocks[0].names, [len(each.rows) for each in blocks]
    width, doubtful = len(names), np.zeros(sum(sizes), bool)
    rows = (row for each in blocks for row in each.rows)
    padded = (row if len(row) == width else (*row, *[""] * width)[:width] for row in rows)
    cells = np.fromiter(itertools.chain.from_iterable(padded), object, sum(sizes) * width)
    for start, each in zip(itertools.accumulate(sizes, initial=0), blocks, strict=False):
        doubtful[[start + row for row in each.doubtful]] = True
    numbers = np.concatenate([each.line_numbers for each in blocks])
    owner = np.repeat(np.arange(len(blocks)), sizes)
    return Table(sheet, names, blocks, cells.reshape(-1, width), owner, numbers, doubtful)


def _side_by_side(block: Block) -> list[Block]:
    """Cut apart tables that stand beside each other, each with its own column of years or dates."""
    first = next((name for name in block.names if name), "")
    starts = [column for column, name in enumerate(block.names) if name == first]
    if len(starts) < 2 or role(first) is None:
        return [block]
    if len(starts) * len(block.rows) > MAX_CELLS / 5:
        raise too_large("has too many separate tables")
    parts = []
    for start, end in zip(starts, [*starts[1:], len(block.names)], strict=True):
        while not block.names[end - 1]:
            end -= 1
        rows = [row[start:end] for row in block.rows]
        parts.append(
            Block(block.title, block.names[start:end], True, rows, block.line_numbers, block.doubtful)
        )
    return parts


def _counts_on(cells: Row, low: int, high: int, length: int) -> bool:
    """Whether the cells start with `length` whole numbers in a row, up or down."""
    numbers = [whole_number(cell) for cell in cells[:length]]
    steps = {after - before for before, after in itertools.pairwise(numbers)}
    return len(numbers) == length and steps in ({1}, {-1}) and low <= numbers[0] <= high


def _heads_columns(row: Row, kinds: Memo) -> bool:
    """Whether a row is surely a heading, even if it has numbers in it."""
    found = [kinds[cell] for cell in row]
    if found.count(Kind.MONTH) >= 4 or (found.count(Kind.DATE) >= 6 and Kind.NUMBER not in found):
        return True
    if Kind.NUMBER not in found:
        return Kind.DATE not in found and any(map(is_time_word, row))
    start = found.index(Kind.NUMBER)
    numbers = row[start:]
    if _counts_on(numbers, 1600, 2200, 4) or (start > 0 and _counts_on(numbers, 1, 1, 12)):
        return Kind.MONTH not in found[:start] and Kind.DATE not in found[:start]
    return start > 0 and is_time_word(next(filter(None, row))) and Kind.DATE not in found[:start]


def _is_data(row: Row, above: Row | None, kinds: Memo) -> bool:
    """`above` is the last row that was not blank, if that was data."""
    if above and len(row) == len(above) < 12 and row[0][:4].isdecimal() and above[0][:4].isdecimal():
        return True
    first = kinds[row[0]]
    if first in (Kind.NUMBER, Kind.DATE):
        if len(row) < 4 or (above and len(row) < 12):
            return True
        might_head = kinds[row[2]] in (Kind.MONTH, Kind.DATE) or len(row[1]) == len(row[2]) == 4
        return not (might_head and _heads_columns(row, kinds))
    if above and first == Kind.TEXT and row[0] == above[0] and len(row) == len(above):
        return True
    if (first == Kind.TEXT and row[0][0] in "#%") or row[0].endswith(":") or _heads_columns(row, kinds):
        return False
    found = [kinds[cell] for cell in row if cell]
    values = found.count(Kind.NUMBER) + 2 * found.count(Kind.DATE)
    if found[0] == Kind.TEXT and values < 2:
        return bool(values and above and len(row) == len(above) > 2 and kinds[above[0]] == Kind.TEXT)
    return values > 0


def _starts_with_text(sheet: Sheet, index: int, kinds: Memo) -> bool:
    return kinds[next(filter(None, sheet.rows[index]))] == Kind.TEXT


def _runs(sheet: Sheet, kinds: Memo) -> list[tuple[list[int], list[int]]]:
    """The sheet's rows as alternating runs of text and of data. The last run of data may be empty."""
    runs: list[tuple[list[int], list[int]]] = [([], [])]
    above = None
    for index, row in enumerate(sheet.rows):
        if not any(row):
            continue
        if _is_data(row, above, kinds):
            runs[-1][1].append(index)
            above = row
        elif any(each.isalnum() for cell in row for each in cell):
            if runs[-1][1]:
                runs.append(([], []))
            runs[-1][0].append(index)
            above = None
            if len(runs) > _MAX_BLOCKS or len(runs[-1][0]) > 50 * _MAX_TEXT_LINES:
                raise InputError(
                    "The file is mostly text, or broken by text too often to be read as a table."
                )
    for text, data in runs:
        # A sentence with numbers in it, just above rows that start with a number.
        while (
            len(data) > 2
            and not text[1:]
            and _starts_with_text(sheet, data[0], kinds)
            and not any(_starts_with_text(sheet, index, kinds) for index in (data[len(data) // 2], data[-1]))
            and len(sheet.rows[data[0]]) != len(sheet.rows[data[-1]])
        ):
            text.append(data.pop(0))
    # A few lines such as "Latitude 12.5 Longitude 3.1" belong to the title of what follows.
    merged = runs[:1]
    for text, data in runs[1:]:
        before, few = merged[-1]
        if (
            len(few) <= min(8, len(data))
            and all(_starts_with_text(sheet, index, kinds) for index in few)
            and not any(_heads_columns(sheet.rows[index], kinds) for index in before[-2:])
            and (len(few) <= 2 or any(_heads_columns(sheet.rows[index], kinds) for index in text[-4:]))
            and (
                few[0] == 0
                or not before
                or any(_heads_columns(sheet.rows[index], kinds) for index in text[-4:])
            )
        ):
            merged[-1] = ([*before, *few, *text][-_MAX_TEXT_LINES:], data)
        else:
            merged.append((text, data))
    return merged


def _blocks(sheet: Sheet, kinds: Memo) -> tuple[list[Block], list[str]]:
    def as_text(indices: list[int]) -> list[str]:
        return [tidy(" ".join(sheet.rows[index])) for index in indices[-_MAX_TEXT_LINES:]]

    blocks: list[Block] = []
    for text, data in _runs(sheet, kinds):
        if not data:
            return blocks, as_text(text)
        rows, doubtful = [sheet.rows[index] for index in data], []
        above = {index: sheet.rows[index] for index in text[-5:]}
        sure = [index for index, row in above.items() if _heads_columns(row, kinds)]
        if sheet.lines:
            lines = [sheet.lines[index] for index in data]
            alignment = Alignment(lines, sheet.lines[sure[-1]] if sure else "", kinds)
            rows, certain = map(list, zip(*map(alignment.row, lines, rows), strict=True))
            doubtful = [row for row, each in enumerate(certain) if not each]
            above = {
                index: alignment.heading(sheet.lines[index])
                for index, row in above.items()
                if (sure and index >= sure[0])
                or (index in text[-2:] and len(row) <= alignment.width + 3 and row[0][:1] != "#")
            }
        width = Counter(len(row) for row in rows[:500]).most_common(1)[0][0]
        heading = _heading_row(above, sure, width, inherits=bool(blocks) and len(blocks[-1].names) == width)
        if heading is None:
            inherited = blocks and len(blocks[-1].names) >= width and any(blocks[-1].names)
            names = blocks[-1].names if inherited else ("",) * max(map(len, rows))
        else:
            names = _names(above, heading, rows)
            # Below the heading, a line that fits no columns is a title too.
            text = [
                each
                for each in text
                if each < heading or (each > heading and not any(above.get(each, ())[1:]))
            ]
        if sheet.delimiter == ",":
            _check_commas(len(names) if any(names) else width, rows, data, kinds)
        numbers = [index + 1 for index in data]
        blocks.append(Block(as_text(text), names, heading is not None, rows, numbers, doubtful))
    return blocks, []


def _heading_row(above: dict[int, Row], sure: list[int], width: int, inherits: bool) -> int | None:
    def filled(index: int) -> int:
        return sum(map(bool, above[index]))

    def is_label(row: Row) -> bool:
        return row[0].endswith(":") or (len(row) == 2 and is_time_word(row[0]) and row[1].isdecimal())

    fitting = [
        index
        for index, row in above.items()
        if row and not is_label(row) and (any(row[1:]) or width == 1) and 2 * len(row) > width
    ]
    if named := [index for index in fitting if index in sure] or [
        index for index in fitting if any(map(role, above[index])) and len(above[index]) >= width
    ]:
        return max(named, key=lambda index: (sum(map(is_time_word, above[index])), filled(index), index))
    if inherits or not fitting:
        return None
    best = max(fitting, key=lambda index: (filled(index), index))
    only_units = all(re.fullmatch(r"[(\[].*|mm|in|cm|", cell) for cell in above[best])
    return fitting[fitting.index(best) - 1] if only_units and best != fitting[0] else best


def _names(above: dict[int, Row], heading: int, rows: list[Row]) -> Row:
    """The headings, with the units below them, and the group above where a heading needs it."""
    names = [above[heading][0].lstrip("#% "), *above[heading][1:]]
    firsts = [row[0] for row in rows[:4]]
    if firsts[:3] == ["1", "2", "3"] and len(rows[0]) == len(names) + 1:
        return ("row", *names)  # R leaves its row numbers without a heading, and pandas with an empty one.
    if firsts == ["0", "1", "2", "3"] and not names[0] and len(names) > 2:
        names[0] = "row"
    groups = above.get(heading - 1, ())
    if any(groups[1:]) and not groups[0].endswith(":") and len(groups) >= len(names) - 1:
        repeats = Counter(names)
        group = ""
        for column, name in enumerate(names[: len(groups)]):
            group = groups[column] or group
            vague = len(name) < 3 or name[0] in "([" or tokens(name) in (["total"], ["sum"], ["mean"])
            if (
                (repeats[name] > 1 or vague)
                and (name or groups[column])
                and not (role(name) or name.isdecimal())
            ):
                names[column] = f"{group} {name}".strip()
    for index, row in above.items():
        if index > heading and (any(row[1:]) or len(names) == 1):
            for column, below in enumerate(row[: len(names)]):
                if below and below != names[column]:
                    names[column] = f"{names[column]} ({below.strip('()[]')})" if names[column] else below
    return tuple(name[:120] for name in names)


def _check_commas(width: int, rows: list[Row], indices: list[int], kinds: Memo) -> None:
    """A comma inside a number, unquoted, would cut the number short and shift all that follows."""
    for row, index in zip(rows, indices, strict=True):
        if len(row) > width and any(kinds[cell] == Kind.NUMBER for cell in row[width:]):
            if len(rows) <= 2:
                return
            raise InputError(
                f"Line {index + 1} has {len(row)} cells where the table has {width} columns. If its numbers "
                "have commas in them, save the file with semicolons or tabs between the columns."
            )
