"""Reading real records: rainfall, and series of any kind.

A file goes from bytes (`source`) to cells (`sheets`), to `tables`, to their dates (`layouts`), to the series
that they hold (`candidates`). `rainfall` and `series` then pick one and make sense of its values.
"""

from drylands.records.netcdf.detect import PlaceNeededError
from drylands.records.questions import AmbiguousFileError
from drylands.records.rain.rainfall import read_rainfall
from drylands.records.rain.record import RainfallRecord
from drylands.records.series import SeriesRecord, read_series

__all__ = [
    "AmbiguousFileError",
    "PlaceNeededError",
    "RainfallRecord",
    "SeriesRecord",
    "read_rainfall",
    "read_series",
]
