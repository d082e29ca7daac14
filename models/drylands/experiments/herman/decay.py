"""Fig. 7: the power-law decay at the critical point."""

import math
from functools import partial

import numpy as np

from drylands.charts.chart import Chart, Layer, Line, Points
from drylands.core.progress import Progress
from drylands.core.wording import signed
from drylands.experiments.claims import (
    OUR_READING,
    Claim,
    Near,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, Probing, Steps
from drylands.experiments.herman.banks import COLOURS, NAMES, SeedBankExperiment
from drylands.experiments.tools.critical_point import DECAY_EXPONENT, CriticalPoint, exponent_without_noise
from drylands.experiments.tools.drawing import special_value
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.tools.lattice import BIOMASS_AXIS

_BIOMASS_RANGE = (3.0, 20.0)


class CriticalDecay(SeedBankExperiment):
    key = "herman-fig7"
    figure = "Fig. 7"
    title = "A universal way to fade"
    summary = "At the critical stress, biomass fades by the same law as an epidemic on the edge of dying out."
    claims = tuple(
        Claim(
            name,
            f"With {bank}, biomass at the critical point decays with the exponent 0.159",
            "Slope on logarithmic axes, at the stress where the decay is straight",
            Near(DECAY_EXPONENT, within=0.03),
            readings={OUR_READING: "The paper prints the decay as t^δ, which must be t^−δ."}
            if number
            else {},
            control=Probe("With neither noise nor mutual help, at that model's critical point"),
            if_not="Early times still bend the line, and longer trials would be needed to leave them out.",
        )
        for number, (name, bank) in enumerate(zip(NAMES, ("no seeds", "F = 0.2", "F = 0.5"), strict=True))
    )

    def _scale(self, effort: Effort) -> tuple[int, int]:
        return effort.pick((12_000, 512), (16_000, 2048))

    def _size(self, effort: Effort) -> str:
        sites, duration = self._scale(effort)
        return (
            f"{'Reduced: seven' if effort.quick else 'Seven'} trials a case, of {sites:,} sites and up to "
            f"{duration:,} time units. The paper gives no size. The exponent is fitted, not assumed."
        )

    def _steps(self, effort: Effort) -> Steps:
        found: dict[int, CriticalPoint] = {}
        for step in self._search(found, effort, *self._scale(effort), None):
            yield Progress(step.done, partial(self._findings, found, self._scale(effort)[1]))

    def _probe(self, effort: Effort) -> Probing:
        controls = {}
        for name, bank in zip(NAMES, self._banks(), strict=True):
            plain = bank.replace(noise=False, facilitation=0, sites=2)
            critical = special_value(bank.bifurcation("stress", -1, 1), "transcritical")
            controls[f"{name}/control"] = exponent_without_noise(plain, critical)
            yield Progress(len(controls) / len(NAMES), controls)

    def _chart(self, number: int, point: CriticalPoint | None, duration: int) -> Chart:
        layers: list[Layer] = []
        summary = "Waiting its turn."
        if point is not None:
            *others, latest = point.trials
            for trial in others:
                mean = trial.biomass.mean(axis=0)
                layers.append(
                    Line(trial.time, np.where(mean > 0, mean, np.nan), "Other stresses", "grey", thin=True)
                )
            mean = latest.biomass.mean(axis=0)
            alive = mean > 0
            layers.append(
                Points(
                    latest.time[alive], mean[alive], f"α = {signed(round(latest.stress, 3))}", COLOURS[number]
                )
            )
            summary = "Too little stress levels the line off, and too much bends it down. Searching."
            if math.isfinite(point.stress.value) and alive.any():
                time = np.array([1.0, duration])
                height = np.exp(np.mean(np.log(mean[alive] * latest.time[alive] ** DECAY_EXPONENT)[-5:]))
                layers.append(
                    Line(time, height * time**-DECAY_EXPONENT, f"Slope −{DECAY_EXPONENT}", "ink", "dashed")
                )
                summary = (
                    "The decay is straight at α = "
                    f"{signed(Estimate(point.stress.value, point.uncertainty))}, with "
                    f"exponent {point.exponent}, fitted from time {point.fitted_from:g}."
                )
        across, up = (0.8, float(duration)), _BIOMASS_RANGE
        return Chart(
            NAMES[number], "Time", BIOMASS_AXIS, tuple(layers), summary, across, up, log_x=True, log_y=True
        )

    def _findings(self, found: dict[int, CriticalPoint], duration: int) -> Findings:
        return Findings(
            tuple(self._chart(number, found.get(number), duration) for number in range(3)),
            {"critical-points": self._critical_table(found)},
            lambda: {NAMES[number]: point.exponent for number, point in found.items()},
        )
