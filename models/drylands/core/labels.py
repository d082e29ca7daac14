"""Reading the labels of a pandas or xarray object as times. pandas loads only once there are labels."""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, is_number, quoted

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d.*)?)?")
_RAIN_YEAR = re.compile(r"(\d{4})[-/–](?:\d\d)?(\d\d)")


class Times(NamedTuple):
    """A number for each label. If `dated`, they are calendar years with fractions."""

    values: Floats
    dated: bool = False

    @property
    def are_years(self) -> bool:
        """Whether they are dates, or numbers that a record's or a projection's years could be."""
        known = self.values[~np.isnan(self.values)]
        return self.dated or bool(known.size and known.min() >= 800 and 1500 <= known.max() <= 2500)


def read_times(labels: Any) -> Times | None:
    """Numbers, dates, periods, cftime dates or ISO strings as times. None if they are none of these."""
    import pandas as pd

    if isinstance(labels, pd.MultiIndex):
        return _from_levels(labels)
    index = pd.Index(labels)
    if isinstance(index, pd.IntervalIndex):
        index = index.left
    if index.dtype.kind == "O" and not isinstance(index, pd.PeriodIndex):
        index = pd.Index(index.tolist(), tupleize_cols=False)
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return _from_dates(index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index)
    if index.dtype.kind == "m":
        return Times(np.asarray(index / pd.Timedelta(days=1), float))
    if index.dtype.kind in "iuf":
        return Times(index.to_numpy(float, na_value=np.nan))
    known = index.dropna()
    if all(isinstance(label, datetime.date) for label in known):
        return _from_dates(pd.to_datetime(index, utc=True))
    if all(hasattr(label, "calendar") for label in index):
        return _from_model_calendar(index)
    return _from_text(index.astype(str).str.strip().where(index.notna()))


def _from_levels(index: Any) -> Times | None:
    """The (year, month) or (year, month, day) that grouping leaves."""
    import pandas as pd

    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    levels = [level for level in levels if level.nunique() > 1] or levels[:1]
    if len(levels) == 1:
        return read_times(levels[0])
    if len(levels) > 3 or str(levels[1].name).lower() not in ("month", str(levels[0].name).lower()):
        return None
    try:
        parts = {"day": 1} | dict(zip(("year", "month", "day"), levels, strict=False))
        return _from_dates(pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts))))
    except (TypeError, ValueError):
        return None


def _from_text(index: Any) -> Times | None:
    import pandas as pd

    known = index.dropna()
    # "2000-01" is a rain year only if every label names two years in a row.
    spans = [_RAIN_YEAR.fullmatch(label) for label in known]
    if all(span and (int(span[1]) + 1) % 100 == int(span[2]) for span in spans):
        return Times(np.asarray(index.str[:4], float))
    try:
        if all(_ISO_DATE.fullmatch(label) for label in known):
            # Offsets go, so that midnight on 1 January stays in its own year.
            local = index.str.replace(r"(?<=:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)$", "", regex=True)
            return _from_dates(pd.to_datetime(local, format="ISO8601"))
        return Times(np.asarray(index, float))
    except (TypeError, ValueError):
        return None


def _from_dates(dates: Any) -> Times:
    return _on_months(dates.year + (dates.month - 1) / 12, _exact_years(dates))


def _exact_years(dates: Any) -> Any:
    days = dates.day_of_year - 1 + (dates - dates.normalize()) / datetime.timedelta(days=1)
    return dates.year + days / (365 + dates.is_leap_year)


def _from_model_calendar(dates: Any) -> Times:
    """cftime's dates, whose years may have 360 or always 365 days."""
    exact = []
    for date in dates:
        first = date.replace(month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
        exact.append(date.year + (date - first) / (first.replace(year=date.year + 1 or 1) - first))
    return _on_months([date.year + (date.month - 1) / 12 for date in dates], exact)


def _on_months(months: Any, exact: Any) -> Times:
    """Monthly values are a twelfth of a year apart, whatever their day."""
    months, exact = np.asarray(months, float), np.asarray(exact, float)
    return Times(months if len(np.unique(months)) == len(np.unique(exact)) else exact, dated=True)


def time_on_axis(name: str, given: Any, axis: Times, *, end: bool = False) -> float:
    """A number, date, period or ISO string as a time on `axis`. With `end`, a period's last moment."""
    if is_number(given):
        return float(given)
    import pandas as pd

    refusal = InputError(f"{name} must be a time on the series' own axis, not {quoted(given)}.")
    if isinstance(given, datetime.timedelta | np.timedelta64) and not axis.dated:
        return float(pd.Timedelta(given) / pd.Timedelta(days=1))
    if not axis.are_years:
        raise refusal
    twelfths = axis.values[~np.isnan(axis.values)] * 12
    monthly = np.allclose(twelfths, twelfths.round(), rtol=0, atol=1e-6)
    if hasattr(given, "calendar"):
        # Twice in its month, so that the day counts unless the axis is monthly.
        dates = [given] if monthly else [given, given.replace(day=1 + (given.day == 1))]
        return float(_from_model_calendar(dates).values[0])
    try:
        if isinstance(given, str) and re.fullmatch(rf"\d{{4}}|{_ISO_DATE.pattern}", given):
            given = pd.Period(given)
        if isinstance(given, pd.Period):
            given = given.end_time.floor("s") if end else given.start_time
        if not isinstance(given, datetime.date | np.datetime64) or pd.isna(given):
            raise refusal
        date = pd.Timestamp(given)
    except ValueError:
        raise refusal from None
    return float(date.year + (date.month - 1) / 12 if monthly else _exact_years(date))
