"""The paper's conclusion that early warnings are useless, tried on its own model."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from drylands.analysis.signals.early_warnings import early_warnings
from drylands.charts.chart import Chart, Line
from drylands.core.description import Floats
from drylands.core.progress import Progress, stage
from drylands.experiments.claims import Above, Claim, Measured, Near, Probe
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Probing, Steps, setting
from drylands.experiments.papers import WEISSMANN
from drylands.experiments.tools.drawing import bundle
from drylands.experiments.tools.estimates import Estimate, jackknife
from drylands.experiments.tools.lattice import BIOMASS_AXIS
from drylands.models.lattice.model import Lattice

_START, _END = -1.5, -0.7
_SAMPLES, _INTERVAL, _SETTLING, _SITES = 500, 0.6, 18, 400
_SHOWN = 5


def _watch(model: Lattice, end: float, runs: int, effort: Effort) -> Iterator[Progress[Floats]]:
    """Mean biomass as (run, case, sample): first with stress rising to `end`, then with stress held."""
    biomass = np.empty((runs, 2, _SAMPLES))
    start: Any = model.stress
    for case, last in enumerate((end, start)):
        run = model.replace().start(effort.stream(case), runs=runs)
        for _ in run.pieces(_SETTLING, _INTERVAL, effort.threads):
            yield Progress(case / 2)
        for sample, stress in enumerate(np.linspace(start, last, _SAMPLES)):
            run.model.stress = stress
            biomass[:, case, sample] = run.stretch(_INTERVAL, _INTERVAL, threads=effort.threads).series[
                "biomass"
            ][:, -1]
            yield Progress((case + sample / _SAMPLES) / 2)
    yield Progress(1, biomass)


def _trends(biomass: Floats) -> Floats:
    """Kendall's τ of the rolling autocorrelation, as (run, case)."""
    return np.array(
        [[early_warnings(series).kendall_tau["autocorrelation"] for series in run] for run in biomass]
    )


def _told_apart(trends: Floats) -> Estimate:
    """The chance that land under rising stress shows a stronger trend than unchanging land."""
    return jackknife(lambda rows: (rows[:, 0, None] > rows[:, 1]).mean(), trends)


def _recovery_rate(stress: float) -> float:
    """How fast uniform land returns to its upper state, without noise."""
    model = Lattice(stress=stress)
    biomass = model.equilibria()["biomass"].max()
    return float(biomass * (2 * model.crowding * biomass - model.facilitation))


class WarningSigns(Experiment):
    paper = WEISSMANN
    key = "weissmann-warnings"
    figure = "Conclusion"
    title = "Can the end be seen coming?"
    summary = "Chance kills the plants far from their tipping point. Do the usual warning signs still appear?"
    claims = (
        Claim(
            "useless",
            "Early warnings from slowing recovery are useless",
            "Chance that land nearing extinction shows a stronger rise in autocorrelation than unchanging "
            "land; a coin gives 0.5",
            Near(0.5, within=0.1),
            control=Probe("With a small, well-mixed patch on its way to the true tipping point"),
            other=Probe(
                "The tipping point's own signal is absent: noise-free recovery rate near extinction, over "
                "that "
                "at the start",
                test=Above(0.5),
            ),
            if_not="The gradual extinction slows recovery too, although it is no tipping point.",
        ),
    )
    _probing_share = 0.2

    diffusion = setting(Lattice, "diffusion", 0.2, 0.1, 1, step=0.05)

    def _model(self) -> Lattice:
        return Lattice(stress=_START, sites=_SITES, **self.values())

    def live_views(self) -> tuple[LiveView, ...]:
        return (LiveView("Close to extinction", self._model().replace(stress=_END)),)

    def _runs(self, effort: Effort) -> int:
        return effort.pick(20, 100)

    def _size(self, effort: Effort) -> str:
        return (
            f"{self._runs(effort)} rings of {_SITES} sites a case, each sampled {_SAMPLES} times, under the "
            "strongest noise of Fig. 1. The paper argues this claim and does not simulate it."
        )

    def _steps(self, effort: Effort) -> Steps:
        biomass = yield from stage(_watch(self._model(), _END, self._runs(effort), effort), 0, 1)
        yield Progress(1, partial(self._findings, biomass, _trends(biomass)))

    def _probe(self, effort: Effort) -> Probing:
        patch = Lattice(stress=1, sites=32, diffusion=100, noise_interval=300)
        biomass = yield from stage(_watch(patch, 1.9, self._runs(effort), effort), 0, 1)
        yield Progress(1, {"useless/control": _told_apart(_trends(biomass))})

    def _findings(self, biomass: Floats, trends: Floats) -> Findings:
        time = _INTERVAL * np.arange(1, _SAMPLES + 1)
        memory = [[early_warnings(series).indicators["autocorrelation"] for series in run] for run in biomass]
        rising, held = np.mean(memory, axis=0)
        charts = (
            Chart(
                "Biomass as stress rises",
                "Time",
                BIOMASS_AXIS,
                (
                    bundle(time, biomass[:_SHOWN, 1], "Stress held", "green"),
                    bundle(time, biomass[:_SHOWN, 0], "Stress rising", "orange"),
                ),
                f"{_SHOWN} rings of each. Stress rises from −1.5 to −0.7, far short of the tipping point "
                "at 2.",
            ),
            Chart(
                "The usual warning sign",
                "Time",
                "Lag-1 autocorrelation",
                (Line(time, held, "Stress held", "green"), Line(time, rising, "Stress rising", "orange")),
                "The mean over all rings, in a trailing window of half the series. A rise is a warning.",
            ),
        )

        def measure() -> Measured:
            slowing = Estimate(_recovery_rate(_END) / _recovery_rate(_START))
            return {"useless": _told_apart(trends), "useless/other": slowing}

        return Findings(
            charts, {"trends": pd.DataFrame(trends, columns=["stress_rising", "stress_held"])}, measure
        )
