"""Synchronous Euler steps of the lattice (first order), with a Poisson draw after every ζ-th.

Kernels work in the precision of the fields they are given. Indices are cast to unsigned where numba's
check for negative ones would keep a loop from vectorising.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.lattice_arithmetic import fused, inlined_part, largest, part
from drylands.kernels.lattice_grid import LANES, Field, Grid, fill_border, load, mean_and_share, store
from drylands.kernels.poisson import Sampler, draw
from drylands.kernels.streams import substream

Floats = NDArray[np.float64]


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


@part
def _reach(rates: Rates, biomass: float, sprouting: float) -> float:
    """A biomass that no site will exceed before the next draw, given the highest b and gθ now."""
    return max(biomass, rates.healthy + (sprouting / rates.crowding) ** (1 / 3))


@part
def stiffness(rates: Rates, reach: float) -> float:
    """Up to a biomass of `reach`, a step of at most 1 / stiffness neither overshoots nor oscillates."""
    steepest = max(reach * (3 * rates.crowding * reach - 2 * rates.facilitation), 0.0)
    return 2 * rates.neighbours * rates.hopping + max(abs(rates.stress) + steepest, rates.seed_loss)


@inlined_part
def _sweep(
    biomass: Field,
    after: Field,
    seeds: Field,
    grid: Grid,
    rates: Rates,
    step: float,
    planar: bool,
    seeded: bool,
) -> None:
    """One step from `biomass` into `after`. Seeds have no neighbours, so they change in place."""
    real = biomass.dtype.type
    linear = real(-step * (rates.stress + rates.neighbours * rates.hopping))
    square, cube = real(step * rates.facilitation), real(-step * rates.crowding)
    hop, sprout = real(step * rates.hopping), real(step * rates.germination)
    sow, lose = real(step * rates.seed_production), real(-step * rates.seed_loss)
    # Anything less is dropped, long before a product with it is denormal and slow.
    floor = real(1e-25)
    one, stride = np.uint64(1), np.uint64(grid.stride)
    for site in range(np.uint64(grid.start), np.uint64(grid.end)):
        here, around = biomass[site], biomass[site - one] + biomass[site + one]
        if planar:
            around += biomass[site - stride] + biomass[site + stride]
        growth = fused(fused(cube, here, square), here, linear)
        grown = fused(growth, here, fused(hop, around, here))
        if seeded:
            buried = seeds[site]
            grown = fused(sprout, buried, grown)
            buried = fused(sow, here, fused(lose, buried, buried))
            seeds[site] = buried if buried > floor else real(0)
        after[site] = grown if grown > floor else real(0)


@part
def _euler(
    biomass: Field,
    spare: Field,
    seeds: Field,
    grid: Grid,
    rates: Rates,
    step: float,
    steps: int,
    seeded: bool,
) -> None:
    """Take `steps` steps to and fro, which leaves the result in `spare` if they are odd."""
    for _ in range(steps):
        fill_border(biomass, grid)
        # Constant flags give each case a loop of its own, with no branch inside.
        if grid.stride and seeded:
            _sweep(biomass, spare, seeds, grid, rates, step, np.bool_(True), np.bool_(True))
        elif grid.stride:
            _sweep(biomass, spare, seeds, grid, rates, step, np.bool_(True), np.bool_(False))
        elif seeded:
            _sweep(biomass, spare, seeds, grid, rates, step, np.bool_(False), np.bool_(True))
        else:
            _sweep(biomass, spare, seeds, grid, rates, step, np.bool_(False), np.bool_(False))
        biomass, spare = spare, biomass


@part
def _peak(field: Field, grid: Grid) -> float:
    # Ghosts hold leftovers, which must not count.
    fill_border(field, grid)
    return largest(field)


@kernel(inline="always")
def _integrate(
    biomass: Field, spare: Field, seeds: Field, grid: Grid, rates: Rates, dt: float, ticks: int, seeded: bool
) -> tuple[Field, Field]:
    """Take `ticks` steps of `dt`, and return the biomass and the spare field.

    A step is cut into parts as the state at that moment demands. The look at the state is skipped only
    where it is sure to find no need, so the result is the same wherever a run is interrupted.
    """
    left = dt
    while ticks:
        sprouting = rates.germination * _peak(seeds, grid) if seeded else 0.0
        reach = _reach(rates, _peak(biomass, grid), sprouting)
        later_reach = _reach(rates, reach, max(sprouting, rates.seed_relief * reach))
        if left == dt and dt * stiffness(rates, later_reach) < 0.99:
            step, steps = dt, ticks
        else:
            step, steps = left / max(np.ceil(left * stiffness(rates, reach)), 1.0), 1
        _euler(biomass, spare, seeds, grid, rates, step, steps, seeded)
        if steps % 2:
            biomass, spare = spare, biomass
        left -= step
        if left == 0:
            ticks, left = ticks - steps, dt
    return biomass, spare


@kernel
def advance(
    biomass_state: Floats,
    seed_state: Floats,
    keys: NDArray[np.uint64],
    first_tick: int,
    stops: NDArray[np.int64],
    grid: Grid,
    rates: Rates,
    dt: float,
    noise_interval: int,
    sampler: Sampler,
    fields: tuple[Field, Field, Field],
    biomass_out: Floats,
    seeds_out: Floats,
    occupied_out: Floats,
) -> None:
    """States are (run, row, x). A `noise_interval` of 0 means no noise. `fields` is working room."""
    biomass, spare, seeds = fields
    sites, parts = slice(grid.start, grid.end), np.empty(LANES)
    for run in range(keys.size):
        load(biomass, grid, biomass_state[run])
        load(seeds, grid, seed_state[run])
        tick, seeded = first_tick, rates.seed_production > 0 or _peak(seeds, grid) > 0
        for column in range(stops.size):
            # Bare soil without seeds stays so.
            if column and biomass_out[run, column - 1] == 0 and seeds_out[run, column - 1] == 0:
                tick = stops[column]
            while tick < stops[column]:
                ticks = stops[column] - tick
                if noise_interval:
                    ticks = min(ticks, noise_interval - tick % noise_interval)
                biomass, spare = _integrate(biomass, spare, seeds, grid, rates, dt, ticks, seeded)
                tick += ticks
                if noise_interval and tick % noise_interval == 0:
                    draw(biomass[sites], spare[sites], substream(keys[run], 2 * tick), sampler)
                    biomass, spare = spare, biomass
                    if seeded:
                        draw(seeds[sites], spare[sites], substream(keys[run], 2 * tick + 1), sampler)
                        seeds, spare = spare, seeds
            biomass_out[run, column], occupied_out[run, column] = mean_and_share(biomass, grid, parts)
            seeds_out[run, column] = mean_and_share(seeds, grid, parts)[0] if seeded else 0.0
        store(biomass, grid, biomass_state[run])
        store(seeds, grid, seed_state[run])
