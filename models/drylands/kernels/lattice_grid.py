"""A landscape as one flat array with a border of ghost sites, so that one branch-free loop covers it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.lattice_arithmetic import part

Field = NDArray[Any]
LANES = 64
"""Sums are kept in this many parts on any processor, so that they vectorise and still round alike."""
_CACHE_LINE = 64


class Grid(NamedTuple):
    """Where the sites lie in a flat field. A line is one row, with no ghost rows and a `stride` of 0."""

    rows: int
    width: int
    stride: int
    start: int
    """The index of the first site."""
    end: int
    """The index after the last site."""
    periodic: bool


def lay_out(shape: tuple[int, ...], periodic: bool) -> Grid:
    width = shape[-1]
    rows, stride = (shape[0], width + 2) if len(shape) == 2 else (1, 0)
    return Grid(rows, width, stride, stride + 1, rows * stride + 1 + width, periodic)


def blank_field(grid: Grid, precision: type) -> Field:
    """Zeros, with the first site at the start of a cache line: a vector stored across two is slow."""
    size, itemsize = grid.end + grid.start, np.dtype(precision).itemsize
    room: Field = np.zeros(size + _CACHE_LINE, precision)
    skip = (-room.ctypes.data // itemsize - grid.start) % (_CACHE_LINE // itemsize)
    return room[skip : skip + size]


@part
def fill_border(field: Field, grid: Grid) -> None:
    """Copy to each ghost the site opposite, or on a reflecting edge the site beside it."""
    width, stride = grid.width, grid.stride
    west, east = (width - 1, 0) if grid.periodic else (0, width - 1)
    for row in range(grid.rows):
        first = grid.start + row * stride
        field[first - 1], field[first + width] = field[first + west], field[first + east]
    last = grid.rows * stride
    north, south = (last, stride) if grid.periodic else (stride, last)
    for x in range(stride):
        field[x] = field[np.uint64(north + x)]
        field[np.uint64(last + stride + x)] = field[np.uint64(south + x)]


@part
def load(field: Field, grid: Grid, landscape: NDArray[np.float64]) -> None:
    for row in range(grid.rows):
        for x in range(grid.width):
            field[np.uint64(grid.start + row * grid.stride + x)] = landscape[row, x]


@part
def store(field: Field, grid: Grid, landscape: NDArray[np.float64]) -> None:
    for row in range(grid.rows):
        for x in range(grid.width):
            landscape[row, x] = field[np.uint64(grid.start + row * grid.stride + x)]


@part
def mean_and_share(field: Field, grid: Grid, parts: NDArray[np.float64]) -> tuple[float, float]:
    """The mean over sites, and the share that hold at least one half. `parts` is room for LANES sums."""
    for lane in range(LANES):
        parts[lane] = 0
    held = 0
    for row in range(grid.rows):
        for x in range(0, grid.width, LANES):
            for lane in range(min(LANES, grid.width - x)):
                value = field[np.uint64(grid.start + row * grid.stride + x + lane)]
                parts[lane] += value
                held += value >= 0.5
    total = 0.0
    for lane in range(LANES):
        total += parts[lane]
    return total / (grid.rows * grid.width), held / (grid.rows * grid.width)
