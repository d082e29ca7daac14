"""What is happening now, in plain words. It knows models only through their equilibria and their runs."""

import numpy as np

from drylands.description import Variable
from drylands.model import Model
from drylands_app.live.track import Track, sample_interval

_RECENT_SECONDS = 2.5
_MARKED_CHANGE = 0.25


def amount(variable: Variable, value: float) -> str:
    if not variable.unit and variable.full == 1:
        return f"{100 * value:.0f} %"
    return f"{float(f'{value:.2g}'):g} {variable.unit}".strip()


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


def is_calm(model: Model) -> bool:
    return all(getattr(model, name) == value for name, value in model.calm.items())


def describe(track: Track) -> str:
    """One sentence. It quotes only slow numbers, so that it stays still long enough to be read."""
    model, variable, settings = track.model, track.model.variables[0], track.model.settings()
    name = variable.label
    equilibria = sorted((each.state[0], each.stable) for each in model._equilibria(settings))
    green = [state for state, stable in equilibria if stable and state > model.bare_level]
    if model.degraded_level is None:
        mean = f", around a mean of {amount(variable, green[-1])}" if green else ""
        return f"{name} jumps with each storm and dries back between them{mean}."
    bare_holds = any(stable for state, stable in equilibria if state <= model.bare_level)
    calm = is_calm(model) and not track.run.uses_record
    level, trend = _trend(track)
    noisy = None if track.run.uses_record else model._noisy_state(settings)

    if max(level, track.headline[-1]) <= model.bare_level or not track.headline[-3:].any():
        if not green and noisy is None:
            return "The land is bare, and conditions are too harsh for plants: ease them, then replant."
        if bare_holds and noisy is None:
            return "The land is bare and will stay so, though plants could hold it here: try Replant."
        return (
            "The land is bare with nothing left to grow back from, though conditions are kind: try Replant."
        )
    if noisy is not None and abs(level - noisy) < 0.2 * variable.full:
        if not green:
            return f"Steady rain would leave this land bare, but wet years keep {name.lower()} near {amount(variable, noisy)}."
        fate = "either bare or fully green" if bare_holds else "fully green"
        return f"Erratic rain is holding {name.lower()} near {amount(variable, noisy)}; steady rain would leave the land {fate}."
    if trend > 0:
        return f"{name} is recovering."
    if not green:
        if trend < 0 or calm:
            return (
                f"Past the tipping point: {name.lower()} cannot last in these conditions, and is dying back."
            )
        return f"Past the tipping point: {name.lower()} cannot sustain itself here, and lingers only for now."
    healthy = green[-1]
    threshold = max((state for state, stable in equilibria if not stable and state < healthy), default=0.0)
    if trend < 0:
        if bare_holds and level < threshold:
            return f"{name} has fallen below its threshold of {amount(variable, threshold)}, and is heading for bare soil."
        if calm and level > 0.9 * healthy:
            return f"{name} is falling to a new balance at {amount(variable, healthy)}."
        return f"{name} is falling, though undisturbed it could hold at {amount(variable, healthy)}."
    if level < 0.75 * healthy and not calm:
        return f"Chance setbacks keep {name.lower()} well below the {amount(variable, healthy)} it could reach undisturbed."
    if abs(level - healthy) > 0.25 * healthy:
        return f"{name} is away from its balance of {amount(variable, healthy)}, and changing slowly."
    if bare_holds:
        return (
            f"{name} is holding near {amount(variable, healthy)}, but a shock to below "
            f"{amount(variable, threshold)} could tip the land to bare soil."
        )
    return f"{name} is holding near {amount(variable, healthy)}, and would grow back after a shock."


def compare(track: Track, baseline: Track) -> str:
    """The difference from the baseline, over all runs and the last few seconds."""
    variable = track.model.variables[0]
    if track.model.values() == baseline.model.values() and track.run.uses_record == baseline.run.uses_record:
        return "Baseline pinned. Change a setting to compare the two under the same weather."
    now, then = amount(variable, track.level), amount(variable, baseline.level)
    if abs(track.level - baseline.level) < 0.01 * track.model.state_ceiling:
        return f"Under the same weather, {variable.label.lower()} averages about the same as in the baseline."
    side = "above" if track.level > baseline.level else "below"
    return f"Under the same weather, {variable.label.lower()} averages {now}, {side} the baseline's {then}."
