"""Picking the rain from among a file's series."""

import re

import numpy as np
import pandas as pd

from drylands.core.errors import InputError, quoted
from drylands.records.questions import listed
from drylands.records.rain.units import unit_of_heading
from drylands.records.tables.candidates import Candidate, find_candidates
from drylands.records.tables.cells import plain_numbers
from drylands.records.tables.choosing import Pick, choose, previewing
from drylands.records.tables.layouts import find_layout
from drylands.records.tables.tables import Contents
from drylands.records.tables.words import (
    fold,
    names_other_quantity,
    names_rain,
    names_value,
    rain_rank,
    role,
    tokens,
)
from drylands.records.time.calendars import STEPS_NEEDED
from drylands.records.time.undated import date_by_title

_CONSTANT = "holds the same number throughout"
_ODD_STEPS = {"quarter", "qtr", "trimestre", "quartal", "week", "semana", "semaine", "woche"}
_SAYS_OTHER = re.compile(r"temperat|\btm(?:ax|in)\b|ndvi|discharge|sunshine|evapora|humidity|anomal")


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


def _objection(candidate: Candidate) -> str:
    """What in a column's values shows that they are not rain, whatever its heading says."""
    if candidate.spread or len(candidate.rows) < 3:
        return ""
    rows, cells = candidate.rows[:60], candidate.table.cells[:, candidate.columns[0]]
    values = plain_numbers(cells[rows])
    if (values == candidate.layout.stamps.year[rows]).all():
        return "repeats the years"
    if values[0] in (0, 1) and len(rows) > 5 and (np.diff(values) == 1).all():
        return "only counts the rows"
    is_constant = (values == values[0]).all() and len(pd.unique(cells[candidate.rows])) == 1
    return _CONSTANT if is_constant else ""


def _varies_like_rain(candidate: Candidate) -> bool:
    values = plain_numbers(candidate.table.cells[candidate.rows[:2000, None], candidate.columns].ravel())
    values = values[values > -90]
    least = 0.25 if candidate.spread or candidate.layout.stamps.month.any() else 0.1
    return len(values) > 2 and values.min() >= 0 and values.std() > least * values.mean()


def _ranks(candidates: list[Candidate]) -> tuple[list[int], dict[int, str]]:
    """Each series' rank by its name and its values, and the objections to those that are called rain."""
    ranks = [_rank(candidate) for candidate in candidates]
    columns: dict[tuple[int, str], list[int]] = {}
    for at, candidate in enumerate(candidates):
        columns.setdefault((id(candidate.layout), candidate.what), []).append(at)
    objections: dict[int, str] = {}
    named = {id(candidates[at].layout) for at, rank in enumerate(ranks) if rank == 0}
    averaged = {tuple(tokens(what)) for _, what in columns}
    for (layout, what), members in columns.items():
        rank, first, words = ranks[members[0]], candidates[members[0]], tokens(what)
        if rank == 2:
            # Among columns of places, SLP is San Luis Potosí and not the pressure at sea level.
            may_be_place = names_other_quantity(what) and layout not in named
            peers = (
                [name for (_, name), others in columns.items() if ranks[others[0]] == 1]
                if may_be_place
                else []
            )
            is_alike = len(peers) > 1 or (len(what) <= 4 and any(len(name) == len(what) for name in peers))
            rank = 1 if is_alike and _varies_like_rain(first) else 2
        elif words[-1:] in (["avg"], ["lta"], ["clim"]) and tuple(words[:-1]) in averaged:
            rank = 2  # The long-term mean of another column.
        elif all(_objection(candidates[at]) for at in members):
            rank = 0 if rank == 0 else 2
            objections |= {at: _objection(first) for at in members if rank == 0}
        if rank != ranks[members[0]]:
            for at in members:
                ranks[at] = rank
    return ranks, objections


def _candidates(contents: Contents, day_first: bool | None) -> list[Candidate]:
    layouts = []
    for table in contents.tables:
        with previewing(table):
            if layout := date_by_title(table) or find_layout(table, day_first):
                layouts.append(layout)
    # A line or two of details, such as the date of the export, is no record.
    largest = max((layout.table.cells.size for layout in layouts), default=0)
    layouts = [
        layout
        for layout in layouts
        if layout.table.cells.size == largest or len(layout.dated) > 1 or layout.spreads
    ]
    if not layouts:
        raise InputError(
            "No table of dates and rain was found. It needs a column of dates or of years, and a column of "
            "rain or a column for each month."
        )
    candidates = find_candidates(layouts)
    if not candidates:
        raise InputError("The table has dates, but no column of numbers to go with them.")
    first = candidates[0]
    for name in first.table.names:
        # Otherwise each quarter would be offered as a series, and then be read as the whole year.
        if fold(name) in _ODD_STEPS and not first.layout.stamps.month.any():
            raise InputError(f"The rain is listed by {quoted(name)}. {STEPS_NEEDED}.")
    return candidates


def pick_rain(
    contents: Contents, series: str | None, day_first: bool | None, notes: list[str]
) -> tuple[Pick, tuple[str, ...]]:
    """The rain, and the names of the other series that could be rain."""
    candidates = _candidates(contents, day_first)
    ranks, objections = _ranks(candidates)
    possible = [candidate for candidate, rank in zip(candidates, ranks, strict=True) if rank < 2]
    # Each table puts forward its own best, so that a heading in one does not hide another station.
    best: dict[int, int] = {}
    for option, rank in zip(candidates, ranks, strict=True):
        best[id(option.layout)] = min(rank, best.get(id(option.layout), 1))
    likely = [
        option for option, rank in zip(candidates, ranks, strict=True) if rank == best[id(option.layout)]
    ]
    if 0 not in ranks:
        likely = [
            option for option in likely if fold(option.column) in ("value", "valor", "valeur", "wert")
        ] or likely
        tables = {id(option.table): option.table for option in candidates if not option.layout.spreads}
        for name in (name for table in tables.values() for name in table.names if series is None):
            if names_rain(name) and rain_rank(name) == 0 and not role(name):
                raise InputError(f"The column {quoted(name)} holds no numbers.")
    if any("snow" in fold(option.column) for option in candidates):
        # Where rain and snow are listed apart, precipitation is their sum.
        likely = [option for option in likely if "precip" in fold(option.column)] or likely
    problem = "The file holds several series" if likely else "Nothing in the file looks like rainfall"
    doubts = {id(candidates[at]): objection for at, objection in objections.items()}
    doubt = doubts.get(id(likely[0]), "") if likely and all(id(option) in doubts for option in likely) else ""
    is_sure = not doubt or (doubt == _CONSTANT and len(doubts) == len(possible))
    if not is_sure:
        problem, likely = f"The column {quoted(likely[0].column)} {doubt}", possible
    pick = choose(candidates, likely, series, f"{problem}. Which one is your rain?", is_sure)
    chosen = pick.chosen
    notes += chosen.notes()
    others = tuple(option.name for option in possible if option is not chosen)
    rivals = [option.name for option in candidates if option is not chosen and not option.layout.spreads]
    unnamed = _rank(chosen) == 1 and not names_value(chosen.column)
    if series is None and (others or (rivals and unnamed)):
        rest = listed((others or rivals)[:8])
        notes.append(f"{quoted(chosen.name)} was taken as the rain. The file also holds {rest}.")
    if id(chosen) in doubts:
        notes.append(f"{quoted(chosen.column)} {doubts[id(chosen)]}. Check that it is the rain.")
    return pick, others
