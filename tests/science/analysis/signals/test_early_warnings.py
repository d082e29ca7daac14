import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, stats

from drylands import InputError, early_warnings, read_series
from drylands.charts.early_warnings import charts
from drylands.kernels.rolling import kendall_tau, rolling_indicators


def red_noise(memory, seed):
    shocks = np.random.default_rng(seed).standard_normal(len(memory))
    values = shocks / np.sqrt(1 - memory[0] ** 2)
    for step in range(1, len(memory)):
        values[step] = memory[step] * values[step - 1] + shocks[step]
    return values


def plain_indicators(residuals, points):
    windows = np.lib.stride_tricks.sliding_window_view(residuals, points)
    lagged = [np.corrcoef(each[:-1], each[1:])[0, 1] for each in windows]
    return np.array([windows.var(axis=1, ddof=1), lagged, stats.skew(windows, axis=1, bias=False)])


@given(st.integers(20, 300), st.floats(0.2, 0.85), st.floats(0.05, 1), st.integers(0, 1000))
def test_it_agrees_with_a_plain_computation(size, window, bandwidth, seed):
    values = 50 + red_noise(np.full(size, 0.6), seed) + np.arange(size) / 20
    residuals = values - ndimage.gaussian_filter1d(values, bandwidth * size * 0.25 / 0.675, mode="reflect")
    points = int(window * size)
    wanted = plain_indicators(residuals, points)
    signals = early_warnings(values, window, bandwidth)
    assert signals.indicators.iloc[: points - 1].isna().all(axis=None)
    np.testing.assert_allclose(signals.indicators.iloc[points - 1 :].T, wanted, atol=1e-9, rtol=0)
    taus = [stats.kendalltau(np.arange(len(row)), row).statistic for row in wanted]
    assert list(signals.kendall_tau.values()) == pytest.approx(taus, abs=1e-9)


def test_it_agrees_with_ewstools():
    from benchmarks.early_warnings import with_ewstools

    values = red_noise(np.linspace(0, 0.9, 400), 1)
    ours, theirs = early_warnings(values), with_ewstools(values)
    np.testing.assert_allclose(ours.indicators, theirs.ews, atol=1e-9, rtol=0)
    assert list(ours.kendall_tau.values()) == pytest.approx(list(theirs.ktau.values()), abs=1e-9)


def test_a_calm_stretch_after_a_wild_one_keeps_its_precision():
    values = np.random.default_rng(0).standard_normal(200) * np.repeat([1e8, 1e-3], 100)
    rolling_indicators(values, 30, found := np.empty((3, 171)))
    np.testing.assert_allclose(found[:, 100:], plain_indicators(values[100:], 30), rtol=1e-9)


@given(st.lists(st.sampled_from([0.0, 1.0, 2.0, 3.0, np.nan]), max_size=40))
def test_kendalls_tau_with_ties_and_gaps(values):
    values = np.array([0.0, 1.0, *values])
    wanted = stats.kendalltau(np.arange(len(values)), values, nan_policy="omit").statistic
    assert kendall_tau(values, values.argsort()) == pytest.approx(wanted)


def false_alarms(make, trials):
    found = pd.DataFrame(
        [early_warnings(**make(seed), surrogates=99, seed=seed).p_value for seed in range(trials)]
    )
    return (found <= 0.05).sum()


def thinning(seed):
    """An unchanging process, sampled ever more densely, which mimics rising autocorrelation."""
    steps = np.linspace(2.0, 0.5, 120)
    shocks = np.random.default_rng(seed).standard_normal(120)
    values, memory = shocks.copy(), 0.5**steps
    for step in range(1, 120):
        values[step] = memory[step] * values[step - 1] + np.sqrt(1 - memory[step] ** 2) * shocks[step]
    return {"values": values, "times": np.cumsum(steps)}


@pytest.mark.parametrize("make", [lambda seed: {"values": red_noise(np.full(120, 0.7), seed)}, thinning])
def test_an_unchanging_series_raises_one_false_alarm_in_twenty(make):
    low, high = stats.binom.interval(0.999, 200, 0.05)
    assert false_alarms(make, 200).between(low, high).all()


def test_ignoring_uneven_times_would_raise_more():
    alarms = false_alarms(lambda seed: {"values": thinning(seed)["values"]}, 200)
    assert alarms["autocorrelation"] > stats.binom.interval(0.999, 200, 0.05)[1]


def test_slowing_down_is_a_warning_and_its_reverse_is_not():
    values = red_noise(np.linspace(0, 0.97, 1000), 3)
    signals = early_warnings(values)
    assert signals.verdict.kind == "warning"
    assert signals.indicators["variance"].iloc[-1] > signals.significance.high["variance"].iloc[-1]
    assert early_warnings(values[::-1]).verdict.kind == "none"
    assert early_warnings(values).p_value == signals.p_value


def test_ages_run_backwards_and_a_long_gap_is_not_bridged():
    values = red_noise(np.full(100, 0.5), 4)
    ages = np.append(np.arange(80, 0, -1), np.arange(520, 500, -1)) * 10.0
    order = np.random.default_rng(0).permutation(100)
    signals = early_warnings(values[order], times=ages[order], ages=True)
    assert signals.kendall_tau == early_warnings(values[:80]).kendall_tau
    assert list(signals.indicators.index) == list(ages[:80])
    assert "5010 to 800" in signals.notes[0]
    part = early_warnings(values, times=ages, ages=True, start=600, stop=110)
    assert part.kendall_tau == early_warnings(values[20:70]).kendall_tau


def test_a_short_gap_is_filled_and_reported():
    values = red_noise(np.full(60, 0.5), 5)
    signals = early_warnings(np.where(np.arange(60) == 20, np.nan, values))
    assert signals.series["value"].iloc[20] == pytest.approx((values[19] + values[21]) / 2)
    assert "filled" in signals.notes[0]


def test_seasons_are_removed_from_dated_values():
    dates = pd.date_range("1990-01-01", periods=240, freq="MS")
    noise = red_noise(np.full(240, 0.3), 6)
    values = noise + 20 * (dates.month.to_numpy() == 8)
    signals = early_warnings(values, times=dates)
    assert signals.series["residual"].std() == pytest.approx(noise.std(), rel=0.1)
    assert not early_warnings(noise, times=dates).notes
    untouched = early_warnings(pd.Series(values, dates))
    assert untouched.kendall_tau == early_warnings(values).kendall_tau
    assert "remove_season" in untouched.notes[0]


def test_short_and_steady_series_say_so():
    assert early_warnings(red_noise(np.zeros(30), 7)).verdict.kind == "too short"
    steady = early_warnings([0.3] * 100)
    assert steady.verdict.kind == "steady"
    assert np.isnan([*steady.kendall_tau.values(), *steady.p_value.values()]).all()
    assert charts(steady)[-1].summary == "It does not change."


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"values": [1, 2, 3]}, "too short"),
        ({"values": [np.nan] * 50}, "too short"),
        ({"values": "abc"}, "numbers"),
        ({"values": np.ones((9, 9))}, "one series"),
        ({"values": [np.inf] * 50}, "finite"),
        ({"window": 0}, "window"),
        ({"window": 1}, "window"),
        ({"bandwidth": -1}, "bandwidth"),
        ({"times": [1, 2]}, "2 times"),
        ({"start": "May"}, "start"),
        ({"remove_season": True}, "several a year"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        early_warnings(**{"values": np.arange(50.0)} | arguments)


@given(st.lists(st.sampled_from([0.0, 0.0, 1.0, -3.5, 1e9, 1e-200, np.nan]), min_size=8, max_size=60))
def test_odd_series_get_a_verdict_or_a_refusal(values):
    try:
        signals = early_warnings(values, surrogates=19)
    except InputError:
        return
    assert signals.verdict.headline
    assert len(charts(signals)) >= 4
    assert not any(abs(tau) > 1 + 1e-12 for tau in signals.kendall_tau.values())
    assert signals.shift is None or 0 <= signals.shift < len(values)


def test_portal_greenness_matches_ewstools_figures(shared_data):
    record = read_series(shared_data / "portal_ndvi_monthly.csv")
    signals = early_warnings(record, remove_season=False)
    assert list(signals.indicators.iloc[-1]) == pytest.approx([0.00285886, 0.653242, 0.426958], rel=2e-6)
    assert list(signals.kendall_tau.values()) == pytest.approx([-0.369335, 0.701936, 0.747671], abs=1e-6)
    assert "removed" in early_warnings(record).notes[0]


def test_sahara_dust(shared_data):
    record = read_series(shared_data / "odp658c_terrigenous.csv", "terr")
    signals = early_warnings(record)
    assert (signals.indicators.index[0], signals.indicators.index[-1]) == (14_400, 88)
    assert 5310 < signals.shift < 5800
    assert [chart.title for chart in charts(signals)[:2]] == ["The whole series", "The stretch analysed"]
    assert "With 28 values" in early_warnings(record, start=8211, stop=5700).verdict.explanation
