"""Simulated stretches, as plain arrays and as labelled datasets."""

import functools
from importlib import metadata
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.core.description import Floats

if TYPE_CHECKING:
    import xarray as xr

    from drylands.core.model import Model
    from drylands.core.run import Run

RESULT_FORMAT = 1


class Stretch(NamedTuple):
    """Sample times, (run, time) series, and (run, time, ...) fields where they were asked for."""

    time: Floats
    series: dict[str, Floats]
    fields: dict[str, NDArray[np.float32]]


@functools.cache
def package_version() -> str:
    return metadata.version("drylands")


def provenance(model: "Model", seed: int) -> dict[str, Any]:
    """The attrs that let a result be made again. Switches are 0 or 1, since NetCDF has no booleans."""
    values = {
        name: int(value) if isinstance(value, bool) else value for name, value in model.values().items()
    }
    versions = {"drylands_version": package_version(), "format_version": RESULT_FORMAT}
    return {"model": model.key, "seed": seed, **versions, **values}


def as_dataset(run: "Run", stretch: Stretch) -> "xr.Dataset":
    # Imported here because the live view starts sooner without it.
    import xarray as xr

    model = run.model
    space = ("y", "x")[2 - len(model.field_shape) :]
    data: dict[str, Any] = {}
    for each in model.variables:
        attrs = {"long_name": each.label, "units": each.unit or "1"}
        data[each.name] = (("run", "time"), stretch.series[each.name], attrs)
        if each.name in stretch.fields:
            data[f"{each.name}_field"] = (("run", "time", *space), stretch.fields[each.name], attrs)
    coords = {
        "run": run.first_run + np.arange(run.runs),
        "time": ("time", stretch.time, {"long_name": "Time", "units": model.time_unit}),
    }
    attrs = provenance(model, run.seed)
    if model.rainfall_range is not None:
        attrs["rainfall_source"] = "record" if run.uses_record else "model"
    return xr.Dataset(data, coords, attrs)
