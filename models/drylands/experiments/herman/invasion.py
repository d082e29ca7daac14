"""Figs. 4 and 5: Δ(t), the biomass that a front gains, in the four regions."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from drylands.charts.chart import Band, Chart, Line
from drylands.core.progress import Progress, finish, stage
from drylands.core.wording import signed
from drylands.experiments.claims import (
    AS_PRINTED,
    OUR_READING,
    Above,
    Below,
    Claim,
    Measured,
    Near,
    Probe,
    Standing,
)
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Probing, Steps, setting
from drylands.experiments.papers import HERMAN
from drylands.experiments.tools.estimates import Estimate, mean_of, standard_error
from drylands.experiments.tools.fronts import Invasion, invasion
from drylands.experiments.tools.lattice import STEPS_READING
from drylands.models.lattice.model import Lattice

_SITES = 750


class _Region(NamedTuple):
    name: str
    stress: float
    duration: float
    every: float


_ACTIVE = _Region("I", -1.8, 1000, 5)
_DYING = (_Region("II", 1.55, 9, 0.06), _Region("III", 1.9, 9, 0.06), _Region("IV", 2.1, 9, 0.06))


def _in_sites(front: Invasion) -> np.ndarray:
    """Δ over the starting biomass: the sites of healthy land gained."""
    return front.gain / front.start


def _last_tenths(front: Invasion, until: float = 1) -> tuple[np.ndarray, np.ndarray]:
    """The share of the bare half filled, in each of the last two tenths of the time up to a share `until`."""
    share = _in_sites(front)[:, : round(until * front.time.size)] / (_SITES / 2)
    tenth = share.shape[1] // 10
    return share[:, -2 * tenth : -tenth].mean(axis=1), share[:, -tenth:].mean(axis=1)


def _largest(gain: np.ndarray) -> Estimate:
    """The mean over runs, at the time when it is furthest from zero."""
    return mean_of(gain[:, np.abs(gain.mean(axis=0)).argmax()])


class InvasionTest(Experiment):
    paper = HERMAN
    key = "herman-fig4-5"
    figure = "Figs. 4 and 5"
    title = "Plants invade, but the desert does not"
    summary = "Half-green land is compared with all-green land, to see whether the edge between them moves."
    claims = (
        Claim(
            "grows",
            "In region I, Δ grows as vegetation invades",
            "Final Δ, as a share of the bare half filled at the noise-free biomass",
            Above(0),
            readings={
                OUR_READING: "Eq. 2 has its sign reversed, so we use half-green land less half of "
                "all-green land."
            },
            control=Probe("With plants that do not spread"),
        ),
        Claim(
            "levels",
            "Δ then levels off",
            "Change in that share over the last tenth of the time",
            Near(0, 0.02),
            control=Probe("With the run cut to its first third"),
        ),
        Claim(
            "below-one",
            "It levels off below one",
            "The final share",
            Below(1),
            control=Probe("Without noise"),
        ),
        *(
            Claim(
                region.name,
                f"In region {region.name} the front does not move, even for a while",
                f"Largest mean Δ in sites, at α = {region.stress:g}",
                Near(0, within=1),
                readings={OUR_READING: STEPS_READING},
                uncounted=(Standing.TRIVIAL, "All dies before even a noise-free front could move a site."),
            )
            for region in _DYING
        ),
    )

    noise_interval = setting(Lattice, "noise_interval", 30, 15, 1000, step=5)
    diffusion = setting(Lattice, "diffusion", 0.2, 0.1, 10, step=0.1)

    def _model(self, region: _Region) -> Lattice:
        start = {"initial_state": "half", "boundary": "reflecting"}
        return Lattice(stress=region.stress, sites=_SITES, **start, **self.values())

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(LiveView(f"Region {region.name}", self._model(region)) for region in (_ACTIVE, *_DYING))

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            f"Reduced: 12 systems of {_SITES} sites in region I. The other regions have the paper's 100.",
            f"The paper's 100 systems of {_SITES} sites.",
        )

    def _steps(self, effort: Effort) -> Steps:
        regions = (*_DYING, _ACTIVE)
        calm = {
            region: finish(
                invasion(self._model(region).replace(noise=False), region.duration, every=region.every)
            )
            for region in regions
        }
        noisy: dict[_Region, Invasion] = {}
        for number, region in enumerate(regions):
            runs = effort.pick(12, 100) if region is _ACTIVE else 100
            size = {"runs": runs, "seed": effort.stream(number), "threads": effort.threads}
            for step in invasion(self._model(region), region.duration, every=region.every, **size):
                assert step.result is not None
                noisy[region] = step.result
                yield Progress(
                    step.done if region is _ACTIVE else 0, partial(self._findings, dict(noisy), calm)
                )

    def _probe(self, effort: Effort) -> Probing:
        still = self._model(_ACTIVE).replace(diffusion=0)
        work = invasion(
            still,
            _ACTIVE.duration,
            every=_ACTIVE.every,
            runs=4,
            seed=effort.stream(9),
            threads=effort.threads,
        )
        front = yield from stage(work, 0, 1)
        yield Progress(1, {"grows/control": mean_of(_last_tenths(front)[1])})

    def _chart(self, region: _Region, noisy: Invasion | None, calm: Invasion) -> Chart:
        layers: tuple[Band | Line, ...] = (
            Line(calm.time, _in_sites(calm)[0], "Without noise", "ink", "dashed", True),
        )
        if noisy is not None:
            mean, spread = _in_sites(noisy).mean(axis=0), 2 * standard_error(_in_sites(noisy))
            band = Band(noisy.time, mean - spread, mean + spread, "Two standard errors")
            layers += (band, Line(noisy.time, mean, "With noise"))
        summary = (
            f"Δ rises while plants invade, and levels off when they have filled the {_SITES // 2} bare sites."
            if region is _ACTIVE
            else "Δ would rise if plants invaded and fall if the desert did. It returns to 0 as all dies."
        )
        return Chart(
            f"Region {region.name} (α = {signed(region.stress)})",
            "Time",
            "Green gained, Δ (sites)",
            layers,
            summary,
        )

    def _findings(self, noisy: dict[_Region, Invasion], calm: dict[_Region, Invasion]) -> Findings:
        table = pd.concat(
            pd.DataFrame(
                {
                    "stress": region.stress,
                    "time": front.time,
                    "sites_gained": _in_sites(front).mean(axis=0),
                    "error": standard_error(_in_sites(front)),
                }
            )
            for region, front in noisy.items()
        )

        def measure() -> Measured:
            before, final = _last_tenths(noisy[_ACTIVE])
            return {
                "grows": mean_of(final),
                f"grows@{AS_PRINTED}": mean_of(-final),
                "below-one": mean_of(final),
                "below-one/control": Estimate(_last_tenths(calm[_ACTIVE])[1][0]),
                "levels": mean_of(final - before),
                "levels/control": mean_of(np.diff(_last_tenths(noisy[_ACTIVE], 1 / 3), axis=0)),
            } | {region.name: _largest(_in_sites(noisy[region])) for region in _DYING}

        charts = tuple(self._chart(region, noisy.get(region), calm[region]) for region in (_ACTIVE, *_DYING))
        return Findings(charts, {"gain": table}, measure)
