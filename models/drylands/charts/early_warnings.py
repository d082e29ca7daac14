"""Early warnings as charts."""

import math
from typing import TYPE_CHECKING

import numpy as np

from drylands.analysis.signals.early_warnings import SIGNIFICANCE, EarlyWarnings, Significance
from drylands.charts.chart import Band, Chart, Layer, Line
from drylands.core.wording import p_text

if TYPE_CHECKING:
    from drylands.records import SeriesRecord

_WORDS = {
    "variance": ("Size of the swings", "Variance"),
    "autocorrelation": ("Slowness of recovery", "Autocorrelation"),
    "skewness": ("Lopsidedness", "Skewness"),
}
_MOST_DRAWN = 2000


def _thinned(size: int) -> np.ndarray:
    return np.unique(np.linspace(0, size - 1, _MOST_DRAWN).astype(int))


def series_charts(record: "SeriesRecord", signals: EarlyWarnings | None) -> list[Chart]:
    """The stretch analysed with its trend, after the whole series if that is longer."""
    whole = record.values.iloc[_thinned(len(record.values))]
    times, values = whole.index.to_numpy(float), whole.to_numpy()
    steps = np.abs(np.diff(times))
    gaps = np.flatnonzero(steps > 10 * np.median(steps)) + 1 if len(steps) else np.empty(0, int)
    broken = np.insert(times, gaps, times[gaps]), np.insert(values, gaps, np.nan)
    layers: list[Layer] = [Line(*broken, "", "grey", thin=True)]
    ends = (times[0], times[-1]) if len(times) > 1 else None
    if signals is None:
        return [Chart("The whole series", record.time_label, record.name, tuple(layers), "", ends)]
    table = signals.series.iloc[_thinned(len(signals.indicators))]
    used = table.index.to_numpy()
    measured = Line(used, table["value"].to_numpy(), "Analysed", "green", thin=True)
    trend = Line(used, table["trend"].to_numpy(), "Trend", "ink")
    summary = f"{len(signals.indicators):,} points, read {signals.window:,} at a time."
    is_part = np.ptp(used) < 0.98 * np.ptp(times)
    title = "The stretch analysed" if is_part else "The series"
    charts = [Chart(title, record.time_label, record.name, (measured, trend), summary, (used[0], used[-1]))]
    if is_part:
        summary = f"The stretch from {used[0]:.6g} to {used[-1]:.6g} is analysed."
        charts.insert(
            0, Chart("The whole series", record.time_label, record.name, (*layers, measured), summary, ends)
        )
    return charts


def sudden_shift(signals: EarlyWarnings) -> float | None:
    """The last time before a step in the series, if it is late and explains most of what a line does not."""
    table = signals.series
    values, size = (table["value"] - table["season"]).to_numpy(), len(table)
    place = np.arange(size) - (size - 1) / 2
    left = values - values.mean() - place * (place @ values) / (place @ place)
    if size < 20 or left.std() <= 1e-9 * np.abs(values).max():
        return None
    before = np.arange(1, size)
    # What a step after each point would explain, once the line has taken its share of that step.
    spread = before * (size - before) / size - np.cumsum(place)[:-1] ** 2 / (place @ place)
    shares = np.cumsum(left)[:-1] ** 2 / spread / (left @ left)
    last = int(np.argmax(shares))
    if shares[last] < 0.55 or last < 0.4 * size:
        return None
    # Back to the foot of the step, and then a time between that point and the next with few digits.
    direction = -np.sign(np.cumsum(left)[last])
    while last > size / 5 and direction * (values[last] - values[last - 1]) > 0.3 * np.diff(values).std():
        last -= 1
    early, late = table.index[last : last + 2]
    return round(float(early + late) / 2, -math.floor(math.log10(abs(late - early))))


def indicator_charts(signals: EarlyWarnings, significance: Significance) -> list[Chart]:
    """Each indicator over its null band. Time runs to the right, so ages count down."""
    table = signals.indicators.iloc[signals.window - 1 :]
    table = table.iloc[_thinned(len(table))]
    charts = []
    for name, (title, label) in _WORDS.items():
        low, high = significance.low[name], significance.high[name]
        layers = (
            Band(low.index.to_numpy(), low.to_numpy(), high.to_numpy(), "By chance (95 %)", "grey"),
            Line(table.index.to_numpy(), table[name].to_numpy(), "Measured", "orange"),
        )
        summary = _trend_in_words(name, signals.kendall_tau[name], significance)
        charts.append(
            Chart(title, signals.time_label, label, layers, summary, (table.index[0], table.index[-1]))
        )
    return charts


def _trend_in_words(name: str, tau: float, significance: Significance) -> str:
    if math.isnan(tau):
        return "It does not change."
    p_value = significance.p_value[name]
    if significance.verdict.kind == "too short":
        words = "Too few values to judge"
    elif p_value < SIGNIFICANCE:
        words = f"{'Rising' if tau > 0 else 'Falling'} beyond chance"
    else:
        words = "No clear trend" if name == "skewness" else "No clear rise"
    return f"{words}: Kendall's τ = {tau:+.2f}, {p_text(p_value)}.".replace("-", "−")
