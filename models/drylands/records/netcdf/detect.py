"""Telling a NetCDF file by its first bytes, and the place that is asked of it."""

import contextlib
import gzip
import io
import os
import zipfile
from typing import IO, Any

from drylands.core.errors import InputError, check_number
from drylands.records.files.source import GZIP, ZIP, ZIP_ERRORS
from drylands.records.questions import AmbiguousFileError

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")

Position = tuple[float, float]
"""Degrees north and east."""


class PlaceNeededError(AmbiguousFileError):
    """A grid for which no place was given, or one outside it or without values.

    Read it again with `latitude` and `longitude`. `argument` is "latitude", and there are no `choices`.
    `latitudes` holds the grid's south and north ends, and `longitudes` its west and east ends.
    `suggestion` is a (latitude, longitude) on the grid: its middle, or the nearest cell that may serve.
    """

    def __init__(
        self, question: str, latitudes: Position, longitudes: Position, suggestion: Position
    ) -> None:
        super().__init__(question, "latitude", ())
        self.latitudes, self.longitudes, self.suggestion = latitudes, longitudes, suggestion
        self.args = (f"{question} Set latitude and longitude.",)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.latitudes, self.longitudes, self.suggestion)


def check_position(latitude: float | None, longitude: float | None) -> Position | None:
    if latitude is None and longitude is None:
        return None
    if latitude is None or longitude is None:
        raise InputError("latitude and longitude go together. Give both.")
    return check_number("latitude", latitude, -90, 90), check_number("longitude", longitude, -180, 360)


class _Stream(io.RawIOBase):
    def __init__(self, file: Any) -> None:
        self._file, self.name = file, getattr(file, "name", "")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._file.read(len(buffer))
        buffer[: len(piece)] = piece
        return len(piece)


def peekable(file: Any) -> Any:
    """The file, with a buffer before it if its first bytes could not otherwise be read twice."""
    with contextlib.suppress(AttributeError, OSError, TypeError, ValueError):
        can_return = hasattr(file, "peek") or (hasattr(file, "seekable") and file.seekable())
        if not can_return and isinstance(file.read(0), bytes):
            return io.BufferedReader(_Stream(file))
    return file


def is_netcdf(file: Any) -> bool:
    """Whether the file is NetCDF, perhaps in a .gz or a .zip. An open file is left where it was."""
    try:
        if isinstance(file, bytes | bytearray | memoryview):
            return _holds_netcdf(io.BytesIO(file))
        if isinstance(file, str | os.PathLike):
            if not os.path.isfile(file):  # A named pipe can be read only once.
                return False
            with open(file, "rb") as opened:
                return _holds_netcdf(opened)
        if not isinstance(file.read(0), bytes):
            return False
        if not file.seekable():
            return _holds_netcdf(io.BytesIO(file.peek(4096)))
        at = file.tell()
        try:
            return _holds_netcdf(file)
        finally:
            file.seek(at)
    except (*ZIP_ERRORS, TypeError, AttributeError):
        return False  # The reader of tables says what is wrong.


def _holds_netcdf(stream: IO[bytes]) -> bool:
    at, start = stream.tell(), stream.read(4)
    stream.seek(at)
    if start.startswith(GZIP):
        start = gzip.GzipFile(fileobj=stream, mode="rb").read(4)
    elif start == ZIP:
        return bool(netcdf_members(zipfile.ZipFile(stream)))
    return start in SIGNATURES


def netcdf_members(archive: zipfile.ZipFile) -> list[str]:
    """The archive's NetCDF files, unless it also holds a table."""
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    if any(name.lower().endswith((".csv", ".tsv", ".dly", ".dat")) for name in names):
        return []
    return [name for name in names if name.lower().endswith((".nc", ".nc4"))]
