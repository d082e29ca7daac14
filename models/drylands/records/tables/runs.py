"""Telling a sheet's rows of data from the text and headings between them."""

import itertools

from drylands.core.errors import InputError
from drylands.records.files.sheets import Row, Sheet
from drylands.records.tables.cells import Kind, Memo, whole_number
from drylands.records.tables.words import is_time_word

MAX_BLOCKS = 5_000
MAX_TEXT_LINES = 200


def _counts_on(cells: Row, low: int, high: int, length: int) -> bool:
    """Whether the cells start with `length` whole numbers in a row, up or down."""
    numbers = [whole_number(cell) for cell in cells[:length]]
    steps = {after - before for before, after in itertools.pairwise(numbers)}
    return len(numbers) == length and steps in ({1}, {-1}) and low <= numbers[0] <= high


def heads_columns(row: Row, kinds: Memo) -> bool:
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


def _is_year_title(row: Row, below: Row, kinds: Memo) -> bool:
    """Whether a row is a year, with a few words at most, over the headings of a wide table."""
    if len(below) < 12 or kinds[below[-2]] == Kind.NUMBER == kinds[below[0]] or sum(map(bool, row)) > 9:
        return False
    numbers = [whole_number(cell) for cell in row if cell and kinds[cell] != Kind.TEXT]
    return len(numbers) == 1 and 1600 <= numbers[0] <= 2200 and heads_columns(below, kinds)


def _is_data(row: Row, above: Row | None, below: Row, kinds: Memo) -> bool:
    """`above` is the last row that was not blank, if that was data, and `below` is the next one."""
    if _is_year_title(row, below, kinds):
        return False
    if above and len(row) == len(above) < 12 and row[0][:4].isdecimal() and above[0][:4].isdecimal():
        return True
    first = kinds[row[0]]
    if first in (Kind.NUMBER, Kind.DATE):
        if len(row) < 4 or (above and len(row) < 12):
            return True
        might_head = kinds[row[2]] in (Kind.MONTH, Kind.DATE) or len(row[1]) == len(row[2]) == 4
        return not (might_head and heads_columns(row, kinds))
    if above and first == Kind.TEXT and row[0] == above[0] and len(row) == len(above):
        return True
    if (first == Kind.TEXT and row[0][0] in "#%") or row[0].endswith(":") or heads_columns(row, kinds):
        return False
    found = [kinds[cell] for cell in row if cell]
    values = found.count(Kind.NUMBER) + 2 * found.count(Kind.DATE)
    if found[0] == Kind.TEXT and values < 2:
        # A place and a year without a value, known by the rows around it.
        follows = above is not None and len(row) == len(above) and kinds[above[0]] == Kind.TEXT
        leads = len(row) == len(below) and row[0] == below[0]
        return bool(values and len(row) > 2 and (follows or leads))
    return values > 0


def _starts_with_text(sheet: Sheet, index: int, kinds: Memo) -> bool:
    return kinds[next(filter(None, sheet.rows[index]))] == Kind.TEXT


def find_runs(sheet: Sheet, kinds: Memo) -> list[tuple[list[int], list[int]]]:
    """The sheet's rows as alternating runs of text and of data. The last run of data may be empty."""
    runs: list[tuple[list[int], list[int]]] = [([], [])]
    above = None
    filled = [index for index, row in enumerate(sheet.rows) if any(row)]
    for index, following in itertools.zip_longest(filled, filled[1:]):
        row, below = sheet.rows[index], sheet.rows[following] if following else ()
        if index in sheet.folds or _is_data(row, above, below, kinds):
            runs[-1][1].append(index)
            above = row
        elif any(letter.isalnum() for cell in row for letter in cell):
            if runs[-1][1]:
                runs.append(([], []))
            runs[-1][0].append(index)
            above = None
            if len(runs) > MAX_BLOCKS or len(runs[-1][0]) > 50 * MAX_TEXT_LINES:
                raise InputError(
                    "The file is mostly text, or broken by text too often to be read as a table."
                )
    for text, data in runs:
        # A sentence with numbers in it, just above rows that start with a number.
        while (
            len(data) > 2
            and not text[1:]
            and data[0] not in sheet.folds
            and _starts_with_text(sheet, data[0], kinds)
            and not any(_starts_with_text(sheet, index, kinds) for index in (data[len(data) // 2], data[-1]))
            and len(sheet.rows[data[0]]) != len(sheet.rows[data[-1]])
        ):
            text.append(data.pop(0))
    # A few lines such as "Latitude 12.5 Longitude 3.1" belong to the title of what follows.
    merged = runs[:1]
    for text, data in runs[1:]:
        before, few = merged[-1]
        is_headed = any(heads_columns(sheet.rows[index], kinds) for index in text[-4:])
        if (
            len(few) <= min(8, len(data))
            and all(_starts_with_text(sheet, index, kinds) and index not in sheet.folds for index in few)
            and not any(heads_columns(sheet.rows[index], kinds) for index in before[-2:])
            and (is_headed or (len(few) <= 2 and (few[0] == 0 or not before)))
        ):
            merged[-1] = ([*before, *few, *text][-MAX_TEXT_LINES:], data)
        else:
            merged.append((text, data))
    return merged
