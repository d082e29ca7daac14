"""A file's times, as minutes in its own calendar, and the periods that they stand for."""

import re
from dataclasses import dataclass

import cftime
import numpy as np
from numpy.typing import NDArray

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.netcdf.opening import NetCDF
from drylands.records.tables.cells import Ints

DAY = 1440
_MINUTES = {
    "weeks?": 7 * DAY,
    "days?|d": DAY,
    "hours?|hrs?|h": 60,
    "minutes?|mins?": 1,
    "seconds?|secs?|s": 1 / 60,
    "milliseconds?|ms": 1 / 60e3,
    "microseconds?|us": 1 / 60e6,
    "nanoseconds?|ns": 1 / 60e9,
}
_CALENDARS = {
    **dict.fromkeys(("", "standard", "gregorian", "utc", "tai"), "standard"),
    **dict.fromkeys(("noleap", "no_leap", "365_day", "365"), "noleap"),
    **dict.fromkeys(("all_leap", "366_day", "366"), "all_leap"),
    **dict.fromkeys(("360_day", "360"), "360_day"),
    "proleptic_gregorian": "proleptic_gregorian",
    "julian": "julian",
}
YEAR_DAYS = {"noleap": 365, "all_leap": 366, "360_day": 360}
"""The calendars in which every year is as long."""
_SINCE = re.compile(r"(\w+) since +(\d{1,4})(?:-(\d\d?))?(?:-(\d\d?))?(?!\d)(?:[ t]+(\d\d?)(?::(\d\d?))?)?")
_EPOCH = "minutes since 1970-01-01"


def time_variable(netcdf: NetCDF, dim: str) -> str | None:
    """The variable that gives the times along a dimension, if that dimension is time."""
    along = [name for name in netcdf.variables if netcdf.dims(name) == (dim,) and netcdf.is_numeric(name)]
    dated = [name for name in along if " since " in netcdf.text(name, "units").lower()]
    timed = [
        name
        for name in along
        if name.lower() in ("time", "valid_time")
        or netcdf.text(name, "axis") == "T"
        or netcdf.text(name, "standard_name") == "time"
        or (name == dim and (name in dated or name.lower() in ("t", "year", "years", "age", "date")))
    ]
    if not timed and dim.lower() in ("time", "t"):
        timed = dated
    return max(timed, key=lambda name: (name in dated, name == "valid_time", name == dim), default=None)


@dataclass(frozen=True)
class Calendar:
    """Months and minutes are both counted from the start of 1970."""

    name: str

    def start(self, months: Ints) -> Ints:
        """The first minute of each month."""
        distinct, places = np.unique(months, return_inverse=True)
        dates = [
            cftime.datetime(1970 + m // 12, m % 12 + 1, 1, calendar=self.name) for m in distinct.tolist()
        ]
        return np.asarray(cftime.date2num(dates, _EPOCH, self.name), np.int64)[places]

    def month(self, minutes: Ints) -> Ints:
        first, last = (
            12 * (date.year - 1970) + date.month - 1
            for date in cftime.num2date([minutes.min(), minutes.max()], _EPOCH, self.name)
        )
        return first + np.searchsorted(self.start(np.arange(first, last + 1)), minutes, "right") - 1

    def years(self, minutes: Ints) -> Floats:
        """Years with fractions."""
        years = self.month(minutes) // 12
        start, end = self.start(12 * years), self.start(12 * years + 12)
        return 1970 + years + np.divide(minutes - start, end - start, dtype=float)

    def text(self, minute: int) -> str:
        return str(cftime.num2date(minute, _EPOCH, self.name))[:16].removesuffix(" 00:00")


@dataclass
class Times:
    """The moments of a file's values, in its own order. With bounds they are the middles of the periods."""

    calendar: Calendar
    minutes: Ints
    known: NDArray[np.bool_]
    """Which of the file's times are not missing. Only those are in `minutes`."""
    length: float
    """The usual minutes in a period, by the bounds or else by the gaps. NaN for one time alone."""
    has_bounds: bool


def read_times(netcdf: NetCDF, name: str) -> Times | None:
    """None if the times are plain numbers, not dates."""
    units, values = netcdf.text(name, "units").lower(), netcdf.numbers(name)
    known = np.isfinite(values)
    if not known.any():
        raise InputError("Every time in the file is missing.")
    values = values[known]
    if (
        name.lower() in ("year", "years")
        and units in ("", "year", "years")
        and not (values % 1).any()
        and values.min() > 1000
    ):
        units, values = "years since 1970", values - 1970
    elif name.lower() == "date" and " since " not in units and values.min() > 1e7:
        units = "day as %y%m%d"
    if " since " not in units and not units.startswith("day as %y%m%d"):
        return None
    stated = netcdf.text(name, "calendar").lower()
    if stated not in _CALENDARS:
        raise InputError(f"The file's calendar, {quoted(stated)}, is not one that can be read.")
    # The IRI library writes "360" for real months, only so that they can be counted.
    calendar = Calendar("standard" if stated == "360" and units.startswith("month") else _CALENDARS[stated])
    minutes = _minutes(values, units, calendar)
    bounds = netcdf.text(name, "bounds") or next(
        (name + end for end in ("_bnds", "_bounds") if name + end in netcdf.variables), ""
    )
    if bounds in netcdf.variables and netcdf.variables[bounds].shape == (len(known), 2):
        own_units = netcdf.text(bounds, "units").lower()
        columns = [netcdf.numbers(bounds, {netcdf.dims(bounds)[1]: side})[known] for side in (0, 1)]
        if np.isfinite(columns).all() and (columns[0] != columns[1]).all():
            start, end = (
                _minutes(side, own_units if " since " in own_units else units, calendar) for side in columns
            )
            middles, length = (start + end) // 2, float(np.median(np.abs(end - start)))
            if np.median(np.abs(middles - minutes)) > length + DAY:
                raise InputError(
                    "The file's times lie far outside their own bounds, so its dates are in doubt."
                )
            return Times(calendar, middles, known, length, True)
    gaps = np.diff(np.unique(minutes))
    # The lower median is a gap that really occurs.
    return Times(
        calendar, minutes, known, float(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) else np.nan, False
    )


def _minutes(values: Floats, units: str, calendar: Calendar) -> Ints:
    """A time zone after the origin is ignored, so that days stay those of the file's own clock."""
    unreadable = InputError(
        f"The file's times, in {quoted(units)}, cannot be read as dates in the years 1 to 9999."
    )

    def starts(months: Floats) -> Ints:
        if not (months.min() >= -1969 * 12 and months.max() <= 8030 * 12):
            raise unreadable
        return calendar.start(months.astype(np.int64))

    if units.startswith("day as"):
        year, month, day = values // 10_000, values // 100 % 100, values % 100
        if not ((month >= 1) & (month <= 12) & (day < 32)).all():
            raise unreadable
        return starts((year - 1970) * 12 + month - 1) + np.rint(np.maximum(day - 1, 0) * DAY).astype(np.int64)
    if not (since := _SINCE.match(units)):
        raise unreadable
    unit, origin = since[1].removeprefix("common_").removeprefix("calendar_"), since.groups()[1:]
    first_year, first_month, first_day, hour, minute = (
        int(part or usual) for part, usual in zip(origin, (0, 1, 1, 0, 0), strict=True)
    )
    months = np.array([(first_year - 1970) * 12.0 + first_month - 1])
    if unit.rstrip("s") in ("month", "year", "yr"):
        # UDUNITS makes a month 30.44 days, but those who write such files mean the calendar's months.
        months = months + values * (1 if unit.startswith("month") else 12)
        whole = np.floor(months + 1e-3)
        start, end = starts(whole), starts(whole + 1)
        return start + np.rint(np.maximum(months - whole, 0) * (end - start)).astype(np.int64)
    size = next((size for names, size in _MINUTES.items() if re.fullmatch(names, unit)), None)
    if size is None:
        raise unreadable
    # Model calendars often count from a year 0, which the real ones lack.
    start = calendar.start(months.astype(np.int64)) if calendar.name in YEAR_DAYS else starts(months)
    minutes = np.rint(start + (first_day - 1) * DAY + hour * 60 + minute + values * size)
    first, last = starts(np.array([-1969 * 12.0, 8030 * 12]))
    if not (first <= minutes.min() and minutes.max() < last):
        raise unreadable
    return minutes.astype(np.int64)


@dataclass
class Periods:
    """The stretch of time that each value stands for, from minute `start` up to `end`."""

    step: str
    """"sub-daily", "daily", "five-day", "ten-day", "monthly" or "annual"."""
    start: Ints
    end: Ints


def find_periods(times: Times, stamped_at_end: bool = False) -> Periods | None:
    """None if the times are no step that a calendar has, such as weeks."""
    calendar, days = times.calendar, times.length / DAY
    if 0 < days < 1.1:
        length = DAY if days > 0.9 else round(times.length)
        if DAY % length:
            return None
        start = (times.minutes - (stamped_at_end and not times.has_bounds)) // length * length
        return Periods("daily" if length == DAY else "sub-daily", start, start + length)
    months = calendar.month(times.minutes)
    if 355 < days < 370:
        # Bounds may show that the years start in another month.
        starts = calendar.month(np.maximum(times.minutes - 175 * DAY, calendar.start(np.array([-1969 * 12]))))
        first = int(starts[0] % 12) if times.has_bounds else 0
        months = (months - first) // 12 * 12 + first
        return Periods("annual", calendar.start(months), calendar.start(months + 12))
    start, end = calendar.start(months), calendar.start(months + 1)
    day = (times.minutes - start) // DAY
    # Steps of 30 days drift through the months of a real calendar.
    if 26.5 < days < 32 and (np.ptp(day) <= 4 or not times.has_bounds):
        return Periods("monthly", start, end)
    for step, length in (("five-day", 5), ("ten-day", 10)):
        parts = 30 // length
        part = np.minimum(day // length, parts - 1)
        # The parts of a month keep their days from month to month, but for the last.
        if abs(days - length) <= 1 and len(np.unique(day[part < parts - 1])) < parts:
            start = start + part * length * DAY
            return Periods(step, start, np.where(part == parts - 1, end, start + length * DAY))
    return None
