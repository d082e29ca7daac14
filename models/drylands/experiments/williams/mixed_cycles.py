"""Fig. 8: rain that is part cycle and part chance, over the second factorial."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from drylands.charts.chart import Chart, Line
from drylands.core.description import Floats
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Measured,
    Near,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, Steps
from drylands.experiments.tools.degradation import GrassStatistics
from drylands.experiments.williams.common import (
    RISING_COLOURS,
    Factorial,
    claim,
)
from drylands.experiments.williams.cycles import CVS, CycleExperiment

_SHARES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
_SHARE_AXIS = "Share of the variance in the cycle, 1 − γ"
_SECOND_FACTORIAL = {
    "grazing": (0.1, 0.2, 0.3, 0.4),
    "rainfall_mean": (350, 450, 550),
    "rainfall_cv": CVS[1:5],
}
_FIGURE_SHARE = 0.11
_PROPPED_UP: dict[str, Any] = {
    "if_not": "Recolonisation props the grass up through the long dry spell.",
    "evidence": Probe("The same without recolonisation", {"recolonisation": False}),
}
Reader = Callable[..., GrassStatistics]


def _cycle_effect(at: Reader, name: str, period: int) -> Floats:
    """All the variance in the cycle, less none of it, at CV 0.4."""
    values = getattr(at(rainfall_cv=0.4, cycle_period=period), name)
    return values[..., -1] - values[..., 0]


def _period_effect(at: Reader, name: str) -> Floats:
    """The long cycle over the short one, with all the variance in the cycle, at CV 0.4."""
    values = getattr(at(rainfall_cv=0.4, cycle_share=1), name)
    return values[..., 1] / values[..., 0]


class MixedCycles(CycleExperiment):
    key = "williams-fig8"
    figure = "Fig. 8"
    title = "Cycles against chance"
    summary = (
        "The same variability can come as random years or as a regular cycle. The grass tells them apart."
    )
    claims = (
        *(
            claim(
                f"mean-{period}",
                f"Moving variance into a {period}-year cycle lowers mean grass",
                "No cycle less all cycle, at CV 0.4",
                Above(0),
                "kg/m²",
                **_PROPPED_UP if period == 33 else {},
            )
            for period in (5, 33)
        ),
        *(
            claim(
                f"cv-{period}",
                f"Moving variance into a {period}-year cycle makes grass more variable",
                "CV(G) with all cycle less that with none, at CV 0.4",
                Above(0),
            )
            for period in (5, 33)
        ),
        claim(
            "long-cv",
            "The longer cycle makes grass the more variable",
            "CV(G) at 33 years over that at 5",
            Above(1),
        ),
        claim(
            "long-mean",
            "The cycle's length has little effect on mean grass",
            "Mean at 33 years over that at 5",
            Near(1, within=0.1),
            control=Probe("With twice the variability", {"rainfall_cv": 0.8}),
        ),
        claim(
            "worst",
            "Large variance in a long cycle reduces grass the most",
            "Mean at 5 years less that at 33, with all cycle at CV 0.4, averaged over the second factorial",
            Above(0),
            "kg/m²",
            **_PROPPED_UP,
        ),
    )

    def _steps(self, effort: Effort) -> Steps:
        cycles = {"cycle_period": self._periods(), "cycle_share": _SHARES}
        figure = self._factorial({"rainfall_cv": CVS} | cycles, fire=False)
        whole = self._factorial(_SECOND_FACTORIAL | cycles, fire=False)
        draw = partial(self._findings, figure, whole)
        for step in figure.steps(effort):
            yield Progress(_FIGURE_SHARE * step.done, draw)
        for step in whole.steps(effort):
            yield Progress(_FIGURE_SHARE + (1 - _FIGURE_SHARE) * step.done, draw)

    def _findings(self, figure: Factorial, whole: Factorial) -> Findings:
        panels = tuple(
            Chart(
                f"{title}, {period}-year cycle",
                _SHARE_AXIS,
                axis,
                tuple(
                    Line(
                        _SHARES,
                        getattr(figure.at(rainfall_cv=cv, cycle_period=period), name),
                        f"CV {cv:g}",
                        colour,
                    )
                    for cv, colour in zip(CVS, RISING_COLOURS, strict=True)
                ),
                "From purely random rain on the left to a pure cycle on the right, without fire.",
                y_range=(0, 1.05 * np.nanmax(getattr(figure.at(), name))),
            )
            for name, title, axis in (
                ("mean", "Mean grass", "Mean grass (kg/m²)"),
                ("cv", "Grass variability", "Grass variability CV(G)"),
            )
            for period in self._periods()
        )
        short, long = whole.at().mean.mean(axis=(0, 1, 2))
        overall = Chart(
            "Mean grass over the second factorial",
            _SHARE_AXIS,
            "Mean grass (kg/m²)",
            (
                Line(_SHARES, short, "5-year cycle", "blue"),
                Line(_SHARES, long, f"{self.long_period}-year cycle", "orange"),
            ),
            "Averaged over grazing from 0.1 to 0.4, rain from 350 to 550 mm and CV from 0.1 to 0.4.",
        )

        def measure() -> Measured:
            measured = {
                "long-cv": figure.estimate(partial(_period_effect, name="cv")),
                "long-mean": figure.estimate(partial(_period_effect, name="mean")),
                "worst": whole.estimate(
                    lambda at: _cycle_effect(at, "mean", 5) - _cycle_effect(at, "mean", 33)
                ),
            }
            for period in self._periods():
                measured[f"mean-{period}"] = (
                    figure.estimate(partial(_cycle_effect, name="mean", period=period)) * -1
                )
                measured[f"cv-{period}"] = figure.estimate(partial(_cycle_effect, name="cv", period=period))
            return measured

        return Findings(
            (*panels, overall), {"figure": figure.table(), "second-factorial": whole.table()}, measure
        )
