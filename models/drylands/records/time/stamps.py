"""Moments as years, months, days and minutes, and the arithmetic of the usual calendar."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from drylands.records.tables.cells import Ints, Mask


@dataclass
class Stamps:
    """When each value was measured. A part that the file does not give is 0, and so is an unread year.

    `split_years` marks years written as 1990/91, which are held as the earlier one.
    """

    year: Ints
    month: Ints
    day: Ints
    minute: Ints
    split_years: bool = False
    by_day_of_year: bool = False

    @classmethod
    def blank(cls, size: int) -> "Stamps":
        return cls(*(np.zeros(size, np.int64) for _ in range(4)))  # type: ignore[arg-type]

    def __getitem__(self, which: Ints | Mask) -> "Stamps":
        parts = ("year", "month", "day", "minute")
        if which.dtype == bool and which.all():
            return dataclasses.replace(self)
        return dataclasses.replace(self, **{part: getattr(self, part)[which] for part in parts})

    def keys(self) -> Ints:
        """A number for each moment, in time order."""
        return ((self.year * 13 + self.month) * 32 + self.day) * 1500 + self.minute

    def months(self) -> Ints:
        """Months since January 1970."""
        return (self.year - 1970) * 12 + np.maximum(self.month, 1) - 1

    def days(self) -> Ints:
        """Days since 1 January 1970."""
        return first_day(self.months()) + np.maximum(self.day, 1) - 1

    def exists(self) -> Mask:
        """False for 30 February and its like."""
        return (self.year > 0) & (self.days() < first_day(self.months() + 1))


def first_day(months: Ints) -> Ints:
    """The day from 1970 on which each month from 1970 starts."""
    if months.size > 50_000 and np.ptp(months) < 50_000:
        return first_day(np.arange(months.min(), months.max() + 1))[months - months.min()]
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def month_of(days: Ints) -> Ints:
    """The month from 1970 in which each day from 1970 lies."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def from_day_of_year(year: Ints, day: Ints) -> tuple[Ints, Ints]:
    """The month and the day in it, or zeros where the year has no such day."""
    days = first_day((year - 1970) * 12) + day - 1
    months = month_of(days)
    inside = months // 12 + 1970 == year
    return np.where(inside, months % 12 + 1, 0), np.where(inside, days - first_day(months) + 1, 0)


def from_part_of_year(parts: Ints, count: int) -> tuple[Ints, Ints]:
    """The month and the day on which each of a year's 36, 72, 73 or 360 parts starts; zeros for part 0."""
    if count == 73:
        return from_day_of_year(np.full_like(parts, 2001), parts * 5 - 4)
    month, part = np.divmod(parts - 1, count // 12)
    return month + 1, np.where(parts > 0, part * 360 // count + 1, 0)
