"""Fig. 4: the time to desert against the size of the patch."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Colour, Layer, Line, Points
from drylands.core.description import Floats
from drylands.core.parameters import Choice
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Below,
    Claim,
    Measured,
    Near,
    Probe,
)
from drylands.experiments.dixon.common import (
    CLOCK_AXIS,
    CLOCK_SUMMARY,
    NO_RAIN_EFFECT,
    YEARS_AXIS,
    DesertTimes,
    fill,
    on_both_clocks,
    sensitivity,
    share_without_births,
    with_rain_control,
)
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps, setting
from drylands.experiments.papers import DIXON
from drylands.experiments.tools.drawing import MARKERS
from drylands.experiments.tools.estimates import Estimate, jackknife, standard_error
from drylands.models.water_vegetation.model import WaterVegetation

_CAPACITIES = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_USUAL = _CAPACITIES.index(500)
_COLOURS: tuple[Colour, ...] = ("orange", "blue")
_SIZE_AXIS = "Patch size N (places)"
_ONE_SIZE = Probe("With every patch given 500 places")


class Capacity(Experiment):
    paper = DIXON
    key = "dixon-fig4"
    figure = "Fig. 4"
    title = "Small patches die sooner"
    summary = "The fewer plants a patch can hold, the sooner chance takes the last of them."
    claims = (
        Claim(
            "larger",
            "Larger patches last longer",
            "Years at N = 10,000 less those at 500",
            Above(0),
            "years",
            control=_ONE_SIZE,
        ),
        Claim(
            "dramatic",
            "Small patches are lost dramatically sooner",
            "Time at N = 10 over that at 10,000",
            Below(0.5),
            control=_ONE_SIZE,
        ),
        *on_both_clocks(
            "gap",
            "The gap between 250 and 200 mm widens with size",
            "Gap at N = 10,000 less that at N = 10",
            Above(0),
            "years",
        ),
        Claim(
            "same",
            "Sensitivity is the same at N = 10,000 as at 500",
            "Difference in the index",
            Near(0, 0.2),
            control=NO_RAIN_EFFECT,
        ),
        *on_both_clocks(
            "index",
            "At N = 10,000 the sensitivity index is about 2",
            "Index from 250 to 200 mm",
            Near(2, 0.5),
        ),
    )

    plant = Choice(
        "trees",
        options={"trees": "Trees", "grass": "Grass"},
        label="Plant",
        doc="Grass lives a tenth as long.",
    )
    rainfall_mean = setting(WaterVegetation, "rainfall_mean", 250, 150, 600, step=10)

    def _rains(self) -> tuple[float, float]:
        return self.rainfall_mean - 50, self.rainfall_mean

    def _model(self, capacity: int, rain: float) -> WaterVegetation:
        return WaterVegetation(plant=self.plant, method="diffusion", capacity=capacity, rainfall_mean=rain)

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(
            LiveView(f"{size:,} places", self._model(size, self.rainfall_mean)) for size in (20, 10_000)
        )

    def _size(self, effort: Effort) -> str:
        runs = effort.pick(
            "Reduced: 1,000 runs of the diffusion a point, and 200",
            "10,000 runs of the diffusion a point, and 1,000",
        )
        return f"{runs} on the inferred clock, from plants and water 0.5. The paper gives no size."

    def _steps(self, effort: Effort) -> Steps:
        models = [self._model(capacity, rain) for capacity in _CAPACITIES for rain in self._rains()]
        years = DesertTimes(models, (len(_CAPACITIES), 2), effort.pick(1000, 10_000))
        clock = DesertTimes(models, (len(_CAPACITIES), 2), effort.pick(200, 1000), inferred_clock=True)
        for step in fill(effort, years, clock):
            yield Progress(step.done, lambda: self._findings(effort, years.times, clock.times))

    def _against_size(self, times: Floats, title: str, axis: str, summary: str) -> Chart:
        layers: list[Layer] = []
        for rain, mean, error, colour, marker in zip(
            self._rains(), times.mean(axis=0).T, standard_error(times).T, _COLOURS, MARKERS, strict=False
        ):
            layers += [
                Line(_CAPACITIES, mean, "", colour, thin=True),
                Points(_CAPACITIES, mean, f"{rain:g} mm", colour, error, marker),
            ]
        return Chart(title, _SIZE_AXIS, axis, tuple(layers), summary, x_range=(8, 12_500), log_x=True)

    def _findings(self, effort: Effort, years: Floats, clock: Floats) -> Findings:
        rains, gaps = self._rains(), years[..., 1] - years[..., 0]
        charts = (
            self._against_size(
                years,
                "Time to desert, in true years",
                YEARS_AXIS,
                "Each tenfold rise in size adds about the same time.",
            ),
            Chart(
                "What 50 mm of rain is worth",
                _SIZE_AXIS,
                "Years gained",
                (Points(_CAPACITIES, gaps.mean(axis=0), error=standard_error(gaps)),),
                "The gap between the two curves in true years.",
                x_range=(8, 12_500),
                y_range=(0, 1.5 * np.abs(gaps.mean(axis=0)).max() or 1),
                log_x=True,
            ),
            self._against_size(clock, "The same on the inferred clock", CLOCK_AXIS, CLOCK_SUMMARY),
        )
        table = pd.DataFrame(
            {
                "years": years.mean(axis=0).ravel(),
                "years_error": standard_error(years).ravel(),
                "inferred_clock": clock.mean(axis=0).ravel(),
                "inferred_clock_error": standard_error(clock).ravel(),
            },
            pd.MultiIndex.from_product([_CAPACITIES, rains], names=["capacity", "rainfall_mm"]),
        )

        def of_means(statistic: Callable[[Floats], float], times: Floats) -> Estimate:
            return jackknife(lambda rows: statistic(rows.mean(axis=0)), times)

        def by_size(times: Floats) -> dict[str, Estimate]:
            return {
                "larger": of_means(lambda means: means[-1, 1] - means[_USUAL, 1], times),
                "dramatic": of_means(lambda means: means[0, 1] / means[-1, 1], times),
            }

        def by_rain(true: Floats, on_clock: Floats) -> Measured:
            measured = {
                "same": of_means(lambda means: np.diff(sensitivity(means, rains)[[_USUAL, -1]])[0], true)
            }
            for suffix, times in (("", true), ("-clock", on_clock)):
                measured[f"gap{suffix}"] = of_means(
                    lambda means: means[-1] - means[0], np.diff(times)[..., 0]
                )
                measured[f"index{suffix}"] = of_means(lambda means: sensitivity(means, rains)[-1], times)
            return measured

        def measure() -> Measured:
            one_size = by_size(years[:, [_USUAL] * len(_CAPACITIES)])
            barren = share_without_births(self._model(_CAPACITIES[-1], rains[1]), years[:, -1, 1], effort)
            return {
                **by_size(years),
                **{f"{key}/control": estimate for key, estimate in one_size.items()},
                **with_rain_control(by_rain, years, clock, rains),
                "gap/evidence": barren,
                "index/evidence": barren,
            }

        return Findings(charts, {"mean-times": table.reset_index()}, measure)
