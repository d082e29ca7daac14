"""Fig. 3: the speed of a front, by formula and measured, with and without noise."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.analysis.estimates import Estimate
from drylands.analysis.fronts import invasion
from drylands.charts import Chart, Line, Points, Rule
from drylands.experiments.claims import Claim, Near
from drylands.experiments.drawing import branches, special_value
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Measured, Steps, setting
from drylands.experiments.lattice_common import BIOMASS_AXIS, STRESS_AXIS
from drylands.experiments.papers import WEISSMANN
from drylands.models.lattice import Lattice
from drylands.progress import Progress, finish

_STRESSES = np.union1d(np.round(np.arange(0, 1.95, 0.1), 2), np.round(np.arange(1.3, 1.99, 0.05), 2))
_FINE_SPACING = 0.1
_FAINT = 0.05
"""The share of its value at α = 0 below which a speed or a biomass counts as gone."""
_CONTINUUM = "The formula is for continuous space, so sites are 0.1 apart; a front catches on sites 1 apart."


class FrontVelocity(Experiment):
    paper = WEISSMANN
    key = "weissmann-fig3"
    figure = "Fig. 3"
    title = "How fast plants invade the desert"
    summary = (
        "Stress slows the advance of vegetation. With chance, the advance stops just as the plants die out."
    )
    claims = (
        Claim(
            "formula",
            "Without noise a front moves at the speed of Eq. 2",
            "Largest gap between the measured speed and the formula",
            Near(0, within=0.02),
            reading=_CONTINUUM,
        ),
        Claim(
            "reverses",
            "Without noise the front turns round at the Maxwell point",
            "Least stress at which the desert advances",
            Near(1.778, within=0.02),
            reading=_CONTINUUM,
        ),
        Claim(
            "together",
            "With noise, speed and biomass vanish at the same stress",
            "Stress at which biomass falls to 5% of its value at α = 0, less that at which speed does",
            Near(0, within=0.1),
        ),
        Claim(
            "no-retreat",
            "With noise, the front stands still beyond extinction",
            "Speed at α = 1.55, where the formula gives 0.23",
            Near(0, within=0.02),
        ),
    )

    noise_interval = setting(Lattice, "noise_interval", 30, 5, 200)
    diffusion = setting(Lattice, "diffusion", 0.2, 0.1, 0.8)

    def _model(self, stress: float) -> Lattice:
        return Lattice(stress=stress, dt=0.01, initial_state="half", boundary="reflecting", **self.values())

    def live_views(self) -> tuple[LiveView, ...]:
        small = self._model(0.5).replace(sites=200)
        return LiveView("A front with noise", small), LiveView(
            "A front without noise", small.replace(noise=False)
        )

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            "The paper's 10,000 sites at each stress, as 10 lines with a front each.",
            "80 lines of 1,000 sites at each stress, each with a front. The paper has one of 10,000.",
        )

    def _steps(self, effort: Effort) -> Steps:
        columns = ["formula", "fine", "coarse", "noisy", "noisy_error", "biomass", "biomass_error"]
        table = pd.DataFrame(np.nan, pd.Index(_STRESSES, name="stress"), columns)
        draw = partial(self._findings, table)
        for stress in _STRESSES:
            calm = self._model(stress).replace(noise=False)
            table.loc[stress, "formula"] = calm.front_velocity()
            for name, spacing, duration in (("fine", _FINE_SPACING, 24), ("coarse", 1, 240)):
                front = finish(
                    invasion(calm.replace(spacing=spacing), duration, every=duration / 48, threads=1)
                )
                table.loc[stress, name] = front.velocity().value
            yield Progress(0, draw)
        for number, stress in enumerate(_STRESSES):
            size = {"runs": effort.pick(10, 80), "seed": effort.stream(number), "threads": effort.threads}
            for step in invasion(self._model(stress), 270, every=3, **size):
                yield Progress((number + step.done) / _STRESSES.size)
            assert step.result is not None
            speed, biomass = step.result.velocity(), step.result.density()
            table.loc[stress, columns[3:]] = speed.value, speed.error, biomass.value, biomass.error
            yield Progress((number + 1) / _STRESSES.size, draw)

    def _findings(self, growing: pd.DataFrame) -> Findings:
        table, diagram = growing.copy(), Lattice().bifurcation("stress", -0.05, 2.1)
        maxwell = Rule("x", special_value(diagram, "maxwell"), "Maxwell point")
        smooth = np.linspace(0, 2, 201)
        speeds = (
            Line(smooth, [self._model(each).front_velocity() for each in smooth], "Formula", "ink"),
            maxwell,
            Points(_STRESSES, table["fine"], "No noise, sites 0.1 apart", "blue"),
            Points(_STRESSES, table["coarse"], "No noise, sites 1 apart", "purple", marker="square"),
            Points(_STRESSES, table["noisy"], "With noise", "green", table["noisy_error"], "triangle"),
        )
        biomass = (
            *branches(diagram, "Without noise"),
            maxwell,
            Points(_STRESSES, table["biomass"], "With noise", "green", table["biomass_error"], "triangle"),
        )

        def falls_to(column: str, level: float) -> float:
            values = table[column].to_numpy()
            after = int((values < level).argmax())
            return float(np.interp(level, values[[after, after - 1]], _STRESSES[[after, after - 1]]))

        def without_noise(column: str) -> dict[str, Estimate]:
            return {
                "formula": Estimate((table[column] - table["formula"]).abs().max()),
                "reverses": Estimate(falls_to(column, -1e-3)),
            }

        def measure() -> Measured:
            biomass_ends, speed_ends = (
                falls_to(name, _FAINT * table[name].iloc[0]) for name in ("biomass", "noisy")
            )
            return without_noise("fine") | {
                # Between grid points each crossing could lie anywhere.
                "together": Estimate(biomass_ends - speed_ends, float(np.diff(_STRESSES).min() / np.sqrt(6))),
                "no-retreat": Estimate(*table.loc[1.55, ["noisy", "noisy_error"]]),
            }

        charts = (
            Chart(
                "Front speed against stress",
                STRESS_AXIS,
                "Speed into the desert",
                speeds,
                "Below zero the desert advances. Without noise, a front narrower than a site catches on the "
                "lattice and stands still near the Maxwell point.",
            ),
            Chart(
                "Biomass behind the front",
                STRESS_AXIS,
                BIOMASS_AXIS,
                biomass,
                "This figure's time step of 0.01 makes the noise ten times rarer than in Fig. 1.",
            ),
        )
        return Findings(
            charts, {"front-speed": table.reset_index()}, measure, partial(without_noise, "coarse")
        )
