"""The lattice's speed, scaling and memory: `python -m benchmarks.lattice`."""

import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from benchmarks.lattice_peers import Peer, drylands_run, plain_loop, py_pde
from benchmarks.timing import Row, best_times, report
from drylands import Lattice
from drylands.kernels.lattice_arithmetic import fused
from drylands.kernels.poisson import draw, new_sampler

SITES = 10_000
SETTLING_DRAWS = 500
TIMED_DRAWS = 200
CPU = time.process_time


def _site_steps(model: Lattice, draws: int) -> int:
    return model.sites**model.dimensions * model.noise_interval * draws


def _against(name: str, make_peer: Callable[[Lattice, int], Peer], model: Lattice, target: float) -> Row:
    """The speed beside a peer, once the peer's mean biomass is seen to lie among that of Drylands' runs."""
    peer, ours = make_peer(model, 1), drylands_run(model, 1)
    theirs = peer(SETTLING_DRAWS)[SETTLING_DRAWS // 2 :].mean()
    means = [drylands_run(model, seed)(SETTLING_DRAWS)[SETTLING_DRAWS // 2 :].mean() for seed in range(20)]
    mean, spread = np.mean(means), np.std(means, ddof=1)
    if not abs(theirs - mean) < 4.5 * spread:
        raise SystemExit(f"{name}: the peer's mean biomass is {theirs:.3f}, not {mean:.3f} ± {spread:.3f}.")
    ours(SETTLING_DRAWS)
    seconds = best_times(lambda: peer(TIMED_DRAWS), lambda: ours(TIMED_DRAWS), repeats=15, clock=CPU)
    slow, fast = (1e9 * each / _site_steps(model, TIMED_DRAWS) for each in seconds)
    detail = (
        f"{slow:.2f} and {fast:.3f} ns a site and step; biomass {theirs:.2f} and {mean:.2f} ± {spread:.2f}"
    )
    return Row(name, slow / fast, at_least=target, detail=detail)


def peers() -> Iterator[Row]:
    for name, peer, target in (("plain loop", plain_loop, 10), ("py-pde", py_pde, 15)):
        for stress in (-1.8, -0.8):
            yield _against(
                f"Speed over {name}, α = {stress}", peer, Lattice(sites=SITES, stress=stress), target
            )
    yield _against("Speed over plain loop, F = 0.5", plain_loop, Lattice(sites=SITES, seed_production=0.5), 6)
    yield _against("Speed over plain loop, 128 × 128", plain_loop, Lattice(sites=128, dimensions=2), 6)


def threads() -> Iterator[Row]:
    model = Lattice(sites=SITES)
    one, two = best_times(*(lambda n=n: model.simulate(20, 16, seed=1, threads=n) for n in (1, 2)), repeats=8)
    yield Row("Speed of two threads over one", one / two, at_least=1.8, detail="16 runs")

    def arithmetic(count: int) -> None:
        with ThreadPoolExecutor(count) as pool:
            inputs = np.full((16, 2048), 0.5, np.float32)
            list(pool.map(lambda values: _only_arithmetic(values, np.float32(0.5), 3000), inputs))

    one, two = best_times(lambda: arithmetic(1), lambda: arithmetic(2), repeats=8)
    yield Row("The same for pure arithmetic", one / two, detail="the most that this machine allows")


def scaling() -> Iterator[Row]:
    def work(sites: int = SITES, runs: int = 1, duration: float = 20) -> Callable[[], object]:
        return lambda: Lattice(sites=sites).simulate(duration, runs, seed=1, threads=1)

    larger = {"sites": work(sites=10 * SITES), "runs": work(runs=10), "duration": work(duration=200)}
    usual, *others = best_times(work(), *larger.values(), repeats=7, clock=CPU)
    for name, seconds in zip(larger, others, strict=True):
        yield Row(f"Time for ten times the {name}", seconds / usual, at_most=12)


def memory() -> Iterator[Row]:
    def peak(duration: float) -> int:
        tracemalloc.start()
        Lattice(sites=SITES).simulate(duration, seed=1, every=duration / 100)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    short, long = peak(3), peak(300)
    yield Row("Memory for 100 times the steps", long / short, at_most=1.1, detail=f"{long / 1e6:.2f} MB")


def denormals() -> Iterator[Row]:
    def work(model: Lattice, biomass: np.ndarray) -> Callable[[], object]:
        return lambda: model.simulate(20, seed=1, initial={"biomass": biomass})

    # Each lone patch trails off through every power of ten, and would reach denormals.
    patches = np.where(np.arange(SITES) % 250 == 0, 20.0, 0.0)
    for name, values in (("float32", {"noise_interval": 1_000_000}), ("float64", {"noise": False})):
        dying, living = (Lattice(sites=SITES, stress=stress, **values) for stress in (2.01, -1))
        slow, fast = best_times(work(dying, patches), work(living, np.full(SITES, 20.0)), clock=CPU)
        yield Row(f"Time of a dying lattice over a living one, {name}", slow / fast, at_most=1.2)


_CHAINS, _LINKS = 8, 16


@numba.njit(nogil=True)
def _only_arithmetic(values, factor, rounds):
    """Independent chains of fused multiply-adds, which leave no unit idle."""
    for _ in range(rounds):
        for index in range(values.size):
            x = values[index]
            a, b, c, d = x, x + x, -x, factor
            e, f, g, h = x + factor, x - factor, factor - x, -factor
            for _ in range(_LINKS):
                a, b, c, d = fused(a, x, x), fused(b, x, x), fused(c, x, x), fused(d, x, x)
                e, f, g, h = fused(e, x, x), fused(f, x, x), fused(g, x, x), fused(h, x, x)
            values[index] = x if ((a + b) + (c + d)) + ((e + f) + (g + h)) > 0 else factor


def profile() -> Iterator[Row]:
    model = Lattice(sites=SITES, stress=-1.8)
    run = model.start(1)
    run.advance(10)
    means, sampler = np.tile(run.state["biomass"][0], 100).astype(np.float32), new_sampler()
    counts, values = np.empty_like(means), np.full(2048, 0.5, np.float32)
    steps_only = model.replace(noise_interval=1_000_000)
    whole, stepping, drawing, arithmetic = best_times(
        lambda: run.advance(30, every=30),
        lambda: steps_only.simulate(30, seed=1, every=30),
        lambda: draw(means, counts, np.uint64(1), sampler),
        lambda: _only_arithmetic(values, np.float32(0.5), 2000),
        repeats=15,
        clock=CPU,
    )
    site_steps = _site_steps(model, 1000)
    peak = 2 * _CHAINS * _LINKS * values.size * 2000 / arithmetic
    # A step is four fused multiply-adds and an addition.
    for name, seconds in (("the steps alone", stepping), ("the whole run", whole)):
        rate = 9 * site_steps / seconds
        yield Row(
            f"Share of float32 peak, {name}",
            rate / peak,
            detail=f"{rate / 1e9:.0f} of {peak / 1e9:.0f} GFLOP/s",
        )
    per_draw = drawing / means.size
    share = per_draw * SITES * 1000 / whole
    yield Row("Share of time in Poisson draws", share, detail=f"{1e9 * per_draw:.2f} ns a draw")


def rows() -> Iterator[Row]:
    for measure in (peers, threads, scaling, memory, denormals, profile):
        yield from measure()


if __name__ == "__main__":
    sys.exit(not report(rows()))
