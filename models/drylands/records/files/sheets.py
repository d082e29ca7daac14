"""A file as sheets of text cells, whether it came as delimited text, aligned text or a workbook."""

import csv
import datetime
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from drylands.core.errors import InputError
from drylands.records.files.source import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_WORKBOOK_CELLS,
    SAVE_AS,
    Source,
    decode,
    too_large,
)
from drylands.records.tables.cells import Kind, Memo, kind, tidy

_MAX_SHEETS = 300
_MAX_LINE = 100_000
_GHCN_LINE = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][\w*]{3}[ \d-]{4}\d")

Row = tuple[str, ...]


@dataclass
class Sheet:
    """Rows, blank ones included. Text divided by spaces also keeps its `lines`, for their positions."""

    name: str
    rows: list[Row]
    delimiter: str = ""
    lines: list[str] = field(default_factory=list)
    fixed_unit: str = ""


def read_sheets(source: Source) -> list[Sheet]:
    if source.is_workbook:
        return _workbook(source.data)
    text = decode(source.data)
    if not text.strip():
        raise InputError("The file is empty.")
    if text.count("\n") > MAX_ROWS:
        raise too_large(f"has more than {MAX_ROWS:,} rows")
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise too_large(f"has a line of more than {_MAX_LINE:,} characters")
    if sum(bool(_GHCN_LINE.match(line)) for line in lines[:20]) > len([*filter(None, lines[:20])]) / 2:
        return [_ghcn_daily(lines)]
    delimiter = _delimiter(lines)
    if delimiter == " ":
        lines = [line.expandtabs() if "\t" in line[:1000] and len(line) < 1000 else line for line in lines]
        return [Sheet("", _collect(map(str.split, lines)), delimiter, lines)]
    return [Sheet("", _collect(_split(lines, delimiter)), delimiter)]


def _collect(rows: Iterable[Iterable[str]]) -> list[Row]:
    tidied, kept, cells = Memo(tidy), [], 0
    for row in rows:
        kept.append(tuple(map(tidied.__getitem__, row)))
        cells += len(kept[-1])
        if len(kept[-1]) > MAX_COLUMNS:
            raise too_large(f"has more than {MAX_COLUMNS:,} columns")
        if cells > MAX_CELLS:
            raise too_large(f"has more than {MAX_CELLS:,} cells")
    return kept


def _split(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    """A row for each line. A quoted cell may run over a few lines, but a stray quote swallows nothing."""
    skip = 0
    for index, line in enumerate(lines):
        if skip:
            skip -= 1
            yield []
        elif '"' not in line:
            yield line.split(delimiter)
        else:
            if line.count('"') % 2 and re.search(f'(^|[{delimiter}]) *"[^"]*$', line):
                quotes = [each.count('"') for each in lines[index + 1 : index + 4]]
                skip = next((ahead for ahead, count in enumerate(quotes, 1) if count % 2), 0)
            whole = " ".join(lines[index : index + skip + 1])[:_MAX_LINE]
            yield next(csv.reader([whole], delimiter=delimiter, skipinitialspace=True))


def _delimiter(lines: list[str]) -> str:
    """The separator that turns the most text into numbers and dates.

    `csv.Sniffer` looks for regular counts instead, and so takes decimal commas for separators.
    """
    filled = [line[:5000] for line in lines if line.strip() and not line.startswith("#")]
    picked = [line for line in filled[:: len(filled) // 150 + 1] if re.search(r"\d", line)]

    def score(delimiter: str) -> float:
        total = 0.0
        for line in picked:
            row = line.split() if delimiter == " " else next(_split([line], delimiter))
            if len(row) > 1:
                cells = [tidy(cell) for cell in row]
                read = sum(len(cell) + 1 for cell in cells if kind(cell) != Kind.TEXT)
                total += read / sum(len(cell) + 1 for cell in cells)
        return total * {" ": 0.7, ",": 0.9}.get(delimiter, 1)

    best = max("\t;|, ", key=score)
    if 2 * sum(best in line.strip() for line in picked) < len(picked):
        return "\t"
    # A lone column with decimal commas, under a heading that has no comma.
    if (
        best == ","
        and "," not in filled[0]
        and all(re.fullmatch(r"-?\d{1,3}(,\d+)?", each) for each in picked)
    ):
        return ";"
    return best


def _ghcn_daily(lines: list[str]) -> Sheet:
    """GHCN-Daily's fixed columns. A value that failed a quality check counts as missing."""
    rows = [["Station", "Year", "Month", "Element", *(f"Day {day}" for day in range(1, 32))]]
    for line in filter(_GHCN_LINE.match, lines):
        days = (line[start : start + 8] for start in range(21, 269, 8))
        values = ["" if day[6:7].strip() or len(day) < 5 else day[:5] for day in days]
        if len(rows) * len(rows[0]) > MAX_CELLS / 2:
            raise too_large(f"has more than {len(rows):,} months")
        rows.append([line[:11], line[11:15], line[15:17], line[17:21], *values])
    return Sheet("", _collect(rows), fixed_unit="0.1 mm")


def _workbook(data: bytes) -> list[Sheet]:
    sheets: list[Sheet] = []
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            for name, rows in _xlsx(data) if data.startswith(b"PK") else _xls(data):
                if len(sheets) == _MAX_SHEETS:
                    raise too_large(f"has more than {_MAX_SHEETS} sheets")
                kept = []
                for row in rows:
                    cells += len(row) + 1
                    if cells > MAX_WORKBOOK_CELLS:
                        raise too_large(f"has more than {MAX_WORKBOOK_CELLS:,} cells")
                    kept.append([_as_text(value) for value in row])
                sheets.append(Sheet(tidy(name), _collect(kept)))
    except InputError:
        raise
    except Exception:  # The workbook libraries raise errors of every kind on a damaged file.
        raise InputError(f"The workbook is damaged or locked with a password. {SAVE_AS}") from None
    return sheets


def _xlsx(data: bytes) -> Iterator[tuple[str, Iterable[Any]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls(data: bytes) -> Iterator[tuple[str, Iterable[Any]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return "#N/A" if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN) else cell.value

    for sheet in book:
        yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows())


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal shows that the point does not divide thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    return "" if value is None else str(value)
