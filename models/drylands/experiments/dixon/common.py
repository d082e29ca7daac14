"""Times to desert in true years, and on the clock that gives the paper's numbers."""

from collections.abc import Iterator, Sequence

import numpy as np

from drylands.charts.chart import Colour
from drylands.core.description import Floats
from drylands.core.progress import per_piece
from drylands.experiments.claims import Above, Claim, Near
from drylands.experiments.experiment import Effort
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
    "This holds only if evaporation is L = A/75 and scaled time is multiplied by L instead of divided. That "
    "is our inference about the paper, and the result is not in years."
)
_IN_YEARS = (
    "At such rainfall plants barely reproduce, so the patch lasts until those it began with have died, "
    "whatever the rain."
)


def on_both_clocks(
    key: str, statement: str, measure: str, test: Near | Above, unit: str = ""
) -> tuple[Claim, ...]:
    """A claim as the paper states it, and again on the inferred clock, with the key `key`-clock."""
    return (
        Claim(key, statement, f"{measure}, in true years", test, unit, if_not=_IN_YEARS),
        Claim(
            f"{key}-clock",
            f"{statement} (on the inferred clock)",
            f"{measure}, in τ × L",
            test,
            unit.replace("years", "“years”"),
            reading=_CLOCK_READING,
            if_not="The inferred clock gives the paper's order of size, but not this number.",
        ),
    )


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

    def steps(self, effort: Effort, until: int | None = None) -> Iterator[float]:
        """Simulate all the runs, or the first `until`, yielding the share done."""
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
                    yield (first + (last - first) * column / len(self._models)) / total
            self._done = last
        yield self._done / total


def fill(effort: Effort, years: DesertTimes, clock: DesertTimes) -> Iterator[float]:
    """A few runs on each clock for a first picture, and then the rest. Yields only once both have some."""
    for times in (years, clock):
        for _ in times.steps(effort, _FIRST_RUNS):
            pass
    yield from (0.1 * done for done in clock.steps(effort))
    yield from (0.1 + 0.9 * done for done in years.steps(effort))
