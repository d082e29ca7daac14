"""Units of rain: finding them in a file's text, and judging whether an unstated one is in doubt."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.questions import AmbiguousFileError
from drylands.records.tables.words import fold, names_other_quantity, rain_position, tokens

Step = Literal["daily", "ten-day", "monthly", "annual"]

_MILLIMETRES = {"mm": 1.0, "0.1 mm": 0.1, "cm": 10.0, "m": 1000.0, "inch": 25.4, "0.01 inch": 0.254}
_MM = r"(?:mms?|мм|mill?imet\w*|毫米)"
_INCH = r"(?:inch(?:es)?|pulgadas?|polegadas?|pouces?)"
_SPELLINGS = {
    "0.1 mm": rf"(?:0[.,]1|1/10|tenths?|10ths?|dixiemes?|decimas?|zehntel)(?: (?:of|an?|de))* ?{_MM}|"
    rf"{_MM} ?(?:[x*] ?10\b|/10\b)",
    "0.01 inch": rf"(?:0[.,]01|1/100|hundredths?|100ths?)(?: (?:of|an?))* ?(?:{_INCH}|in)",
    "mm": rf"{_MM}|kg[ /]?m\W{{0,3}}2|l/m2",
    "inch": rf"{_INCH}|(?<=[(\[])ins?\.?(?=[)\]/])|in(?=/)",
    "cm": r"cm|centimet\w*",
}
_UNIT = re.compile(
    "(?<![^\\W\\d])(?:" + "|".join(f"({each})" for each in _SPELLINGS.values()) + ")(?![^\\W\\d])"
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

    def __str__(self) -> str:
        return f"{self.depth}/{self.per}" if self.per else self.depth

    @property
    def millimetres(self) -> float:
        return _MILLIMETRES[self.depth]

    @property
    def periods_a_day(self) -> float:
        """0 unless the values are rates, which must be multiplied by the time that they last."""
        return {"day": 1, "hour": 24, "second": 86_400}.get(self.per, 0)


def _period(rest: str) -> str:
    for period, names in _PERIODS.items():
        if re.match(rf" ?(?:/|per |por |par ) ?(?:{names})\b|[ .]?(?:{names})\W{{0,3}}-1", rest):
            return period
    return "day" if re.match(r" day\b", rest) else ""


def units_in(text: str) -> list[Unit]:
    text = _DATE_FORMAT.sub(" ", fold(text).replace("_", " "))
    depths = list(_SPELLINGS)
    return [
        Unit(depths[(each.lastindex or 1) - 1], _period(text[each.end() :])) for each in _UNIT.finditer(text)
    ]


def unit_of_heading(name: str) -> Unit | None:
    """Headings may also end in a bare "in" or "m", which in a sentence would be something else."""
    if found := units_in(name):
        return found[-1]
    ending = re.search(r'(?:^|[ _(\[,])(ins?\.?|"|m|met(?:re|er)s)[)\]]?$', fold(name))
    return None if ending is None else Unit("m" if ending[1][0] == "m" else "inch")


def parse_unit(answer: object) -> Unit:
    if isinstance(answer, str):
        text = fold(answer.strip())
        if text in ("tenth", "tenths"):
            return Unit("0.1 mm")
        scaled = re.match(r"[\d.]", text) and not re.match(r"0\.1 ?mm|0\.01 ?in|1/10", text)
        if not scaled and (
            unit := Unit("m", _period(text[1:])) if text[:2] == "m/" else unit_of_heading(text)
        ):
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
            start < 0 and any(len(each) == 1 and each <= set(words[:3]) for each in wanted)
        ):
            by_name.add(found[0])
        elif start >= 0:
            about_rain.add(found[0])
        elif not names_other_quantity(line):
            others.update(found)
    return by_name or about_rain or others


def assume_unit(values: Floats, step: Step, heading: str, in_doubt: bool) -> Unit:
    """Millimetres, if no other unit gives a believable climate. Otherwise ask."""
    values = values[np.isfinite(values)]
    yearly = float(values.mean()) * {"daily": 365.25, "ten-day": 36, "monthly": 12, "annual": 1}[step]
    rivals = []
    # 200 inches a year, or 30 in a day, are beyond nearly every gauge on Earth.
    if in_doubt or (yearly < 200 and values.max() < {"daily": 30, "annual": 300}.get(step, 100)):
        rivals += ["inch", "cm"]
        if yearly < 4:
            rivals.append("m")
        if step != "daily" and values.mean() < 8:
            rivals.append("mm/day")
    if (values % 1 == 0).all() and yearly > 0:
        heavy = step == "daily" and (yearly > 1000 or values.max() > 300 or values[values > 0].mean() > 25)
        if yearly > 2500 or heavy or (heading.upper() == "PRCP" and step == "daily"):
            rivals += ["0.1 mm", "0.01 inch"]
    if not rivals:
        return Unit("mm")
    words = {
        "mm": "Millimetres",
        "inch": "Inches",
        "cm": "Centimetres",
        "m": "Metres",
        "mm/day": "Millimetres a day",
        "0.1 mm": "Tenths of a millimetre",
        "0.01 inch": "Hundredths of an inch",
    }
    totals = {each: yearly * _MILLIMETRES[each] for each in _MILLIMETRES} | {"mm/day": values.mean() * 365.25}
    choices = {each: f"{words[each]} (about {totals[each]:,.0f} mm a year)" for each in ["mm", *rivals]}
    problem = "names more than one unit" if in_doubt else "does not name its unit"
    raise AmbiguousFileError(f"The file {problem}. In which unit is the rain?", "unit", choices)
