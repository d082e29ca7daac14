"""A landscape at one time: a square as a map, and a line as a profile."""

import numpy as np

from drylands.charts.chart import Band, Chart, Layer, Line, Map, Rule
from drylands.core.description import Floats, Variable
from drylands.core.wording import lower_first, state_amount


def landscape_chart(
    title: str,
    land: Floats,
    state: Variable,
    top: float | None = None,
    threshold: float | None = None,
    most_sites: int | None = None,
) -> Chart:
    """A map's colours reach to `top`. A line shows its first `most_sites`, and a rule at `threshold`."""
    mean = state_amount(state, float(np.nanmean(land)))
    summary = f"{state.label} averages {mean}."
    if land.ndim == 2:
        rows, columns = (np.arange(side) for side in land.shape)
        limits = min(0, np.nanmin(land)), max(top or 0, np.nanmax(land)) or 1
        picture = Map(columns, rows, land, state.title, "land", limits)
        return Chart(title, "Site across", "Site up", (picture,), summary)
    shown = land[:most_sites]
    sites = np.arange(shown.size)
    layers: list[Layer] = [Band(sites, 0 * shown, shown), Line(sites, shown, thin=True)]
    if threshold is not None:
        layers.append(Rule("y", threshold, "", "ink"))
    if shown.size < land.size:
        summary = (
            f"The first {shown.size} of {land.size:,} sites. Over all, {lower_first(state.label)} averages "
            f"{mean}."
        )
    return Chart(title, "Site", state.title, tuple(layers), summary)
