"""How far plants invade bare soil on a line of sites."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError
from drylands.core.model import Model
from drylands.core.progress import Progress
from drylands.experiments.tools.estimates import Estimate, mean_of

_THINNEST = 0.05
"""Thinner vegetation than this share of the start is too little to turn biomass into distance."""


@dataclass(frozen=True)
class Invasion:
    """Half-green land beside all-green land, as (run, time) arrays.

    `gain` is Δ: the total biomass of the first less that in the matching half of the second, which rises
    when plants invade. `uniform` is the mean biomass of the second, and `start` its value at time 0.
    """

    time: Floats
    gain: Floats
    uniform: Floats
    start: float

    @property
    def distance(self) -> Floats:
        """How far the front has moved into the desert: the gain over the biomass behind the front."""
        return self.gain / np.maximum(self.uniform.mean(axis=0), _THINNEST * self.start)

    def velocity(self) -> Estimate:
        """The slope of `distance` over the second half of the time."""
        late = self.time >= self.time[-1] / 2
        return mean_of(np.polyfit(self.time[late], self.distance[:, late].T, 1)[0])

    def density(self) -> Estimate:
        """The mean biomass of all-green land over the second half of the time."""
        return mean_of(self.uniform[:, self.time >= self.time[-1] / 2].mean(axis=1))


def invasion(
    model: Model, duration: float, *, every: float, runs: int = 1, seed: int = 1, threads: int | None = None
) -> Iterator[Progress[Invasion]]:
    """Follow one front between closed edges. Both starts meet the same chance, which steadies Δ."""
    values = model.values()
    if len(model.field_shape) != 1 or model.field_shape[0] % 2:
        raise InputError("A front needs a lattice of one dimension, with an even number of sites.")
    length = model.field_shape[0] * float(values["spacing"])
    half, whole = (
        model.replace(initial_state=start, boundary="reflecting").start(seed, runs=runs)
        for start in ("half", "vegetated")
    )
    start = float(whole.state["biomass"].mean())
    time, gain, uniform = np.zeros(1), np.zeros((runs, 1)), np.full((runs, 1), start)
    both = half.pieces(duration, every, threads), whole.pieces(duration, every, threads, fields=True)
    for partly, wholly in zip(*both, strict=True):
        behind = wholly.fields["biomass"][..., : model.field_shape[0] // 2].mean(axis=-1, dtype=float)
        time = np.append(time, wholly.time)
        gain = np.hstack([gain, length * (partly.series["biomass"] - behind / 2)])
        uniform = np.hstack([uniform, wholly.series["biomass"]])
        yield Progress(time[-1] / duration, Invasion(time, gain, uniform, start))
