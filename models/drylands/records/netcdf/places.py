"""Where a variable's values lie on Earth, and which cell of a grid holds a place."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError
from drylands.records.netcdf.detect import PlaceNeededError, Position
from drylands.records.netcdf.opening import Index, NetCDF

NEAR_KM = 25.0
"""A station, or a cell of unknown size, stands for a place this near."""
_KM_A_DEGREE = 111.195
_SURVEYED_SIDE = 500
_SEARCHED_CELLS = 4
_SIGNS = {
    "latitude": (r"degrees?[_ ]?n(orth)?", ("lat", "latitude", "lats", "nav_lat", "xlat")),
    "longitude": (r"degrees?[_ ]?e(ast)?", ("lon", "longitude", "long", "lons", "nav_lon", "xlong")),
}


def wrapped(degrees: Any) -> Any:
    """From -180 up to 180."""
    return (degrees + 180) % 360 - 180


def kilometres(latitudes: Any, longitudes: Any, position: Position) -> Floats:
    """Distances along the Earth's surface, infinite where a position is missing."""
    north, there, east = (
        np.radians(latitudes),
        math.radians(position[0]),
        np.radians(longitudes - position[1]),
    )
    half = np.sin((north - there) / 2) ** 2 + np.cos(north) * math.cos(there) * np.sin(east / 2) ** 2
    distances = _KM_A_DEGREE * np.degrees(2 * np.arcsin(np.sqrt(np.clip(half, 0, 1))))
    return np.where(np.isnan(distances), np.inf, distances)


def position_text(position: Position) -> str:
    return f"{_degrees(position[0], 'NS')}, {_degrees(wrapped(position[1]), 'EW')}"


def _degrees(value: float, sides: str) -> str:
    return f"{round(abs(value), 4):g}° {sides[int(value < 0)]}"


def distance_text(one: Position, other: Position) -> str:
    distance = float(kilometres(*one, other))
    return "less than 1 km" if distance < 1 else f"{distance:,.0f} km"


def coordinate(netcdf: NetCDF, kind: str, dims: set[str]) -> str | None:
    """The variable that gives the latitude or the longitude along some of `dims`."""
    units, names = _SIGNS[kind]
    found = [
        name
        for name in netcdf.variables
        if set(netcdf.dims(name)) <= dims
        and netcdf.is_numeric(name)
        # A rotated pole's axes are in degrees too, but are not places on Earth.
        and not netcdf.text(name, "standard_name").startswith(("grid_", "projection_"))
        and (
            netcdf.text(name, "standard_name") == kind
            or re.fullmatch(units, netcdf.text(name, "units").lower())
            or name.lower() in names
        )
    ]
    return max(found, key=lambda name: len(netcdf.dims(name)), default=None)


@dataclass
class Cell:
    index: dict[str, int]
    centre: Position


class Grid:
    """Cells on axes of latitude and longitude, on curved rows, in a plain list, or one alone."""

    def __init__(self, netcdf: NetCDF, latitude: str, longitude: str) -> None:
        self._netcdf, self._names = netcdf, (latitude, longitude)
        self.sizes = {
            str(dim): size for name in self._names for dim, size in netcdf.variables[name].sizes.items()
        }
        ranks = [len(netcdf.dims(name)) for name in self._names]
        self._has_axes = max(ranks) <= 1 and sum(ranks) == len(self.sizes)
        if len(self.sizes) > 2 or not (self._has_axes or netcdf.dims(latitude) == netcdf.dims(longitude)):
            raise InputError("The file's latitudes and longitudes form neither a grid nor a list of places.")
        self.is_list = not self._has_axes and len(self.sizes) == 1
        # A curved grid can be huge, so it is surveyed in strides and then searched closely.
        self._strides = {
            dim: 1 if self._has_axes or self.is_list else math.ceil(size / _SURVEYED_SIDE)
            for dim, size in self.sizes.items()
        }
        survey = {dim: slice(None, None, stride) for dim, stride in self._strides.items()}
        self.latitudes, self.longitudes = (np.atleast_1d(values) for values in self._positions(survey))
        if not (np.isfinite(self.latitudes).any() and np.isfinite(self.longitudes).any()):
            raise InputError("The file's latitudes or longitudes are missing, or are not in degrees.")

    def _positions(self, index: Index) -> tuple[Floats, Floats]:
        north, east = (self._netcdf.numbers(name, index) for name in self._names)
        known = np.abs(north) <= 90.001, np.abs(east) <= 720
        if not self._has_axes:
            known = (known[0] & known[1],) * 2
        return np.where(known[0], north, np.nan), np.where(known[1], east, np.nan)

    @property
    def spacing(self) -> float:
        """The usual step in degrees of a grid with axes, or else NaN."""
        steps = np.abs(wrapped(np.r_[np.diff(self.latitudes.ravel()), np.diff(self.longitudes.ravel())]))
        return float(np.median(steps)) if self._has_axes and len(steps) else math.nan

    def cell(self, position: Position | None) -> Cell:
        """The cell that holds the place. Only a file of one cell needs no place."""
        single = math.prod(self.sizes.values()) == 1
        if position is None:
            if single:
                return self._at(dict.fromkeys(self.sizes, 0))
            south_north, (west, east) = self._extent()
            middle = self._nearest((sum(south_north) / 2, west + (east - west) % 360 / 2)).centre
            raise self._question(f"The file holds a grid, {self._extent_text()}. Which place on it?", middle)
        cell = self._nearest(position)
        if self._holds(cell, position):
            return cell
        if single:
            away = distance_text(cell.centre, position)
            problem = f"is {away} from the file's only place, {position_text(cell.centre)}"
        else:
            problem = f"is outside the file's grid, which runs {self._extent_text()}"
        raise self._question(f"{position_text(position)} {problem}.", cell.centre)

    def _question(self, text: str, suggestion: Position) -> PlaceNeededError:
        return PlaceNeededError(text, *self._extent(), _rounded(*suggestion))

    def empty_cell(self, name: str, cell: Cell, index: Index) -> PlaceNeededError:
        text = f"The cell at {position_text(cell.centre)} has no values. It may be sea, or not covered."
        if near := self._nearest_with_values(name, cell, index):
            text += f" There are values at {position_text(near)}, {distance_text(near, cell.centre)} away."
        return self._question(text, near or cell.centre)

    def _nearest_with_values(self, name: str, cell: Cell, index: Index) -> Position | None:
        """The middle of the nearest cell, a few cells away at most, that has a value at `index`."""
        window = self._around(cell.index, dict.fromkeys(self.sizes, _SEARCHED_CELLS))
        north, east = self._positions(window)
        if self._has_axes:
            north, east = np.meshgrid(north, east, indexing="ij")
        order = [dim for dim in self._netcdf.dims(name) if dim in self.sizes]
        values = self._netcdf.numbers(name, {**index, **window}).transpose(list(map(order.index, self.sizes)))
        distances = np.where(np.isnan(values.ravel()), np.inf, kilometres(north, east, cell.centre).ravel())
        best = np.argmin(distances)
        return (north.flat[best], east.flat[best]) if np.isfinite(distances[best]) else None

    def _extent(self) -> tuple[Position, Position]:
        """South and north, and then west and east: the two sides of the widest gap in longitude."""
        east = np.unique(wrapped(self.longitudes[np.isfinite(self.longitudes)]))
        gaps = np.diff(east, prepend=east[-1] - 360)
        widest = int(np.argmax(gaps)) if gaps.max() > 1.5 * gaps[0] else 0
        first = _rounded(np.nanmin(self.latitudes), east[widest])
        last = _rounded(np.nanmax(self.latitudes), east[widest - 1])
        return (first[0], last[0]), (first[1], last[1])

    def _extent_text(self) -> str:
        (south, north), (west, east) = self._extent()
        ends = _degrees(south, "NS"), _degrees(north, "NS"), _degrees(west, "EW"), _degrees(east, "EW")
        return "from {} to {} and from {} to {}".format(*ends)

    def _at(self, index: dict[str, int]) -> Cell:
        north, east = self._positions(index)
        return Cell(index, (float(north), float(east)))

    def _around(self, index: dict[str, int], reach: dict[str, int]) -> dict[str, slice]:
        return {dim: slice(max(0, at - reach[dim]), at + reach[dim] + 1) for dim, at in index.items()}

    def _offsets(self, position: Position) -> tuple[Floats, Floats]:
        return self.latitudes - position[0], wrapped(self.longitudes - position[1])

    def _nearest(self, position: Position) -> Cell:
        if self._has_axes:
            pairs = zip(self._names, self._offsets(position), strict=True)
            return self._at(
                {
                    dim: int(np.nanargmin(np.abs(off)))
                    for name, off in pairs
                    for dim in self._netcdf.dims(name)
                }
            )
        found = _least(kilometres(self.latitudes, self.longitudes, position))
        rough = {dim: at * self._strides[dim] for dim, at in zip(self.sizes, found, strict=True)}
        window = self._around(rough, {dim: 3 * stride for dim, stride in self._strides.items()})
        found = _least(kilometres(*self._positions(window), position))
        return self._at({dim: window[dim].start + at for dim, at in zip(self.sizes, found, strict=True)})

    def _holds(self, cell: Cell, position: Position) -> bool:
        distance = float(kilometres(*cell.centre, position))
        if self._has_axes:
            return all(map(self._axis_holds, self._names, self._offsets(position), position))
        if self.is_list:
            others = kilometres(self.latitudes, self.longitudes, cell.centre)
            others = others[np.isfinite(others) & (others > 0)]
            return distance <= (min(0.75 * others.min(), 10 * NEAR_KM) if len(others) else NEAR_KM)
        # Measure the way to the place in steps along the grid's own rows and columns.
        steps = []
        for dim, at in cell.index.items():
            neighbour = self._at({**cell.index, dim: at - 1 if at else min(1, self.sizes[dim] - 1)})
            steps.append(_east_and_north(cell.centre, neighbour.centre))
        if not abs(np.linalg.det(np.nan_to_num(steps))) > 0:
            return distance <= NEAR_KM
        across = np.abs(np.linalg.solve(np.transpose(steps), _east_and_north(cell.centre, position)))
        inner = [0 < at < self.sizes[dim] - 1 for dim, at in cell.index.items()]
        return bool((across <= np.where(inner, 1, 0.52)).all())

    def _axis_holds(self, name: str, offsets: Floats, wanted: float) -> bool:
        offsets = np.unique(offsets[np.isfinite(offsets)])
        at = int(np.argmin(np.abs(offsets)))
        gaps = np.diff(offsets[max(0, at - 1) : at + 2])
        bounds = self._netcdf.text(name, "bounds")
        if len(gaps):
            # A far wider gap on one side is a hole in the grid, and not part of this cell.
            reach = (gaps.max() if gaps.max() < 1.5 * gaps.min() else gaps.min()) / 2
        elif bounds in self._netcdf.variables and self._netcdf.variables[bounds].size == 2:
            reach = np.abs(wrapped(self._netcdf.numbers(bounds) - wanted - offsets[at])).max()
        else:
            reach = self.spacing / 2 if self.spacing > 0 else NEAR_KM / _KM_A_DEGREE
        return bool(abs(offsets[at]) <= reach + 1e-4)


def _rounded(north: float, east: float) -> Position:
    return round(float(north), 4), round(float(wrapped(east)), 4)


def _least(distances: Floats) -> list[int]:
    return [int(at) for at in np.unravel_index(np.argmin(distances), distances.shape)]


def _east_and_north(origin: Position, other: Position) -> tuple[float, float]:
    """The way from one place to another, as its length split by its first bearing. It holds at a pole too."""
    here, there, east = np.radians([origin[0], other[0], other[1] - origin[1]])
    northward = np.cos(here) * np.sin(there) - np.sin(here) * np.cos(there) * np.cos(east)
    bearing = math.atan2(np.sin(east) * np.cos(there), northward)
    length = float(kilometres(*origin, other))
    return (length * math.sin(bearing), length * math.cos(bearing)) if length < math.inf else (0.0, 0.0)
