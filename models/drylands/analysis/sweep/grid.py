"""Ensembles over a grid of settings, on threads or on a Dask cluster, with the same numbers on either."""

import contextlib
import itertools
import math
import os
import threading
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drylands.analysis.sweep.checkpoint import Checkpoint, saved_request
from drylands.analysis.sweep.cluster import on_cluster
from drylands.analysis.sweep.plan import Plan, Rows, compute, make_plan
from drylands.analysis.sweep.summaries import summaries
from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.progress import PIECE_SECONDS, Progress, finish, per_piece
from drylands.core.results import labelled, provenance
from drylands.core.run import checked_seed
from drylands.core.threads import thread_count
from drylands.core.wording import amount, counted, figure, lower_first, percent, span

if TYPE_CHECKING:
    import xarray as xr

    from drylands.core.model import Model


@dataclass(frozen=True)
class Sweep(Drawable):
    """Summaries over a grid of settings.

    `data` has a dimension for each varied parameter and a variable for each summary, with units in their
    attrs, and the model, its parameters, the seed and the version in its own. A cell is NaN where its values
    do not suit each other. `finished` marks the cells done, of which `resumed` came from a checkpoint.
    """

    sentence: str
    resumed: int
    data: "xr.Dataset" = field(repr=False)
    finished: NDArray[np.bool_] = field(repr=False)
    model: "Model | None" = field(default=None, repr=False, compare=False)


def sweep(
    model: "Model",
    vary: Mapping[str, ArrayLike],
    duration: float,
    runs: int = 100,
    seed: int | None = None,
    *,
    level: float | None = None,
    lasting: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Sweep:
    """Simulate `runs` runs at every combination of the values in `vary`, and sum each ensemble up.

    Returns a `Sweep`. Every cell uses the same seed, and so meets the same weather. `level` and `lasting`
    say what counts as degraded, as in `risk`.

    Cells run on `threads`, or on the Dask cluster whose `scheduler` address is given. With a `checkpoint`
    file, each finished cell is kept there, and the same call later computes only the rest; if `seed` is
    None, it takes the checkpoint's. The file is left in place.
    """
    options: dict[str, Any] = {"threads": threads, "scheduler": scheduler, "checkpoint": checkpoint}
    return finish(sweep_steps(model, vary, duration, runs, seed, level=level, lasting=lasting, **options))


def sweep_steps(
    model: "Model",
    vary: Mapping[str, ArrayLike],
    duration: float,
    runs: int = 100,
    seed: int | None = None,
    *,
    level: float | None = None,
    lasting: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Generator[Progress[Sweep], None, None]:
    """`sweep`, from a coarse grid to the finest. The first result holds only what a checkpoint had."""
    if seed is None and checkpoint is not None:
        seed = (saved_request(Path(checkpoint)) or {}).get("seed")
    plan = make_plan(model, vary, duration, runs, checked_seed(seed), level, lasting)
    threads, cells = thread_count(threads), math.prod(plan.shape)
    table, finished = np.full((cells, len(summaries(model))), np.nan), np.zeros(cells, bool)

    def keep(rows: Rows) -> None:
        for cell, values in rows.items():
            table[cell], finished[cell] = values, True

    defaults = {name: found.default for name, found in model.parameters().items() if name not in plan.axes}
    file = None if checkpoint is None else Checkpoint(Path(checkpoint), plan.request(), defaults)
    keep(file.read(*table.shape) if file else {})
    done = resumed = int(finished.sum())
    if resumed:
        yield Progress(done / cells, _result(plan, table, finished, resumed))
    order = plan.order()
    wanted = order[~finished[order]].tolist()
    if scheduler is not None and wanted:
        source: Any = on_cluster(plan, wanted, scheduler)
    else:
        source = _in_turn(plan, wanted) if threads == 1 else _on_threads(plan, wanted, threads)
    reported, next_report = done, time.perf_counter() + PIECE_SECONDS
    with contextlib.closing(source):
        for rows in source:
            if file:
                file.add(rows)
            keep(rows)
            done, result, began = done + len(rows), None, time.perf_counter()
            if reported < done < cells and began >= next_report:
                result, reported = _result(plan, table, finished, resumed), done
                # Reports may take a twentieth of the time at most.
                next_report = time.perf_counter() + max(PIECE_SECONDS, 20 * (time.perf_counter() - began))
            yield Progress(done / cells, result)
    yield Progress(1.0, _result(plan, table, finished, resumed))


def _in_turn(plan: Plan, cells: Sequence[int]) -> Iterator[Rows]:
    for cell in cells:
        for step in plan.cell(cell):
            values = step.result
            yield {}
        assert values is not None
        yield {cell: values}


def _on_threads(plan: Plan, cells: Sequence[int], threads: int) -> Iterator[Rows]:
    size = max(1, min(per_piece(plan.cell_seconds()), len(cells) // (4 * threads)))
    tasks = (cells[start : start + size] for start in range(0, len(cells), size))
    stopped = threading.Event()
    under_way: set[Future[Rows]] = set()
    with ThreadPoolExecutor(threads) as pool:
        try:
            while True:
                wanted = itertools.islice(tasks, 2 * threads - len(under_way))
                under_way |= {pool.submit(compute, plan, task, stopped) for task in wanted}
                if not under_way:
                    return
                finished, under_way = wait(under_way, PIECE_SECONDS, FIRST_COMPLETED)
                yield {cell: row for each in finished for cell, row in each.result().items()}
        finally:
            stopped.set()


def _result(plan: Plan, table: Floats, finished: NDArray[np.bool_], resumed: int) -> Sweep:
    import xarray as xr

    model, dims = plan.model(), tuple(plan.axes)
    described = summaries(model)
    data = {
        name: (
            dims,
            table[:, column].reshape(plan.shape).copy(),
            labelled(each.label, each.unit),
        )
        for column, (name, each) in enumerate(described.items())
    }
    levers = {name: model.parameter(name) for name in dims}
    coords = {name: (name, plan.axes[name], labelled(each.label, each.unit)) for name, each in levers.items()}
    attrs = {name: value for name, value in provenance(model, plan.seed).items() if name not in dims}
    attrs |= {"duration": plan.duration, "time_unit": model.time_unit, "runs": plan.runs}
    if plan.rule:
        attrs |= {"degraded_level": plan.rule.level, "degraded_lasting": plan.rule.lasting}
    sentence = _sentence(plan, model, table[finished, 0], finished.size)
    return Sweep(
        sentence, resumed, xr.Dataset(data, coords, attrs), finished.reshape(plan.shape).copy(), model
    )


def _sentence(plan: Plan, model: "Model", first_summary: Floats, cells: int) -> str:
    values = first_summary[~np.isnan(first_summary)]
    settings = counted(cells, "setting")
    if first_summary.size < cells:
        settings = f"{first_summary.size:,} of {settings}"
    if not values.size:
        return f"After {settings}, none has values that suit each other."
    summary = next(iter(summaries(model).values()))
    if summary.is_share:
        what = f"{lower_first(summary.label)} within {span(model, plan.duration, 6)}"
        low, high = percent(values.min()), percent(values.max())
    else:
        what, low, high = lower_first(summary.label), figure(values.min()), amount(values.max(), summary.unit)
    extent = f"is always {high}" if values.min() == values.max() else f"runs from {low} to {high}"
    blank = first_summary.size - values.size
    return f"Over {settings}, the {what} {extent}." + (
        f" Settings whose values do not suit each other are left blank: {blank:,} of them." if blank else ""
    )
