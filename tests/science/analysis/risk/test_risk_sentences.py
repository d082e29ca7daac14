"""What `risk` says is read back from the text, and tried by plain simulation."""

import numpy as np
import pytest

from drylands import NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.models.catalogue import MODEL_KEYS
from tests.science.analysis.risk.cases import (
    RECORD,
    RUNS,
    Known,
    all_it_says,
    preset,
    presets,
    random_settings,
)
from tests.science.analysis.risk.risk_claims import RISK, risk_case
from tests.science.plain_risk import Templates


def test_every_sentence_of_a_risk_is_reached_and_true():
    steady, calm = NoiseStability(rainfall_cv=0), preset(Savanna, "two-fates")
    cases = [
        risk_case(Savanna(), lasting=3, level=0.25),
        risk_case(Savanna(grazing=0.2), 60, uncertainty=False),
        risk_case(Savanna(grazing=0.1), rainfall=RECORD),
        risk_case(Savanna(grazing=0.6), rainfall=RECORD.to_numpy()),
        risk_case(Known(), rainfall=RECORD[:20], resample=True),
        risk_case(Known(), rainfall=RECORD[:20]),
        risk_case(Savanna(), rainfall=[300, 600, 450], lasting=0),
        risk_case(Known(), rainfall=np.random.default_rng(2).choice(RECORD, (RUNS, 40))),
        risk_case(Savanna(initial_grass=0, initial_roots=0, recolonisation=False)),
        risk_case(calm.replace(grazing=0.47)),
        risk_case(calm.replace(grazing=0.39)),
        risk_case(steady.replace(rainfall_mean=200)),
        risk_case(preset(Savanna, "short-cycle", grazing=0.45)),
        risk_case(preset(SoilMoisture, "wet"), 30),
        risk_case(WaterVegetation(capacity=30), level=0, lasting=0),
    ]
    reached = set().union(*(RISK.verify(all_it_says(case.found), case) for case in cases))
    assert reached == set(RISK.checks)


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_a_risk_is_true_of_every_preset_and_of_random_settings(key):
    for model in [*presets(key), *random_settings(key, 3)]:
        case = risk_case(model, 100, uncertainty=False)
        RISK.verify(all_it_says(case.found), case)


@pytest.mark.parametrize(
    ("model", "false_words"),
    [
        (preset(SoilMoisture, "wet"), ("has recovered", "has not recovered")),
        (Savanna(), ("within 30 years is", "within 20 years is")),
        (preset(Savanna, "short-cycle", grazing=0.45), ("Every run is alike", "It stays healthy")),
    ],
)
def test_the_checks_refuse_a_false_or_unknown_sentence(model, false_words):
    case = risk_case(model, uncertainty=False)
    assert false_words[0] in case.found.sentence
    with pytest.raises(AssertionError):
        RISK.verify(case.found.sentence.replace(*false_words), case)


# What a comparison says

AGAINST = Templates()


def both_chances(case):
    return case.chance(case.found.horizon), case.baseline.chance(case.found.horizon)


@AGAINST(r", in the same weather")
def same_weather(case):
    rains = [
        side.model.simulate(9, 3, 1, rainfall=side.rainfall)["rainfall"] for side in (case, case.baseline)
    ]
    return rains[0].equals(rains[1])


@AGAINST(r"In these runs the baseline's chance is the same, # %")
def same_chance(case, claimed):
    return all(case.agrees(share, claimed) for share in both_chances(case))


@AGAINST(r"The baseline's chance is # %; the difference is too small to tell from luck")
def near_chance(case, claimed):
    return all(case.agrees(share, claimed) for share in both_chances(case))


@AGAINST(r"That is # percentage points? (higher|lower) than the baseline's # %")
def other_chance(case, points, way, claimed):
    (now, before), sign = both_chances(case), 1 if way == "higher" else -1
    return (
        sign * (now - before) > 0
        and case.agrees(before, claimed)
        and case.agrees(now, claimed + sign * points)
    )


def test_every_comparison_is_reached_and_true():
    baseline, reached = risk_case(Savanna(), uncertainty=False), set()
    changed = [Savanna(), Savanna(grazing=0.301), Savanna(grazing=0.2), Savanna(rainfall_mean=350)]
    cases = [risk_case(model, uncertainty=False) for model in changed]
    cases += [
        risk_case(model, uncertainty=False) for model in presets("savanna") + random_settings("savanna", 5)
    ]
    cases += [
        risk_case(Savanna(), rainfall=RECORD, uncertainty=False),
        risk_case(changed[2], 77, uncertainty=False),
    ]
    for case in cases:
        case.baseline = baseline
        reached |= AGAINST.verify(case.found.against(baseline.found), case)
    assert reached == set(AGAINST.checks)
