"""Picking one series from a file: its variable, its place, and its member of any other dimension."""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.netcdf.detect import Position
from drylands.records.netcdf.opening import NetCDF
from drylands.records.netcdf.places import (
    NEAR_KM,
    Grid,
    coordinate,
    distance_text,
    kilometres,
    position_text,
)
from drylands.records.netcdf.source import too_large
from drylands.records.netcdf.times import time_variable
from drylands.records.questions import AmbiguousFileError, matching, no_such_series

MAX_SERIES = 50_000
_UNNAMED_STATIONS = 200
"""A longer list of places without names is taken for the cells of a grid."""
_JOINED = -1


@dataclass
class Picked:
    """One series, in the file's own order and unit."""

    variable: str
    time: str
    values: Floats
    name: str
    place: str
    spacing: float
    """Of the grid, in degrees. NaN if there is none."""
    others: tuple[str, ...]
    notes: list[str]


@dataclass
class _Layout:
    """What the variables with the same dimensions share. `members` labels each dimension to choose from."""

    time: str
    grid: Grid | None
    stations: str | None
    members: dict[str, dict[int, list[str]]] = field(default_factory=dict)


@dataclass
class _Option:
    variable: str
    layout: _Layout
    index: dict[str, int]
    name: str
    aliases: list[str]

    def station(self) -> Position | None:
        grid, dim = self.layout.grid, self.layout.stations
        if grid is None or dim is None:
            return None
        return float(grid.latitudes[self.index[dim]]), float(grid.longitudes[self.index[dim]])


def pick(
    netcdf: NetCDF,
    series: str | None,
    position: Position | None,
    likely_among: Callable[[list[str]], list[str]],
    question: str,
) -> Picked:
    """The series that the answers leave. `question` is asked if `likely_among` finds no variable."""
    variables = _variables(netcdf)
    likely = likely_among(list(variables))
    layouts: dict[tuple[str, ...], _Layout] = {}

    def options(names: list[str]) -> list[_Option]:
        found: list[_Option] = []
        for name in names:
            if (dims := netcdf.dims(name)) not in layouts:
                layouts[dims] = _layout(netcdf, name, variables[name])
            found += _options(netcdf, name, layouts[dims], [name] == likely, MAX_SERIES - len(found))
        return found

    # An answer that starts with a variable's name spares us listing all the others.
    named = [name for name in variables if isinstance(series, str) and series.split(", ")[0] == name]
    offered = left = options(named or likely or list(variables))
    if series is not None:
        left = _matching(series, offered) or _matching(series, options(list(variables)))
        if not left:
            raise no_such_series(series, [option.name for option in offered])
    if position is not None:
        left = _nearest_station(left, position, series is not None)
    if len(left) > 1 or (series is None and not likely):
        several = "The file holds several series. Which one should be read?"
        choices = {option.name: _label(netcdf, option) for option in left}
        raise AmbiguousFileError(several if likely or series else question, "series", choices)
    others = [option.name for option in offered if option.name != left[0].name]
    if named:
        others += [name for name in likely if name not in named]
    return _load(netcdf, left[0], position, tuple(others))


def _variables(netcdf: NetCDF) -> dict[str, str]:
    """The variables that hold measurements through time, each with the variable that holds its times."""
    helpers = {
        word
        for name in netcdf.variables
        for attribute in ("bounds", "climatology", "coordinates")
        for word in netcdf.text(name, attribute).split()
    }
    times = {
        dim: time_variable(netcdf, dim) for dim in {d for name in netcdf.variables for d in netcdf.dims(name)}
    }
    found = {}
    for name, variable in netcdf.variables.items():
        dims = netcdf.dims(name)
        timed = [
            (" since " in netcdf.text(time, "units"), variable.sizes[dim], time)
            for dim in dims
            if (time := times[dim])
        ]
        is_helper = name in (*helpers, *dims, *times.values()) or name.endswith(("_bnds", "_bounds"))
        is_plain = variable.size and netcdf.is_numeric(name) and len(set(dims)) == len(dims)
        if timed and is_plain and not is_helper:
            found[name] = max(timed, key=lambda entry: entry[:2])[2]
    if not found:
        raise InputError("No variable at the top level of the NetCDF file holds numbers along a time axis.")
    return found


def _layout(netcdf: NetCDF, name: str, time: str) -> _Layout:
    sizes = {str(dim): size for dim, size in netcdf.variables[name].sizes.items()}
    del sizes[netcdf.dims(time)[0]]
    latitude, longitude = (coordinate(netcdf, kind, set(sizes)) for kind in ("latitude", "longitude"))
    layout = _Layout(time, Grid(netcdf, latitude, longitude) if latitude and longitude else None, None)
    for dim, size in sizes.items():
        names = _naming_variables(netcdf, dim)
        if layout.grid and dim in layout.grid.sizes:
            if not layout.grid.is_list or (not names and size > _UNNAMED_STATIONS):
                continue
            layout.stations = dim
        elif (
            names and not layout.grid and any(word in dim.lower() for word in ("station", "site", "location"))
        ):
            layout.stations = dim
        if size > MAX_SERIES:
            raise too_large(f"holds more than {MAX_SERIES:,} series")
        layout.members[dim] = _members(netcdf, layout, dim, size, names)
    return layout


def _naming_variables(netcdf: NetCDF, dim: str) -> list[str]:
    """The variables that may name the members of a dimension, the likeliest first."""
    names = [
        name
        for name, variable in netcdf.variables.items()
        if netcdf.dims(name)[:1] == (dim,)
        and variable.ndim == 1 + (variable.dtype == "S1")
        and (variable.dtype.kind in "SUO" or netcdf.text(name, "cf_role") == "timeseries_id")
    ]
    return sorted(names, key=lambda name: ("name" not in name.lower(), name != dim))[:3]


def _members(netcdf: NetCDF, layout: _Layout, dim: str, size: int, names: list[str]) -> dict[int, list[str]]:
    """Each member's label, and then its other names."""
    columns = [netcdf.labels(name) for name in names]
    if not columns or (dim != layout.stations and dim in netcdf.variables and netcdf.is_numeric(dim)):
        has_axis = dim in netcdf.variables and netcdf.dims(dim) == (dim,)
        columns.insert(0, [f"{dim} {value}" for value in (netcdf.labels(dim) if has_axis else range(size))])
    repeats = Counter(columns[0])
    members = {
        at: [row[0] if row[0] and repeats[row[0]] == 1 else f"{row[0]} ({dim} {at})".strip(), *row]
        for at, row in enumerate(zip(*columns, strict=True))
    }
    if dim == "expver" and size > 1:
        # ERA5's final and provisional values, each of which is missing where the other is not.
        members[_JOINED] = ["expver joined"]
    return members


def _options(netcdf: NetCDF, name: str, layout: _Layout, is_obvious: bool, most: int) -> list[_Option]:
    if math.prod(map(len, layout.members.values())) > most:
        raise too_large(f"holds more than {MAX_SERIES:,} series")
    found, long_name = [], netcdf.text(name, "long_name")
    for picks in itertools.product(*layout.members.values()):
        index = dict(zip(layout.members, picks, strict=True))
        rows = [layout.members[dim][at] for dim, at in index.items()]
        parts = [row[0] for dim, row in zip(index, rows, strict=True) if len(layout.members[dim]) > 1]
        whole = ", ".join([name, *parts])
        aliases = [whole, name, long_name, *itertools.chain(*rows)]
        found.append(
            _Option(name, layout, index, ", ".join(parts) if is_obvious and parts else whole, aliases)
        )
    return found


def _matching(series: str, options: list[_Option]) -> list[_Option]:
    return [options[at] for at in matching(series, [[option.name, *option.aliases] for option in options])]


def _label(netcdf: NetCDF, option: _Option) -> str:
    details = []
    if option.name.split(", ")[0] == option.variable:
        details.append(netcdf.text(option.variable, "long_name")[:80])
    if (station := option.station()) and math.isfinite(station[0]):
        details.append(position_text(station))
    return f"{option.name} ({'; '.join(filter(None, details))})" if any(details) else option.name


def _nearest_station(options: list[_Option], position: Position, is_named: bool) -> list[_Option]:
    stations = [station for option in options if (station := option.station())]
    if len(stations) < len(options) or (is_named and len(set(stations)) == 1):
        return options
    north, east = np.transpose(stations)
    distances = kilometres(north, east, position)
    if distances.min() <= NEAR_KM:
        return [options[at] for at in np.flatnonzero(distances == distances.min())]
    choices = {
        options[at].name: f"{options[at].name} ({distance_text(stations[at], position)} away)"
        for at in np.argsort(distances, kind="stable")[:8]
        if np.isfinite(distances[at])
    }
    question = f"No station is within {NEAR_KM:g} km of {position_text(position)}. Which one should be read?"
    raise AmbiguousFileError(question, "series", choices)


def _load(netcdf: NetCDF, option: _Option, position: Position | None, others: tuple[str, ...]) -> Picked:
    name, layout, grid = option.variable, option.layout, option.layout.grid
    if position and not grid:
        raise InputError(f"The file gives no latitudes and longitudes for {quoted(name)}. Leave them out.")
    index, cell, centre, place, notes = dict(option.index), None, option.station(), "", []
    if layout.stations:
        place = layout.members[layout.stations][index[layout.stations]][0]
    elif grid:
        cell = grid.cell(position)
        index |= cell.index
        centre, place = cell.centre, position_text(cell.centre)
    if centre and math.isfinite(centre[0]):
        what = "the cell centred on" if cell else f"{quoted(place)}, at"
        away = f", {distance_text(centre, position)} from the place asked for" if position else ""
        notes.append(f"The values are those of {what} {position_text(centre)}{away}.")
    versions: list[dict[str, int]] = [{}]
    if index.get("expver") == _JOINED:
        versions = [{"expver": at} for at in range(netcdf.variables[name].sizes["expver"])]
        notes.append("Each time has the value of the first expver that gives one.")
    values = netcdf.numbers(name, index | versions[0])
    for version in versions[1:]:
        values = np.where(np.isnan(values), netcdf.numbers(name, index | version), values)
    if np.isnan(values).all():
        if grid and cell and position:
            midway = {netcdf.dims(layout.time)[0]: len(values) // 2}
            raise grid.empty_cell(name, cell, index | versions[0] | midway)
        raise InputError(f"Every value of {quoted(option.name)} is missing.")
    spacing = grid.spacing if grid else math.nan
    return Picked(name, layout.time, values, option.name, place, spacing, others, notes)
