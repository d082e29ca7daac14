"""Columns of dates, in whatever spelling."""

import dataclasses
import datetime
import math
import re
from collections.abc import Callable

import numpy as np

from drylands.core.errors import InputError
from drylands.records.questions import AmbiguousFileError
from drylands.records.tables.cells import (
    SCENE,
    Cells,
    Ints,
    Mask,
    Memo,
    each_cell,
    factorize,
    plain_number,
    plain_numbers,
    sample,
    split_year,
    whole_number,
)
from drylands.records.tables.words import month_number
from drylands.records.time.stamps import Stamps, first_day, from_day_of_year, month_of

FIRST_YEAR, LAST_YEAR = 1000, 2500

_Fields = tuple[int, int, int, int]
"""Year, month, day, and whether the month and day could be the other way round. The year is -1 if unread."""
_UNREAD: _Fields = (-1, 0, 0, 0)
_CLOCK = re.compile(
    r"(?:^|[T ,]+)(\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)? ?(?:z|utc|gmt|[-+][\d:]+)?$", re.IGNORECASE
)
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)T?")
_MONTH_DOT_YEAR = re.compile(r"\d\d\.(?:1[6-9]|20)\d\d")
SINCE = re.compile(r"(?i)\b(month|day|hour|minute|second)s? since (\d{4})-(\d\d?)(?:-(\d\d?))?")
_IN_A_DAY = {"day": 1, "hour": 24, "minute": 1440, "second": 86_400}


def clock_minute(cell: str) -> int:
    """The minute of the day at the end of a cell, or 0."""
    found = _CLOCK.search(cell) if ":" in cell else None
    if not found:
        return 0
    hour = int(found[1]) % 12 + 12 * (found[3].lower() == "pm") if found[3] else int(found[1])
    return min(hour * 60 + int(found[2]), 1440)


def _spelt(text: str) -> _Fields:
    if iso := _ISO.fullmatch(text):
        return int(iso[1]), int(iso[2]), int(iso[3]), 0
    if len(text) > 48:
        return _UNREAD
    if scene := SCENE.fullmatch(text):
        if scene["ordinal"]:
            year, month, day = _packed(np.array([scene["ordinal"]], object))[0, :3]
            return year, month, day, 0
        return int(scene["year"]), int(scene["month"]), int(scene["day"] or 0), 0
    parts = re.findall(r"\d+|[^\W\d_]{3,}", text)
    numbers = [part for part in parts if part.isdecimal()]
    months = [month for month in map(month_number, parts) if month]
    if not 0 < len(numbers) <= 3 or len(parts) > 4 or max(map(len, numbers)) > 4:
        return _UNREAD
    values = [int(number) for number in numbers]
    year_first = len(numbers[0]) == 4
    if len(months) == 1 and len(numbers) <= 2 and len(parts) - len(numbers) <= len(numbers):
        year = values.pop(0 if year_first else -1)
        return year, months[0], values[0] if values else 0, 0
    if len(parts) != len(numbers) or len(numbers) == 1:
        return _UNREAD
    if len(numbers) == 2:
        year, month = values if year_first else values[::-1]
        return (year, month, 0, 0) if year >= FIRST_YEAR else _UNREAD
    if year_first or values[0] > 31:
        return values[0], values[1], values[2], 0
    return values[2], values[0], values[1], 1


def _fields(year: Ints, month: Ints, day: Ints, minute: Ints, known: Mask) -> Ints:
    """A row for each date: its `_Fields`, and its minute."""
    return np.array([np.where(known, year, -1), month, day, np.zeros_like(day), minute]).T


def _written(cells: Cells) -> np.ndarray:
    """Dates in figures or words. A long column has few days and few times of day, so each is read once."""
    if not any(":" in cell for cell in sample(cells, 100)):
        days, distinct = factorize(cells)
        fields = np.array([(*_spelt(_CLOCK.sub("", cell)), 0) for cell in distinct], np.int16)
        return fields.reshape(-1, 5)[days]
    listed = cells.tolist()
    codes: Memo = Memo(lambda _: len(codes), most=math.inf)
    minutes = Memo(clock_minute)
    cuts = [cell.find(":") - 2 if ":" in cell else None for cell in listed]
    days = np.fromiter((codes[cell[:cut]] for cell, cut in zip(listed, cuts, strict=True)), np.int32)
    fields = np.array([(*_spelt(day.rstrip("T ,")), 0) for day in codes], np.int16)[days]
    fields[:, 4] = [minutes[cell[cut:]] if cut else 0 for cell, cut in zip(listed, cuts, strict=True)]
    return fields


def _packed(cells: Cells) -> Ints:
    """YYYYMM, YYYYDDD or YYYYMMDD, perhaps with an hour and a minute."""
    values = np.nan_to_num(plain_numbers(cells))
    numbers = np.where((values > 0) & (values % 1 == 0), values, 0).astype(np.int64)
    digits = np.searchsorted(10 ** np.arange(16), numbers, side="right")
    full = numbers * 10 ** np.maximum(14 - digits, 0)
    year, (month, day, hour, minute) = full // 10**10, (full // 10**place % 100 for place in (8, 6, 4, 2))
    if (counted := digits == 7).any():
        month[counted], day[counted] = from_day_of_year(year[counted], numbers[counted] % 1000)
    known = np.isin(digits, (6, 7, 8, 10, 12, 14)) & (year >= 1600) & (year <= 2300)
    return _fields(year, month, day, np.minimum(hour * 60 + minute, 1440), known)


def _short_ordinal(cells: Cells) -> Ints:
    """YYDDD, as crop models have it."""
    year, day = np.divmod(each_cell(cells, whole_number, np.int64), 1000)
    return _fields(year, *from_day_of_year(2000 + year, day), np.zeros_like(day), year >= 0)


def _since(cells: Cells, origin: re.Match[str]) -> Ints:
    """Counts from a stated origin, such as "days since 1980-01-01"."""
    unit, month = origin[1].lower(), (int(origin[2]) - 1970) * 12 + int(origin[3]) - 1
    if unit != "month":
        return _counted(cells, first_day(np.array(month)).item() + int(origin[4] or 1) - 1, _IN_A_DAY[unit])
    values, none = plain_numbers(cells), np.zeros(len(cells), np.int64)
    known = np.abs(values) < 30_000
    months = month + np.floor(np.where(known, values, 0)).astype(np.int64)
    return _fields(months // 12 + 1970, months % 12 + 1, none, none, known)


def _counted(cells: Cells, epoch: int, per_day: int) -> Ints:
    """Days, or parts of a day, from the day `epoch`."""
    values = plain_numbers(cells) / per_day + epoch
    known = (values > -106_000) & (values < 121_000)  # The years 1680 to 2300.
    days, minute = np.divmod(np.round(np.where(known, values, 0) * 1440).astype(np.int64), 1440)
    months = month_of(days)
    return _fields(months // 12 + 1970, months % 12 + 1, days - first_day(months) + 1, minute, known)


def _fractional(cells: Cells) -> Ints:
    """Years with fractions that are the starts or the middles of months, or else that spell them."""
    values = np.nan_to_num(plain_numbers(cells))
    none = np.zeros(len(cells), np.int64)
    if (values % 1 < 0.125).all():
        # A spreadsheet shortens 1990.10 to 1990.1, so October cannot be told from January as text.
        year, month = np.divmod(np.round(values * 100).astype(np.int64), 100)
        return _fields(year, month, none, none, values > 0)
    halves = np.round(values * 24).astype(np.int64)
    return _fields(halves // 24, halves % 24 // 2 + 1, none, none, np.abs(values * 24 - halves) < 0.15)


def read_years(cells: Cells, named: bool, notes: list[str]) -> Stamps | None:
    """A column of years. Unless its heading says so, they must look like a run of recent years."""
    picked = sample(cells)
    stamps = Stamps.blank(len(cells))
    if sum(map(bool, map(split_year, picked))) > 0.6 * len(picked):
        return dataclasses.replace(stamps, year=each_cell(cells, split_year, np.int64), split_years=True)
    numbers = np.array([plain_number(cell) for cell in picked])
    numbers = numbers[np.isfinite(numbers)]
    if len(numbers) < max(1, 0.3 * len(picked)) or np.mean(numbers % 1 != 0) > 0.3:
        return None
    low, high = (FIRST_YEAR, LAST_YEAR) if named else (1600, 2200)
    short = named and numbers.min() >= 0 and numbers.max() < 100
    if not short and np.mean((numbers >= low) & (numbers <= high)) < (0.7 if named else 0.8):
        return None
    years = each_cell(cells, whole_number, np.int64)
    years = _with_century(years, notes) if short else years
    stamps.year = np.where((years >= low) & (years <= high), years, 0)
    steps = np.diff(np.flatnonzero(np.bincount(stamps.year)[1:]))
    return stamps if named or (len(steps) and np.mean(steps == 1) >= 0.7) else None


def _with_century(years: Ints, notes: list[str]) -> Ints:
    """Two-digit years as one run that ends as late as it can without reaching the future."""
    short = (years >= 0) & (years < 100)
    if not short.any():
        return years
    present = np.flatnonzero(np.bincount(years[short]))
    if len(present) == 100:
        raise InputError("The years have two digits and span a century. Save the file with four-digit years.")
    last = present[np.argmax(np.diff(present, append=present[0] + 100))]
    today = datetime.date.today().year
    end = today - (today - last) % 100
    full = np.where(short, end - (last - years) % 100, years)
    notes.append(f"The years have two digits, and were read as {full[short].min()} to {end}.")
    return full


def read_dates(
    cells: Cells,
    named: bool,
    day_first: bool | None,
    notes: list[str],
    epoch: int | re.Match[str] | None = None,
) -> Stamps | None:
    """A column of dates or of months with their years.

    Bare counts need a heading that is `named` for a time. Counts of days also need an `epoch`: the day that
    is 0 in a spreadsheet, or the file's own words as `SINCE` finds them.
    """
    picked = np.array(sample(cells, 100), object)
    for reader in _readers(picked, named, epoch) if len(picked) else ():
        if _is_date(reader(picked)).mean() > 0.6:
            fields = reader(cells)
            fields[~_is_date(fields)] = (*_UNREAD, 0)
            return _stamps(fields, cells, day_first, notes)
    return None


def _readers(picked: Cells, named: bool, epoch: int | re.Match[str] | None) -> list[Callable[[Cells], Ints]]:
    """The ways in which a sample of cells may be dates, the likeliest first."""
    numbers = each_cell(picked, plain_number, float)
    numbers = numbers[np.isfinite(numbers)]
    if len(numbers) <= len(picked) / 2 or (named and all(map(_MONTH_DOT_YEAR.fullmatch, picked))):
        return [_written]
    if not named:
        return [_packed]
    if isinstance(epoch, re.Match):
        return [_packed, lambda cells: _since(cells, epoch)]
    if numbers.min() >= FIRST_YEAR and numbers.max() <= LAST_YEAR:
        return [_fractional]
    if (size := np.median(np.abs(numbers))) > 1e8:
        return [_packed, lambda cells: _counted(cells, 0, 86_400 if size < 5e9 else 86_400_000)]
    # A spreadsheet's count of days would not jump from 366 to the next thousand.
    jumps = len(numbers) >= 50 and np.ptp(numbers) > 600 and (numbers % 1000 <= 366).all()
    if epoch is not None and jumps and all(len(cell) == 5 for cell in picked):
        return [_short_ordinal]
    if epoch is not None and numbers.min() > 0 and numbers.max() > LAST_YEAR and size < 80_000:
        return [_packed, lambda cells: _counted(cells, epoch, 1)]
    return [_packed]


def _is_date(fields: Ints) -> Mask:
    year, month, day, unordered, _ = fields.T
    known = ((year >= FIRST_YEAR) & (year <= LAST_YEAR)) | ((year >= 0) & (year < 100))
    fits = np.where(unordered, (np.minimum(month, day) <= 12) & (day > 0), month <= 12)
    return known & fits & (month > 0) & (month <= 31) & (day <= 31)


def _stamps(fields: Ints, cells: Cells, day_first: bool | None, notes: list[str]) -> Stamps | None:
    year, month, day, minute = (fields[:, part].astype(np.int64) for part in (0, 1, 2, 4))
    either = fields[:, 3] > 0
    short = (year >= 0) & (year < 100) & (day == 0)
    if short.any() and year.max() == 31 and not ((year >= 30) & (month == 2)).any():
        return None  # Jan-01 to Dec-31 are days without a year.
    year = np.maximum(_with_century(year, notes), 0)
    if either.any() and _is_day_first(
        year[either], month[either], day[either], cells[either], day_first, notes
    ):
        month, day = np.where(either, day, month), np.where(either, month, day)
    return Stamps(year, month, day, minute)


def _is_day_first(
    year: Ints, first: Ints, second: Ints, cells: Cells, told: bool | None, notes: list[str]
) -> bool:
    must, cannot = first > 12, second > 12
    if must.any() and cannot.any():
        raise InputError(
            f"Some dates put the day first ({cells[must][0]}) and some the month ({cells[cannot][0]}). "
            "Write them all one way."
        )
    if must.any() or cannot.any():
        if told is not None and told != must.any():
            order = "day" if told else "month"
            raise InputError(f"The {order} cannot come first in the date {cells[must | cannot][0]}.")
        return bool(must.any())
    if told is not None:
        return told
    steady = np.ptp(first) == 0, np.ptp(second) == 0
    if all(steady):
        return True  # One date a year: only the year counts.
    if any(steady) and np.ptp(year) > 0 and len(np.unique(first + second)) == 12:
        notes.append("The dates were read as one a month, not as the first twelve days of each January.")
        return bool(steady[0])
    example = cells[np.argmax(first != second)]
    choices = {True: "The day comes first", False: "The month comes first"}
    raise AmbiguousFileError(f"In the date {example}, does the day come first?", "day_first", choices)
