"""A bifurcation diagram, alone or as layers of another chart."""

from drylands.charts.chart import POINT_NAMES, Chart, Colour, Layer, Line, Rule
from drylands.core.bifurcation import Bifurcation


def branches(
    diagram: Bifurcation, label: str | None = None, colour: Colour = "ink", thin: bool = False
) -> list[Line]:
    """The headline state: stable solid, unstable dashed.

    The legend calls them "Stable" and "Unstable". With a `label` they share that one entry, or none if it
    is empty.
    """
    stable, unstable = ("Stable", "Unstable") if label is None else (label, "")
    return [
        Line(segment.values, segment.states[:, 0], stable, colour, "solid", thin)
        if segment.stable
        else Line(segment.values, segment.states[:, 0], unstable, colour, "dashed", thin)
        for segment in diagram.segments
    ]


def bifurcation_layers(diagram: Bifurcation, baseline: Bifurcation | None = None) -> list[Layer]:
    """The branches over those of any baseline, and the special points by name."""
    before = branches(baseline, "Baseline", "purple", thin=True) if baseline else []
    rules = [Rule("x", point.value, POINT_NAMES[point.kind]) for point in diagram.points]
    return [*before, *branches(diagram), *rules]


def charts(diagram: Bifurcation, baseline: Bifurcation | None = None) -> list[Chart]:
    """The diagram, with the headline state up."""
    model = diagram.model
    assert model is not None
    across, up = model.parameter(diagram.parameter).title, model.states[0].title
    layers = tuple(bifurcation_layers(diagram, baseline))
    return [Chart("Where the land can rest", across, up, layers, diagram.sentence)]
