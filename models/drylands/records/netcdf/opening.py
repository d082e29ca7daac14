"""Reading parts of a NetCDF file's variables, in little memory and within limits.

xarray's stores are used without a Dataset around them, since that would load every axis, however long.
"""

import errno
import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.files.source import File
from drylands.records.netcdf.guards import (
    MAX_VARIABLES,
    CheckedHeaps,
    ReadOnce,
    check_inflation,
    check_self_contained,
)
from drylands.records.netcdf.packing import decoded
from drylands.records.netcdf.source import MAX_RATIO, Source, fetch, too_large

MAX_VALUES = 1_000_000
"""In one series or axis: 114 years of hours."""
MAX_CHUNK_BYTES = 64 * 2**20
MAX_WORK_BYTES = 500 * 2**20
"""What may be unpacked to get at one place's values."""
_MAPPED_BYTES = 32 * 2**20
_CHUNKS_AT_ONCE = 1_000
_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}

Index = Mapping[str, int | slice]


@contextmanager
def opened(file: File) -> Iterator["NetCDF"]:
    with ExitStack() as stack:
        with _refusing_damage():
            netcdf = NetCDF(fetch(file, stack), stack)
        yield netcdf


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # The libraries raise errors of a dozen types on a damaged file.
        if getattr(error, "errno", None) == errno.ENOSPC:
            raise InputError("The temporary folder has no room for an unpacked copy of the file.") from error
        raise InputError("The NetCDF file is damaged or incomplete. Try downloading it again.") from error


class NetCDF:
    """An open file. Its `variables` are not loaded: get their values from `numbers` or `labels`."""

    def __init__(self, source: Source, stack: ExitStack) -> None:
        self.name, self._size = source.name, source.size
        content = source.content
        self._on_disk = isinstance(content, str)
        self._most_work = max(MAX_WORK_BYTES, MAX_RATIO * self._size) if self._on_disk else MAX_WORK_BYTES
        self._work = 0
        self._hdf: h5py.File | None = None
        self._store: Any
        with source.open() as stream:
            start = stream.read(4)
        if start == b"CDF\x05":
            raise InputError("This kind of NetCDF, CDF-5, cannot be read. Convert it with nccopy -k nc4.")
        if start.startswith(b"CDF"):
            target: Any = content if isinstance(content, str) else ReadOnce(content)
            self._store = xr.backends.ScipyDataStore(target, mmap=self._on_disk)
        else:
            target = CheckedHeaps(stack.enter_context(source.open()))
            self._hdf = stack.enter_context(h5py.File(target, "r"))
            check_self_contained(self._hdf)
            self._store = xr.backends.H5NetCDFStore.open(target, phony_dims="sort")
        stack.callback(self._store.close)
        self.variables: dict[str, xr.Variable] = dict(self._store.get_variables())
        if len(self.variables) > MAX_VARIABLES:
            raise too_large(f"has more than {MAX_VARIABLES:,} variables")

    def dims(self, name: str) -> tuple[str, ...]:
        return tuple(map(str, self.variables[name].dims))

    def text(self, name: str, attribute: str) -> str:
        """An attribute as text, which is empty if there is none."""
        return _text(self.variables[name].attrs.get(attribute, ""))

    def is_numeric(self, name: str) -> bool:
        return self.variables[name].dtype.kind in "iuf"

    def numbers(self, name: str, index: Index | None = None) -> Floats:
        """The values at `index`, which may name dimensions that the variable lacks. Missing ones are NaN."""
        with _refusing_damage(), np.errstate(all="ignore"):
            return decoded(self._read(name, index or {}), self.variables[name].attrs)

    def labels(self, name: str) -> list[str]:
        """The values along a variable's first dimension, as text."""
        if self.is_numeric(name):
            return [f"{value:.7g}" if value % 1 else f"{value:.0f}" for value in self.numbers(name).tolist()]
        with _refusing_damage():
            values = self._read(name, {})
            rows = [b"".join(row) for row in values] if values.ndim == 2 else values.tolist()
        return [_text(row)[:100] for row in rows]

    def _read(self, name: str, index: Index) -> NDArray[Any]:
        variable = self.variables[name]
        key = [index.get(dim, slice(None)) for dim in self.dims(name)]
        wanted = [
            range(size)[part] if isinstance(part, slice) else range(part, part + 1)
            for part, size in zip(key, variable.shape, strict=True)
        ]
        count = math.prod(map(len, wanted))
        if count > MAX_VALUES or count * variable.dtype.itemsize > MAX_CHUNK_BYTES:
            raise too_large(f"has more than {MAX_VALUES:,} values of {quoted(name)} for one place or axis")
        sliced = [axis for axis, part in enumerate(key) if isinstance(part, slice)]
        chunks = None if self._hdf is None else self._check_chunks(name, wanted)
        if not (sliced and count):
            return variable[tuple(key)].values
        along = wanted[sliced[0]]
        mapped = self._hdf is None and self._on_disk
        if mapped:
            # Every page touched in a memory map stays resident until the map is closed. Even the time
            # axis is spread over the whole file, since the variables take turns, record by record.
            at_once = max(1, variable.shape[sliced[0]] * _MAPPED_BYTES // self._size // along.step)
        else:
            # HDF5 keeps some kilobytes for each chunk of one read.
            at_once = chunks[sliced[0]] * _CHUNKS_AT_ONCE if chunks else len(along)
        pieces = []
        for first in range(0, len(along), at_once):
            part = along[first : first + at_once]
            key[sliced[0]] = slice(part.start, part.stop, part.step)
            pieces.append(variable[tuple(key)].values)
            if mapped:
                self._store.close()  # It opens again when it is next read.
        return np.concatenate(pieces)

    def _check_chunks(self, name: str, wanted: list[range]) -> tuple[int, ...] | None:
        """Refuse a read that would unpack too much, before it starts. Returns the shape of a chunk."""
        assert self._hdf is not None
        stored = self._hdf.get(f"_nc4_non_coord_{name}") or self._hdf[name]
        shape = self.variables[name].shape
        # h5netcdf loads the whole of a variable that is shorter than its dimensions, to pad it.
        chunks = stored.chunks if stored.shape == shape else tuple(max(1, size) for size in shape)
        if not chunks:
            return None
        settings = stored.id.get_create_plist()
        filters = [settings.get_filter(number)[0] for number in range(settings.get_nfilters())]
        # HDF5 would look for a plug-in to run for any other.
        if not set(filters) <= _FILTERS or len(set(filters)) < len(filters):
            raise InputError("The file is compressed in an unusual way. Convert it with nccopy -F none.")
        size = math.prod(chunks) * stored.dtype.itemsize
        most = max(MAX_CHUNK_BYTES, self._size)
        if max(size, math.prod(stored.chunks or ()) * stored.dtype.itemsize) > most:
            raise too_large(f"is stored in chunks that unpack to more than {most >> 20:,} MB each")
        touched = [
            set((np.arange(part.start, part.stop, part.step) // length).tolist())
            for part, length in zip(wanted, chunks, strict=True)
        ]
        self._work += math.prod(map(len, touched)) * max(size, 1024)
        if self._work > self._most_work:
            raise too_large(f"would have to unpack more than {self._most_work >> 20:,} MB for one place")
        if h5py.h5z.FILTER_DEFLATE in filters and not self._on_disk:
            check_inflation(stored, touched if stored.shape == shape else None, filters)
        return chunks


def _text(value: object) -> str:
    """h5py keeps bytes that are not UTF-8 as surrogates, which cannot be printed."""
    stored = value if isinstance(value, bytes) else str(value).encode(errors="surrogateescape")
    return stored[:500].decode(errors="replace").strip("\0 ")
