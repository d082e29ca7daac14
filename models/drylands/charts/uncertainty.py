"""Which source of doubt matters most: a bar for the range that each gives alone."""

import numpy as np

from drylands.analysis.risk.uncertainty import Uncertainty
from drylands.charts.chart import Band, Chart, Colour, Layer, Line, Rule

NAMES = {"luck": "Luck", "record": "Short record", "parameters": "Constants", "readings": "Readings"}
_CAUSES = {
    "luck": "the luck of the runs",
    "record": "the shortness of the record",
    "parameters": "the model's uncertain constants",
    "readings": "how the paper is read",
}
# Ranges come from a few dozen cases, so a smaller lead could be chance.
_CLEAR_LEAD = 1.5


def uncertainty_chart(found: Uncertainty, x_label: str, ends: tuple[float, float], scale: float = 1) -> Chart:
    """Values are multiplied by `scale`. A range that leaves `ends` is drawn up to them."""
    ranges = (scale * found.sources).clip(*ends)
    widths = (ranges.high - ranges.low).sort_values(kind="stable")
    rows = {NAMES[source]: tuple(ranges.loc[source]) for source in widths.index}
    if not found.is_luck_only:
        rows["All together"] = tuple(np.clip([scale * found.low, scale * found.high], *ends))
    layers: list[Layer] = []
    for row, (name, (low, high)) in enumerate(rows.items()):
        colour: Colour = "blue" if name in NAMES.values() else "orange"
        bottom, top = row - 0.3, row + 0.3
        layers.append(Band([low, high], [bottom] * 2, [top] * 2, "", colour))
        outline = [low, high, high, low, low], [bottom, bottom, top, top, bottom]
        layers.append(Line(*outline, "", colour, thin=True))
    layers.append(Rule("x", scale * found.value, "", "ink"))

    leaders = [
        _CAUSES[source] for source in widths.index[::-1] if _CLEAR_LEAD * widths[source] > widths.max()
    ]
    if not leaders:
        summary = "Nothing that was varied moves it."
    elif found.is_luck_only:
        summary = "Only the luck of the runs is counted here."
    else:
        summary = f"Most of the doubt comes from {' and from '.join(leaders)}."
    return Chart(
        f"How sure is the {found.of}?", x_label, "", tuple(layers), summary, ends, (-0.6, len(rows) - 0.4)
    )
