"""Reading a series of any kind: greenness, cover, dust."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, quoted
from drylands.core.wording import counted, figure
from drylands.records import seasons
from drylands.records.files.source import File, load
from drylands.records.netcdf.detect import check_position, is_netcdf, peekable
from drylands.records.rain.codes import declared_codes, without_codes
from drylands.records.reading import Choice, Reading, left_out_choice, series_choice
from drylands.records.tables.candidates import find_candidates
from drylands.records.tables.choosing import Pick, check_answer, choose, opened, previewing
from drylands.records.tables.flags import apply_flags
from drylands.records.tables.measurements import likely_measurements, means
from drylands.records.tables.numbers import read_numbers
from drylands.records.tables.tables import Contents
from drylands.records.time.axes import DIRECTIONS, Axis, decimal_years, find_time, time_columns

_CODES = (99.9, 99.99, 99, 888.8, 999, 999.9, 999.99, 3000, 9999, 9999.9, 9999.99, 32767, 32768, 99999)
_FILLS = {
    r"ndvi|(?<![a-z])evi": (-3000, -0.3, -13000, -1.3, -15000, -1.5),
    r"(?<![a-z])lai": (*range(248, 256), *np.arange(248, 256) / 10),
    r"fpar": (*range(248, 256), *np.arange(248, 256) / 100),
    r"refl": (-28672, -2.8672),
    r"gpp|npp": (*range(32761, 32768), *np.arange(32761, 32768) / 10_000),
}
"""The fill values of MODIS and VIIRS, as stored and as scaled, by the words of a heading."""


@dataclass(frozen=True, eq=False)
class SeriesRecord(Drawable):
    """Measurements through time, and how they were read. `read_series` makes one.

    Args:
        values: Oldest first, without missing ones. The index is years with fractions, ages, or the file's
            own time.
        name: The series' name in the file.
        time_label: What the index measures.
        ages: Whether the index counts backwards from the present; False by default.
        calendar: Whether the index is calendar years, so that a fraction is a time of year; False by default.
        notes: All that was assumed, in plain words; none by default.
        other_series: The file's other likely series; none by default.
        left_out: The years that yearly values omit, each with the reason; none by default.
        found: What `reading` says of the file's layout; nothing by default.

    Example:
        >>> drylands.read_series("Age (yr BP),Dust\\n100,5\\n200,7").values.to_dict()
        {200.0: 7.0, 100.0: 5.0}
    """

    values: pd.Series
    name: str
    time_label: str
    ages: bool = False
    calendar: bool = False
    notes: tuple[str, ...] = ()
    other_series: tuple[str, ...] = field(default=(), repr=False)
    left_out: Mapping[int, str] = field(default_factory=dict, repr=False)
    found: Reading = field(default=Reading(), repr=False)

    @property
    def sentence(self) -> str:
        """How many values, and their range."""
        least, most = figure(self.values.min()), figure(self.values.max())
        return f"{self.name}: {counted(len(self.values), 'value')}, between {least} and {most}."

    @property
    def reading(self) -> Reading:
        """Each choice that was made in reading the file, with its alternatives, and a marked preview."""
        choices = [] if self.found.preview else [series_choice(self.name, self.other_series)]
        choices.append(Choice("Time", self.time_label))
        direction = "backward" if self.ages else "forward"
        if self.calendar:
            choices.append(Choice("Direction", "Forwards, by the calendar"))
        else:
            choices.append(Choice.among("Direction", "direction", direction, DIRECTIONS))
        if self.calendar and seasons.is_within_years(self.values):
            choices.append(Choice.among("Step", "yearly", False, seasons.YEARLY))
        unit = re.search(r"[(\[]([^)\]]+)[)\]]$", self.name)
        choices.append(Choice("Step", seasons.YEARLY[False]))
        choices += [Choice("Unit", "As in the file" if unit is None else f"As in the file ({unit[1]})")]
        choices += [left_out_choice(self.left_out)] if self.left_out else []
        return self.found.plus(*choices)


def read_series(
    path: File,
    series: str | None = None,
    *,
    time: str | None = None,
    direction: str | None = None,
    yearly: str | bool | None = None,
    keep_flagged: bool = False,
    day_first: bool | None = None,
    decimal: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
) -> SeriesRecord:
    """Read one series from any file that `read_rainfall` could open, for `early_warnings`.

    Args:
        path: A path, bytes, an open file, or pasted rows.
        series: The column, plot or sensor; a distinctive word is enough. By default the only likely one.
        time: The column of numbers that holds the time. By default dates, ages, years or the rows' order.
        direction: "forward", or "backward" if a larger number is earlier. By default as the file says.
        yearly: "mean" or "peak" for one value a year, or False for all values. By default all values, unless
            they cover only a season.
        keep_flagged: Keep values that a quality column calls cloudy or faulty; False by default.
        day_first: Whether 01/02/2024 is 1 February. By default the dates must show it.
        decimal: The decimal mark, "." or ",". By default the numbers must show it.
        latitude: Degrees north of the cell or station in a NetCDF file; none by default.
        longitude: Its degrees east; none by default.

    Returns:
        A `SeriesRecord`, whose `reading` says how the file was read.

    Raises:
        AmbiguousFileError: The file can be read in more than one way. It names the argument that settles it.
        InputError: The file cannot be read.

    Example:
        >>> record = drylands.read_series("Year,Cover\\n1990,0.31\\n1991,0.28")
        >>> record.name, record.values.to_dict()
        ('Cover', {1990.0: 0.31, 1991.0: 0.28})
    """
    check_answer("direction", direction, tuple(DIRECTIONS))
    check_answer("yearly", yearly, tuple(seasons.YEARLY))
    check_answer("keep_flagged", keep_flagged, (True, False))
    check_answer("day_first", day_first, (True, False))
    check_answer("decimal", decimal, (".", ","))
    if not isinstance(time, str | None):
        raise InputError(f"time must be a column's name, not {quoted(time)}.")
    position = check_position(latitude, longitude)
    if is_netcdf(path := peekable(path)):
        from drylands.records.netcdf import reading  # Only now, since xarray is slow to load.

        if time is not None:
            raise InputError("time picks a column of a table. A NetCDF file names its own time.")
        return _by_year(_directed(*reading.read_series(path, series, position, direction)), yearly)
    source = load(path)
    if position:
        raise InputError("latitude and longitude pick a place in a NetCDF file, and this is not one.")
    with opened(source) as contents:
        pick, axis = _pick(contents, series, time, day_first, decimal, direction == "backward")
        chosen, text = pick.chosen, contents.text
        notes = [*source.notes, *chosen.notes()]
        with previewing(chosen.table, chosen):
            values = _values(pick, text, decimal, notes)
            flags = apply_flags(chosen, values, text, keep_flagged, notes, clouds=True)
            if axis is None:
                label, times = "Year", decimal_years(chosen.stamps(), chosen.layout.first_month)
            else:
                label, times = axis.label, np.repeat(axis.times[chosen.rows], len(chosen.columns))
                direction = direction or axis.direction(text)
            record = SeriesRecord(
                averaged(pd.Series(values, times, name=chosen.name).rename_axis(label), chosen.parts, notes),
                chosen.name,
                label,
                calendar=axis is None or (axis.is_calendar and direction == "forward"),
                notes=tuple(notes),
                other_series=tuple(other.name for other in pick.likely if other is not chosen),
                found=pick.reading("values", flags.columns, day_first, decimal).plus(
                    *_time_choices(pick, axis, direction), *flags.choices(keep_flagged)
                ),
            )
            return _by_year(_directed(record, direction), yearly)


def _pick(
    contents: Contents,
    series: str | None,
    time: str | None,
    day_first: bool | None,
    decimal: str | None,
    backward: bool,
) -> tuple[Pick, Axis | None]:
    if not contents.tables:
        raise InputError("No table of numbers was found in the file.")
    longest = max(table.cells.size for table in contents.tables)
    layouts, axes, moments = [], {}, {}
    for table in contents.tables:
        if table.cells.size == longest or len(table.cells) > 3:
            with previewing(table):
                layout, axis = find_time(table, time, day_first, decimal, backward)
            layouts.append(layout)
            axes[id(layout)] = axis
            moments[id(layout)] = layout.stamps.keys() if axis is None else pd.factorize(axis.times)[0]
    candidates = find_candidates(layouts, list(moments.values()))
    if not candidates:
        raise InputError("The table has no column of numbers besides its times.")
    likely = likely_measurements(candidates)
    for mean, makes_sense in means(likely, moments):
        candidates = [*candidates, mean]
        likely = [*likely, mean] if makes_sense else likely
    pick = choose(candidates, likely, series, "The file holds several series. Which one should be analysed?")
    return pick, axes[id(pick.chosen.layout)]


def _time_choices(pick: Pick, axis: Axis | None, direction: str | None) -> list[Choice]:
    if axis is None:
        return [Choice("Time", pick.chosen.layout.in_words())]
    table = pick.chosen.table
    names = [
        axis.label,
        *(table.name(column) for column in time_columns(table) if column not in pick.chosen.columns),
    ]
    time = (
        Choice("Time", "The order of the rows")
        if axis.is_row
        else Choice.among("Time", "time", axis.label, {name: name for name in names})
    )
    return [time, Choice.among("Direction", "direction", direction, DIRECTIONS)]


def _values(pick: Pick, text: list[str], decimal: str | None, notes: list[str]) -> Floats:
    """The numbers, without declared codes, a satellite's fill values, or usual codes far from the rest."""
    chosen, cells = pick.chosen, pick.chosen.cells()
    numbers = read_numbers(cells, decimal, chosen.table.sheet.delimiter, notes)
    if count := np.count_nonzero(numbers.unreadable):
        notes.append(f"Cells such as {quoted(cells[numbers.unreadable][0])} count as missing: {count:,}.")
    values = np.where(np.abs(numbers.values) < 1e20, numbers.values, np.nan)
    fills = [
        fill for words, known in _FILLS.items() if re.search(words, chosen.what.lower()) for fill in known
    ]
    rest = values[~np.isin(values, fills) & np.isfinite(values) & ~np.isin(np.abs(values), _CODES)]
    fills = [fill for fill in fills if not rest.min(initial=np.inf) < fill < rest.max(initial=-np.inf)]
    coded = np.isin(values, [*declared_codes(text), *fills])
    usual = np.isin(np.abs(values), _CODES)
    others = values[~usual & ~coded & np.isfinite(values)]
    if len(others):
        reach = 0.5 * np.ptp(others)
        below = values < min(others.min() - reach, 0) if others.min() < 0 else values < 0
        coded |= usual & (below | (values > others.max() + reach))
    else:
        coded |= usual
    if coded.any() and not len(others):
        fill = f"{values[coded][0]:g}"
        raise InputError(f"In {quoted(chosen.name)}, every value is the fill value for missing data, {fill}.")
    return without_codes(values, coded, notes)


def averaged(listed: pd.Series, parts: int, notes: list[str]) -> pd.Series:
    """One value a time, earliest first. `parts` is how many series were asked to be averaged."""
    listed = listed[np.isfinite(listed.index)].dropna()
    if listed.empty:
        raise InputError(f"Every value of {quoted(listed.name)} is missing or flagged.")
    values = listed.groupby(level=0).mean()
    if parts:
        uneven = " Not all have a value at every time, so it may jump where they change."
        notes.append(
            f"This is the mean of {parts:,} series." + (uneven if len(listed) < parts * len(values) else "")
        )
    elif len(values) < len(listed):
        notes.append(f"Values that share a time were averaged: {len(listed):,} became {len(values):,}.")
    return values


def _directed(record: SeriesRecord, direction: str | None) -> SeriesRecord:
    if direction is None or (direction == "backward") == record.ages:
        return record
    if record.calendar:
        raise InputError("The file has dates, so its time cannot run backward.")
    notes = [note for note in record.notes if "counts backwards" not in note]
    if direction == "backward":
        notes.append(f"{quoted(record.time_label)} counts backwards, so the largest comes first.")
    return dataclasses.replace(
        record, values=record.values.iloc[::-1], ages=not record.ages, notes=tuple(notes)
    )


def _by_year(record: SeriesRecord, yearly: str | bool | None) -> SeriesRecord:
    if yearly is None and record.calendar:
        seasons.ask_if_seasonal(record.values)
    if not isinstance(yearly, str):
        return record
    if not record.calendar:
        raise InputError("Yearly values need dates, and this series has none.")
    values, left_out, note = seasons.by_year(record.values, yearly)
    found = record.found.plus(Choice.among("Step", "yearly", yearly, seasons.YEARLY))
    return dataclasses.replace(
        record, values=values, notes=(*record.notes, note), left_out=left_out, found=found
    )
