"""The scenario behind Fig. 2: California's shortfall of 2000 to 2016, held steady."""

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Line
from drylands.core.description import Floats
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress
from drylands.core.wording import figure
from drylands.experiments.claims import (
    Above,
    Claim,
    Measured,
    Near,
    Standing,
)
from drylands.experiments.dixon.common import (
    PLANTS,
    DesertTimes,
    fill,
    on_both_clocks,
    share_without_births,
    with_rain_control,
)
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps, setting
from drylands.experiments.papers import DIXON
from drylands.experiments.tools.estimates import Estimate, jackknife, standard_error
from drylands.models.water_vegetation.model import WaterVegetation


class California(Experiment):
    paper = DIXON
    key = "dixon-california"
    figure = "Fig. 2, as a scenario"
    title = "If California's drought went on"
    summary = (
        "From 2000 to 2016 the state had 52.58 mm a year less rain than usual. Suppose that never ended."
    )
    claims = (
        Claim(
            "sooner",
            "A lasting shortfall hastens the desert",
            "Years that trees lose",
            Above(0),
            "years",
            uncounted=(Standing.DUPLICATE, "This repeats Fig. 3, over almost the same fall in rain."),
        ),
        # An index of 2 ± 0.5, times the 21% of the rain that is lost.
        *on_both_clocks(
            "share",
            "Losing 21% of the rain takes about twice that share of the time",
            "Share of their time that trees lose",
            Near(42, within=10.5),
            "%",
            repeats="This repeats the sensitivity index of Fig. 3.",
        ),
    )

    anomaly = Quantity(
        -52.58,
        bounds=(-140, -5),
        step=0.01,
        label="Change in rain",
        unit="mm",
        doc="How far the rain of every year falls short of the usual.",
    )
    rainfall_mean = setting(WaterVegetation, "rainfall_mean", 250, 150, 650, step=10)
    capacity = setting(WaterVegetation, "capacity", 500, 20, 1000, step=10)

    def _rains(self) -> tuple[float, float]:
        return round(self.rainfall_mean + self.anomaly, 6), self.rainfall_mean

    def _model(self, plant: str, rain: float) -> WaterVegetation:
        return WaterVegetation(plant=plant, rainfall_mean=rain, capacity=self.capacity)

    def live_views(self) -> tuple[LiveView, ...]:
        drought, usual = (self._model("trees", rain) for rain in self._rains())
        return LiveView("Trees in the drought", drought), LiveView("Trees with the usual rain", usual)

    def _runs(self, effort: Effort) -> int:
        return effort.pick(4000, 50_000)

    def _size(self, effort: Effort) -> str:
        runs = effort.pick("Reduced: 4,000 runs", "The paper's 50,000 runs")
        return f"{runs} of the exact jump process. A tenth as many on the inferred clock."

    def _steps(self, effort: Effort) -> Steps:
        models = [self._model(plant, rain) for plant in PLANTS for rain in self._rains()]
        years = DesertTimes(models, (2, 2), self._runs(effort))
        clock = DesertTimes(models[:2], (2,), self._runs(effort) // 10, inferred_clock=True)
        for step in fill(effort, years, clock):
            yield Progress(step.done, lambda: self._findings(effort, years.times, clock.times))

    def _survival(self, plant: str, times: Floats) -> Chart:
        years = np.linspace(0, np.quantile(times, 0.999), 150)
        drought, usual = (
            100 - 100 * np.searchsorted(np.sort(each), years, "right") / len(each) for each in times.T
        )
        dry, wet = self._rains()
        return Chart(
            f"Patches of {plant} still alive",
            "Years",
            "Still alive (%)",
            (
                Line(years, usual, f"Usual rain, {wet:g} mm", "purple"),
                Line(years, drought, f"Drought, {dry:.0f} mm", "orange", "dashed"),
            ),
            f"On average they last {figure(times[:, 1].mean())} years with the usual rain, and "
            f"{figure(times[:, 0].mean())} in the drought.",
        )

    def _findings(self, effort: Effort, years: Floats, clock: Floats) -> Findings:
        def share_lost(times: Floats) -> Estimate:
            return jackknife(lambda rows: 100 * (1 - rows[:, 0].sum() / rows[:, 1].sum()), times)

        def of_times(trees: Floats, on_clock: Floats) -> Measured:
            return {
                "sooner": jackknife(lambda rows: np.mean(rows[:, 1] - rows[:, 0]), trees),
                "share": share_lost(trees),
                "share-clock": share_lost(on_clock),
            }

        def measure() -> Measured:
            usual = self._model("trees", self.rainfall_mean)
            evidence = {"share/evidence": share_without_births(usual, years[:, 0, 1], effort)}
            return with_rain_control(of_times, years[:, 0], clock, self._rains()) | evidence

        table = pd.DataFrame(
            {"years": years.mean(axis=0).ravel(), "error": standard_error(years).ravel()},
            pd.MultiIndex.from_product([list(PLANTS), self._rains()], names=["plant", "rainfall_mm"]),
        )
        charts = tuple(self._survival(plant, years[:, row]) for row, plant in enumerate(PLANTS))
        return Findings(charts, {"mean-times": table.reset_index()}, measure)
