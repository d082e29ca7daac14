"""Early warnings as charts."""

import math

import numpy as np

from drylands.analysis.climate_report import p_text
from drylands.analysis.early_warnings import SIGNIFICANCE, EarlyWarnings, Significance
from drylands.charts import Band, Chart, Line

_WORDS = {
    "variance": ("Size of the swings", "Variance"),
    "autocorrelation": ("Slowness of recovery", "Lag-1 autocorrelation"),
    "skewness": ("Lopsidedness", "Skewness"),
}
_MOST_DRAWN = 2000


def indicator_charts(signals: EarlyWarnings, significance: Significance) -> list[Chart]:
    """Each indicator over its null band. Time runs to the right, so ages count down."""
    table = signals.indicators.iloc[signals.window - 1 :]
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, _MOST_DRAWN).astype(int))]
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
