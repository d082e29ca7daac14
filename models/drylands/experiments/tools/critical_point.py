"""The stress at which vegetation on a noisy lattice just dies out, and how it decays there.

At the critical stress α_c mean biomass falls as a power of time, t^-δ: a straight line on
logarithmic axes. Close by, the line bends, and its slope is δ + k (α - α_c) t^(1/ν). Short trials
bracket α_c; longer ones on either side then feed a least-squares fit of that form.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from drylands.core.description import Floats
from drylands.core.errors import InputError, check_count, check_number
from drylands.core.model import Model
from drylands.core.progress import Progress
from drylands.experiments.tools.estimates import Estimate, from_leaving_out

# Directed percolation in one dimension.
DECAY_EXPONENT = 0.159
_BENDING_POWER = 1 / 1.734
_NOISE_POWER = 1 / 1.581

_SAMPLE_INTERVAL = 0.5
_SCOUT_SHARE = 1 / 8
_MOST_SCOUTS = 10
_NEARLY_STRAIGHT = 0.12
_WANTED_BEND = 0.07
"""How far a pair of trials should end up bending: enough to see, and little enough to be linear."""
_PAIR_SHARES = (1 / 4, 1 / 2, 1)
_TOTAL_SHARE = 2 * sum(_PAIR_SHARES) + 1 + _MOST_SCOUTS * _SCOUT_SHARE / 4


class Trial(NamedTuple):
    """Decay from a green start. `biomass[run, window]` is the mean over a doubling of time."""

    stress: float
    time: Floats
    biomass: Floats


@dataclass(frozen=True)
class CriticalPoint:
    """The critical `stress` and the decay `exponent` there, with their Monte Carlo errors.

    `drift` is how far the stress moved when the trials were doubled in length: a measure of the error
    that comes from stopping at a finite time. Until the search has run long enough, all three are NaN.
    The last of `trials` is the closest to the critical point. The fit uses times from `fitted_from`.
    """

    stress: Estimate
    exponent: Estimate
    drift: float
    trials: tuple[Trial, ...]
    fitted_from: float

    @property
    def uncertainty(self) -> float:
        """The Monte Carlo error of the stress and its drift, together."""
        return math.hypot(self.stress.error or 0, self.drift)


def _windows(biomass: Floats) -> tuple[Floats, Floats]:
    """Means over each whole doubling of time, of samples that start one interval after time 0."""
    ends = 2 ** np.arange(1, int(math.log2(max(biomass.shape[1], 1))) + 1)
    means = np.array([biomass[:, end // 2 : end].mean(axis=1) for end in ends]).reshape(
        len(ends), len(biomass)
    )
    return (0.75 * ends + 0.5) * _SAMPLE_INTERVAL, means.T


def _slopes(time: Floats, biomass: Floats) -> Floats:
    """Minus the log-log slope of the mean between windows. Infinite once all is dead."""
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = -np.diff(np.log(biomass.mean(axis=0))) / np.diff(np.log(time))
    return np.where(np.isfinite(slopes), slopes, np.inf)


class Fit(NamedTuple):
    """α_c, δ and k."""

    stress: float = math.nan
    exponent: float = math.nan
    steepness: float = math.nan


def fit_decay(trials: list[Trial], start: float, stop: float, exponent: float | None) -> Fit:
    """The fit to the windows between two times. NaN unless higher stress bends the line down."""
    rows = np.array(
        [
            (trial.stress, early, slope)
            for trial in trials
            for early, late, slope in zip(
                trial.time, trial.time[1:], _slopes(trial.time, trial.biomass), strict=False
            )
            if start <= early and late <= stop and math.isfinite(slope)
        ]
    ).reshape(-1, 3)
    stress, time, slope = rows.T
    if len(set(stress)) < 2:
        return Fit()
    centre, bending, weight = stress.mean(), time**_BENDING_POWER, time ** (-_NOISE_POWER / 2)
    columns = [bending * (stress - centre), -bending]
    if exponent is None:
        columns.append(np.ones_like(time))
    design = np.column_stack(columns) * weight[:, None]
    steepness, offset, *free = np.linalg.lstsq(design, (slope - (exponent or 0)) * weight)[0]
    if steepness <= 0:
        return Fit()
    return Fit(centre + offset / steepness, free[0] if exponent is None else exponent, steepness)


def summarise(trials: list[Trial], duration: float, exponent: float | None) -> CriticalPoint:
    """The fit to trials of up to `duration`. Errors come from leaving out each run in turn."""
    # A free exponent needs a longer stretch of line; a given one can skip more of the transient.
    start = duration / (32 if exponent is None else 8)
    stress, decay, _ = fit_decay(trials, start, duration, exponent)
    partial = np.array(
        [
            fit_decay(
                [each._replace(biomass=np.delete(each.biomass, run, axis=0)) for each in trials],
                start,
                duration,
                exponent,
            )
            for run in range(len(trials[0].biomass))
        ]
    )
    return CriticalPoint(
        stress=from_leaving_out(stress, partial[:, 0]),
        exponent=from_leaving_out(decay, partial[:, 1]) if exponent is None else Estimate(decay),
        drift=stress - fit_decay(trials, start / 2, duration / 2, exponent).stress,
        trials=tuple(trials),
        fitted_from=start,
    )


def exponent_without_noise(model: Model, critical: float, duration: float = 512) -> Estimate:
    """What the same fit makes of a model without noise, from trials about its `critical` stress."""
    trials = []
    for stress in (critical - 2e-4, critical, critical + 2e-4):
        run = model.replace(stress=stress).start(0, initial={"biomass": 20})
        trials.append(Trial(stress, *_windows(run.stretch(duration, _SAMPLE_INTERVAL).series["biomass"])))
    return Estimate(fit_decay(trials, duration / 32, duration, None).exponent)


class _Search:
    def __init__(self, model: Model, duration: float, runs: int, seed: int, threads: int | None) -> None:
        self.model, self.duration, self.runs, self.seed, self.threads = model, duration, runs, seed, threads
        self.shown: list[Trial] = []
        self.best = CriticalPoint(Estimate(math.nan), Estimate(math.nan), math.nan, (), 0.0)
        self.runs_used, self.work = 0, 0.0

    def trial(
        self, stress: float, share: float, runs: int
    ) -> Generator[Progress[CriticalPoint], None, Trial]:
        run = self.model.replace(stress=stress).start(self.seed, runs=runs, first_run=self.runs_used)
        self.runs_used += runs
        biomass = np.empty((runs, 0))
        for piece in run.pieces(share * self.duration, _SAMPLE_INTERVAL, self.threads):
            biomass = np.hstack([biomass, piece.series["biomass"]])
            trial = Trial(stress, *_windows(biomass))
            done = (self.work + run.time / self.duration * runs / self.runs) / _TOTAL_SHARE
            best = self.best
            so_far = CriticalPoint(
                best.stress, best.exponent, best.drift, (*self.shown, trial), best.fitted_from
            )
            yield Progress(min(done, 1.0), so_far)
        self.work += share * runs / self.runs
        self.shown.append(trial)
        return trial

    def bracket(
        self, low: float, high: float
    ) -> Generator[Progress[CriticalPoint], None, tuple[float, float]]:
        """Bisect until the decay is nearly straight at both ends."""
        ends, bends = [low, high], [math.nan, math.nan]
        for _ in range(_MOST_SCOUTS):
            trial = yield from self.trial(sum(ends) / 2, _SCOUT_SHARE, max(2, self.runs // 4))
            bend = _slopes(trial.time, trial.biomass)[-2:].mean() - DECAY_EXPONENT
            side = int(bend > 0)
            ends[side], bends[side] = trial.stress, abs(bend)
            if all(each < _NEARLY_STRAIGHT for each in bends):
                break
        if any(map(math.isnan, bends)):
            raise InputError(f"No critical point lies between the stresses {low:g} and {high:g}.")
        return ends[0], ends[1]


def find_critical_point(
    model: Model,
    low: float,
    high: float,
    *,
    duration: float = 1024,
    runs: int = 8,
    exponent: float | None = None,
    seed: int = 1,
    threads: int | None = None,
) -> Iterator[Progress[CriticalPoint]]:
    """Search from `low` to `high` for the critical stress of a one-dimensional noisy lattice.

    The longest trials last `duration`, a power of two, on `runs` copies of the model. With `exponent`
    None, δ is measured. Giving it makes α_c several times more precise, but no longer tests it.
    """
    if len(model.field_shape) != 1 or not model.values().get("noise"):
        raise InputError("A critical point needs a lattice of one dimension, with noise.")
    low = check_number("low", low, -20, 20)
    high = check_number("high", high, low + 0.01, 20)
    if math.log2(check_number("duration", duration, 64, 2**20)) % 1:
        raise InputError(f"duration must be a power of two, not {duration:g}.")
    if exponent is not None:
        check_number("exponent", exponent, 0.01, 2)
    green = model.replace(initial_state="vegetated")
    return _close_in(
        _Search(green, duration, check_count("runs", runs, 4, 1000), seed, threads), low, high, exponent
    )


def _close_in(
    search: _Search, low: float, high: float, exponent: float | None
) -> Iterator[Progress[CriticalPoint]]:
    low, high = yield from search.bracket(low, high)
    centre, reach = (low + high) / 2, (high - low) / 2
    guides = [each for each in search.shown if each.stress in (low, high)]
    trials: list[Trial] = []
    for share in (*_PAIR_SHARES, None):
        # Steering by the known exponent is steadier, and only chooses where the next trials stand.
        reached = guides[-1].time[-1]
        guide = fit_decay(trials or guides, reached / 5, reached, exponent or DECAY_EXPONENT)
        if math.isfinite(guide.stress):
            centre = float(np.clip(guide.stress, centre - 3 * reach, centre + 3 * reach))
            bending = guide.steepness * ((share or 1) * search.duration / 2) ** _BENDING_POWER
            reach = float(np.clip(_WANTED_BEND / bending, reach / 4, reach))
        search.shown = list(guides)
        for stress in (centre - reach, centre + reach) if share else (centre,):
            trials.append((yield from search.trial(stress, share or 1, search.runs)))
        search.best = summarise(trials, (share or 1) * search.duration, exponent)
        guides = trials[-2:]
    yield Progress(1.0, search.best)
