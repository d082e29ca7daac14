"""Fig. 5: biomass under a steadily rising stress, and on the way back."""

from functools import partial
from typing import Any

import pandas as pd

from drylands.charts.bifurcation import branches
from drylands.charts.chart import Chart, Layer, Line
from drylands.core.bifurcation import Bifurcation
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress, stage
from drylands.experiments.claims import OUR_READING, Above, Claim, Measured, Probe
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Probing, Steps
from drylands.experiments.papers import WEISSMANN
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.tools.lattice import BIOMASS_AXIS, RINGS, STRESS_AXIS
from drylands.experiments.weissmann.ramp import START, THINNED, TURNING_BIOMASS, Ramp
from drylands.models.lattice.model import Lattice

_INTERVALS = (40, 200, 1000)
_SLOWER = 10
_EARLY_TURN = -1.2
_PACE_READING = {
    OUR_READING: "The ramp's t counts Euler steps, as ζ does, so stress rises by 0.01 a time unit. Read in "
    "time units it is a thousand times slower, and the loops are smaller."
}


def _least_fall(first: list[Ramp], second: list[Ramp]) -> Estimate:
    falls = [one.thinned_at() - other.thinned_at() for one, other in zip(first, second, strict=True)]
    return min(falls, key=lambda fall: fall.value)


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
                readings=_PACE_READING,
                control=Probe(f"With the ramp turned back at α = {_EARLY_TURN}, where the land keeps up"),
            )
            for interval in _INTERVALS
        ),
        Claim(
            "dynamical",
            "The lag is dynamical: it shrinks as the ramp slows",
            f"Fall in the stress at which biomass thins to {THINNED:g} when the ramp is {_SLOWER} times "
            "slower, least of the three",
            Above(0),
            control=Probe("With the second ramp no slower than the first"),
        ),
    )

    _probing_share = 0.15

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
        return Lattice(stress=START, noise_interval=interval, diffusion=self.diffusion)

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(LiveView(f"ζ = {each}", self._model(each)) for each in _INTERVALS)

    def _size(self, effort: Effort) -> str:
        sites = effort.pick(
            "Reduced: 2,000 sites, as 8 rings. The paper has 10,000.", "The paper's 10,000 sites, as 8 rings."
        )
        return f"{sites} The way back and the slower ramp are additions."

    def _ramp(self, interval: int, effort: Effort, slowing: int = 1, **course: Any) -> Ramp:
        model = self._model(interval).replace(sites=effort.pick(2000, 10_000) // RINGS)
        return Ramp(model, self.pace / slowing, **course)

    def _steps(self, effort: Effort) -> Steps:
        ramps = {(interval, 1): self._ramp(interval, effort) for interval in _INTERVALS}
        ramps |= {
            (interval, _SLOWER): self._ramp(interval, effort, _SLOWER, back=0) for interval in _INTERVALS
        }
        draw = partial(self._findings, ramps, Lattice().bifurcation("stress", START, 2.2))
        before = 0.0
        for number, ((_, slowing), ramp) in enumerate(ramps.items()):
            share = slowing / (1 + _SLOWER) / len(_INTERVALS)
            for step in ramp.steps(effort.stream(number), RINGS, effort.threads):
                yield Progress(before + share * step.done, draw)
            before += share

    def _probe(self, effort: Effort) -> Probing:
        short, first, second = (
            [self._ramp(interval, effort, **course) for interval in _INTERVALS]
            for course in ({"end": _EARLY_TURN}, {"back": 0}, {"back": 0})
        )
        ramps = [*short, *first, *second]
        for number, ramp in enumerate(ramps):
            work = ramp.steps(effort.stream(10 + number), RINGS, effort.threads)
            yield from stage(work, number / len(ramps), (number + 1) / len(ramps))
        loops = {f"loop-{ramp.model.noise_interval}/control": ramp.loop_area() for ramp in short}
        yield Progress(1, loops | {"dynamical/control": _least_fall(first, second)})

    def _findings(self, ramps: dict[tuple[int, int], Ramp], diagram: Bifurcation) -> Findings:
        layers: dict[int, list[Layer]] = {
            each: [*branches(diagram, "Without noise", "grey", thin=True)] for each in _INTERVALS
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
            fast, slow = ([ramps[interval, slowing] for interval in _INTERVALS] for slowing in (1, _SLOWER))
            loops = {f"loop-{ramp.model.noise_interval}": ramp.loop_area() for ramp in fast}
            return loops | {"dynamical": _least_fall(fast, slow)}

        summary = (
            f"Stress turns back once biomass is down to {TURNING_BIOMASS:g}, since bare land never recovers."
        )
        charts = tuple(
            Chart(f"{strength} noise (ζ = {each})", STRESS_AXIS, BIOMASS_AXIS, tuple(layers[each]), summary)
            for strength, each in zip(("Strong", "Medium", "Weak"), _INTERVALS, strict=True)
        )
        table = pd.DataFrame(rows, columns=["noise_interval", "pace", "falling", "stress", "biomass"])
        return Findings(charts, {"ramps": table}, measure)
