"""How far an answer moves with the luck of the runs, a short record, and what the model leaves open.

The answer is worked out again for other plausible cases, all with one seed. The lowest and highest of 39
random cases hold 95 % of all such cases on average, whatever their distribution; those of 19 hold 90 %.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from drylands.analysis import levers
from drylands.analysis.climate.resampling import known_years, other_record
from drylands.analysis.risk.question import Question
from drylands.core.description import Preset
from drylands.core.inputs import YearlyRain
from drylands.core.parameters import Count, Value
from drylands.core.progress import Progress, stage
from drylands.core.wording import listed, lower_first, percent, rounded

SPREAD = 0.1
"""Each uncertain parameter is drawn evenly within this share of its value."""
_SHORTEST_RECORD = 5
_MOST_RUNS = 200
_MANY_CASES, _FEW_CASES = 39, 19
# Rough seconds of one core. They decide the work from the model's stated cost, so a seed gives one result.
_SECONDS_FOR_MANY, _MOST_SECONDS = 5, 30
_MOST_NAMED = 6

Range = tuple[float, float]
Measure = Callable[[Question], Iterable[Progress[float]]]


@dataclass(frozen=True)
class Uncertainty:
    """The plausible range, `low` to `high`, of a chance or a limit whose best estimate is `value`.

    `sources` has the `low` and `high` from each source alone: "luck", and where they were measured "record",
    "parameters" and "readings". A limit that left the range searched is infinite.
    `note` says what was varied.
    """

    of: Literal["chance", "limit"]
    value: float
    low: float
    high: float
    note: str
    sources: pd.DataFrame = field(repr=False)

    @property
    def is_luck_only(self) -> bool:
        return len(self.sources) == 1


def luck_only(of: Literal["chance", "limit"], value: float, luck: Range, note: str = "") -> Uncertainty:
    note = note or "The range counts only the luck of the runs."
    return Uncertainty(of, value, *luck, note, _table({"luck": luck}))


def _table(ranges: dict[str, Range]) -> pd.DataFrame:
    return pd.DataFrame(list(ranges.values()), pd.Index(list(ranges), name="source"), ["low", "high"])


class _Cases:
    """Other plausible versions of a question. The parameter called `fixed` is never touched."""

    def __init__(self, question: Question, fixed: str) -> None:
        self.question, model = question, question.model
        self.names = [
            name for name in model.uncertain if name != fixed and model.applies(name) and getattr(model, name)
        ]
        self.readings: list[Preset] = []
        for reading in model.readings:
            values = {name: value for name, value in reading.values.items() if name != fixed}
            known = [model.settings(), *(model.settings(**other.values) for other in self.readings)]
            if levers.fits(model, **values) and model.settings(**values) not in known:
                self.readings.append(Preset(reading.name, reading.title, values))
        record = question.record
        self.years = known_years(record.rows[0]) if record and len(record.rows) == 1 else 0
        present = {
            "record": self.years >= _SHORTEST_RECORD,
            "parameters": self.names,
            "readings": self.readings,
        }
        self.sources = [source for source, there in present.items() if there]

    def groups(self, count: int) -> dict[str, list[tuple[list[str], int]]]:
        """Which sources each case varies, and its number, by the range that it counts towards."""
        groups = {source: [([source], number) for number in range(count)] for source in self.sources}
        if self.readings:
            groups["readings"] = groups["readings"][: len(self.readings)]
        if len(self.sources) > 1:
            groups["together"] = [(self.sources, number) for number in range(count)]
        return groups

    def case(self, sources: list[str], number: int) -> Question:
        question = self.question
        if "readings" in sources:
            # The reading as set takes its turn after the others.
            turn = number % (len(self.readings) + 1)
            question = question.at(**self.readings[turn].values) if turn < len(self.readings) else question
        if "parameters" in sources:
            question = question.at(
                **self._nudged(question, np.random.default_rng([question.seed, 1, number]))
            )
        if "record" in sources and question.record is not None:
            rain = other_record(question.record.rows[0], np.random.default_rng([question.seed, 2, number]))
            question = question.but(record=YearlyRain(rain[None]))
        return question

    def _nudged(self, question: Question, random: np.random.Generator) -> dict[str, Value]:
        model = question.model
        for _ in range(100):
            values: dict[str, Value] = {}
            for name in self.names:
                parameter = levers.lever(model, name)
                value = getattr(model, name) * random.uniform(1 - SPREAD, 1 + SPREAD)
                value = float(np.clip(value, *parameter.bounds))
                values[name] = round(value) if isinstance(parameter, Count) else value
            if levers.fits(model, **values):
                return values
        return {}

    def note(self) -> str:
        counts = ["the luck of the runs"]
        if "record" in self.sources:
            counts.append(f"having only {self.years:,} years of rain")
        if self.names:
            labels = [lower_first(self.question.model.parameter(name).label) for name in self.names]
            which = (
                listed(labels) if len(labels) <= _MOST_NAMED else f"{len(labels)} of the model's constants"
            )
            counts.append(f"an error of up to {percent(SPREAD)} in {which}")
        if self.readings:
            titles = "; ".join(lower_first(reading.title) for reading in self.readings)
            counts.append(f"other ways to read the paper ({titles})")
        note = f"The range allows for {listed(counts)}, but not for what the model leaves out."
        if 0 < self.years < _SHORTEST_RECORD:
            note += " The record is too short to tell how far it may mislead."
        return note


def widened(
    first: Uncertainty,
    question: Question,
    measure: Measure,
    *,
    trials: int = 1,
    seconds: float = 0.5,
    bounds: Range = (0, 1),
    fixed: str = "",
) -> Iterator[Progress[Uncertainty]]:
    """Add the other sources to luck. `measure` answers a question by `trials` ensembles, within `bounds`."""
    cases = _Cases(question, fixed)
    if not cases.sources:
        yield Progress(1.0, first)
        return

    def cost(count: int) -> float:
        """Seconds for one run of every case."""
        return (1 + sum(map(len, cases.groups(count).values()))) * trials * question.seconds_a_run

    # A landscape averages over its sites, so its runs are much alike.
    fewest = min(question.runs, 2 if question.model.field_shape else 20)
    if question.ensemble().is_fixed:
        fewest = 1
    count = _MANY_CASES if fewest * cost(_MANY_CASES) <= _SECONDS_FOR_MANY else _FEW_CASES
    if fewest * cost(count) > _MOST_SECONDS:
        note = (
            "The range counts only the luck of the runs: this model is too slow to try other versions of it."
        )
        yield Progress(1.0, luck_only(first.of, first.value, (first.low, first.high), note))
        return
    runs = max(fewest, min(question.runs, _MOST_RUNS, int(seconds / cost(count))))
    groups = cases.groups(count)
    share, done = 1 / (2 + sum(map(len, groups.values()))), 0.0

    # Fewer runs have a luck of their own. The same runs of the unchanged case show it, and it is taken off.
    centre = yield from stage(measure(question.but(runs=runs)), 0, share)
    shift = first.value - centre if math.isfinite(centre) else 0
    ranges = {"luck": (first.low, first.high)}
    for name, group in groups.items():
        found = [first.value]
        for sources, number in group:
            done += share
            value = yield from stage(measure(cases.case(sources, number).but(runs=runs)), done, done + share)
            if value == centre:
                value = first.value
            elif bounds[0] < value < bounds[1]:
                value = float(np.clip(value + shift, *bounds))
            found.append(value)
        ranges[name] = (min(found), max(found))
    low, high = _overall(first.value, ranges, bounds)
    ranges.pop("together", None)
    yield Progress(1.0, Uncertainty(first.of, first.value, low, high, cases.note(), _table(ranges)))


def _overall(value: float, ranges: dict[str, Range], bounds: Range) -> Range:
    """The widest that the cases gave, with luck added as an independent error."""
    luck, *others = ranges.values()
    low = value - math.hypot(value - min(found[0] for found in others), value - luck[0])
    high = value + math.hypot(max(found[1] for found in others) - value, luck[1] - value)
    return (
        max(low, bounds[0]) if math.isfinite(low) else low,
        min(high, bounds[1]) if math.isfinite(high) else high,
    )


def chance_in(question: Question) -> Iterator[Progress[float]]:
    """The `Measure` of a chance."""
    count = yield from stage(question.ensemble().count(range(question.runs), question.threads), 0, 1)
    yield Progress(1.0, count / question.runs)


def coarse_step(width: float) -> float:
    """The round step, 1 or 5 times a power of ten, to which the ends of a range this wide are known."""
    power = 10.0 ** math.floor(math.log10(width / 5))
    return 5 * power if 5 * power <= width / 5 else power


def chance_range(found: Uncertainty) -> tuple[str, str]:
    """The ends of a chance's range in per cent, rounded outwards."""
    step = min(0.05, coarse_step(found.high - found.low or 1))
    return percent(rounded(found.low, step, -1)), percent(rounded(found.high, step, 1))
