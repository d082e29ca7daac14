"""Finding the tables on a sheet: their titles, their headings and their rows of data."""

import dataclasses
import functools
import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from drylands.core.errors import InputError
from drylands.records.files.aligned import Alignment
from drylands.records.files.folds import Fold
from drylands.records.files.sheets import Row, Sheet
from drylands.records.files.source import check_cells, too_large
from drylands.records.tables.cells import Cells, Ints, Kind, Mask, Memo, each_cell, kind, tidy
from drylands.records.tables.runs import MAX_BLOCKS, MAX_TEXT_LINES, find_runs, heads_columns
from drylands.records.tables.words import is_time_word, month_number, role, tokens

_MAX_TABLES = 200


@dataclass
class Block:
    """An unbroken run of data rows, with the text above it."""

    title: list[str]
    names: Row
    has_heading: bool
    cells: Cells
    line_numbers: Ints
    doubtful: Mask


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
    if len(alike) > _MAX_TABLES or sum(map(len, alike.values())) > MAX_BLOCKS:
        raise too_large("has too many separate tables")
    check_cells(sum(part.cells.size for group in alike.values() for part in group))
    for sheet in sheets:
        sheet.folds.clear()  # The tables have their cells now.
    tables = [_join(homes[key], blocks) for key, blocks in alike.items()]
    return Contents(tables, list(dict.fromkeys(text))[: 5 * MAX_TEXT_LINES])


def _join(sheet: Sheet, blocks: list[Block]) -> Table:
    cells = blocks[0].cells if len(blocks) == 1 else np.concatenate([block.cells for block in blocks])
    owner = np.repeat(np.arange(len(blocks)), [len(block.cells) for block in blocks])
    numbers = np.concatenate([block.line_numbers for block in blocks])
    doubtful = np.concatenate([block.doubtful for block in blocks])
    return Table(sheet, blocks[0].names, blocks, cells, owner, numbers, doubtful)


def _side_by_side(block: Block) -> list[Block]:
    """Cut apart tables that stand beside each other, each with its own column of years or dates."""
    first = next((name for name in block.names if name), "")
    starts = [column for column, name in enumerate(block.names) if name == first]
    if len(starts) < 2 or role(first) is None:
        return [block]
    parts = []
    for start, end in zip(starts, [*starts[1:], len(block.names)], strict=True):
        while not block.names[end - 1]:
            end -= 1
        names, cells = block.names[start:end], block.cells[:, start:end]
        parts.append(dataclasses.replace(block, names=names, has_heading=True, cells=cells))
    return parts


def _blocks(sheet: Sheet, kinds: Memo) -> tuple[list[Block], list[str]]:
    def as_text(indices: list[int]) -> list[str]:
        return [tidy(" ".join(sheet.rows[index])) for index in indices[-MAX_TEXT_LINES:]]

    blocks: list[Block] = []
    numbers, size = sheet.line_numbers(), 0
    for text, data in find_runs(sheet, kinds):
        if not data:
            return blocks, as_text(text)
        rows, certain, alignment = [sheet.rows[index] for index in data], [True] * len(data), None
        above = {index: sheet.rows[index] for index in text[-5:]}
        sure = [index for index, row in above.items() if heads_columns(row, kinds)]
        if sheet.lines:
            lines = [sheet.lines[index] for index in data]
            alignment = Alignment(lines, sheet.lines[sure[-1]] if sure else "", kinds)
            rows, certain = map(list, zip(*map(alignment.row, lines, rows), strict=True))
            above = {
                index: alignment.heading(sheet.lines[index])
                for index, row in above.items()
                if (sure and index >= sure[0])
                or (index in text[-2:] and len(row) <= alignment.width + 3 and row[0][:1] != "#")
                if not (sure and index < sure[0] and "  " not in sheet.lines[index])  # A title, in prose.
            }
        width = Counter(len(row) for row in rows[:500]).most_common(1)[0][0]
        heading = _heading_row(above, sure, width, inherits=bool(blocks) and len(blocks[-1].names) == width)
        if heading is None:
            inherited = blocks and len(blocks[-1].names) >= width and any(blocks[-1].names)
            names = blocks[-1].names if inherited else sheet.headings or ("",) * max(map(len, rows))
        else:
            names = _names(above, heading, rows)
            # Below the heading, a line that fits no columns is a title too.
            text = [at for at in text if at < heading or (at > heading and not any(above.get(at, ())[1:]))]
        if sheet.delimiter == ",":
            _check_commas(len(names) if any(names) else width, rows, numbers[data], kinds)
        size += len(rows) * len(names)
        check_cells(size)
        cells, doubtful = _grid(rows, len(names)), ~np.array(certain)
        block = Block(as_text(text), names, heading is not None, cells, numbers[data], doubtful)
        blocks.append(_unfolded(block, sheet, data, alignment))
    return blocks, []


def _grid(rows: list[Row], width: int) -> Cells:
    padded = (row if len(row) == width else (*row, *[""] * width)[:width] for row in rows)
    return np.fromiter(itertools.chain.from_iterable(padded), object, len(rows) * width).reshape(-1, width)


def _unfolded(block: Block, sheet: Sheet, indices: list[int], alignment: Alignment | None) -> Block:
    """The block with the folds that follow its rows, which are the sheet's at `indices`, put back."""
    width, pieces, start = len(block.names), [], 0
    for end in [at + 1 for at, index in enumerate(indices) if index in sheet.folds]:
        fold = sheet.folds[indices[end - 1]]
        cells, doubtful = fold.cells[:, :width], np.zeros(len(fold.cells), bool)
        if alignment and (block.doubtful[end - 1] or fold.cells.shape[1] != alignment.width):
            cells, doubtful = _realigned(fold, block.cells[max(0, end - 50) : end], alignment)
        if cells.shape[1] < width:
            check_cells(len(cells) * width)
            cells = np.hstack([cells, np.full((len(cells), width - cells.shape[1]), "", object)])
        pieces.append((block.cells[start:end], block.line_numbers[start:end], block.doubtful[start:end]))
        pieces.append((cells, block.line_numbers[end - 1] + 1 + np.arange(len(cells)), doubtful))
        start = end
    if pieces:
        pieces.append((block.cells[start:], block.line_numbers[start:], block.doubtful[start:]))
        grids, numbers, doubts = zip(*pieces, strict=True)
        block.line_numbers, block.doubtful = np.concatenate(numbers), np.concatenate(doubts)
        block.cells = np.empty((len(block.doubtful), width), object, order="F")
        np.concatenate(grids, out=block.cells)
    return block


def _realigned(fold: Fold, above: Cells, alignment: Alignment) -> tuple[Cells, Mask]:
    """The cells of a fold whose words are not its columns, and which of its rows are in doubt."""
    words = each_cell(above.ravel(), lambda cell: len(cell.split()), int).reshape(above.shape)
    if words.all() and (words == words[0]).all() and words[0].sum() == fold.cells.shape[1]:
        # A date with its hour, or a name, that is the same number of words all the way down.
        groups = np.split(fold.cells.T, np.cumsum(words[0])[:-1])
        columns = [functools.reduce(lambda left, right: left + " " + right, group) for group in groups]
        return np.column_stack(columns), np.zeros(len(fold.cells), bool)
    lines = fold.text.decode().expandtabs().split("\n")[:-1]
    rows, certain = zip(*map(alignment.row, lines, map(tuple, fold.cells)), strict=True)
    return _grid(list(rows), above.shape[1]), ~np.array(certain)


def _heading_row(above: dict[int, Row], sure: list[int], width: int, inherits: bool) -> int | None:
    def filled(index: int) -> int:
        return sum(map(bool, above[index]))

    def is_label(row: Row) -> bool:
        return row[0].endswith(":") or (len(row) == 2 and is_time_word(row[0]) and row[1].isdecimal())

    fitting = [
        index
        for index, row in above.items()
        if row
        and not is_label(row)
        and not all(cell.startswith("#") for cell in row[1:3] or [""])
        and (any(row[1:]) or width == 1)
        and 2 * len(row) > width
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
        is_tags = all(cell.startswith("#") for cell in row if cell)
        if index > heading and (any(row[1:]) or len(names) == 1) and not is_tags:
            for column, below in enumerate(row[: len(names)]):
                if below and below != names[column]:
                    names[column] = f"{names[column]} ({below.strip('()[]')})" if names[column] else below
    return tuple(name[:120] for name in names)


def _check_commas(width: int, rows: list[Row], lines: Ints, kinds: Memo) -> None:
    """A comma inside a number, unquoted, would cut the number short and shift all that follows."""
    for row, line in zip(rows, lines, strict=True):
        if len(row) > width and any(kinds[cell] == Kind.NUMBER for cell in row[width:]):
            if len(rows) <= 2:
                return
            raise InputError(
                f"Line {line} has {len(row)} cells where the table has {width} columns. If its numbers "
                "have commas in them, save the file with semicolons or tabs between the columns."
            )
