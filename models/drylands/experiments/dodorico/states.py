"""Fig. 2: the states under steady rain, and those that erratic rain creates."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Colour, Layer, Line, Points
from drylands.core.description import Floats
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress
from drylands.experiments.claims import Above, Below, Claim, Near
from drylands.experiments.dodorico import modes
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Measured, Steps, setting
from drylands.experiments.papers import DODORICO
from drylands.experiments.tools.drawing import MARKERS, branches, special_value
from drylands.experiments.tools.estimates import GROUPS, Estimate, jackknife
from drylands.models.noise_stability.model import NoiseStability
from drylands.models.soil_moisture.model import SoilMoisture

_RAINS = np.arange(100.0, 601.0, 20.0)
_FINE_RAINS = np.arange(100.0, 601.0, 2.0)
_EXAMPLES: dict[float, Colour] = {150: "orange", 310: "green", 410: "blue"}
_COLOURS: tuple[Colour, ...] = ("blue", "purple")
_SETTLING_YEARS, _YEARS = 2000, 2000
_RAIN_AXIS = "Mean growing-season rain (mm)"


def _variability(default: float, label: str) -> Quantity:
    doc = "How much rain differs from year to year, as a share of its mean."
    return Quantity(default, bounds=(0.1, 1), step=0.05, label=label, symbol="CV", doc=doc)


def _lasting_mode(model: NoiseStability) -> float:
    """The theory's mode where bare soil is unstable, so that the state lasts. Elsewhere NaN."""
    switching = model.switching()
    if switching is None or switching.threshold >= 0:
        return np.nan
    # Without a peak inside, the density rises all the way to full cover.
    return model.stationary_mode() or 1.0


class StableStates(Experiment):
    paper = DODORICO
    key = "dodorico-fig2"
    figure = "Fig. 2"
    title = "Erratic rain creates a middle state"
    summary = "Under steady rain land ends up bare or fully green. Erratic rain holds it in between."
    claims = (
        Claim("fold", "Full cover is stable above R₁", "Rain at the tipping point", Near(260, 1), "mm"),
        Claim("recovery", "Bare soil is stable below R₂", "Rain at the recovery point", Near(360, 1), "mm"),
        Claim(
            "growth-death",
            "The growth-death model has two stable states as well",
            "Width of its range of rain with two stable states",
            Above(0),
            "mm",
        ),
        Claim(
            "agreement",
            "Simulated and analytic modes agree",
            "Largest gap in cover, wherever the theory has a lasting mode",
            Near(0, within=0.05),
            if_not="The theory replaces all wet years with their mean.",
        ),
        Claim(
            "wider",
            "The middle state spans more rain than the two-state range of 100 mm",
            "Range of rain with a simulated mode from 0.1 to 0.95, at CV 0.4",
            Above(100),
            "mm",
        ),
        Claim(
            "broadens",
            "That range broadens as rain grows more erratic",
            "The range at CV 0.6 less that at CV 0.4",
            Above(0),
            "mm",
        ),
        Claim(
            "rescue",
            "Erratic rain keeps plants where steady rain gives desert",
            "Least mean rain at which bare soil is unstable, at CV 0.6",
            Below(260),
            "mm",
        ),
        Claim(
            "abrupt",
            "In drier climates the middle state disappears abruptly",
            "The analytic mode at that least rain",
            Above(0.1),
        ),
        Claim(
            "humid", "In wet climates the mode reaches full cover", "Mode at 600 mm and CV 0.4", Near(1, 0.02)
        ),
    )

    lower_cv = _variability(0.4, "Milder variability")
    higher_cv = _variability(0.6, "Stronger variability")
    response_rate = setting(NoiseStability, "response_rate", 0.05, 0.02, 0.5)

    def _model(self, rain: float, cv: float) -> NoiseStability:
        return NoiseStability(rainfall_mean=rain, rainfall_cv=cv, response_rate=self.response_rate)

    def live_views(self) -> tuple[LiveView, ...]:
        return (
            LiveView("Steady rain", self._model(310, 0)),
            LiveView("Erratic rain", self._model(310, self.higher_cv)),
            LiveView("The growth-death model", SoilMoisture(response_rate=self.response_rate)),
        )

    def _rounds(self, effort: Effort) -> int:
        return effort.pick(3, 20)

    def _size(self, effort: Effort) -> str:
        runs = self._rounds(effort) * GROUPS
        return f"{runs} runs of {_YEARS:,} settled years at each point. The paper gives no size."

    def _steps(self, effort: Effort) -> Steps:
        rounds, cvs = self._rounds(effort), (self.lower_cv, self.higher_cv)
        steady = self._steady_charts()
        yield Progress(0, partial(Findings, steady, {}, dict))
        theory = np.empty((2, _FINE_RAINS.size))
        for row, cv in enumerate(cvs):
            theory[row] = [_lasting_mode(self._model(rain, cv)) for rain in _FINE_RAINS]
            yield Progress(0)
        counts = np.zeros((GROUPS, 2, _RAINS.size, modes.CENTRES.size))
        for done in range(rounds):
            for row, column in np.ndindex(2, _RAINS.size):
                model = self._model(float(_RAINS[column]), cvs[row])
                run = model.start(effort.stream(column), runs=GROUPS, first_run=done * GROUPS)
                cover = run.advance(_SETTLING_YEARS + _YEARS, threads=effort.threads)["cover"].to_numpy()
                counts[:, row, column] += modes.grouped_counts(cover[:, _SETTLING_YEARS:])
                yield Progress((done + row / 2) / rounds)
            yield Progress((done + 1) / rounds, partial(self._findings, steady, theory, counts.copy()))

    def _steady_charts(self) -> tuple[Chart, ...]:
        cover = np.linspace(0, 1, 201)
        states = (
            *branches(self._model(310, 0).bifurcation("rainfall_mean", 100, 600), "Simple model (Eq. 2)"),
            *branches(
                SoilMoisture().bifurcation("rainfall_mean", 100, 600), "Growth-death model (Eq. 3)", "green"
            ),
        )
        potentials = tuple(
            Line(cover, height / np.abs(height).max(), f"{rain} mm", colour)
            for rain, colour in _EXAMPLES.items()
            for height in [modes.potential(self._model(rain, 0), cover)]
        )
        return (
            Chart(
                "Steady rain: the states",
                _RAIN_AXIS,
                "Plant cover v",
                states,
                "Solid states last and dashed ones do not. The growth-death model has the same shape as the "
                "simple one, at wetter values.",
            ),
            Chart(
                "Steady rain: the potentials",
                "Plant cover v",
                "Potential, each scaled to ±1",
                potentials,
                "Cover rolls downhill. At 310 mm there is a valley at each end, and a hill between them.",
            ),
        )

    def _findings(self, steady: tuple[Chart, ...], theory: Floats, counts: Floats) -> Findings:
        def all_modes(rows: Floats) -> Floats:
            pooled = rows.sum(axis=0, keepdims=True)
            return np.array([modes.mode(pooled[:, *at]) for at in np.ndindex(2, _RAINS.size)]).reshape(2, -1)

        cvs, simulated = (self.lower_cv, self.higher_cv), all_modes(counts)
        expected = theory[:, np.isin(_FINE_RAINS, _RAINS)]
        diagram = self._model(310, 0).bifurcation("rainfall_mean", 100, 600)
        layers: list[Layer] = [*branches(diagram, "Steady rain", "grey", thin=True)]
        for row, (cv, colour) in enumerate(zip(cvs, _COLOURS, strict=True)):
            layers.append(Line(_FINE_RAINS, theory[row], f"CV {cv:g}, theory", colour))
            layers.append(
                Points(_RAINS, simulated[row], f"CV {cv:g}, simulated", colour, marker=MARKERS[row])
            )
        cover = np.linspace(0, 1, 801)
        potentials = tuple(
            Line(
                cover, 1 + modes.stochastic_potential(self._model(rain, cvs[1]), cover), f"{rain} mm", colour
            )
            for rain, colour in _EXAMPLES.items()
        )
        charts = (
            *steady,
            Chart(
                "Erratic rain: the likeliest cover",
                _RAIN_AXIS,
                "Plant cover v",
                tuple(layers),
                "Where the theory's line ends, bare soil becomes stable. Dots to the left of that are land "
                "still on its slow way down.",
            ),
            Chart(
                f"Erratic rain: the potentials at CV {cvs[1]:g}",
                "Plant cover v",
                "Stochastic potential",
                potentials,
                "The height is 1 − ln(density / its peak). Each climate has a single valley. A curve "
                "that ends on its way down leads to bare soil.",
                x_range=(0, 1),
                y_range=(0.8, 1000),
                log_y=True,
            ),
        )
        table = pd.DataFrame(
            {
                "rainfall_cv": np.repeat(cvs, _RAINS.size),
                "rainfall_mm": np.tile(_RAINS, 2),
                "simulated_mode": simulated.ravel(),
                "analytic_mode": expected.ravel(),
            }
        )

        def spans(rows: Floats) -> Floats:
            fine = np.array([np.interp(_FINE_RAINS, _RAINS, each) for each in all_modes(rows)])
            return ((fine > 0.1) & (fine < 0.95)).sum(axis=1) * (_FINE_RAINS[1] - _FINE_RAINS[0])

        def measure() -> Measured:
            growth_death = SoilMoisture().bifurcation("rainfall_mean", 100, 600)
            driest = int(np.isfinite(theory[1]).argmax())
            return {
                "fold": Estimate(special_value(diagram, "fold")),
                "recovery": Estimate(special_value(diagram, "transcritical")),
                "growth-death": Estimate(
                    special_value(growth_death, "transcritical") - special_value(growth_death, "fold")
                ),
                "agreement": jackknife(lambda rows: np.nanmax(np.abs(all_modes(rows) - expected)), counts),
                "wider": jackknife(lambda rows: spans(rows)[0], counts),
                "broadens": jackknife(lambda rows: np.diff(spans(rows))[0], counts),
                "rescue": Estimate(_FINE_RAINS[driest]),
                "abrupt": Estimate(theory[1, driest]),
                "humid": jackknife(lambda rows: modes.mode(rows[:, 0, -1]), counts),
            }

        return Findings(charts, {"modes": table}, measure)
