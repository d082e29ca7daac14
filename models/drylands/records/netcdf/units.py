"""CF units of rain, and whether a file's own evidence bears out the one that it names."""

import re
from dataclasses import dataclass

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import quoted
from drylands.records.netcdf.times import DAY, Calendar, Periods
from drylands.records.questions import AmbiguousFileError
from drylands.records.rain.units import DRY, WET, WETTEST, Unit, unit_question, yearly_text

_DEPTHS = {
    "0.1 mm": r"0\.1 ?mm",
    "mm": r"mm|millimet(?:er|re)s?|(?:kg|l)(?:[ .]?m-2|/m2)",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "inch": r"in|inch(?:es)?",
}
_PERIODS = {
    "second": r"s|secs?|seconds?",
    "minute": r"min|minutes?",
    "hour": r"h|hrs?|hours?",
    "day": r"d|days?",
    "pentad": r"pentads?",
    "dekad": r"de[ck]ads?",
    "month": r"mon?|months?",
    "year": r"a|y|yr|years?",
}
_MINUTES = {"second": 1 / 60, "minute": 1, "hour": 60, "day": DAY}
_OWN_PERIOD = {"daily": "day", "five-day": "pentad", "ten-day": "dekad", "monthly": "month", "annual": "year"}


def parse_cf_unit(text: str) -> Unit | None:
    """A depth of water or its rate. A kilogram on a square metre is a millimetre."""
    text = text.lower().translate(str.maketrans("²¹⁻−_", "21-- ", "*^{}"))
    text = re.sub(r" (?:of )?(?:liquid )?(?:water(?: equivalent)?|h2o)", "", text).replace(" per ", "/")
    text = re.sub(r"kg/\(?m2[ .]?s\)?$", "kg/m2/s", re.sub(r" ?/ ?", "/", text.strip()))
    for depth, depths in _DEPTHS.items():
        if re.fullmatch(depths, text):
            return Unit(depth)
        for period, names in _PERIODS.items():
            span = rf"\(?(?:([1-9]\d?)[ -]?)?(?:{names})\)?"
            if found := re.fullmatch(rf"(?:{depths})(?:/{span}|[ .]?{span}-1)", text):
                count = found[1] or found[2] or "1"
                if count == "1":
                    return Unit(depth, period)
                if parts := {"5 day": "pentad", "10 day": "dekad"}.get(f"{count} {period}"):
                    return Unit(depth, parts)
                return Unit(depth, f"{count} {period}s") if period in _MINUTES else None
    return None


@dataclass
class Amounts:
    """A series as the file has it, and what the file says about it."""

    values: Floats
    periods: Periods
    calendar: Calendar
    unit_text: str
    method: str
    """How each value was made from the times within it, by `cell_methods`: "mean", "sum" or nothing."""
    ecmwf: bool
    """Whether it is an accumulation of ERA5's kind."""
    grib_step: str
    whole: bool = False
    """Whether each value is known to be its period's total."""

    def millimetres(self, unit: Unit) -> Floats:
        """The rain in each period."""
        periods, depths = self.periods, self.values * unit.millimetres
        if unit.per in ("", _OWN_PERIOD.get(periods.step)):
            return depths
        if unit.per == "month" and periods.step == "annual":
            return depths * 12
        if span := unit.months:
            first = self.calendar.month(periods.start) // span * span
            minutes = self.calendar.start(first + span) - self.calendar.start(first)
            return depths * (periods.end - periods.start) / minutes
        count, _, period = unit.per.rpartition(" ")
        size = {**_MINUTES, "pentad": 5 * DAY, "dekad": 10 * DAY}[period.removesuffix("s")]
        return depths * (periods.end - periods.start) / (int(count or 1) * size)

    def yearly(self, unit: Unit) -> float:
        known = self.values >= 0
        lengths = (self.periods.end - self.periods.start)[known]
        return float(self.millimetres(unit)[known].sum() / lengths.sum() * 365.25 * DAY)


def settle_unit(amounts: Amounts, told: Unit | None, notes: list[str]) -> Unit:
    """The unit that was told, or else the file's, unless something in the file speaks against it."""
    stated, step = parse_cf_unit(amounts.unit_text), amounts.periods.step
    if told is not None:
        if amounts.unit_text and told != stated:
            notes.append(f"The file says {quoted(amounts.unit_text)}, but it was read in {told} as asked.")
        return told
    usual = [Unit(depth, per) for depth in ("mm", "m", "inch") for per in ("", "day", "hour", "second")]
    if stated is None:
        problem = (
            f"gives {quoted(amounts.unit_text)}, which is not a unit of rain"
            if amounts.unit_text
            else "does not name its unit"
        )
        rivals = [*usual, Unit("0.1 mm"), Unit("cm")]
        raise _question(
            amounts, f"The file {problem}.", [usual[0], *_believable(amounts, rivals, 1, WETTEST)]
        )
    unit = stated
    if amounts.ecmwf and stated == Unit("m") and step == "monthly" and amounts.method != "sum":
        unit = Unit("m", "day")
        notes.append("ERA5's monthly means are metres a day, though the file says only metres.")
    if doubt := _doubt(amounts, stated, unit):
        problem, rival = doubt
        if amounts.yearly(rival) < WETTEST and not np.isclose(amounts.yearly(rival), amounts.yearly(unit)):
            raise _question(amounts, problem, [unit, rival])
    yearly = amounts.yearly(unit)
    if yearly > WET or 0 < yearly < (1 if stated.per else DRY):
        rivals = [Unit(unit.depth, per) for per in ("", "day", "hour", "second")]
        # A place may well be very wet or very dry, so only a slip that people really make is a rival.
        if yearly > WETTEST or yearly < 1:
            rivals += [*usual[:2], *usual[4:6], Unit("0.1 mm")]
        elif unit.per == "second":
            rivals = []
        if rivals := _believable(amounts, rivals, DRY, WET):
            problem = (
                f"Read in {unit}, the rain comes to {yearly_text(yearly)}, which few places or none have."
            )
            raise _question(amounts, problem, [unit, *rivals])
    return unit


def _doubt(amounts: Amounts, stated: Unit, unit: Unit) -> tuple[str, Unit] | None:
    """What speaks against reading the values in `unit`, and the unit that it speaks for."""
    step, total = amounts.periods.step, Unit(stated.depth)
    says = f"The file says {quoted(amounts.unit_text)}"
    is_long = step not in ("sub-daily", "daily")
    if stated.per in ("pentad", "dekad", "month", "year") and stated.per != _OWN_PERIOD.get(step):
        return f"{says}, but its values are {step}.", total
    if stated.per and amounts.method == "sum":
        return f"{says}, a rate, but also that each value is a sum.", total
    if stated.per or amounts.whole or amounts.method == "sum":
        return None
    if unit.per:
        if amounts.grib_step == "accum" or (not amounts.grib_step and amounts.yearly(unit) > 3_000):
            return "ERA5's monthly means are per day, but these values may have been added up already.", total
    elif is_long and (amounts.method == "mean" or amounts.ecmwf):
        return f"{says}, but each value may be a mean of days and not their total.", Unit(stated.depth, "day")
    elif amounts.ecmwf:
        problem = "ERA5 gives an hour's rain, but these values are further apart and may have been added up."
        return problem, Unit(stated.depth, "hour")
    return None


def _believable(amounts: Amounts, units: list[Unit], least: float, most: float) -> list[Unit]:
    return [unit for unit in units if least <= amounts.yearly(unit) <= most]


def _question(amounts: Amounts, problem: str, units: list[Unit]) -> AmbiguousFileError:
    # `unit=` has no words for the other periods.
    sayable = [unit if unit.periods_a_day or unit.months else Unit(unit.depth) for unit in units]
    return unit_question(problem, sayable, amounts.yearly, _OWN_PERIOD.get(amounts.periods.step, "step"))
