import numpy as np
import pytest
from scipy.signal import lfilter

import drylands
from drylands import Lattice, NoiseStability, Savanna
from drylands.analysis.climate.resampling import known_years, other_record, resample
from drylands.analysis.risk.question import ask
from drylands.analysis.risk.uncertainty import chance_in, widened
from drylands.charts.files import chart_file
from drylands.charts.plot import charts_of
from drylands.core.progress import finish
from drylands.models.catalogue import MODEL_KEYS, model_class
from tests.science import plain_risk as plain
from tests.science.analysis.risk.cases import RECORD, Known


def made_up_rain(random, runs, years, memory):
    """Lognormal rain with a mean of 450 mm and a CV of 0.4, whose logarithm has this autocorrelation."""
    normal = lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal((runs, years + 30)))[
        :, 30:
    ]
    spread = np.sqrt(np.log(1 + 0.4**2))
    return 450 * np.exp(spread * normal - spread**2 / 2)


@pytest.mark.parametrize(("years", "memory"), [(30, 0), pytest.param(100, 0.4, marks=pytest.mark.long)])
def test_the_range_from_a_record_covers_its_climates_true_chance(years, memory):
    model, random = Known(grazing=0.27), np.random.default_rng(3)
    records = made_up_rain(random, 40, years, memory)
    found = [
        drylands.risk(model, runs=200, seed=seed, rainfall=record, resample=True, threads=1)
        for seed, record in enumerate(records)
    ]
    truth = plain.chance(model, found[0].degradation, 30, 20_000, made_up_rain(random, 20_000, 35, memory))
    # Ranges that hold the truth 19 times in 20 miss it 7 or more times in 40 with a chance of 0.003.
    assert sum(not risk.uncertainty.low <= truth <= risk.uncertainty.high for risk in found) < 7
    assert sum(not risk.low <= truth <= risk.high for risk in found) > 14, "luck alone must not be enough"
    assert np.mean([risk.uncertainty.high - risk.uncertainty.low for risk in found]) < 0.6


@pytest.mark.long
def test_the_range_from_a_record_covers_its_climates_true_limit():
    model, truth = Known(), 0.162
    found = [
        drylands.safe_limit(model, "grazing", runs=100, seed=seed, rainfall=record, resample=True, threads=1)
        for seed, record in enumerate(made_up_rain(np.random.default_rng(4), 16, 10, 0))
    ]
    # Ranges that hold the truth 9 times in 10 miss it 6 or more times in 16 with a chance of 0.003.
    assert sum(not limit.uncertainty.low <= truth <= limit.uncertainty.high for limit in found) < 6
    assert sum(not limit.long_run.low <= truth <= limit.long_run.high for limit in found) >= 6


def test_other_records_vary_as_much_as_a_climates_records_do():
    random, years = np.random.default_rng(5), 10
    records = random.normal(500, 100, (400, years))
    spread = np.mean(
        [np.var([other_record(record, random).mean() for _ in range(20)], ddof=1) for record in records]
    )
    plainly = np.mean([resample(record, years, 20, 5, 1).mean(axis=1).var(ddof=1) for record in records])
    # One record's estimate is off by some 65 %, so the mean of 400 is off by 3 %.
    assert spread == pytest.approx(100**2 / years, rel=0.1)
    assert plainly < 0.7 * 100**2 / years


def test_a_long_shuffle_of_a_short_record_knows_no_more():
    assert known_years(resample(RECORD.to_numpy(), 2000, 1, 5, 1)[0]) == 60
    assert known_years(RECORD.round(-1).to_numpy()) == 60


def test_the_range_from_the_constants_matches_a_closed_form():
    """Under steady rain, cover of 0.8 holds where the rain is above 0.8 R1 + 0.2 R2."""
    found = drylands.safe_limit(NoiseStability(rainfall_cv=0), seed=1).uncertainty
    dry, wet = np.random.default_rng(6).uniform(0.9, 1.1, (2, 100_000)) * [[260], [360]]
    limits = 0.8 * dry + 0.2 * wet
    # The extremes of 39 cases leave out a fifth with a chance of 0.002. Halving is good to 3 mm.
    assert np.mean((found.low <= limits) & (limits <= found.high)) > 0.8
    assert limits.min() - 3 < found.low < found.high < limits.max() + 3


def test_the_readings_span_the_limits_that_each_gives_alone():
    model = Savanna(fire=False, rainfall_cv=0)
    found = drylands.safe_limit(model, "grazing", seed=1, runs=1)
    alone = [
        drylands.safe_limit(model.replace(**reading.values), "grazing", seed=1, runs=1, uncertainty=False)
        for reading in model.readings
    ]
    values = [limit.long_run.value for limit in alone]
    assert tuple(found.uncertainty.sources.loc["readings"]) == pytest.approx(
        (min(values), max(values)), abs=0.01
    )
    assert found.uncertainty.low <= min(values)
    assert found.uncertainty.high >= max(values)
    assert charts_of(found)[1].y_names[0] == "Luck"
    assert charts_of(found)[1].y_names[-1] == "All together"
    assert b"\nReadings," in chart_file(charts_of(found)[1], "csv").content
    assert chart_file(charts_of(found)[1], "svg").content


def test_the_lever_is_never_among_what_is_varied():
    found = drylands.safe_limit(NoiseStability(rainfall_cv=0), "dry_threshold", seed=1)
    assert "in wet threshold and response rate" in found.uncertainty.note


def test_resampling_meets_the_whole_record_and_replaying_its_start():
    record, model = [700.0] * 40 + [100.0] * 10, Known(fire=False)
    replayed, drawn = (drylands.risk(model, seed=1, rainfall=record, resample=way) for way in (False, True))
    assert replayed.chance == 0
    assert replayed.sentence.startswith("Replaying only the first 34 of the record's 50 years")
    rows = resample(np.array(record), 60, 1000, 5, 1)
    assert 0.2 < drawn.chance == drylands.risk(model, seed=1, rainfall=rows, uncertainty=False).chance


def test_a_model_too_slow_for_other_versions_says_so():
    found = drylands.risk(Lattice(dimensions=2, sites=200), 0.01, 1, seed=1, lasting=0, uncertainty=False)
    steps = widened(found.uncertainty, ask(found.model, 300, 2, 1, None, None, None, False, 1), chance_in)
    assert "too slow" in finish(steps).note


def test_threads_do_not_change_the_range():
    one, three = (
        drylands.risk(Savanna(), runs=50, seed=1, rainfall=RECORD, threads=count) for count in (1, 3)
    )
    assert one.uncertainty.sources.equals(three.uncertainty.sources)
    assert one.sentence == three.sentence


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_every_model_declares_what_is_uncertain(key):
    kind = model_class(key)
    assert kind.uncertain
    assert not any(kind.parameter(name).rain_statistic for name in kind.uncertain)
    if kind.readings:
        assert len({frozenset(reading.values) for reading in kind.readings}) == 1
        assert kind().values() in [kind(**reading.values).values() for reading in kind.readings]
