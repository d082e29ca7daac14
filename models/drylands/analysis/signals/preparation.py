"""Making a series fit for rolling statistics: in order, evenly spaced, unbroken and without its seasons."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError, is_number, quoted

FEWEST_POINTS = 8
MOST_POINTS = 1_000_000
_LONGEST_BRIDGE = 4.5
"""A gap of more than this many usual steps breaks the series."""
_SEASONAL_SHARE = 0.05


@dataclass
class Prepared:
    """`values` stand at even `times`, which count down for ages.

    `positions` says where each real measurement lies on that grid, in steps; None if nothing was
    interpolated. `season` is what was subtracted from the values.
    """

    times: Floats
    values: Floats
    season: Floats | float
    positions: Floats | None
    label: str
    notes: list[str]

    @property
    def measured(self) -> int:
        return len(self.values if self.positions is None else self.positions)


def _floats(name: str, given: Any) -> Floats:
    try:
        if np.iscomplexobj(given):
            raise TypeError
        array = (
            given.to_numpy(float, na_value=np.nan)
            if isinstance(given, pd.Series)
            else np.array(given, dtype=float)
        )
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numbers, not {quoted(given)}.") from None
    if array.ndim != 1 or len(array) > MOST_POINTS:
        raise InputError(
            f"{name} must be one series of at most {MOST_POINTS:,} numbers, not of shape {array.shape}."
        )
    if (np.abs(array) > 1e60).any():
        raise InputError(f"{name} must be finite and below 1e60. Mark a missing one with NaN.")
    return array


def _calendar_years(dates: pd.Index) -> Floats:
    dates = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    months = np.asarray(dates.year + (dates.month - 1) / 12, float)
    if len(np.unique(months)) == len(months):
        return months
    days = dates.day_of_year - 1 + (dates - dates.normalize()) / pd.Timedelta(days=1)
    return np.asarray(dates.year + days / (365 + dates.is_leap_year), float)


def prepare(
    given: Any, times: Any, ages: bool, start: float | None, stop: float | None, remove_season: bool | None
) -> Prepared:
    from_file, calendar, label = hasattr(given, "time_label"), False, "Age" if ages else "Time"
    if from_file:
        given, ages, calendar, label = given.values, given.ages, given.calendar, given.time_label
    automatic = from_file or times is not None
    if times is None and isinstance(given, pd.Series):
        index = given.index
        # Row labels that were shuffled by sorting are not times.
        in_order = index.dtype.kind in "iuf" and (ages or index.is_monotonic_increasing) and index.is_unique
        times = index if in_order or isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) else None
    values, notes = _floats("values", given), list[str]()
    if times is None:
        times = np.arange(len(values), dtype=float)
    elif np.ndim(times) == 1 and isinstance(dates := pd.Index(times), pd.DatetimeIndex | pd.PeriodIndex):
        times, calendar, label = _calendar_years(dates), True, "Year"
    else:
        times = _floats("times", times)
    if len(times) != len(values):
        raise InputError(f"There are {len(values):,} values but {len(times):,} times.")
    kept = ~(np.isnan(values) | np.isnan(times)) & _within(times, ages, start, stop)
    clock, values = times[kept] * (-1 if ages else 1), values[kept]
    if (np.diff(clock) <= 0).any():
        clock, which, counts = np.unique(clock, return_inverse=True, return_counts=True)
        values = np.bincount(which, values) / counts
        if counts.max() > 1:
            notes.append("Values that share a time were averaged.")
    _check_length(len(values))
    steps = np.diff(clock)
    even = steps.max() <= 1.4 * steps.min()
    if not even:
        stretch = _longest_stretch(clock, notes)
        clock, values = clock[stretch], values[stretch]
        _check_length(len(values), " between gaps")
    season = None
    if remove_season or (calendar and remove_season is None):
        season = _season(clock, values, remove_season, automatic, notes)
    values = values if season is None else values - season
    positions = None if even else _positions(clock, notes)
    if positions is not None:
        grid = np.arange(round(positions[-1]) + 1)
        season = None if season is None else np.interp(grid, positions, season)
        clock, values = np.interp(grid, positions, clock), np.interp(grid, positions, values)
    return Prepared(
        -clock if ages else clock, values, 0.0 if season is None else season, positions, label, notes
    )


def _check_length(count: int, where: str = "") -> None:
    if count < FEWEST_POINTS:
        raise InputError(
            f"The series is too short to tell: it has {count} values{where}, "
            f"and even a first look needs {FEWEST_POINTS}."
        )


def _within(times: Floats, ages: bool, start: float | None, stop: float | None) -> Any:
    for name, end in (("start", start), ("stop", stop)):
        if end is not None and not is_number(end):
            raise InputError(f"{name} must be a time on the series' own axis, not {quoted(end)}.")
    low, high = (stop, start) if ages else (start, stop)
    if low is not None and high is not None:
        low, high = sorted((low, high))
    return (times >= (-np.inf if low is None else low)) & (times <= (np.inf if high is None else high))


def _longest_stretch(clock: Floats, notes: list[str]) -> slice:
    steps = np.diff(clock)
    # Against the steps nearby as well, so that a core sampled more thinly at depth is not taken for gaps.
    nearby = pd.Series(steps).rolling(21, center=True, min_periods=1).median().to_numpy()
    breaks = np.flatnonzero(steps > _LONGEST_BRIDGE * np.maximum(nearby, np.median(steps)))
    edges = np.concatenate([[0], breaks + 1, [len(clock)]])
    best = int(np.argmax(np.diff(edges)))
    first, end = edges[best], edges[best + 1]
    if len(breaks):
        widest = breaks[np.argmax(steps[breaks])]
        ends = [f"{abs(clock[each]):.6g}" for each in (widest, widest + 1, first, end - 1)]
        notes.append(
            f"Long gaps are never bridged, and the longest runs from {ends[0]} to {ends[1]}. "
            f"Only the unbroken stretch from {ends[2]} to {ends[3]} is analysed: "
            f"{end - first:,} of {len(clock):,} values."
        )
    return slice(first, end)


def _positions(clock: Floats, notes: list[str]) -> Floats | None:
    steps = np.diff(clock)
    multiples = steps / np.median(steps)
    whole = np.round(multiples)
    if whole.min() >= 1 and np.abs(multiples - whole).max() <= 0.25:
        if whole.max() == 1:
            return None
        if whole.sum() < 2 * len(clock):
            notes.append(
                f"Missing values were filled with straight lines: {int(whole.sum()) + 1 - len(clock):,}."
            )
            return np.concatenate([[0], np.cumsum(whole)])
    notes.append(
        f"The values are {steps.min():.3g} to {steps.max():.3g} apart, so they were interpolated "
        f"to even steps of {steps.mean():.3g}. The test against chance allows for this."
    )
    return (clock - clock[0]) / steps.mean()


def _season(
    years: Floats, values: Floats, asked: bool | None, automatic: bool, notes: list[str]
) -> Floats | None:
    """The mean yearly cycle, as up to six harmonics, if it should be removed."""
    harmonics = min(6, int(0.52 / np.median(np.diff(years))))
    if harmonics < 1 or np.ptp(years) < 2:
        if asked:
            raise InputError(
                "Removing the seasons needs times in years, several a year, over two years or more."
            )
        return None
    phases = 2 * np.pi * np.outer(years % 1, np.arange(1, harmonics + 1))
    waves = np.hstack([np.cos(phases), np.sin(phases)])
    line = np.vander((years - years.mean()) / np.ptp(years), 2)
    season = waves @ np.linalg.lstsq(np.hstack([waves, line]), values, rcond=1e-8)[0][:-2]
    without_line = values - line @ np.linalg.lstsq(line, values)[0]
    share = (
        min(1.0, season.var() / without_line.var())
        if without_line.std() > 1e-12 * np.abs(values).max()
        else 0.0
    )
    # Harmonics explain some of any series by chance.
    if not asked and share < _SEASONAL_SHARE + 4 * harmonics / len(values):
        return None
    if asked or automatic:
        notes.append(f"The yearly cycle, {100 * share:.0f} % of the variation, was removed first.")
        return season
    notes.append(f"A yearly cycle makes {100 * share:.0f} % of the variation. Consider remove_season=True.")
    return None
