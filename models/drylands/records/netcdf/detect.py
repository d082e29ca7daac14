"""Telling a NetCDF file by its first bytes, and the place that is asked of it."""

import io
import os
from typing import Any

from drylands.core.errors import InputError, check_number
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


def is_netcdf(file: Any) -> bool:
    """Whether the file starts as NetCDF does. An open file is left where it was."""
    try:
        if isinstance(file, bytes | bytearray | memoryview):
            start = bytes(file[:4])
        elif isinstance(file, str | os.PathLike):
            # A named pipe can be read only once.
            if not os.path.isfile(file):
                return False
            with open(file, "rb") as opened:
                start = opened.read(4)
        elif isinstance(file, io.TextIOBase):
            return False
        elif file.seekable():
            at = file.tell()
            start = file.read(4)
            file.seek(at)
        else:
            start = file.peek(4)[:4]
    except (OSError, ValueError, AttributeError):
        return False  # The reader of tables says what is wrong.
    return start in SIGNATURES
