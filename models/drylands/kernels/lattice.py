"""Synchronous Euler steps of the lattice (first order), with a Poisson draw after every ζ-th.

A landscape is stepped as one flat array with a border of ghost sites, so that one branch-free loop
covers it and vectorises across sites.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.lattice_arithmetic import fused, largest
from drylands.kernels.poisson import draw, scratch
from drylands.kernels.streams import substream

Floats = NDArray[np.float64]
Field = NDArray[Any]


class Rates(NamedTuple):
    """The equations' coefficients, per unit of time."""

    stress: float
    facilitation: float
    crowding: float
    hopping: float
    """D / spacing²."""
    neighbours: float
    seed_production: float
    germination: float
    seed_loss: float
    """g + μ."""
    seed_relief: float
    """gF / (g + μ), the stress that the seed bank makes up for."""
    healthy: float
    """The biomass of the upper branch, or of the fold where there is none."""


@kernel
def _reach(rates: Rates, biomass: float, sprouting: float) -> float:
    """A biomass that no site will exceed before the next draw, given the highest b and gθ now."""
    return max(biomass, rates.healthy + (sprouting / rates.crowding) ** (1 / 3))


@kernel
def _stiffness(rates: Rates, reach: float) -> float:
    """A step no longer than the inverse of this neither overshoots nor oscillates."""
    steepest = reach * (3 * rates.crowding * reach - 2 * rates.facilitation)
    return 2 * rates.neighbours * rates.hopping + max(abs(rates.stress) + max(steepest, 0.0), rates.seed_loss)


@kernel(forceinline=True)
def _fill_border(field: Field, rows: int, width: int, periodic: bool) -> None:
    stride = width + 2
    first, last = (width, 1) if periodic else (1, width)
    if rows == 1:
        field[0], field[width + 1] = field[first], field[last]
        return
    for start in range(stride, (rows + 1) * stride, stride):
        field[start], field[start + width + 1] = field[start + first], field[start + last]
    above, below = (rows * stride, stride) if periodic else (stride, rows * stride)
    for column in range(stride):
        field[column], field[(rows + 1) * stride + column] = field[above + column], field[below + column]


@kernel
def _euler(
    biomass: Field,
    spare: Field,
    seeds: Field,
    rates: Rates,
    step: float,
    steps: int,
    rows: int,
    width: int,
    periodic: bool,
    seeded: bool,
) -> None:
    """Take `steps` steps, back and forth between `biomass` and `spare`."""
    real = biomass.dtype.type
    linear = real(-step * (rates.stress + rates.neighbours * rates.hopping))
    square, cube, hop = (
        real(step * rates.facilitation),
        real(-step * rates.crowding),
        real(step * rates.hopping),
    )
    sow, sprout, lose = (
        real(step * rates.seed_production),
        real(step * rates.germination),
        real(-step * rates.seed_loss),
    )
    zero, floor = real(0), real(1e-25 if biomass.itemsize == 4 else 1e-250)
    stride = 0 if rows == 1 else width + 2
    start, size = stride + 1, rows * (width + 2) - 2
    for _ in range(steps):
        _fill_border(biomass, rows, width, periodic)
        here, west, east = biomass[start:], biomass[start - 1 :], biomass[start + 1 :]
        north, south = biomass[start - stride :], biomass[start + stride :]
        after, bank = spare[start:], seeds[start:]
        for site in range(size):
            around = west[site] + east[site]
            if rows > 1:
                around += north[site] + south[site]
            now = here[site]
            change = fused(fused(fused(cube, now, square), now, linear), now, hop * around)
            if seeded:
                change = fused(sprout, bank[site], change)
                stored = bank[site] + fused(lose, bank[site], sow * now)
                bank[site] = stored if stored > floor else zero
            now += change
            after[site] = now if now > floor else zero
        biomass, spare = spare, biomass


@kernel
def advance(
    biomass_state: Floats,
    seed_state: Floats,
    keys: NDArray[np.uint64],
    first_tick: int,
    stops: NDArray[np.int64],
    rates: Rates,
    dt: float,
    noise_interval: int,
    periodic: bool,
    table: NDArray[np.uint32],
    work: Field,
    biomass_out: Floats,
    seeds_out: Floats,
    occupied_out: Floats,
) -> None:
    _, rows, width = biomass_state.shape
    stride = width + 2
    start = 1 if rows == 1 else stride + 1
    biomass, spare, seeds = work[0], work[1], work[2]
    room = scratch()
    for run in range(keys.size):
        for index in range(biomass.size):
            biomass[index] = spare[index] = seeds[index] = 0
        for row in range(rows):
            for x in range(width):
                biomass[start + row * stride + x] = biomass_state[run, row, x]
                seeds[start + row * stride + x] = seed_state[run, row, x]
        seeded = rates.seed_production > 0 or largest(seeds) > 0
        tick = first_tick
        for column, stop in enumerate(stops):
            while tick < stop:
                until = min(stop, (tick // noise_interval + 1) * noise_interval) if noise_interval else stop
                left = dt
                while tick < until:
                    _fill_border(biomass, rows, width, periodic)
                    _fill_border(seeds, rows, width, periodic)
                    sprouting = rates.germination * largest(seeds) if seeded else 0.0
                    reach = _reach(rates, largest(biomass), sprouting)
                    later = _reach(rates, reach, max(sprouting, rates.seed_relief * reach))
                    if left == dt and dt * _stiffness(rates, later) < 0.99:
                        step, steps = dt, until - tick
                        tick = until
                    else:
                        step, steps = left / max(np.ceil(left * _stiffness(rates, reach)), 1.0), 1
                        left -= step
                        if left == 0:
                            tick, left = tick + 1, dt
                    _euler(biomass, spare, seeds, rates, step, steps, rows, width, periodic, seeded)
                    if steps % 2:
                        biomass, spare = spare, biomass
                if noise_interval and tick % noise_interval == 0:
                    draw(biomass, spare, substream(keys[run], 2 * tick), table, room)
                    biomass, spare = spare, biomass
                    if seeded:
                        draw(seeds, spare, substream(keys[run], 2 * tick + 1), table, room)
                        seeds, spare = spare, seeds
            total, stored, occupied = 0.0, 0.0, 0
            for row in range(rows):
                for x in range(width):
                    total += biomass[start + row * stride + x]
                    stored += seeds[start + row * stride + x]
                    occupied += biomass[start + row * stride + x] >= 0.5
            biomass_out[run, column] = total / (rows * width)
            seeds_out[run, column] = stored / (rows * width)
            occupied_out[run, column] = occupied / (rows * width)
        for row in range(rows):
            for x in range(width):
                biomass_state[run, row, x] = biomass[start + row * stride + x]
                seed_state[run, row, x] = seeds[start + row * stride + x]
