"""From the series that was chosen as the rain to its yearly totals."""

import dataclasses
import datetime
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from drylands.core.description import Floats
from drylands.core.errors import InputError, quoted
from drylands.records.files.source import Source
from drylands.records.questions import AmbiguousFileError, listed
from drylands.records.rain import days, totals
from drylands.records.rain.checks import YearColumn, settle_unit
from drylands.records.rain.codes import read_amounts, remove_codes
from drylands.records.rain.record import RainfallRecord
from drylands.records.rain.units import DRY, WET, Rain, Unit
from drylands.records.reading import Choice
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Ints
from drylands.records.tables.choosing import Pick
from drylands.records.tables.words import MONTH_NAMES, MONTHS, fold, tokens
from drylands.records.time.calendars import (
    CALENDARS,
    STEPS_A_YEAR,
    Step,
    find_calendar,
    find_step,
    possible_steps,
)
from drylands.records.time.stamps import Stamps

_SAYS_ANNUAL = re.compile(r"annual|yearly|anual|annuel|12.month|jan\w*\W+(?:to )?dec")
_WATER_YEAR = re.compile(r"water.?(year|yr)|\bwy\b")
_SEASON = re.compile(r"winter|spring|summer|autumn|monsoon|\bq[1-4]\b")


@dataclass(frozen=True)
class Answers:
    unit: Unit | None
    year_start: int | None
    allow_missing: float
    day_first: bool | None
    decimal: str | None
    blank_days: str | None
    use_remarks: bool
    step: Step | None
    calendar: str | None
    trace: float | None
    keep_flagged: bool


class Summing:
    """Turns the chosen series into yearly totals, keeping the `choices` and `notes` that describe how."""

    def __init__(
        self, source: Source, pick: Pick, text: list[str], answers: Answers, notes: list[str]
    ) -> None:
        self.source, self.pick, self.text, self.answers, self.notes = source, pick, text, answers, notes
        chosen, self.choices = pick.chosen, list[Choice]()
        stamps = chosen.stamps()
        amounts, trace = read_amounts(
            chosen, text, notes, answers.decimal, answers.trace, answers.keep_flagged
        )
        if not (amounts.values >= 0).any():
            raise InputError(f"{quoted(chosen.name)} holds no amounts of rain.")
        self.year_start = _place_rain_years(stamps, chosen, answers.year_start, notes)
        real = stamps.exists()
        if not real.any():
            raise InputError("None of the file's dates is on the calendar.")
        # The hours of a day say nothing more about the step.
        is_new = np.diff(stamps.keys() // 1500, prepend=-1) != 0
        self.step = self._step(stamps[real & is_new])
        remove_codes(amounts.values, self.step, text, notes)
        self.calendar = self._calendar(stamps, np.isfinite(amounts.values))
        if self.calendar == "360_day":
            real = (stamps.year > 0) & (stamps.day <= 30)
        parts = {name: getattr(amounts, name)[real] for name in ("values", "blank", "remarked", "spans")}
        self.stamps, self.amounts = stamps[real], dataclasses.replace(amounts, **parts)
        if code := amounts.trace_code:
            meanings = {code: f"{code:g} is a trace", 0: f"{code:g} is missing"}
            self.choices.append(Choice.among("Trace", "trace", trace, meanings))
        self.choices += amounts.flags.choices(answers.keep_flagged)

    def _step(self, stamps: Stamps) -> Step:
        step, possible, told = find_step(stamps), possible_steps(stamps), self.answers.unit
        if self.answers.step is not None:
            if self.answers.step not in [step, *possible]:
                raise InputError(
                    f"The file's dates do not fit {self.answers.step} totals. step can be {listed(possible)}."
                )
            step = self.answers.step
        elif step == "monthly" and np.ptp(stamps.month) == 0 and np.ptp(stamps.year) > 0:
            # One month in each year: either that month's rain, or a whole year's under one month's name.
            lines = [self.source.name, self.pick.chosen.column, *self.text]
            if not ((told and told.per == "year") or any(_SAYS_ANNUAL.search(fold(line)) for line in lines)):
                raise AmbiguousFileError(
                    f"The file lists only {MONTH_NAMES[stamps.month[0] - 1]} of each year, which will do "
                    "only if each value is a whole year's rain. If so, in which unit?",
                    "unit",
                    {"mm/year": "Millimetres in the whole year", "inch/year": "Inches in the whole year"},
                )
            step = "annual"
        if step == "annual" and stamps.month.any():
            self.notes.append("The file has one date a year, so each value was read as that year's total.")
        if step == "annual" and _names_a_season(self.pick.chosen.column):
            name = quoted(self.pick.chosen.column)
            self.notes.append(f"Check {name}: it seems to cover part of a year, but is used as the whole.")
        options = {name: name.capitalize() for name in STEPS_A_YEAR if name in [step, *possible]}
        self.choices += [
            Choice("Time", self.pick.chosen.layout.in_words()),
            Choice.among("Step", "step", step, options),
        ]
        return step

    def _calendar(self, stamps: Stamps, known: np.ndarray) -> str:
        told = self.answers.calendar
        if self.step != "daily":
            if told not in (None, "standard"):
                raise InputError(f"calendar is for daily values, and these are {self.step}.")
            return "standard"
        calendar = told or find_calendar(stamps, known, [self.source.name, *self.text])
        if told or calendar != "standard":
            self.choices.append(Choice.among("Calendar", "calendar", calendar, CALENDARS))
        if calendar != "standard":
            self.notes.append(f"The file's years have {calendar[:3]} days, and were totalled as they are.")
        return calendar

    def _readings(self) -> tuple[totals.Readings, Ints]:
        """One value a period, and how many readings were added up for each."""
        stamps, amounts, answers = self.stamps, self.amounts, self.answers
        if count := np.count_nonzero(amounts.remarked):
            outcome = "count as dry" if answers.use_remarks else "count as missing unless remarks are used"
            self.notes.append(f"Empty days marked as a trace, or as measured later, {outcome}: {count:,}.")
            if answers.use_remarks:
                amounts.values[amounts.remarked] = 0
        if self.step != "annual":
            minutes, is_told = stamps.days() * 1440 + stamps.minute, answers.step is not None
            totals.check_not_running(minutes, stamps.months(), amounts.values, is_told, self.notes)
            del minutes
        readings, counts = totals.gather(
            stamps, amounts.values, self.step, self.notes, self.calendar == "360_day"
        )
        if not np.isfinite(readings.values).any():
            raise InputError(f"Every value of {quoted(self.pick.chosen.name)} is missing.")
        if self.step != "daily":
            return readings, counts
        counted = pd.Series(counts, readings.start)
        are_dry = days.blanks_are_dry(readings, answers.blank_days)
        if self.calendar == "360_day":
            readings = days.from_360_days(readings)
            counted = pd.Series(counts.max(), readings.start)
        elif self.calendar == "365_day":
            readings = days.add_leap_days(readings)
        if answers.blank_days:
            self.choices.append(
                Choice.among("Days without an entry", "blank_days", answers.blank_days, days.BLANK_DAYS)
            )
        if are_dry:
            readings = days.fill_dry_days(readings, stamps.days()[np.isnan(amounts.values) & ~amounts.blank])
            self.notes.append("Days without an entry count as dry.")
        if counts.max() == 1 and len((gathered := self._gathered())[0]):
            readings = days.credit_totals(readings, gathered, self.year_start, self.notes)
        return readings, counted.reindex(readings.start, fill_value=1).to_numpy()

    def _gathered(self) -> tuple[Ints, Ints, Floats]:
        """The totals of several days: the last day of each, its length and its amount."""
        beside = {(other.variable or other.column).upper(): other for other in self.pick.neighbours()}
        if "MDPR" not in beside or beside.get("PRCP") is not self.pick.chosen:
            which = (self.amounts.spans > 1) & np.isfinite(self.amounts.values)
            return self.stamps.days()[which], self.amounts.spans[which], self.amounts.values[which]

        def by_day(candidate: Candidate) -> pd.Series:
            stamps = candidate.stamps()
            values = read_amounts(
                candidate, self.text, [], self.answers.decimal, 0, self.answers.keep_flagged
            )[0].values
            return pd.Series(values, stamps.days())[stamps.exists() & (values >= 0)].groupby(level=0).max()

        # GHCN lists them apart: the amount as MDPR, and the days as DAPR.
        amounts = by_day(beside["MDPR"])
        spans = by_day(beside["DAPR"]) if "DAPR" in beside else pd.Series()
        lengths = spans.reindex(amounts.index, fill_value=1).to_numpy(np.int64).clip(1, 366)
        return amounts.index.to_numpy(), lengths, amounts.to_numpy()

    def record(self, others: tuple[str, ...], year_column: YearColumn) -> RainfallRecord:
        chosen, step, answers, notes = self.pick.chosen, self.step, self.answers, self.notes
        readings, counts = self._readings()
        if not np.isfinite(readings.values).any():
            raise InputError(f"Every value of {quoted(chosen.name)} is missing.")
        rain = Rain(readings.values, step, max(1, float(np.median(counts))))
        unit = settle_unit(chosen, self.text, self.amounts, rain, answers.unit, year_column, notes)
        totals.to_millimetres(readings, counts, unit, step, notes)
        if step == "annual":
            years = totals.annual_years(readings, self.year_start == 1 or self.stamps.split_years)
        else:
            years = totals.summed_years(readings, step, self.year_start, answers.allow_missing)
        found = self.pick.reading("rain", self.amounts.flags.columns, answers.day_first, answers.decimal)
        return record_of(
            years,
            step,
            notes,
            name=chosen.place or (chosen.name if others else self.source.name),
            series=chosen.name,
            unit=str(unit),
            year_start=self.year_start,
            other_series=others,
            remarked_days=int(np.count_nonzero(self.amounts.remarked)),
            found=found.plus(*self.choices),
        )


def _names_a_season(heading: str) -> bool:
    """As "Monsoon", "JJAS" or "Jun-Sep" do."""
    words = tokens(heading)
    months = [MONTHS[word] for word in words if word in MONTHS]
    if len(months) == 2:
        return (months[1] - months[0]) % 12 != 11
    initials = any(3 <= len(word) < 12 and word in 2 * "jfmamjjasond" for word in words)
    return initials or bool(_SEASON.search(fold(heading)))


def _place_rain_years(stamps: Stamps, candidate: Candidate, asked: int | None, notes: list[str]) -> int:
    """Move months that a file lists under a rain year to their calendar year. Returns the year's start."""
    first = candidate.layout.first_month
    if stamps.split_years:
        notes.append("A year written like 1990/91 is named for the year in which it starts.")
        if stamps.month.any() and first == 1:
            if asked is None:
                months = dict(enumerate(MONTH_NAMES, 1))
                raise AmbiguousFileError("In which month do the file's years start?", "year_start", months)
            first = asked
    elif first == 10 and _WATER_YEAR.search(fold(candidate.layout.in_words())):
        stamps.year = np.maximum(stamps.year - 1, 0)
        notes.append("A water year ends in September of the year it names. Here it is named for its start.")
    elif first > 1:
        what = "Each row was read as a year" if candidate.spread else "Each year was read as one"
        notes.append(f"{what} that starts in {MONTH_NAMES[first - 1]} of the year it names.")
    stamps.year = stamps.year + ((stamps.month > 0) & (stamps.month < first))
    return asked or first


def record_of(years: totals.Years, step: Step, notes: list[str], **fields: Any) -> RainfallRecord:
    """The record of the complete years, with notes on what is odd in them. `fields` are its other ones."""
    if not years.totals:
        reasons = "; ".join(f"{year}: {why}" for year, why in list(years.left_out.items())[:4])
        remedy = "" if step == "annual" else " Allowing a share of missing days may help."
        raise InputError(f"The record has no complete year ({reasons}).{remedy}")
    annual = pd.Series(years.totals, name="rainfall", dtype=float).rename_axis("year")
    if annual.median() > totals.RECORD_RAIN["annual"]:
        raise InputError("The years add up to more than the world record. Check the series and unit.")
    if years.filled:
        notes.append(
            f"Years whose gaps were filled with the usual rain for the month: {len(years.filled):,}."
        )
    if len(zeros := annual.index[annual == 0]) and annual.median() > 100:
        notes.append(
            f"No rain at all is recorded in {listed(zeros.tolist()[:10])}. Check that 0 is not a gap."
        )
    if not DRY <= annual.mean() <= WET:
        notes.append(f"The mean is {annual.mean():,.0f} mm a year, which few places have. Check the unit.")
    if step == "annual" and annual.index[-1] == datetime.date.today().year:
        notes.append(f"{annual.index[-1]} is not over, so its total may be too low.")
    fields |= {"monthly": years.monthly, "left_out": years.left_out, "filled": years.filled}
    return RainfallRecord(annual, step=step, notes=tuple(dict.fromkeys(notes)), **fields)
