"""Many runs as a fan: the middle one, in bands that hold half of them and nine in ten."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drylands.charts.chart import Band, Chart, Colour, Layer, Line, Rule
from drylands.core.description import Variable
from drylands.core.wording import state_amount

_QUANTILES = {"5%": 0.05, "25%": 0.25, "median": 0.5, "75%": 0.75, "95%": 0.95}


def time_label(unit: str) -> str:
    return "Time" if unit in ("", "time units") else f"Time ({unit})"


def fan_of(time: ArrayLike, runs: ArrayLike) -> pd.DataFrame:
    """The quantiles by time of a (run, time) array, in the columns of `Risk.fan`."""
    values = np.asarray(runs, dtype=float)
    # The kind that skips gaps is far slower.
    quantile = np.nanquantile if np.isnan(values).any() else np.quantile
    quantiles = quantile(values, list(_QUANTILES.values()), axis=0)
    return pd.DataFrame(quantiles.T, np.asarray(time), list(_QUANTILES))


def fan_chart(
    fan: pd.DataFrame,
    state: Variable,
    time_unit: str,
    *,
    baseline: pd.DataFrame | None = None,
    degraded_level: float | None = None,
    title: str = "Possible futures",
    colour: Colour = "green",
) -> Chart:
    """A fan, as from `fan_of`, with the middle and the outer edges of a baseline's."""
    time, layers = fan.index, list[Layer]()
    if (fan["95%"] > fan["5%"]).any():
        layers.append(Band(time, fan["5%"], fan["95%"], "9 in 10 runs (darker: half)", colour))
        layers.append(Band(time, fan["25%"], fan["75%"], "", colour))
    summary = f"The middle run ends at {state_amount(state, fan['median'].iloc[-1])}"
    top = fan["95%"].max()
    if baseline is not None:
        for edge in ("5%", "95%"):
            layers.append(Line(baseline.index, baseline[edge], "", "purple", "dotted", thin=True))
        layers.append(Line(baseline.index, baseline["median"], "Baseline", "purple", "dashed"))
        summary += f", against {state_amount(state, baseline['median'].iloc[-1])} in the baseline"
        top = max(top, baseline["95%"].max())
    layers.append(Line(time, fan["median"], "Middle run", colour))
    if degraded_level is not None:
        layers.append(Rule("y", degraded_level, "Degraded", "orange"))
        top = max(top, degraded_level)
    across = float(time[0]), float(time[-1])
    up = 1.1 * min(0, fan["5%"].min()), 1.1 * max(0, float(top)) or 1
    return Chart(title, time_label(time_unit), state.title, tuple(layers), f"{summary}.", across, up)
