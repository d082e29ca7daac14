"""From readings to totals for months and years, keeping count of what is missing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError
from drylands.core.wording import counted
from drylands.records.rain.units import Unit
from drylands.records.tables.cells import Ints
from drylands.records.tables.words import MONTH_NAMES
from drylands.records.time.calendars import Step, periods
from drylands.records.time.stamps import Stamps, first_day, month_of

RECORD_RAIN = {"daily": 1900.0, "five-day": 5000.0, "ten-day": 6000.0, "monthly": 9400.0, "annual": 26_500.0}
"""A little above the most ever measured, in mm."""
_ENOUGH_VALUES = 100_000


@dataclass
class Readings:
    """One value for each period, which starts on day `start` (from 1970) and lasts `length` days."""

    start: Ints
    length: Ints
    values: Floats
    conflicts: set[int]
    """The first days of the periods for which the file gives different values."""

    def months(self) -> Ints:
        return month_of(self.start)


@dataclass
class Years:
    totals: dict[int, float]
    left_out: dict[int, str]
    filled: dict[int, float]
    monthly: pd.Series | None


def gather(
    stamps: Stamps, values: Floats, step: Step, notes: list[str], thirties: bool = False
) -> tuple[Readings, Ints]:
    """One value a period, and the number of readings that were added up for each.

    With `thirties`, the days are counted as if every month had 30.
    """
    start, end = periods(stamps, step)
    lengths = (end - start).astype(np.int16)
    del end
    if thirties:
        start = stamps.months() * 30 + stamps.day - 1
    moments = start * 1500 + stamps.minute if step == "daily" else start
    order = np.argsort(moments, kind="stable")
    firsts = _firsts(moments[order])
    del moments
    values, order = values[order], order[firsts]
    highest, differ, repeats = values, np.zeros(len(firsts), bool), 0
    if len(firsts) < len(values):
        highest = np.fmax.reduceat(values, firsts)
        differ = highest > np.fmin.reduceat(values, firsts)
        repeats = int(np.count_nonzero((np.add.reduceat(np.isfinite(values), firsts) > 1) & ~differ))
    start, lengths = start[order], lengths[order]
    if np.count_nonzero(differ) > max(2, 0.2 * np.count_nonzero(highest > 0)):
        at = order[differ][0]
        shown = f"{stamps.year[at]}-{stamps.month[at]:02}-{stamps.day[at]:02}"
        shown = shown[: {"annual": 4, "monthly": 7}.get(step, 10)]
        raise InputError(
            f"The file gives different values for the same date ({shown} is the first), "
            "and no column tells them apart. Keep one station, or add a column that names each."
        )
    if repeats:
        notes.append(f"Dates listed more than once with the same value were counted once: {repeats:,}.")
    firsts, known = _firsts(start), np.isfinite(highest) & ~differ
    sums, counts = np.add.reduceat(np.where(known, highest, 0), firsts), np.add.reduceat(known, firsts)
    whole = (counts >= _readings_due(start[firsts], counts, notes)) & ~np.logical_or.reduceat(differ, firsts)
    sums[~whole] = np.nan
    return Readings(start[firsts], lengths[firsts].astype(np.int64), sums, set(start[differ])), counts


def _firsts(ordered: Ints) -> Ints:
    """Where each run of equal numbers starts."""
    return np.flatnonzero(np.diff(ordered, prepend=ordered[0] - 1))


def _readings_due(days: Ints, counts: Ints, notes: list[str]) -> Ints:
    """How many readings make a whole day: the usual number in that year."""
    due = np.ones(len(days), np.int64)
    if counts.max() <= 1:
        return due
    years = month_of(days) // 12
    for year in np.unique(years[counts > 0]):
        usual = np.bincount(counts[(years == year) & (counts > 0)])
        # The fullest day that is common sets the standard, so that a bad year cannot lower it.
        due[years == year] = np.flatnonzero(usual >= 0.2 * usual.max())[-1]
    if due.max() > 1:
        notes.append(
            f"Up to {due.max()} readings a day were added up. A day that lacks any counts as missing."
        )
    # The Sunday on which clocks go forward is an hour short.
    spring = np.isin(month_of(days) % 12 + 1, (3, 4, 9, 10)) & (days % 7 == 3)
    return np.where(spring, due - due // 24, due)


def to_millimetres(
    readings: Readings, counts: Ints | Floats, unit: Unit, step: Step, notes: list[str]
) -> None:
    readings.values = readings.values * unit.millimetres
    if unit.periods_a_day or unit.outlasts(step):
        per_day = unit.periods_a_day or 1 / _days_around(readings, unit.months)
        readings.values *= per_day * readings.length / np.maximum(counts, 1)
        if step != "daily" or unit.per != "day":
            notes.append(f"The values are rates in {unit}, so each was multiplied by the time it lasts.")
    elif unit.per == "month" and step == "annual":
        readings.values *= 12
        notes.append(f"The values are yearly means in {unit}, so each was multiplied by 12.")
    remove_impossible(readings.values, step, unit, notes)


def _days_around(readings: Readings, months: int) -> Ints:
    """The length of the calendar month, or year of 12 `months`, in which each reading lies."""
    first = readings.months() // months * months
    return first_day(first + months) - first_day(first)


def remove_impossible(millimetres: Floats, step: Step, unit: Unit, notes: list[str]) -> None:
    beyond = millimetres > RECORD_RAIN[step]
    if np.count_nonzero(beyond) > max(1, 0.2 * np.count_nonzero(millimetres > 0)):
        raise InputError(
            f"Read as {step} rain in {unit}, many values exceed the world record. Check the series and unit."
        )
    if beyond.any():
        notes.append(f"Values above the world record count as missing: {np.count_nonzero(beyond):,}.")
    millimetres[beyond] = np.nan


def check_not_running(minutes: Ints, months: Ints, values: Floats, is_told: bool, notes: list[str]) -> None:
    """Refuse running totals, which fall only when they start again. Rain itself falls as often as it rises.

    `minutes` and `months` date the values. If the step `is_told`, or the evidence is slight, a note will do.
    """
    order = np.flatnonzero(np.isfinite(values))
    order = order[np.argsort(minutes[order], kind="stable")][:_ENOUGH_VALUES]
    minutes, months, changes = minutes[order], months[order], np.diff(values[order])
    # A rise from 0 shows nothing: a day's whole rain may stand at its last hour.
    rises, falls = (changes > 0) & (values[order[:-1]] > 0) & (np.diff(minutes) > 0), changes < 0

    def usual_restart(times: Ints) -> int:
        return int(np.bincount(times[1:][falls], minlength=1).argmax())

    cycles = {
        "year": (months - usual_restart(months % 12)) // 12,
        "month": months,
        "day": (minutes - usual_restart(minutes % 1440)) // 1440,
    }
    for name, cycle in cycles.items():
        within = np.diff(cycle) == 0
        count = np.count_nonzero(rises & within)
        if count > 5 and np.count_nonzero(falls & within) <= 0.02 * count:
            finding = f"The values only rise through each {name}"
            if count >= 20 and not is_told:
                raise InputError(
                    f"{finding}, so they are running totals, which cannot be added up. Use a series that "
                    "holds only the rain since the value before."
                )
            notes.append(f"{finding}. Check that they are not running totals.")
            return


def annual_years(readings: Readings, start_as_asked: bool) -> Years:
    if not start_as_asked:
        raise InputError(
            "The file holds yearly totals, so its year cannot be made to start in another month."
        )
    years = readings.months() // 12 + 1970
    totals = {
        int(year): float(value) for year, value in zip(years, readings.values, strict=True) if value >= 0
    }
    reasons = dict.fromkeys(range(years.min(), years.max() + 1), "no value")
    for year in years[np.isin(readings.start, list(readings.conflicts))]:
        reasons[year] = "listed twice with different values"
    return Years(totals, {year: why for year, why in reasons.items() if year not in totals}, {}, None)


def summed_years(readings: Readings, step: Step, year_start: int, allow_missing: float) -> Years:
    """Totals for the years that are whole, or whose gaps are small enough to fill with usual rain."""
    months, known = readings.months(), np.isfinite(readings.values)
    first, last = ((month - year_start + 1) // 12 for month in (months.min(), months.max()))
    grid = np.arange(first * 12, last * 12 + 12) + year_start - 1
    # A pentad may run into the next month, which then gets its share.
    lengths = readings.length[known]
    over = np.maximum(readings.start[known] + lengths - first_day(months[known] + 1), 0)
    slots = np.concatenate([months[known], months[known] + 1]) - grid[0]
    spans = np.concatenate([lengths - over, over])
    amounts = np.tile(readings.values[known], 2) * (spans / np.tile(lengths, 2))
    rain = np.bincount(slots, amounts, len(grid) + 1)[:-1].reshape(-1, 12)
    covered = np.bincount(slots, spans, len(grid) + 1)[:-1].reshape(-1, 12)
    days = (first_day(grid + 1) - first_day(grid)).reshape(-1, 12)
    missing = days - covered
    with np.errstate(invalid="ignore"):
        usual = rain.sum(axis=0) / covered.sum(axis=0)
    mended = rain + np.where(missing > 0, missing * usual, 0)
    disputed = set((months[np.isin(readings.start, list(readings.conflicts))] - grid[0]) // 12)
    years = Years({}, {}, {}, None)
    for row, year in enumerate(range(first + 1970, last + 1971)):
        share = missing[row].sum() / days[row].sum()
        if share <= allow_missing and np.isfinite(mended[row]).all():
            years.totals[year] = float(mended[row].sum())
            if share:
                years.filled[year] = float(share)
        else:
            mended[row, missing[row] > 0] = np.nan
            years.left_out[year] = _reason(missing[row], share, step, year_start, row in disputed)
    index = pd.PeriodIndex.from_ordinals(grid, freq="M").rename("month")
    years.monthly = pd.Series(mended.ravel(), index, name="rainfall").dropna()
    return years


def _reason(missing: Floats, share: float, step: Step, year_start: int, disputed: bool) -> str:
    if share == 1:
        return "no values"
    names = [MONTH_NAMES[(year_start - 1 + place) % 12] for place in np.flatnonzero(missing)]
    count, noun = (len(names), "month") if step == "monthly" else (int(missing.sum()), "day")
    where = f" ({', '.join(names)})" if len(names) <= 3 else ""
    cause = " or listed twice with different values" if disputed else ""
    return f"{counted(count, noun)} missing{cause}{where}"
