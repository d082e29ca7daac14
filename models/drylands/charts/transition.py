"""How the plants go under strong and under weak noise, on a square and on a line."""

import math
from collections.abc import Mapping

from drylands.analysis.stability.transition import Transition
from drylands.charts.bifurcation import branches
from drylands.charts.chart import Chart, Colour, Layer, Line, Points, Style
from drylands.core.bifurcation import Bifurcation
from drylands.core.wording import figure

Cases = Mapping[str, Transition]
"""By shape and strength of noise: "square strong", "square weak", "line strong" and "line weak"."""
_COLOURS: dict[str, Colour] = {"strong": "orange", "weak": "blue"}
_STYLES: dict[str, Style] = {"square": "solid", "line": "dashed"}


def charts(diagram: Bifurcation, now: Cases, baseline: Cases | None = None) -> list[Chart]:
    """The square's whole curves over `diagram`, and then the last stretch of every case."""
    return [_whole(diagram, now, baseline), _close_up(diagram, now, baseline)]


def width_in_words(found: Transition) -> str:
    """One run for each point tells no more than one digit."""
    return "an unknown amount" if math.isnan(found.width) else f"about {figure(found.width, 1)}"


def when_bare(cases: Cases) -> str:
    def place(found: Transition) -> str:
        if math.isnan(found.ends):
            return "from the outset" if (found.curve < found.bare_level).any() else "nowhere in this range"
        return f"at about {figure(found.ends, 2)}"

    strong, weak = (place(cases[f"square {strength}"]) for strength in _COLOURS)
    return f"The square is nearly bare {strong} under strong noise, and {weak} under weak noise."


def _whole(diagram: Bifurcation, now: Cases, baseline: Cases | None) -> Chart:
    assert diagram.model is not None
    layers: list[Layer] = [*branches(diagram, "No noise", "grey", thin=True)]
    for strength, colour in _COLOURS.items():
        if baseline:
            before = baseline[f"square {strength}"].curve
            layers.append(Line(before.index, before, "Baseline", "purple", "dashed", thin=True))
        curve = now[f"square {strength}"].curve
        layers.append(Line(curve.index, curve, f"{strength.capitalize()} noise", colour))
        layers.append(Points(curve.index, curve, "", colour))
    across, up = diagram.model.parameter(diagram.parameter).title, diagram.model.states[0].title
    return Chart("A square landscape", across, up, tuple(layers), when_bare(now))


def _close_up(diagram: Bifurcation, now: Cases, baseline: Cases | None) -> Chart:
    model = diagram.model
    assert model is not None
    layers = [
        Line(found.curve.index - found.ends, found.curve, "Baseline", "purple", "dashed", thin=True)
        for found in (baseline or {}).values()
    ]
    for case, found in now.items():
        shape, strength = case.split()
        label, x = f"{shape.capitalize()}, {strength}", found.curve.index - found.ends
        layers.append(Line(x, found.curve, label, _COLOURS[strength], _STYLES[shape]))
    widths = {case: found.width for case, found in now.items() if found.width > 0}
    summary = "No case goes from green to nearly bare within this range."
    if widths:
        shape, strength = min(widths, key=widths.__getitem__).split()
        summary = (
            f"Of the falls that these runs show whole, the steepest is on the {shape} under {strength} noise."
        )
    reach = 1.6 * max(widths.values(), default=0.2)
    return Chart(
        "The last stretch, on a square and on a line",
        f"{model.parameter(diagram.parameter).label}, counted from the fall's end",
        model.states[0].title,
        tuple(layers),
        summary,
        (-reach, 0.25 * reach),
        (0, 0.7 * model.state_ceiling),
    )
