"""Checks for what SciPy and the HDF5 library take on trust in a file."""

import io
import math
import struct
import zlib
from typing import Any

import h5py

from drylands.core.errors import InputError
from drylands.records.netcdf.source import too_large

MAX_VARIABLES = 2_000
_HEAP_HEADER = struct.Struct("<H6xQ")
"""A heap and each object in it start with 16 bytes that end in their size."""
_MAX_HEAP_BYTES = 64 * 2**20


class ReadOnce(io.BytesIO):
    """SciPy copies every variable of a file in memory, and a false header can have them all overlap."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._left = 2 * len(content)

    def read(self, size: int | None = -1) -> bytes:
        piece = super().read(size)
        self._left -= len(piece)
        if self._left < 0:
            raise ValueError("variables overlap")
        return piece


class CheckedHeaps(io.RawIOBase):
    """An HDF5 file whose global heaps are checked as they are read.

    They have no checksum, and HDF5 goes round for ever in one where a wrong size leads it to a run of zeros.
    """

    def __init__(self, stream: io.BufferedIOBase) -> None:
        self._stream = stream

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        if bytes(memoryview(buffer)[:5]) == b"GCOL\x01":
            end = self.tell()
            self.seek(end - count)
            self._check_heap()
            self.seek(end)
        return count

    def _check_heap(self) -> None:
        header = _HEAP_HEADER.size
        size = _HEAP_HEADER.unpack(self._stream.read(header))[1]
        if not header <= size <= _MAX_HEAP_BYTES:
            raise ValueError("a heap has an impossible size")
        objects, at = self._stream.read(size - header), 0
        while at + header <= len(objects):
            number, length = _HEAP_HEADER.unpack_from(objects, at)
            # Object 0 is the free space, whose length includes its header. The others are padded to 8 bytes.
            step = header + (length + 7) // 8 * 8 if number else length
            at += step
            if step < header or at > len(objects):
                raise ValueError("an object does not fit its heap")


def check_self_contained(hdf: h5py.File) -> None:
    """HDF5 lets a file take its values from other files, in three ways. NetCDF uses none of them."""
    links: list[tuple[bytes, int]] = []

    def collect(name: bytes, info: Any) -> bool | None:
        links.append((name, info.type))
        return len(links) > MAX_VARIABLES or None

    if hdf.id.links.visit(collect, info=True):
        raise too_large(f"has more than {MAX_VARIABLES:,} variables")
    for name, kind in links:
        item = hdf[name] if kind == h5py.h5l.TYPE_HARD else None
        if item is None or (isinstance(item, h5py.Dataset) and (item.is_virtual or item.external)):
            raise InputError("The file has links or refers to other files, which are never opened.")


def check_inflation(stored: h5py.Dataset, touched: list[set[int]] | None, filters: list[int]) -> None:
    """HDF5 inflates a chunk to its end, however far beyond its declared size that lies."""
    item = max(stored.dtype.itemsize, 16) if stored.dtype.hasobject else stored.dtype.itemsize
    most = math.prod(stored.chunks) * item + 4
    skipped = 1 << filters.index(h5py.h5z.FILTER_DEFLATE)
    chunks: list[Any] = []
    stored.id.chunk_iter(chunks.append)
    for chunk in chunks:
        places = zip(chunk.chunk_offset, stored.chunks, touched or (), strict=False)
        if not chunk.filter_mask & skipped and all(at // length in seen for at, length, seen in places):
            packed = stored.id.read_direct_chunk(chunk.chunk_offset)[1]
            if len(zlib.decompressobj().decompress(packed, most + 1)) > most:
                raise ValueError("a chunk is larger than it says")
