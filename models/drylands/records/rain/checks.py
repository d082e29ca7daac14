"""The unit that a file states, held against the file's own evidence."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.questions import AmbiguousFileError, listed
from drylands.records.rain.codes import Amounts
from drylands.records.rain.units import (
    WETTEST,
    Rain,
    Unit,
    assume_unit,
    unit_of_heading,
    units_in_text,
    yearly_text,
)
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import plain_numbers
from drylands.records.tables.choosing import Pick
from drylands.records.tables.words import fold, names_whole_year, rain_rank, tokens

_DEPTHS = [Unit(name) for name in Unit.USUAL if "/" not in name]
_SAYS_MEAN = re.compile(r"\b(?:mean|average|avg)\b")
_SAYS_WHOLE_DAY = re.compile(r"\b(?:24 ?(?:h|hrs?|hours?)|daily)\b")


@dataclass(frozen=True)
class YearColumn:
    """What a wide table's own column for the year is: the "sum" of its months, their "mean", or unknown.

    If it is their sum in another unit, `units` holds those that the months may be in, and `evidence` why.
    """

    kind: Literal["sum", "mean", ""] = ""
    units: tuple[Unit, ...] = ()
    evidence: str = ""


def compare_with_year(pick: Pick, told: bool, notes: list[str]) -> YearColumn:
    """Asks which to trust if the column for the year contradicts its months, unless the series was `told`."""
    chosen = pick.chosen
    if chosen.spread is None or len(set(chosen.spread.stamps.month)) != 12 or chosen.spread.stamps.year.any():
        return YearColumn()
    rivals = [
        other
        for other in pick.neighbours()
        if other.table is chosen.table
        and other.variable == chosen.variable
        and names_whole_year(other.column)
    ]
    if len(rivals) != 1 or len(chosen.layout.spreads) > 1 or chosen.layout.stamps.day.any():
        return YearColumn()
    months = plain_numbers(chosen.cells()).reshape(len(chosen.rows), -1)
    own = plain_numbers(rivals[0].cells())
    whole = (months >= 0).all(axis=1) & (own > 0) & ~np.isin(own, (99.99, 999.9, 999.99, 9999, 9999.9))
    sums, own, years = months.sum(axis=1)[whole], own[whole], chosen.layout.stamps.year[chosen.rows][whole]
    if not len(own) or (len(own) > 1 and np.ptp(own) == 0):
        return YearColumn()
    rounding = 6 if (months[whole] % 1 == 0).all() else 0  # Half a unit in each month.
    agree = np.abs(sums - own) <= 0.03 * own + rounding
    if np.mean(np.abs(sums / 12 - own) <= 0.05 * own + 0.01) > 0.5:
        return YearColumn("mean")
    if np.mean(np.abs(sums * 30.44 - own) <= 0.05 * own) > 0.5:
        return YearColumn("mean")  # Daily rates beside a true total.
    name = quoted(rivals[0].column)
    if agree.mean() <= 0.5 and (converted := _in_another_unit(rivals[0].column, own, sums)):
        return converted
    if agree.mean() <= 0.5 and not told:
        at = np.argmin(agree)
        raise AmbiguousFileError(
            f"The months of {years[at]} add up to {sums[at]:g}, but {name} says {own[at]:g}, and most years "
            "differ too. Which is your rain?",
            "series",
            [chosen.name, rivals[0].name],
        )
    if not agree.all():
        shown = listed(years[~agree].tolist(), 8)
        notes.append(f"The months do not add up to {name} in {shown}. The months were used.")
    return YearColumn("sum" if agree.mean() > 0.5 else "")


def _in_another_unit(heading: str, own: Floats, sums: Floats) -> YearColumn | None:
    stated = unit_of_heading(heading)
    ratios = {
        months: ratio
        for months in _DEPTHS
        for year in ([stated] if stated else map(Unit, ("mm", "inch", "cm")))
        if (ratio := months.millimetres / year.millimetres) != 1
        and np.mean(np.abs(sums * ratio - own) <= 0.03 * own) > 0.5
    }
    if not ratios:
        return None
    ratio = next(iter(ratios.values()))
    how = f"times {ratio:.3g}" if ratio > 1 else f"divided by {1 / ratio:.3g}"
    evidence = f"{quoted(heading)} is the sum of the months {how}, so the months have another unit."
    return YearColumn("sum", tuple(ratios), evidence)


def settle_unit(
    candidate: Candidate,
    text: list[str],
    amounts: Amounts,
    rain: Rain,
    told: Unit | None,
    year: YearColumn,
    notes: list[str],
) -> Unit:
    """The unit that was `told`, or else the file's if nothing speaks against it. Otherwise ask."""
    if len({unit_of_heading(mark) for mark in amounts.unit_marks}) > 1:
        raise InputError(
            f"The values mix units ({', '.join(sorted(amounts.unit_marks))}). Convert them to one."
        )
    stated = _stated_units(candidate, text, amounts)
    unit = min(stated, key=str) if len({round(rain.yearly(unit), 6) for unit in stated}) == 1 else None
    if told is not None:
        if unit is not None and not np.isclose(rain.yearly(told), rain.yearly(unit)):
            notes.append(f"The file says {unit}, but it was read in {told} as asked.")
        return told
    heading = candidate.variable or candidate.column
    if year.units and year.units != (unit,):
        raise rain.question(year.evidence, [*year.units, unit or Unit("mm")])
    if unit is None:
        unit = assume_unit(rain.values, rain.step, heading, len(stated) > 1, rain.readings)
        notes.append(
            "The file does not name its unit. It was read in millimetres: inches would be far too wet."
        )
    if unit.outlasts(rain.step):
        if candidate.spread is None and unit_of_heading(candidate.column):
            problem = f"The file says {unit}, but its values are {rain.step}."
            raise rain.question(problem, [Unit(unit.depth), unit])
        unit = Unit(unit.depth)  # It was said of the totals, or of the climate.
    if not unit.per and (per := _period_in_heading(heading, rain)):
        problem = f"Each value of {quoted(heading)} may be the rain per {per}."
        raise rain.question(problem, [Unit(unit.depth, per), unit])
    is_rate, is_called_sum = unit.periods_a_day > 0 and rain.step != "daily", "sum" in tokens(heading)
    if is_rate and is_called_sum and year.kind == "sum":
        notes.append(
            f"The file says {unit}, but it calls the values sums, and they add up to its own yearly "
            f"column. They were read in {unit.depth}."
        )
        unit, is_rate = Unit(unit.depth), False
    elif is_rate and (year.kind == "sum" or (is_called_sum and not year.kind)):
        raise rain.question(
            f"The file says {unit}, but its values seem to be sums.", [Unit(unit.depth), unit]
        )
    elif not is_rate and year.kind == "mean":
        raise rain.question(
            "The file's yearly column suggests that its months are rates.", [unit, Unit(unit.depth, "day")]
        )
    yearly = rain.yearly(unit)
    # A conversion is a likelier cause of an extreme climate than the place is.
    low, high = (0.1, WETTEST) if unit.millimetres <= 1 and not is_rate else (15, 3500 if is_rate else 6000)
    if yearly > high or 0 < yearly < low:
        verdict = "above the world record" if yearly > WETTEST else "which few places have"
        problem = f"In {unit}, the rain comes to {yearly_text(yearly)}, {verdict}."
        rivals = rain.believable([Unit(unit.depth), *map(Unit.named, Unit.USUAL)])[:4]
        if yearly > WETTEST and not rivals:
            raise InputError(f"{problem} No other unit would explain that. Check the series and its codes.")
        raise rain.question(problem, [unit, *rivals])
    return unit


def _period_in_heading(heading: str, rain: Rain) -> str:
    """The day or month of which a heading speaks, if the values stand for another time."""
    words = " ".join(tokens(heading))
    is_mean = bool(_SAYS_MEAN.search(words))
    if _SAYS_WHOLE_DAY.search(words) and (rain.readings > 1 or (is_mean and rain.step != "daily")):
        return "day"
    return "month" if is_mean and "monthly" in words and rain.step == "annual" else ""


def _stated_units(candidate: Candidate, text: list[str], amounts: Amounts) -> set[Unit]:
    """The units that the file states, from the place nearest the values that states any."""
    table, names = candidate.table, (candidate.column, candidate.variable)
    unit_columns = [
        column
        for column, name in enumerate(table.names)
        if fold(name) in ("unit", "units", "unidad", "unite")
    ]
    for texts in (
        [table.sheet.fixed_unit],
        amounts.unit_marks,
        [table.names[candidate.columns[0]], candidate.variable],
        [table.cells[candidate.rows[0], column] for column in unit_columns],
        # A wide table may name its unit once, over the total.
        [name for name in table.names if candidate.spread and name != "mm" and rain_rank(name) < 2],
    ):
        if found := {unit for unit in map(unit_of_heading, texts) if unit}:
            return found
    return units_in_text(candidate.title, names) or units_in_text(text, names)
