"""The chance of degradation along one parameter, and the safe limit on it."""

import numpy as np

from drylands.analysis import levers
from drylands.analysis.risk.safe_limit import SafeLimit
from drylands.charts.chart import Band, Chart, Layer, Line, Points, Rule
from drylands.core.wording import lower_first, percent, setting


def charts(result: SafeLimit, baseline: SafeLimit | None = None) -> list[Chart]:
    lever = levers.lever(result.model, result.parameter)
    present, curve = getattr(result.model, lever.name), 100 * result.curve
    layers: list[Layer] = []
    if baseline and not baseline.curve.equals(result.curve):
        before = 100 * baseline.curve
        layers.append(Band(before.index, before.low, before.high, "", "purple"))
        layers.append(Line(before.index, before.chance, "Baseline", "purple", "dashed"))
    layers += [
        Band(curve.index, curve.low, curve.high, "95 % interval", "orange"),
        Line(curve.index, curve.chance, "Chance", "orange"),
        Rule("y", 100 * result.tolerance, "Risk you accept", "ink"),
    ]
    for limit in filter(None, (result.lowest, result.highest)):
        layers.append(Points([limit.value], [100 * result.tolerance], "Safe limit", marker="diamond"))
        layers.append(Line([limit.value] * 2, [0, 100], thin=True))
    summary = ""
    if present in curve.index:
        chance = result.curve.chance[present]
        layers.append(Points([present], [100 * chance], "Now", "ink"))
        side = "within" if chance <= result.tolerance else "above"
        here = setting(lever, present)
        summary = f"At the present {here} the chance is {percent(chance)}, {side} what you accept."
    if baseline:
        value, before = getattr(baseline.model, lever.name), 100 * baseline.curve
        layers.append(Points([value], [np.interp(value, before.index, before.chance)], "Baseline", "purple"))
    chart = Chart(
        f"Chance of a lasting degradation, by {lower_first(lever.label)}",
        lever.title,
        "Chance (%)",
        tuple(layers),
        summary,
        (curve.index[0], curve.index[-1]),
        (-2, 102),
        log_x=lever.log and curve.index[0] > 0,
    )
    return [chart]
