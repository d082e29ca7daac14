"""Telling rain from the codes and flags that stand in for it."""

import re
from dataclasses import dataclass

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.rain.units import Step
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Cells, Ints, Mask, each_cell, whole_number
from drylands.records.tables.numbers import read_numbers
from drylands.records.tables.words import fold, names_flag, tokens

_TRACE_CODES = (-888.8, -8888.0, -88.88)
_SURE_CODES = (
    99.99,
    888.8,
    999.9,
    999.99,
    8888,
    8888.8,
    9998,
    9999,
    9999.9,
    9999.99,
    32766,
    32767,
    99999,
    99999.9,
)
_POSSIBLE_CODES = (99, 99.9, 888, 999)
_MISSING_WORDS = r"missing|no ?data|fill ?_?value|manquant|faltante|ausente|falha|sin dato|fehl"
_BAD_FLAG = re.compile(r"[mi^]|.*\b(?:missing|incomplete|invalid|bad|error|rejected|partial)\b.*")
_DRY_REMARK = re.compile(r"t|trace|.*\b(?:accumulated|totall?ed|included) (?:in |on )?(?:the )?next\b.*")


@dataclass
class Amounts:
    """Rain in the file's unit; NaN where missing.

    `blank` marks empty cells, and `remarked` the missing ones that a remark calls a trace or counts later.
    `spans` is the days over which each value gathered, where the file says.
    """

    values: Floats
    blank: Mask
    remarked: Mask
    spans: Ints
    unit_marks: set[str]


def declared_codes(lines: list[str]) -> set[float]:
    """The numbers that the file's text says stand for a missing value."""
    found = set()
    for line in map(fold, lines):
        if re.search(_MISSING_WORDS, line):
            found |= set(re.findall(r"(?<![\w.])(?:-\d+|[89]{2,})(?:\.\d+)?(?![\w%])", line))
    return set(map(float, found))


def read_amounts(candidate: Candidate, text: list[str], decimal: str | None, notes: list[str]) -> Amounts:
    cells = candidate.cells()
    numbers = read_numbers(cells, decimal, candidate.table.sheet.delimiter, notes)
    values = numbers.values
    marks = set(numbers.marks) - {""}
    units = {mark for mark in marks if mark.lower() in ("mm", "cm", "in", "inch", "inches", '"')}
    harmless = units | _harmless_marks(marks - units, text)
    flagged = each_cell(numbers.marks, lambda mark: bool(mark) and mark not in harmless, bool)
    if estimates := np.count_nonzero(each_cell(numbers.marks, (harmless - units).__contains__, bool)):
        notes.append(f"Values marked {' or '.join(sorted(harmless - units))} were kept: {estimates:,}.")
    if (unread := numbers.unreadable | flagged).any():
        notes.append(
            f"Cells such as {quoted(cells[unread][0])} count as missing: {np.count_nonzero(unread):,}."
        )
    values[flagged] = np.nan
    trace = numbers.trace | np.isin(
        values, [code for code in _TRACE_CODES if code not in declared_codes(text)]
    )
    if any(re.search(r"-1 (?:for|voor|=) ?(?:<|trace)", line) for line in text):
        trace |= values == -1
    if trace.any():
        notes.append(
            f"{quoted(cells[trace][0])} was read as a trace, and counts as 0: {np.count_nonzero(trace):,}."
        )
    values[trace | ((values < 0) & (values > -0.001))] = 0
    if len(np.unique(values[values < 0])) > max(5, 0.02 * len(np.unique(values))):
        raise InputError(
            f"{quoted(candidate.name)} has many values below zero, so it is not an amount of rain."
        )
    amounts = Amounts(
        values, (cells == "") | (cells == "-"), np.zeros(len(cells), bool), np.ones(len(cells), int), units
    )
    if candidate.spread is None:
        _apply_side_columns(candidate, amounts, notes)
    else:
        _apply_flags_between(candidate, amounts, notes)
    return amounts


def _harmless_marks(marks: set[str], text: list[str]) -> set[str]:
    """Marks for an estimate. Others, such as a letter for the days missing in a month, spoil a value."""
    harmless = marks & {"*", "#", "E", "e", "T"}
    if any(mark.islower() for mark in marks - harmless):
        harmless.discard("e")
    for line in map(fold, text):
        for clause in re.split(r"[.;] ", line):
            if re.search(r"incomplet|partial|missing", clause) and "estimat" not in clause:
                harmless -= set(clause) & {"*", "#"}
    return harmless


def _apply_side_columns(candidate: Candidate, amounts: Amounts, notes: list[str]) -> None:
    """Flags, remarks, counts of missing days and gathering periods, in the columns after the rain."""
    table, column = candidate.table, candidate.columns[0]
    own = set(tokens(candidate.column)) - {"mm", "in", "total"}
    beside = True
    for other in range(column + 1, min(column + 5, len(table.names))):
        name, cells = table.names[other], table.cells[candidate.rows, other]
        words = set(tokens(name))
        bad = np.zeros(len(cells), bool)
        if "days" in words and words & {"period", "accumulation", "accumulated"}:
            amounts.spans = each_cell(cells, whole_number, np.int64).clip(1, 366)
        elif "missing" in words and words <= {"missing", "days", "n", "no", "of", "number", "count"} | own:
            bad = each_cell(cells, whole_number, np.int64) > 0
        elif "attributes" in words and words & own:
            bad = each_cell(cells, _failed_ghcn_check, bool)
        elif names_flag(name) and (beside or words & own):
            bad = _matches(cells, _BAD_FLAG)
            amounts.remarked |= _matches(cells, _DRY_REMARK) & np.isnan(amounts.values)
        else:
            beside = False
        if count := np.count_nonzero(bad & np.isfinite(amounts.values)):
            notes.append(
                f"Values that {quoted(name)} calls faulty or incomplete count as missing: {count:,}."
            )
        amounts.values[bad] = np.nan
        amounts.blank &= ~bad


def _apply_flags_between(candidate: Candidate, amounts: Amounts, notes: list[str]) -> None:
    """A wide table may follow each month with a column of letters, which count its missing days."""
    table, after = candidate.table, np.array(candidate.columns) + 1
    if set(after) & set(candidate.columns) or after.max() >= len(table.names):
        return
    flags = table.cells[candidate.rows[:, None], after].ravel()
    bad = each_cell(flags, lambda cell: bool(re.fullmatch("[a-zMI^]", cell)), bool) & np.isfinite(
        amounts.values
    )
    if bad.any():
        notes.append(f"Values flagged as incomplete count as missing: {np.count_nonzero(bad):,}.")
    amounts.values[bad] = np.nan


def _failed_ghcn_check(cell: str) -> bool:
    flags = cell.split(",")
    return len(flags) >= 3 and flags[1].strip().isalpha() and flags[1].isupper()


def _matches(cells: Cells, pattern: re.Pattern[str]) -> Mask:
    return each_cell(cells, lambda cell: bool(pattern.fullmatch(fold(cell))), bool)


def remove_codes(values: Floats, step: Step, text: list[str], notes: list[str]) -> None:
    """Blank the numbers that stand for missing values. 999 is one only if the rain stays well below it."""
    coded = (values < 0) | (values >= 999_999) | np.isin(values, list(declared_codes(text)))
    ordinary = values[~coded & ~np.isin(values, _SURE_CODES + _POSSIBLE_CODES) & np.isfinite(values)]
    for code in sorted(_SURE_CODES + _POSSIBLE_CODES):
        count = np.count_nonzero((values == code) & ~coded)
        if not count:
            continue
        highest = ordinary.max(initial=0)
        margin = 1.0 if code in _SURE_CODES or (code > 100 and step != "annual") else 1.3
        near = np.unique(ordinary[(ordinary > 0.7 * code) & (ordinary < 1.4 * code)], return_counts=True)[1]
        if code > margin * highest or count >= 3 * near.max(initial=1) + (near.sum() > 30):
            coded |= values == code
        elif code > 900:
            notes.append(f"{code:g} lies within the range of the other values, so it was read as rain.")
    if coded.any():
        shown = ", ".join(f"{code:g}" for code in np.unique(values[coded])[:6])
        notes.append(f"Read as codes for a missing value: {shown}.")
    values[coded] = np.nan
