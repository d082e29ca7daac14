"""Single cells: tidying them, and telling what kind of thing each holds."""

import enum
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drylands.core.description import Floats
from drylands.records.tables.words import fold, month_number

Cells = NDArray[np.object_]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_LONGEST_CELL = 400
NUMBER = re.compile(
    r"(?P<number>[-+]?(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d{1,3}(?:,\d{3})+(?:\.\d*)?|"
    r"\d{1,3}(?:\.\d{3})+(?:,\d*)?|\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?)"
    r" ?(?P<mark>[*#%\"]{1,2}|[a-zA-Z]|(?i:mm|cm|in|inch|inches)|)"
)
_TRACE = re.compile(r"t|tr|tr\.|trace|traces|traza|ip|nil|< ?0?[.,]\d+|< ?1")
_MISSING = re.compile(
    r"[-–—_.*?/x ]+|n/?a|n\.a\.?|nan|null|none|nd|n\.?d\.?|n/d|s/d|sd|m|mv|miss|missing|no data|nodata|"
    r"[-+]?inf(inity)?|#[a-z/0!?]+"
)
_WRAPPED_DATE = re.compile(r"\{\W*type\W+Date\W+value\W*?(-?\d+)\W*")
_SPLIT_YEAR = re.compile(r"(\d{4}) ?[-/–] ?(\d\d|\d{4})")
SCENE = re.compile(
    r"(?:[A-Z]\w*?_)??(?P<year>(?:19|20)\d\d)(?P<gap>_?)(?P<month>0[1-9]|1[0-2])(?:(?P=gap)(?P<day>[0-3]\d))?"
    r"(?:T\d{6})?(?:_\w+)?|A(?P<ordinal>(?:19|20)\d\d[0-3]\d\d)"
)
"""The date in a satellite scene's name: 2003_01_17, 20030117_0, LE07_193051_20030117, or MODIS's A2003017."""
_LOOKS_LIKE_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{4}[-/M–]\d\d?$|\d{1,2}[-/]\d{4}$|\d{4}年")


class Kind(enum.IntEnum):
    EMPTY = 0
    NUMBER = 1
    DATE = 2
    MONTH = 3
    MISSING = 4
    TEXT = 5


class Memo(dict[str, Any]):
    """A function's results by argument, kept for one file only. Real files repeat most of their cells."""

    def __init__(self, function: Callable[[str], Any], most: float = 200_000) -> None:
        self.function, self.most = function, most

    def __missing__(self, key: str) -> Any:
        if len(self) > self.most:
            self.clear()
        result = self[key] = self.function(key)
        return result


def tidy(cell: str) -> str:
    """A cell without padding, control codes or typographic variants of digits and spaces."""
    cell = cell.strip()[:_LONGEST_CELL]
    if cell[:1] == "{" and (found := _WRAPPED_DATE.fullmatch(cell)):
        return found[1]  # Earth Engine's milliseconds from 1970.
    if cell.isascii() and cell.isprintable() and "  " not in cell:
        return cell
    cell = unicodedata.normalize("NFKC", re.sub(r"\x1b\[[\d;]*m", "", cell))
    cell = cell.replace("−", "-").replace("’", "'").replace("٫", ".")
    return " ".join("".join(letter for letter in cell if letter.isprintable() or letter.isspace()).split())


def is_trace(cell: str) -> bool:
    return bool(_TRACE.fullmatch(fold(cell)))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(fold(cell)))


def split_year(cell: str) -> int:
    """1990 for 1990/91 or 1990-1991, and 0 for anything else."""
    found = _SPLIT_YEAR.fullmatch(cell)
    return int(found[1]) if found and int(found[2]) in (int(found[1]) + 1, (int(found[1]) + 1) % 100) else 0


def kind(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if len(cell) > 48:
        return Kind.TEXT
    if NUMBER.fullmatch(cell):
        return Kind.NUMBER
    if _LOOKS_LIKE_DATE.match(cell) or split_year(cell) or SCENE.fullmatch(cell):
        return Kind.DATE
    if is_missing(cell) or is_trace(cell):
        return Kind.MISSING
    if month_number(cell):
        return Kind.MONTH
    words = re.findall(r"[^\W\d_]{3,}", cell)
    if 0 < len(words) <= 3 and re.search(r"\d\d", cell) and any(map(month_number, words[:2])):
        return Kind.DATE if re.match(r"\d|\w{3,10}[ ,./-]+\w", cell) else Kind.TEXT
    return Kind.TEXT


def factorize(cells: Cells) -> tuple[Ints, Cells]:
    """Each cell's position among the distinct ones, and those, as `pandas.factorize` gives them."""
    if len(cells) < 5000:
        return pd.factorize(cells)
    # Equal cells are mostly one object, and their addresses are far quicker to compare than their text.
    codes, addresses = pd.factorize(np.frombuffer(cells.tobytes(), np.intp), size_hint=1000)
    objects = np.empty(len(addresses), np.intp)
    objects[codes] = np.arange(len(cells))
    merged, distinct = pd.factorize(cells[objects])
    return merged[codes], distinct


def each_cell(cells: Cells, function: Callable[[str], Any], dtype: Any) -> NDArray[Any]:
    """`function` of every cell, computed once for each distinct one."""
    codes, distinct = factorize(cells)
    return np.fromiter(map(function, distinct), dtype=dtype, count=len(distinct))[codes]


def sample(cells: Cells, size: int = 300) -> list[str]:
    """Filled cells from all along a column."""
    if len(cells) > 20 * size:
        # The golden ratio's multiples fall in step with no cycle of hours, days or elements.
        spread = cells[np.sort((np.arange(4 * size) * 0.6180339887 % 1 * len(cells)).astype(int))]
        if np.count_nonzero(spread != "") >= size:
            cells = spread
    filled = cells[cells.astype(bool)]
    return list(filled[np.linspace(0, len(filled) - 1, min(size, len(filled))).astype(int)])


def holds_numbers(cells: Cells) -> bool:
    kinds = Counter(map(kind, sample(cells, 60)))
    if kinds[Kind.NUMBER] == 0 and kinds[Kind.MISSING]:
        kinds = Counter(map(kind, sample(pd.unique(cells), 60)))
    return kinds[Kind.NUMBER] > kinds[Kind.TEXT] + kinds[Kind.DATE] + kinds[Kind.MONTH]


def plain_number(cell: str) -> float:
    """A cell's value if it is a bare number, with either decimal mark; else NaN."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return np.nan
    return value if abs(value) < 1e15 and "_" not in cell else np.nan  # Python reads 2003_01 as 200301.


def plain_numbers(cells: Cells) -> Floats:
    """`plain_number` of every cell."""
    try:
        values = cells.astype(float)
    except ValueError:
        return each_cell(cells, plain_number, float)
    return np.where(np.abs(values) < 1e15, values, np.nan)


def whole_number(cell: str) -> int:
    """A cell's value if it is a whole number that is not negative; else -1."""
    value = plain_number(cell)
    return int(value) if value >= 0 and value.is_integer() else -1
