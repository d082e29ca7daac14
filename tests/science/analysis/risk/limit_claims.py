"""Each thing that `safe_limit` can say, with a check of it by plain simulation."""

import re

import numpy as np
import pytest

import drylands
from tests.science import plain_risk as plain
from tests.science.analysis.risk.cases import (
    TIME,
    UNIT,
    Case,
    add_replay_templates,
    starts_with,
)
from tests.science.analysis.risk.risk_claims import CLIMBING, RISK, alike, climbs, mostly_within
from tests.science.plain_risk import Templates, luck

LIMIT = Templates()
add_replay_templates(LIMIT)
STRETCH = (
    r"(?:(Any|any|No|no) setting of )?(?!setting|any |no )[A-Za-z][a-z ]+? "
    rf"(?:from (?:about )?# to #|up to about #|of at least #){UNIT}"
)


def stretch_holds(case, which, low, high, up_to, at_least, horizon, tolerance, after):
    """Safe all along the stretch, and for a limit no longer so a little beyond it. Or safe nowhere."""
    found, name = case.found, case.found.parameter
    first, last = found.curve.index[[0, -1]]
    low = next(end for end in (low, at_least, first) if end is not None)
    high = next(end for end in (high, up_to, last) if end is not None)
    runs = found.settled.runs if after else found.runs
    slack = luck(tolerance / 100, case.runs, runs)

    def chance(value):
        return case.chance(horizon, after, **{name: found.model.parameter(name).number_type(value)})

    chances = [chance(value) for value in np.linspace(low, high, 3)]
    if which in ("No", "no"):
        return min(chances) > tolerance / 100 - slack
    further = [
        value for value in (low - (last - first) / 8, high + (last - first) / 8) if first < value < last
    ]
    # In the long run a limit may also stop at a fold, which has a template of its own.
    stopped = after and any(note.startswith(("Above", "Below")) for note in found.notes)
    beyond = [] if stopped else [chance(value) for value in further]
    return max(chances) <= tolerance / 100 + slack and all(
        share > tolerance / 100 - slack for share in beyond
    )


@LIMIT(r" \(a rough guide: # runs? cannot make it sure\)")
def rough(case, runs):
    return runs in (case.found.runs, case.found.settled.runs)


LIMIT.checks["rough_again"] = LIMIT.checks["rough"]


@LIMIT(
    rf"^{STRETCH} keeps the chance of a lasting degradation within {TIME} under # %, once the land has "
    rf"had {TIME} to settle"
)
def long_run(case, *claim):
    return stretch_holds(case, *claim)


@LIMIT(
    rf"^No setting of [a-z ]+ from # to #{UNIT} can be called safe in the long run: where the chance is "
    rf"low, the land has no healthy steady state or is still declining after {TIME}"
)
def nothing_lasts(case, low, high, time):
    values = np.linspace(low, high, 3)
    return all(
        declines(case, value, time)
        or case.chance(case.found.horizon, time, **{case.found.parameter: value}) > 0.1
        for value in values
    )


def declines(case, value, time):
    """In the search's own runs, since a few others may well miss a rare gap."""
    found = case.found
    runs = plain.paths(
        case.model.replace(**{found.parameter: value}), time, found.settled.runs, seed=found.seed
    )
    return runs[:, -runs.shape[1] // 4 :].mean() < runs[:, runs.shape[1] // 4 : runs.shape[1] // 2].mean()


@LIMIT(rf": the lowest is # %(?: at #{UNIT})?")
def lowest_chance(case, claimed, value):
    found = case.found
    values = {} if value is None else {found.parameter: value}
    return case.agrees(case.chance(found.horizon, found.settled.time, **values), claimed, found.settled.runs)


@LIMIT(r"[A-Z][a-z ]+ makes no difference here")
def no_effect(case):
    name, ends = case.found.parameter, case.found.curve.index[[0, -1]]
    return np.array_equal(*(case.paths(case.found.horizon, **{name: value}) for value in ends))


@LIMIT(rf"Given what is unknown, the chance(?: at #{UNIT})? could be as (high|low) as # %")
def chance_elsewhere(case, value, side, claimed):
    found = case.found
    values = {found.parameter: found.curve.index[0] if value is None else value}
    return mostly_within(
        case, *((0, claimed) if side == "high" else (claimed, 100)), found.settled.time, **values
    )


def limits_mostly_within(case, given, inner, outer):
    """Other plausible models are safe at the range's inner end, and not a little past its outer end."""
    found, misses = case.found, 0
    outward = 1 if found.long_run == found.settled.highest else -1
    step, slack = (
        outward * np.ptp(found.curve.index) / 50,
        luck(found.tolerance, case.runs, found.settled.runs),
    )
    others = [case.model] * 4 if given.startswith("By") else plain.versions(case.model, 9, found.parameter)
    for model in others:
        checks = [(inner, False), (None if outer is None else outer + step, True)]
        for value, must_fail in checks:
            if value is not None and found.curve.index[0] <= value <= found.curve.index[-1]:
                settings = {found.parameter: value}
                chance = case.chance(found.horizon, found.settled.time, model, **settings)
                has_state = model.replace(**settings).equilibria().iloc[-1, 0] > found.degradation.level
                passes = chance < found.tolerance - slack and has_state
                misses += passes if must_fail else chance > found.tolerance + slack
    return misses <= 3


DOUBT = r"(Given what is unknown|By the luck of the runs alone), (?:that|the upper|the lower) limit could be "


@LIMIT(DOUBT + rf"anywhere from # to #{UNIT}")
def limit_range(case, given, low, high):
    is_upper = case.found.long_run == case.found.settled.highest
    return limits_mostly_within(case, given, *((low, high) if is_upper else (high, low)))


@LIMIT(DOUBT + rf"anywhere from # to beyond #{UNIT}")
def limit_range_open(case, given, inner, _):
    return limits_mostly_within(case, given, inner, None)


@LIMIT(DOUBT + rf"(?:as (?:high|low) as #|beyond #){UNIT}, or there may be no safe setting")
def maybe_no_limit(case, given, outer, _):
    return limits_mostly_within(case, given, None, outer)


@LIMIT(r"At these settings nothing is left to chance")
def certain_limit(case):
    return alike(case)


@LIMIT(
    r"[Ss]tarting with (.+? at [^ ]+ (?:%|kg/m²|plants per site|seeds per site)), (?=[a-z ]+ (?:from|up "
    r"to|of at))"
)
def limit_start(case, words):
    has_one_limit = bool(case.found.highest) != bool(case.found.lowest)
    return starts_with(case.model.replace(**followed(case, None) if has_one_limit else {}), words)


@LIMIT(r"[Ff]rom the model's own start,")
def own_start(case):
    """The start depends on the lever, so it has no one value."""
    name, ends = case.found.parameter, case.found.curve.index[[0, -1]]
    return len({case.paths(1, **{name: value})[0, 0] for value in ends}) == 2


@LIMIT(rf"{STRETCH} keeps the chance under # % for the first {TIME}")
def near_term(case, *claim):
    *stretch, tolerance, horizon = claim
    return stretch_holds(case, *stretch, horizon, tolerance, 0)


def followed(case, value):
    """The setting that a clause is about: the one that it names, or else the limit as it is worded."""
    if value is None:
        value = plain.number(re.search(rf"(?:up to about|at least) {plain.NUMBER}", case.found.near_term)[1])
    return {case.found.parameter: value}


@LIMIT(rf"but at (?:that limit|#{UNIT}) the land degrades within {TIME}")
def limit_fails_later(case, value, time):
    return case.chance(time, **followed(case, value)) == 1


@LIMIT(rf"but at (?:that limit|#{UNIT}) {CLIMBING}")
def limit_climbs(case, value, claimed, time):
    return climbs(case, claimed, time, **followed(case, value))


def next_value(case, side, value):
    tried = case.found.settled.curve.index
    return tried[tried > value][0] if side == "Above" else tried[tried < value][-1]


@LIMIT(
    rf"(Above|Below) #{UNIT} the land has no healthy steady state\. "
    r"It may linger there(?:, or be held up by chance)?, but that is not safe"
)
def past_the_fold(case, side, value):
    """Without randomness it degrades there, however long that takes."""
    found, value = case.found, next_value(case, side, value)
    step = np.ptp(found.curve.index) / 200 * (1 if side == "Above" else -1)
    steady = dict(case.model.calm) | {found.parameter: value + step}
    if case.rainfall is not None:
        steady["rainfall_mean"] = np.mean(case.rainfall)
    end = plain.paths(case.model.replace(**steady), 5 * found.settled.time, 1)[0, -1]
    return end <= found.degradation.level


@LIMIT(rf"(Above|Below) #{UNIT} the chance is still low, but the runs still decline after {TIME}")
def still_declining(case, side, value, time):
    return declines(case, next_value(case, side, value), time)


@LIMIT(
    rf"At #{UNIT} runs are still being lost for good after {TIME}, so a longer wait would tighten the limit"
)
def still_losing(case, value, time):
    runs = case.paths(3 * time, **{case.found.parameter: value})
    return (runs[:, -1] <= case.model.bare_level).sum() > (
        runs[:, runs.shape[1] // 3] <= case.model.bare_level
    ).sum()


@LIMIT(r"Some settings further off are safe too")
def safe_elsewhere(case):
    found = case.found
    curve, lowest, highest = found.settled.curve, found.settled.lowest, found.settled.highest
    outside = curve.query(
        f"index < {lowest.value if lowest else -1e9} or index > {highest.value if highest else 1e9}"
    )
    best = {found.parameter: outside[outside.lasts].chance.idxmin()}
    slack = luck(found.tolerance, case.runs, found.settled.runs)
    return case.chance(found.horizon, found.settled.time, **best) <= found.tolerance + slack


@LIMIT(r"In the long run all years of rain are used in order, each run beginning in another")
def all_years_in_turn(case):
    """`Case.rain` rolls the record for settled land, and the long-run claim is held to that."""
    return case.rainfall is not None and not case.resample


@LIMIT(
    rf"At the present #{UNIT}, # % of runs degrade in the first {TIME}, and # % in as long a time once "
    r"the land has settled"
)
def at_present(case, value, first, horizon, later):
    settled = case.found.settled
    return (
        value == pytest.approx(getattr(case.model, case.found.parameter), rel=1e-3)
        and case.agrees(case.chance(horizon), first)
        and case.agrees(case.chance(horizon, settled.time), later, settled.runs)
    )


SHARED = ("the_rule", "resampled", "own_rows", "only_luck", "sources", "too_short")
SHARED += ("only_luck_drawn", "unmoved", "widest")
LIMIT.checks |= {name: RISK.checks[name] for name in SHARED}


def limit_case(model, parameter=None, runs=100, **options):
    runs = min(runs, 2) if model.field_shape else runs
    found = drylands.safe_limit(model, parameter, runs=runs, seed=1, threads=1, **options)
    return Case(found, options.get("rainfall"), options.get("resample", False))
