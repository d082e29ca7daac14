"""Reading a series of any kind: greenness, cover, dust."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, quoted
from drylands.core.wording import counted, figure
from drylands.records.files.sheets import read_sheets
from drylands.records.files.source import File, load
from drylands.records.netcdf.detect import check_position, is_netcdf
from drylands.records.rain.codes import declared_codes
from drylands.records.rain.picking import check_answers, previewing
from drylands.records.tables.candidates import Candidate, choose, find_candidates, holds_numbers
from drylands.records.tables.cells import plain_number, sample
from drylands.records.tables.layouts import Layout, find_layout
from drylands.records.tables.numbers import read_numbers
from drylands.records.tables.tables import Table, find_tables
from drylands.records.tables.words import is_bookkeeping, names_flag, role, tokens
from drylands.records.time.dates import FIRST_YEAR, Stamps
from drylands.records.time.undated import date_by_title

_CODES = (99.9, 99.99, 99, 888.8, 999, 999.9, 999.99, 3000, 9999, 9999.9, 9999.99, 32767, 32768, 99999)


@dataclass(frozen=True, eq=False)
class SeriesRecord(Drawable):
    """Measurements through time, and how they were read."""

    values: pd.Series
    """Oldest first, without missing ones. The index is years with fractions, ages, or the file's own time."""
    name: str
    time_label: str
    ages: bool = False
    """Whether the index counts backwards from the present."""
    calendar: bool = False
    """Whether the index is calendar years, so that a fraction is a time of year."""
    notes: tuple[str, ...] = ()
    other_series: tuple[str, ...] = field(default=(), repr=False)

    @property
    def sentence(self) -> str:
        """How many values, and their range."""
        least, most = figure(self.values.min()), figure(self.values.max())
        return f"{self.name}: {counted(len(self.values), 'value')}, between {least} and {most}."


@dataclass
class _Axis:
    """Time as a plain number for each row."""

    label: str
    times: Floats
    ages: bool = False


def read_series(
    path: File,
    series: str | None = None,
    *,
    day_first: bool | None = None,
    decimal: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
) -> SeriesRecord:
    """Read one series from any file that `read_rainfall` could open, for `early_warnings`.

    Time is taken from dates, from years, from a column of ages or times, or else from the order of the
    rows. Values at the same time are averaged. The arguments and errors are those of `read_rainfall`.
    """
    check_answers(day_first, decimal)
    position = check_position(latitude, longitude)
    if is_netcdf(path):
        from drylands.records.netcdf import reading  # Only now, since xarray is slow to load.

        return reading.read_series(path, series, position)
    contents = find_tables(read_sheets(load(path)))
    if position:
        raise InputError("latitude and longitude pick a place in a NetCDF file, and this is not one.")
    if not contents.tables:
        raise InputError("No table of numbers was found in the file.")
    longest = max(each.cells.size for each in contents.tables)
    found = []
    for table in contents.tables:
        if table.cells.size == longest or len(table.cells) > 3:
            with previewing(table):
                found.append(_layout(table, day_first, decimal))
    moments = [each.stamps.keys() if axis is None else pd.factorize(axis.times)[0] for each, axis in found]
    candidates = find_candidates([layout for layout, _ in found], moments)
    if not candidates:
        raise InputError("The table has no column of numbers besides its times.")
    likely = [each for each in candidates if _is_measurement(each)] or candidates
    chosen = choose(
        candidates, likely, series, "The file holds several series. Which one should be analysed?"
    )
    axis = next(axis for layout, axis in found if layout is chosen.layout)
    notes = chosen.notes()
    with previewing(chosen.table, chosen):
        numbers = read_numbers(chosen.cells(), decimal, chosen.table.sheet.delimiter, notes)
    if count := np.count_nonzero(numbers.unreadable):
        notes.append(
            f"Cells such as {quoted(chosen.cells()[numbers.unreadable][0])} count as missing: {count:,}."
        )
    _remove_codes(numbers.values, contents.text, notes)
    times = _years(chosen.stamps(), chosen.layout.first_month) if axis is None else axis.times[chosen.rows]
    label, ages = ("Year", False) if axis is None else (axis.label, axis.ages)
    listed = pd.Series(numbers.values, times)[np.isfinite(times)].dropna()
    if listed.empty:
        raise InputError(f"Every value of {quoted(chosen.name)} is missing.")
    values = listed.groupby(level=0).mean().sort_index(ascending=not ages)
    if len(values) < len(listed):
        notes.append(f"Values that share a time were averaged: {len(listed):,} became {len(values):,}.")
    if ages:
        notes.append(f"{quoted(label)} counts backwards, so the largest comes first.")
    others = tuple(each.name for each in likely if each is not chosen)
    values = values.rename(chosen.name).rename_axis(label)
    return SeriesRecord(values, chosen.name, label, ages, axis is None, tuple(notes), others)


def _is_measurement(candidate: Candidate) -> bool:
    if candidate.layout.spreads:
        return candidate.spread is not None
    name = candidate.column
    return not (is_bookkeeping(name) or names_flag(name) or (role(name) and len(tokens(name)) <= 3))


def _layout(table: Table, day_first: bool | None, decimal: str | None) -> tuple[Layout, _Axis | None]:
    roles = [role(name) for name in table.names]
    numeric = [column for column in range(min(len(roles), 40)) if holds_numbers(table.cells[:, column])]
    ages = [column for column in numeric if roles[column] == "age" or "ago" in tokens(table.names[column])]
    # "Year" over 1, 2, 3 counts the years of a study.
    counted = "month" not in roles and any(
        roles[column] == "year" and max(map(plain_number, sample(table.cells[:, column]))) < FIRST_YEAR
        for column in numeric
    )
    if not (ages or counted) and (layout := date_by_title(table) or find_layout(table, day_first)):
        return layout, None
    size, notes = len(table.cells), list[str]()
    timed = [
        column for column in numeric if roles[column] or tokens(table.names[column])[:1] in (["t"], ["step"])
    ]
    for column in [*ages, *timed, *numeric[:1]] if len(numeric) > 1 else []:
        times = read_numbers(table.cells[:, column], decimal, table.sheet.delimiter, notes).values
        steps = np.diff(times[np.isfinite(times)])
        if len(steps) and (column in ages + timed or (steps > 0).all() or (steps < 0).all()):
            if column not in ages + timed:
                notes.append(
                    f"{quoted(table.name(column))} was taken as the time, with the smallest value first."
                )
            layout = Layout(
                table, Stamps.blank(size), np.flatnonzero(np.isfinite(times)), {column}, [], notes
            )
            return layout, _Axis(table.name(column), times, column in ages)
    notes.append("No dates were found, so the rows were taken in order, as evenly spaced.")
    return Layout(table, Stamps.blank(size), np.arange(size), set(), [], notes), _Axis(
        "Row", np.arange(1.0, size + 1)
    )


def _years(stamps: Stamps, first_month: int) -> Floats:
    """Years with fractions. Monthly values are a twelfth apart, whatever their day."""
    stamps.year = stamps.year + ((stamps.month > 0) & (stamps.month < first_month))
    if len(np.unique(stamps.months())) == len(np.unique(stamps.keys())) and np.ptp(stamps.day) <= 3:
        return np.where(stamps.exists(), 1970 + stamps.months() / 12, np.nan)
    january = Stamps(stamps.year, stamps.month * 0, stamps.day * 0, stamps.minute)
    start = january.days()
    january.year = stamps.year + 1
    fraction = (stamps.days() + stamps.minute / 1440 - start) / (january.days() - start)
    return np.where(stamps.exists(), stamps.year + fraction, np.nan)


def _remove_codes(values: Floats, text: list[str], notes: list[str]) -> None:
    """Blank the declared codes, and the usual ones that lie far outside the other values."""
    values[np.abs(values) >= 1e20] = np.nan
    usual = np.isin(np.abs(values), _CODES)
    others = values[~usual & np.isfinite(values)]
    coded = np.isin(values, list(declared_codes(text)))
    if len(others):
        reach = 0.5 * np.ptp(others)
        below = values < min(others.min() - reach, 0) if others.min() < 0 else values < 0
        coded |= usual & (below | (values > others.max() + reach))
    if coded.any():
        shown = ", ".join(f"{code:g}" for code in np.unique(values[coded])[:6])
        notes.append(f"Read as codes for a missing value: {shown}.")
    values[coded] = np.nan
