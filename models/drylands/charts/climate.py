"""A rainfall record year by year, and its spread."""

import numpy as np
import pandas as pd

from drylands.analysis.climate.statistics import Climate
from drylands.charts.chart import Bars, Chart, Layer, Line, Points


def record_chart(annual: pd.Series, climate: Climate, left_out: list[int]) -> Chart:
    years = annual.index.to_numpy()
    span = np.arange(min([years[0], *left_out]), max([years[-1], *left_out]) + 1)
    ends = np.array([span[0] - 0.5, span[-1] + 0.5])
    layers: list[Layer] = [
        Bars(np.append(span - 0.5, ends[1]), annual.reindex(span).to_numpy(), "", "sky"),
        Line(ends, [climate.mean] * 2, "Mean", "ink"),
    ]
    if climate.trend:
        line = climate.mean + climate.trend.per_decade / 10 * (ends - years.mean())
        layers.append(Line(ends, line, "Trend", "orange", "dashed"))
    if left_out:
        layers.append(
            Points(left_out, [0.02 * annual.max()] * len(left_out), "Left out", "grey", marker="diamond")
        )
    summary = (
        f"The driest year was {annual.idxmin()}, with {annual.min():,.0f} mm, and the wettest "
        f"{annual.idxmax()}, with {annual.max():,.0f} mm."
    )
    return Chart(
        "Year by year", "Year", "Rain (mm)", tuple(layers), summary, y_range=(0, 1.05 * annual.max() or 1)
    )


def spread_chart(annual: pd.Series, climate: Climate) -> Chart:
    counts, edges = np.histogram(annual, bins=int(np.clip(len(annual) ** 0.5 + 2, 4, 20)))
    width = edges[1] - edges[0]
    rain = np.linspace(max(edges[0] - 2 * width, width / 4), edges[-1] + 2 * width, 200)
    years = width * np.count_nonzero(annual)
    layers: list[Layer] = [Bars(edges, counts, "", "sky")]
    if climate.gamma and climate.lognormal:
        layers.append(Line(rain, years * climate.gamma.density(rain), "Gamma", "ink"))
        layers.append(Line(rain, years * climate.lognormal.density(rain), "Lognormal", "purple", "dashed"))
    low, high = annual.quantile([0.1, 0.9])
    summary = f"Eight years in ten had between {low:,.0f} and {high:,.0f} mm."
    return Chart("Dry and wet years", "Rain (mm)", "Number of years", tuple(layers), summary)
