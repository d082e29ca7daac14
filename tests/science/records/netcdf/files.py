"""Small NetCDF files with known rain, written with plain loops over cftime's dates."""

import datetime
import io

import cftime
import numpy as np
import xarray as xr

YEARS = (2003, 2004, 2005)


def edges(step, calendar="standard", years=YEARS):
    """The start of every period, and the end of the last."""
    end = cftime.datetime(years[-1] + 1, 1, 1, calendar=calendar)
    days = {"pentad": range(1, 27, 5), "dekad": (1, 11, 21), "month": (1,), "year": (1,)}
    if step in days:
        months = (1,) if step == "year" else range(1, 13)
        dates = [(year, month, day) for year in years for month in months for day in days[step]]
        return [*(cftime.datetime(*date, calendar=calendar) for date in dates), end]
    start, length = cftime.datetime(years[0], 1, 1, calendar=calendar), datetime.timedelta(hours=step)
    return [start + count * length for count in range((end - start) // length + 1)]


class Rain:
    """About 400 mm a year. `step` is a number of hours, "pentad", "dekad", "month" or "year"."""

    def __init__(self, step="month", calendar="standard", seed=1, years=YEARS):
        dates, random = edges(step, calendar, years), np.random.default_rng(seed)
        self.calendar = calendar
        days = cftime.date2num(dates, "days since 2000-01-01", calendar).astype(float)
        self.start, self.end, self.days = days[:-1], days[1:], np.diff(days)
        wet = 0.25 if isinstance(step, int) else 1
        self.mm = (
            self.days
            * 1.1
            / wet
            * random.gamma(4, 0.25, len(self.days))
            * (random.random(len(self.days)) < wet)
        )
        self.annual = dict.fromkeys(years, 0.0)
        for date, amount in zip(dates, self.mm, strict=False):
            self.annual[date.year] += amount

    def point(self, values=None, units="mm", name="pr", stamps=None, **attrs):
        time = (
            "time",
            self.start if stamps is None else stamps,
            {"units": "days since 2000-01-01", "calendar": self.calendar},
        )
        attrs |= {"units": units} if units else {}
        return xr.Dataset({name: ("time", self.mm if values is None else values, attrs)}, {"time": time})


def on_grid(data, latitudes, longitudes, at=(0, 0), name="pr"):
    """The series in the cell `at`, and half as much in all the others."""
    share = xr.DataArray(
        np.full((len(latitudes), len(longitudes)), 0.5), {"lat": latitudes, "lon": longitudes}
    )
    share[at] = 1
    return data.assign({name: (data[name] * share).assign_attrs(data[name].attrs)})


def written(data, engine="h5netcdf", **options):
    if engine == "scipy":
        return bytes(data.to_netcdf(engine=engine, **options))
    file = io.BytesIO()
    data.to_netcdf(file, engine=engine, **options)
    return file.getvalue()
