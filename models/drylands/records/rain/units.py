"""Units of rain: finding them in a file's text, and judging whether an unstated one is in doubt."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.core.wording import figure
from drylands.records.questions import AmbiguousFileError
from drylands.records.tables.words import fold, names_other_quantity, rain_position, tokens
from drylands.records.time.calendars import STEPS_A_YEAR, Step

DRY, WET, WETTEST = 20, 5_000, 12_000
"""In mm a year. Few places lie outside the first two, and none beyond the third."""
_MILLIMETRES = {"mm": 1.0, "0.1 mm": 0.1, "cm": 10.0, "m": 1000.0, "inch": 25.4, "0.01 inch": 0.254}
_MILLIMETRES |= {"0.01 mm": 0.01, "0.1 inch": 2.54}
_RARE = {"0.01 mm": "Hundredths of a millimetre", "0.1 inch": "Tenths of an inch"}
_TENTH = r"(?:(?<!\d)0?[.,]1|1/10|10\^?-1|tenths?|10ths?|dixiemes?|decimas?|zehntel)(?: (?:of|an?|de))* ?"
_HUNDREDTH = r"(?:(?<!\d)0?[.,]01|1/100|10\^?-2|hundredths?|100ths?)(?: (?:of|an?))* ?"
_MM = r"(?:mms?|мм|mill?imet\w*|毫米)"
_INCH = r"(?:inch(?:es)?|pulgadas?|polegadas?|pouces?)"
_SPELLINGS = {
    "0.1 mm": rf"{_TENTH}{_MM}|{_MM} ?[x*/] ?10\b",
    "0.01 mm": rf"{_HUNDREDTH}{_MM}|{_MM} ?[x*/] ?100\b",
    "0.1 inch": rf"{_TENTH}{_INCH}",
    "0.01 inch": rf"{_HUNDREDTH}(?:{_INCH}|in)",
    "mm": rf"{_MM}|kg[ /]?m\W{{0,3}}2|l/m2",
    "inch": rf"{_INCH}|(?<=[(\[])ins?\.?(?=[)\]/])|in(?=/)",
    "cm": r"cm|centimet\w*",
}
_UNIT = re.compile(
    "(?<![^\\W\\d])(?:" + "|".join(f"({spelling})" for spelling in _SPELLINGS.values()) + ")(?![^\\W\\d])"
)
_PERIODS = {
    "day": "day|d|dia|jour|j|tag",
    "hour": "hour|hr|h",
    "second": "second|sec|s",
    "month": "month|mon|mo|mes|mois",
    "year": "year|yr|y|a|an|ano|annum",
}
_DATE_FORMAT = re.compile(r"(?:yy|dd|hh|aa|jj)[-/.: ]?mm|mm[-/.: ]?(?:yy|dd|aa|jj)")


@dataclass(frozen=True)
class Unit:
    """A depth, and perhaps the time to which it refers."""

    depth: str
    per: str = ""

    USUAL: ClassVar = {
        "mm": "Millimetres",
        "inch": "Inches",
        "cm": "Centimetres",
        "m": "Metres",
        "0.1 mm": "Tenths of a millimetre",
        "0.01 inch": "Hundredths of an inch",
        "mm/day": "Millimetres a day",
        "m/day": "Metres a day",
        "mm/hour": "Millimetres an hour",
        "mm/second": "Millimetres a second",
    }

    @classmethod
    def named(cls, name: str) -> "Unit":
        return cls(*name.split("/"))

    @property
    def words(self) -> str:
        depth = (self.USUAL | _RARE)[self.depth]
        return depth + {"": "", "hour": " an hour"}.get(self.per, f" a {self.per}")

    def __str__(self) -> str:
        return f"{self.depth}/{self.per}" if self.per else self.depth

    @property
    def millimetres(self) -> float:
        return _MILLIMETRES[self.depth]

    @property
    def periods_a_day(self) -> float:
        """0 unless the values are rates, which must be multiplied by the time that they last."""
        return {"day": 1, "hour": 24, "second": 86_400}.get(self.per, 0)

    @property
    def months(self) -> int:
        """The length of the time to which it refers, if that is a month or a year; else 0."""
        return {"month": 1, "year": 12}.get(self.per, 0)

    def outlasts(self, step: Step) -> bool:
        """Whether it refers to a month or a year, and each value to a part of one."""
        return self.months * STEPS_A_YEAR[step] > 12


def _period(rest: str) -> str:
    for period, names in _PERIODS.items():
        if re.match(rf" ?(?:/|per |por |par ) ?(?:{names})\b|[ .]?(?:{names})\W{{0,3}}-1", rest):
            return period
    return "day" if re.match(r" day\b", rest) else ""


def units_in(text: str) -> list[Unit]:
    text = _DATE_FORMAT.sub(" ", fold(text).replace("_", " "))
    depths = list(_SPELLINGS)
    return [
        Unit(depths[(found.lastindex or 1) - 1], _period(text[found.end() :]))
        for found in _UNIT.finditer(text)
    ]


def unit_of_heading(name: str) -> Unit | None:
    """Headings may also end in a bare "in" or "m", which in a sentence would be something else."""
    if found := units_in(name):
        return found[-1]
    rate = re.search(r"(?:^|[ _(\[,])m([ /].*)", fold(name))
    if rate and _period(rate[1]):
        return Unit("m", _period(rate[1]))
    ending = re.search(r'(?:^|[ _(\[,])(ins?\.?|"|m|met(?:re|er)s)[)\]]?$', fold(name))
    return None if ending is None else Unit("m" if ending[1][0] == "m" else "inch")


def parse_unit(answer: object) -> Unit:
    if isinstance(answer, str):
        text = fold(answer.strip())
        depth, slash, per = text.partition("/")
        if depth in _MILLIMETRES and (per in _PERIODS or not slash):
            return Unit.named(text)
        if text in ("tenth", "tenths"):
            return Unit("0.1 mm")
        scaled = re.match(r"[\d.]", text) and not re.match(r"0\.1 ?mm|0\.01 ?in|1/10", text)
        if not scaled and (unit := unit_of_heading(text)):
            return unit
    raise InputError(f"unit must be one of {', '.join(_MILLIMETRES)} or mm/day, not {quoted(answer)}.")


def units_in_text(lines: Iterable[str], names: Iterable[str]) -> set[Unit]:
    """The units that lines of text give for the rain. Those that name its column count first."""
    wanted = [set(tokens(name)) for name in names if name]
    by_name, about_rain, others = set(), set(), set()
    for line in lines:
        words = tokens(line)
        start = rain_position(fold(line))
        found = units_in(fold(line)[max(start, 0) :]) or units_in(line)
        if not found and (label := re.match(r"(?i)\W*units?\W+(.+)", line)):
            found = [unit] if (unit := unit_of_heading(label[1])) else []
        if not found:
            continue
        first = set(tokens(line.lstrip("# ").split(" ")[0]))
        if first in wanted or (
            start < 0 and any(len(name) == 1 and name <= set(words[:3]) for name in wanted)
        ):
            by_name.add(found[0])
        elif start >= 0:
            about_rain.add(found[0])
        elif not names_other_quantity(line):
            others.update(found)
    return by_name or about_rain or others


@dataclass
class Rain:
    """A file's values in its own unit, for judging that unit. Each is the sum of `readings` readings."""

    values: Floats
    step: Step
    readings: float = 1

    def yearly(self, unit: Unit) -> float:
        """The mean in mm a year, if the values were in `unit`."""
        times = 365.25 * unit.periods_a_day / self.readings or STEPS_A_YEAR[self.step]
        if unit.months:
            times = 12 / unit.months / self.readings
        return float(np.nanmean(self.values)) * unit.millimetres * times

    def believable(self, units: list[Unit]) -> list[Unit]:
        """Those that give a climate found on Earth, and each a different one."""
        climates = {round(self.yearly(unit), 3): unit for unit in reversed(units)}
        return [unit for unit in units if 5 < self.yearly(unit) < WETTEST and unit in climates.values()]

    def question(self, problem: str, units: list[Unit]) -> AmbiguousFileError:
        return unit_question(problem, units, self.yearly)


def yearly_text(millimetres: float) -> str:
    return "less than 1 mm a year" if millimetres < 1 else f"about {figure(millimetres, 2)} mm a year"


def unit_question(
    problem: str, units: list[Unit], yearly: Callable[[Unit], float], period: str = ""
) -> AmbiguousFileError:
    """Offers each unit that gives a climate of its own. `period` is what a plain depth would refer to."""
    choices, seen = {}, set()
    for unit in units:
        if (climate := f"{yearly(unit):.6g}") not in seen:
            seen.add(climate)
            words = f"{unit.words} in each {period}" if period and not unit.per else unit.words
            choices[str(unit)] = f"{words} ({yearly_text(float(climate))})"
    return AmbiguousFileError(f"{problem} In which unit is the rain?", "unit", choices)


def assume_unit(values: Floats, step: Step, heading: str, in_doubt: bool, readings: float = 1) -> Unit:
    """Millimetres, if no other unit gives a believable climate. Otherwise ask."""
    values = values[np.isfinite(values)]
    rain = Rain(values, step, readings)
    yearly, rivals = rain.yearly(Unit("mm")), []
    # 200 inches a year, or 30 in a day, are beyond nearly every gauge on Earth.
    if in_doubt or (yearly < 200 and values.max() < {"daily": 30, "annual": 300}.get(step, 100)):
        rivals += ["inch", "cm", "m", "mm/second"]
        rivals += ["mm/hour"] if yearly < 10 else []
        rivals += ["mm/day", "m/day"] if step != "daily" and (in_doubt or values.mean() < 8) else []
    if (values % 1 == 0).all() and yearly > 0:
        heavy = step == "daily" and (yearly > 1000 or values.max() > 300 or values[values > 0].mean() > 25)
        if (
            yearly > (2500 if step == "annual" else 1500)
            or heavy
            or (heading.upper() in ("PRCP", "RH", "RD") and step == "daily")
        ):
            rivals += ["0.1 mm", "0.01 inch"]
    if not (others := rain.believable(list(map(Unit.named, rivals)))) and not in_doubt:
        return Unit("mm")
    problem = "names more than one unit" if in_doubt else "does not name its unit"
    raise rain.question(f"The file {problem}.", [Unit("mm"), *others])
