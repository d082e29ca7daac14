"""Days without a reading of their own: dry ones, those in a later total, and those that a calendar lacks."""

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError
from drylands.records.questions import AmbiguousFileError
from drylands.records.rain.totals import Readings
from drylands.records.tables.cells import Ints
from drylands.records.time.calendars import STEPS_NEEDED
from drylands.records.time.stamps import first_day

BLANK_DAYS = {"dry": "No rain fell", "missing": "Nobody measured"}


def _over(readings: Readings, days: Ints) -> Readings:
    """The readings on just these days."""
    values = pd.Series(readings.values, readings.start).reindex(days).to_numpy(copy=True)
    return Readings(days, np.ones(len(days), np.int64), values, readings.conflicts)


def blanks_are_dry(readings: Readings, answer: str | None) -> bool:
    known = readings.values[np.isfinite(readings.values)]
    gaps = np.diff(readings.start)
    if len(gaps) > 10 and np.median(gaps) > 1 and np.mean(gaps == np.median(gaps)) > 0.8 and answer is None:
        raise InputError(
            f"The values are {np.median(gaps):g} days apart. {STEPS_NEEDED}, starting afresh each year."
        )
    span = np.ptp(readings.start) + 1
    if answer is None and known.min() > 0 and span > 300 and len(known) < 0.7 * span:
        question = "The file has no dry days, and many days without an entry. What do those mean?"
        raise AmbiguousFileError(question, "blank_days", BLANK_DAYS)
    return answer == "dry"


def fill_dry_days(readings: Readings, skipped: Ints) -> Readings:
    """Count unlisted days as dry, in each year that has an entry, from the first month to the last.

    `skipped` are the days that the file itself calls missing.
    """
    months = readings.months()[np.isfinite(readings.values)]
    filled = _over(readings, np.arange(*first_day(np.array([months.min(), months.max() + 1]))))
    dry = np.isin(filled.months() // 12, months // 12) & ~np.isin(
        filled.start, [*skipped, *readings.conflicts]
    )
    filled.values[np.isnan(filled.values) & dry] = 0
    return filled


def credit_totals(
    readings: Readings, gathered: tuple[Ints, Ints, Floats], year_start: int, notes: list[str]
) -> Readings:
    """Put each total of several days on its last day, and count its other days as dry.

    `gathered` holds the totals' last days, lengths and amounts. Rain that gathered across the start of a
    year belongs to neither, so those days count as missing.
    """
    ends, spans, amounts = gathered
    first = min(readings.start.min(), (ends - spans + 1).min())
    readings = _over(readings, np.arange(first, max(readings.start.max(), ends.max()) + 1))
    years = (readings.months() - year_start + 1) // 12
    explained = divided = 0
    for end, span, amount in zip(ends - first, spans, amounts, strict=True):
        days = readings.values[end - span + 1 : end + 1]
        if amount > 0 and years[end - span + 1] != years[end]:
            days[:] = np.nan
            divided += 1
        else:
            explained += int(np.isnan(days[:-1]).sum())
            days[:] = np.nan_to_num(days)
            days[-1] = max(days[-1], amount - days[:-1].sum())
    if explained:
        notes.append(f"Empty days whose rain is in a later reading are not gaps: {explained:,}.")
    if divided:
        notes.append(
            f"Totals of several days that run into a new year count as missing in both: {divided:,}."
        )
    return readings


def add_leap_days(readings: Readings) -> Readings:
    """Give each leap year of 365 days the one that it lacks, 29 February or else 31 December, as dry."""
    januaries = np.unique(readings.months() // 12 * 12)
    leap_years = first_day(januaries[first_day(januaries + 12) - first_day(januaries) == 366])
    keeps_leap_day = np.isin(leap_years + 59, readings.start[np.isfinite(readings.values)]).any()
    added = leap_years + (365 if keeps_leap_day else 59)
    readings = _over(readings, np.union1d(readings.start, added))
    readings.values[np.isin(readings.start, added) & np.isnan(readings.values)] = 0
    return readings


def from_360_days(readings: Readings) -> Readings:
    """Months of 30 days as real ones: a 31st is dry, and February's last day takes what follows."""
    months = np.arange(readings.start.min() // 30, readings.start.max() // 30 + 1)
    month, day = np.repeat(months, 31), np.tile(np.arange(31), len(months))
    values = np.where(day < 30, _over(readings, month * 30 + np.minimum(day, 29)).values, 0)
    real = np.minimum(first_day(month) + day, first_day(month + 1) - 1)
    days = np.arange(real[0], real[-1] + 1)
    return Readings(
        days, np.ones(len(days), np.int64), np.bincount(real - real[0], values).astype(float), set()
    )
