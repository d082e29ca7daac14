import functools
import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import drylands
from drylands import InputError, Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.analysis import ensemble
from drylands.analysis.risk.chance import risk_steps
from drylands.core.wording import percent

risk = functools.partial(drylands.risk, uncertainty=False)


def plain_onsets(paths, level, needed, horizon):
    """The start of each path's first long enough spell, by walking along it."""
    onsets = []
    for path in paths:
        starts = (start for start in range(horizon + 1) if all(path[start : start + needed] <= level))
        onsets.append(next(starts, np.inf))
    return np.array(onsets)


def test_survival_matches_the_exact_solution():
    patch, runs = WaterVegetation(capacity=60), 20_000
    found = risk(patch, horizon=30, runs=runs, seed=1, level=0, lasting=0)
    curve = found.survival.iloc[::10]
    # By Dvoretzky, Kiefer and Wolfowitz, a right curve strays this far one time in a thousand.
    tolerance = np.sqrt(np.log(2 / 0.001) / (2 * runs))
    assert np.abs(curve.survival - patch.survival(curve.index)).max() < tolerance
    assert found.chance == pytest.approx(1 - patch.survival(30), abs=tolerance)
    assert 0.2 < found.chance < 0.8, "the case must leave many runs unfinished"
    wrong = patch.replace(capacity=70).survival(curve.index)
    assert np.abs(curve.survival - wrong).max() > tolerance


def test_unfinished_runs_are_censored_not_dropped():
    patch = WaterVegetation(capacity=60)
    found = risk(patch, horizon=24, runs=10_000, seed=2, level=0, lasting=0)
    times = np.linspace(0, 24, 241)
    # A death is seen at the next sample, so the lower sum is the right one.
    exact = patch.survival(times)[:-1].sum() * 0.1
    error = np.minimum(found.onsets, 24).std() / np.sqrt(found.runs)
    assert found.mean_healthy_time == pytest.approx(exact, abs=4 * error)
    assert abs(found.onsets[np.isfinite(found.onsets)].mean() - exact) > 20 * error
    assert found.chance < 0.5
    assert np.isnan(found.median_time)
    sample = stats.CensoredData.right_censored(np.minimum(found.onsets, 24), np.isinf(found.onsets))
    assert found.survival.survival.to_numpy() == pytest.approx(
        stats.ecdf(sample).sf.evaluate(found.survival.index)
    )


def test_the_interval_covers_the_exact_chance():
    patch = WaterVegetation(capacity=30)
    exact = 1 - patch.survival(20)
    found = [risk(patch, 20, 40, seed, level=0, lasting=0) for seed in range(150)]
    # Right intervals miss 16 or more times in 150 with a chance below 0.004.
    assert sum(not each.low <= exact <= each.high for each in found) < 16
    assert sum(not each.low <= exact + 0.2 <= each.high for each in found) > 50


@given(count=st.integers(0, 500), others=st.integers(0, 500))
def test_the_interval_is_clopper_and_pearsons(count, others):
    total = max(1, count + others)
    expected = stats.binomtest(count, total).proportion_ci(method="exact")
    assert ensemble.confidence_interval(count, total) == pytest.approx(tuple(expected), abs=1e-9)


@given(lasting=st.integers(0, 12), horizon=st.integers(1, 40), room=st.sampled_from([6, 100, 400_000]))
def test_spells_are_found_however_the_work_is_cut(lasting, horizon, room):
    model = Savanna()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ensemble, "PIECE_VALUES", room)
        found = risk(model, horizon, runs=7, seed=3, lasting=lasting, threads=1)
    paths = model.simulate(horizon + lasting + 1, runs=7, seed=3)["grass"].to_numpy()
    assert found.onsets.tolist() == plain_onsets(paths, 0.3, max(lasting, 1), horizon).tolist()
    assert found.fan["median"].tolist() == np.median(paths[:, : horizon + 1], axis=0).tolist()


def test_threads_do_not_change_the_numbers():
    one, three = (risk(WaterVegetation(), 12, 300, seed=4, threads=each) for each in (1, 3))
    assert one.onsets.tolist() == three.onsets.tolist()
    assert one.fan.equals(three.fan)


def test_a_rainfall_record_replaces_the_random_rain():
    rows = np.repeat([[150.0], [900.0]], [3, 5], axis=0) * np.ones(40)
    found = risk(Savanna(fire=False), 30, seed=1, rainfall=rows)
    assert np.isfinite(found.onsets).tolist() == [True] * 3 + [False] * 5
    with pytest.raises(InputError, match="8 rows"):
        risk(Savanna(), 30, runs=5, rainfall=rows)


def test_runs_that_are_all_alike_claim_no_sampling_error():
    # Cover falls as 1/v² = 1/v0² + 2at in dry years, and so passes 0.2 at t = 234.4.
    found = risk(NoiseStability(), 300, runs=50, seed=1, rainfall=[200, 150])
    assert (found.certain, found.low, found.high, found.median_time) == (True, 1, 1, 235)
    assert "degrades after 235 years" in found.sentence
    assert not risk(NoiseStability(), 300, runs=50, seed=1).certain


def test_a_baseline_is_compared_run_by_run():
    def under(grazing, seed=1):
        return risk(Savanna(grazing=grazing), 30, 400, seed)

    baseline = under(0.3)
    assert "the same, " in under(0.3).against(baseline)
    assert f"lower than the baseline's {percent(baseline.chance)}" in under(0.2).against(baseline)
    assert "too small to tell" in under(0.3003).against(baseline)
    # Shared weather shows a difference that the two intervals alone would hide.
    slightly_more = under(0.305)
    assert slightly_more.low < baseline.chance
    assert "higher" in slightly_more.against(baseline)
    with pytest.raises(InputError, match="same seed"):
        under(0.3, seed=2).against(baseline)


def test_it_sharpens_and_stops_often_even_within_one_slow_run():
    steps = list(
        risk_steps(Lattice(sites=300_000), 2, runs=2, seed=1, lasting=0, uncertainty=False, threads=1)
    )
    assert len(steps) > 2
    assert all(a.done <= b.done for a, b in itertools.pairwise(steps))
    assert [each.result.runs for each in steps if each.result] == [1, 2, 2]
    assert [each.done for each in steps].index(1) == len(steps) - 1


def test_memory_follows_the_result():
    risk(Savanna(), 10, 10)
    tracemalloc.start()
    risk(Savanna(), 1000, runs=10_000, seed=1, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.4 * 10_000 * 1000 * 8, "well under the grass series alone"


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        (SoilMoisture(timescale="daily"), {}, "no meaning"),
        (Savanna(), {"horizon": 0}, "horizon"),
        (Savanna(), {"horizon": float("nan")}, "horizon"),
        (Savanna(), {"runs": 0}, "runs"),
        (Savanna(), {"lasting": -1}, "lasting"),
        (Savanna(), {"level": "low"}, "level"),
        (Savanna(), {"rainfall": "wet"}, "rainfall"),
        (Savanna(), {"rainfall": []}, "rainfall"),
        (Savanna(), {"resample": True}, "needs rainfall"),
        (Savanna(), {"resample": True, "rainfall": [[300], [400]]}, "one row"),
        (Savanna(), {"resample": "no", "rainfall": [300]}, "True or False"),
        (Lattice(), {"rainfall": [300]}, "no rainfall"),
    ],
)
def test_bad_requests_are_refused(model, arguments, words):
    with pytest.raises(InputError, match=words):
        risk(model, **arguments)


@given(st.floats(1e-7, 1 - 1e-7))
def test_only_none_and_all_read_as_0_and_100_per_cent(share):
    assert 0 < float(percent(share).removesuffix(" %")) < 100
