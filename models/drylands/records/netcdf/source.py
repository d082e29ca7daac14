"""From a path, bytes or a file object to a NetCDF file on disk or in memory, unpacked within limits."""

import gzip
import io
import os
import tempfile
import zipfile
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from drylands.core.errors import InputError
from drylands.records.files.source import GZIP, MAX_BYTES, MAX_UNPACKED_BYTES, ZIP, base_name, check_packing
from drylands.records.netcdf.detect import netcdf_members

MAX_RATIO = 100
"""How many times its own size a file on disk may unpack to."""
_PIECE = 2**20


@dataclass(frozen=True)
class Source:
    """`content` is a path, or the bytes of a small file such as an upload, which never reach the disk."""

    name: str
    content: str | bytes

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else os.path.getsize(self.content)

    def open(self) -> io.BufferedIOBase:
        return io.BytesIO(self.content) if isinstance(self.content, bytes) else open(self.content, "rb")


def too_large(what: str) -> InputError:
    return InputError(f"The file {what}. Cut out the region and the years you need, and try again.")


def fetch(file: Any, stack: ExitStack) -> Source:
    """The file, unpacked. Any temporary copy lasts as long as `stack`."""
    if isinstance(file, bytes | bytearray | memoryview):
        file = io.BytesIO(file)
    is_path = isinstance(file, str | os.PathLike)
    name = os.fsdecode(file) if is_path else getattr(file, "name", "")
    name = name if isinstance(name, str) else ""
    content: str | bytes
    if is_path or _is_whole_file(file, name):
        content = os.path.realpath(name)
    elif len(content := _read(file, MAX_BYTES + 1)) > MAX_BYTES:
        content = _copy(file, stack, content)
    return _unpacked(Source(base_name(name), content), stack)


def _is_whole_file(file: Any, name: str) -> bool:
    """Whether an open file is the one that its name leads to, so that it need not be copied."""
    raw = getattr(file, "raw", file)
    return (
        isinstance(raw, io.FileIO)
        and os.path.isfile(name)
        and os.path.samestat(os.fstat(raw.fileno()), os.stat(name))
        and file.tell() == 0
    )


def _unpacked(source: Source, stack: ExitStack) -> Source:
    stream: Any = stack.enter_context(source.open())
    start = stream.read(4)
    stream.seek(0)
    if start.startswith(GZIP):
        stream = gzip.GzipFile(fileobj=stream)
    elif start == ZIP:
        archive = zipfile.ZipFile(stream)
        if len(names := netcdf_members(archive)) > 1:
            raise InputError(f"The archive holds {len(names)} NetCDF files. Unpack it and choose one.")
        check_packing([archive.getinfo(names[0])])
        stream = archive.open(names[0])
    elif isinstance(source.content, bytes) or not source.content.endswith(".gz"):
        return source  # Under that ending xarray would try to unpack it, so it is copied.
    if isinstance(source.content, str):
        limit = max(MAX_UNPACKED_BYTES, MAX_RATIO * source.size)
        return Source(source.name, _copy(stream, stack, limit=limit))
    if len(content := _read(stream, MAX_UNPACKED_BYTES + 1)) > MAX_UNPACKED_BYTES:
        raise too_large(f"unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
    return Source(source.name, content)


def _read(stream: Any, most: int) -> bytes:
    """In pieces, since a pipe may hand over less than it is asked for."""
    gathered = io.BytesIO()
    while piece := stream.read(min(_PIECE, most - gathered.tell())):
        gathered.write(piece)
    return gathered.getvalue()


def _copy(stream: Any, stack: ExitStack, start: bytes = b"", limit: int | None = None) -> str:
    path = os.path.join(stack.enter_context(tempfile.TemporaryDirectory(prefix="drylands-")), "copy.nc")
    with open(path, "wb") as copy:
        copy.write(start)
        while piece := stream.read(_PIECE):
            copy.write(piece)
            if limit is not None and copy.tell() > limit:
                raise InputError(f"The file unpacks to more than {limit >> 20:,} MB. Unpack it first.")
    return path
