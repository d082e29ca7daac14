"""The ensemble simulators beside their peers, on two threads, and at ten times the size.

    python -m benchmarks.ensembles [time_to_desert savanna_factorial many_settings two_threads scaling memory]

Each peer must give the same statistics before it is timed. One-core ratios use CPU time; the thread
ratios use the wall clock, and need two idle cores.
"""

import functools
import hashlib
import math
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

import drylands
from benchmarks.timing import Row, best_time, best_times, report
from drylands.core.model import Model

Floats = NDArray[np.float64]

DESERT_RUNS = 50_000
FIRST_FACTORIAL = {
    "grazing": np.arange(9) / 10,
    "rainfall_mean": np.array([350.0, 450, 550, 650]),
    "rainfall_cv": np.arange(9) / 10,
}
RUNS = YEARS = 100
# Enough work that starting threads and building a Dataset do not decide the ratio.
THREADED_SECONDS = 1.0
# A model, and the runs and duration of a usual ensemble.
ENSEMBLES: dict[str, tuple[Model, int, float]] = {
    "noise stability": (drylands.NoiseStability(), 1000, 200),
    "soil moisture, yearly": (drylands.SoilMoisture(rainfall_mean=480, rainfall_cv=0.3), 1000, 200),
    "soil moisture, daily": (drylands.SoilMoisture(timescale="daily"), 1000, 180),
    "savanna": (drylands.Savanna(), 1000, 100),
    "water-vegetation": (drylands.WaterVegetation(), 1000, 40),
}

cpu_times = functools.partial(best_times, clock=time.process_time)


def require_agreement(what: str, deviations: Floats | float) -> None:
    """Stop unless every difference is within five standard errors."""
    if not (worst := np.abs(deviations).max()) < 5:
        raise SystemExit(f"{what}: the statistics differ by {worst:.1f} standard errors.")


def rebop_survivors(runs: int, years: float) -> float:
    """The share of patches that rebop leaves with plants: trees, N = 500, 250 mm.

    This calls its compiled core, since the public method would add the building of a Dataset to each run.
    Of its mass-action and expression rates, dense and sparse, this form was the fastest.
    """
    import rebop

    system = rebop.Gillespie()
    system.add_reaction(f"{4 / 500**2:.12f} * plant * plant * water", ["water"], ["plant"])
    system.add_reaction(0.18, ["plant"], ["empty"])
    system.add_reaction(250 * math.sqrt(1.5) * 0.002 / math.sqrt(4), ["empty"], ["water"])
    system.add_reaction(4.0, ["water"], ["empty"])
    system.gillespie.set_init({"plant": 250, "water": 250, "empty": 0})
    options = {"params": {}, "sparse": False, "var_names": ["plant"]}
    return (
        sum(system.gillespie.run(years, 1, seed=run, **options)[1]["plant"][-1] > 0 for run in range(runs))
        / runs
    )


def time_to_desert() -> Iterator[Row]:
    patch = drylands.WaterVegetation()
    # rebop cannot stop at the last plant. Running it to the mean time gives it as many events as ours.
    mean = patch.mean_time_to_desert()
    rebop_survivors(10, mean)
    start = time.process_time()
    survivors = rebop_survivors(DESERT_RUNS, mean)
    theirs = time.process_time() - start
    times, alive = patch.time_to_desert(DESERT_RUNS, 1), float(patch.survival(mean))
    error = math.sqrt(alive * (1 - alive) / DESERT_RUNS)
    require_agreement("rebop", (survivors - alive) / error)
    require_agreement("time_to_desert", ((times > mean).mean() - alive) / error)
    require_agreement("time_to_desert", (times.mean() - mean) / times.std() * math.sqrt(DESERT_RUNS))
    ours = best_time(lambda: patch.time_to_desert(DESERT_RUNS, 1, threads=1), 2, time.process_time)
    detail = f"{ours:.2f} s and {theirs:.1f} s"
    yield Row("Time to desert, 50,000 runs, beside rebop", theirs / ours, at_least=8, detail=detail)


def numpy_savanna(
    grazing: Floats, mean: Floats, cv: Floats, rng: np.random.Generator, shared: bool
) -> Floats:
    """Grass by (year, ..., run), with the parameters broadcast against the runs.

    Every run draws its own weather, unless the settings have it `shared`.
    """
    shape = np.broadcast_shapes(grazing.shape, mean.shape, cv.shape, (RUNS,))
    weather = (RUNS,) if shared else shape
    spread = np.sqrt(np.log1p(cv * cv))
    median = mean * np.exp(-spread * spread / 2)
    grass, roots, wood, was_low = np.ones(shape), np.ones(shape), np.ones(shape), np.zeros(shape, bool)
    series = np.ones((YEARS + 1, *shape))
    for year in range(1, YEARS + 1):
        rain = median * np.exp(spread * rng.standard_normal(weather))
        cover = np.minimum(grass * 0.5 + wood * (1 / 6), 1)
        fire, cube = 1.75 * rng.random(weather) <= cover**1.35, cover * cover * cover
        grass_load, wood_load = grass / (0.0028 * rain + 0.59), wood / (0.0048 * rain + 0.59)
        vigour = np.minimum(roots * (1 / 0.6), 1) * (0.2 + np.minimum(0.0029 * rain - 0.17, 1.2) * grass)
        wood_rate = np.minimum(0.0008 * rain + 0.032, 0.4) * (1 - wood_load - 0.5 * grass_load)
        roots = 0.8 * roots + 0.2 * grass
        grass = vigour * (1 - grass_load - 0.5 * wood_load) + grass * (
            1 - grazing - fire * cover / (0.2 + cover)
        )
        wood = np.maximum(wood * (1 + wood_rate - 0.5 * fire * cube / (0.125 + cube)), 0)
        low = (grass < 0.3) & (roots < 0.3)
        reset, was_low = low & was_low, low & ~was_low
        grass, roots = np.where(reset, 0.3, np.maximum(grass, 0)), np.where(reset, 0.3, roots)
        series[year] = grass
    return series


def numpy_factorial(parts: int, shared_weather: bool = False) -> list[Floats]:
    """The factorial in one piece, or in a piece for each grazing rate, whose arrays fit the cache."""
    grazing, mean, cv = (each[..., None] for each in np.ix_(*FIRST_FACTORIAL.values()))
    rng = np.random.Generator(np.random.SFC64(1))
    return [numpy_savanna(each, mean, cv, rng, shared_weather) for each in np.split(grazing, parts)]


def savanna_factorial() -> Iterator[Row]:
    model = drylands.Savanna()

    def factorial() -> Floats:
        return model.factorial(FIRST_FACTORIAL, YEARS, RUNS, 1, threads=1)["grass"].values

    def one_by_one() -> None:
        for cell in zip(*(each.ravel() for each in np.meshgrid(*FIRST_FACTORIAL.values())), strict=True):
            drylands.Savanna(**dict(zip(FIRST_FACTORIAL, cell, strict=True))).simulate(
                YEARS, RUNS, 1, threads=1
            )

    our_means = factorial().mean(axis=-1)
    for shared in (False, True):
        their_means = numpy_factorial(1, shared)[0].mean(axis=0)
        error = np.sqrt((our_means.var(axis=-1) + their_means.var(axis=-1)) / RUNS)
        require_agreement("The factorial", (our_means - their_means).mean(axis=-1) / error)
    peers = [
        functools.partial(numpy_factorial, parts, shared) for shared in (False, True) for parts in (1, 9)
    ]
    ours, *theirs = cpu_times(factorial, *peers, repeats=7)
    plain, shared, looped = min(theirs[:2]), min(theirs[2:]), best_time(one_by_one, 2, time.process_time)

    def row(measure: str, our_time: float, their_time: float, at_least: float | None = None) -> Row:
        detail = f"{our_time * 1e3:.0f} ms and {their_time * 1e3:.0f} ms"
        return Row(measure, their_time / our_time, at_least, detail=detail)

    yield row("Savanna, first factorial, beside NumPy across all 32,400 runs", ours, plain, at_least=3)
    yield row("The same, with NumPy drawing one weather for all settings", ours, shared)
    yield row("The same as 324 calls of `simulate`, beside NumPy across all runs", looped, plain)


def many_settings() -> Iterator[Row]:
    """Every setting has a rain of its own, so none can replay another's, and all cost about the same."""
    for model in (
        drylands.NoiseStability(),
        drylands.SoilMoisture(rainfall_mean=480, rainfall_cv=0.3),
        drylands.Savanna(),
        drylands.WaterVegetation(),
    ):
        vary = {"rainfall_mean": model.rainfall_mean * np.linspace(0.99, 1.01, 324)}
        many, one = cpu_times(
            functools.partial(model.factorial, vary, YEARS, RUNS, 1, every=1, threads=1),
            functools.partial(model.simulate, YEARS, 324 * RUNS, 1, every=1, threads=1),
            repeats=3,
        )
        measure = f"324 settings × 100 runs, beside one call with 32,400 runs: {model.key}"
        yield Row(measure, many / one, at_most=1.5, detail=f"{many:.3f} s and {one:.3f} s")


def hash_pages(threads: int) -> None:
    """Work that shares nothing and holds no lock."""
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(hashlib.sha512, [bytes(2**22)] * 128))


def two_threads() -> Iterator[Row]:
    one, two = best_times(lambda: hash_pages(1), lambda: hash_pages(2))
    yield Row("Two threads beside one: hashing, to show whether two cores are idle", one / two)
    works: dict[str, Callable[..., object]] = {
        name: functools.partial(model.simulate, duration, round(THREADED_SECONDS / model.cost / duration), 1)
        for name, (model, _, duration) in ENSEMBLES.items()
    }
    works["time to desert"] = functools.partial(drylands.WaterVegetation().time_to_desert, 50_000, 1)
    works["savanna factorial"] = functools.partial(
        drylands.Savanna().factorial, FIRST_FACTORIAL, YEARS, 1000, 1
    )
    for name, work in works.items():
        one, two = best_times(*(functools.partial(work, threads=threads) for threads in (1, 2)))
        yield Row(f"Two threads beside one: {name}", one / two, 1.8, detail=f"{two:.3f} s and {one:.3f} s")


def scaling() -> Iterator[Row]:
    for name, (model, runs, duration) in ENSEMBLES.items():
        sizes = (duration, runs), (duration, 10 * runs), (10 * duration, runs)
        usual, *larger = cpu_times(
            *(functools.partial(model.simulate, *size, 1, threads=1) for size in sizes)
        )
        for what, seconds in zip(("runs", "duration"), larger, strict=True):
            detail = f"{seconds:.3f} s and {usual:.3f} s"
            yield Row(f"Time for ten times the {what}: {name}", seconds / usual, at_most=12.5, detail=detail)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that was allocated at once. tracemalloc sees NumPy's arrays and numba's."""
    work()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def memory() -> Iterator[Row]:
    over_returned, over_short = [], []
    for model, runs, duration in ENSEMBLES.values():
        usual = functools.partial(model.simulate, duration, runs, 1)
        longer = functools.partial(model.simulate, 10 * duration, runs, 1, every=10 * model.sample_interval)
        over_returned.append(peak_bytes(usual) / usual().nbytes)
        over_short.append(peak_bytes(longer) / peak_bytes(usual))
    yield Row("Peak memory beside the result's size, worst model", max(over_returned), at_most=1.1)
    yield Row(
        "Peak memory for ten times the steps and as many samples, worst model", max(over_short), at_most=1.1
    )


MEASURES = (time_to_desert, savanna_factorial, many_settings, two_threads, scaling, memory)

if __name__ == "__main__":
    chosen = [each for each in MEASURES if each.__name__ in sys.argv[1:]] or MEASURES
    sys.exit(not report(row for measure in chosen for row in measure()))
