"""The search along one parameter for the values at which a chance passes a tolerance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drylands.analysis import levers
from drylands.analysis.ensemble import Ensemble, confidence_interval
from drylands.analysis.risk.question import Question
from drylands.core.description import Floats
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress, stage
from drylands.core.wording import rounded

SCAN_VALUES = 11
TYPICAL_TRIALS = 26
"""About how many values a search tries: the scan, then halvings for a limit and its interval's ends."""
_MOST_EXTRA_TRIALS = 4
"""Beyond those for the limits, to give the curve its shape where it is steep."""


class Limit(NamedTuple):
    """The last value found safe, and the 95 % interval of the true limit. An end not found is NaN."""

    value: float
    low: float
    high: float


def _walk(holds: NDArray[np.bool_], row: int, direction: int) -> int:
    """The last row, going from `row` in `direction`, up to which `holds` is true without a break."""
    while 0 <= row + direction < holds.size and holds[row + direction]:
        row += direction
    return int(row)


@dataclass(frozen=True)
class Curve:
    """The chance of degradation, with its interval, at rising `values`. A direction is -1 or 1."""

    values: Floats
    chance: Floats
    low: Floats
    high: Floats
    tolerance: float
    present: float

    def safe_rows(self) -> range:
        """The unbroken stretch of safe values that lies nearest the present one."""
        safe = self.chance <= self.tolerance
        if not safe.any():
            return range(0)
        nearest = int(np.where(safe, np.abs(self.values - self.present), np.inf).argmin())
        return range(_walk(safe, nearest, -1), _walk(safe, nearest, 1) + 1)

    @property
    def outcome(self) -> Literal["limit", "all", "none"]:
        if self.edges():
            return "limit"
        return "all" if self.safe_rows() else "none"

    def edges(self) -> dict[int, int]:
        """The rows at which that stretch ends inside the range, by the direction that leads out of it."""
        rows = self.safe_rows()
        ends = {-1: rows[0], 1: rows[-1]} if rows else {}
        return {outward: row for outward, row in ends.items() if 0 <= row + outward < self.values.size}

    def gap(self, column: Floats, edge: int, outward: int) -> tuple[float, float] | None:
        """The values, safe then unsafe, between which `column` passes the tolerance nearest an edge."""
        safe = column <= self.tolerance
        inner = _walk(safe, edge, outward) if safe[edge] else _walk(~safe, edge, -outward) - outward
        if not (0 <= inner < safe.size and 0 <= inner + outward < safe.size):
            return None
        return float(self.values[inner]), float(self.values[inner + outward])

    def limits(self) -> dict[int, Limit]:
        found = {}
        for outward, edge in self.edges().items():
            sure, possible = self.gap(self.high, edge, outward), self.gap(self.low, edge, outward)
            interval = (sure[0] if sure else math.nan, possible[1] if possible else math.nan)
            found[outward] = Limit(float(self.values[edge]), *interval[::outward])
        return found


class Search:
    """Tries values of `lever` between `ends`, all in the same weather."""

    def __init__(self, question: Question, lever: Quantity, ends: list[float], tolerance: float) -> None:
        self.question, self.lever, self.ends, self.tolerance = question, lever, ends, tolerance
        self.horizon = question.ensemble().horizon
        self.present = float(getattr(question.model, lever.name))
        self.anchor = self.present
        """Of several safe stretches, the one nearest this value is followed."""
        self.runs = self._extra_trials = 0
        self.ensembles: dict[float, Ensemble] = {}
        self.barred: set[float] = set()
        """Values that are not safe, whatever their chance."""
        self._degraded: dict[float, int] = {}
        self._failed_roundings: set[float] = set()

    @property
    def certain(self) -> bool:
        return all(ensemble.is_certain(self.runs) for ensemble in self.ensembles.values())

    @property
    def is_rough(self) -> bool:
        """Whether the runs are too few to show that any chance is under the tolerance."""
        return not self.certain and bool(confidence_interval(0, self.runs)[1] > self.tolerance)

    @property
    def has_effect(self) -> bool:
        """Whether any run's path depends on the lever, as far as the runs show."""
        counts = set(self._degraded.values())
        # Runs that all degrade are cut short, and so may look alike.
        if len(counts) > 1 or counts == {self.runs}:
            return True
        return len({frozenset(ensemble.fingerprints) for ensemble in self.ensembles.values()}) > 1

    def _chances(self) -> tuple[Floats, Floats]:
        """The values tried, and rows of their chance and its interval's ends."""
        values = sorted(self._degraded)
        counts = np.array([self._degraded[value] for value in values])
        chance = counts / self.runs
        low, high = (chance, chance) if self.certain else confidence_interval(counts, self.runs)
        return np.array(values), np.array([chance, low, high])

    def table(self) -> pd.DataFrame:
        values, rows = self._chances()
        return pd.DataFrame(rows.T, pd.Index(values, name=self.lever.name), ["chance", "low", "high"])

    def curve(self) -> Curve:
        """The chances as the search sees them, which is 1 at a barred value."""
        values, rows = self._chances()
        chance, low, high = np.where([value in self.barred for value in values], 1.0, rows)
        return Curve(values, chance, low, high, self.tolerance, self.anchor)

    def shown_limits(self) -> dict[int, float]:
        """The limits by direction, rounded towards safety: to two digits, or more if the range is narrow."""
        curve, shown = self.curve(), {}
        stretch = curve.values[curve.safe_rows()]
        for outward, limit in curve.limits().items():
            finest = min((self.ends[1] - self.ends[0]) / 30, abs(limit.value) / 10 or math.inf)
            value = rounded(limit.value, 10.0 ** math.floor(math.log10(finest)), -outward)
            usable = stretch[0] <= value <= stretch[-1] and value not in self._failed_roundings
            shown[outward] = value if usable else limit.value
        return shown

    def confirm(self) -> Iterator[Progress[Curve]]:
        """Try the rounded limits too, since a sentence names them. The curve stays as it is."""
        for value in set(self.shown_limits().values()) - set(self.ensembles):
            counting = self.question.ensemble(**{self.lever.name: value}).count(
                range(self.runs), self.question.threads
            )
            if (yield from stage(counting, 0, 0)) / self.runs > self.tolerance:
                self._failed_roundings.add(value)
        yield Progress(1.0, self.curve())

    def scan(self, runs: int) -> Iterator[Progress[Curve]]:
        """Bring values across the whole range up to `runs` runs each."""
        low, high = self.ends
        spread = np.geomspace if self.lever.log and low > 0 else np.linspace
        inner = [levers.tidy(self.lever, value, high - low) for value in spread(low, high, SCAN_VALUES)[1:-1]]
        values = {
            value for value in (low, high, self.present, *inner) if low <= value <= high and self.fits(value)
        }
        if len(values) < 2:
            # This raises the model's own reason.
            self.question.model.settings(**{self.lever.name: high if self.fits(low) else low})
        for number, value in enumerate(sorted(values)):
            yield from self._try(value, range(self.runs, runs), number / len(values))
        self.runs = runs
        yield Progress(1.0, self.curve())

    def refine(self) -> Iterator[Progress[Curve]]:
        """Halve the gaps across which the chance, and then each end of its interval, passes the tolerance."""
        done = 0.0
        yield Progress(done, self.curve())
        while (value := self._next_value()) is not None:
            yield from self._try(value, range(self.runs), done)
            done = min(done + 1 / (TYPICAL_TRIALS - SCAN_VALUES), 1)
            yield Progress(done, self.curve())

    def fits(self, value: float) -> bool:
        return levers.fits(self.question.model, **{self.lever.name: value})

    def _next_value(self) -> float | None:
        curve = self.curve()
        columns, edges = (curve.chance, curve.high, curve.low), curve.edges().items()
        gaps = [curve.gap(column, edge, outward) for column in columns for outward, edge in edges]
        if self._extra_trials < _MOST_EXTRA_TRIALS:
            jumps = np.abs(np.diff(curve.chance))
            gaps += [tuple(curve.values[row : row + 2]) for row in np.argsort(-jumps) if jumps[row] > 0.25]
        for number, gap in enumerate(gaps):
            middle = levers.tidy(self.lever, sum(gap) / 2, self.ends[1] - self.ends[0]) if gap else math.nan
            if gap and min(gap) < middle < max(gap) and self.fits(middle):
                self._extra_trials += number >= len(columns) * len(edges)
                return middle
        return None

    def _try(self, value: float, runs: range, done: float) -> Iterator[Progress[Curve]]:
        if value not in self.ensembles:
            self.ensembles[value] = self.question.ensemble(**{self.lever.name: value})
        ensemble = self.ensembles[value]
        degraded = yield from stage(ensemble.count(runs, self.question.threads), done, done)
        self._degraded[value] = self._degraded.get(value, 0) + degraded
        self.barred.discard(value)
        if not self._lasts(self.question, value, ensemble):
            self.barred.add(value)

    def _lasts(self, question: Question, value: float, ensemble: Ensemble) -> bool:
        return True
