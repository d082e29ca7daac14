"""Fig. 2: isoclines, separatrix and bifurcation under steady rain."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from drylands.charts.bifurcation import branches
from drylands.charts.chart import Chart, Colour, Line, Points
from drylands.core.description import Floats
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    AS_PRINTED,
    Above,
    Claim,
    Measured,
    Near,
    Probe,
    Standing,
)
from drylands.experiments.experiment import Effort, Findings, LiveView, Probing, Steps, setting
from drylands.experiments.tools.drawing import special_value
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.williams.common import (
    AS_A_RATE,
    GRASS_AXIS,
    ONE_GRAZING,
    OTHER_READINGS,
    TABLED_ROOTS,
    SavannaExperiment,
    claim,
)
from drylands.models.savanna.model import Savanna

_RAINS = (200, 415, 1000)
_RAIN_COLOURS: tuple[Colour, ...] = ("gold", "orange", "blue")
_HEAVIER = 0.1
_DIVIDE = "Divide between fates"
_BASIN = "Share of starts, with grass and roots up to 1 kg/m², that lose their grass"
_FITTED = Standing.FITTED, "We chose R* = 0.6 to make this hold."


def _with_settled_wood(model: Savanna, grass: Floats, roots: Floats) -> Floats:
    room = 1 - model.grass_on_wood * grass / model.capacity(model.rainfall_mean, "grass")
    return np.array([grass, roots, model.capacity(model.rainfall_mean, "wood") * np.maximum(room, 0)])


def grass_isocline(model: Savanna, top: float) -> Floats:
    """The (grass, roots) at which grass holds still, with wood at its equilibrium."""
    grass = np.linspace(0, top, 1201)[1:]
    grazed = model.grazing * grass
    growth = (
        model.drift(_with_settled_wood(model, grass, np.full_like(grass, model.root_threshold)))[0] + grazed
    )
    # Growth is proportional to roots up to R*. Beyond that roots add nothing, so the isocline is upright.
    possible = growth >= grazed
    grass, roots = grass[possible], model.root_threshold * grazed[possible] / growth[possible]
    return np.array([np.append(grass, grass[-1:]), np.append(roots, [top] if grass.size else [])])


def separatrix(model: Savanna, top: float) -> Floats:
    """The (grass, roots) from which the land could go either way, with wood starting at its equilibrium."""
    states = model.equilibria()
    if len(states) < 3:
        return np.empty((2, 0))
    # Along each ray from bare soil the fate changes once.
    angle = np.linspace(0.002, np.pi / 2, 60)
    direction = np.array([np.sin(angle), np.cos(angle)])[::-1]
    low, high = np.zeros(angle.size), np.full(angle.size, top)
    for _ in range(14):
        middle = (low + high) / 2
        start = dict(
            zip(("grass", "roots", "wood"), _with_settled_wood(model, *direction * middle), strict=True)
        )
        end = model.simulate(600, angle.size, 0, every=600, initial=start, threads=1)["grass"].to_numpy()[
            :, -1
        ]
        lives = end > states["grass"].iloc[1]
        low, high = np.where(lives, low, middle), np.where(lives, middle, high)
    return direction * np.where(high < top, high, np.nan)


def extinction_basin(model: Savanna) -> float:
    """The share of starts that lose their grass, with grass and roots up to 1 and wood at equilibrium."""
    # The basin can be a sliver by bare soil, so the grid is finest there.
    edges = np.linspace(0, 1, 41) ** 2
    grass, roots = (axis.ravel() for axis in np.meshgrid(*[(edges[1:] + edges[:-1]) / 2] * 2))
    start = dict(zip(("grass", "roots", "wood"), _with_settled_wood(model, grass, roots), strict=True))
    end = model.simulate(600, grass.size, 0, every=600, initial=start, threads=1)["grass"].to_numpy()[:, -1]
    return float(np.outer(np.diff(edges), np.diff(edges)).ravel() @ (end < 1e-4))


class PhasePlane(SavannaExperiment):
    key = "williams-fig2"
    figure = "Fig. 2"
    title = "Grass needs its roots"
    summary = "Under steady rain, grass with too few roots dies out, while the same land could stay green."
    claims = (
        Claim(
            "tabled",
            "Table 1's values give the two stable states of Fig. 2",
            "Stable states at 415 mm and grazing 0.2, with R* = 0.2",
            Near(2, 0),
            uncounted=(Standing.DUPLICATE, "This repeats the claim of two stable states at 415 mm."),
        ),
        claim(
            "415",
            "There are two stable states at 415 mm",
            "Stable states at grazing 0.2",
            Near(2, 0),
            control=None,
            uncounted=_FITTED,
        ),
        claim(
            "1000",
            "There are two stable states at 1000 mm",
            "Stable states at grazing 0.2",
            Near(2, 0),
            control=None,
            uncounted=_FITTED,
        ),
        claim(
            "200",
            "At 200 mm no grass can last",
            "Stable states with grass at grazing 0.2",
            Near(0, 0),
            control=None,
            uncounted=_FITTED,
        ),
        claim(
            "wet",
            "At 1000 mm grass settles at 2.4 kg/m²",
            "Upper state",
            Near(2.4, 0.24),
            "kg/m²",
            if_not="Wood takes too much of Table 1's capacity to leave that much grass.",
            evidence=Probe(
                "The same with wood that takes no water", {"wood_on_grass": 0}, Above(2.4), "kg/m²"
            ),
        ),
        claim(
            "fold",
            "At grazing 0.3 the grass state vanishes near 420 mm",
            "Rain at the tipping point",
            Near(420, 42),
            "mm",
            control=Probe("With grazing 0.2", {"grazing": 0.2}),
        ),
        claim(
            "shift",
            "Heavier grazing moves the tipping point to wetter climates",
            "Tipping point at grazing 0.3 less that at 0.2",
            Above(0),
            "mm",
            control=ONE_GRAZING,
        ),
        claim(
            "wet-basin",
            "More rain shrinks the basin that leads to extinction",
            f"{_BASIN} at 415 mm, less that at 1000 mm",
            Above(0),
            "%",
        ),
        claim(
            "grazed-basin",
            "Heavier grazing widens the basin that leads to extinction",
            f"{_BASIN} at grazing 0.3, less that at 0.2, at 415 mm",
            Above(0),
            "%",
            control=ONE_GRAZING,
        ),
    )

    grazing = setting(Savanna, "grazing", 0.2, 0.05, 0.5)

    def _calm(self, rain: float, **changes: float) -> Savanna:
        return self._model(**Savanna.calm, rainfall_mean=rain, **changes)

    def live_views(self) -> tuple[LiveView, ...]:
        sparse = {"initial_grass": 0.02, "initial_roots": 0.02}
        return LiveView("A healthy start", self._calm(415)), LiveView(
            "A sparse start", self._calm(415, **sparse)
        )

    def _size(self, effort: Effort) -> str:
        return "Nothing is random here. Grazing is the caption's 0.2, where the paper's text says 0.1."

    def _steps(self, effort: Effort) -> Steps:
        planes = []
        for rain in _RAINS:
            planes.append(self._plane(self._calm(rain)))
            yield Progress(len(planes) / 4)
        yield Progress(1, partial(self._findings, planes))

    def _measured(self, effort: Effort) -> Probing:
        yield Progress(1, self._measure())

    def _measure(self) -> Measured:
        def stable(rain: float, **changes: float) -> pd.Series:
            return self._calm(rain, **changes).equilibria().query("stable")["grass"]

        light, heavy = (
            self._calm(415, grazing=rate) for rate in (self.grazing, round(self.grazing + _HEAVIER, 6))
        )
        light_fold, heavy_fold = (
            special_value(model.bifurcation("rainfall_mean", 100, 1000), "fold") for model in (light, heavy)
        )
        basin = extinction_basin(light)
        return {
            "tabled": Estimate(len(stable(415, root_threshold=TABLED_ROOTS))),
            "415": Estimate(len(stable(415))),
            "1000": Estimate(len(stable(1000))),
            "200": Estimate((stable(200) > 0).sum()),
            "wet": Estimate(stable(1000).max()),
            "fold": Estimate(heavy_fold),
            "shift": Estimate(heavy_fold - light_fold),
            "wet-basin": Estimate(100 * (basin - extinction_basin(self._calm(1000)))),
            "grazed-basin": Estimate(100 * (extinction_basin(heavy) - basin)),
        }

    def _plane(self, model: Savanna) -> Chart:
        states = model.equilibria()
        top = max(0.8, 1.15 * states["grass"].max())
        stable, unstable = states[states["stable"]], states[~states["stable"]]
        still, divide = grass_isocline(model, top), separatrix(model, top)
        layers: tuple[Line | Points, ...] = (
            Line(still[0], still[1], "Grass holds still", "green"),
            Line([0, top], [0, top * model.root_growth / model.root_decay], "Roots hold still", "gold"),
            Line(divide[0], divide[1], _DIVIDE, "orange", "dashed"),
            Points(stable["grass"], stable["roots"], "Stable", "ink"),
            Points(unstable["grass"], unstable["roots"], "Unstable", "orange", marker="diamond"),
        )
        summary = (
            "Land that starts below the dashed divide loses its grass, and the rest keeps it."
            if len(states) == 3
            else f"Every start ends {'with' if stable['grass'].max() > 0 else 'without'} grass."
        )
        limits = (-0.02 * top, top)
        return Chart(
            f"Grass and roots at {model.rainfall_mean:g} mm",
            GRASS_AXIS,
            "Roots (kg/m²)",
            layers,
            summary,
            limits,
            limits,
        )

    def _findings(self, planes: list[Chart]) -> Findings:
        colours: tuple[Colour, ...] = ("green", "orange")
        rates = self.grazing, round(self.grazing + _HEAVIER, 6)

        def diagram_chart(title: str, summary: str, **changes: Any) -> Chart:
            layers = tuple(
                line
                for rate, colour in zip(rates, colours, strict=True)
                for line in branches(
                    self._calm(415, grazing=rate, **changes).bifurcation("rainfall_mean", 100, 1000),
                    f"Grazing {rate:g}",
                    colour,
                )
            )
            return Chart(title, "Rain (mm a year)", GRASS_AXIS, layers, summary)

        divides = tuple(
            Line(layer.x, layer.y, f"{rain} mm", colour, "dashed")
            for rain, plane, colour in zip(_RAINS, planes, _RAIN_COLOURS, strict=True)
            for layer in plane.layers
            if isinstance(layer, Line) and layer.label == _DIVIDE
        )
        summary = "Land below its line loses its grass." if divides else "No climate here has two fates."
        charts = (
            *planes,
            Chart("The divides, close up", GRASS_AXIS, "Roots (kg/m²)", divides, summary),
            diagram_chart(
                f"Grass against rain (R* = {self.root_threshold:g})", "Solid states last. Dashed ones do not."
            ),
            diagram_chart(
                f"The same with the tabled R* = {TABLED_ROOTS:g}",
                "The paper's Table 1 gives this, and not its own Fig. 2.",
                **OTHER_READINGS[AS_PRINTED],
            ),
            diagram_chart(
                "The tabled R*, with resprouting as a rate",
                "This reading has a tipping point with nothing fitted.",
                **OTHER_READINGS[AS_A_RATE],
            ),
        )
        table = pd.concat(self._calm(rain).equilibria().assign(rainfall_mm=rain) for rain in _RAINS)
        return Findings(charts, {"equilibria": table}, self._measure)
