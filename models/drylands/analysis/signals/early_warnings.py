"""Early warnings of a tipping point: does a series swing ever more widely, and recover ever more slowly?"""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drylands.analysis.signals.preparation import Prepared, prepare
from drylands.core.description import Floats
from drylands.core.errors import InputError, check_count, check_number
from drylands.core.progress import Progress, finish
from drylands.core.run import MAX_SEED
from drylands.kernels.rolling import kendall_tau, red_noise, rolling_indicators

INDICATORS = ("variance", "autocorrelation", "skewness")
ENOUGH_POINTS = 40
SIGNIFICANCE = 0.05
_SMALLEST_WINDOW = 4
_BAND_POINTS = 300
_COLUMNS = pd.Index(INDICATORS)


@dataclass(frozen=True)
class Verdict:
    kind: Literal["warning", "mixed", "none", "too short", "steady"]
    headline: str
    explanation: str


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


class EarlyWarnings:
    """Rolling indicators and their trends. The test against chance is made when first asked for."""

    def __init__(self, series: Prepared, window: int, bandwidth: float, surrogates: int, seed: int) -> None:
        self._series, self._bandwidth, self._surrogates, self._seed = series, bandwidth, surrogates, seed
        self.window = window
        """The number of points in each window."""
        self.time_label, self.notes = series.label, tuple(series.notes)
        self._residuals = _detrend(series.values, bandwidth)
        table = np.full((3, len(series.values)), np.nan)
        table[:, window - 1 :], taus = _measure(self._residuals, window)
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

    @functools.cached_property
    def significance(self) -> Significance:
        return finish(self.test())

    @property
    def p_value(self) -> Mapping[str, float]:
        return self.significance.p_value

    @property
    def verdict(self) -> Verdict:
        return self.significance.verdict

    def test(self) -> Iterator[Progress[Significance]]:
        """`significance` as work that reports its progress."""
        size, windows = len(self._residuals), len(self._residuals) - self.window + 1
        shown = np.unique(np.linspace(0, windows - 1, _BAND_POINTS).astype(int))
        curves, taus = (
            np.full((self._surrogates, 3, len(shown)), np.nan),
            np.full((self._surrogates, 3), np.nan),
        )
        if varies := bool(self._residuals.any()):
            null = _Null(self._residuals, self._series.positions, self._bandwidth, self._seed)
            batch = max(1, 200_000 // size)
            for first in range(0, self._surrogates, batch):
                for row, residuals in enumerate(null.draw(min(batch, self._surrogates - first)), first):
                    indicators, taus[row] = _measure(residuals, self.window)
                    curves[row] = indicators[:, shown]
                yield Progress(first / self._surrogates)
        seen = np.array(list(self.kendall_tau.values()))
        seen[2], taus[:, 2] = abs(seen[2]), np.abs(taus[:, 2])
        shares = np.where(np.isnan(seen), np.nan, (1 + (taus >= seen).sum(axis=0)) / (1 + self._surrogates))
        p_value = dict(zip(INDICATORS, shares.tolist(), strict=True))
        times = self.indicators.index[shown + self.window - 1]
        low, high = (
            pd.DataFrame(each.T, times, INDICATORS) for each in np.quantile(curves, [0.025, 0.975], axis=0)
        )
        verdict = _verdict(p_value, self._series.measured, varies)
        yield Progress(1.0, Significance(p_value, low, high, self._surrogates, verdict))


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
    surrogates: int = 999,
    seed: int = 0,
) -> EarlyWarnings:
    """Rolling variance, lag-1 autocorrelation and skewness of a detrended series, and their trends.

    `values` is a sequence of numbers, oldest first, a pandas Series, or a record from `read_series`. NaN is
    missing. `window` and the smoothing `bandwidth` are shares of the length, as in ewstools.

    `times` are numbers or dates, in any order; with `ages` they count backwards. `start` and `stop` pick a
    stretch on that axis, with dates as years. Uneven times are interpolated, and only the longest stretch
    without a long gap is used. A yearly cycle is removed if `remove_season` is true, or by default if a
    record or dated `times` show one. The result's `notes` say what was done.

    `surrogates` and `seed` serve the p-values. Fewer than 8 values raise InputError, and with fewer than 40
    the verdict is that the series is too short to tell.
    """
    window, bandwidth = (
        check_number("window", window, 0.001, 1),
        check_number("bandwidth", bandwidth, 0.001, 1),
    )
    surrogates, seed = (
        check_count("surrogates", surrogates, 19, 20_000),
        check_count("seed", seed, 0, MAX_SEED),
    )
    series = prepare(values, times, ages, start, stop, remove_season)
    size = len(series.values)
    points = int(window * size)
    if not _SMALLEST_WINDOW <= points <= size - 2:
        raise InputError(
            f"A window of {window:g} holds {points} of the {size:,} points, and it must hold from "
            f"{_SMALLEST_WINDOW} to {size - 2:,}. Change the window, or use a longer series."
        )
    return EarlyWarnings(series, points, bandwidth, surrogates, seed)


def _detrend(values: Floats, bandwidth: float) -> Floats:
    """What a Gaussian filter with reflecting ends leaves of each row. Its quartiles are at ±bandwidth/4."""
    size = values.shape[-1]
    width = bandwidth * size * (0.25 / 0.675)
    reach = int(4 * width + 0.5)
    offsets = np.arange(-reach, reach + 1)
    # A series followed by its mirror image repeats, so the filter is a circular convolution.
    weights = np.bincount(offsets % (2 * size), np.exp(-0.5 * (offsets / width) ** 2), 2 * size)
    shifted = values - values[..., :1]
    spectrum = np.fft.rfft(np.concatenate([shifted, shifted[..., ::-1]], axis=-1))
    return shifted - np.fft.irfft(spectrum * np.fft.rfft(weights / weights.sum()).real, 2 * size)[..., :size]


def _measure(residuals: Floats, window: int) -> tuple[Floats, list[float]]:
    indicators = np.empty((3, len(residuals) - window + 1))
    rolling_indicators(residuals, window, indicators)
    return indicators, [kendall_tau(row, row.argsort()) for row in indicators]


def _lag_one(rows: Floats) -> float:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return float(np.mean((centred[..., 1:] * centred[..., :-1]).sum(axis=-1) / (centred**2).sum(axis=-1)))


class _Null:
    """Stationary AR(1) noise with the series' own shocks, sampled, interpolated and detrended as it was.

    Detrending lowers autocorrelation and interpolation raises it, so the noise's memory is whatever gives
    the observed autocorrelation after both.
    """

    def __init__(self, residuals: Floats, positions: Floats | None, bandwidth: float, seed: int) -> None:
        self.grid, self.positions, self.bandwidth = np.arange(len(residuals)), positions, bandwidth
        self.steps = np.diff(self.grid if positions is None else positions).astype(float)
        self.random = np.random.default_rng(seed)
        observed = _lag_one(residuals)
        shocks = residuals[1:] - observed * residuals[:-1]
        self.shocks = (shocks - shocks.mean()) / shocks.std()
        trial = self._shocks(int(np.clip(50_000 // len(residuals), 1, 200)))
        low, high = (-0.99 if positions is None else 0.0), 1 - 1 / len(residuals)
        for _ in range(14):
            self.memory = (low + high) / 2
            made = self._residuals(trial.copy())
            low, high = (self.memory, high) if _lag_one(made) < observed else (low, self.memory)
        self.scale = residuals.std() / np.sqrt(made.var(axis=1).mean())

    def _shocks(self, rows: int) -> Floats:
        shocks = self.random.choice(self.shocks, (rows, len(self.steps) + 1))
        # A little jitter keeps a short series' few shocks from repeating exactly.
        return 0.995 * shocks + 0.1 * self.random.standard_normal(shocks.shape)

    def _residuals(self, shocks: Floats) -> Floats:
        red_noise(shocks, self.memory**self.steps)
        if self.positions is not None:
            shocks = np.array([np.interp(self.grid, self.positions, row) for row in shocks])
        return _detrend(shocks, self.bandwidth)

    def draw(self, rows: int) -> Floats:
        return self.scale * self._residuals(self._shocks(rows))


def _verdict(p_value: Mapping[str, float], measured: int, varies: bool) -> Verdict:
    if not varies:
        return Verdict(
            "steady", "Nothing to measure", "The series does not vary, and early warnings live in its swings."
        )
    if measured < ENOUGH_POINTS:
        return Verdict(
            "too short",
            "Too short to tell",
            f"With {measured} values, chance alone often makes strong trends. A verdict needs at least "
            f"{ENOUGH_POINTS}, and a few hundred are much better.",
        )
    wider, slower = (p_value[name] < SIGNIFICANCE for name in INDICATORS[:2])
    if wider and slower:
        return Verdict(
            "warning",
            "Warning signs",
            "The swings are growing and recovery is slowing, both by more than chance would give. That fits "
            "a system nearing a tipping point, though it does not prove one or say when.",
        )
    if wider or slower:
        signs = ("The swings are growing", "recovery is not clearly slowing")
        if slower:
            signs = ("Recovery is slowing", "the swings are not clearly growing")
        return Verdict(
            "mixed",
            "One sign of two",
            f"{signs[0]} by more than chance would give, but {signs[1]}. "
            "Near a tipping point both usually rise.",
        )
    weak = f" With only {measured} values, a real rise is easily missed." if measured < 150 else ""
    return Verdict(
        "none",
        "No warning signs",
        "The swings are not growing, nor is recovery slowing, by more than chance would give. That is no "
        f"promise of safety: some shifts come without warning.{weak}",
    )
