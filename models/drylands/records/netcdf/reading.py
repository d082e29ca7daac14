"""Records from NetCDF files."""

from typing import cast

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError
from drylands.records.files.source import File
from drylands.records.netcdf.choosing import Picked, pick
from drylands.records.netcdf.detect import Position
from drylands.records.netcdf.opening import NetCDF, opened
from drylands.records.netcdf.rain import likely_rain, read_amounts
from drylands.records.netcdf.times import DAY, YEAR_DAYS, Calendar, Periods, find_periods, read_times
from drylands.records.netcdf.units import settle_unit
from drylands.records.rain import totals
from drylands.records.rain.record import RainfallRecord
from drylands.records.rain.summing import record_of
from drylands.records.rain.units import Unit
from drylands.records.reading import Choice, Reading, series_choice
from drylands.records.series import SeriesRecord, averaged
from drylands.records.time.axes import Axis
from drylands.records.time.calendars import Step
from drylands.records.time.stamps import first_day

_ROUNDING_MM = 0.1
"""Packing and a model's own arithmetic leave dry spells up to this far below zero."""


def read_rainfall(
    file: File,
    series: str | None,
    position: Position | None,
    told: Unit | None,
    year_start: int | None,
    allow_missing: float,
) -> RainfallRecord:
    with opened(file) as netcdf:
        question = "Nothing in the file looks like rainfall. Which one is your rain?"
        picked = pick(netcdf, series, position, lambda names: likely_rain(netcdf, names), question)
        notes = picked.notes
        amounts, found = read_amounts(netcdf, picked, notes), _found(netcdf, picked)
    periods, calendar = amounts.periods, amounts.calendar
    step = cast(Step, periods.step.removeprefix("sub-"))
    if step != "annual":
        totals.check_not_running(periods.start, calendar.month(periods.start), amounts.values, False, notes)
    unit = settle_unit(amounts, told, notes)
    rain = amounts.millimetres(unit)
    if not np.allclose(rain, amounts.values * unit.millimetres, equal_nan=True):
        notes.append(f"The values are rates in {unit}, so each was multiplied by the time it lasts.")
    rain = _possible(rain, step, unit, notes)
    if calendar.name in YEAR_DAYS:
        notes.append(f"The file's years have {YEAR_DAYS[calendar.name]} days, and were totalled as they are.")
    if periods.step == "sub-daily":
        rain, periods = _whole_days(rain, periods, notes)
    if step == "annual":
        months = calendar.month(periods.start)
        year_start = year_start or int(months[0] % 12) + 1
        start, end = first_day(months), first_day(months + 12)
        readings = totals.Readings(start, end - start, rain, set())
        years = totals.annual_years(readings, months[0] % 12 + 1 == year_start)
    else:
        year_start = year_start or 1
        years = totals.summed_years(_by_month(rain, periods, calendar), step, year_start, allow_missing)
    return record_of(
        years,
        step,
        notes,
        name=picked.place or netcdf.name,
        series=picked.name,
        unit=str(unit),
        year_start=year_start,
        other_series=picked.others,
        found=found,
    )


def _possible(rain: Floats, step: Step, unit: Unit, notes: list[str]) -> Floats:
    below = rain < -_ROUNDING_MM
    if len(np.unique(rain[below])) > max(5, 0.1 * len(rain)):
        raise InputError("Many values are below zero, so they are not amounts of rain. Are they anomalies?")
    if below.any():
        notes.append(f"Values below zero count as missing: {np.count_nonzero(below):,}.")
    rain = np.where(below, np.nan, np.maximum(rain, 0))
    totals.remove_impossible(rain, step, unit, notes)
    return rain


def _whole_days(rain: Floats, periods: Periods, notes: list[str]) -> tuple[Floats, Periods]:
    due = DAY // int(periods.end[0] - periods.start[0])
    days = pd.Series(rain).groupby(periods.start // DAY).sum(min_count=due)
    notes.append(f"{due} values a day were added up. A day that lacks any counts as missing.")
    start = days.index.to_numpy() * DAY
    return days.to_numpy(), Periods("daily", start, start + DAY)


def _by_month(rain: Floats, periods: Periods, calendar: Calendar) -> totals.Readings:
    """Each month's rain, as a reading that lacks as many real days as the file's own month lacks."""
    months, places = np.unique(calendar.month(periods.start), return_inverse=True)
    covered = np.bincount(places, (periods.end - periods.start) * np.isfinite(rain)).astype(np.int64)
    lacking = (calendar.start(months + 1) - calendar.start(months) - covered) // DAY
    lengths = np.maximum(first_day(months + 1) - first_day(months) - lacking, 1)
    sums = np.where(covered > 0, np.bincount(places, np.nan_to_num(rain)), np.nan)
    return totals.Readings(first_day(months), lengths, sums, set())


def _found(netcdf: NetCDF, picked: Picked) -> Reading:
    def described(name: str, *attributes: str) -> str:
        details = "; ".join(filter(None, (netcdf.text(name, attribute)[:80] for attribute in attributes)))
        return f"{name} ({details})" if details else name

    choices = [series_choice(picked.name, picked.others)]
    choices.append(Choice("Variable", described(picked.variable, "long_name", "units")))
    if picked.place:
        choices.append(Choice("Place", picked.place))
    choices.append(Choice("Time", described(picked.time, "units", "calendar")))
    return Reading(tuple(choices))


def read_series(
    file: File, series: str | None, position: Position | None, direction: str | None
) -> tuple[SeriesRecord, str | None]:
    """The record with its smallest time first, and the direction in which that time runs."""
    with opened(file) as netcdf:
        picked = pick(netcdf, series, position, lambda names: _likely_series(netcdf, names), "")
        axis, is_dated = _axis(netcdf, picked)
        if not is_dated:
            direction = direction or axis.direction([])
        found = _found(netcdf, picked)
    listed = pd.Series(picked.values, axis.times, name=picked.name).rename_axis(axis.label)
    record = SeriesRecord(
        averaged(listed, 0, picked.notes),
        picked.name,
        axis.label,
        calendar=is_dated or (axis.is_calendar and direction == "forward"),
        notes=tuple(picked.notes),
        other_series=picked.others,
        found=found,
    )
    return record, direction


def _likely_series(netcdf: NetCDF, names: list[str]) -> list[str]:
    """All but flags, what only qualifies another variable, and the maps beside a result's own series."""
    aside = {word for name in names for word in netcdf.text(name, "ancillary_variables").split()}
    aside |= {name for name in names if netcdf.text(name, "flag_meanings")}
    aside |= {f"{name}_field" for name in names}
    return [name for name in names if name not in aside] or names


def _axis(netcdf: NetCDF, picked: Picked) -> tuple[Axis, bool]:
    """Each value's time, and whether the file gives them as dates."""
    times = read_times(netcdf, picked.time)
    if times is None:
        label = netcdf.text(picked.time, "long_name") or picked.time
        unit = netcdf.text(picked.time, "units_in_words") or netcdf.text(picked.time, "units")
        return Axis(label if unit in ("", "1") else f"{label} ({unit})", netcdf.numbers(picked.time)), False
    periods, years = find_periods(times), np.full(len(times.known), np.nan)
    if periods and periods.step in ("monthly", "annual"):
        years[times.known] = 1970 + times.calendar.month(periods.start) / 12
    else:
        years[times.known] = times.calendar.years(times.minutes)
    return Axis("Year", years), True
