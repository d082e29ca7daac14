"""A rainfall record, and what can be made of it."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from drylands.analysis.climate import resampling as climate_scenarios
from drylands.analysis.climate.statistics import Climate, describe_climate
from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, check_count
from drylands.core.wording import counted
from drylands.records.rain.units import Unit
from drylands.records.reading import Choice, Reading, left_out_choice, series_choice
from drylands.records.tables.words import MONTH_NAMES
from drylands.records.time.calendars import Step


@dataclass(frozen=True, eq=False)
class RainfallRecord(Drawable):
    """A place's rain, and how it was read. `read_rainfall` makes one.

    Args:
        annual: Millimetres by year, for complete years only. A rain year is named for the year it starts in.
        name: The station, or else the file; empty by default.
        series: The series' name in the file; empty by default.
        unit: The unit in the file; "mm" by default.
        step: The file's step: "daily", "five-day", "ten-day", "monthly" or, by default, "annual".
        year_start: The month that starts the rain year; 1 by default.
        monthly: Millimetres by complete month; by default None, as for a file of yearly totals.
        left_out: The years that are not in `annual`, each with the reason; none by default.
        filled: The years whose gaps were filled, each with the share of its days; none by default.
        notes: All that was assumed, in plain words; none by default.
        other_series: The file's other series that could be rain; none by default.
        remarked_days: The days without a value that `use_remarks` counts as dry; 0 by default.
        season: The months that `annual` covers; by default empty, for the whole year.
        found: What `reading` says of the file's layout; nothing by default.

    Example:
        >>> record = drylands.read_rainfall("Year,Rain (mm)\\n2001,310\\n2002,\\n2003,450")
        >>> record.annual.to_dict(), record.left_out
        ({2001: 310.0, 2003: 450.0}, {2002: 'no value'})
    """

    annual: pd.Series
    name: str = ""
    series: str = ""
    unit: str = "mm"
    step: Step = "annual"
    year_start: int = 1
    monthly: pd.Series | None = field(default=None, repr=False)
    left_out: Mapping[int, str] = field(default_factory=dict)
    filled: Mapping[int, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    other_series: tuple[str, ...] = field(default=(), repr=False)
    remarked_days: int = field(default=0, repr=False)
    season: str = ""
    found: Reading = field(default=Reading(), repr=False)

    @property
    def sentence(self) -> str:
        """How much rain, and over which years."""
        years, when = self.annual.index, f"from {self.season}" if self.season else "a year"
        return (
            f"{self.name or 'The record'}: a mean of {self.annual.mean():,.0f} mm {when}, "
            f"over {counted(len(years), 'year')} from {years[0]} to {years[-1]}."
        )

    @property
    def reading(self) -> Reading:
        """Each choice that was made in reading the file, with its alternatives, and a marked preview."""
        choices = []
        if self.found.preview is None:
            choices += [series_choice(self.series, self.other_series), Choice("Place", self.name)]
        units = {self.unit: Unit.named(self.unit).words} | Unit.USUAL
        choices += [Choice("Step", self.step.capitalize()), Choice.among("Unit", "unit", self.unit, units)]
        months = dict(enumerate(MONTH_NAMES, 1))
        if self.step != "annual":
            choices.append(Choice.among("Rain year starts in", "year_start", self.year_start, months))
        return self.found.plus(
            *choices, Choice("Direction", "Forwards, by the calendar"), left_out_choice(self.left_out)
        )

    def climate(self) -> Climate:
        """Describe the record's complete years.

        Returns:
            Their mean, variability, trend, fitted laws and strongest cycle.

        Example:
            >>> drylands.read_rainfall("Year,Rain (mm)\\n2001,300\\n2002,500").climate().mean
            400.0
        """
        return describe_climate(self.annual, is_seasonal=bool(self.season))

    def scaled(self, mean: float = 1.0, variability: float = 1.0) -> "RainfallRecord":
        """Make the record drier or wetter, and more or less variable.

        Args:
            mean: The factor on its mean, so that 0.9 is 10 % drier; 1 by default.
            variability: The factor on its CV; 1 by default.

        Returns:
            A record of yearly totals, with the years in the same ranks.

        Example:
            >>> record = drylands.read_rainfall("Year,Rain (mm)\\n2001,300\\n2002,500")
            >>> round(record.scaled(mean=0.9).climate().mean)
            360
        """
        totals = climate_scenarios.scale(self.annual.to_numpy(), mean, variability)
        note = f"Scaled to {mean:g} times its mean and {variability:g} times its variability."
        annual = pd.Series(totals, self.annual.index, name=self.annual.name)
        return dataclasses.replace(self, annual=annual, monthly=None, notes=(*self.notes, note))

    def resample(self, years: int, runs: int = 1, *, block: int = 5, seed: int | None = None) -> Floats:
        """Draw rain for an ensemble, by joining stretches of the record at random.

        Args:
            years: The length of each run.
            runs: How many runs; 1 by default.
            block: The years in each stretch; 5 by default.
            seed: Drawn afresh by default.

        Returns:
            Millimetres, with shape (runs, years).

        Example:
            >>> record = drylands.read_rainfall("Year,Rain (mm)\\n2001,300\\n2002,500")
            >>> record.resample(10, runs=3, block=1, seed=1).shape
            (3, 10)
        """
        return climate_scenarios.resample(self.annual.to_numpy(), years, runs, block, seed)

    def growing_season(self, months: int = 6) -> "RainfallRecord":
        """Total the wettest run of months. A season needs only its own months complete.

        Args:
            months: The season's length, from 1 to 12; 6 by default.

        Returns:
            A record whose `annual` holds each season's millimetres.

        Example:
            >>> rows = "".join(f"2001,{month},{90 if month in (7, 8) else 5}\\n" for month in range(1, 13))
            >>> drylands.read_rainfall("Year,Month,Rain (mm)\\n" + rows).growing_season(2).season
            'July to August'
        """
        months = check_count("months", months, 1, 12)
        if self.monthly is None:
            raise InputError(
                "A growing season needs daily or monthly rain, and this record has yearly totals."
            )
        index = self.monthly.index
        usual = self.monthly.groupby(index.month).mean().reindex(range(1, 13), fill_value=0).to_numpy()
        first = int(np.argmax([np.roll(usual, -start)[:months].sum() for start in range(12)]))
        year, place = np.divmod(index.year * 12 + index.month - 1 - first, 12)
        inside = self.monthly[place < months].groupby(year[place < months])
        annual = inside.sum(min_count=months).dropna().rename_axis("year")
        if annual.empty:
            raise InputError("The record has no complete growing season.")
        span = range(annual.index[0], annual.index[-1])
        return dataclasses.replace(
            self,
            annual=annual,
            year_start=first + 1,
            left_out={year: "part of the season is missing" for year in span if year not in annual.index},
            filled={},
            season=f"{MONTH_NAMES[first]} to {MONTH_NAMES[(first + months - 1) % 12]}",
        )
