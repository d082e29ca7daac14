"""The columns in which providers say that a value is faulty, incomplete or cloudy."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drylands.core.errors import quoted
from drylands.records.reading import Choice
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Cells, Mask, each_cell, sample, whole_number
from drylands.records.tables.words import fold, names_flag, tokens

_BAD_WORDS = re.compile(
    r"\b(?:missing|incomplete|invalid|bad|error|erroneous|rejected|partial|fail(?:ed)?|suspect|doubtful|wrong|"
    r"cloudy|clouds?|snow/ice|not produced|douteu\w+|dudos\w|suspeit\w)\b"
)
_DENIED = re.compile(r"\b(?:no|not|non|without|free|clear)\b(?! produced)")
_FLAG_WORDS = {
    "flag",
    "flags",
    "quality",
    "q",
    "qc",
    "qa",
    "m",
    "code",
    "status",
    "attributes",
    "comment",
    "remark",
}
_COUNT_WORDS = {"missing", "days", "n", "no", "of", "number", "count"}
_RANK = re.compile(r"(?:summary ?qa|pixel reliability)$")
_BITS = re.compile(r"(?:detailed ?qa|vi quality|modland(?: qa)?)$")
_SATELLITE = re.compile(
    r"(?:modland|reliability|cloud ?state) description$|^(?:qa|cloud(?:y|s| flag| mask)?)$"
)


@dataclass
class Flags:
    """`bad` marks a series' values that `columns` speak against."""

    bad: Mask
    columns: list[int] = field(default_factory=list)
    count: int = 0

    def choices(self, keep: bool) -> list[Choice]:
        options = {False: f"Left out ({self.count:,})", True: f"Kept ({self.count:,})"}
        return [Choice.among("Flagged values", "keep_flagged", keep, options)] if self.count else []


def side_columns(candidate: Candidate) -> list[int]:
    """The columns about a series' values: those right after it, those named for it, and a satellite's."""
    names, column = candidate.table.names, candidate.columns[0]
    own = set(tokens(re.sub(r"[(\[].*", "", candidate.column))) - {"mm", "in", "total"}
    found, beside = [], False
    for other, name in enumerate(names):
        words, spelt = set(tokens(name)), " ".join(tokens(name))
        is_own = fold(name) == f"q{fold(candidate.column)}" or (
            own < words and words - own <= _FLAG_WORDS | _COUNT_WORDS
        )
        is_about = (
            names_flag(name)
            or ("days" in words and bool(words & {"missing", "period", "accumulation", "accumulated"}))
            or "attributes" in words
            or spelt in ("mflag", "sflag")
        )
        beside = other == column or (beside and (is_about or is_own))
        of_satellite = any(pattern.search(spelt) for pattern in (_RANK, _BITS, _SATELLITE))
        if other != column and (beside or (is_own and own) or of_satellite):
            found.append(other)
    return found


def apply_flags(
    candidate: Candidate, values: np.ndarray, text: list[str], keep: bool, notes: list[str]
) -> Flags:
    """Blank the flagged values, unless they are to be kept, and note how many there are."""
    table, flags = candidate.table, Flags(np.zeros(len(values), bool))
    verdicts: dict[str, Mask] = {}
    if candidate.spread is not None:
        # A wide table may follow each month with a column of letters, which count its missing days.
        after = np.array(candidate.columns) + 1
        if not set(after) & set(candidate.columns) and after.max() < len(table.names):
            letters = table.cells[candidate.rows[:, None], after].ravel()
            verdicts["the letters beside them"] = each_cell(letters, re.compile("[a-zMI^]").fullmatch, bool)
    elif len(candidate.columns) == 1:
        is_daily = bool(candidate.layout.stamps.day.any())
        for column in side_columns(candidate):
            name, cells = table.names[column], table.cells[candidate.rows, column]
            if test := _test(name, cells, is_daily, text):
                flags.columns.append(column)
                verdicts[quoted(name)] = bad = each_cell(cells, test, bool)
                if not bad.any() and {"quality", "qc", "qa", "q"} & set(tokens(name)):
                    _note_unknown(name, cells[np.isfinite(values)], notes)
    for name, bad in verdicts.items():
        if count := int(np.count_nonzero(bad & ~flags.bad & np.isfinite(values))):
            outcome = "were kept" if keep else "count as missing"
            notes.append(f"Values flagged as faulty, cloudy or incomplete by {name} {outcome}: {count:,}.")
            flags.count += count
        flags.bad |= bad
    if not keep:
        values[flags.bad] = np.nan
    return flags


def _test(name: str, cells: Cells, is_daily: bool, text: list[str]) -> Callable[[str], bool] | None:
    """What makes a cell of this column speak against its value."""
    words = set(tokens(name))
    spelt = " ".join(tokens(name))
    if spelt in ("s flag", "sflag") or words & {"source", "period", "accumulation"}:
        return None
    if "missing" in words and words & _COUNT_WORDS - {"missing"}:
        return lambda cell: whole_number(cell) > 0
    if "attributes" in words:
        return _failed_daily_check if is_daily else _failed_monthly_check
    if _RANK.search(spelt):  # MODIS: -1 no data, 0 good, 1 marginal, 2 snow or ice, 3 cloudy.
        return lambda cell: whole_number(cell) in (2, 3) or cell in ("-1", "-1.0") or _says_bad(cell)
    if _BITS.search(spelt):  # MODIS: the second bit is set where a pixel is cloudy or was not produced.
        return lambda cell: cell in ("0b10", "0b11") or max(whole_number(cell), 0) & 2 > 0
    if spelt.startswith("cloud") and len(words) <= 2:
        flagged = ("1", "true", "yes", "y") if len(pd.unique(cells)) <= 3 else ()
        return lambda cell: cell.lower() in flagged or _says_bad(cell)
    # ECA&D and Météo-France number their doubts differently.
    codes = _declared(name, text) or {"q rr": {"1", "9"}, "qrr": {"2"}}.get(spelt, set())
    if words & {"q", "qflag", "qc", "quality"} and np.mean(cells == "") > 0.5:
        # GHCN leaves a good value's flag empty, and gives each check that a value can fail a letter.
        codes |= set("DGIKLMNORSWXZ" + "T" * (spelt in ("q flag", "qflag")))
    return lambda cell: cell in codes or cell.lower() in ("m", "i", "^") or _says_bad(cell)


def _says_bad(cell: str) -> bool:
    return bool(_BAD_WORDS.search(fold(cell))) and not _DENIED.search(fold(cell))


def _declared(name: str, text: list[str]) -> set[str]:
    """The codes that a legend such as "QC: 0 = valid, 1 = suspect" gives to bad values."""
    lines = [line for line in text if re.search(rf"\b{re.escape(name)}\b", line)]
    pairs = [pair for line in lines for pair in re.findall(r"\b(\d+|[A-Z]) ?[=:] ?\W?([a-z][a-z ]*)", line)]
    return {code for code, meaning in pairs if _says_bad(meaning)}


def _note_unknown(name: str, cells: Cells, notes: list[str]) -> None:
    counts = Counter(sample(cells, len(cells)))
    if len(counts) > 1 or 0 < counts.total() < len(cells) / 2:
        rarest, count = counts.most_common()[-1]
        notes.append(
            f"Codes in {quoted(name)} were not acted on, such as {quoted(rarest)} on {count:,} values."
        )


def _failed_daily_check(cell: str) -> bool:
    """NOAA's daily attributes are the measurement, quality and source flags, and the time."""
    flags = cell.split(",")
    return len(flags) >= 3 and flags[1].strip().isalpha()


def _failed_monthly_check(cell: str) -> bool:
    """NOAA's monthly attributes are the days missing, then the measurement, quality and source flags."""
    flags = cell.split(",")
    return len(flags) == 4 and (whole_number(flags[0]) > 0 or flags[2].strip().isalpha())
