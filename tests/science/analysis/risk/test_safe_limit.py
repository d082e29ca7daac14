import functools
import math

import numpy as np
import pytest
from scipy.optimize import brentq

import drylands
from drylands import InputError, NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.analysis.risk.limit_search import Curve
from drylands.analysis.risk.safe_limit import safe_limit_steps

safe_limit = functools.partial(drylands.safe_limit, uncertainty=False)


def test_the_interval_holds_the_exact_limit():
    patch = WaterVegetation(capacity=30)

    def exact_limit(tolerance):
        return brentq(
            lambda rain: 1 - patch.replace(rainfall_mean=rain).survival(20) - tolerance, 100, 1500, xtol=1
        )

    found = safe_limit(patch, "rainfall_mean", 0.2, 20, runs=4000, seed=1, level=0, lasting=0, settling=5)
    assert (found.outcome, found.highest) == ("limit", None)
    assert found.lowest.low <= exact_limit(0.2) <= found.lowest.high
    assert not found.lowest.low <= exact_limit(0.15) <= found.lowest.high


def test_the_limit_is_safe_and_the_next_value_is_not():
    found = safe_limit(Savanna(), "grazing", 0.1, 30, runs=500, seed=2)
    limit = found.highest
    beyond = found.curve.index[found.curve.index.get_loc(limit.value) + 1]
    at, after = (
        drylands.risk(Savanna(grazing=each), 30, 500, 2, uncertainty=False).chance
        for each in (limit.value, beyond)
    )
    assert at <= 0.1 < after
    assert beyond - limit.value < 0.011
    assert limit.low < limit.value < limit.high


def test_more_runs_narrow_the_interval():
    few, many = (
        safe_limit(Savanna(), "grazing", runs=each, seed=2, settling=5).highest for each in (200, 5000)
    )
    assert many.high - many.low < (few.high - few.low) / 2


def test_too_few_runs_give_no_cautious_end():
    few, enough = (safe_limit(Savanna(), "grazing", runs=each, seed=2) for each in (35, 36))
    assert math.isnan(few.highest.low)
    assert "35 runs cannot make it sure" in few.sentence
    assert enough.highest.low <= enough.highest.value


def test_it_says_when_no_setting_or_every_setting_will_do():
    none = safe_limit(Savanna(grazing=0.9), runs=100, seed=1)
    assert (none.outcome, none.lowest, none.highest) == ("none", None, None)
    assert none.sentence.startswith("No setting of rainfall from")
    every = safe_limit(Savanna(grazing=0.05), start=700, stop=900, runs=200, seed=1)
    assert every.outcome == "all"
    assert every.sentence.startswith("Any setting of rainfall from 700 to 900 mm")
    assert "a rough guide" in safe_limit(Savanna(grazing=0.05), start=700, stop=900, runs=5, seed=1).sentence


def test_without_noise_the_limit_nears_the_fold():
    model = SoilMoisture()
    found = safe_limit(model, horizon=50_000, runs=1, seed=1, start=340, stop=400)
    fold = model.bifurcation().special_points.query("kind == 'fold'").rainfall_mean.item()
    assert found.lowest.value == pytest.approx(fold, abs=0.3)
    assert "nothing is left to chance" in found.sentence


def test_a_record_drives_every_trial():
    wet, dry = (
        safe_limit(Savanna(), "grazing", runs=200, seed=1, rainfall=np.array([300, 500, 400]) * scale)
        for scale in (1.5, 1)
    )
    assert wet.highest.low > dry.highest.high
    assert "makes no difference" in safe_limit(Savanna(), runs=50, seed=1, rainfall=[450]).sentence


def test_a_safe_stretch_can_have_two_ends():
    chance = np.array([0.0, 0.5, 0.12, 0.08, 0.01, 0.09, 0.3, 0.6])
    curve = Curve(np.arange(8.0), chance, chance - 0.04, chance + 0.04, tolerance=0.1, present=6)
    assert curve.limits() == {-1: (3, 1, 4), 1: (5, 4, 6)}
    unsure = Curve(np.arange(8.0), chance, chance - 0.04, chance + 0.2, tolerance=0.1, present=6)
    assert math.isnan(unsure.limits()[1].low)


def test_values_that_the_model_refuses_are_passed_over():
    found = safe_limit(NoiseStability(wet_threshold=300), "dry_threshold", runs=50, seed=1)
    assert found.curve.index.max() <= 290


def test_a_slow_search_shows_a_first_answer_from_fewer_runs():
    steps = safe_limit_steps(WaterVegetation(), horizon=30, runs=16_000, seed=1, threads=1)
    assert next(each.result for each in steps if each.result).runs == 2000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"parameter": "fire"}, "not a number"),
        ({"parameter": "grazzing"}, "Did you mean grazing"),
        ({"tolerance": 10}, "tolerance"),
        ({"start": 300, "stop": 300}, "two different ends"),
        ({"settling": 0}, "settling"),
        ({"uncertainty": "no"}, "True or False"),
        ({"start": -5}, "rainfall_mean"),
    ],
)
def test_bad_requests_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        safe_limit(Savanna(), **arguments)
