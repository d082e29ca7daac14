"""What the papers' asynchronous updates change: `python -m benchmarks.lattice_order`.

The papers do not say in which order sites are updated, so both usual readings are tried.
"""

import numba
import numpy as np

from drylands import Lattice
from drylands.kernels.poisson import draw, new_sampler
from drylands.kernels.streams import bits, substream

SITES, RUNS, SETTLING, DURATION = 2000, 8, 50, 150


@numba.njit
def _asynchronous(biomass, rates, dt, interval, draws, at_random, key, sampler):
    stress, facilitation, crowding, diffusion = rates
    sites, means = biomass.size, np.empty(draws)
    for number in range(draws):
        order = substream(key, 2 * number)
        for step in range(interval):
            for turn in range(sites):
                site = turn
                if at_random:
                    site = np.int64(bits(order, step * sites + turn) >> np.uint64(32)) * sites >> 32
                b = biomass[site]
                around = biomass[site - 1] + biomass[site + 1 if site + 1 < sites else 0]
                local = b + dt * b * (b * (facilitation - crowding * b) - stress - 2 * diffusion)
                biomass[site] = local + dt * diffusion * around
        draw(biomass.copy(), biomass, substream(key, 2 * number + 1), sampler)
        means[number] = biomass.mean()
    return means


def _summary(series: np.ndarray) -> str:
    means = series[:, series.shape[1] * SETTLING // DURATION :].mean(axis=1)
    return f"{means.mean():.2f} ± {means.std(ddof=1) / RUNS**0.5:.2f}"


def main() -> None:
    print("| Stress α | All at once | In place, left to right | In place, sites drawn at random |")
    print("|---|---|---|---|")
    for stress in (-1.8, -1.0, -0.7, -0.68):
        model = Lattice(sites=SITES, stress=stress)
        interval = model.noise_interval * model.dt
        columns = [model.start(1, runs=RUNS).advance(DURATION, every=interval)["biomass"].values]
        rates = (model.stress, model.facilitation, model.crowding, model.diffusion)
        schedule = (model.dt, model.noise_interval, round(DURATION / interval))
        for at_random in (False, True):
            runs = [
                _asynchronous(start, rates, *schedule, at_random, np.uint64(run), new_sampler())
                for run, start in enumerate(model.start(1, runs=RUNS).state["biomass"])
            ]
            columns.append(np.array(runs))
        print(f"| {stress} | {' | '.join(map(_summary, columns))} |", flush=True)


if __name__ == "__main__":
    main()
