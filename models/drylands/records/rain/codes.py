"""Telling rain from the codes and flags that stand in for it."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.questions import AmbiguousFileError
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Ints, Mask, each_cell, whole_number
from drylands.records.tables.flags import Flags, apply_flags, side_columns
from drylands.records.tables.numbers import read_numbers
from drylands.records.tables.words import fold, names_flag, tokens
from drylands.records.time.calendars import Step

_TRACE_CODES = (-888.8, -8888.0, -88.88)
_CHINESE_TRACE = 32700
_NINES = (99.99, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9)
_SURE_CODES = (*_NINES, 888.8, 8888, 8888.8, 9998, 32766, 32767)
_POSSIBLE_CODES = (99, 99.9, 888, 999)
_MISSING_WORDS = r"missing|no ?data|fill ?_?value|manquant|faltante|ausente|falha|sin dato|fehl"
_SAYS_TRACE = re.compile(
    r"(-[\d.]*\d)\W{0,4}(?:for|voor|is|means|indicates|=|:)\W{0,3}(?:a )?(?:<|trace)|trace\D{0,20}(-[\d.]*\d)"
)
_DRY_REMARK = re.compile(r"t|trace|.*\b(?:accumulated|totall?ed|included) (?:in |on )?(?:the )?next\b.*")


@dataclass
class Amounts:
    """Rain in the file's unit; NaN where missing.

    `blank` marks empty cells, and `remarked` the missing ones that a remark calls a trace or counts later.
    `spans` is the days over which each value gathered, where the file says. `trace_code` is a small negative
    number that may stand for a trace.
    """

    values: Floats
    blank: Mask
    remarked: Mask
    spans: Ints
    unit_marks: set[str]
    flags: Flags
    trace_code: float | None


def declared_codes(lines: list[str]) -> set[float]:
    """The numbers that the file's text says stand for a missing value."""
    found = set()
    for line in map(fold, lines):
        if re.search(_MISSING_WORDS, line):
            found |= set(re.findall(r"(?<![\w.])(?:-\d+|[89]{2,})(?:\.\d+)?(?![\w%])", line))
    return set(map(float, found))


def read_amounts(
    candidate: Candidate,
    text: list[str],
    notes: list[str],
    decimal: str | None,
    trace: float | None,
    keep_flagged: bool,
) -> tuple[Amounts, float]:
    """The amounts, and the number that was read as a trace, or 0."""
    cells = candidate.cells()
    numbers = read_numbers(cells, decimal, candidate.table.sheet.delimiter, notes)
    values, marks = numbers.values, set(numbers.marks)
    units = {mark for mark in marks if mark.lower() in ("mm", "cm", "in", "inch", "inches", '"')}
    estimates = _harmless_marks(marks - units, text)
    if estimates:
        count = sum(np.count_nonzero(numbers.marks[mark]) for mark in estimates)
        notes.append(f"Values marked {' or '.join(sorted(estimates))} were kept: {count:,}.")
    unread = np.any(
        [numbers.unreadable, *(numbers.marks[mark] for mark in marks - units - estimates)], axis=0
    )
    if unread.any():
        notes.append(
            f"Cells such as {quoted(cells[unread][0])} count as missing: {np.count_nonzero(unread):,}."
        )
    values[unread] = np.nan
    if _are_anomalies(values):
        raise InputError(
            f"{quoted(candidate.name)} has many values below zero, so it is not an amount of rain."
        )
    declared = declared_codes(text)
    small = values[(values <= -0.001) & (values > -9) & ~np.isin(values, list(declared))]
    code = float(pd.Series(small).mode()[0]) if len(small) else None
    if trace is None:
        trace = _trace_code(candidate, values, code, text)
    traces = numbers.trace | np.isin(values, [*(set(_TRACE_CODES) - declared), *filter(None, [trace])])
    if candidate.layout.stamps.day.any():
        traces |= values == _CHINESE_TRACE
    if traces.any():
        notes.append(
            f"{quoted(cells[traces][0])} was read as a trace, and counts as 0: {np.count_nonzero(traces):,}."
        )
    values[traces | ((values < 0) & (values > -0.001))] = 0
    flags = apply_flags(candidate, values, text, keep_flagged, notes)
    remarked, spans = np.zeros(len(cells), bool), np.ones(len(cells), np.int64)
    for column in side_columns(candidate) if candidate.spread is None else ():
        name, beside = candidate.table.names[column], candidate.table.cells[candidate.rows, column]
        if "days" in tokens(name) and set(tokens(name)) & {"period", "accumulation", "accumulated"}:
            spans = each_cell(beside, whole_number, np.int64).clip(1, 366)
        elif names_flag(name):
            remarked |= each_cell(beside, lambda cell: _DRY_REMARK.fullmatch(fold(cell)), bool)
    remarked &= np.isnan(values) & ~flags.bad
    return Amounts(values, numbers.blank & ~flags.bad, remarked, spans, units, flags, trace or code), trace


def _are_anomalies(values: Floats) -> bool:
    """Whether the numbers below zero are too various to be codes. In a short record, a few will do."""
    below = np.unique(values[values <= -0.001])
    unlike_codes = [number for number in below[:6] if len(set(f"{number:g}") - set("-.0")) > 1]
    is_common = len(unlike_codes) >= max(2, 0.2 * len(values))
    return is_common or len(below) > max(5, 0.02 * len(pd.unique(values)))


def _trace_code(candidate: Candidate, values: Floats, code: float | None, text: list[str]) -> float:
    """The number that stands for a trace, or 0. `code` is the commonest of the small negative ones."""
    for line in text:
        if (found := _SAYS_TRACE.search(fold(line))) and (values == float(found[1] or found[2])).any():
            return float(found[1] or found[2])
    if code is None:
        return 0
    if code == -1 and candidate.column in ("RH", "RD") and "STN" in candidate.table.names:
        return code  # KNMI's legend, which is often cut off, gives it for less than 0.05 mm.
    # Gaps come in runs, and traces one by one.
    coded = values == code
    count, runs = np.count_nonzero(coded), np.count_nonzero(coded[1:] & ~coded[:-1])
    if count >= max(5, 0.005 * len(values)) and runs > count / 2:
        choices = {code: "A trace of rain, which counts as 0", 0: "A missing value"}
        raise AmbiguousFileError(
            f"The file has {code:g} in {count:,} scattered places. What is it?", "trace", choices
        )
    return 0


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


def remove_codes(values: Floats, step: Step, text: list[str], notes: list[str]) -> None:
    """Blank the numbers that stand for missing values."""
    coded = (values < 0) | (values >= 999_999) | np.isin(values, list(declared_codes(text)))
    values[:] = without_codes(values, with_usual_codes(values, coded, step, notes), notes)


def with_usual_codes(values: Floats, coded: Mask, step: str, notes: list[str]) -> Mask:
    """`coded`, and the codes that go undeclared. 999 is one only if the rain stays well below it."""
    suspect = np.isin(values, _SURE_CODES + _POSSIBLE_CODES) & ~coded
    ordinary = values[~coded & ~suspect & np.isfinite(values)]
    for code, count in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        highest = ordinary.max(initial=0)
        margin = 1.0 if code in _SURE_CODES or (code > 100 and step != "annual") else 1.3
        near = np.unique(ordinary[(ordinary > 0.7 * code) & (ordinary < 1.4 * code)], return_counts=True)[1]
        # Among many like values, one more is needed before it is oddly frequent.
        odd_count = 3 * near.max(initial=1) + (1 if near.sum() > 30 else 0)
        if code > margin * highest or count >= odd_count:
            coded = coded | (values == code)
        elif code > 900:
            notes.append(f"{code:g} lies within the range of the other values, so it was read as rain.")
    return coded


def without_codes(values: Floats, coded: Mask, notes: list[str]) -> Floats:
    if coded.any():
        shown = ", ".join(f"{code:g}" for code in np.unique(values[coded])[:6])
        notes.append(f"Read as codes for a missing value: {shown}.")
    return np.where(coded, np.nan, values)
