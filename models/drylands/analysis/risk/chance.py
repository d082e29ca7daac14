"""The chance that land degrades within a horizon, from an ensemble of runs."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from drylands.analysis.ensemble import (
    Degradation,
    Ensemble,
    checked_runs,
    checked_time,
    confidence_interval,
    default_horizon,
    degradation,
)
from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError
from drylands.core.progress import Progress, finish
from drylands.core.run import checked_seed
from drylands.core.threads import thread_count
from drylands.core.wording import figure, percent, span

if TYPE_CHECKING:
    from drylands.core.model import Model

FAN_RUNS = 2000
FAN_QUANTILES = {"5%": 0.05, "25%": 0.25, "median": 0.5, "75%": 0.75, "95%": 0.95}
_TIMES = 301


@dataclass(frozen=True)
class Risk(Drawable):
    """The chance of a lasting degradation that begins within `horizon`, and its 95 % interval.

    `fan` holds quantiles of the headline state by time, among the first 2,000 runs. `survival` holds, by
    time, the share of runs not yet degraded, with `low` and `high`. `onsets` has each run's time of
    degradation: inf for a run still healthy at the horizon. `mean_healthy_time` counts those runs up to
    the horizon, so it is a lower bound on the mean time to degradation, and `median_time` is NaN unless
    half the runs degraded. If `certain`, all runs were alike, and the interval has no width.
    """

    sentence: str
    chance: float
    low: float
    high: float
    horizon: float
    runs: int
    seed: int
    degradation: Degradation
    mean_healthy_time: float
    median_time: float
    certain: bool
    fan: pd.DataFrame = field(repr=False)
    survival: pd.DataFrame = field(repr=False)
    onsets: Floats = field(repr=False)
    model: "Model" = field(repr=False)

    def against(self, baseline: "Risk") -> str:
        """How this chance differs from a baseline's, in words. Both must have met the same weather."""
        if (self.seed, self.horizon) != (baseline.seed, baseline.horizon):
            raise InputError("To be compared, two risks need the same seed and the same horizon.")
        runs = min(self.runs, baseline.runs)
        now, before = np.isfinite(self.onsets[:runs]), np.isfinite(baseline.onsets[:runs])
        worse, better = int((now & ~before).sum()), int((before & ~now).sum())
        if worse == better == 0:
            return f"In the same weather the baseline's chance is the same, {percent(before.mean())}."
        # McNemar's exact test: only runs whose fate differs say anything about the difference.
        low, high = confidence_interval(worse, worse + better)
        if low <= 0.5 <= high and not (self.certain and baseline.certain):
            return (
                f"In the same weather the baseline's chance is {percent(before.mean())}; "
                "the difference is too small to tell from luck."
            )
        # From the chances as they are shown, so that the reader's own sum agrees.
        shown = [float(percent(each.mean()).removesuffix(" %")) for each in (now, before)]
        points = figure(abs(shown[0] - shown[1]) or 100 * abs(worse - better) / runs)
        way = "higher" if worse > better else "lower"
        return (
            f"That is {points} percentage point{'s' * (points != '1')} {way} "
            f"than the baseline's {percent(before.mean())}, in the same weather."
        )


def risk(
    model: "Model",
    horizon: float | None = None,
    runs: int | None = None,
    seed: int | None = None,
    *,
    level: float | None = None,
    lasting: float | None = None,
    rainfall: Any = None,
    threads: int | None = None,
) -> Risk:
    """The chance that the land suffers a lasting degradation within `horizon`.

    Returns a `Risk`, with a fan of the runs and their survival curve.

    Land is degraded once its headline state has stayed at or below `level` (by default the model's own)
    for `lasting` (5 units of time). `runs` is 1,000 by default. `seed`, `rainfall` and `threads` are as
    in `Model.simulate`, whose runs these are.

    A spell counts from its start, and runs go on past the horizon to see whether it lasts. Runs still
    healthy at the horizon are censored there, so the curve is the Kaplan-Meier estimate.
    """
    return finish(
        risk_steps(
            model, horizon, runs, seed, level=level, lasting=lasting, rainfall=rainfall, threads=threads
        )
    )


def risk_steps(
    model: "Model",
    horizon: float | None = None,
    runs: int | None = None,
    seed: int | None = None,
    *,
    level: float | None = None,
    lasting: float | None = None,
    rainfall: Any = None,
    threads: int | None = None,
) -> Iterator[Progress[Risk]]:
    """`risk`, from ever more runs."""
    model = model.replace()
    rule = degradation(model, level, lasting)
    horizon = checked_time(model, "horizon", default_horizon(model) if horizon is None else horizon)
    runs, rain = checked_runs(runs, rainfall, 1000)
    ensemble = Ensemble(model, horizon, rule, checked_seed(seed), rain)
    shown = np.unique(np.linspace(0, ensemble.samples - 1, _TIMES).round().astype(int))
    paths = np.empty((min(runs, FAN_RUNS), shown.size))
    onsets = np.empty(runs)
    next_report = 0.0
    for piece in ensemble.pieces(range(runs), thread_count(threads)):
        headline = piece.series[model.states[0].name]
        inside = (shown >= piece.first) & (shown < piece.first + headline.shape[1])
        rows = paths[piece.runs]
        rows[:, inside] = headline[: len(rows), shown[inside] - piece.first]
        result = None
        if piece.onsets is not None:
            onsets[piece.runs], finished = piece.onsets, piece.runs.stop
            if finished == runs or time.perf_counter() >= next_report:
                began = time.perf_counter()
                result = _summarise(
                    ensemble, rule, ensemble.times(shown), paths[:finished], onsets[:finished]
                )
                # Reports may take a tenth of the time at most.
                next_report = time.perf_counter() + 10 * (time.perf_counter() - began)
        yield Progress(piece.done, result)


def _summarise(ensemble: Ensemble, rule: Degradation, times: Floats, paths: Floats, onsets: Floats) -> Risk:
    runs, ordered = onsets.size, np.sort(onsets)
    certain = ensemble.is_certain(runs)
    healthy = runs - np.searchsorted(ordered, times, side="right")
    low, high = (healthy / runs,) * 2 if certain else confidence_interval(healthy, runs)
    index = pd.Index(times, name="time")
    survival = pd.DataFrame({"survival": healthy / runs, "low": low, "high": high}, index)
    quantiles = np.quantile(paths, list(FAN_QUANTILES.values()), axis=0)
    chance, least, most = float((runs - healthy[-1]) / runs), float(1 - high[-1]), float(1 - low[-1])
    median = float(ordered[(runs - 1) // 2])
    return Risk(
        sentence=_sentence(ensemble, chance, least, most, ordered, certain),
        chance=chance,
        low=least,
        high=most,
        horizon=ensemble.horizon,
        runs=runs,
        seed=ensemble.seed,
        degradation=rule,
        mean_healthy_time=float(np.minimum(onsets, ensemble.horizon).mean()),
        median_time=median if np.isfinite(median) else np.nan,
        certain=certain,
        fan=pd.DataFrame(quantiles.T, index, list(FAN_QUANTILES)),
        survival=survival,
        onsets=onsets,
        model=ensemble.model,
    )


def _sentence(
    ensemble: Ensemble, chance: float, low: float, high: float, ordered: Floats, certain: bool
) -> str:
    within = span(ensemble.model, ensemble.horizon, 6)
    if ordered[-1] == 0:
        return "The land is degraded from the start, and stays so, in every run."
    if certain:
        fate = (
            f"degrades after {span(ensemble.model, ordered[0])}" if chance else f"stays healthy for {within}"
        )
        return f"The land {fate}. Every run is alike at these settings, so nothing is left to chance."
    runs = f"{ordered.size:,} run{'s' * (ordered.size != 1)}"
    if chance == 0:
        return (
            f"The chance of a lasting degradation within {within} is below {percent(high)}: "
            f"it happened in none of {runs}."
        )
    return (
        f"The chance of a lasting degradation within {within} is {percent(chance)} "
        f"(95 % interval {percent(low)} to {percent(high)}, from {runs})."
    )
