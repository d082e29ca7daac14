"""Picking the rain from among a file's series."""

import contextlib
import re
from collections.abc import Iterator

import numpy as np

from drylands.core.errors import InputError, quoted
from drylands.records.questions import AmbiguousFileError, listed
from drylands.records.rain.units import unit_of_heading
from drylands.records.tables.candidates import Candidate, choose, find_candidates
from drylands.records.tables.layouts import find_layout
from drylands.records.tables.tables import Contents, Table
from drylands.records.tables.words import fold, names_rain, names_value, rain_rank, role, tokens
from drylands.records.time.undated import date_by_title

_SAYS_OTHER = re.compile(r"temperat|\btm(?:ax|in)\b|ndvi|discharge|sunshine|evapora|humidity|anomal")


def check_answers(day_first: object, decimal: object) -> None:
    if day_first not in (None, True, False):
        raise InputError(f"day_first must be True or False, not {quoted(day_first)}.")
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {quoted(decimal)}.")


@contextlib.contextmanager
def previewing(table: Table, candidate: Candidate | None = None) -> Iterator[None]:
    """Add a few of the table's rows to any question that arises."""
    try:
        yield
    except AmbiguousFileError as question:
        rows = None
        if candidate is not None:
            # Rows with something in them say more about a unit than a dry spell does.
            cells = table.cells[candidate.rows[:5000], candidate.columns[0]]
            telling = [bool(re.search("[1-9]", cell)) for cell in cells]
            rows = candidate.rows[max(0, int(np.argmax(telling)) - 1) :]
        question.preview = question.preview or tuple(table.preview(rows))
        raise


def _rank(candidate: Candidate) -> int:
    """0 for a series that is called rain, 1 for one that may be rain, and 2 for the rest."""
    if candidate.layout.spreads and candidate.spread is None:
        return 2
    heading = "" if candidate.spread and not any(candidate.table.names) else candidate.column
    if candidate.spread:
        heading = re.sub(r"(?i)\b(?:dias?|days?)\b", "", candidate.table.names[candidate.columns[0]])
    elif role(heading) and not (unit_of_heading(heading) or names_rain(heading) or names_value(heading)):
        return 2
    ranks = {rain_rank(heading), rain_rank(candidate.variable)}
    if ranks == {1}:
        title = fold(" ".join(candidate.title[-8:]))
        if _SAYS_OTHER.search(title) and not names_rain(title):
            return 2
        if not candidate.spread and unit_of_heading(heading) and len(tokens(heading)) == 1:
            return 0
    return 2 if 2 in ranks else min(ranks)


def pick_rain(
    contents: Contents, series: str | None, day_first: bool | None
) -> tuple[Candidate, tuple[str, ...], list[str]]:
    layouts = []
    for table in contents.tables:
        with previewing(table):
            if layout := date_by_title(table) or find_layout(table, day_first):
                layouts.append(layout)
    # A line or two of details, such as the date of the export, is no record.
    largest = max((each.table.cells.size for each in layouts), default=0)
    layouts = [
        each for each in layouts if each.table.cells.size == largest or len(each.dated) > 1 or each.spreads
    ]
    if not layouts:
        raise InputError(
            "No table of dates and rain was found. It needs a column of dates or of years, and a column of "
            "rain or a column for each month."
        )
    candidates = find_candidates(layouts)
    if not candidates:
        raise InputError("The table has dates, but no column of numbers to go with them.")
    ranks = [_rank(each) for each in candidates]
    # Each table puts forward its own best, so that a heading in one does not hide another station.
    best: dict[int, int] = {}
    for each, rank in zip(candidates, ranks, strict=True):
        best[id(each.layout)] = min(rank, best.get(id(each.layout), 1))
    likely = [each for each, rank in zip(candidates, ranks, strict=True) if rank == best[id(each.layout)]]
    if series is None and 0 not in ranks:
        likely = [
            each for each in likely if fold(each.column) in ("value", "valor", "valeur", "wert")
        ] or likely
        for name in (name for each in layouts if not each.spreads for name in each.table.names):
            if names_rain(name) and rain_rank(name) == 0 and not role(name):
                raise InputError(f"The column {quoted(name)} holds no numbers.")
    if any("snow" in fold(each.column) for each in candidates):
        # Where rain and snow are listed apart, precipitation is their sum.
        likely = [each for each in likely if "precip" in fold(each.column)] or likely
    problem = "The file holds several series" if likely else "Nothing in the file looks like rainfall"
    chosen = choose(candidates, likely, series, f"{problem}. Which one is your rain?")
    others = tuple(
        each.name for each, rank in zip(candidates, ranks, strict=True) if rank < 2 and each is not chosen
    )
    notes = chosen.notes()
    rivals = [each.name for each in candidates if each is not chosen and not each.layout.spreads]
    unnamed = _rank(chosen) == 1 and not names_value(chosen.column)
    if series is None and (others or (rivals and unnamed)):
        rest = listed((others or rivals)[:8])
        notes.append(f"{quoted(chosen.name)} was taken as the rain. The file also holds {rest}.")
    return chosen, others, notes
