"""From readings to totals for months and years, keeping count of what is missing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError
from drylands.records.rain.units import Step, Unit
from drylands.records.tables.cells import Ints
from drylands.records.tables.words import MONTH_NAMES
from drylands.records.time.dates import Stamps, first_day

RECORD_RAIN = {"daily": 1900.0, "ten-day": 6000.0, "monthly": 9400.0, "annual": 26_500.0}
"""A little above the most ever measured, in mm."""


@dataclass
class Readings:
    """One value for each period, which starts on day `start` (from 1970) and lasts `length` days."""

    start: Ints
    length: Ints
    values: Floats
    conflicts: set[int]
    """The first days of the periods for which the file gives different values."""

    def months(self) -> Ints:
        return self.start.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


@dataclass
class Years:
    totals: dict[int, float]
    left_out: dict[int, str]
    filled: dict[int, float]
    monthly: pd.Series | None


def find_step(stamps: Stamps) -> Step:
    if not stamps.month.any():
        return "annual"
    if not stamps.day.any():
        return "monthly"
    days, months = np.unique(stamps.days()), np.unique(stamps.months())
    last_days = stamps.days() + 1 == first_day(stamps.months() + 1)
    same_day = np.ptp(stamps.day) <= 2 or np.mean(last_days | (stamps.day == np.median(stamps.day))) > 0.9
    if len(days) > 1 and same_day and len(days) <= 1.05 * len(months):
        return "annual" if np.diff(days).min() > 330 else "monthly"
    dekads = np.isin(stamps.day, (1, 11, 21)).all() or (np.isin(stamps.day, (10, 20)) | last_days).all()
    return "ten-day" if dekads and len(days) > 3 else "daily"


def gather(stamps: Stamps, values: Floats, step: Step, notes: list[str]) -> tuple[Readings, Floats]:
    """One value a period, and the number of readings that were added up for each."""
    months = stamps.months()
    if step == "annual":
        start, end = first_day(months // 12 * 12), first_day(months // 12 * 12 + 12)
    elif step == "monthly":
        start, end = first_day(months), first_day(months + 1)
    elif step == "ten-day":
        third = np.minimum((stamps.day - 1) // 10, 2)
        start = first_day(months) + 10 * third
        end = np.where(third == 2, first_day(months + 1), start + 10)
    else:
        start, end = stamps.days(), stamps.days() + 1
    frame = pd.DataFrame({"start": start, "minute": stamps.minute * (step == "daily"), "value": values})
    moments = frame.groupby(["start", "minute"])["value"].agg(["min", "max", "count"])
    differ = (moments["max"] > moments["min"]).to_numpy()
    if np.count_nonzero(differ) > max(2, 0.2 * np.count_nonzero(moments["max"] > 0)):
        example = np.datetime64(int(moments.index[differ][0][0]), "D")
        shown = str(example)[: {"annual": 4, "monthly": 7}.get(step, 10)]
        raise InputError(
            f"The file gives different values for the same date ({shown} is the first), "
            "and no column tells them apart. Keep one station, or add a column that names each."
        )
    if repeats := int(np.count_nonzero((moments["count"] > 1) & ~differ)):
        notes.append(f"Dates listed more than once with the same value were counted once: {repeats:,}.")
    periods = moments["max"].mask(differ).groupby("start").agg(["sum", "count"])
    firsts, counts = periods.index.to_numpy(), periods["count"].to_numpy()
    conflicts = set(moments.index.get_level_values("start")[differ])
    whole = (counts >= _readings_due(firsts, counts, notes)) & ~np.isin(firsts, list(conflicts))
    lengths = (end - start)[np.unique(start, return_index=True)[1]]
    return Readings(firsts, lengths, np.where(whole, periods["sum"], np.nan), conflicts), counts


def _readings_due(days: Ints, counts: Ints, notes: list[str]) -> Ints:
    """How many readings make a whole day: the usual number in that year."""
    due = np.ones(len(days), np.int64)
    if counts.max() <= 1:
        return due
    dates = days.astype("datetime64[D]")
    years = dates.astype("datetime64[Y]")
    for year in np.unique(years[counts > 0]):
        usual = np.bincount(counts[(years == year) & (counts > 0)])
        # The fullest day that is common sets the standard, so that a bad year cannot lower it.
        due[years == year] = np.flatnonzero(usual >= 0.2 * usual.max())[-1]
    if due.max() > 1:
        notes.append(
            f"Up to {due.max()} readings a day were added up. A day that lacks any counts as missing."
        )
    # The Sunday on which clocks go forward is an hour short.
    spring = np.isin(dates.astype("datetime64[M]").astype(int) % 12 + 1, (3, 4, 9, 10)) & (days % 7 == 3)
    return np.where(spring, due - due // 24, due)


def to_millimetres(readings: Readings, counts: Floats, unit: Unit, step: Step, notes: list[str]) -> None:
    readings.values = readings.values * unit.millimetres
    if unit.periods_a_day:
        readings.values *= unit.periods_a_day * readings.length / np.maximum(counts, 1)
        if step != "daily" or unit.per != "day":
            notes.append(f"The values are rates in {unit}, so each was multiplied by the time it lasts.")
    elif unit.per == "month" and step == "annual":
        readings.values *= 12
        notes.append(f"The values are yearly means in {unit}, so each was multiplied by 12.")
    beyond = readings.values > RECORD_RAIN[step]
    if np.count_nonzero(beyond) > max(1, 0.2 * np.count_nonzero(readings.values > 0)):
        raise InputError(
            f"Read as {step} rain in {unit}, many values exceed the world record. Check the column and unit."
        )
    if beyond.any():
        notes.append(f"Values above the world record count as missing: {np.count_nonzero(beyond):,}.")
    readings.values[beyond] = np.nan


def look_cumulative(readings: Readings) -> bool:
    """Whether the values fall no more than once a year, yet often rise."""
    changes = np.diff(readings.values[np.isfinite(readings.values)])
    falls, years = np.count_nonzero(changes < 0), np.ptp(readings.start) / 365
    return bool(falls <= years + 1 and np.count_nonzero(changes > 0) > 5 * (falls or 1))


def fill_dry_days(readings: Readings, skipped: Ints) -> Readings:
    """Count unlisted days as dry, in each year that has an entry, from the first month to the last.

    `skipped` are the days that the file itself calls missing.
    """
    months = readings.months()[np.isfinite(readings.values)]
    days = np.arange(*first_day(np.array([months.min(), months.max() + 1])))
    filled = Readings(days, np.ones(len(days), np.int64), np.zeros(len(days)), readings.conflicts)
    known = pd.Series(readings.values, readings.start).reindex(days).to_numpy()
    dry = np.isin(filled.months() // 12, months // 12) & ~np.isin(days, [*skipped, *readings.conflicts])
    filled.values = np.where(np.isnan(known) & dry, 0, known)
    return filled


def annual_years(readings: Readings) -> Years:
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
    first, last = ((each - year_start + 1) // 12 for each in (months.min(), months.max()))
    grid = np.arange(first * 12, last * 12 + 12) + year_start - 1
    slots = months[known] - grid[0]
    rain = np.bincount(slots, readings.values[known], len(grid)).reshape(-1, 12)
    covered = np.bincount(slots, readings.length[known], len(grid)).reshape(-1, 12)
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
    return f"{count} {noun}{'s' * (count != 1)} missing{cause}{where}"
