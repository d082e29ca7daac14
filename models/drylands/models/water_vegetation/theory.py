"""Exact results for the patch's jump process, from its generator Q among the states with plants.

The mean time to desert T solves -Q T = 1, and the chance of survival is exp(Q t) 1. The mean field's
steady states and the noise about them are here too.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.core.description import Floats
from drylands.core.errors import InputError

MAX_CAPACITY = 1200
_SURVIVAL_TOLERANCE = 1e-8
_MAX_KRYLOV_VECTORS = 160
_SHORTEST_SPAN = 2.0**-36


class Rates(NamedTuple):
    """Per year: rain per empty place, evaporation per water unit and death per plant."""

    wetting: float
    drying: float
    mortality: float


def _dissect(plants: NDArray[np.int64], water: NDArray[np.int64]) -> NDArray[np.int64]:
    """A nested-dissection order of the states, in which the factors of Q stay sparse.

    No event jumps over a line of the grid, so each line is put after the two halves that it parts.
    """
    rank, parted = np.zeros_like(plants), np.zeros(plants.size, bool)
    for bit in reversed(range(int(plants.max()).bit_length() + 1)):
        for place in (plants, water + 1):
            parted |= place % (2 << bit) == 1 << bit
            rank = 3 * rank + np.where(parted, 2, place >> bit & 1)
    return np.argsort(rank, kind="stable")


@functools.lru_cache(maxsize=1)
def _states(capacity: int) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int32]]:
    """Plants and water in each living state, and a table of their numbers: -1 for any other state."""
    if capacity > MAX_CAPACITY:
        raise InputError(
            f"The exact answer needs {capacity * (capacity + 1) // 2:,} unknowns at capacity {capacity}, and "
            f"is offered up to capacity {MAX_CAPACITY}. Estimate it from time_to_desert instead."
        )
    units = np.arange(capacity + 1)
    plants, water = np.nonzero((units[:, None] > 0) & (units[:, None] + units <= capacity))
    order = _dissect(plants, water)
    plants, water = plants[order], water[order]
    number = np.full((capacity + 2, capacity + 2), -1, np.int32)
    number[plants, water] = np.arange(plants.size)
    return plants, water, number


def _outflow(capacity: int, rates: Rates) -> Any:
    """-Q, as a sparse matrix."""
    from scipy import sparse

    plants, water, number = _states(capacity)
    jumps = {
        (1, -1): -rates.drying * water * (plants / capacity) ** 2,
        (-1, 0): -rates.mortality * plants,
        (0, 1): -rates.wetting * (capacity - plants - water),
        (0, -1): -rates.drying * water,
    }
    jumps[0, 0] = -np.sum(list(jumps.values()), axis=0)
    values = np.array(list(jumps.values()))
    targets = np.array([number[plants + more, water + wetter] for more, wetter in jumps])
    kept = targets >= 0
    return sparse.csc_array((values[kept], (np.nonzero(kept)[1], targets[kept])), shape=(plants.size,) * 2)


def _factor(matrix: Any) -> Any:
    from scipy.sparse.linalg import splu

    # The matrix is diagonally dominant, so it needs no pivoting.
    return splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})


def vegetated_states(rates: Rates) -> list[tuple[float, float]]:
    """The mean field's threshold and its stable state with plants, as (vegetation, water), or neither."""
    wetting, drying, mortality = rates
    discriminant = (
        wetting**2 - 4 * (wetting + mortality) * mortality * (1 + wetting / drying) if drying else 0
    )
    if discriminant <= 0:
        return []
    levels = [(wetting + side * math.sqrt(discriminant)) / (2 * (wetting + mortality)) for side in (-1, 1)]
    return [(level, mortality / (drying * level)) for level in levels]


@functools.lru_cache(maxsize=8)
def _mean_times(capacity: int, rates: Rates) -> Floats:
    """T in every state.

    Where a patch lingers for ages, Q is singular to rounding. So the process is also stopped at its
    resting state, which is soon reached, and the returns to that state are summed as a geometric series.
    """
    plants, _, number = _states(capacity)
    vegetation, water = (vegetated_states(rates) or [(0.0, 0.0)])[-1]
    rest = number[max(int(vegetation * capacity), 1), int(water * capacity)]
    outflow, stopping = _outflow(capacity, rates), np.zeros(plants.size)
    stopping[rest] = outflow[rest, rest]
    outflow[rest, rest] *= 2
    sources = np.column_stack([np.ones(plants.size), stopping, rates.mortality * (plants == 1)])
    lasts, stopped, lost = _factor(outflow).solve(sources).T
    with np.errstate(all="ignore"):
        return lasts + stopped * (lasts[rest] / lost[rest])


def mean_time(capacity: int, rates: Rates, plants: int, water: int) -> float:
    years = float(_mean_times(capacity, rates)[_states(capacity)[2][plants, water]])
    if not years < 1e290:
        raise InputError("The mean time to desert is too long for a number. Lower rainfall_mean or capacity.")
    return years


def survival(capacity: int, rates: Rates, plants: int, water: int, times: Floats) -> Floats:
    """exp(Q t) 1 at one state, by Arnoldi's method on (I - shift Q)⁻¹, grown until the curve settles."""
    from scipy import sparse

    outflow, shift = _outflow(capacity, rates), 0.2 / rates.mortality
    size, start = outflow.shape[0], _states(capacity)[2][plants, water]
    factors = _factor(sparse.eye_array(size, format="csc") + shift * outflow)
    most = min(_MAX_KRYLOV_VECTORS, size)
    basis, reduced = np.empty((most + 1, size)), np.zeros((most + 1, most))
    basis[0] = size**-0.5
    previous = np.full(times.shape, np.nan)
    for count in range(1, most + 1):
        vector = factors.solve(basis[count - 1])
        for _ in range(2):
            overlap = basis[:count] @ vector
            vector -= overlap @ basis[:count]
            reduced[:count, count - 1] += overlap
        reduced[count, count - 1] = length = np.linalg.norm(vector)
        complete = count == size or length < 1e-13
        if complete or count % 5 == 0:
            generator = (np.eye(count) - np.linalg.inv(reduced[:count, :count])) / shift
            curve = _reduced_curve(generator, basis[:count, start] * size**0.5, times)
            if complete or (np.abs(curve - previous) < _SURVIVAL_TOLERANCE).all():
                return np.where(times > 0, np.clip(curve, 0, 1), 1.0)
            previous = curve
        basis[count] = vector / length
    raise InputError("The survival curve did not settle. Ask for earlier times, or use time_to_desert.")


def _reduced_curve(generator: Floats, weights: Floats, times: Floats) -> Floats:
    """weights · exp(generator t) e₁ at every time, as a product over the binary digits of each time."""
    columns, counts = np.zeros((times.size, len(generator))), times.ravel() / _SHORTEST_SPAN
    columns[:, 0] = 1
    # exp(generator span) - I, which unlike the exponential itself keeps its digits as the span doubles.
    change = _SHORTEST_SPAN * generator.T
    change += change @ change / 2
    with np.errstate(all="ignore"):
        while (counts := np.floor(counts)).any():
            due = counts % 2 == 1
            columns[due] += columns[due] @ change
            change, counts = 2 * change + change @ change, counts / 2
        return np.nan_to_num(columns @ weights, nan=np.inf).reshape(times.shape)


def linear_noise_spread(capacity: int, rates: Rates, vegetation: float) -> float:
    """The deviation of vegetation about a stable equilibrium: J C + C Jᵀ = -B / N, solved for C."""
    wetting, drying, mortality = rates
    water = mortality / (drying * vegetation)
    growth, uptake = mortality * vegetation, drying * vegetation**2
    (a, b), (c, d) = (mortality, uptake), (-wetting - 2 * mortality, -wetting - uptake - drying)
    lyapunov = [[2 * a, 2 * b, 0], [c, a + d, b], [0, 2 * c, 2 * d]]
    noise = np.array([2 * growth, -growth, 2 * (growth + drying * water)])
    return float(np.sqrt(np.abs(np.linalg.solve(lyapunov, -noise / capacity)[0])))
