"""Fig. 4: the mean and the variability of grass, over the first factorial."""

from collections.abc import Callable
from functools import partial

import numpy as np

from drylands.charts.chart import Chart, Colour, Line
from drylands.core.description import Floats
from drylands.core.parameters import Switch
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Measured,
    Near,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, LiveView, Steps, setting
from drylands.experiments.tools.degradation import GrassStatistics
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.williams.common import (
    CV_AXIS,
    FIRST_FACTORIAL,
    NO_RAIN_EFFECT,
    ONE_GRAZING,
    Factorial,
    SavannaExperiment,
    claim,
)
from drylands.models.savanna.model import Savanna

_LIGHT, _MEDIUM = 0.1, 0.3
_COLOURS: tuple[Colour, ...] = ("orange", "gold", "green", "blue")
_CVS = np.array(FIRST_FACTORIAL["rainfall_cv"])
_WHOLE = "averaged over the factorial"
_AS_AMOUNT = Probe("The same as an amount of grass, and not a share", test=Above(0), unit="kg/m²")
Reader = Callable[..., GrassStatistics]


def _loss(at: Reader, grazing: float, rain: float) -> Floats:
    """The share of mean grass lost between steady rain and the most variable."""
    mean = at(grazing=grazing, rainfall_mean=rain).mean
    return 1 - mean[-1] / mean[0]


def _amount_lost(at: Reader, grazing: float, rain: float) -> Floats:
    return _loss(at, grazing, rain) * at(grazing=grazing, rainfall_mean=rain).mean[0]


def _deviation(at: Reader, grazing: float) -> Floats:
    return at(grazing=grazing).cv * at(grazing=grazing).mean


def _plotted_cvs(at: Reader) -> Floats:
    """CV(G) by rain variability for the paper's curves, which leave out 350 mm at the heavier grazing."""
    return np.vstack([at(grazing=_LIGHT).cv, at(grazing=_MEDIUM).cv[1:]])


class Sensitivity(SavannaExperiment):
    key = "williams-fig4"
    figure = "Fig. 4"
    title = "Erratic rain means less grass"
    summary = "For the same mean rain, wider swings from year to year leave less grass, and less reliably."
    claims = (
        claim(
            "wetter", "A wetter climate has more grass", f"650 mm less 350 mm, {_WHOLE}", Above(0), "kg/m²"
        ),
        claim(
            "erratic",
            "More variable rain leaves less grass",
            f"CV 0 less CV 0.8, {_WHOLE}",
            Above(0),
            "kg/m²",
        ),
        claim(
            "erratic-cv",
            "More variable rain makes grass more variable",
            f"CV(G) at CV 0.8 less that at 0, {_WHOLE}",
            Above(0),
        ),
        claim(
            "wetter-cv",
            "A wetter climate makes grass more variable",
            "CV(G) at 650 mm less that at 450 mm, at grazing 0.1 and 0.3",
            Above(0),
        ),
        claim(
            "dry-sensitive",
            "Dry climates are the more sensitive to variability",
            "Share of grass lost from CV 0 to 0.8 at 350 mm, less that at 650 mm, at grazing 0.1",
            Above(0),
            other=_AS_AMOUNT,
        ),
        claim(
            "slope",
            "Grass variability rises at about 40% of the rate of rain variability",
            "Mean slope of CV(G) against CV",
            Near(0.4, within=0.05),
        ),
        claim(
            "exceeds",
            "Grass is more variable than rain",
            "Mean of CV(G) less CV, over the curves",
            Above(0),
            control=Probe(
                "With no fire, and growth that ignores the rain", {**NO_RAIN_EFFECT.changes, "fire": False}
            ),
            other=Probe("Points of those curves, out of 63, at which it is not", test=Near(0, 0)),
        ),
        claim(
            "grazed",
            "Grazing reduces mean grass",
            "Grazing 0.1 less grazing 0.3",
            Above(0),
            "kg/m²",
            control=ONE_GRAZING,
        ),
        claim(
            "grazed-cv",
            "Grazing reduces the variability of grass",
            "CV(G) at grazing 0.1 less that at 0.3, from 450 to 650 mm",
            Above(0),
            control=ONE_GRAZING,
            other=Probe("The same in standard deviations, CV(G) times the mean", test=Above(0), unit="kg/m²"),
        ),
        claim(
            "grazed-sensitive",
            "Grazing makes even a wet climate more sensitive to variability",
            "Share of grass lost from CV 0 to 0.8 at grazing 0.3, less that at 0.1, at 650 mm",
            Above(0),
            control=ONE_GRAZING,
            other=_AS_AMOUNT,
        ),
    )

    wood_on_grass = setting(Savanna, "wood_on_grass", 0.5, 0, 0.9)
    fire = Switch(True, label="Fire", doc="Whether fires break out.")

    def live_views(self) -> tuple[LiveView, ...]:
        return (
            LiveView("Steady rain", self._model(grazing=_LIGHT, rainfall_cv=0)),
            LiveView("Very erratic rain", self._model(grazing=_LIGHT, rainfall_cv=0.8)),
        )

    def _steps(self, effort: Effort) -> Steps:
        factorial = self._factorial(FIRST_FACTORIAL)
        for step in factorial.steps(effort, lambda case: case["grazing"] in (_LIGHT, _MEDIUM)):
            yield Progress(step.done, partial(self._findings, factorial))

    def _findings(self, factorial: Factorial) -> Findings:
        charts = tuple(
            Chart(
                f"{title} at grazing {grazing:g}",
                CV_AXIS,
                axis,
                tuple(
                    Line(
                        _CVS,
                        getattr(factorial.at(grazing=grazing, rainfall_mean=rain), name),
                        f"{rain:g} mm",
                        colour,
                    )
                    for rain, colour in zip(FIRST_FACTORIAL["rainfall_mean"], _COLOURS, strict=True)
                ),
                summary,
            )
            for name, title, axis, summary in (
                (
                    "mean",
                    "Mean grass",
                    "Mean grass (kg/m²)",
                    "The mean over 100 years, for four mean rainfalls.",
                ),
                (
                    "cv",
                    "Grass variability",
                    "Grass variability CV(G)",
                    "Swings from year to year, as a share of the mean.",
                ),
            )
            for grazing in (_LIGHT, _MEDIUM)
        )

        def measure() -> Measured:
            statistics: dict[str, Callable[[Reader], Floats]] = {
                "wetter": lambda at: at(rainfall_mean=650).mean - at(rainfall_mean=350).mean,
                "erratic": lambda at: at(rainfall_cv=0).mean - at(rainfall_cv=0.8).mean,
                "erratic-cv": lambda at: at(rainfall_cv=0.8).cv - at(rainfall_cv=0).cv,
                "wetter-cv": lambda at: (at(rainfall_mean=650).cv - at(rainfall_mean=450).cv)[[1, 3]],
                "dry-sensitive": lambda at: _loss(at, _LIGHT, 350) - _loss(at, _LIGHT, 650),
                "dry-sensitive/other": lambda at: (
                    _amount_lost(at, _LIGHT, 350) - _amount_lost(at, _LIGHT, 650)
                ),
                "slope": lambda at: np.polyfit(_CVS, _plotted_cvs(at).T, 1)[0],
                "exceeds": lambda at: _plotted_cvs(at) - _CVS,
                "grazed": lambda at: at(grazing=_LIGHT).mean - at(grazing=_MEDIUM).mean,
                "grazed-cv": lambda at: (at(grazing=_LIGHT).cv - at(grazing=_MEDIUM).cv)[1:],
                "grazed-cv/other": lambda at: (_deviation(at, _LIGHT) - _deviation(at, _MEDIUM))[1:],
                "grazed-sensitive/other": lambda at: (
                    _amount_lost(at, _MEDIUM, 650) - _amount_lost(at, _LIGHT, 650)
                ),
                "grazed-sensitive": lambda at: _loss(at, _MEDIUM, 650) - _loss(at, _LIGHT, 650),
            }
            measured = {key: factorial.estimate(statistic) for key, statistic in statistics.items()}
            return measured | {"exceeds/other": Estimate((_plotted_cvs(factorial.at) <= _CVS).sum())}

        return Findings(charts, {"first-factorial": factorial.table()}, measure)
