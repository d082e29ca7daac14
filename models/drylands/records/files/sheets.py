"""A file as sheets of text cells, whether it came as delimited text, aligned text or a workbook."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drylands.core.errors import InputError
from drylands.records.files.folds import Fold, fold_lines, line_ends
from drylands.records.files.source import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_IRREGULAR_ROWS,
    MAX_ROWS,
    MAX_WORKBOOK_CELLS,
    SAVE_AS,
    Source,
    check_cells,
    decode,
    too_large,
)
from drylands.records.files.workbooks import as_text, open_workbook
from drylands.records.tables.cells import Ints, Kind, Memo, kind, tidy

_MAX_SHEETS = 300
_MAX_LINE = 100_000
_GHCN_LINE = re.compile(rb"[A-Z]{2}[\w-]{9}\d{6}[A-Z][\w*]{3}[ \d-]{4}\d")
_GHCN_ROW = re.compile(rb"[A-Z]{2}[\w-]{9},\d{8},[A-Z][\w*]{3},-?\d+,\w?,\w?,\w?,\d*\n")
_GHCN_HEADINGS = ("Station", "Date", "Element", "Value", "M flag", "Q flag", "S flag", "Obs")

Row = tuple[str, ...]


@dataclass
class Sheet:
    """Rows, blank ones included. Text divided by spaces also keeps its `lines`, for their positions.

    `folds` holds long runs of further rows, by the index of the row that each follows. `headings` and
    `fixed_unit` are what a known format leaves unsaid. `epoch` is a spreadsheet's day 0, counted from 1970.
    """

    name: str
    rows: list[Row]
    delimiter: str = ""
    lines: list[str] = field(default_factory=list)
    folds: dict[int, Fold] = field(default_factory=dict)
    headings: Row = ()
    fixed_unit: str = ""
    epoch: int = -25_569

    def line_numbers(self) -> Ints:
        """Each row's line in the file."""
        steps = np.ones(len(self.rows) + 1, np.int64)
        for index, fold in self.folds.items():
            steps[index + 1] += len(fold.cells)
        return np.cumsum(steps)[:-1]


def read_sheets(source: Source) -> list[Sheet]:
    if source.is_workbook:
        return _workbook(source)
    data = decode(source.data).encode(errors="replace") + b"\n"
    source.data = b""  # A large file would otherwise be held twice.
    if data.isspace():
        raise InputError("The file is empty.")
    if data.count(b"\n") > MAX_ROWS:
        raise too_large(f"has more than {MAX_ROWS:,} rows")
    ends = line_ends(data)
    lengths = np.diff(ends, prepend=-1) - 1
    if lengths.max() > _MAX_LINE:
        raise too_large(f"has a line of more than {_MAX_LINE:,} characters")
    filled = np.flatnonzero(lengths)
    picked = [data[ends[at] - lengths[at] : ends[at]] for at in filled[:: len(filled) // 150 + 1]]
    if sum(bool(_GHCN_LINE.match(line)) for line in picked) > len(picked) / 2:
        return [_ghcn_daily(data)]
    delimiter = _delimiter([line.decode() for line in picked])
    data, folds = fold_lines(data, ends, delimiter)
    if data.count(b"\n") > MAX_IRREGULAR_ROWS:
        raise too_large(f"has more than {MAX_IRREGULAR_ROWS:,} rows outside a regular table")
    lines = data.decode().split("\n")
    if delimiter == " ":
        lines = [line.expandtabs() if "\t" in line[:1000] and len(line) < 1000 else line for line in lines]
        return [Sheet("", _collect(map(str.split, lines)), delimiter, lines, folds)]
    sheet = Sheet("", _collect(_split(lines, delimiter)), delimiter, folds=folds)
    if _GHCN_ROW.match(data):
        sheet.headings, sheet.fixed_unit = _GHCN_HEADINGS, "0.1 mm"
    return [sheet]


def _collect(rows: Iterable[Iterable[str]]) -> list[Row]:
    tidied, kept, cells = Memo(tidy), [], 0
    for row in rows:
        kept.append(tuple(map(tidied.__getitem__, row)))
        cells += len(kept[-1])
        if len(kept[-1]) > MAX_COLUMNS:
            raise too_large(f"has more than {MAX_COLUMNS:,} columns")
        check_cells(cells)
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
                quotes = [later.count('"') for later in lines[index + 1 : index + 4]]
                skip = next((ahead for ahead, count in enumerate(quotes, 1) if count % 2), 0)
            whole = " ".join(lines[index : index + skip + 1])[:_MAX_LINE]
            yield next(csv.reader([whole], delimiter=delimiter, skipinitialspace=True))


def _delimiter(lines: list[str]) -> str:
    """The separator that turns the most text into numbers and dates.

    `csv.Sniffer` looks for regular counts instead, and so takes decimal commas for separators.
    """
    filled = [line[:5000] for line in lines if line.strip() and not line.startswith("#")]
    picked = [line for line in filled if re.search(r"\d", line)]

    def score(delimiter: str) -> float:
        total = 0.0
        for line in picked:
            row = line.split() if delimiter == " " else next(_split([line], delimiter))
            if len(row) > 1:
                cells = [tidy(cell.strip().replace("\t", ";")) for cell in row[:40]]
                whole = [cell for cell in cells if not re.search("[;|]", cell)]
                read = sum(len(cell) + 1 for cell in whole if kind(cell) != Kind.TEXT)
                # A long remark counts no more than a short one, or its spaces would win.
                total += read / sum(min(len(cell), 48) + 1 for cell in cells)
        return total * {" ": 0.7, ",": 0.9}.get(delimiter, 1)

    best = max("\t;|, ", key=score)
    if 2 * sum(best in line.strip() for line in picked) < len(picked):
        return "\t"
    # A lone column with decimal commas, under a heading that has no comma.
    if (
        best == ","
        and "," not in filled[0]
        and all(re.fullmatch(r"-?\d{1,3}(,\d+)?", line) for line in picked)
    ):
        return ";"
    return best


def _ghcn_daily(data: bytes) -> Sheet:
    """GHCN-Daily's fixed columns: for each day five characters of value, then three flags."""
    lines = [line[:269].ljust(269) for line in data.split(b"\n") if _GHCN_LINE.match(line)]
    if len(lines) * 35 > MAX_CELLS / 2:
        raise too_large(f"has more than {MAX_CELLS // 70:,} months")
    layout = np.dtype(
        [("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4"), ("days", "u8", 31)]
    )
    months = np.frombuffer(b"".join(lines), layout)
    codes, distinct = pd.factorize(months["days"].ravel())
    days = [day.decode(errors="replace") for day in distinct.view("S8")]
    pairs = np.array([(tidy(day[:5]), tidy(day[6:7])) for day in days], object)  # Value and quality flag.
    labels = [months[name].astype(str).astype(object) for name in ("station", "year", "month", "element")]
    cells = np.column_stack([*labels, pairs[codes].reshape(-1, 62)])
    by_day = (name for day in range(1, 32) for name in (f"Day {day}", "Q flag"))
    headings = ("Station", "Year", "Month", "Element", *by_day)
    return Sheet("", [tuple(cells[0])], folds={0: Fold(cells[1:])}, headings=headings, fixed_unit="0.1 mm")


def _workbook(source: Source) -> list[Sheet]:
    sheets: list[Sheet] = []
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            for name, rows, from_1904 in open_workbook(source):
                if len(sheets) == _MAX_SHEETS:
                    raise too_large(f"has more than {_MAX_SHEETS} sheets")
                kept = []
                for row in rows:
                    cells += len(row) + 1
                    if cells > MAX_WORKBOOK_CELLS:
                        raise too_large(f"has more than {MAX_WORKBOOK_CELLS:,} cells")
                    kept.append([as_text(value) for value in row])
                sheets.append(Sheet(tidy(name), _collect(kept), epoch=-24_107 if from_1904 else Sheet.epoch))
    except InputError:
        raise
    except Exception:  # The workbook libraries raise errors of every kind on a damaged file.
        raise InputError(f"The workbook is damaged or locked with a password. {SAVE_AS}") from None
    return sheets
