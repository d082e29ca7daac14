"""The unit that a pandas, xarray or pint object states."""

import re
from typing import Any

from drylands.core.errors import InputError, quoted
from drylands.core.results import labelled

_MILLIMETRES = {"mm": 1, "kgm-2": 1, "lm-2": 1, "cm": 10, "m": 1000, "in": 25.4}
_SPELLINGS = {
    r"[\s^*.·]": "",
    "²": "2",
    "⁻": "-",
    "¹": "1",
    "milli": "m",
    "centi": "c",
    "kilo": "k",
    "met(er|re)s?": "m",
    "grams?": "g",
    "inch(es)?": "in",
    "/m2": "m-2",
    r"(/|per|a)(year|yr|annum|a|y|season)$|(year|yr|a|y)-1$": "/year",
    "^(1|-|none|dimensionless|fraction)$": "",
}


def _stated_unit(given: Any) -> str:
    attrs = getattr(given, "attrs", {})
    unit = attrs.get("units", attrs.get("unit", getattr(getattr(given, "data", None), "units", "")))
    return str(unit or ("" if hasattr(given, "attrs") else getattr(given, "units", "")))


def _spelled_plainly(unit: str) -> str:
    unit = unit.lower()
    for spelling, plain in _SPELLINGS.items():
        unit = re.sub(spelling, plain, unit)
    return unit


def millimetres_in(rainfall: Any) -> float:
    """How many mm one unit of this rain is. Without a stated unit it is in mm."""
    unit = _stated_unit(rainfall)
    depth = _spelled_plainly(unit).removesuffix("/year") or "mm"
    if depth not in _MILLIMETRES:
        raise InputError(
            f"rainfall states its unit as {quoted(unit)}, which is no yearly total. "
            "Convert it to mm a year, and set its attrs['units'] to 'mm'."
        )
    return _MILLIMETRES[depth]


def check_unit(name: str, given: Any, unit: str) -> None:
    """Refuse an object that states another unit."""
    stated = _stated_unit(given)
    # Our own results state a count, such as plants per site, as "1".
    spellings = _spelled_plainly(unit), _spelled_plainly(labelled(name, unit)["units"])
    if stated and _spelled_plainly(stated) not in spellings:
        raise InputError(
            f"{name} states its unit as {quoted(stated)}, and the model needs {quoted(unit or '1')}. "
            "Convert it, and set its attrs['units'] to match."
        )
