"""Which of a file's series are likely measurements, and the means of those that belong together."""

import dataclasses
import re

import numpy as np
import pandas as pd

from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Ints, plain_numbers
from drylands.records.tables.words import is_bookkeeping, names_flag, names_place, role, tokens

_ABOUT_VALUES = re.compile(
    r"(?:summary|detailed) ?qa|bitmask|\b(?:angle|zenith|azimuth|tile|std|stdev|sd|se|stderr|error|"
    r"uncertainty|pixels|index$|unnamed|composite day)\b|(?:line y|sample x) \d"
)
_VEGETATION = re.compile(r"\b(?:ndvi|evi|savi|msavi|lai|fpar|gpp|npp|vod|cover|biomass|greenness|gcc)\b")
_MANY_COLUMNS = 8
_MEAN = "Mean of all"


def likely_measurements(candidates: list[Candidate]) -> list[Candidate]:
    """All but times, positions, flags and constants; among many columns, those about plants."""
    verdicts: dict[tuple[int, str], bool] = {}
    for candidate in candidates:
        key = id(candidate.layout), candidate.what
        verdicts[key] = verdicts.get(key, False) or _is_measurement(candidate)
    likely = [candidate for candidate in candidates if verdicts[id(candidate.layout), candidate.what]]
    if len(columns := {candidate.column for candidate in likely}) > _MANY_COLUMNS:
        green = {column for column in columns if _VEGETATION.search(" ".join(tokens(column)))}
        likely = [candidate for candidate in likely if candidate.column in green] or likely
    return likely or candidates


def _is_measurement(candidate: Candidate) -> bool:
    if candidate.layout.spreads:
        return candidate.spread is not None
    name, words = candidate.column, tokens(candidate.column)
    is_about = _ABOUT_VALUES.search(
        " ".join(words).replace("vegetation index", "vi").replace("area index", "ai")
    )
    if is_bookkeeping(name) or names_flag(name) or is_about or (role(name) and len(words) <= 3):
        return False
    if "depth" in words and (np.diff(plain_numbers(candidate.cells()[:50])) > 0).all():
        return False  # Down a core.
    return (
        len(candidate.rows) < 4
        or len(pd.unique(candidate.table.cells[candidate.rows, candidate.columns[0]])) > 1
    )


def means(likely: list[Candidate], moments: dict[int, Ints]) -> list[tuple[Candidate, bool]]:
    """The mean of each set of plots or sensors, and whether it makes sense enough to be put forward.

    It does where they were measured at the same times, or share a level. Otherwise it would jump with the
    change from one to another. `moments` holds the times of each layout's rows, by the layout's id.
    """
    down: dict[tuple[int, str], list[Candidate]] = {}
    across: dict[tuple[int, tuple[str, ...], str], list[Candidate]] = {}
    for candidate in likely:
        down.setdefault((id(candidate.layout), candidate.what), []).append(candidate)
        # Plot 1, Plot 2 and so on.
        stem = " ".join(word for word in tokens(candidate.column) if len(word) > 1 and not word.isdecimal())
        if candidate.spread is None and (names_place(stem) or _VEGETATION.fullmatch(stem)):
            across.setdefault((id(candidate.layout), candidate.group, stem), []).append(candidate)
    found = []
    for (layout, _), members in down.items():
        # Rows of classes and subclasses include each other's totals.
        is_nested = members[0].spread and "series" in members[0].label_columns.values()
        if len(members) > 1 and not is_nested:
            first, rows = members[0], np.sort(np.concatenate([member.rows for member in members]))
            group = tuple(filter(None, (_MEAN, first.variable)))
            mean = dataclasses.replace(first, rows=rows, group=group, parts=len(members))
            together = len(rows) > 0.7 * len(members) * len(pd.unique(moments[layout][rows]))
            found.append((mean, together or _share_a_level(members)))
    for members in across.values():
        if len(members) > 1:
            columns = [member.columns[0] for member in members]
            name = f"Mean of {members[0].column} to {members[-1].column}"
            found.append(
                (dataclasses.replace(members[0], column=name, columns=columns, parts=len(members)), True)
            )
    return found


def _share_a_level(members: list[Candidate]) -> bool:
    values = [part[np.isfinite(part)] for part in (plain_numbers(member.cells()) for member in members)]
    values = [part for part in values if len(part)]
    medians, spreads = [np.median(part) for part in values], [part.std() for part in values]
    return bool(values) and np.ptp(medians) < 0.5 * np.median(spreads)
