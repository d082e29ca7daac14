"""Reading a rainfall record as yearly totals."""

import dataclasses
import datetime
import re

import numpy as np
import pandas as pd

from drylands.core.errors import InputError, check_count, check_number, quoted
from drylands.records.files.sheets import read_sheets
from drylands.records.files.source import File, load
from drylands.records.netcdf.detect import check_position, is_netcdf
from drylands.records.questions import AmbiguousFileError, listed
from drylands.records.rain import totals
from drylands.records.rain.codes import Amounts, read_amounts, remove_codes
from drylands.records.rain.picking import check_answers, pick_rain, previewing
from drylands.records.rain.record import RainfallRecord
from drylands.records.rain.units import Step, Unit, assume_unit, parse_unit, unit_of_heading, units_in_text
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.tables import Contents, find_tables
from drylands.records.tables.words import MONTH_NAMES, fold, rain_rank
from drylands.records.time.dates import Stamps

_SAYS_ANNUAL = re.compile(r"annual|yearly|anual|annuel|12.month|jan\w*\W+(?:to )?dec")


def read_rainfall(
    path: File,
    series: str | None = None,
    unit: str | None = None,
    *,
    year_start: int | None = None,
    allow_missing: float = 0.0,
    day_first: bool | None = None,
    decimal: str | None = None,
    blank_days: str | None = None,
    use_remarks: bool = False,
    latitude: float | None = None,
    longitude: float | None = None,
) -> RainfallRecord:
    """Read daily, monthly or yearly rain from a text file or a workbook, as its provider wrote it.

    `path` may also be bytes, an open file, or pasted rows. `series` names the station or the column; a
    distinctive word is enough. `unit` is mm, inch, cm, m, 0.1 mm, 0.01 inch or a rate such as mm/day.

    `year_start` is the month, from 1 to 12, that starts the rain year: by default January, or the table's own
    first month. `allow_missing` is the share of a year's days, up to 0.5, that may be missing; they are
    then given their month's usual rain. `day_first` and `decimal` ("." or ",") settle 01/02/2024 and
    1,234. `blank_days` is "missing" or "dry", for a diary that lists only wet days. `use_remarks` counts an
    empty day as dry where a remark calls it a trace or says that its rain was measured later.
    `latitude` and `longitude`, in degrees north and east, pick the cell or station of a NetCDF file.

    Raises AmbiguousFileError, which names the argument that settles it, if the file can be read in more
    than one way, and InputError if it cannot be read or has no complete year.
    """
    told = None if unit is None else parse_unit(unit)
    year_start = None if year_start is None else check_count("year_start", year_start, 1, 12)
    allow_missing = check_number("allow_missing", allow_missing, 0, 0.5)
    check_answers(day_first, decimal)
    if blank_days not in (None, "missing", "dry"):
        raise InputError(f"blank_days must be 'missing' or 'dry', not {quoted(blank_days)}.")
    position = check_position(latitude, longitude)
    if is_netcdf(path):
        from drylands.records.netcdf import reading  # Only now, since xarray is slow to load.

        return reading.read_rainfall(path, series, position, told, year_start or 1, allow_missing)
    source = load(path)
    if position:
        raise InputError("latitude and longitude pick a place in a NetCDF file, and this is not one.")
    contents = find_tables(read_sheets(source))
    candidate, others, notes = pick_rain(contents, series, day_first)
    with previewing(candidate.table, candidate):
        text = [*candidate.title, *contents.text]
        stamps, amounts = candidate.stamps(), read_amounts(candidate, text, decimal, notes)
        year_start = _place_rain_years(stamps, candidate, year_start, notes)
        real = stamps.exists()
        parts = {name: getattr(amounts, name)[real] for name in ("values", "blank", "remarked", "spans")}
        stamps, amounts = stamps[real], dataclasses.replace(amounts, **parts)
        if not (amounts.values >= 0).any():
            raise InputError(f"{quoted(candidate.name)} holds no amounts of rain.")
        step = _step(stamps, told, [source.name, candidate.column, *text], notes)
        remove_codes(amounts.values, step, text, notes)
        _count_explained_days(stamps, amounts, step, year_start, use_remarks, notes)
        readings, counts = totals.gather(stamps, amounts.values, step, notes)
        if not np.isfinite(readings.values).any():
            raise InputError(f"Every value of {quoted(candidate.name)} is missing.")
        if step == "daily" and _blanks_are_dry(readings, blank_days):
            readings = totals.fill_dry_days(
                readings, stamps.days()[np.isnan(amounts.values) & ~amounts.blank]
            )
            counts = np.ones(len(readings.start))
            notes.append("Days without an entry count as dry.")
        chosen = _unit(candidate, contents, amounts, readings, step, told, notes)
    totals.to_millimetres(readings, counts, chosen, step, notes)
    if step != "annual" and totals.look_cumulative(readings):
        notes.append("The values only rise through each year. Check that they are not running totals.")
    if step != "annual":
        years = totals.summed_years(readings, step, year_start, allow_missing)
    elif year_start == 1 or stamps.split_years:
        years = totals.annual_years(readings)
    else:
        raise InputError(
            "The file holds yearly totals, so its year cannot be made to start in another month."
        )
    annual = _annual(years, step, notes)
    return RainfallRecord(
        annual,
        candidate.place or (candidate.name if others else source.name),
        candidate.name,
        str(chosen),
        step,
        year_start,
        years.monthly,
        years.left_out,
        years.filled,
        tuple(dict.fromkeys(notes)),
        others,
        int(np.count_nonzero(amounts.remarked)),
    )


def _place_rain_years(stamps: Stamps, candidate: Candidate, asked: int | None, notes: list[str]) -> int:
    """Move months that a file lists under a rain year to their calendar year. Returns the year's start."""
    first = candidate.layout.first_month
    if stamps.split_years:
        notes.append("A year written like 1990/91 is named for the year in which it starts.")
        if stamps.month.any() and first == 1:
            if asked is None:
                months = dict(enumerate(MONTH_NAMES, 1))
                raise AmbiguousFileError("In which month do the file's years start?", "year_start", months)
            first = asked
    elif first > 1:
        notes.append(
            f"Each row was read as a year that starts in {MONTH_NAMES[first - 1]} of the year it names."
        )
    stamps.year = stamps.year + ((stamps.month > 0) & (stamps.month < first))
    return asked or first


def _step(stamps: Stamps, told: Unit | None, text: list[str], notes: list[str]) -> Step:
    step = totals.find_step(stamps)
    if step == "monthly" and np.ptp(stamps.month) == 0 and np.ptp(stamps.year) > 0:
        # One month in each year: either that month's rain, or a whole year's under one month's name.
        if not ((told and told.per == "year") or any(_SAYS_ANNUAL.search(fold(line)) for line in text)):
            raise AmbiguousFileError(
                f"The file lists only {MONTH_NAMES[stamps.month[0] - 1]} of each year, which will do only if "
                "each value is a whole year's rain. If so, in which unit?",
                "unit",
                {"mm/year": "Millimetres in the whole year", "inch/year": "Inches in the whole year"},
            )
        step = "annual"
    if step == "annual" and stamps.month.any():
        notes.append("The file has one date a year, so each value was read as that year's total.")
    return step


def _count_explained_days(
    stamps: Stamps, amounts: Amounts, step: Step, year_start: int, use_remarks: bool, notes: list[str]
) -> None:
    """Set to 0 the empty days whose rain is known to be a trace, or to be in a later reading."""
    if count := np.count_nonzero(amounts.remarked):
        outcome = "count as dry" if use_remarks else "count as missing unless remarks are used"
        notes.append(f"Empty days marked as a trace, or as measured later, {outcome}: {count:,}.")
        if use_remarks:
            amounts.values[amounts.remarked] = 0
    gathered = np.flatnonzero((amounts.spans > 1) & np.isfinite(amounts.values))
    if step != "daily" or not len(gathered):
        return
    days, years = stamps.days(), (stamps.months() - year_start + 1) // 12
    ends = gathered[np.argsort(days[gathered])]
    following = ends[np.minimum(np.searchsorted(days[ends], days), len(ends) - 1)]
    wait = days[following] - days
    covered = amounts.blank & (wait > 0) & (wait < amounts.spans[following]) & (years == years[following])
    amounts.values[covered] = 0
    if covered.any():
        notes.append(
            f"Empty days whose rain is in a later reading are not gaps: {np.count_nonzero(covered):,}."
        )


def _blanks_are_dry(readings: totals.Readings, answer: str | None) -> bool:
    known = readings.values[np.isfinite(readings.values)]
    gaps = np.diff(readings.start)
    if len(gaps) > 10 and np.median(gaps) > 1 and np.mean(gaps == np.median(gaps)) > 0.8 and answer is None:
        raise InputError(
            f"The values are {np.median(gaps):g} days apart. "
            "Daily, ten-day, monthly or yearly totals are needed."
        )
    span = np.ptp(readings.start) + 1
    if answer is None and known.min() > 0 and span > 300 and len(known) < 0.7 * span:
        raise AmbiguousFileError(
            "The file has no dry days, and many days without an entry. What do those mean?",
            "blank_days",
            {"dry": "No rain fell", "missing": "Nobody measured"},
        )
    return answer == "dry"


def _stated_units(candidate: Candidate, contents: Contents, amounts: Amounts) -> set[Unit]:
    """The units that the file states, from the place nearest the values that states any."""
    table, names = candidate.table, (candidate.column, candidate.variable)
    unit_columns = [
        each for each, name in enumerate(table.names) if fold(name) in ("unit", "units", "unidad", "unite")
    ]
    for texts in (
        amounts.unit_marks,
        [table.names[candidate.columns[0]], candidate.variable],
        [table.cells[candidate.rows[0], column] for column in unit_columns],
        # A wide table may name its unit once, over the total.
        [name for name in table.names if candidate.spread and name != "mm" and rain_rank(name) < 2],
    ):
        if found := {unit for unit in map(unit_of_heading, texts) if unit}:
            return found
    return units_in_text(candidate.title, names) or units_in_text(contents.text, names)


def _unit(
    candidate: Candidate,
    contents: Contents,
    amounts: Amounts,
    readings: totals.Readings,
    step: Step,
    told: Unit | None,
    notes: list[str],
) -> Unit:
    if fixed := candidate.table.sheet.fixed_unit:
        if told and told.depth != fixed:
            raise InputError(f"This format always holds rain in {fixed}, so the unit cannot be {told}.")
        return Unit(fixed)
    if len({unit_of_heading(mark) for mark in amounts.unit_marks}) > 1:
        raise InputError(
            f"The values mix units ({', '.join(sorted(amounts.unit_marks))}). Convert them to one."
        )
    stated = _stated_units(candidate, contents, amounts)
    if len({(each.depth, each.periods_a_day * (step != "daily")) for each in stated}) == 1:
        unit = min(stated, key=str)
        if told is None or (told.depth == unit.depth and not told.per):
            return unit
        if told != unit:
            notes.append(f"The file says {unit}, but it was read in {told} as asked.")
    if told is not None:
        return told
    unit = assume_unit(
        readings.values, step, candidate.variable or candidate.column, in_doubt=len(stated) > 1
    )
    notes.append("The file does not name its unit. It was read in millimetres: inches would be far too wet.")
    return unit


def _annual(years: totals.Years, step: Step, notes: list[str]) -> pd.Series:
    if not years.totals:
        reasons = "; ".join(f"{year}: {why}" for year, why in list(years.left_out.items())[:4])
        remedy = "" if step == "annual" else " Allowing a share of missing days may help."
        raise InputError(f"The record has no complete year ({reasons}).{remedy}")
    annual = pd.Series(years.totals, name="rainfall", dtype=float).rename_axis("year")
    if annual.median() > totals.RECORD_RAIN["annual"]:
        raise InputError("The years add up to more than the world record. Are the values running totals?")
    if years.filled:
        notes.append(
            f"Years whose gaps were filled with the usual rain for the month: {len(years.filled):,}."
        )
    if len(zeros := annual.index[annual == 0]) and annual.median() > 100:
        notes.append(
            f"No rain at all is recorded in {listed(zeros.tolist()[:10])}. Check that 0 is not a gap."
        )
    if annual.mean() > 5000 or annual.mean() < 20:
        notes.append(f"The mean is {annual.mean():,.0f} mm a year, which few places have. Check the unit.")
    if step == "annual" and annual.index[-1] == datetime.date.today().year:
        notes.append(f"{annual.index[-1]} is not over, so its total may be too low.")
    return annual
