"""Fig. 1: steady biomass against stress, for four strengths of noise and spread."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.bifurcation import branches
from drylands.charts.chart import Chart, Colour, Layer
from drylands.core.bifurcation import Bifurcation
from drylands.core.parameters import Count, Quantity
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Below,
    Claim,
    Measured,
    Near,
    Probe,
)
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps
from drylands.experiments.papers import WEISSMANN
from drylands.experiments.tools.drawing import special_value, straightness
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.tools.lattice import BIOMASS_AXIS, RINGS, STRESS_AXIS, SteadyScan, maxwell_line
from drylands.models.lattice.model import Lattice

_COLOURS: tuple[Colour, ...] = ("orange", "blue", "green", "purple")
_STRESSES = np.round(np.arange(-1.5, 2.01, 0.1), 2)
# Weak noise does all its work just below the Maxwell point.
_CLOSE_STRESSES = np.union1d(_STRESSES, np.round(np.arange(1.62, 1.79, 0.02), 2))
_PAST_MAXWELL = 1.8
_NO_NOISE = Probe("Without noise")
_LESS_HELP = Probe("With 5 % less mutual help")


class Transition(Experiment):
    paper = WEISSMANN
    key = "weissmann-fig1"
    figure = "Fig. 1"
    title = "Chance brings the collapse forward"
    summary = "With chance births and deaths, vegetation fades away well before its tipping point."
    claims = (
        Claim(
            "fold",
            "Without noise the tipping point is at α = 2",
            "Stress at the fold",
            Near(2, 0.001),
            control=_LESS_HELP,
        ),
        Claim(
            "maxwell",
            "The Maxwell point is at α = 1.778",
            "Stress at the Maxwell point",
            Near(1.778, 0.001),
            control=_LESS_HELP,
        ),
        Claim(
            "bound",
            "However weak the noise, vegetation cannot last beyond the Maxwell point",
            "Most biomass left at α = 1.8 in the four cases, as a share of that without noise",
            Near(0, within=0.01),
            if_not="Under weak noise the decline is slow, and the run may have ended first.",
            control=_NO_NOISE,
        ),
        Claim(
            "continuous",
            "The transition is continuous: biomass falls through levels that cannot last without noise",
            "Biomass at α = −0.7 under the strongest noise, against 10 at the tipping point. The decay "
            "exponent of Herman and Shnerb's Fig. 7 is the sharper test",
            Below(10),
            control=_NO_NOISE,
        ),
        Claim(
            "linear",
            "Under weak noise biomass falls linearly towards extinction",
            "R² of a line through the last six stresses with plants and the first without, at ζ = 3000",
            Near(1, within=0.05),
            if_not="Biomass stays near its noise-free level, and then drops within a narrow range of stress.",
            evidence=Probe("The last biomass before extinction, over that without noise", test=Above(0.8)),
            control=_NO_NOISE,
        ),
    )

    strong_noise = Count(
        30,
        bounds=(15, 200),
        step=5,
        label="Strong noise",
        symbol="ζ",
        unit="steps",
        doc="The steps between rounds of chance in the first and third cases; the second has twice as many.",
    )
    weak_noise = Count(
        3000,
        bounds=(200, 5000),
        step=100,
        label="Weak noise",
        symbol="ζ",
        unit="steps",
        doc="The steps between rounds of chance in the fourth case.",
    )
    fast_spread = Quantity(
        10, bounds=(0.5, 20), step=0.5, label="Fast spread", symbol="D", doc="The spread in the third case."
    )

    def _cases(self) -> list[Lattice]:
        strong = self.strong_noise
        pairs = (0.2, strong), (0.2, 2 * strong), (self.fast_spread, strong), (0.2, self.weak_noise)
        return [Lattice(diffusion=spread, noise_interval=interval) for spread, interval in pairs]

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(LiveView(_label(model), model) for model in self._cases())

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            "Reduced: 2,000 sites, as 8 rings, for up to 512 time units (8,192 under weak noise). The "
            "paper has "
            "10,000 sites.",
            "The paper's 10,000 sites, as 8 rings so as to give errors, for up to 2,048 time units (8,192 "
            "under weak noise).",
        )

    def _steps(self, effort: Effort) -> Steps:
        sites = effort.pick(2000, 10_000) // RINGS
        models = {
            number: [
                case.replace(stress=stress, sites=sites)
                for stress in (_STRESSES, _CLOSE_STRESSES)[number == 3]
            ]
            for number, case in enumerate(self._cases())
        }
        scan = SteadyScan(models, effort, dict.fromkeys(models, effort.pick(512, 2048)) | {3: 8192})
        draw = partial(self._findings, scan, Lattice().bifurcation("stress", -1.6, 2.2))
        for step in scan.steps():
            yield Progress(step.done, draw)

    def _findings(self, scan: SteadyScan[int], diagram: Bifurcation) -> Findings:
        layers: tuple[Layer, ...] = (
            *branches(diagram, "Without noise"),
            maxwell_line(diagram),
            *(
                scan.points(number, _label(case), _COLOURS[number])
                for number, case in enumerate(self._cases())
            ),
        )

        def measure() -> Measured:
            calm = {stress: _noise_free(stress) for stress in np.append(_CLOSE_STRESSES, 2.1)}
            noisy = _measure([scan.curve(number) for number in range(4)], diagram)
            controls = _measure([calm], Lattice(facilitation=0.38).bifurcation("stress", 1, 2.2))
            return noisy | {f"{key}/control": estimate for key, estimate in controls.items()}

        summary = (
            "A smaller ζ is stronger noise, and D is how fast plants spread. Beyond the Maxwell point, any "
            "gap that opens keeps growing."
        )
        chart = Chart("Steady biomass against stress", STRESS_AXIS, BIOMASS_AXIS, layers, summary)
        return Findings((chart,), {"steady-biomass": pd.DataFrame(scan.rows())}, measure)


def _noise_free(stress: float) -> Estimate:
    return Estimate(
        max(state.state[0] for state in Lattice().equilibria_at(Lattice().settings(stress=stress)))
    )


def _measure(curves: list[dict[float, Estimate]], diagram: Bifurcation) -> dict[str, Estimate]:
    """The claims, from curves of biomass by stress that run from the strongest noise to the weakest."""
    left = max((curve[_PAST_MAXWELL] for curve in curves), key=lambda estimate: estimate.value)
    weak = np.array([(stress, found.value, found.error or 0) for stress, found in curves[-1].items()])
    first_bare = int((weak[:, 1] < 0.01 * weak[0, 1]).argmax())
    stress, biomass, errors = weak[first_bare - 6 : first_bare + 1].T
    fit = straightness(stress, biomass)
    nudged = np.array([straightness(stress, biomass + nudge) for nudge in np.diag(errors)])
    return {
        "fold": Estimate(special_value(diagram, "fold")),
        "maxwell": Estimate(special_value(diagram, "maxwell")),
        "bound": left / _noise_free(_PAST_MAXWELL),
        "continuous": curves[0][-0.7],
        "linear": Estimate(fit, float(np.linalg.norm(nudged - fit))),
        "linear/evidence": Estimate(biomass[-2], errors[-2]) / _noise_free(stress[-2]),
    }


def _label(model: Lattice) -> str:
    return f"D = {model.diffusion:g}, ζ = {model.noise_interval}"
