"""From any result to its charts, and from those to HoloViews or a notebook."""

from collections.abc import Callable
from typing import Any

from drylands.analysis.risk.chance import Risk
from drylands.analysis.risk.safe_limit import SafeLimit
from drylands.charts import bifurcation, limit, risk
from drylands.charts.chart import Chart
from drylands.core.bifurcation import Bifurcation
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError

BUILDERS: dict[type, Callable[[Any, Any], list[Chart]]] = {
    Bifurcation: bifurcation.charts,
    Risk: risk.charts,
    SafeLimit: limit.charts,
}
"""Each takes a result, and a baseline of the same type or None."""


def charts_of(result: Any, baseline: Any = None) -> list[Chart]:
    """A result's charts. An experiment's outcome comes from the layer above, and brings its own."""
    for kind, builder in BUILDERS.items():
        if isinstance(result, kind):
            if not (baseline is None or isinstance(baseline, kind)):
                raise InputError(
                    f"The baseline must be a {kind.__name__} too, not {type(baseline).__name__}."
                )
            return builder(result, baseline)
    if isinstance(result, Drawable) and hasattr(result, "charts"):
        return list(result.charts)
    raise InputError(f"plot draws the result of a simulation or an analysis, not {type(result).__name__}.")


def plot(result: Any, baseline: Any = None, *, still: bool = False) -> Any:
    """Draw a result."""
    import holoviews as hv

    from drylands.charts.interactive import overlay

    plots = [overlay(chart) for chart in charts_of(result, baseline)]
    return plots[0] if len(plots) == 1 else hv.Layout(plots)
