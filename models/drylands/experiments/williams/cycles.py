"""Figs. 6 and 7: grass under rain that is a pure sine wave."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Band, Chart, Colour, Layer, Line
from drylands.core.description import Floats
from drylands.core.parameters import Count
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Measured,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, LiveView, Steps, setting
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.williams.common import (
    CV_AXIS,
    GRASS_AXIS,
    RISING_COLOURS,
    YEARS,
    SavannaExperiment,
    claim,
)
from drylands.models.savanna.model import Savanna

CVS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
_LAST_YEARS = 40
_FLAT = 0.001
_PERIOD_COLOURS: tuple[Colour, ...] = ("blue", "orange")


def _turns(cycle: Floats) -> Floats:
    """The years of one cycle's low and peak, then of its passing halfway up and halfway down."""
    if np.ptp(cycle) < _FLAT:
        return np.full(4, np.nan)
    above, low = cycle - (cycle.min() + cycle.max()) / 2, cycle.argmin()
    # From the low onwards, so that it passes halfway up first and halfway down last.
    above = np.append(np.roll(above, -low), above[low])
    passed = np.flatnonzero(np.diff(above > 0))[[0, -1]]
    halfway = low + passed + above[passed] / (above[passed] - above[passed + 1])
    return np.array([low, cycle.argmax(), *halfway])


class CycleExperiment(SavannaExperiment):
    rainfall_mean = setting(Savanna, "rainfall_mean", 450, 300, 800, step=10)
    grazing = setting(Savanna, "grazing", 0.3, 0, 0.6)
    long_period = Count(
        33, bounds=(6, 40), label="Long cycle", unit="years", doc="The length of the longer rain cycle."
    )

    def _periods(self) -> tuple[int, int]:
        return 5, self.long_period

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(
            LiveView(f"A {period}-year cycle", self._model(fire=False, cycle_share=1, cycle_period=period))
            for period in self._periods()
        )


class PureCycles(CycleExperiment):
    key = "williams-fig6-7"
    figure = "Figs. 6 and 7"
    title = "Grass lags behind a rain cycle"
    summary = "When wet and dry years come in a regular cycle, grass falls quickly and climbs back slowly."
    claims = (
        claim("mean-5", "A stronger 5-year cycle lowers mean grass", "CV 0 less CV 0.5", Above(0), "kg/m²"),
        claim(
            "mean-33",
            "A stronger 33-year cycle lowers mean grass",
            "CV 0 less CV 0.5",
            Above(0),
            "kg/m²",
        ),
        claim(
            "minimum",
            "A stronger cycle lowers the minimum",
            "CV 0 less CV 0.5, the lesser of both cycles",
            Above(0),
            "kg/m²",
        ),
        claim(
            "maximum",
            "A longer cycle lets grass recover higher",
            "Maximum at 33 years less that at 5, at CV 0.4",
            Above(0),
            "kg/m²",
        ),
        claim(
            "lag",
            "Grass lags behind the rain, in a loop",
            "Mean grass while rain falls less that while it rises, at 33 years and CV 0.4",
            Above(0),
            "kg/m²",
        ),
        claim(
            "slower-growth",
            "Growth lags further behind the rain than decay does",
            "Years from the rain's low to the grass's low, less those from peak to peak, at 33 years and "
            "CV 0.4",
            # These are whole years, so a difference of one may be rounding.
            Above(1),
            "years",
            other=Probe(
                "The same from when each passes halfway, on the way up and on the way down",
                test=Above(0),
                unit="years",
            ),
        ),
        claim(
            "flatter",
            "A stronger cycle flattens the loop",
            "Slope of grass against rain at CV 0.1 less that at 0.5, mean of both cycles",
            Above(0),
            "kg/m² per 100 mm",
        ),
    )

    def _size(self, effort: Effort) -> str:
        return "As in the paper, the last 40 of 100 years. Nothing is random here."

    def _steps(self, effort: Effort) -> Steps:
        paths = {}
        for period, view in zip(self._periods(), self.live_views(), strict=True):
            for cv in CVS:
                years = view.model.replace(rainfall_cv=cv).simulate(YEARS, seed=effort.seed).isel(run=0)
                paths[period, cv] = (
                    years[["rainfall", "grass"]].to_dataframe().drop(columns="run").tail(_LAST_YEARS)
                )
        yield Progress(1, partial(self._findings, pd.concat(paths, names=["period", "rainfall_cv"])))

    def _findings(self, paths: pd.DataFrame) -> Findings:
        rain, grass = paths["rainfall"], paths["grass"]
        summary = grass.groupby(["period", "rainfall_cv"]).agg(["mean", "min", "max"])
        loops = tuple(
            Chart(
                f"A {period}-year cycle",
                "That year's rain (mm)",
                GRASS_AXIS,
                tuple(
                    Line(rain[period][cv], grass[period][cv], f"CV {cv:g}", colour, thin=True)
                    for cv, colour in zip(CVS[1:], RISING_COLOURS[1:], strict=True)
                ),
                "Grass that lags behind the rain goes round its loop anticlockwise.",
            )
            for period in self._periods()
        )
        ranges: list[Layer] = []
        for period, colour in zip(self._periods(), _PERIOD_COLOURS, strict=True):
            rows = summary.loc[period]
            ranges.append(Band(CVS, rows["min"], rows["max"], f"{period} years, least to most", colour))
            ranges.append(Line(CVS, rows["mean"], f"{period} years, mean", colour))

        def slope(period: int, cv: float) -> float:
            return 100 * np.polyfit(rain[period][cv], grass[period][cv], 1)[0]

        def measure() -> Measured:
            fall = summary.xs(0.0, level=1) - summary.xs(0.5, level=1)
            trend, cycle = np.gradient(rain[33][0.4])[1:34], grass[33][0.4].iloc[1:34]
            lags = (_turns(cycle.to_numpy()) - _turns(rain[33][0.4].to_numpy()[1:34]) + 33 / 2) % 33 - 33 / 2
            return {
                "slower-growth": Estimate(lags[0] - lags[1]),
                "slower-growth/other": Estimate(lags[2] - lags[3]),
                "mean-5": Estimate(fall.loc[5, "mean"]),
                "mean-33": Estimate(fall.loc[33, "mean"]),
                "minimum": Estimate(fall["min"].min()),
                "maximum": Estimate(summary.loc[(33, 0.4), "max"] - summary.loc[(5, 0.4), "max"]),
                "lag": Estimate(cycle[trend < 0].mean() - cycle[trend > 0].mean()),
                "flatter": Estimate(sum(slope(each, 0.1) - slope(each, 0.5) for each in self._periods()) / 2),
            }

        extent = Chart(
            "The range of grass", CV_AXIS, GRASS_AXIS, tuple(ranges), "Over the last 40 years, without fire."
        )
        return Findings(
            (*loops, extent), {"paths": paths.reset_index(), "ranges": summary.reset_index()}, measure
        )
