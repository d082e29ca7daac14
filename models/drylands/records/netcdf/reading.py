"""Records from NetCDF files."""

import io
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drylands.core.errors import InputError
from drylands.records.files.source import File
from drylands.records.netcdf.detect import PlaceNeededError, Position
from drylands.records.rain.record import RainfallRecord
from drylands.records.rain.units import Unit
from drylands.records.series import SeriesRecord


def _cell(file: Any, series: str | None, position: Position | None) -> xr.DataArray:
    with xr.open_dataset(io.BytesIO(file) if isinstance(file, bytes) else file) as data:
        if (series or "pr") not in data or not {"time", "lat", "lon"} == set(data[series or "pr"].dims):
            raise InputError("Only a NetCDF variable over time, lat and lon can be read.")
        north, east = ((float(data[name].min()), float(data[name].max())) for name in ("lat", "lon"))
        middle = (sum(north) / 2, sum(east) / 2)
        if position is None and data.lat.size * data.lon.size == 1:
            position = middle
        if position is None or not (
            north[0] <= position[0] <= north[1] and east[0] <= position[1] <= east[1]
        ):
            raise PlaceNeededError("The file holds a grid. Which place on it?", north, east, middle)
        return data[series or "pr"].sel(lat=position[0], lon=position[1], method="nearest").load()


def read_rainfall(
    file: File,
    series: str | None,
    position: Position | None,
    told: Unit | None,
    year_start: int,
    allow_missing: float,
) -> RainfallRecord:
    cell = _cell(file, series, position)
    monthly = (np.diff(cell.time.dt.year * 12 + cell.time.dt.month) == 1).all()
    if cell.attrs.get("units") != "kg m-2 s-1" or not monthly or told or year_start != 1 or allow_missing:
        raise InputError("Only monthly rain in kg m-2 s-1 can be read from NetCDF, by calendar year.")
    rain = (cell * cell.time.dt.days_in_month * 86_400).to_series()
    annual = rain.groupby(rain.index.year).sum(min_count=12).dropna().rename_axis("year").rename("rainfall")
    return RainfallRecord(annual, f"{cell.lat:g}, {cell.lon:g}", str(cell.name), "mm/second", "monthly")


def read_series(file: File, series: str | None, position: Position | None) -> SeriesRecord:
    cell = _cell(file, series, position)
    values = pd.Series(cell.values, cell.time.dt.decimal_year.values).dropna().sort_index()
    return SeriesRecord(values, str(cell.name), "Year", calendar=True)
