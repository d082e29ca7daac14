"""Figs. 9 and 10: wood holds back the recovery of grass."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Line
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Below,
    Measured,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, LiveView, Steps, setting
from drylands.experiments.tools.degradation import RECOVERY_YEARS, recoveries
from drylands.experiments.tools.estimates import GROUPS, Estimate, from_leaving_out
from drylands.experiments.williams.common import (
    RISING_COLOURS,
    YEARS,
    SavannaExperiment,
    claim,
    runs,
)
from drylands.models.savanna.model import Savanna

_RAIN_EDGES = np.arange(400.0, 1001.0, 100.0)
_WOOD_EDGES = np.arange(0.0, 3.1, 0.5)
_FEWEST_EVENTS = 5
_RAIN_AXIS = "Mean rain of the next ten years (mm)"


def _class_means(events: pd.DataFrame) -> pd.DataFrame:
    """Eq. 6: mean grass, with a row for each class of rain and a column for each class of wood."""
    classes = [
        pd.cut(events[name], edges, labels=False)
        for name, edges in (("rainfall", _RAIN_EDGES), ("wood", _WOOD_EDGES))
    ]
    grass = events.groupby(classes)["grass"].agg(["mean", "size"])
    table = grass["mean"][grass["size"] >= _FEWEST_EVENTS].unstack().astype(float)
    return table.reindex(range(_RAIN_EDGES.size - 1))


def _effects(events: pd.DataFrame) -> np.ndarray:
    """The slopes of later grass against wood and against rain, each with the other held fixed."""
    design = np.column_stack([events["wood"], events["rainfall"] / 100, np.ones(len(events))])
    return np.linalg.lstsq(design, events["grass"])[0]


def _estimate(statistic: Callable[[pd.DataFrame], float], events: pd.DataFrame) -> Estimate:
    # Events in one run are not independent, so whole runs are left out.
    partial_values = [statistic(events[events["run"] % GROUPS != group]) for group in range(GROUPS)]
    return from_leaving_out(statistic(events), partial_values)


class Recovery(SavannaExperiment):
    key = "williams-fig9-10"
    figure = "Figs. 9 and 10"
    title = "Shrubs hold back recovery"
    summary = (
        "After grass has failed, how well it comes back depends on the rain, and on the wood that is there."
    )
    claims = (
        claim(
            "wood",
            "Wood suppresses the recovery of grass",
            "Later grass for each kg/m² of wood",
            Below(0),
            "kg/m²",
            control=Probe("With wood that takes no water from grass", {"wood_on_grass": 0}),
        ),
        claim(
            "rain", "Grass recovers further with more rain", "Later grass for each 100 mm", Above(0), "kg/m²"
        ),
        claim(
            "strongly",
            "Much wood suppresses recovery strongly, even in wet years",
            "Recovery with over 2 kg/m² of wood as a share of that with under 1.5, in decades above 650 mm",
            Below(0.5),
            control=Probe("With the wood shuffled among the failures"),
        ),
    )

    rainfall_cv = setting(Savanna, "rainfall_cv", 0.6, 0.2, 0.8)
    grazing = setting(Savanna, "grazing", 0.3, 0.1, 0.5)
    wood_on_grass = setting(Savanna, "wood_on_grass", 0.5, 0, 0.9)

    def live_views(self) -> tuple[LiveView, ...]:
        return (
            LiveView("A ranch in Botswana", self._model(rainfall_mean=450, rainfall_cv=0.4)),
            LiveView("Wet and erratic", self._model(rainfall_mean=650)),
        )

    def _size(self, effort: Effort) -> str:
        return f"{super()._size(effort)} Variability is the text's 0.6, where the paper's caption says 0.7."

    def _steps(self, effort: Effort) -> Steps:
        ranch, wet = (view.model for view in self.live_views())
        names = ["grass", "wood", "rainfall"]
        case = ranch.simulate(YEARS, seed=effort.seed).isel(run=0)[names].to_dataframe()[names]
        years = wet.simulate(YEARS, runs(effort), effort.seed, threads=effort.threads)
        grass, wood, rain = (years[name].to_numpy() for name in names)
        events = recoveries(grass, wood, rain, self._model().critical_grass)
        yield Progress(
            1, partial(self._findings, case.iloc[1:].rolling(RECOVERY_YEARS).mean().dropna(), events)
        )

    def _findings(self, case: pd.DataFrame, events: pd.DataFrame) -> Findings:
        level, means = self._model().critical_grass, _class_means(events)
        gained = means - level
        # Eq. 8 compares with the least wood. It has no meaning where even that brings no recovery.
        shares = (
            gained.div(gained.iloc[:, 0].where(lambda each: each > 0.05), axis=0) if means.size else gained
        )

        def by_wood(table: pd.DataFrame) -> tuple[Line, ...]:
            return tuple(
                Line(
                    _RAIN_EDGES[:-1] + 50,
                    table[column],
                    f"Wood {_WOOD_EDGES[int(column)]:g} to {_WOOD_EDGES[int(column) + 1]:g} kg/m²",
                    RISING_COLOURS[int(column)],
                )
                for column in table
            )

        def share(rows: pd.DataFrame) -> float:
            wet = rows[rows["rainfall"] > 650]
            return (wet["grass"][wet["wood"] > 2].mean() - level) / (
                wet["grass"][wet["wood"] < 1.5].mean() - level
            )

        def measure() -> Measured:
            shuffled = events.assign(wood=np.random.default_rng(0).permutation(events["wood"]))
            return {
                "strongly/control": _estimate(share, shuffled),
                "wood": _estimate(lambda rows: _effects(rows)[0], events),
                "rain": _estimate(lambda rows: _effects(rows)[1], events),
                "strongly": _estimate(share, events),
            }

        charts = (
            Chart(
                "One century on a ranch",
                "Year",
                "Ten-year mean (kg/m², or m of rain)",
                (
                    Line(case.index, case["grass"], "Grass", "green"),
                    Line(case.index, case["wood"], "Wood", "gold"),
                    Line(case.index, case["rainfall"] / 1000, "Rain", "blue", "dashed"),
                ),
                "One run at 450 mm and CV 0.4. Its weather is not that of the paper's own example.",
            ),
            Chart(
                "Grass in the ten years after it fails",
                _RAIN_AXIS,
                "Mean grass (kg/m²)",
                by_wood(means),
                f"{len(events):,} failures, grouped by the wood standing at the time.",
            ),
            Chart(
                "Recovery, beside that with the least wood",
                _RAIN_AXIS,
                "Share of the possible recovery",
                by_wood(shares),
                "1 is as good as with the least wood, and 0 is no better than the degraded level.",
            ),
        )
        return Findings(charts, {"case-study": case.reset_index(), "recoveries": events}, measure)
