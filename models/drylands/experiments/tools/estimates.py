"""Numbers measured by simulation, each with its Monte Carlo standard error."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drylands.core.wording import plain_number

_ROUNDING = 1e-9
GROUPS = 20
"""How many groups of runs a jackknife leaves out in turn."""


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error. The error is None where nothing is random.

    Arithmetic treats the two sides as independent.
    """

    value: float
    error: float | None = None

    def __sub__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, _combined(self.error, other.error))

    def __mul__(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, None if self.error is None else self.error * abs(factor))

    def __truediv__(self, other: "Estimate") -> "Estimate":
        if other.value == 0:
            return Estimate(math.nan)
        ratio = self.value / other.value
        spread = _combined(self.error, (other * ratio).error)
        return Estimate(ratio, None if spread is None else spread / abs(other.value))

    def __str__(self) -> str:
        """The error to two figures, and the value to the same place."""
        if not math.isfinite(self.value):
            return "not measurable"
        if self.error is None or not _ROUNDING * max(abs(self.value), 1) < self.error < math.inf:
            return plain_number(float(f"{self.value:.4g}"))
        places = min(max(1 - math.floor(math.log10(self.error)), 0), 6)
        value = round(self.value, places) + 0.0
        return f"{value:.{places}f} ± {self.error:.{places}f}"


def _combined(first: float | None, second: float | None) -> float | None:
    return None if first is None and second is None else math.hypot(first or 0, second or 0)


def mean_of(samples: ArrayLike) -> Estimate:
    """The mean of independent samples. With fewer than two the error is NaN."""
    values = np.asarray(samples, dtype=float).ravel()
    if values.size < 2:
        return Estimate(float(values[0]) if values.size else math.nan, math.nan)
    return Estimate(float(values.mean()), float(values.std(ddof=1) / math.sqrt(values.size)))


def standard_error(samples: ArrayLike) -> NDArray[np.float64]:
    """The standard error of the mean along the first axis."""
    values = np.asarray(samples, dtype=float)
    return values.std(axis=0, ddof=1) / math.sqrt(len(values))


def jackknife(statistic: Callable[[NDArray[Any]], Any], rows: NDArray[Any]) -> Estimate:
    """A statistic of independent `rows`, with its error from leaving out each group of rows in turn."""
    groups = min(GROUPS, len(rows))
    membership = np.arange(len(rows)) % groups
    return from_leaving_out(statistic(rows), [statistic(rows[membership != each]) for each in range(groups)])


def from_leaving_out(value: float, partial_values: ArrayLike) -> Estimate:
    """`value` with the jackknife error of its leave-one-out versions."""
    partial = np.asarray(partial_values, dtype=float)
    return Estimate(float(value), float(np.sqrt((len(partial) - 1) * partial.var())))
