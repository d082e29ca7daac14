"""Reading a rainfall record as yearly totals."""

from drylands.core.errors import InputError, check_count, check_number
from drylands.records.files.source import File, load
from drylands.records.netcdf.detect import check_position, is_netcdf, peekable
from drylands.records.rain import days
from drylands.records.rain.checks import compare_with_year
from drylands.records.rain.picking import pick_rain
from drylands.records.rain.record import RainfallRecord
from drylands.records.rain.summing import Answers, Summing
from drylands.records.rain.units import parse_unit
from drylands.records.tables.choosing import check_answer, opened, previewing
from drylands.records.time.calendars import CALENDARS, STEPS_A_YEAR, Step


def read_rainfall(
    path: File,
    series: str | None = None,
    unit: str | None = None,
    *,
    year_start: int | None = None,
    allow_missing: float = 0.0,
    day_first: bool | None = None,
    decimal: str | None = None,
    blank_days: str | None = None,
    use_remarks: bool = False,
    step: Step | None = None,
    calendar: str | None = None,
    trace: float | None = None,
    keep_flagged: bool = False,
    latitude: float | None = None,
    longitude: float | None = None,
) -> RainfallRecord:
    """Read rain from a text file, a workbook or NetCDF, as its provider wrote it.

    Args:
        path: A path, bytes, an open file, or pasted rows.
        series: The station or the column; a distinctive word is enough. By default the only likely one.
        unit: mm, inch, cm, m, 0.1 mm, 0.01 inch, or a rate such as mm/day. By default the file's own.
        year_start: The month, from 1 to 12, that starts the rain year. By default January, or the table's
            own first month.
        allow_missing: The share of a year's days, up to 0.5, that may be missing; they are then given their
            month's usual rain. 0 by default.
        day_first: Whether 01/02/2024 is 1 February. By default the dates must show it.
        decimal: The decimal mark, "." or ",". By default the numbers must show it.
        blank_days: "dry" for a diary that lists only wet days; by default they are "missing".
        use_remarks: Count an empty day as dry where a remark calls it a trace, or says that its rain was
            measured later; False by default.
        step: What each value totals: "daily", "five-day", "ten-day", "monthly" or "annual". By default the
            dates show it.
        calendar: "standard", "365_day" or "360_day", for daily values. By default the dates show it.
        trace: The negative number that stands for a trace, or 0 if none does. By default as the file says.
        keep_flagged: Keep values that a quality column calls faulty or incomplete; False by default.
        latitude: Degrees north of the cell or station in a NetCDF file; none by default.
        longitude: Its degrees east; none by default.

    Returns:
        A `RainfallRecord` of the complete years, whose `reading` says how the file was read.

    Raises:
        AmbiguousFileError: The file can be read in more than one way. It names the argument that settles it.
        InputError: The file cannot be read, or has no complete year.

    Example:
        >>> drylands.read_rainfall("Year,Rain\\n2001,10\\n2002,20", unit="inch").annual.to_dict()
        {2001: 254.0, 2002: 508.0}
    """
    told = None if unit is None else parse_unit(unit)
    year_start = None if year_start is None else check_count("year_start", year_start, 1, 12)
    allow_missing = check_number("allow_missing", allow_missing, 0, 0.5)
    trace = None if trace is None else check_number("trace", trace, -1e9, 0)
    check_answer("day_first", day_first, (True, False))
    check_answer("decimal", decimal, (".", ","))
    check_answer("blank_days", blank_days, tuple(days.BLANK_DAYS))
    check_answer("step", step, tuple(STEPS_A_YEAR))
    check_answer("calendar", calendar, tuple(CALENDARS))
    check_answer("keep_flagged", keep_flagged, (True, False))
    position = check_position(latitude, longitude)
    if is_netcdf(path := peekable(path)):
        from drylands.records.netcdf import reading  # Only now, since xarray is slow to load.

        if step or calendar or trace:
            raise InputError("step, calendar and trace are for tables. A NetCDF file states its own.")
        return reading.read_rainfall(path, series, position, told, year_start, allow_missing)
    source = load(path)
    if position:
        raise InputError("latitude and longitude pick a place in a NetCDF file, and this is not one.")
    answers = Answers(
        told,
        year_start,
        allow_missing,
        day_first,
        decimal,
        blank_days,
        use_remarks,
        step,
        calendar,
        trace,
        keep_flagged,
    )
    with opened(source) as contents:
        notes = list(source.notes)
        pick, others = pick_rain(contents, series, day_first, notes)
        with previewing(pick.chosen.table, pick.chosen):
            column = compare_with_year(pick, series == pick.chosen.name, notes)
            summing = Summing(source, pick, [*pick.chosen.title, *contents.text], answers, notes)
            return summing.record(others, column)
