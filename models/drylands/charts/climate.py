"""A rainfall record year by year, and its spread."""

import math

import numpy as np
import pandas as pd

from drylands.analysis.climate.statistics import Climate
from drylands.charts.chart import Bars, Chart, Layer, Line, Points, beside
from drylands.core.wording import counted
from drylands.records import RainfallRecord


def charts(record: RainfallRecord, baseline: RainfallRecord | None = None) -> list[Chart]:
    """The complete years in order, and as a histogram."""
    climate = record.climate()
    drawn = [
        record_chart(record.annual, climate, list(record.left_out)),
        spread_chart(record.annual, climate),
    ]
    return beside(drawn, charts(baseline)) if baseline else drawn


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
        f"The driest complete year was {annual.idxmin()}, with {annual.min():,.0f} mm, and the wettest "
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
    # About eight years in ten, but counted, since a short or a steady record has no such share.
    ordered, outer = np.sort(annual), len(annual) // 10
    low, high = math.floor(ordered[outer]), math.ceil(ordered[-1 - outer])
    within = annual.between(low, high).sum()
    summary = f"Rain was from {low:,} to {high:,} mm in {within} of {counted(len(annual), 'year')}."
    return Chart("Dry and wet years", "Rain (mm)", "Number of years", tuple(layers), summary)
