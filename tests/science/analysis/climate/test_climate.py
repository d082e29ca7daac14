import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drylands import InputError, Lattice, NoiseStability, Savanna, WaterVegetation, read_rainfall
from drylands.analysis.climate.findings import findings
from drylands.analysis.climate.sites import sites
from drylands.charts.climate import record_chart, spread_chart
from drylands.records import RainfallRecord

YEARS = np.arange(1901, 2021)


def record_of(rain, years=YEARS):
    return RainfallRecord(pd.Series(rain, years[: len(rain)], dtype=float))


def random_rain(seed, size=120):
    return np.random.default_rng(seed).gamma(8, 55, size)


def test_the_fits_and_the_trend_agree_with_scipy():
    rain = random_rain(0)
    climate = record_of(rain).climate()
    for fit, law in ((climate.gamma, stats.gamma), (climate.lognormal, stats.lognorm)):
        shape, _, scale = law.fit(rain, floc=0)
        assert (fit.shape, fit.scale) == pytest.approx((shape, scale))
        assert fit.density(rain) == pytest.approx(law.pdf(rain, shape, scale=scale))
    line = stats.linregress(YEARS, rain)
    assert climate.trend.per_decade == pytest.approx(10 * line.slope)
    assert line.pvalue - 1e-9 <= climate.trend.p_value < line.pvalue + 0.1
    assert climate.cv == pytest.approx(stats.variation(rain, ddof=1))


def test_a_cycle_is_found_despite_missing_years_and_sets_the_sliders():
    kept = np.random.default_rng(1).random(120) < 0.8
    noise = random_rain(1)
    rain = noise + 2**0.5 * noise.std() * np.sin(2 * np.pi * YEARS / 18) + 100
    climate = record_of(rain[kept], YEARS[kept]).climate()
    assert climate.cycle.period == pytest.approx(18, abs=1)
    assert climate.cycle.share == pytest.approx(0.5, abs=0.15)
    model = Savanna(**climate.values_for(Savanna()))
    assert (model.rainfall_mean, model.cycle_period) == (
        round(rain[kept].mean()),
        round(climate.cycle.period, 1),
    )
    assert list(climate.values_for(WaterVegetation())) == ["rainfall_mean"]


def test_random_years_seldom_show_a_cycle_or_a_trend():
    climates = [record_of(random_rain(seed, 40)).climate() for seed in range(200)]
    low, high = stats.binom.interval(0.999, 200, 0.05)
    assert low <= sum(each.values_for(Savanna())["cycle_share"] > 0 for each in climates) <= high
    assert low <= sum(each.trend.p_value < 0.05 for each in climates) <= high


def test_warnings():
    usual = record_of(np.linspace(300, 600, 30)).climate()
    assert usual.warnings_for(Savanna()) == ()
    assert "growing season" in usual.warnings_for(NoiseStability())[0]
    assert "no rainfall" in usual.warnings_for(Lattice())[0]
    assert "wetter than" in record_of(np.linspace(1300, 1600, 30)).climate().warnings_for(Savanna())[0]
    assert "from 50 to 600" in record_of(np.linspace(50, 600, 30)).climate().warnings_for(Savanna())[0]


@given(st.floats(0.1, 3), st.floats(0, 3), st.integers(0, 100))
def test_scaling_is_exact_and_keeps_the_order(mean, variability, seed):
    record = record_of(random_rain(seed))
    before, after = record.annual, record.scaled(mean, variability).annual
    assert after.mean() == pytest.approx(mean * before.mean())
    assert stats.variation(after) == pytest.approx(variability * stats.variation(before), abs=1e-9)
    assert (np.diff(after.iloc[before.argsort()]) >= 0).all()
    assert after.min() >= 0


def test_resampling_joins_whole_blocks_and_favours_no_year():
    record = record_of(np.arange(20.0))
    rain = record.resample(12, 4000, block=4, seed=1)
    assert (np.diff(rain.reshape(-1, 4)) % 20 == 1).all()
    assert stats.chisquare(np.bincount(rain[:, 5].astype(int))).pvalue > 0.001
    assert np.array_equal(rain[:10], record.resample(12, 10, block=4, seed=1))


def test_a_record_drives_a_model():
    record = record_of(random_rain(2, 10))
    assert list(Savanna().simulate(10, seed=1, rainfall=record)["rainfall"][0, 1:]) == list(record.annual)
    rain = record.resample(25, 3, seed=1)
    assert np.array_equal(Savanna().simulate(25, 3, seed=1, rainfall=rain)["rainfall"][:, 1:], rain)


def test_the_growing_season_may_span_new_year():
    row = "90,80,70,60,1,1,1,1,1,1,40,50"
    record = read_rainfall("\n".join(f"{year},{row}" for year in (2001, 2002, 2003)))
    season = record.growing_season()
    assert (season.season, season.annual.to_dict()) == ("November to April", {2001: 390, 2002: 390})
    assert season.climate().is_seasonal
    with pytest.raises(InputError, match="yearly totals"):
        record_of([400.0]).growing_season()


@given(st.lists(st.sampled_from([0.0, 0.1, 300.0, 300.0001, 26_000.0]), min_size=1, max_size=14))
def test_any_record_can_be_described(rain):
    record = record_of(rain)
    climate = record.climate()
    assert "nan" not in str(findings(climate))
    assert record_chart(record.annual, climate, []).summary
    assert sum(spread_chart(record.annual, climate).layers[0].heights) == len(rain)
    assert Savanna(**climate.values_for(Savanna())).rainfall_mean == min(3000, round(np.mean(rain)))


SITE_FILES = {
    "ghanzi": ("botswana_stations_1921_2008.xlsx", {"series": "gantsi", "year_start": 7}),
    "tsabong": ("botswana_stations_1921_2008.xlsx", {"series": "tsabong", "year_start": 7}),
    "niamey": ("niamey_daily.csv", {"series": "rain"}),
    "west-rajasthan": ("imd_subdivisions_monthly.csv", {"series": "West Rajasthan"}),
    "phoenix": ("ghcn_phoenix_prcp.dly", {}),
    "jornada": ("jornada_lter_daily.csv", {"use_remarks": True}),
    "abaiara": ("funceme_abaiara_daily.txt", {}),
    "athens": ("knmi_athens_monthly.dat", {"year_start": 9}),
    "california": ("cag_california_monthly.csv", {"year_start": 10}),
}


@pytest.mark.parametrize("key", sites())
def test_a_sites_statistics_are_those_of_its_source(shared_data, key):
    name, answers = SITE_FILES[key]
    site, record = sites()[key], read_rainfall(shared_data / name, **answers)
    climate, season = record.climate(), record.growing_season()
    for shipped, computed in ((site.climate, climate), (site.growing_season, season.climate())):
        assert dataclasses.astuple(shipped)[:5] == pytest.approx(dataclasses.astuple(computed)[:5], rel=0.003)
    for shipped, computed in ((site.climate.trend, climate.trend), (site.climate.cycle, climate.cycle)):
        assert dataclasses.astuple(shipped) == pytest.approx(dataclasses.astuple(computed), abs=0.051)
    assert site.season == season.season
