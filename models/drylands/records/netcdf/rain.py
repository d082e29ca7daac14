"""Finding a file's rain, and the period for which each of its values fell."""

import re

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.netcdf.choosing import Picked
from drylands.records.netcdf.opening import NetCDF
from drylands.records.netcdf.times import DAY, Periods, Times, find_periods, read_times
from drylands.records.netcdf.units import Amounts, parse_cf_unit
from drylands.records.rain.codes import with_usual_codes, without_codes
from drylands.records.tables.words import rain_rank

_NAMES = re.compile(r"pr|pre|tp|rr|rf|ppt|prate|prect|prectot\w*|mtpr|avg_tprate|precip|prcp|pcp|rfe")
_STANDARD_NAMES = re.compile(r"(?:lwe_)?(?:thickness_of_)?(?:precipitation|rainfall)_(?:flux|amount|rate)")
_NOT_ALL_RAIN = re.compile(
    r"convective|large.scale|stratiform|snow|solid|error|uncertain|deviation|anomal|number|count|quality|"
    r"flag|probab|fraction|precipitable|wet.day"
)


def likely_rain(netcdf: NetCDF, names: list[str]) -> list[str]:
    """The variables that may be all of the rain, and not a part of it or something about it."""
    ancillary = {word for name in names for word in netcdf.text(name, "ancillary_variables").split()}
    found = []
    for name in names:
        long_name, standard = netcdf.text(name, "long_name"), netcdf.text(name, "standard_name")
        if name.lower() in ("precip", "pr", "tp") and "anomal" not in long_name.lower():
            # CHIRPS calls its whole rain a "convective precipitation rate".
            found.append(name)
        elif name not in ancillary and not _NOT_ALL_RAIN.search(f"{name} {long_name} {standard}".lower()):
            named = _NAMES.fullmatch(name.lower()) or _STANDARD_NAMES.fullmatch(standard)
            if named or 0 in (rain_rank(name), rain_rank(long_name)):
                found.append(name)
    return [name for name in found if parse_cf_unit(netcdf.text(name, "units"))] or found


def read_amounts(netcdf: NetCDF, picked: Picked, notes: list[str]) -> Amounts:
    """The values in order, one for each period."""
    name, times = picked.variable, read_times(netcdf, picked.time)
    if times is None:
        raise InputError("The file's times are not dates: they need a unit such as 'days since 1981-01-01'.")
    if netcdf.text(picked.time, "climatology"):
        raise InputError("The file holds long-term averages, not the rain of single years.")
    unit_text = netcdf.text(name, "units") or netcdf.text(name, "unit")
    unit = parse_cf_unit(unit_text)
    is_depth = unit is None or not unit.per
    from_ecmwf = name in ("tp", "mtpr", "avg_tprate") or bool(netcdf.text(name, "GRIB_paramId"))
    at_end, whole = _is_stamped_at_end(netcdf, picked, times, from_ecmwf, is_depth)
    periods = find_periods(times, at_end)
    if periods is None:
        apart = f"are {times.length / DAY:.3g} days apart" if times.length > 0 else "all have one time"
        raise InputError(f"The values {apart}. Hours, days, pentads, dekads, months or years are needed.")
    values = picked.values[times.known]
    # Single precision holds 999.9 only roughly.
    coded = with_usual_codes(values.round(2), np.zeros(len(values), bool), periods.step, notes)
    values = without_codes(values, coded, notes)
    values, periods = _once_each(values, periods, times, notes)
    if (
        periods.step == "sub-daily"
        and is_depth
        and (totals := _ends_of_running_totals(values, periods, times, at_end))
    ):
        (values, periods), whole = totals, True
        notes.append(
            "The values are running totals that start again each day, so only the last of each counts."
        )
    elif at_end and not times.has_bounds:
        notes.append("Each value is the rain up to its time, so one at midnight belongs to the day before.")
    if not (values >= 0).any():
        raise InputError(f"{quoted(picked.name)} holds no amounts of rain.")
    methods = re.findall(
        rf"(?:time|{re.escape(picked.time)}): *(?:\w+: *)*(\w+)", netcdf.text(name, "cell_methods")
    )
    method, grib_step = methods[-1] if methods else "", netcdf.text(name, "GRIB_stepType")
    return Amounts(values, periods, times.calendar, unit_text, method, from_ecmwf, grib_step, whole)


def _is_stamped_at_end(
    netcdf: NetCDF, picked: Picked, times: Times, from_ecmwf: bool, is_depth: bool
) -> tuple[bool, bool]:
    """Whether each time ends its period, and whether that shows the values to be whole days' totals."""
    if times.length < DAY:
        first, last = times.minutes.min() % DAY, times.minutes.max() % DAY
        return from_ecmwf or bool(first == times.length and last == 0), False
    # ERA5-Land, which has cells of 0.1°, gives a day's total at the midnight that ends it.
    stated = netcdf.text(picked.variable, "GRIB_iDirectionIncrementInDegrees")
    is_land = stated == "0.1" or (not stated and abs(picked.spacing - 0.1) < 1e-3)
    at_midnight = times.length == DAY and not (times.minutes % DAY).any()
    ends_day = from_ecmwf and is_depth and is_land and at_midnight
    return ends_day, ends_day


def _once_each(values: Floats, periods: Periods, times: Times, notes: list[str]) -> tuple[Floats, Periods]:
    """Files that were joined may overlap."""
    starts, firsts, places = np.unique(periods.start, return_index=True, return_inverse=True)
    once = np.full(len(starts), np.nan)
    np.fmax.at(once, places, values)
    if (differ := values < once[places]).any():
        first = times.calendar.text(periods.start[differ].min())
        raise InputError(
            f"The file gives different values for the same period ({first} is the first), "
            "and nothing tells them apart."
        )
    if repeats := len(values) - len(once):
        notes.append(f"Times listed more than once with the same value were counted once: {repeats:,}.")
    return once, Periods(periods.step, starts, periods.end[firsts])


def _ends_of_running_totals(
    values: Floats, periods: Periods, times: Times, at_end: bool
) -> tuple[Floats, Periods] | None:
    """The last value of each day or half day, if the values fall only when the next one starts."""
    length = int(periods.end[0] - periods.start[0])
    # Packing makes a steady total waver a little.
    falls = (np.diff(values) < -2e-3 * np.nanmax(values, initial=0)) & (np.diff(periods.start) == length)
    # Running totals are stamped at their end, whether or not anything else in the file says so.
    shifts = (0,) if at_end or times.has_bounds else (0, length)
    for span in (DAY, DAY // 2):
        for shift in shifts:
            restarts = np.count_nonzero(falls & ((periods.start[1:] - shift) % span == 0))
            if span > length and restarts >= max(5, 0.98 * np.count_nonzero(falls)):
                last = (periods.end - shift) % span == 0
                end = periods.end[last] - shift
                return values[last], Periods("daily" if span == DAY else "sub-daily", end - span, end)
    return None
