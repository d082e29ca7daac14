"""What is happening now, in plain words. It knows models only through their equilibria and their runs."""

from typing import NamedTuple

import numpy as np

from drylands.core.wording import state_amount
from drylands_app.live.track import Track, sample_interval

_RECENT_SECONDS = 2.5
_MARKED_CHANGE = 0.25
_NOTHING = 1e-9
_SENTENCES = {
    "storms": "{Name} jumps with each storm and dries back between them, around a mean of {healthy}.",
    "bare and harsh": "The land is bare, and conditions are too harsh for plants: ease them, then replant.",
    "bare and stuck": "The land is bare and will stay so by itself: ease the settings, or try Replant.",
    "bare and kind": "The land is bare, with nothing left to grow back from: try Replant.",
    "held between": "Erratic rain holds {name} near {noisy}; steady rain would leave it bare or full.",
    "thinned": "Dry years hold {name} near {noisy}; steady rain would turn the land fully green.",
    "rescued": "Steady rain would leave this land bare, but wet years keep {name} near {noisy}.",
    "recovering": "{Name} is recovering.",
    "dying": "Past the tipping point: {name} cannot last here, and is dying back.",
    "lingering": "Past the tipping point: {name} cannot sustain itself here, and only lingers.",
    "tipping": "{Name} is below its threshold of {threshold}, and is heading for bare soil.",
    "settling": "{Name} is falling to a new balance at {healthy}.",
    "falling": "{Name} is falling, though undisturbed it could hold at {healthy}.",
    "set back": "Chance setbacks keep {name} well below the {healthy} it could reach undisturbed.",
    "adrift": "{Name} is on its way to a balance at {healthy}.",
    "bistable, noisy": "{Name} holds its own, but a shock to below {threshold} could tip it to bare soil.",
    "safe, noisy": "{Name} holds its own, with ups and downs from chance.",
    "bistable": "{Name} holds near {healthy}, but a shock to below {threshold} could tip it to bare soil.",
    "safe": "{Name} holds near {healthy}, and would grow back after a shock.",
}


def _trend(track: Track) -> tuple[float, int]:
    """The recent mean, and -1, 0 or 1 for falling, steady or rising beyond the run's own jitter."""
    model = track.model
    count = min(track.samples_since_change, round(_RECENT_SECONDS * model.pace / sample_interval(model)))
    recent = track.headline[-max(count, 1) :]
    if recent.size < 6:
        return float(recent[-1]), 0
    early, late = np.array_split(recent, 2)
    shift = late.mean() - early.mean()
    marked = abs(shift) > max(
        _MARKED_CHANGE * max(early.mean(), late.mean()), 1.5 * min(early.std(), late.std())
    )
    return float(late.mean() if marked else recent.mean()), int(np.sign(shift)) * bool(marked)


class _Outlook(NamedTuple):
    """What theory says of the present settings."""

    healthy: float | None
    threshold: float
    bare_holds: bool
    noisy: float | None


def _outlook(track: Track) -> _Outlook:
    model, settings = track.model, track.model.settings()
    equilibria = [(each.state[0], each.stable) for each in model.equilibria_at(settings)]
    healthy = max((state for state, stable in equilibria if stable and state > _NOTHING), default=None)
    below = [state for state, stable in equilibria if not stable and healthy and state < healthy]
    bare_holds = any(stable for state, stable in equilibria if state <= _NOTHING)
    noisy = None if track.run.uses_record else model.noisy_state_at(settings)
    return _Outlook(healthy, max(below, default=0.0), bare_holds, noisy)


def _situation(track: Track, outlook: _Outlook) -> str:
    model, (healthy, threshold, bare_holds, noisy) = track.model, outlook
    if model.degraded_level is None:
        return "storms"
    calm = model.is_calm and not track.run.uses_record
    level, trend = _trend(track)
    if track.headline[-1] <= model.bare_level or not track.headline[-3:].any():
        if noisy is None and not healthy:
            return "bare and harsh"
        return "bare and stuck" if bare_holds and noisy is None else "bare and kind"
    if noisy is not None and abs(level - noisy) < 0.2 * model.variables[0].full:
        return "held between" if healthy and bare_holds else "thinned" if healthy else "rescued"
    if trend > 0:
        return "recovering"
    if not healthy:
        return "dying" if trend < 0 or calm else "lingering"
    if bare_holds and level < threshold and (trend < 0 or calm):
        return "tipping"
    if trend < 0:
        return "settling" if calm and level > 0.9 * healthy else "falling"
    if level < 0.75 * healthy and not calm:
        return "set back"
    if calm and abs(level - healthy) > 0.25 * healthy:
        return "adrift"
    return ("bistable" if bare_holds else "safe") + ", noisy" * (not calm)


def describe(track: Track) -> str:
    """One sentence. It quotes only theory's numbers, so that it stays still long enough to be read."""
    variable, outlook = track.model.variables[0], _outlook(track)
    numbers = {
        name: state_amount(variable, getattr(outlook, name) or 0)
        for name in ("healthy", "threshold", "noisy")
    }
    return _SENTENCES[_situation(track, outlook)].format(
        Name=variable.label, name=variable.label.lower(), **numbers
    )


def compare(track: Track, baseline: Track) -> str:
    """The difference from the baseline, over all runs and the last few seconds."""
    variable = track.model.variables[0]
    if track.model.values() == baseline.model.values() and track.run.uses_record == baseline.run.uses_record:
        return "Baseline pinned. Change a setting to compare the two under the same weather."
    now, then = state_amount(variable, track.level), state_amount(variable, baseline.level)
    if abs(track.level - baseline.level) < 0.01 * track.model.state_ceiling:
        return f"Under the same weather, {variable.label.lower()} averages about the same as in the baseline."
    side = "above" if track.level > baseline.level else "below"
    return f"Under the same weather, {variable.label.lower()} averages {now}, {side} the baseline's {then}."
