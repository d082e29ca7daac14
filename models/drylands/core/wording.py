"""Numbers, chances and settings as they are written in a sentence."""

import math
from typing import TYPE_CHECKING

from drylands.core.parameters import Parameter

if TYPE_CHECKING:
    from drylands.core.model import Model

CAVEAT = "These are teaching models, not forecasts for a site."


def figure(value: float, digits: int = 3) -> str:
    """A number to `digits` significant figures, or to the nearest whole number if it has more."""
    text = f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value + 0.0:,.{digits}g}"
    return text.replace("-", "−")


def amount(value: float, unit: str, digits: int = 3) -> str:
    return f"{figure(value, digits)} {unit}".strip()


def percent(share: float) -> str:
    """A share in per cent. Only none is 0 % and only all is 100 %."""
    nearest_end = 100 * min(share, 1 - share)
    decimals = 0 if not 0 < nearest_end < 2 else min(6, max(1, -math.floor(math.log10(nearest_end))))
    text = f"{100 * share:.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text} %"


def span(model: "Model", time: float, digits: int = 3) -> str:
    """A length of time in the model's unit."""
    number = figure(time, digits)
    return f"{number} {model.time_unit.removesuffix('s') if number == '1' else model.time_unit}"


def setting(parameter: Parameter, value: float) -> str:
    return amount(value, parameter.unit, 4)


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def round_up(value: float) -> float:
    """The nearest of 1, 2, 3 and 5 times a power of ten that is not below `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return float(f"{next(each for each in (1, 2, 3, 5, 10) if each * power >= value * 0.999) * power:.1g}")
