"""What the savanna's experiments share: the root threshold's reading, and the factorials of Table 2."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drylands.charts.chart import Colour
from drylands.core.description import Floats
from drylands.core.parameters import Value
from drylands.core.progress import Progress, per_piece, stage
from drylands.experiments.claims import AS_PRINTED, Above, Claim, Near, Probe, under
from drylands.experiments.experiment import Effort, Experiment, Probing, setting
from drylands.experiments.papers import WILLIAMS
from drylands.experiments.tools.degradation import GrassStatistics, grass_statistics
from drylands.experiments.tools.estimates import GROUPS, Estimate, jackknife
from drylands.models.savanna.model import Savanna

YEARS = 100
TABLED_ROOTS = 0.2
GRASS_AXIS = "Grass (kg/m²)"
CV_AXIS = "Rain variability CV"
RISING_COLOURS: tuple[Colour, ...] = ("grey", "sky", "blue", "green", "gold", "orange")
FIRST_FACTORIAL = {
    "grazing": np.round(np.arange(0, 0.81, 0.1), 1).tolist(),
    "rainfall_mean": [350, 450, 550, 650],
    "rainfall_cv": np.round(np.arange(0, 0.81, 0.1), 1).tolist(),
}
_FITTED, AS_A_RATE = "Fitted R*", "As a rate"
_READINGS = {
    _FITTED: "It holds with R* = 0.6, our fit to the paper's Fig. 2, in place of the tabled 0.2.",
    AS_A_RATE: "It holds with the tabled R* and resprouting read as a rate, (η + r) G, with nothing fitted.",
}
OTHER_READINGS: dict[str, dict[str, Value]] = {
    AS_PRINTED: {"root_threshold": TABLED_ROOTS},
    AS_A_RATE: {"root_threshold": TABLED_ROOTS, "resprouting": "rate"},
}
# About the rates and capacities of a year with 450 mm.
_RAIN_BLIND = {"grass_rate": 1, "grass_capacity": 1.85, "wood_rate": 0.39, "wood_capacity": 2.75}
NO_RAIN_EFFECT = Probe(
    "With growth that ignores the rain",
    {f"{name}_slope": 0 for name in _RAIN_BLIND}
    | {f"{name}_intercept": level for name, level in _RAIN_BLIND.items()},
)
ONE_GRAZING = Probe("With grazing held at 0.3 in every case", {"grazing": 0.3})


def claim(
    key: str,
    statement: str,
    measure: str,
    test: Near | Above,
    unit: str = "",
    *,
    control: Probe | None = NO_RAIN_EFFECT,
    **more: Any,
) -> Claim:
    """A claim that is scored under all three readings of the savanna."""
    return Claim(key, statement, measure, test, unit, _READINGS, control, **more)


def runs(effort: Effort) -> int:
    return effort.pick(100, 1000)


class SavannaExperiment(Experiment):
    paper = WILLIAMS
    _probing_share = 0.9

    root_threshold = setting(Savanna, "root_threshold", 0.6, 0.1, 1.2)

    def _model(self, **changes: Any) -> Savanna:
        own = {name: value for name, value in self.values().items() if name in Savanna.parameters()}
        return Savanna(**{**own, **changes, **self._forced})

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            "The paper's 100 runs of 100 years for each case.",
            "1,000 runs of 100 years for each case, which is ten times the paper's.",
        )

    def _probe(self, effort: Effort) -> Probing:
        probed = dict((yield from stage(self._reruns(effort), 0, 0.3)))
        for start, (reading, changes) in zip((0.3, 0.65), OTHER_READINGS.items(), strict=True):
            twin = self._forcing(changes)
            probed |= under(reading, (yield from stage(twin._measured(effort), start, start + 0.1)))
            probed |= under(reading, (yield from stage(twin._reruns(effort), start + 0.1, start + 0.35)))
        yield Progress(1, probed)

    def _factorial(self, levels: Mapping[str, Sequence[float]], **changes: Any) -> "Factorial":
        return Factorial(self._model(**changes), levels, self._forced)


class Factorial:
    """Grass statistics for every combination of `levels`. All cases meet the same weather."""

    def __init__(
        self, model: Savanna, levels: Mapping[str, Sequence[float]], forced: Mapping[str, Value]
    ) -> None:
        self.model, self.levels = model, {name: list(values) for name, values in levels.items()}
        self._forced = forced
        self._groups = np.full((GROUPS, len(GrassStatistics._fields), *map(len, levels.values())), np.nan)

    def steps(
        self, effort: Effort, first: Callable[[dict[str, float]], bool] = bool
    ) -> Iterator[Progress[None]]:
        """Simulate. Cases that `first` picks come before the others."""
        cases = [
            dict(zip(self.levels, values, strict=True)) for values in itertools.product(*self.levels.values())
        ]
        cases.sort(key=lambda case: not first(case))
        # The statistics cost about as much again as the runs.
        size = per_piece(2 * self.model.cost * YEARS * runs(effort))
        for start in range(0, len(cases), size):
            batch = cases[start : start + size]
            table = [{**case, **self._forced} for case in batch]
            years = self.model.factorial(table, YEARS, runs(effort), effort.seed, threads=effort.threads)
            for case, grass in zip(batch, years["grass"].to_numpy(), strict=True):
                by_run = np.array(grass_statistics(grass, self.model.critical_grass))
                self._groups[..., *self._index(case)] = by_run.reshape(len(by_run), GROUPS, -1).mean(axis=2).T
            yield Progress((start + len(batch)) / len(cases))

    def _index(self, case: Mapping[str, float]) -> tuple[int | slice, ...]:
        return tuple(
            values.index(case[name]) if name in case else slice(None) for name, values in self.levels.items()
        )

    def _reader(self, groups: Floats) -> Callable[..., GrassStatistics]:
        means = groups.mean(axis=0)
        return lambda **case: GrassStatistics(*means[:, *self._index(case)])

    def at(self, **case: float) -> GrassStatistics:
        """The ensemble's statistics at these levels, with an axis for each level left out."""
        return self._reader(self._groups)(**case)

    def estimate(self, statistic: Callable[[Callable[..., GrassStatistics]], Any]) -> Estimate:
        """The mean of what `statistic` makes of `at`, with its error."""
        return jackknife(lambda groups: np.nanmean(statistic(self._reader(groups))), self._groups)

    def table(self) -> pd.DataFrame:
        whole, errors = self.at(), self._groups.std(axis=0, ddof=1) / np.sqrt(GROUPS)
        columns = {
            "mean_grass": whole.mean,
            "mean_grass_error": errors[0],
            "grass_cv": whole.cv,
            "grass_cv_error": errors[1],
            "degraded_share": whole.frequency,
            "degraded_share_error": errors[2],
            "years_a_spell": whole.spell,
        }
        index = pd.MultiIndex.from_product(list(self.levels.values()), names=list(self.levels))
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()
