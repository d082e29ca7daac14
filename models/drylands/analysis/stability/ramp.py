"""Move a parameter out and back, and measure the hysteresis loop that the land draws."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from drylands.analysis import levers
from drylands.analysis.ensemble import checked_time
from drylands.analysis.stability.flow import Flow
from drylands.analysis.stability.sentences import Crossings, needs_noise, ramp_sentence
from drylands.core.description import Floats
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, check_number
from drylands.core.parameters import Count, Quantity
from drylands.core.progress import Progress, Pulse, finish, per_piece
from drylands.core.run import checked_seed
from drylands.core.threads import thread_count
from drylands.core.wording import amount

if TYPE_CHECKING:
    from drylands.core.model import Model

STAGES = 150
"""The most values that a ramp passes through each way."""
_LEAST_SOWING = 0.02
_MOST_MISFITS = 0.04
"""The share of a path that may lie on the wrong side of the values that its sentence quotes."""


@dataclass(frozen=True)
class Ramp(Drawable):
    """The land's path as `parameter` goes out and back at `rate` per unit of time.

    `path` has, by time, the parameter, the headline state (the mean of the runs) and the `leg`, "out" or
    "back". `falls_at` and `recovers_at` are the parameter's values where the land becomes degraded and
    healthy again, and `width` is the gap between them; each is NaN if that does not happen, and `width` also
    if both lie on one leg. `area` is that between the legs, in the parameter's unit times the state's.
    `sowing` is as in `ramp`. `sentence` also names what was switched off.

    Example:
        >>> drylands.ramp(drylands.Savanna(), "grazing", 0, 0.8, rate=0.01).path.columns.tolist()
        ['grazing', 'grass', 'leg']
    """

    sentence: str
    parameter: str
    rate: float
    falls_at: float
    recovers_at: float
    width: float
    area: float
    sowing: float
    seed: int
    path: pd.DataFrame = field(repr=False)
    model: "Model | None" = field(default=None, repr=False, compare=False)


def ramp(
    model: "Model",
    parameter: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    rate: float | None = None,
    *,
    sowing: float | None = None,
    noise: bool = False,
    runs: int = 1,
    seed: int | None = None,
    threads: int | None = None,
) -> Ramp:
    """Move `parameter` from `start` to `stop` and back, by `rate` per unit of time.

    The land starts at its highest stable state. A faster ramp draws a wider loop, since the land lags. What
    remains as the ramp slows is hysteresis.

    Args:
        model: Any model. It is left as it is.
        parameter: The one to move; by default the model's `control`.
        start: Its first value, in its own unit; by default the greener end of its slider.
        stop: The value at which it turns back; by default the slider's other end.
        rate: Its change per unit of time. By default each way takes 100 times the model's `pace`.
        sowing: The share of a replanting that nearly bare land is given, so that it can regrow. By default
            2 %, or half as much again as it takes to recover at the greener end if that is more, but never
            enough to count as healthy.
        noise: Whether the model runs as it is set. By default it follows its drift, without noise or
            recolonisation. A parameter of the noise itself always brings the noise with it.
        runs: The runs to average where there is noise; 1 by default.
        seed: Drawn afresh by default.
        threads: All cores by default. It never changes the numbers.

    Returns:
        A `Ramp`.

    Example:
        >>> loop = drylands.ramp(drylands.Savanna(), "grazing", 0, 0.8, rate=0.002)
        >>> loop.falls_at > loop.recovers_at
        True
    """
    options: dict[str, Any] = {
        "sowing": sowing,
        "noise": noise,
        "runs": runs,
        "seed": seed,
        "threads": threads,
    }
    return finish(ramp_steps(model, parameter, start, stop, rate, **options))


def default_leg_time(model: "Model") -> float:
    return 100 * model.pace


def ramp_ends(model: "Model", lever: Quantity) -> tuple[float, float]:
    """The slider's ends, the greener one first."""
    low, high = levers.fitting_ends(model, lever)
    at_low, at_high = (_top_state(model.replace(**{lever.name: end}))[0] for end in (low, high))
    if math.isclose(at_low, at_high):
        # Where the equilibria cannot tell, the model's own control is taken for rain, and others for harm.
        return (high, low) if lever.name == model.control else (low, high)
    return (high, low) if at_high > at_low else (low, high)


def ramp_steps(
    model: "Model",
    parameter: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    rate: float | None = None,
    *,
    sowing: float | None = None,
    noise: bool = False,
    runs: int = 1,
    seed: int | None = None,
    threads: int | None = None,
) -> Iterator[Progress[Ramp]]:
    """`ramp`, with the loop so far."""
    lever = levers.lever(model, parameter)
    if lever.restarts:
        raise InputError(
            f"{lever.label} ({lever.name}) only shapes the start of a run, so it cannot be ramped."
        )
    if start is None or stop is None:
        greener, barer = ramp_ends(model, lever)
        start, stop = greener if start is None else start, barer if stop is None else stop
    start, stop = levers.ends(model, lever, start, stop)
    model.settings(**{lever.name: stop})
    model, seed, threads = model.replace(**{lever.name: start}), checked_seed(seed), thread_count(threads)
    reach = abs(stop - start)
    leg_time = default_leg_time(model) if rate is None else reach / check_number("rate", rate, 1e-12, 1e12)
    if leg_time < 4 * model.step:
        fastest = amount(reach / (4 * model.step), lever.unit)
        raise InputError(
            f"That ramp is over in under four steps of the model. Keep rate at or below {fastest}."
        )
    ticks = round(checked_time(model, "The time that the ramp takes each way", leg_time) / model.step)
    stages = min(STAGES, ticks)
    marks = np.round(np.linspace(0, ticks, stages + 1))
    marks = np.concatenate([marks, 2 * ticks - marks[-2::-1]])
    values = start + (stop - start) * (1 - np.abs(marks / ticks - 1))
    # Each stage holds the value of its middle, which makes the staircase accurate to second order.
    held = np.clip((values[1:] + values[:-1]) / 2, min(start, stop), max(start, stop))
    held = held.round() if isinstance(lever, Count) else held
    times = np.round(marks * model.step, 10)

    if sowing is None:
        sowing = default_sowing(model, lever, (start, stop))
    floors = _floors(model, check_number("sowing", sowing, 0, 1))
    is_noisy = noise or needs_noise(model, lever.name)
    if is_noisy:
        advance, longest = _noisy_land(model, floors, runs, seed, threads)
    else:
        advance, longest = _calm_land(model, floors)
    states, pulse = [advance(0)], Pulse()

    def result() -> Ramp:
        return _measure(model, lever, times, values, np.array(states), sowing, seed, runs if is_noisy else 0)

    for stage, value in enumerate(held):
        model.update(**{lever.name: value})
        left = int(marks[stage + 1] - marks[stage])
        while left:
            part = min(left, longest)
            state, left = advance(part), left - part
            if not left:
                states.append(state)
            if pulse.is_due():
                yield Progress(stage / held.size, result())
    yield Progress(1.0, result())


def _top_state(model: "Model") -> Floats:
    flow = Flow(model)
    return flow.equilibria[flow.top] if flow.top is not None else 0.37 * flow.scale


def default_sowing(model: "Model", lever: Quantity, ends: tuple[float, float]) -> float:
    if model.degraded_level is None:
        return 0.0
    planted = _floors(model, 1)
    most = min(1, 0.95 * model.degraded_level / planted[model.states[0].name])
    shares, enough = np.linspace(min(_LEAST_SOWING / 1.5, most), most, 30), []
    for end in ends:
        flow = Flow(model.replace(**{lever.name: end}))
        if flow.healthy is not None:
            bare = flow.equilibria[0]
            sown = [
                np.maximum(shares * planted.get(state.name, 0), bare[row])
                for row, state in enumerate(model.states)
            ]
            enough += shares[finish(flow.fates(sown)) == flow.healthy][:1].tolist()
    return round(min(1.5 * min(enough), most) if enough else min(_LEAST_SOWING, most), 3)


def _floors(model: "Model", sowing: float) -> dict[str, float]:
    return {name: sowing * level for name, level in model.planted_state(model.settings()).items()}


def _first_state(model: "Model", floors: dict[str, float]) -> dict[str, float]:
    pairs = zip(model.states, _top_state(model), strict=True)
    return {state.name: max(float(value), floors.get(state.name, 0)) for state, value in pairs}


def _calm_land(model: "Model", floors: dict[str, float]) -> tuple[Callable[[int], float], int]:
    """A function that advances by some ticks and gives the headline state, and the most to ask at once."""
    flow = Flow(model)
    floor = np.array([[floors.get(variable.name, 0)] for variable in model.states])
    state = np.array(list(_first_state(model, floors).values()))[:, None]

    def advance(ticks: int) -> float:
        nonlocal state
        if ticks:
            state = flow.advance(np.maximum(state, floor), ticks * model.step, model)
        return float(state[0, 0])

    # A map is sown at every step, since stages of uneven length would leave a sawtooth.
    return advance, 1 if flow.is_map else 2**62


def _noisy_land(
    model: "Model", floors: dict[str, float], runs: int, seed: int, threads: int
) -> tuple[Callable[[int], float], int]:
    run = model.start(seed, runs=runs, initial=_first_state(model, floors))
    name, space = model.states[0].name, tuple(range(1, 1 + len(model.field_shape)))

    def advance(ticks: int) -> float:
        if ticks:
            state = run.state
            # Only land that is nearly bare as a whole is seeded, so that a living landscape keeps its gaps.
            bare = state[name].mean(axis=space, keepdims=True) < floors.get(name, 0)
            if bare.any():
                run.set_state(
                    **{sown: np.maximum(state[sown], floor * bare) for sown, floor in floors.items()}
                )
            run.stretch(ticks * model.step, ticks * model.step, threads=threads)
        return float(run.state[name].mean())

    return advance, per_piece(model.cost * model.step * run.runs)


def _crossing(states: Floats, level: float) -> float:
    """The fractional index at which `states` passes `level`, or NaN if it ends on the side where it began.

    Noise can cross many times, so this is where one clean crossing would leave as much time on each side.
    """
    gaps = states - level
    if (gaps[0] > 0) == (gaps[-1] > 0):
        return math.nan
    gaps = gaps if gaps[0] > 0 else -gaps
    highs, lows = np.maximum(gaps[:-1], gaps[1:]), np.minimum(gaps[:-1], gaps[1:])
    return float(np.divide(highs, highs - lows, out=1.0 * (highs > 0), where=highs > lows).clip(0, 1).sum())


def _crossings(values: Floats, states: Floats, level: float) -> Crossings:
    healthy, turn = states > level, states.size // 2
    farthest = int(states.argmin() if healthy[0] else states.argmax())
    first, second = _crossing(states[: farthest + 1], level), farthest + _crossing(states[farthest:], level)
    leaves, returns = np.interp([first, second], np.arange(states.size), values).tolist()
    width = abs(returns - leaves) if first <= turn <= second else math.nan
    readings = np.arange(states.size)
    is_away = (readings > first) & ~(readings > second)
    is_ragged = np.mean(is_away == (healthy == healthy[0])) > _MOST_MISFITS
    times = np.count_nonzero(np.diff(healthy))
    return Crossings(bool(healthy[0]), leaves, returns, width, first > turn, bool(is_ragged), int(times))


def _measure(
    model: "Model",
    lever: Quantity,
    times: Floats,
    values: Floats,
    states: Floats,
    sowing: float,
    seed: int,
    noisy_runs: int,
) -> Ramp:
    turn, done = times.size // 2, states.size
    columns = {lever.name: values[:done], model.states[0].name: states}
    path = pd.DataFrame(columns, pd.Index(times[:done], name="time"))
    path["leg"] = np.where(np.arange(done) <= turn, "out", "back")
    rate = float(abs(values[turn] - values[0]) / times[turn])
    at_start = model.replace(**{lever.name: values[0]})
    sentence, found, area = "The ramp is under way.", Crossings(), math.nan
    if done == times.size:
        if model.degraded_level is not None:
            found = _crossings(values, states, model.degraded_level)
        sentence = ramp_sentence(model, lever, np.ptp(values), times[turn], found, sowing, noisy_runs)
        area = abs(float(np.trapezoid(states, values)))
    falls, recovers = (found.leaves, found.returns) if found.starts_healthy else (found.returns, found.leaves)
    return Ramp(sentence, lever.name, rate, falls, recovers, found.width, area, sowing, seed, path, at_start)
