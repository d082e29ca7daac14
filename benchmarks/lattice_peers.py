"""Other ways to run the lattice, for a periodic model of spacing 1 that starts on the upper branch.

Each gives a function that goes on for a number of noise intervals, and returns the mean biomass after each.
"""

from collections.abc import Callable

import numba
import numpy as np

from drylands import Lattice

Peer = Callable[[int], np.ndarray]


# Ghost sites and a function per step let the compiler vectorise these loops. Wrapping the index instead
# is slower, and would flatter the comparison.
@numba.njit
def _line_step(biomass, after, seeds, rates, dt):
    stress, facilitation, crowding, diffusion, production, germination, mortality = rates
    biomass[0], biomass[-1] = biomass[-2], biomass[1]
    for site in range(biomass.size - 2):
        b = biomass[site + 1]
        spread = diffusion * (biomass[site] + biomass[site + 2] - 2 * b)
        after[site + 1] = b + dt * (spread - stress * b + facilitation * b * b - crowding * b * b * b)
    if production > 0:
        for site in range(biomass.size):
            after[site] += dt * germination * seeds[site]
            seeds[site] += dt * (production * biomass[site] - (germination + mortality) * seeds[site])


@numba.njit
def _square_step(biomass, after, seeds, rates, dt):
    stress, facilitation, crowding, diffusion = rates[:4]
    side = len(biomass) - 2
    for index in range(side + 2):
        biomass[0, index], biomass[-1, index] = biomass[-2, index], biomass[1, index]
        biomass[index, 0], biomass[index, -1] = biomass[index, -2], biomass[index, 1]
    for y in range(side):
        above, row, below, result = biomass[y], biomass[y + 1], biomass[y + 2], after[y + 1]
        for x in range(side):
            b = row[x + 1]
            spread = diffusion * (row[x] + row[x + 2] + above[x + 1] + below[x + 1] - 4 * b)
            result[x + 1] = b + dt * (spread - stress * b + facilitation * b * b - crowding * b * b * b)


@numba.njit
def _resample(field):
    for index in range(field.size):
        field[index] = np.random.poisson(field[index])


@numba.njit
def _plain(step, inside, biomass, seeds, rates, dt, interval, means):
    now, after = biomass.copy(), biomass.copy()
    for draw in range(means.size):
        for _ in range(interval):
            step(now, after, seeds, rates, dt)
            now, after = after, now
        _resample(now.ravel())
        if rates[4] > 0:
            _resample(seeds.ravel())
        means[draw] = now[inside].mean()
    biomass[:] = now


@numba.njit
def _seed(seed):
    np.random.seed(seed)


def plain_loop(model: Lattice, seed: int) -> Peer:
    """A float64 numba loop with `np.random.poisson`. It has no seed bank in two dimensions."""
    state = {name: np.pad(field[0], 1, "wrap") for name, field in model.start(0).state.items()}
    names = "stress facilitation crowding diffusion seed_production germination seed_mortality"
    rates = tuple(getattr(model, name) for name in names.split())
    step = _line_step if model.dimensions == 1 else _square_step
    inside = (slice(1, -1),) * model.dimensions
    _seed(seed)

    def advance(draws: int) -> np.ndarray:
        means = np.empty(draws)
        _plain(step, inside, state["biomass"], state["seeds"], rates, model.dt, model.noise_interval, means)
        return means

    return advance


def py_pde(model: Lattice, seed: int) -> Peer:
    """py-pde's compiled Euler stepper, built once, with NumPy's Poisson draws. It has no seed bank."""
    import pde

    field = pde.ScalarField(
        pde.UnitGrid(model.field_shape, periodic=True), model.start(0).state["biomass"][0]
    )
    growth = f"b * ({-model.stress} + b * ({model.facilitation} - {model.crowding} * b))"
    equation = pde.PDE({"b": f"{model.diffusion} * laplace(b) + {growth}"})
    stepper = pde.EulerSolver(equation, backend="numba").make_stepper(field, dt=model.dt)
    random = np.random.default_rng(seed)

    def advance(draws: int) -> np.ndarray:
        means = np.empty(draws)
        for draw in range(draws):
            stepper(field, 0.0, model.noise_interval * model.dt)
            field.data = random.poisson(field.data)
            means[draw] = field.data.mean()
        return means

    return advance


def drylands_run(model: Lattice, seed: int) -> Peer:
    """Drylands itself, through its public interface."""
    run, interval = model.start(seed), model.noise_interval * model.dt
    return lambda draws: run.advance(draws * interval, every=interval, threads=1)["biomass"].values[0]
