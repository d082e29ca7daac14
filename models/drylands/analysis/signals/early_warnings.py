"""Early warnings of a tipping point: does a series swing ever more widely, and recover ever more slowly?"""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drylands.analysis.signals.breaks import NoiseStep, noise_step, sudden_shift
from drylands.analysis.signals.indicators import INDICATORS, detrend, is_steep, leak_of_line, measure
from drylands.analysis.signals.preparation import Prepared, prepare
from drylands.analysis.signals.surrogates import Surrogates
from drylands.analysis.signals.verdict import (
    ENOUGH_POINTS,
    SIGNIFICANCE,
    STEADY,
    STEEP_TREND,
    Power,
    Verdict,
    judge,
    too_short,
)
from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, check_count, check_number
from drylands.core.progress import Progress, finish, stage
from drylands.core.run import MAX_SEED

_SMALLEST_WINDOW = 4
_BAND_POINTS = 300
_COLUMNS = pd.Index(INDICATORS)


@dataclass(frozen=True, eq=False)
class Significance:
    """How the indicators compare with series that have the same memory but never change."""

    p_value: Mapping[str, float]
    """The share of surrogates with a tau as high. For skewness, as far from zero either way."""
    low: pd.DataFrame
    high: pd.DataFrame
    """The null band: 95 % of the surrogates' indicators lie between `low` and `high`."""
    surrogates: int
    verdict: Verdict
    power: Power | None = None
    noise_step: NoiseStep | None = None


class _Chance(NamedTuple):
    """The surrogates' indicators at the windows `shown`, their taus, and the memory they were made with."""

    shown: Any
    curves: Floats
    taus: Floats
    memory: float


class EarlyWarnings(Drawable):
    """Rolling indicators and their trends. The test against chance is made when first asked for."""

    def __init__(
        self,
        series: Prepared,
        window: int,
        bandwidth: float,
        remove_line: bool | None,
        surrogates: int,
        seed: int,
    ) -> None:
        self._series, self._bandwidth, self._surrogates, self._seed = series, bandwidth, surrogates, seed
        self._chance: _Chance | None = None
        self._significance: Significance | None = None
        self.window = window
        """The number of points in each window."""
        self.time_label, self.notes = series.label, tuple(series.notes)
        self._residuals, leak = detrend(series.values, bandwidth), leak_of_line(series.values, bandwidth)
        steep = is_steep(leak, self._residuals - leak) and series.has_swings
        self._leak = None
        """What the filter left of a steep line, if that is still in the residuals."""
        if remove_line or (steep and remove_line is None):
            self._residuals -= leak
            self.notes += (
                "A straight line was taken out before smoothing, so that its ends do not distort.",
            )
        elif steep:
            self._leak = leak
            self.notes += (f"{STEEP_TREND} Consider remove_line=True.",)
        table = np.full((3, len(series.values)), np.nan)
        table[:, window - 1 :], taus = measure(self._residuals, window)
        self.indicators = pd.DataFrame(
            table.T, pd.Index(series.times, name="time"), _COLUMNS.copy(), copy=False
        )
        """Each indicator at the time its window ends, oldest first. NaN until the first window is full."""
        self.kendall_tau: Mapping[str, float] = dict(zip(INDICATORS, taus, strict=True))
        """Each indicator's rank correlation with time, from -1 (always falling) to 1 (always rising)."""

    def __repr__(self) -> str:
        taus = ", ".join(f"{name} {tau:+.2f}" for name, tau in self.kendall_tau.items())
        return f"<EarlyWarnings of {len(self.indicators):,} points; Kendall's tau: {taus}>"

    @property
    def series(self) -> pd.DataFrame:
        """The evenly spaced `value`, and the `season`, `trend` and `residual` that add up to it."""
        values, season = self._series.values, self._series.season
        parts = {"season": season, "trend": values - self._residuals, "residual": self._residuals}
        return pd.DataFrame({"value": values + season, **parts}, self.indicators.index)

    @property
    def whole(self) -> pd.Series:
        """All the measurements, oldest first, of which `series` may be only a stretch."""
        return pd.Series(self._series.whole[1], self._series.whole[0], name=self._series.name)

    @functools.cached_property
    def shift(self) -> float | None:
        """The last time before a sudden shift late in the stretch, or None."""
        return sudden_shift(self._series.times, self._series.values)

    @property
    def significance(self) -> Significance:
        """The test against chance, with its null band."""
        return self._significance or finish(self.test())

    @property
    def p_value(self) -> Mapping[str, float]:
        """By indicator, the share of unchanging series with as strong a trend."""
        seen, chance = np.array([list(self.kendall_tau.values())]), self._chance or finish(self._by_chance())
        return dict(zip(INDICATORS, _p_values(seen, chance.taus)[0].tolist(), strict=True))

    @property
    def power(self) -> Power | None:
        """The verdicts that series like this one get when they do near a fold. None if it gets none."""
        return self.significance.power

    @property
    def noise_step(self) -> NoiseStep | None:
        """The `time` and `ratio` of a step in the size of the noise, or None."""
        return self.significance.noise_step

    @property
    def verdict(self) -> Verdict:
        """The `kind`, `headline` and `explanation`."""
        return self.significance.verdict

    @property
    def sentence(self) -> str:
        """The verdict's headline and explanation."""
        return f"{self.verdict.headline}. {self.verdict.explanation}"

    def test(self) -> Iterator[Progress[Significance]]:
        """`significance` as work that reports its progress."""
        chance = self._chance or (yield from stage(self._by_chance(), 0, 0.7))
        p_value, power, step = self.p_value, None, None
        if not self._series.has_swings:
            verdict = STEADY
        elif self._series.measured < ENOUGH_POINTS:
            verdict = too_short(self._series.measured)
        else:
            power = yield from stage(self._power(chance.taus), 0.7, 1)
            step = self._noise_step(chance.memory)
            verdict = judge(p_value, power, step, self.shift, self._leak is not None)
        times = self.indicators.index[chance.shown + self.window - 1]
        band = np.quantile(chance.curves, [0.025, 0.975], axis=0)
        low, high = (pd.DataFrame(edge.T, times, INDICATORS) for edge in band)
        self._significance = Significance(p_value, low, high, self._surrogates, verdict, power, step)
        yield Progress(1.0, self._significance)

    def _by_chance(self) -> Iterator[Progress[_Chance]]:
        shown = np.unique(np.linspace(0, len(self._residuals) - self.window, _BAND_POINTS).astype(int))
        curves, taus, memory = np.full((1, 3, len(shown)), np.nan), np.full((1, 3), np.nan), 0.0
        if self._residuals.any():
            unchanging = Surrogates(self._residuals, self._series.positions, self._bandwidth, self._seed)
            curves, taus = yield from stage(self._try(unchanging, self._surrogates, shown), 0, 1)
            memory = unchanging.memory
        self._chance = _Chance(shown, curves, taus, memory)
        yield Progress(1, self._chance)

    def _try(
        self, made_up: Surrogates, count: int, shown: Any, added: Floats | float = 0.0
    ) -> Iterator[Progress[tuple[Floats, Floats]]]:
        """The indicators at the windows `shown`, and the taus, of `count` made-up series."""
        curves, taus = [], []
        for batch in made_up.batches(count):
            for residuals in batch + added:
                indicators, trends = measure(residuals, self.window)
                curves.append(indicators[:, shown])
                taus.append(trends)
            yield Progress(len(taus) / count)
        yield Progress(1, (np.array(curves), np.array(taus)))

    def _power(self, chance: Floats) -> Iterator[Progress[Power]]:
        """Approaches to a fold share this series' memory, so the same surrogates serve to judge them."""
        leak = 0.0 if self._leak is None else self._leak
        swings, positions = self._residuals - leak, self._series.positions
        nearing = Surrogates(swings, positions, self._bandwidth, self._seed, nearing_fold=True)
        trials = int(np.clip(1_000_000 // len(self._residuals), 100, 400))
        _, taus = yield from stage(self._try(nearing, trials, slice(0), leak), 0, 1)
        signs = (_p_values(taus, chance)[:, :2] < SIGNIFICANCE).sum(axis=1)
        none, mixed, warning = (np.bincount(signs, minlength=3) / trials).tolist()
        yield Progress(1, Power(warning, mixed, none, trials))

    def _noise_step(self, memory: float) -> NoiseStep | None:
        """Among the real measurements, since interpolated ones are smoother."""
        series, grid = self._series, np.arange(len(self._residuals))
        places = grid if series.positions is None else series.positions
        trend = series.values - self._residuals + (0 if self._leak is None else self._leak)
        residuals = series.measurements - np.interp(places, grid, trend)
        return noise_step(np.interp(places, grid, series.times), residuals, memory ** np.diff(places))


def _p_values(taus: Floats, chance: Floats) -> Floats:
    """For each row of taus, the share of rows in `chance` that are as high, or for skewness as far from 0."""
    taus, chance = (np.column_stack([rows[:, :2], np.abs(rows[:, 2])]) for rows in (taus, chance))
    as_high = (chance >= taus[:, None]).sum(axis=1)
    return np.where(np.isnan(taus), np.nan, (1 + as_high) / (1 + len(chance)))


def early_warnings(
    values: Any,
    window: float = 0.5,
    bandwidth: float = 0.2,
    *,
    times: ArrayLike | None = None,
    ages: bool | None = None,
    start: Any = None,
    stop: Any = None,
    remove_season: bool | None = None,
    remove_line: bool | None = False,
    surrogates: int = 999,
    seed: int = 0,
) -> EarlyWarnings:
    """Rolling variance, lag-1 autocorrelation and skewness of a detrended series, and their trends.

    Uneven times are interpolated, and only the longest stretch without a long gap is used. Fewer than 8
    values raise InputError, and with fewer than 40 the verdict is that the series is too short to tell.

    Args:
        values: Numbers, oldest first; a Series or DataArray, which its labels put in order; or a record
            from `read_series`. NaN and masked cells are missing.
        window: The share of the series in each window; 0.5 by default.
        bandwidth: The smoothing that finds the trend, as a share of the series; 0.2 by default.
        times: Numbers or dates, in any order; by default the labels, or else even steps.
        ages: Whether the times count backwards. By default they do if a record or the labels' name says so.
        start: The first time to use, as a number, date or ISO string; by default the series' first.
        stop: The last time to use; by default the series' last.
        remove_season: Whether to subtract a yearly cycle. By default, if a record or dated `times` show one.
        remove_line: Whether to take out a straight line before smoothing; None does so if it is steep.
            False by default, as in ewstools.
        surrogates: The unchanging series behind the p-values; 999 by default.
        seed: For the made-up series; 0 by default.

    Returns:
        `EarlyWarnings`, with `indicators`, `kendall_tau`, `p_value`, `power` and a `verdict`. Its `notes`
        say what was done to the series.

    Example:
        >>> cover = drylands.NoiseStability().simulate(200, seed=1)["cover"]
        >>> drylands.early_warnings(cover, start=100, surrogates=99).indicators.shape
        (101, 3)
    """
    window = check_number("window", window, 0.001, 1)
    bandwidth = check_number("bandwidth", bandwidth, 0.001, 1)
    surrogates = check_count("surrogates", surrogates, 19, 20_000)
    seed = check_count("seed", seed, 0, MAX_SEED)
    series = prepare(values, times, ages, start, stop, remove_season)
    size = len(series.values)
    points = int(window * size)
    if not _SMALLEST_WINDOW <= points <= size - 2:
        raise InputError(
            f"A window of {window:g} holds {points} of the {size:,} points, and it must hold from "
            f"{_SMALLEST_WINDOW} to {size - 2:,}. Change the window, or use a longer series."
        )
    return EarlyWarnings(series, points, bandwidth, remove_line, surrogates, seed)
