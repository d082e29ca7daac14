"""A climate's statistics in sentences."""

from drylands.analysis.climate.statistics import SIGNIFICANCE, Climate
from drylands.core.wording import p_text


def findings(climate: Climate) -> dict[str, str]:
    """What the statistics say, by topic."""
    found = {}
    if climate.trend:
        change, p_value = climate.trend.per_decade, climate.trend.p_value
        verdict = "No clear trend"
        if p_value < SIGNIFICANCE:
            verdict = "Getting wetter" if change > 0 else "Getting drier"
        found["Trend"] = f"{verdict}: {change:+.1f} mm a decade ({p_text(p_value)}).".replace("-", "−")
    if cycle := climate.cycle:
        verdict = (
            "more than chance would give" if cycle.p_value < SIGNIFICANCE else "no more than chance gives"
        )
        found["Strongest cycle"] = (
            f"{cycle.period:.1f} years, with {100 * cycle.share:.0f} % of the variation: {verdict} "
            f"({p_text(cycle.p_value)})."
        )
    if climate.gamma and climate.lognormal:
        lead = climate.gamma.log_likelihood - climate.lognormal.log_likelihood
        verdict = (
            "Both fit about as well"
            if abs(lead) < 1
            else f"The {'gamma' if lead > 0 else 'lognormal'} fits better"
        )
        found["Fitted curves"] = (
            f"{verdict}. Gamma: shape {climate.gamma.shape:.1f}, scale {climate.gamma.scale:.1f} mm. "
            f"Lognormal: median {climate.lognormal.scale:.0f} mm, σ {climate.lognormal.shape:.2f}."
        )
    return found
