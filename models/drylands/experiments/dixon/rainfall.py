"""Fig. 3: the time to desert against rainfall, and its sensitivity."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from drylands.charts.chart import Bars, Chart, Colour, Layer, Line, Points, Rule
from drylands.core.description import Floats
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Claim,
    Measured,
    Near,
)
from drylands.experiments.dixon.common import (
    CLOCK_AXIS,
    CLOCK_SUMMARY,
    NO_RAIN_EFFECT,
    PLANTS,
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
from drylands.experiments.tools.drawing import MARKERS, straightness
from drylands.experiments.tools.estimates import Estimate, jackknife, standard_error
from drylands.models.water_vegetation.model import WaterVegetation

_STARTS = ((0.1, 0.1), (0.5, 0.5), (0.9, 0.1))
_START_COLOURS: tuple[Colour, ...] = ("orange", "green", "blue")
_DROPS = (50, 40, 30, 20, 10, 0)
_INDEX = "Sensitivity index from 250 to 200 mm, mean of the three starts"
_STEP = "Most time lost for each 10 mm, among the three starts"


class Rainfall(Experiment):
    paper = DIXON
    key = "dixon-fig3"
    figure = "Fig. 3"
    title = "Less rain, sooner desert"
    summary = "How much of its life does a patch lose when the rain falls by 50 mm a year?"
    claims = (
        Claim(
            "shorter",
            "Less rain brings the desert sooner",
            "Years lost from 250 to 200 mm, for trees",
            Above(0),
            "years",
            control=NO_RAIN_EFFECT,
        ),
        Claim(
            "linear",
            "The relation is roughly linear",
            "R² of a line through the trees' mean times",
            Near(1, 0.05),
            control=NO_RAIN_EFFECT,
        ),
        *on_both_clocks("index-trees", "For trees the sensitivity index is about 2", _INDEX, Near(2, 0.5)),
        *on_both_clocks("index-grass", "For grass the sensitivity index is about 2", _INDEX, Near(2, 0.5)),
        *on_both_clocks(
            "step-trees", "10 mm less rain can cost trees more than 25 years", _STEP, Above(25), "years"
        ),
        *on_both_clocks(
            "step-grass", "10 mm less rain can cost grass about 5 years", _STEP, Near(5, 0.5), "years"
        ),
    )

    rainfall_mean = setting(WaterVegetation, "rainfall_mean", 250, 150, 600, step=10)
    capacity = setting(WaterVegetation, "capacity", 500, 20, 2000, step=10)

    def _rains(self) -> list[float]:
        return [self.rainfall_mean - drop for drop in _DROPS]

    def _model(self, plant: str, start: tuple[float, float], rain: float) -> WaterVegetation:
        first = {"initial_vegetation": start[0], "initial_water": start[1]}
        return WaterVegetation(
            plant=plant, method="diffusion", capacity=self.capacity, rainfall_mean=rain, **first
        )

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(
            LiveView(plant.title(), self._model(plant, _STARTS[1], self.rainfall_mean)) for plant in PLANTS
        )

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            "Reduced: 2,000 runs of the diffusion a point, and 400 on the inferred clock. The paper has "
            "50,000.",
            "The paper's 50,000 runs of the diffusion a point. Reduced to 5,000 on the inferred clock.",
        )

    def _steps(self, effort: Effort) -> Steps:
        models = [
            self._model(plant, start, rain) for plant in PLANTS for start in _STARTS for rain in self._rains()
        ]
        shape = len(PLANTS), len(_STARTS), len(_DROPS)
        years = DesertTimes(models, shape, effort.pick(2000, 50_000))
        clock = DesertTimes(models, shape, effort.pick(400, 5000), inferred_clock=True)
        for step in fill(effort, years, clock):
            yield Progress(step.done, lambda: self._findings(effort, years.times, clock.times))

    def _against_rain(self, times: Floats, title: str, axis: str, summary: str) -> Chart:
        layers: list[Layer] = []
        for start, mean, error, colour, marker in zip(
            _STARTS, times.mean(axis=0), standard_error(times), _START_COLOURS, MARKERS, strict=False
        ):
            label = f"Plants {start[0]:g}, water {start[1]:g}"
            layers += [
                Line(self._rains(), mean, "", colour, thin=True),
                Points(self._rains(), mean, label, colour, error, marker),
            ]
        return Chart(
            title,
            "Rain (mm a year)",
            axis,
            tuple(layers),
            summary,
            y_range=(0, 1.1 * times.mean(axis=0).max()),
        )

    def _charts(self, years: Floats, clock: Floats) -> tuple[Chart, ...]:
        rains = self._rains()
        grass = years[:, 1, 0]
        edges = np.linspace(0, np.quantile(grass, 0.999), 41)
        dry, wet = (np.histogram(grass[:, column], edges)[0] / len(grass) / edges[1] for column in (0, -1))
        histogram = Chart(
            "When a sparse patch of grass is lost",
            "Years",
            "Probability density",
            (
                Bars(edges, dry, f"{rains[0]:g} mm", "orange"),
                Line((edges[1:] + edges[:-1]) / 2, wet, f"{rains[-1]:g} mm", "blue"),
            ),
            "From plants 0.1 and water 0.1. Chance matters far more than the rain.",
        )
        index: list[Layer] = [Rule("y", 2, "The paper's value")]
        markers = iter((MARKERS[0], MARKERS[2], MARKERS[1], MARKERS[3]))
        for times, name in ((years, "true years"), (clock, "inferred clock")):
            for values, (plant, colour) in zip(
                sensitivity(times.mean(axis=0), rains), PLANTS.items(), strict=True
            ):
                index.append(
                    Points(
                        [start[0] for start in _STARTS],
                        values,
                        f"{plant.title()}, {name}",
                        colour,
                        marker=next(markers),
                    )
                )
        return (
            *(
                self._against_rain(
                    years[:, row], f"{plant.title()}, in true years", YEARS_AXIS, "From three starts."
                )
                for row, plant in enumerate(PLANTS)
            ),
            *(
                self._against_rain(
                    clock[:, row], f"{plant.title()}, on the inferred clock", CLOCK_AXIS, CLOCK_SUMMARY
                )
                for row, plant in enumerate(PLANTS)
            ),
            histogram,
            Chart(
                "The sensitivity index",
                "Starting vegetation",
                "Sensitivity S₀",
                tuple(index),
                "The share of the time lost, over the share of the rain lost.",
                x_range=(0, 1),
                y_range=(-0.2, 2.5),
            ),
        )

    def _findings(self, effort: Effort, years: Floats, clock: Floats) -> Findings:
        rains = self._rains()
        levels = [list(PLANTS), [start[0] for start in _STARTS], rains]
        table = pd.DataFrame(
            {
                "years": years.mean(axis=0).ravel(),
                "years_error": standard_error(years).ravel(),
                "inferred_clock": clock.mean(axis=0).ravel(),
                "inferred_clock_error": standard_error(clock).ravel(),
            },
            pd.MultiIndex.from_product(levels, names=["plant", "initial_vegetation", "rainfall_mm"]),
        )

        def of_means(statistic: Callable[[Floats], float], times: Floats) -> Estimate:
            return jackknife(lambda rows: statistic(rows.mean(axis=0)), times)

        def of_times(true: Floats, on_clock: Floats) -> Measured:
            measured = {
                "shorter": of_means(lambda means: (means[:, -1] - means[:, 0]).mean(), true[:, 0]),
                "linear": of_means(lambda means: straightness(rains, means.mean(axis=0)), true[:, 0]),
            }
            for row, plant in enumerate(PLANTS):
                for suffix, times in (("", true[:, row]), ("-clock", on_clock[:, row])):
                    measured[f"index-{plant}{suffix}"] = of_means(
                        lambda means: sensitivity(means, rains).mean(), times
                    )
                    measured[f"step-{plant}{suffix}"] = of_means(
                        lambda means: 10 * np.polyfit(rains, means.T, 1)[0].max(), times
                    )
            return measured

        def measure() -> Measured:
            measured = with_rain_control(of_times, years, clock, rains)
            for row, plant in enumerate(PLANTS):
                model = self._model(plant, _STARTS[1], rains[-1])
                barren = share_without_births(model, years[:, row, 1, -1], effort)
                measured |= {f"index-{plant}/evidence": barren, f"step-{plant}/evidence": barren}
            return measured

        return Findings(self._charts(years, clock), {"mean-times": table.reset_index()}, measure)
