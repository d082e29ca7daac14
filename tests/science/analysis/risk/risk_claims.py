"""Each thing that `risk` can say, with a check of it by plain simulation."""

import numpy as np
import pytest

import drylands
from tests.science import plain_risk as plain
from tests.science.analysis.risk.cases import (
    RUNS,
    TIME,
    Case,
    add_replay_templates,
    shown,
    starts_with,
)
from tests.science.plain_risk import Templates, luck

RISK = Templates()
add_replay_templates(RISK)


@RISK(
    r"[Tt]he land is degraded from the start\. After "
    + TIME
    + r" (?:it|the middle run) has (not )?recovered, with [a-z ]+ at #(?: %| kg/m²| plants per site)"
)
def from_the_start(case, time, stays, claimed):
    runs, state = case.paths(time), case.model.states[0]
    ends = shown(state, runs[:, -1])
    low, high = np.quantile(ends, [0.25, 0.75])
    recovered = np.median(runs[:, -1]) > case.found.degradation.level
    return (
        (runs[:, 0] <= case.found.degradation.level).all()
        and recovered != bool(stays)
        and 0.95 * low - 0.01 <= claimed <= 1.05 * high + 0.01
    )


@RISK(r"[Tt]he land degrades after " + TIME)
def degrades(case, time):
    found = case.found
    onsets = plain.onsets(case.model, found.degradation, found.horizon, case.runs, case.rain(found.horizon))
    return onsets == pytest.approx(time, rel=0.005)


@RISK(r"[Tt]he land has no lasting degradation within " + TIME)
def does_not_degrade(case, time):
    return case.chance(time) == 0


@RISK(r"Shorter spells of degradation take up # % of that time")
def short_spells(case, claimed):
    low = case.paths(case.found.horizon)[:, 1:] <= case.found.degradation.level
    spread = low.mean(axis=1).std() * np.sqrt(1 / case.runs + 1 / case.found.runs)
    return abs(low.mean() - claimed / 100) <= 0.005 + 3.5 * spread


@RISK(r"But the land degrades within " + TIME)
def degrades_later(case, time):
    return case.chance(time) == 1


@RISK(r"But it has no healthy state to settle in, so it degrades in the end")
def degrades_in_the_end(case):
    return case.paths(100 * case.found.horizon)[0, -1] <= case.found.degradation.level


@RISK(r"Every run is alike, so nothing is left to chance")
def alike(case):
    return np.ptp(case.paths(case.found.horizon), axis=0).max() == 0


@RISK(r"but given what is unknown it could go either way within " + TIME)
def either_way(case, time):
    others = (case.chance(time, model=model) for model in plain.versions(case.model, 300))
    return any(chance != case.found.chance for chance in others)


CHANCE = r"[Tt]he chance of a lasting degradation within " + TIME + " is "


@RISK(CHANCE + r"below # %: it happened in none of # runs?")
def never_seen(case, time, most, runs):
    return runs == case.found.runs and case.chance(time) <= most / 100 + luck(most / 100, case.runs)


@RISK(CHANCE + r"above # %: it happened in every one of # runs?")
def always_seen(case, time, least, runs):
    return runs == case.found.runs and case.chance(time) >= least / 100 - luck(least / 100, case.runs)


@RISK(CHANCE + r"# % \(95 % interval # % to # %, from the luck of # runs alone\)")
def chance_with_luck(case, time, claimed, low, high, runs):
    return low <= claimed <= high and runs == case.found.runs and case.agrees(case.chance(time), claimed)


@RISK(CHANCE + r"about # %")
def chance_about(case, time, claimed):
    return case.agrees(case.chance(time), claimed)


def mostly_within(case, low, high, after=0, **values):
    """Of nine other plausible models, more than three fall outside a range for 90 % one time in 100."""
    others = plain.versions(case.model, 9, *values)
    chances = [case.chance(case.found.horizon, after, model, **values) for model in others]
    return sum(not case.agrees(share, np.clip(100 * share, low, high)) for share in chances) <= 3


@RISK(r"Given what is unknown, it could be anywhere from # % to # %")
def chance_range(case, low, high):
    return mostly_within(case, low, high)


@RISK(r"Given what is unknown, the chance could be as high as # %")
def chance_ceiling(case, high):
    return mostly_within(case, 0, high)


@RISK(r"Given what is unknown, it could be as low as # %")
def chance_floor(case, low):
    return mostly_within(case, low, 100)


CLIMBING = (
    r"[Tt]he risk is still climbing(?:, to (?:about|nearly) # % within " + TIME + "| at the end of that time)"
)


def climbs(case, claimed, time, **values):
    now, later = (case.chance(horizon, **values) for horizon in (case.found.horizon, 2 * case.found.horizon))
    if claimed is None and case.runs < RUNS:
        # A few other runs can show nothing either way, so these are the result's own.
        found, model = case.found, case.model.replace(**values)
        onsets = plain.onsets(
            model, found.degradation, 2 * found.horizon, found.outlook.runs, seed=found.seed
        )
        return (np.isfinite(onsets) & (onsets > found.horizon)).any()
    if claimed is None:
        return later > now
    # The figure is rounded to five points.
    nearest = np.clip(100 * later, claimed - 2.5, claimed + 2.5)
    return (
        time == 2 * case.found.horizon
        and later > now
        and case.agrees(later, nearest, case.found.outlook.runs)
    )


RISK(CLIMBING)(climbs)


@RISK(
    r"Land counts as degraded if ([a-z ]+) is (?:zero|#(?: %| kg/m²| plants per site) or less) (?:at "
    r"any time|for " + TIME + " in a row)"
)
def the_rule(case, label, level, lasting):
    """The rule as worded, applied to the very same runs, finds the same ones degraded."""
    state, found = case.model.states[0], case.found
    level = (level or 0) / shown(state, 1)
    if not hasattr(found, "onsets") or case.resample:
        return label == state.label.lower() and level == pytest.approx(found.degradation.level, rel=0.005)
    step, runs = case.model.sample_interval, min(found.runs, case.runs)
    needed = round((lasting or step) / step)
    low = (
        plain.paths(case.model, found.horizon + (needed - 1) * step, runs, case.rain(0), found.seed) <= level
    )
    spells = np.lib.stride_tricks.sliding_window_view(low, needed, axis=1).all(axis=2).any(axis=1)
    return label == state.label.lower() and (spells == np.isfinite(found.onsets[:runs])).all()


@RISK(r"Every run starts with (.+? at [^A-Z]+)\.(?= [A-Z])")
def the_start(case, words, *_):
    return starts_with(case.model, words)


@RISK(r"Each run draws your record's years anew, # at a time")
def resampled(case, block):
    """`Case.rain` draws blocks of five, and the chance is held to that."""
    return case.resample and block == 5


@RISK(r"Each run replays its own row of rain, over again if it runs out")
def own_rows(case):
    return np.ndim(case.rainfall) == 2


@RISK(r"The range counts only the luck of the runs(?:: this model is too slow to try other versions of it)?")
def only_luck(case):
    return list(case.found.uncertainty.sources.index) == ["luck"]


@RISK(r"The range allows for (the luck of the runs.*), but not for what the model leaves out")
def sources(case, words):
    named = {
        "luck": "luck",
        "record": "years of rain",
        "parameters": "up to 10 %",
        "readings": "read the paper",
    }
    return {source for source, mark in named.items() if mark in words} == set(
        case.found.uncertainty.sources.index
    )


@RISK(r"The record is too short to tell how far it may mislead")
def too_short(case):
    return len(case.rainfall) < 5 and "record" not in case.found.uncertainty.sources.index


@RISK(r"The middle run ends at #(?: %| kg/m²| plants per site)")
def middle_run(case, claimed):
    ends = shown(case.model.states[0], case.paths(case.found.horizon)[:, -1])
    low, high = np.quantile(
        ends, np.clip(0.5 + np.array([-1, 1]) * luck(0.5, case.runs, case.found.runs), 0, 1)
    )
    # Ten runs need not span another ten's middle one.
    slack = 0.5 if case.model.states[0].is_share else 1e-4 + 0.05 * claimed + (case.runs < RUNS) * ends.std()
    return low - slack <= claimed <= high + slack


@RISK(r"# % of runs reach the end with no lasting degradation")
def survivors(case, claimed):
    return case.agrees(1 - case.chance(case.found.horizon), claimed)


@RISK(r"At least half the runs (?:are degraded from the start|have degraded within " + TIME + ")")
def half_lost(case, time):
    return case.chance(time or 0) >= 0.5 - luck(0.5, case.runs, case.found.runs)


@RISK(r"Only the luck of the runs is counted here")
def only_luck_drawn(case):
    return only_luck(case)


@RISK(r"Nothing that was varied moves it")
def unmoved(case):
    sources = case.found.uncertainty.sources
    return (sources.low == sources.high).all()


@RISK(r"The widest doubt comes from ([a-z' ]+)")
def widest(case, words):
    marks = {"luck": "luck", "record": "record", "parameters": "constants", "readings": "paper"}
    found = case.found
    ends = (0, 1) if found.uncertainty.of == "chance" else found.curve.index[[0, -1]]
    ranges = found.uncertainty.sources.clip(*ends)
    return marks[(ranges.high - ranges.low)[::-1].idxmax()] in words


def risk_case(model, runs=RUNS, **options):
    runs = min(runs, 10) if model.field_shape else runs
    found = drylands.risk(model, runs=runs, seed=1, threads=1, **options)
    return Case(found, options.get("rainfall"), options.get("resample", False))
