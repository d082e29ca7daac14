"""The statistics of yearly rain, and what they mean for a model."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.wording import counted

if TYPE_CHECKING:
    from drylands.core.model import Model

SIGNIFICANCE = 0.05
FEWEST_YEARS = 5
"""For a trend or a fitted law. A cycle needs twice as many."""
_SHUFFLES = 999
_BUILT_FOR = "the {low} to {high} mm that this model was built for"
WARNINGS = {
    "no rain": "This model has no rainfall, so a record cannot drive it.",
    "mean": "At {mean} mm this place is {side} than " + _BUILT_FOR + ".",
    "years": "The years run from {driest} to {wettest} mm, beyond " + _BUILT_FOR + ".",
    "wants season": "This model wants the growing season's rain. Whole years make the land look wetter.",
    "wants year": "This model wants the whole year's rain. One season makes the land look drier.",
    "short": "Only {years}: too few to show rare droughts.",
}


@dataclass(frozen=True)
class Trend:
    """A least-squares line. Its p-value allows for one year's resemblance to the next."""

    per_decade: float
    p_value: float


@dataclass(frozen=True)
class Fit:
    """A law fitted to the years with rain by maximum likelihood, with SciPy's `shape` and `scale`."""

    law: str
    shape: float
    scale: float
    log_likelihood: float

    def density(self, rain: Floats) -> Floats:
        return np.exp(_log_density(self.law, self.shape, self.scale, rain))


@dataclass(frozen=True)
class Cycle:
    """The sine that best fits the years once their trend is removed.

    `share` is its part of the record's variance. `p_value` is how often the same years, shuffled, show as
    strong a cycle at any period.
    """

    period: float
    share: float
    p_value: float


@dataclass(frozen=True)
class Climate:
    """Yearly rain in mm. Whatever the record is too short or too steady to give is None."""

    years: int
    mean: float
    cv: float | None
    driest: float | None = None
    wettest: float | None = None
    trend: Trend | None = None
    gamma: Fit | None = None
    lognormal: Fit | None = None
    cycle: Cycle | None = None
    is_seasonal: bool = False

    def values_for(self, model: "Model") -> dict[str, float]:
        """The parameter values that give a model this climate, within their bounds.

        A cycle is passed on only if it stands out from chance.

        Args:
            model: Any model. One without rainfall gets no values.

        Returns:
            Values by parameter name, for `model.update`.

        Example:
            >>> from drylands.analysis.climate.statistics import Climate
            >>> Climate(30, 320.0, 0.25).values_for(drylands.NoiseStability())
            {'rainfall_mean': 320.0, 'rainfall_cv': 0.25}
        """
        wanted = {"mean": round(self.mean), "cycle share": 0.0}
        if self.cv is not None:
            wanted["cv"] = round(self.cv, 2)
        if self.cycle and self.cycle.p_value < SIGNIFICANCE:
            wanted |= {"cycle share": round(self.cycle.share, 2), "cycle period": round(self.cycle.period, 1)}
        return {
            parameter.name: float(np.clip(wanted[statistic], *parameter.bounds))
            for statistic, parameter in model.rain_parameters().items()
            if statistic in wanted
        }

    def warnings_for(self, model: "Model") -> tuple[str, ...]:
        """Reasons for caution before giving this rain to a model.

        Args:
            model: Any model.

        Returns:
            A plain sentence for each reason.

        Example:
            >>> from drylands.analysis.climate.statistics import Climate
            >>> Climate(12, 320.0, 0.25).warnings_for(drylands.Savanna())
            ('Only 12 complete years: too few to show rare droughts.',)
        """
        if model.rainfall_range is None:
            return (WARNINGS["no rain"],)
        # As printed, so that 99.6 mm is not called 100 mm and drier than 100 mm.
        mean = round(self.mean)
        driest, wettest = (mean if rain is None else round(rain) for rain in (self.driest, self.wettest))
        (low, high), found = model.rainfall_range, []
        if not low <= mean <= high:
            found.append("mean")
        elif driest < low or wettest > high:
            found.append("years")
        if model.rainfall_is_seasonal != self.is_seasonal:
            found.append("wants season" if model.rainfall_is_seasonal else "wants year")
        if self.years < 20:
            found.append("short")
        numbers = {"mean": mean, "driest": driest, "wettest": wettest, "low": low, "high": high}
        words = {name: f"{rain:,.0f}" for name, rain in numbers.items()}
        words |= {"side": "drier" if mean < low else "wetter", "years": counted(self.years, "complete year")}
        return tuple(WARNINGS[name].format(**words) for name in found)


def describe_climate(annual: pd.Series, is_seasonal: bool = False) -> Climate:
    """The statistics of totals indexed by year. Years may be missing."""
    years, rain = annual.index.to_numpy(float), annual.to_numpy(float)
    mean = float(rain.mean())
    cv = float(rain.std(ddof=1) / mean) if len(rain) > 1 and mean > 0 else None
    enough = len(rain) >= FEWEST_YEARS and (cv or 0) > 1e-6
    wet = rain[rain > 0]
    fits = len(wet) >= FEWEST_YEARS and wet.std() > 1e-5 * wet.mean()
    return Climate(
        len(rain),
        mean,
        cv,
        float(rain.min()),
        float(rain.max()),
        _trend(years, rain) if enough else None,
        _gamma(wet) if fits else None,
        _fit("lognormal", np.log(wet).std(), math.exp(np.log(wet).mean()), wet) if fits else None,
        _cycle(years, rain) if enough and len(rain) >= 2 * FEWEST_YEARS else None,
        is_seasonal,
    )


def _line(years: Floats, rain: Floats) -> tuple[Floats, Floats]:
    """The slope of each row of `rain`, and what the line leaves."""
    centred = years - years.mean()
    slope = rain @ centred / (centred @ centred)
    return slope, rain - rain.mean(axis=-1, keepdims=True) - np.multiply.outer(slope, centred)


def _trend(years: Floats, rain: Floats) -> Trend:
    from scipy.special import stdtr

    slope, left = _line(years, rain)
    if left @ left < 1e-20 * (rain @ rain):
        return Trend(10 * float(slope), 0.0)
    memory = max(0.0, (left[1:] * left[:-1])[np.diff(years) == 1].sum() / (left @ left))
    freedom = max(1.0, len(rain) * (1 - memory) / (1 + memory) - 2)
    error = math.sqrt(left @ left / freedom / (len(years) * years.var()))
    return Trend(10 * float(slope), float(2 * stdtr(freedom, -abs(slope) / error)))


def _log_density(law: str, shape: float, scale: float, rain: Floats) -> Floats:
    logs = np.log(np.maximum(rain, 1e-300) / scale)
    if law == "gamma":
        return (shape - 1) * logs - rain / scale - math.lgamma(shape) - math.log(scale)
    return -0.5 * (logs / shape) ** 2 - logs - math.log(scale * shape * math.sqrt(2 * math.pi))


def _fit(law: str, shape: float, scale: float, rain: Floats) -> Fit:
    return Fit(law, float(shape), float(scale), float(_log_density(law, shape, scale, rain).sum()))


def _gamma(rain: Floats) -> Fit:
    from scipy.special import digamma, polygamma

    gap = math.log(rain.mean()) - np.log(rain).mean()
    shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):  # Newton's method, from a start that is good to 1.5 %.
        shape -= (math.log(shape) - digamma(shape) - gap) / (1 / shape - polygamma(1, shape))
    return _fit("gamma", shape, rain.mean() / shape, rain)


def _cycle(years: Floats, rain: Floats) -> Cycle | None:
    left = _line(years, rain)[1]
    if left @ left < 1e-20 * (rain @ rain):
        return None
    span = np.ptp(years) + 1
    # From a period that fits twice into the record down to just over two years.
    frequencies = np.arange(2 / span, 0.5 - 0.25 / span, 0.125 / span)
    phases = 2 * np.pi * np.outer(frequencies, years - years[0])
    waves = np.stack([_line(years, np.cos(phases))[1], _line(years, np.sin(phases))[1]], axis=-1)
    bases = np.linalg.qr(waves)[0]

    def explained(series: Floats) -> Floats:
        return (series @ bases[..., 0].T) ** 2 + (series @ bases[..., 1].T) ** 2

    power = explained(left)
    shuffled = _line(years, np.random.default_rng(0).permuted(np.tile(left, (_SHUFFLES, 1)), axis=1))[1]
    by_chance = explained(shuffled).max(axis=1) / (shuffled**2).sum(axis=1)
    p_value = (1 + np.count_nonzero(by_chance >= power.max() / (left @ left))) / (1 + _SHUFFLES)
    return Cycle(
        float(1 / frequencies[power.argmax()]), float(power.max() / (len(rain) * rain.var())), float(p_value)
    )
