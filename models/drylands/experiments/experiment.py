"""What every experiment offers, and the hook through which it computes."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeVar

import pandas as pd

from drylands.charts.chart import Chart
from drylands.core.configurable import Configurable
from drylands.core.drawable import Drawable
from drylands.core.errors import check_count
from drylands.core.model import Model
from drylands.core.parameters import Quantity, Value
from drylands.core.progress import Progress
from drylands.core.threads import thread_count
from drylands.experiments.claims import Claim, Judgement, judge
from drylands.experiments.papers import Paper
from drylands.experiments.tools.drawing import tidied
from drylands.experiments.tools.estimates import Estimate

DEFAULT_SEED = 1
MAX_SEED = 2**31 - 1
CHANGED_NOTE = "These are not the paper's settings, so its claims do not apply and get no verdict."
_SECONDS_BETWEEN_PICTURES = 0.5
Size = TypeVar("Size")
Measured = Mapping[str, Estimate]


class Effort(NamedTuple):
    """How an experiment is asked to run."""

    quick: bool
    seed: int
    threads: int

    def pick(self, quick: Size, full: Size) -> Size:
        return quick if self.quick else full

    def stream(self, number: int) -> int:
        """A seed for each independent part of an experiment."""
        return self.seed * 100_000 + number


@dataclass(frozen=True)
class Findings:
    """What an experiment has so far.

    `measure` gives a number for each claim, by key. `measure_as_printed` gives those that can also be
    made without the claim's reading. Both are called only at the end of a run with the paper's settings.
    """

    charts: tuple[Chart, ...]
    tables: Mapping[str, pd.DataFrame]
    measure: Callable[[], Measured]
    measure_as_printed: Callable[[], Measured] = dict


Steps = Iterator[Progress[Callable[[], Findings]]]
"""An experiment's progress. It offers a way to draw, so that pictures nobody will see cost nothing."""


@dataclass(frozen=True)
class Outcome(Drawable):
    """An experiment's charts, labelled tables and verdicts.

    `claims` is empty until it has `finished`, and whenever settings were changed. `size` says how
    large the run was beside the paper's.
    """

    experiment: str
    settings: Mapping[str, Value]
    changed: bool
    quick: bool
    seed: int
    size: str
    finished: bool
    charts: tuple[Chart, ...] = field(repr=False)
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    claims: tuple[Judgement, ...] = field(repr=False)

    @property
    def sentence(self) -> str:
        return f"{self.experiment}: {self.size}"


class LiveView(NamedTuple):
    """A case of an experiment that is worth watching as it runs."""

    title: str
    model: Model


class Experiment(Configurable):
    """A figure of a paper, recomputed. Keyword arguments change its settings."""

    paper: ClassVar[Paper]
    _noun = "setting"
    figure: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    claims: ClassVar[tuple[Claim, ...]]

    def compute(
        self, *, quick: bool = False, seed: int = DEFAULT_SEED, threads: int | None = None
    ) -> Iterator[Progress[Outcome]]:
        """Run it, yielding ever sharper outcomes. `threads` defaults to all cores and changes no number."""
        effort = Effort(
            bool(quick),
            check_count("seed", seed, 0, MAX_SEED),
            thread_count(threads),
        )
        # A copy, so that a setting changed meanwhile cannot reach work under way.
        return self.replace()._outcomes(effort)

    def _outcomes(self, effort: Effort) -> Iterator[Progress[Outcome]]:
        draw, drawn_at, done = None, -math.inf, 0.0
        for step in self._steps(effort):
            draw = step.result or draw
            done = min(max(done, float(step.done)), 0.99)
            if step.result and time.monotonic() - drawn_at > _SECONDS_BETWEEN_PICTURES:
                yield Progress(done, self._outcome(effort, step.result(), finished=False))
                drawn_at = time.monotonic()
            else:
                yield Progress(done)
        assert draw is not None
        yield Progress(1.0, self._outcome(effort, draw(), finished=True))

    def _outcome(self, effort: Effort, found: Findings, finished: bool) -> Outcome:
        changed = bool(self.changed_values())
        claims: tuple[Judgement, ...] = ()
        if finished and not changed:
            ours, as_printed = found.measure(), found.measure_as_printed()
            claims = tuple(
                judge(self.key, each, ours[each.key], as_printed.get(each.key)) for each in self.claims
            )
        return Outcome(
            experiment=self.key,
            settings=self.values(),
            changed=changed,
            quick=effort.quick,
            seed=effort.seed,
            size=self._size(effort),
            finished=finished,
            charts=tuple(map(tidied, found.charts)),
            tables=found.tables,
            claims=claims,
        )

    # Hooks

    def live_views(self) -> tuple[LiveView, ...]:
        """Models, with these settings, to open in the live view."""
        raise NotImplementedError

    def _size(self, effort: Effort) -> str:
        """A sentence on how large the run is, and on what is reduced from the paper."""
        raise NotImplementedError

    def _steps(self, effort: Effort) -> Steps:
        """Do the work, offering a drawing whenever there is more to show."""
        raise NotImplementedError


def setting(
    model: type[Model], name: str, default: float, low: float, high: float, step: float | None = None
) -> Any:
    """A model's numeric parameter as a setting, with the paper's value and a range that stays affordable."""
    original = model.parameter(name)
    assert isinstance(original, Quantity)
    return type(original)(
        default,
        bounds=(low, high),
        step=step or original.step,
        label=original.label,
        doc=original.doc,
        symbol=original.symbol,
        unit=original.unit,
    )
