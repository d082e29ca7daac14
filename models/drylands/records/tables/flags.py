"""The columns in which providers say that a value is faulty, incomplete or cloudy."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from drylands.core.errors import quoted
from drylands.records.reading import Choice
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Cells, Mask, each_cell, plain_number, sample, whole_number
from drylands.records.tables.words import fold, names_flag, tokens, word_set

_BAD_WORDS = re.compile(
    r"\b(?:missing|incomplete|invalid|bad|error|erroneous|rejected|partial|fail(?:ed)?|suspect|doubtful|wrong|"
    r"douteu\w+|dudos\w|suspeit\w)\b"
)
_CLOUD_WORDS = re.compile(r"\b(?:cloudy|clouds?|snow/ice|not produced)\b")
_DENIED = re.compile(r"\b(?:no|not|non|without|free|clear)\b(?! produced)")
_FLAG_WORDS = word_set("flag flags quality q qc qa m code status attributes comment remark")
_COUNT_WORDS = word_set("missing days n no of number count")
_RANK = re.compile(r"(?:summary ?qa|pixel reliability)$")
_BITS = re.compile(r"(?:detailed ?qa|vi quality|modland(?: qa)?)$")
_SATELLITE = re.compile(r"(?:modland|reliability|cloud ?state) description$|^(?:qa|clouds?)$")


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
    """The columns about a series' values: those right after it, and those named for it."""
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
        if other != column and (beside or (is_own and own)):
            found.append(other)
    return found


def apply_flags(
    candidate: Candidate,
    values: np.ndarray,
    text: list[str],
    keep: bool,
    notes: list[str],
    clouds: bool = False,
) -> Flags:
    """Blank the flagged values, unless they are to be kept, and note how many there are.

    `clouds` spoil a satellite's values, but not a gauge's.
    """
    table, flags = candidate.table, Flags(np.zeros(len(values), bool))
    verdicts: dict[str, Mask] = {}
    if candidate.spread is not None:
        # A wide table may follow each month with a column of letters, which count its missing days.
        after = np.array(candidate.columns) + 1
        if not set(after) & set(candidate.columns) and after.max() < len(table.names):
            letters = table.cells[candidate.rows[:, None], after].ravel()
            # In GHCN's quality flag, every letter is a check that failed.
            bad_letter = re.compile("[A-Z]" if table.names[after[0]] == "Q flag" else "[a-zMI^]")
            verdicts["the letters beside them"] = each_cell(letters, bad_letter.fullmatch, bool)
    elif len(candidate.columns) == 1:
        is_daily = bool(candidate.layout.stamps.day.any())
        beside, known = side_columns(candidate), np.isfinite(values)
        for column, name in enumerate(table.names):
            test = _satellite_test(name) if clouds and column != candidate.columns[0] else None
            if not test and column not in beside:
                continue
            cells = table.cells[candidate.rows, column]
            if test := test or _test(name, cells[known], is_daily, text, clouds):
                flags.columns.append(column)
                verdicts[quoted(name)] = bad = each_cell(cells, test, bool)
                if not bad.any() and {"quality", "qc", "qa", "q"} & set(tokens(name)):
                    _note_unknown(name, cells[known], notes)
    for name, bad in verdicts.items():
        if count := int(np.count_nonzero(bad & ~flags.bad & np.isfinite(values))):
            faults = "cloudy or faulty" if clouds else "faulty or incomplete"
            outcome = "were kept" if keep else "count as missing"
            notes.append(f"Values flagged as {faults} by {name} {outcome}: {count:,}.")
            flags.count += count
        flags.bad |= bad
    if not keep:
        values[flags.bad] = np.nan
    return flags


def _satellite_test(name: str) -> Callable[[str], bool] | None:
    """As `_test`, for the columns that speak of a whole pixel, wherever they stand."""
    spelt = " ".join(tokens(name))
    if _RANK.search(spelt):  # MODIS: -1 no data, 0 good, 1 marginal, 2 snow or ice, 3 cloudy.
        return lambda cell: plain_number(cell) in (-1, 2, 3) or _says_bad(cell, True)
    if _BITS.search(spelt):  # MODIS: the second bit is set where a pixel is cloudy or was not produced.
        return lambda cell: cell in ("0b10", "0b11") or max(whole_number(cell), 0) & 2 > 0
    if spelt in ("cloudy", "cloud flag", "is cloudy"):
        return lambda cell: cell.lower() in ("1", "true", "yes", "y") or _says_bad(cell, True)
    return (lambda cell: _says_bad(cell, True)) if _SATELLITE.search(spelt) else None


def _test(
    name: str, cells: Cells, is_daily: bool, text: list[str], clouds: bool
) -> Callable[[str], bool] | None:
    """What makes a cell of this column speak against its value."""
    words = set(tokens(name))
    spelt = " ".join(tokens(name))
    if spelt in ("s flag", "sflag") or words & {"source", "period", "accumulation"}:
        return None
    if "missing" in words and words & _COUNT_WORDS - {"missing"}:
        return lambda cell: whole_number(cell) > 0
    if "attributes" in words:
        return _failed_daily_check if is_daily else _failed_monthly_check
    # ECA&D and Météo-France number their doubts differently.
    codes = _declared(name, text, clouds) or {"q rr": {"1", "9"}, "qrr": {"2"}}.get(spelt, set())
    if words & {"q", "qflag", "qc", "quality"} and np.count_nonzero(cells == "") > len(cells) / 2:
        # GHCN leaves a good value's flag empty, and gives each check that a value can fail a letter.
        codes |= set("DGIKLMNORSWXZ")
        if spelt in ("q flag", "qflag"):
            codes.add("T")  # Under any other heading it is as likely a trace.
    return lambda cell: cell in codes or cell.lower() in ("m", "i", "^") or _says_bad(cell, clouds)


def _says_bad(cell: str, clouds: bool) -> bool:
    words = fold(cell)
    is_bad = _BAD_WORDS.search(words) or (clouds and _CLOUD_WORDS.search(words))
    return bool(is_bad) and not _DENIED.search(words)


def _declared(name: str, text: list[str], clouds: bool) -> set[str]:
    """The codes that a legend such as "QC: 0 = valid, 1 = suspect" gives to bad values."""
    lines = [line for line in text if re.search(rf"\b{re.escape(name)}\b", line)]
    pairs = [pair for line in lines for pair in re.findall(r"\b(\d+|[A-Z]) ?[=:] ?\W?([a-z][a-z ]*)", line)]
    return {code for code, meaning in pairs if _says_bad(meaning, clouds)}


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
