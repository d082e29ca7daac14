"""Eqs. A1 and B1 to B4: growth and fire as curves."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Colour, Line, Points
from drylands.core.description import Floats
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Claim,
    Measured,
    Near,
    Standing,
)
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps, setting
from drylands.experiments.papers import WILLIAMS
from drylands.experiments.tools.estimates import Estimate, jackknife
from drylands.experiments.williams.common import YEARS, runs
from drylands.models.savanna.model import Plant, Savanna

_PLANTS: dict[Plant, Colour] = {"grass": "green", "wood": "gold"}
_COVER_AXIS = "Plant cover"
_COVER_EDGES = np.linspace(0, 1, 11)
_FEWEST_YEARS = 50


class GrowthAndFire(Experiment):
    paper = WILLIAMS
    key = "williams-appendix"
    figure = "Eqs. A1 and B1 to B4"
    title = "The rules of growth and fire"
    summary = "Rain sets how fast plants grow and how much the land can carry. Cover sets how it burns."
    claims = (
        Claim(
            "cover",
            "1.2 kg/m² each of grass and wood cover 60% and 20% of the ground",
            "Their cover",
            Near(0.8, 0.01),
            uncounted=(Standing.TRIVIAL, "This is 0.6 + 0.2."),
        ),
        Claim(
            "fires",
            "Fires come at the rate that Eq. B1 sets",
            "Simulated fires over the number that the equation expects",
            Near(1, within=0.05),
            uncounted=(
                Standing.SELF_TEST,
                "This checks our simulator against the equation that it was given.",
            ),
        ),
    )

    grass_rate_max = setting(Savanna, "grass_rate_max", 1.2, 0.4, 2)
    fire_interval = setting(Savanna, "fire_interval", 1.75, 1, 10)
    fire_exponent = setting(Savanna, "fire_exponent", 1.35, 0.5, 3)
    wood_combustion = setting(Savanna, "wood_combustion", 0.5, 0, 1)

    def _model(self) -> Savanna:
        return Savanna(rainfall_mean=650, grazing=0.1, **self.values())

    def live_views(self) -> tuple[LiveView, ...]:
        return (LiveView("A savanna that often burns", self._model()),)

    def _size(self, effort: Effort) -> str:
        return f"The curves are exact. Fires are counted in {runs(effort):,} runs of 100 years."

    def _steps(self, effort: Effort) -> Steps:
        model = self._model()
        years = model.simulate(YEARS, runs(effort), effort.seed, threads=effort.threads)
        cover = model.fuel_cover(years["grass"].to_numpy(), years["wood"].to_numpy())[:, :-1]
        yield Progress(1, partial(self._findings, cover, years["fire"].to_numpy()[:, 1:]))

    def _findings(self, fuel: Floats, fires: Floats) -> Findings:
        model, rain, cover = self._model(), np.linspace(0, 1200, 121), np.linspace(0, 1, 101)
        grass = np.linspace(0, 2, 101)
        seen = pd.DataFrame({"cover": fuel.ravel(), "fire": fires.ravel()})
        seen = seen.groupby(np.digitize(seen["cover"], _COVER_EDGES)).agg(
            cover=("cover", "mean"),
            fire_chance=("fire", "mean"),
            error=("fire", "sem"),
            years=("fire", "size"),
        )
        seen = seen[seen["years"] >= _FEWEST_YEARS]

        def both(x: Floats, curve: str) -> tuple[Line, ...]:
            return tuple(
                Line(x, getattr(model, curve)(x, plant), plant.title(), colour)
                for plant, colour in _PLANTS.items()
            )

        def measure() -> Measured:
            totals = np.column_stack([fires.sum(axis=1), model.fire_chance(fuel).sum(axis=1)])
            return {
                "cover": Estimate(float(model.fuel_cover(1.2, 1.2))),
                "fires": jackknife(lambda rows: rows[:, 0].sum() / rows[:, 1].sum(), totals),
            }

        rain_axis = "That year's rain (mm)"
        wood_colours: dict[float, Colour] = {0: "green", 1.5: "gold", 3: "orange"}
        charts = (
            Chart(
                "Growth rate (Eq. A1)",
                rain_axis,
                "Growth rate r (per year)",
                both(rain, "growth_rate"),
                "It rises with rain, up to a limit.",
            ),
            Chart(
                "Carrying capacity (Eq. A1)",
                rain_axis,
                "Capacity k (kg/m²)",
                both(rain, "capacity"),
                "It rises with rain, without limit.",
            ),
            Chart(
                "Years between fires (Eq. B1)",
                _COVER_AXIS,
                "Mean years between fires",
                (Line(cover[10:], model.fire_return_time(cover[10:]), colour="orange"),),
                "Thin cover seldom burns.",
            ),
            Chart(
                "Plant cover (Eq. B2)",
                "Grass (kg/m²)",
                _COVER_AXIS,
                tuple(
                    Line(grass, model.fuel_cover(grass, wood), f"Wood {wood:g} kg/m²", colour)
                    for wood, colour in wood_colours.items()
                ),
                "Grass and wood both count as fuel. Cover is capped at 1.",
            ),
            Chart(
                "Chance of a fire (Eq. B3)",
                _COVER_AXIS,
                "Chance in a year",
                (
                    Line(cover, model.fire_chance(cover), "Equation", "ink"),
                    Points(seen["cover"], seen["fire_chance"], "Simulated", "orange", seen["error"]),
                ),
                "Dots count the fires in simulated years with that cover.",
            ),
            Chart(
                "Share burnt (Eq. B4)",
                _COVER_AXIS,
                "Share that a fire burns",
                both(cover, "burn_completeness"),
                "Fire takes most of the grass, and wood only in thick cover.",
            ),
        )
        return Findings(charts, {"fires": seen}, measure)
