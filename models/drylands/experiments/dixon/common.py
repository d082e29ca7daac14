"""Times to desert in true years, and on the clock that gives the paper's numbers."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from drylands.charts.chart import Colour
from drylands.core.description import Floats
from drylands.core.progress import Progress, per_piece
from drylands.experiments.claims import (
    OUR_READING,
    Above,
    Claim,
    Measured,
    Near,
    Probe,
    Standing,
)
from drylands.experiments.experiment import Effort
from drylands.experiments.tools.estimates import Estimate, mean_of
from drylands.models.water_vegetation.model import WaterVegetation

PLANTS: dict[str, Colour] = {"trees": "green", "grass": "gold"}
YEARS_AXIS = "Mean years to desert"
CLOCK_AXIS = "Mean τ × L (not years)"
CLOCK_SUMMARY = (
    "Not a real time. Evaporation L is set to rain / 75 mm, and scaled time τ is multiplied by L instead of "
    "divided. We infer that the paper did this."
)
_RESTING_WATER = 75.0
_FIRST_RUNS = 40
_CLOCK_READING = (
    "Evaporation is L = A/75, and scaled time is multiplied by L instead of divided. That is our inference "
    "about the paper, and the result is not in years."
)
_TWIN = (
    Standing.DUPLICATE,
    "This repeats a claim on another clock, whose factor (A/75)² alone gives an index of 1.8.",
)
NO_RAIN_EFFECT = Probe("With every patch given the wettest case's rain")
_BARELY_REPRODUCE = (
    "At such rainfall plants barely reproduce, so the patch lasts until those it began with have died."
)
_NO_BIRTHS = Probe("Time with no water, and so no births, over that at 250 mm", test=Above(0.8))


def on_both_clocks(
    key: str, statement: str, measure: str, test: Near | Above, unit: str = "", repeats: str = ""
) -> tuple[Claim, ...]:
    """A claim as the paper states it, and again on the inferred clock, with the key `key`-clock."""
    return (
        Claim(
            key,
            statement,
            f"{measure}, in true years",
            test,
            unit,
            control=NO_RAIN_EFFECT,
            if_not=_BARELY_REPRODUCE,
            evidence=_NO_BIRTHS,
            uncounted=(Standing.DUPLICATE, repeats) if repeats else None,
        ),
        Claim(
            f"{key}-clock",
            f"{statement} (on the inferred clock)",
            f"{measure}, in τ × L",
            test,
            unit.replace("years", "“years”"),
            readings={OUR_READING: _CLOCK_READING},
            control=NO_RAIN_EFFECT,
            uncounted=_TWIN,
        ),
    )


def with_rain_control(
    measure: Callable[[Floats, Floats], Measured], years: Floats, clock: Floats, rains: Sequence[float]
) -> dict[str, Estimate]:
    """`measure` of times on both clocks, and as its control the same when the rain has no effect.

    The last axis is the rain. The control puts the wettest case's runs everywhere, so only the clock varies.
    """
    factors = (np.array(rains) / rains[-1]) ** 2
    controls = measure(years[..., -1:] * np.ones(len(rains)), clock[..., -1:] * factors)
    return {**measure(years, clock), **{f"{key}/control": found for key, found in controls.items()}}


def share_without_births(model: WaterVegetation, times: Floats, effort: Effort) -> Estimate:
    """How long the patch lasts with no water at all, as a share of its `times`."""
    barren = model.replace(rainfall_mean=0, initial_water=0)
    return mean_of(barren.time_to_desert(1000, effort.stream(9), threads=effort.threads)) / mean_of(times)


def sensitivity(times: Floats, rains: Sequence[float]) -> Floats:
    """S₀ along the last axis: the relative fall in time over the relative fall in rain, from the wettest."""
    return (1 - times[..., 0] / times[..., -1]) / (1 - rains[0] / rains[-1])


class DesertTimes:
    """Times to desert for an array of models, sharpened together. Run i of each meets the same chance.

    With `inferred_clock` the times are τ × L under evaporation that rises with rain.
    """

    def __init__(
        self,
        models: Sequence[WaterVegetation],
        shape: tuple[int, ...],
        runs: int,
        inferred_clock: bool = False,
    ) -> None:
        self._models = [each.replace(evaporation="scaled") for each in models] if inferred_clock else models
        # τ = L t, so τ × L is L² t.
        self._units = [
            (each.rainfall_mean / _RESTING_WATER) ** 2 if inferred_clock else 1.0 for each in models
        ]
        self._shape, self._times, self._done = shape, np.empty((runs, len(models))), 0

    @property
    def times(self) -> Floats:
        """The runs that every model has finished, as (run, *shape)."""
        return self._times[: self._done].reshape(self._done, *self._shape)

    def steps(self, effort: Effort, until: int | None = None) -> Iterator[Progress[None]]:
        """Simulate all the runs, or the first `until`."""
        total = len(self._times)
        goal = min(until or total, total)
        while self._done < goal:
            first, last = self._done, min(max(_FIRST_RUNS, 2 * self._done), goal)
            for column, model in enumerate(self._models):
                life = self._times[:first, column].mean() / self._units[column] if first else 50
                batch = max(_FIRST_RUNS, per_piece(model.cost * max(life, 1)))
                for start in range(first, last, batch):
                    count = min(batch, last - start)
                    years = model.time_to_desert(count, effort.seed, first_run=start, threads=effort.threads)
                    self._times[start : start + count, column] = years * self._units[column]
                    yield Progress((first + (last - first) * column / len(self._models)) / total)
            self._done = last
        yield Progress(self._done / total)


def fill(effort: Effort, years: DesertTimes, clock: DesertTimes) -> Iterator[Progress[None]]:
    """A few runs on each clock for a first picture, and then the rest. Yields only once both have some."""
    for times in (years, clock):
        for _ in times.steps(effort, _FIRST_RUNS):
            pass
    yield from (Progress(0.1 * step.done) for step in clock.steps(effort))
    yield from (Progress(0.1 + 0.9 * step.done) for step in years.steps(effort))
