"""What the savanna's experiments share: the root threshold's reading, and the factorials of Table 2."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drylands.charts.chart import Colour
from drylands.core.description import Floats
from drylands.core.progress import Progress
from drylands.experiments.claims import Above, Claim, Near
from drylands.experiments.experiment import Effort, Experiment, Steps, setting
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
_ROOTS_READING = "Roots for full growth R* is 0.6, our fit to the paper's Fig. 2, and not the tabled 0.2."


def claim(
    key: str, statement: str, measure: str, test: Near | Above, unit: str = "", if_not: str = ""
) -> Claim:
    """A claim that is tested with our root threshold, and again with the paper's."""
    return Claim(key, statement, measure, test, unit, _ROOTS_READING, if_not)


def runs(effort: Effort) -> int:
    return effort.pick(100, 1000)


class SavannaExperiment(Experiment):
    paper = WILLIAMS

    root_threshold = setting(Savanna, "root_threshold", 0.6, 0.1, 1.2)

    def _model(self, **changes: Any) -> Savanna:
        own = {name: value for name, value in self.values().items() if name in Savanna.parameters()}
        return Savanna(**own | changes)

    def _size(self, effort: Effort) -> str:
        return effort.pick(
            "The paper's 100 runs of 100 years for each case.",
            "1,000 runs of 100 years for each case, which is ten times the paper's.",
        )

    def _steps(self, effort: Effort) -> Steps:
        if self.changed_values():
            yield from self._study(effort)
            return
        draw = tabled = None
        for step in self._study(effort):
            draw = step.result or draw
            yield Progress(step.done / 2, step.result)
        yield Progress(0.5, draw)
        for step in type(self)(root_threshold=TABLED_ROOTS)._study(effort):
            tabled = step.result or tabled
            yield Progress(0.5 + step.done / 2)
        assert draw is not None
        assert tabled is not None
        both = dataclasses.replace(draw(), measure_as_printed=tabled().measure)
        yield Progress(1, lambda: both)

    def _study(self, effort: Effort) -> Steps:
        """The experiment at this root threshold."""
        raise NotImplementedError


class Factorial:
    """Grass statistics for every combination of `levels`. All cases meet the same weather."""

    def __init__(self, model: Savanna, levels: Mapping[str, Sequence[float]]) -> None:
        self.model, self.levels = model, {name: list(values) for name, values in levels.items()}
        self._groups = np.full((GROUPS, len(GrassStatistics._fields), *map(len, levels.values())), np.nan)

    def steps(self, effort: Effort, first: Callable[[dict[str, float]], bool] = bool) -> Iterator[float]:
        """Simulate, yielding the share done. Cases that `first` picks come before the others."""
        cases = [
            dict(zip(self.levels, values, strict=True)) for values in itertools.product(*self.levels.values())
        ]
        model = self.model.replace()
        for done, case in enumerate(sorted(cases, key=lambda each: not first(each)), 1):
            model.update(**case)
            grass = model.simulate(YEARS, runs(effort), effort.seed, threads=effort.threads)[
                "grass"
            ].to_numpy()
            by_run = np.array(grass_statistics(grass, model.critical_grass))
            self._groups[..., *self._index(case)] = by_run.reshape(len(by_run), GROUPS, -1).mean(axis=2).T
            yield done / len(cases)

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
