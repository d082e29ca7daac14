"""Every combination of some savanna parameters, in one call and one Dataset.

A hundred runs of a hundred years take less time than building a model and a Dataset around them, so
this goes to the kernel with nothing but each combination's constants.
"""

import itertools
import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from drylands.core.description import Batch, Floats, Settings
from drylands.core.errors import InputError, check_number, quoted, unknown_name
from drylands.core.model import Model
from drylands.core.parameters import Value
from drylands.core.results import provenance
from drylands.core.run import MAX_TICKS, MAX_VALUES
from drylands.core.threads import in_parts, thread_count
from drylands.kernels.savanna import Constants, advance

if TYPE_CHECKING:
    import xarray as xr

_CARRIED = ("grass", "roots", "wood", "low_years")
_SERIES = ("grass", "roots", "wood", "rainfall", "fire", "recolonised")
_RAIN_PARAMETERS = ("rainfall_mean", "rainfall_cv", "cycle_share", "cycle_period")
_LEFT_OUT = np.empty((0, 0))
_read_constants = operator.attrgetter(*Constants._fields)


def step_runs(settings: Settings, batch: Batch, stops: NDArray[np.int64], out: Mapping[str, Floats]) -> None:
    """`Model._advance`, for any of the series."""
    state = tuple(batch.state[name] for name in _CARRIED)
    series = tuple(out.get(name, _LEFT_OUT) for name in _SERIES)
    advance(state, batch.keys, batch.tick, stops, batch.record, Constants(*_read_constants(settings)), series)


def _axes(model: Model, vary: Mapping[str, Iterable[Value]]) -> dict[str, list[Value]]:
    if not (isinstance(vary, Mapping) and vary):
        raise InputError("vary must map at least one parameter's name to its values.")
    axes = {}
    for name, values in vary.items():
        parameter = model.parameter(name)
        axes[name] = [parameter.clean(each) for each in values] if np.iterable(values) else []
        if not axes[name] or len(set(axes[name])) < len(axes[name]):
            raise InputError(f"The values of {name} must be a list without repeats, not {quoted(values)}.")
    return axes


def _names(variables: Sequence[str], axes: Mapping[str, Any]) -> list[str]:
    names = list(variables) if isinstance(variables, list | tuple) else [variables]
    for name in names or [None]:
        if not isinstance(name, str) or name not in _SERIES:
            raise unknown_name("savanna variable", name, _SERIES)
        if name in axes:
            raise InputError(f"{name} cannot be both a varied parameter and a returned variable.")
    return [name for name in _SERIES if name in names]


def factorial(
    model: Model,
    vary: Mapping[str, Iterable[Value]],
    duration: float,
    runs: int,
    seed: int | None,
    variables: Sequence[str],
    threads: int | None,
) -> "xr.Dataset":
    """See `Savanna.factorial`."""
    import xarray as xr

    axes, run, base = _axes(model, vary), model.start(seed, runs=runs), model.values()
    names, years = _names(variables, axes), int(check_number("duration", duration, 1, MAX_TICKS))
    threads = thread_count(threads)
    shape = (*map(len, axes.values()), run.runs, years + 1)
    if math.prod(shape) * len(names) > MAX_VALUES:
        raise InputError(
            f"That needs over {MAX_VALUES:,} numbers. Ask for less, or for summaries from sweep."
        )
    series, stops = {name: np.empty(shape) for name in names}, np.arange(years + 1, dtype=np.int64)

    def climate(cell: tuple[int, ...]) -> list[int]:
        return [at for name, at in zip(axes, cell, strict=True) if name in _RAIN_PARAMETERS]

    def fill(part: slice) -> None:
        for _, alike in itertools.groupby(cells[part], climate):
            # The first cell of a climate draws its rain, and the others take that as a record.
            record = _LEFT_OUT
            for cell in alike:
                changes = {name: values[at] for (name, values), at in zip(axes.items(), cell, strict=True)}
                settings, out = (
                    Settings(**base | changes),
                    {name: rows[cell] for name, rows in series.items()},
                )
                batch = Batch(model._initial_state(settings, run.runs), run._batch.keys, 0, record)
                if not record.size:
                    out.setdefault("rainfall", np.empty(shape[-2:]))
                step_runs(settings, batch, stops, out)
                if not record.size:
                    record = np.ascontiguousarray(out["rainfall"][:, 1:])

    cells = sorted(itertools.product(*map(range, shape[:-2])), key=climate)
    in_parts(fill, len(cells), threads)

    data = {
        each.name: (
            (*axes, "run", "time"),
            series[each.name],
            {"long_name": each.label, "units": each.unit or "1"},
        )
        for each in model.variables
        if each.name in series
    }
    time = ("time", stops.astype(float), {"long_name": "Time", "units": model.time_unit})
    attrs = {name: value for name, value in provenance(model, run.seed).items() if name not in axes}
    return xr.Dataset(data, {**axes, "run": np.arange(run.runs), "time": time}, attrs)
