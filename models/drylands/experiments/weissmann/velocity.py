"""Fig. 3: the speed of a front, by formula and measured, with and without noise."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.bifurcation import branches
from drylands.charts.chart import Chart, Layer, Line, Points, Rule
from drylands.core.progress import Progress, finish
from drylands.experiments.claims import (
    AS_PRINTED,
    OUR_READING,
    Claim,
    Measured,
    Near,
    Probe,
    under,
)
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps, setting
from drylands.experiments.papers import WEISSMANN
from drylands.experiments.tools.critical_point import DECAY_EXPONENT, find_critical_point
from drylands.experiments.tools.drawing import special_value
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.tools.fronts import invasion
from drylands.experiments.tools.lattice import BIOMASS_AXIS, STRESS_AXIS, maxwell_line
from drylands.models.lattice.model import Lattice

_STRESSES = np.union1d(np.round(np.arange(0, 1.95, 0.1), 2), np.round(np.arange(1.3, 1.99, 0.05), 2))
_FINE_SPACING, _DURATION, _FRONTS_SHARE = 0.1, 240, 0.75
_FAINT = 0.05
"""The share of its value at α = 0 below which a speed counts as gone."""
_CONTINUUM = {OUR_READING: "The formula is for continuous space, so sites are 0.1 apart, and not 1."}
_COARSE = Probe("With sites 1 apart, wider than the front")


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
            readings=_CONTINUUM,
            control=_COARSE,
        ),
        Claim(
            "reverses",
            "Without noise the front turns round at the Maxwell point",
            "Least stress at which the desert advances",
            Near(1.778, within=0.02),
            readings=_CONTINUUM,
            control=_COARSE,
        ),
        Claim(
            "together",
            "With noise, speed and biomass vanish at the same stress",
            "Critical stress, less the stress at which speed falls to 5% of its value at α = 0",
            Near(0, within=0.1),
            control=Probe("Without noise"),
        ),
    )

    noise_interval = setting(Lattice, "noise_interval", 30, 5, 200)
    diffusion = setting(Lattice, "diffusion", 0.2, 0.1, 0.8)

    def _model(self, stress: float) -> Lattice:
        return Lattice(stress=stress, dt=0.01, initial_state="half", boundary="reflecting", **self.values())

    def live_views(self) -> tuple[LiveView, ...]:
        small = self._model(0.5).replace(sites=200)
        calm = small.replace(noise=False)
        return LiveView("A front with noise", small), LiveView("A front without noise", calm)

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            "20,000 sites at each stress, as short lines with a front each. The paper has one line of "
            "10,000.",
            "60,000 sites at each stress, as short lines with a front each. The paper has one of 10,000.",
        )

    def _steps(self, effort: Effort) -> Steps:
        columns = ["formula", "fine", "coarse", "noisy", "noisy_error", "biomass", "biomass_error"]
        table = pd.DataFrame(np.nan, pd.Index(_STRESSES, name="stress"), columns)
        draw = partial(self._findings, table, Estimate(np.nan))
        for stress in _STRESSES:
            calm = self._model(stress).replace(noise=False)
            table.loc[stress, "formula"] = calm.front_velocity()
            for name, spacing, duration in (("fine", _FINE_SPACING, 24), ("coarse", 1, 240)):
                front = finish(
                    invasion(calm.replace(spacing=spacing), duration, every=duration / 24, threads=1)
                )
                table.loc[stress, name] = front.velocity().value
            yield Progress(0, draw)
        for number, stress in enumerate(_STRESSES):
            # The shorter the line, the less the land behind the front blurs its speed.
            sites = 2 * round(40 + _DURATION * max(table.loc[stress, "coarse"], 0.1) * 1.1)
            runs, seed = effort.pick(10_000, 60_000) // sites, effort.stream(number)
            model = self._model(stress).replace(sites=sites)
            for step in invasion(model, _DURATION, every=8, runs=runs, seed=seed, threads=effort.threads):
                yield Progress(_FRONTS_SHARE * (number + step.done) / _STRESSES.size)
            assert step.result is not None
            speed, biomass = step.result.velocity(), step.result.density()
            table.loc[stress, columns[3:]] = speed.value, speed.error, biomass.value, biomass.error
            yield Progress(_FRONTS_SHARE * (number + 1) / _STRESSES.size, draw)
        if not self.changed_values():
            yield from self._locate_extinction(table, effort)

    def _locate_extinction(self, table: pd.DataFrame, effort: Effort) -> Steps:
        ring = Lattice(dt=0.01, sites=effort.pick(500, 1250), **self.values())
        duration = effort.pick(2048, 4096)
        for step in find_critical_point(
            ring,
            1,
            2,
            duration=duration,
            exponent=DECAY_EXPONENT,
            seed=effort.stream(99),
            threads=effort.threads,
        ):
            yield Progress(_FRONTS_SHARE + (1 - _FRONTS_SHARE) * step.done)
        assert step.result is not None
        yield Progress(1, partial(self._findings, table, step.result.stress))

    def _findings(self, growing: pd.DataFrame, critical: Estimate) -> Findings:
        table, diagram = growing.copy(), Lattice().bifurcation("stress", -0.05, 2.1)
        maxwell = Rule("x", special_value(diagram, "maxwell"), "Maxwell point")
        dies = f" The plants die out at α = {critical}." if np.isfinite(critical.value) else ""
        smooth = np.linspace(0, 2, 201)
        speeds = (
            Line(smooth, np.array([self._model(each).front_velocity() for each in smooth]), "Formula", "ink"),
            maxwell,
            Points(_STRESSES, table["fine"], "No noise, sites 0.1 apart", "blue"),
            Points(_STRESSES, table["coarse"], "No noise, sites 1 apart", "purple", marker="square"),
            Points(_STRESSES, table["noisy"], "With noise", "green", table["noisy_error"], "triangle"),
        )
        biomass: tuple[Layer, ...] = (
            *branches(diagram, "Without noise"),
            maxwell_line(diagram),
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
            level = _FAINT * table["noisy"].iloc[0]
            stops = falls_to("noisy", level)
            blur = np.interp(stops, _STRESSES, table["noisy_error"])
            stop_error = (falls_to("noisy", level - blur) - falls_to("noisy", level + blur)) / 2
            coarse = without_noise("coarse")
            calm_stops = falls_to("coarse", _FAINT * table["coarse"].iloc[0])
            return {
                **without_noise("fine"),
                **under(AS_PRINTED, coarse),
                **{f"{key}/control": estimate for key, estimate in coarse.items()},
                "together": critical - Estimate(stops, stop_error),
                "together/control": Estimate(special_value(diagram, "fold") - calm_stops),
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
                "This figure's time step of 0.01 makes the noise ten times rarer than in Fig. 1." + dies,
            ),
        )
        return Findings(charts, {"front-speed": table.reset_index()}, measure)
