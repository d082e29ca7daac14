"""Which source of doubt matters most: a bar for the range that each gives alone."""

import numpy as np

from drylands.analysis.risk.uncertainty import Uncertainty
from drylands.charts.chart import Band, Chart, Colour, Layer, Line, Rule

_SOURCES = {
    "luck": ("Luck", "the luck of the runs"),
    "record": ("Short record", "the shortness of the record"),
    "parameters": ("Constants", "the model's uncertain constants"),
    "readings": ("Readings", "how the paper is read"),
}
# Ranges come from a few dozen cases, so a smaller lead could be chance.
_CLEAR_LEAD = 1.5


def _bar(row: int, low: float, high: float, colour: Colour) -> list[Layer]:
    """With an outline, so that a range of no width still shows."""
    bottom, top = row - 0.3, row + 0.3
    return [
        Band([low, high], [bottom, bottom], [top, top], "", colour),
        Line([low, high, high, low, low], [bottom, bottom, top, top, bottom], "", colour, thin=True),
    ]


def uncertainty_chart(found: Uncertainty, x_label: str, ends: tuple[float, float], scale: float = 1) -> Chart:
    """Values are multiplied by `scale`. A range that leaves `ends` is drawn up to them."""
    ranges = (scale * found.sources).clip(*ends)
    widths = (ranges.high - ranges.low).sort_values(kind="stable")
    names, layers = [_SOURCES[source][0] for source in widths.index], list[Layer]()
    for row, source in enumerate(widths.index):
        layers += _bar(row, ranges.low[source], ranges.high[source], "blue")
    if not found.is_luck_only:
        low, high = np.clip([scale * found.low, scale * found.high], *ends)
        layers += _bar(len(names), low, high, "orange")
        names.append("All together")
    layers.append(Rule("x", scale * found.value, "", "ink"))

    leading = widths[_CLEAR_LEAD * widths > widths.max()]
    if found.is_luck_only:
        summary = "Only the luck of the runs is counted here."
    elif leading.empty:
        summary = "Nothing that was varied moves it."
    else:
        causes = " and from ".join(_SOURCES[source][1] for source in leading.index[::-1])
        summary = f"The widest doubt comes from {causes}."
    title, rows = f"How sure is the {found.of}?", (-0.6, len(names) - 0.4)
    return Chart(title, x_label, "", tuple(layers), summary, ends, rows, y_names=tuple(names))
