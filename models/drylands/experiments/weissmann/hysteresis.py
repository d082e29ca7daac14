"""Fig. 5: biomass under a steadily rising stress, and on the way back."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Layer, Line
from drylands.core.bifurcation import Bifurcation
from drylands.core.description import Floats
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress
from drylands.experiments.claims import Above, Claim
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Measured, Steps
from drylands.experiments.papers import WEISSMANN
from drylands.experiments.tools.drawing import branches
from drylands.experiments.tools.estimates import Estimate, jackknife
from drylands.experiments.tools.lattice import BIOMASS_AXIS, RINGS, STRESS_AXIS
from drylands.models.lattice.model import Lattice

_INTERVALS = (40, 200, 1000)
_START, _END, _RISE = -1.5, 3.0, 0.02
_TURNING_BIOMASS = 5.0
_SLOWER = 10
_THINNED = 8.0
_PACE_READING = (
    "The ramp's t counts Euler steps, as ζ does, so stress rises by 0.01 a time unit. In time units the "
    "ramp would be a thousand times slower, and was not run."
)


@dataclass
class _Ramp:
    """Stress rises in small stages until the land is thin, and then falls back if it `returns`."""

    model: Lattice
    stage: float
    returns: bool
    stresses: list[float] = field(default_factory=list)
    biomass: list[Floats] = field(default_factory=list)
    turned_at: int | None = None

    def steps(self, seed: int, threads: int) -> Iterator[float]:
        run, level = self.model.start(seed, runs=RINGS), 0
        while level >= 0 and (self.returns or self.turned_at is None):
            self.model.stress = _START + level * _RISE
            for piece in run.pieces(self.stage, self.stage, threads):
                self.biomass.append(piece.series["biomass"][:, -1])
            self.stresses.append(self.model.stress)
            if self.turned_at is None and (
                self.biomass[-1].mean() < _TURNING_BIOMASS or self.model.stress >= _END
            ):
                self.turned_at = level
            level += 1 if self.turned_at is None else -1
            yield len(self.stresses) / (1 + self.returns) / (1 + (self.turned_at or (_END - _START) / _RISE))

    def thinned_at(self) -> Estimate:
        """The stress at which mean biomass first falls to `_THINNED`."""

        def crossing(rings: Floats) -> float:
            mean = rings.mean(axis=0)
            after = int((mean < _THINNED).argmax())
            return np.interp(_THINNED, mean[[after, after - 1]], np.take(self.stresses, [after, after - 1]))

        return jackknife(crossing, np.transpose(self.biomass))

    def loop_area(self) -> Estimate:
        assert self.turned_at is not None
        rings, turn = np.transpose(self.biomass), self.turned_at
        return jackknife(
            lambda rows: _RISE * (rows[:, :turn].sum() - rows[:, turn + 1 :].sum()) / len(rows), rings
        )


class DynamicalHysteresis(Experiment):
    paper = WEISSMANN
    key = "weissmann-fig5"
    figure = "Fig. 5"
    title = "Fast change leaves the land lagging"
    summary = "When stress changes faster than plants can follow, the way back differs from the way out."
    claims = (
        *(
            Claim(
                f"loop-{interval}",
                f"A ramp gives hysteresis at ζ = {interval}",
                "Area between the way out and the way back",
                Above(0),
                reading=_PACE_READING,
            )
            for interval in _INTERVALS
        ),
        Claim(
            "dynamical",
            "The lag is dynamical: it shrinks as the ramp slows",
            f"Fall in the stress at which biomass thins to {_THINNED:g} when the ramp is {_SLOWER} times "
            "slower, least of the three",
            Above(0),
        ),
    )

    pace = Quantity(
        0.01,
        bounds=(0.005, 0.1),
        step=0.005,
        label="Pace of change",
        symbol="s",
        doc="How much stress rises in one unit of time.",
    )
    diffusion = Quantity(
        0.2, bounds=(0.1, 5), step=0.1, label="Spread", symbol="D", doc="How quickly plants spread next door."
    )

    def _model(self, interval: int) -> Lattice:
        return Lattice(stress=_START, noise_interval=interval, diffusion=self.diffusion)

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(LiveView(f"ζ = {each}", self._model(each)) for each in _INTERVALS)

    def _size(self, effort: Effort) -> str:
        sites = effort.pick(
            "Reduced: 2,000 sites, as 8 rings. The paper has 10,000.", "The paper's 10,000 sites, as 8 rings."
        )
        return f"{sites} The way back and the slower ramp are additions."

    def _steps(self, effort: Effort) -> Steps:
        sites = effort.pick(2000, 10_000) // RINGS
        ramps = {
            (interval, slowing): _Ramp(
                self._model(interval).replace(sites=sites), slowing * _RISE / self.pace, returns=slowing == 1
            )
            for slowing in (1, _SLOWER)
            for interval in _INTERVALS
        }
        draw = partial(self._findings, ramps, Lattice().bifurcation("stress", _START, 2.2))
        before = 0.0
        for number, ((_, slowing), ramp) in enumerate(ramps.items()):
            share = slowing / (1 + _SLOWER) / len(_INTERVALS)
            for done in ramp.steps(effort.stream(number), effort.threads):
                yield Progress(before + share * done, draw)
            before += share

    def _findings(self, ramps: dict[tuple[int, int], _Ramp], diagram: Bifurcation) -> Findings:
        layers: dict[int, list[Layer]] = {
            each: [*branches(diagram, "Without noise", "grey", True)] for each in _INTERVALS
        }
        rows = []
        for (interval, slowing), ramp in ramps.items():
            mean = [float(each.mean()) for each in ramp.biomass]
            turn = len(mean) if ramp.turned_at is None else ramp.turned_at
            if slowing == 1:
                layers[interval].append(
                    Line(ramp.stresses[: turn + 1], mean[: turn + 1], "Stress rising", "orange")
                )
                layers[interval].append(Line(ramp.stresses[turn:], mean[turn:], "Stress falling", "green"))
            else:
                layers[interval].append(
                    Line(list(ramp.stresses), mean, f"Rising {slowing} times slower", "blue", thin=True)
                )
            rows += [
                (interval, self.pace / slowing, stage > turn, stress, biomass)
                for stage, (stress, biomass) in enumerate(zip(ramp.stresses, mean, strict=True))
            ]

        def measure() -> Measured:
            falls = [ramps[each, 1].thinned_at() - ramps[each, _SLOWER].thinned_at() for each in _INTERVALS]
            return {f"loop-{each}": ramps[each, 1].loop_area() for each in _INTERVALS} | {
                "dynamical": min(falls, key=lambda each: each.value)
            }

        summary = (
            f"Stress turns back once biomass is down to {_TURNING_BIOMASS:g}, since bare land never recovers."
        )
        charts = tuple(
            Chart(f"{strength} noise (ζ = {each})", STRESS_AXIS, BIOMASS_AXIS, tuple(layers[each]), summary)
            for strength, each in zip(("Strong", "Medium", "Weak"), _INTERVALS, strict=True)
        )
        table = pd.DataFrame(rows, columns=["noise_interval", "pace", "falling", "stress", "biomass"])
        return Findings(charts, {"ramps": table}, measure)
