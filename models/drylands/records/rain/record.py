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
from drylands.records.rain.units import Step
from drylands.records.tables.words import MONTH_NAMES


@dataclass(frozen=True, eq=False)
class RainfallRecord(Drawable):
    """A place's rain, and how it was read."""

    annual: pd.Series
    """Millimetres by year, for complete years only. A rain year is named for the year in which it starts."""
    name: str = ""
    """The station, or else the file."""
    series: str = ""
    unit: str = "mm"
    """The unit in the file."""
    step: Step = "annual"
    year_start: int = 1
    monthly: pd.Series | None = field(default=None, repr=False)
    """Millimetres by complete month. None for a file of yearly totals."""
    left_out: Mapping[int, str] = field(default_factory=dict)
    """The years that are not in `annual`, each with the reason."""
    filled: Mapping[int, float] = field(default_factory=dict)
    """The years whose gaps were filled, each with the share of its days that were missing."""
    notes: tuple[str, ...] = ()
    """All that was assumed, in plain words."""
    other_series: tuple[str, ...] = field(default=(), repr=False)
    remarked_days: int = field(default=0, repr=False)
    """The days without a value that `use_remarks` counts as dry."""
    season: str = ""
    """The months that `annual` covers, if not the whole year."""

    @property
    def sentence(self) -> str:
        """How much rain, and over which years."""
        years, when = self.annual.index, f"from {self.season}" if self.season else "a year"
        return (
            f"{self.name or 'The record'}: a mean of {self.annual.mean():,.0f} mm {when}, "
            f"over {counted(len(years), 'year')} from {years[0]} to {years[-1]}."
        )

    def climate(self) -> Climate:
        """Its mean, variability, trend, fitted laws and strongest cycle."""
        return describe_climate(self.annual, is_seasonal=bool(self.season))

    def scaled(self, mean: float = 1.0, variability: float = 1.0) -> "RainfallRecord":
        """The record with its mean and its CV multiplied: (0.9, 1.2) is 10 % drier and 20 % more variable."""
        totals = climate_scenarios.scale(self.annual.to_numpy(), mean, variability)
        note = f"Scaled to {mean:g} times its mean and {variability:g} times its variability."
        annual = pd.Series(totals, self.annual.index, name=self.annual.name)
        return dataclasses.replace(self, annual=annual, monthly=None, notes=(*self.notes, note))

    def resample(self, years: int, runs: int = 1, *, block: int = 5, seed: int | None = None) -> Floats:
        """Rain for an ensemble, a row per run: stretches of `block` years, drawn at random and joined."""
        return climate_scenarios.resample(self.annual.to_numpy(), years, runs, block, seed)

    def growing_season(self, months: int = 6) -> "RainfallRecord":
        """The record of the wettest run of `months` months. A season needs only its own months complete."""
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
            left_out={each: "part of the season is missing" for each in span if each not in annual.index},
            filled={},
            season=f"{MONTH_NAMES[first]} to {MONTH_NAMES[(first + months - 1) % 12]}",
        )
