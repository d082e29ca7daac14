"""Fig. 5: the frequency and the duration of degradation, over the first factorial."""

from collections.abc import Callable
from functools import partial

import numpy as np

from drylands.charts.chart import Chart, Line, Map
from drylands.core.description import Floats
from drylands.core.parameters import Switch
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Below,
    Measured,
)
from drylands.experiments.experiment import Effort, Findings, LiveView, Steps, setting
from drylands.experiments.tools.degradation import GrassStatistics
from drylands.experiments.williams.common import (
    CV_AXIS,
    FIRST_FACTORIAL,
    ONE_GRAZING,
    Factorial,
    SavannaExperiment,
    claim,
)
from drylands.models.savanna.model import Savanna

_DRY, _WET, _LIGHT, _HEAVY = 350, 650, 0.1, 0.7
_WHOLE = "averaged over the factorial"
Reader = Callable[..., GrassStatistics]


def _by_variability(at: Reader, name: str, **case: float) -> Floats:
    return getattr(at(rainfall_cv=0.8, **case), name) - getattr(at(rainfall_cv=0, **case), name)


class Degradation(SavannaExperiment):
    key = "williams-fig5"
    figure = "Fig. 5"
    title = "How often, and how long, grass fails"
    summary = "Erratic rain lengthens bad spells on lightly grazed land, but can end them on overgrazed land."
    claims = (
        claim(
            "grazing",
            "Grazing makes degradation more frequent",
            f"Grazing 0.7 less 0.1, {_WHOLE}",
            Above(0),
            control=ONE_GRAZING,
        ),
        claim("erratic", "Variable rain makes it more frequent", f"CV 0.8 less CV 0, {_WHOLE}", Above(0)),
        claim(
            "wet", "A wet climate resists it", f"Frequency at 350 mm less that at 650 mm, {_WHOLE}", Above(0)
        ),
        claim(
            "grazed-numb",
            "Its frequency depends less on variability under heavy grazing",
            "Effect of CV at grazing 0.1 less that at 0.7",
            Above(0),
            control=ONE_GRAZING,
        ),
        claim(
            "dry-numb",
            "Its frequency depends less on variability in a dry climate",
            "Effect of CV at 650 mm less that at 350 mm",
            Above(0),
        ),
        claim(
            "long-grazed",
            "Spells last longer under heavy grazing",
            "Grazing 0.7 less 0.1",
            Above(0),
            "years",
            control=ONE_GRAZING,
        ),
        claim("long-dry", "Spells last longer in a dry climate", "350 mm less 650 mm", Above(0), "years"),
        claim(
            "lengthens",
            "Variable rain lengthens spells under light grazing",
            "CV 0.8 less CV 0, at grazing 0.1",
            Above(0),
            "years",
        ),
        claim(
            "shortens",
            "Variable rain shortens spells under heavy grazing",
            "CV 0.8 less CV 0, at grazing 0.7",
            Below(0),
            "years",
        ),
    )

    wood_on_grass = setting(Savanna, "wood_on_grass", 0.5, 0, 0.9)
    fire = Switch(True, label="Fire", doc="Whether fires break out.")

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(
            LiveView(title, self._model(rainfall_mean=_WET, rainfall_cv=0.6, grazing=grazing))
            for title, grazing in (("Light grazing", _LIGHT), ("Heavy grazing", _HEAVY))
        )

    def _steps(self, effort: Effort) -> Steps:
        factorial = self._factorial(FIRST_FACTORIAL)
        for step in factorial.steps(effort, lambda case: case["rainfall_mean"] in (_DRY, _WET)):
            yield Progress(step.done, partial(self._findings, factorial))

    def _findings(self, factorial: Factorial) -> Findings:
        cvs, grazing = FIRST_FACTORIAL["rainfall_cv"], FIRST_FACTORIAL["grazing"]
        maps = tuple(
            Chart(
                f"{title} at {rain} mm",
                CV_AXIS,
                "Grazing (per year)",
                (Map(cvs, grazing, getattr(factorial.at(rainfall_mean=rain), name), label, "risk", limits),),
                summary,
            )
            for name, title, label, limits, summary in (
                (
                    "frequency",
                    "Share of years degraded",
                    "Share of years",
                    (0, 1),
                    "Degraded years have 0.3 kg/m² of grass or less.",
                ),
                (
                    "spell",
                    "Years that a spell lasts",
                    "Years a spell",
                    (0, 100),
                    "A spell still under way at year 100 ends there.",
                ),
            )
            for rain in (_DRY, _WET)
        )
        spells = factorial.at(rainfall_mean=_WET).spell
        crossing = Chart(
            f"Variability cuts both ways ({_WET} mm)",
            CV_AXIS,
            "Years a spell",
            (
                Line(cvs, spells[grazing.index(_LIGHT)], f"Grazing {_LIGHT}", "green"),
                Line(cvs, spells[grazing.index(0.4)], "Grazing 0.4", "gold"),
                Line(cvs, spells[grazing.index(_HEAVY)], f"Grazing {_HEAVY}", "orange"),
            ),
            "Lightly grazed land fails only in bad years. Overgrazed land recovers only in very good ones.",
            y_range=(1, 110),
            log_y=True,
        )

        def measure() -> Measured:
            effect = partial(_by_variability, name="frequency")
            statistics: dict[str, Callable[[Reader], Floats]] = {
                "grazing": lambda at: at(grazing=_HEAVY).frequency - at(grazing=_LIGHT).frequency,
                "erratic": effect,
                "wet": lambda at: at(rainfall_mean=_DRY).frequency - at(rainfall_mean=_WET).frequency,
                "grazed-numb": lambda at: (
                    np.abs(effect(at, grazing=_LIGHT)) - np.abs(effect(at, grazing=_HEAVY))
                ),
                "dry-numb": lambda at: (
                    np.abs(effect(at, rainfall_mean=_WET)) - np.abs(effect(at, rainfall_mean=_DRY))
                ),
                "long-grazed": lambda at: at(grazing=_HEAVY).spell - at(grazing=_LIGHT).spell,
                "long-dry": lambda at: at(rainfall_mean=_DRY).spell - at(rainfall_mean=_WET).spell,
                "lengthens": lambda at: _by_variability(at, "spell", grazing=_LIGHT),
                "shortens": lambda at: _by_variability(at, "spell", grazing=_HEAVY),
            }
            return {key: factorial.estimate(statistic) for key, statistic in statistics.items()}

        return Findings((*maps, crossing), {"first-factorial": factorial.table()}, measure)
