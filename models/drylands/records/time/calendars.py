"""The periods that readings stand for, and the calendars of climate models."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from drylands.records.questions import AmbiguousFileError
from drylands.records.tables.cells import Ints, Mask
from drylands.records.time.stamps import Stamps, first_day, month_of

Step = Literal["daily", "five-day", "ten-day", "monthly", "annual"]

STEPS_A_YEAR: dict[Step, float] = {"daily": 365.25, "five-day": 72, "ten-day": 36, "monthly": 12, "annual": 1}
STEPS_NEEDED = "Daily, five-day, ten-day, monthly or yearly totals are needed"
CALENDARS = {
    "standard": "The usual calendar",
    "365_day": "365 days in every year",
    "360_day": "Twelve months of 30 days",
}
_SAYS_365 = re.compile(r"(?i)daymet|no_?leap|365.day")


def find_step(stamps: Stamps) -> Step:
    if not stamps.month.any():
        return "annual"
    if not stamps.day.any():
        return "monthly"
    days = np.sort(pd.unique(stamps.days()))
    months = month_of(days)
    day = days - first_day(months) + 1
    day[days + 1 == first_day(months + 1)] = 31
    listed, span = len(np.unique(months)), np.ptp(months) + 1
    same_day = np.ptp(day) <= 3 or np.mean((day == 31) | (day == np.median(day))) > 0.9
    # No diary has just one wet day in month after month.
    if 1 < len(days) <= 1.05 * listed and (same_day or listed >= max(10, 0.8 * span)):
        return "annual" if np.diff(days).min() > 330 else "monthly"
    parts: dict[Step, int] = {"ten-day": 3, "five-day": 6}
    for step, count in parts.items():
        # The same few days of every month, one in each of its parts. The last part's middle may shift.
        part = np.minimum((day - 1) // (30 // count), count - 1)
        fixed = len(np.unique(day[part < count - 1])) == count - 1 and len(np.unique(day)) <= count + 2
        if (
            fixed
            and len(days) > count
            and len(np.unique(months * count + part)) == len(days) > 0.6 * count * listed
        ):
            return step
    return "five-day" if _pentad_phase(days) is not None else "daily"


def _day_of_year(days: Ints) -> tuple[Ints, Ints, Mask]:
    """Each day's 1 January, the days since, and whether its year is a leap year."""
    january = month_of(days) // 12 * 12
    return first_day(january), days - first_day(january), first_day(january + 12) - first_day(january) == 366


def _pentad_phase(days: Ints) -> int | None:
    """Which of its five days dates each pentad, if a year has 73 and the twelfth takes the leap day."""
    _, since, leap = _day_of_year(days)
    phase = int(np.bincount(since[~leap | (since < 55)] % 5, minlength=1).argmax())
    fits = ((since - phase) % 5 <= leap).all() and len(days) > 30 and np.median(np.diff(np.unique(days))) == 5
    return phase if fits else None


def periods(stamps: Stamps, step: Step) -> tuple[Ints, Ints]:
    """The first day of each reading's period, and the day after its last."""
    months = stamps.months()
    if step == "annual":
        return first_day(months // 12 * 12), first_day(months // 12 * 12 + 12)
    if step == "monthly":
        return first_day(months), first_day(months + 1)
    days = stamps.days()
    if step == "daily":
        return days, days + 1
    if step == "five-day" and (phase := _pentad_phase(days)) is not None:
        january, since, leap = _day_of_year(days)
        pentad = np.minimum((since - phase) // 5, 72)
        start = january + 5 * pentad
        return start + (leap & (pentad >= 12)), start + 5 + (leap & (pentad >= 11))
    length = 5 if step == "five-day" else 10
    start = first_day(months) + length * np.clip((stamps.day - 1) // length, 0, 30 // length - 1)
    return start, np.where(start - first_day(months) + length == 30, first_day(months + 1), start + length)


def possible_steps(stamps: Stamps) -> list[Step]:
    """The steps that the dates are fine enough for, and that give each date a period of its own."""
    stamps = stamps[np.unique(stamps.days(), return_index=True)[1]]
    fine = list(STEPS_A_YEAR)[0 if stamps.day.any() else 3 if stamps.month.any() else 4 :]
    return [step for step in fine if pd.Index(periods(stamps, step)[0]).is_unique]


def find_calendar(stamps: Stamps, known: Mask, text: list[str]) -> str:
    """The calendar of daily readings, from the days on which they are `known` and those that they lack."""
    dates = stamps.month * 100 + stamps.day
    if (dates[known] == 230).any() and not (stamps.day[known] == 31).any():
        return "360_day"
    for lacking in (229, 1231):
        due = {
            year
            for year in pd.unique(stamps.year[known & (dates == lacking - 1)])
            if pd.Timestamp(year, 1, 1).is_leap_year
        }
        if not due or due & set(stamps.year[known & (dates == lacking)]):
            continue
        is_listed = bool(due & set(stamps.year[dates == lacking]))
        is_stated = (stamps.by_day_of_year and lacking == 1231) or any(map(_SAYS_365.search, text))
        if not is_listed and (len(due) > 1 or is_stated):
            return "365_day"
        if lacking == 229 and (not is_listed or len(due) > 1) and (dates[known] == 301).any():
            choices = {"365_day": "The file's years have 365 days", "standard": "That day's rain is missing"}
            raise AmbiguousFileError("The file has no rain for 29 February. Why?", "calendar", choices)
    return "standard"
