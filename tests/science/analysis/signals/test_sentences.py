"""Each sentence of an early-warning result states a claim, which these tests try on simulated series."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import drylands
from drylands import early_warnings
from drylands.analysis.signals.breaks import noise_step, sudden_shift
from drylands.analysis.signals.indicators import detrend, lag_one
from drylands.charts.early_warnings import charts


def red(count, size, memory, seed, noise=1.0):
    """Rows of AR(1) series, whose shocks have the size `noise` at each time."""
    sizes = np.concatenate([np.full(100, np.ravel(noise)[0]), np.broadcast_to(noise, size)])
    shocks = np.random.default_rng(seed).standard_normal((count, size + 100)) * sizes
    return signal.lfilter([1], [1, -memory], shocks)[:, 100:]


def grazed(count, size, seed, interval=1.0):
    """May's grazing model by Euler steps, its herd growing from 1 to 95 % of the way to the fold at 2.604."""
    random, step = np.random.default_rng(seed), interval / 10
    grass, rows = np.full(count, 8.9), []
    for herd in [*[1] * 30, *np.linspace(1, 1 + 0.95 * 1.604, size)]:
        for _ in range(10):
            growth = grass * (1 - grass / 10) - herd * grass**2 / (grass**2 + 1)
            grass = grass + step * growth + 0.1 * step**0.5 * random.standard_normal(count)
        rows.append(grass)
    return np.array(rows[30:]).T


def halfway(size, ratio):
    return np.where(np.arange(size) < size // 2, 1, ratio)


def analysed(rows, **options):
    return [early_warnings(row, surrogates=99, seed=seed, **options) for seed, row in enumerate(rows)]


def warned(results):
    return sum(result.verdict.kind == "warning" for result in results)


def step_in(values):
    residuals = detrend(values, 0.2)
    return noise_step(np.arange(len(values)), residuals, np.full(len(values) - 1, lag_one(residuals)))


def at_most(count, share):
    return stats.binom.ppf(0.999, count, share)


def at_least(count, share):
    return stats.binom.ppf(0.001, count, share)


@pytest.mark.parametrize("size", [100, pytest.param(500, marks=pytest.mark.long)])
def test_the_stated_power_is_that_on_an_independent_approach_to_a_fold(size):
    results = analysed(grazed(100, size, seed=1), remove_line=None)
    for kind in ("warning", "none"):
        stated = np.mean([getattr(result.power, kind) for result in results])
        seen = sum(result.verdict.kind == kind for result in results)
        assert at_least(100, stated) <= seen <= at_most(100, stated)
    # The control: one figure for all lengths would fail.
    other = analysed(grazed(3, 600 - size, seed=2), remove_line=None)[0].power.warning
    assert not at_least(100, other) <= warned(results) <= at_most(100, other)


def test_the_power_follows_the_window_and_the_memory():
    def power(memory, **options):
        return early_warnings(red(1, 400, memory, 3)[0], surrogates=399, **options).power.warning

    # Two estimates from 400 trials differ by under 0.1 at three standard errors.
    assert power(0.5) > power(0.0) + 0.1
    assert power(0.5, window=0.1) > power(0.5, window=0.95) + 0.1
    assert early_warnings(red(1, 400, 0.5, 3)[0], surrogates=19).power.none == 1


def test_no_warning_signs_comes_with_the_power():
    results = [result for result in analysed(red(8, 100, 0.5, 4)) if result.verdict.kind == "none"]
    assert results
    for result in results:
        assert result.verdict.headline.startswith("No warning signs, but")
        both, neither = map(int, re.findall(r"(\d+) % show", result.sentence))
        assert (both, neither) == pytest.approx((100 * result.power.warning, 100 * result.power.none), abs=5)
        assert min(result.p_value["variance"], result.p_value["autocorrelation"]) >= 0.05


def test_one_sign_names_the_one_that_is_there():
    wider = early_warnings(red(1, 600, 0.0, 5, np.linspace(1, 3, 600))[0], surrogates=199)
    assert wider.verdict.explanation.startswith("The swings are growing by more than chance would give, but")
    memory, values = np.linspace(0, 0.8, 600), np.random.default_rng(5).standard_normal(600)
    for step in range(1, 600):
        values[step] = memory[step] * values[step - 1] + np.sqrt(1 - memory[step] ** 2) * values[step]
    slower = early_warnings(values, surrogates=199)
    assert re.match("Recovery .* slowing by more than chance would give, but", slower.verdict.explanation)
    summaries = [chart.summary.split(":")[0] for result in (wider, slower) for chart in charts(result)[1:3]]
    assert summaries == ["Rising beyond chance", "No clear rise", "No clear rise", "Rising beyond chance"]


def test_a_falling_indicator_is_called_what_it_is():
    draws = np.random.default_rng(19).exponential(size=(2, 600))
    lean = np.linspace(1, 0, 600)
    tilting = early_warnings(lean * (draws[0] - 1) - (1 - lean) * (draws[1] - 1), surrogates=199)
    assert charts(tilting)[-1].summary.startswith("Falling beyond chance")
    # Interpolation smooths sparse samples most, so ever denser ones make the autocorrelation fall.
    times, noise = np.cumsum(np.geomspace(2.5, 0.5, 2000)), red(1, 2001, 0, 19)[0]
    slowing = noise[1:] + np.linspace(0, 1, 2000) ** 2 * noise[:-1]
    unchanging, slower = (charts(result)[2].summary for result in analysed([noise[1:], slowing], times=times))
    assert unchanging.startswith("No clear rise: Kendall's τ = −")
    assert slower.startswith("Falling less than the spacing would make it")


def test_chance_does_make_strong_trends_in_short_series():
    taus = [early_warnings(row).kendall_tau["variance"] for row in red(100, 39, 0.3, 6)]
    assert np.mean(np.abs(taus) > 0.5) > 0.25


@pytest.mark.parametrize(
    "values",
    [np.linspace(3, 9, 100), np.exp(-np.arange(100) / 30).astype("f4"), np.sqrt(np.linspace(1, 0.01, 100))],
)
def test_a_smooth_course_has_no_swings_to_warn_by(values):
    assert early_warnings(values, surrogates=19).verdict.kind == "steady"
    assert early_warnings(values + 1e-3 * red(1, 100, 0, 7)[0], surrogates=19).verdict.kind != "steady"


def test_a_bare_yearly_cycle_has_no_swings_either():
    months = pd.date_range("2000", periods=120, freq="MS")
    assert early_warnings(np.tile(np.arange(12.0), 10), times=months, surrogates=19).verdict.kind == "steady"


@pytest.mark.parametrize(
    "rows",
    [
        red(300, 60, 0.0, 8),
        red(300, 200, 0.7, 8),
        np.random.default_rng(8).standard_t(3, (300, 200)),
        np.random.default_rng(8).lognormal(size=(300, 200)),
        grazed(300, 300, 8),
    ],
    ids=["short", "red", "heavy-tailed", "skewed", "nearing a fold"],
)
def test_steady_noise_is_rarely_said_to_change(rows):
    assert sum(step_in(row) is not None for row in rows) <= at_most(300, 0.05)


@pytest.mark.parametrize(("ratio", "found"), [(0.5, 0.95), (2, 0.75)])
def test_a_step_in_the_noise_is_found_dated_and_sized(ratio, found):
    steps = [step for row in red(200, 200, 0.5, 9, halfway(200, ratio)) if (step := step_in(row))]
    assert len(steps) >= at_least(200, found)
    assert np.median([abs(step.time - 100) for step in steps]) < 10
    assert np.median([step.ratio for step in steps]) == pytest.approx(ratio, rel=0.1)


def test_a_quieter_sensor_is_not_passed_off_as_slowing_recovery():
    rows = red(30, 200, 0.7, 10) + red(30, 200, 0, 11, 1.5 * halfway(200, 0.2))
    fooled = [result for result in analysed(rows) if result.p_value["autocorrelation"] < 0.05]
    assert len(fooled) > at_most(30, 0.05)
    owned_up = [
        result for result in fooled if result.verdict.headline.endswith("but the noise seems to change")
    ]
    assert len(owned_up) >= at_least(len(fooled), 0.95)
    assert all("new sensor" in result.sentence for result in owned_up)
    assert not any("Recovery is slowing" in result.sentence for result in owned_up)


def test_sparser_sampling_is_no_step_in_the_noise():
    times = np.concatenate([np.arange(100), 100 + 3 * np.arange(100)])
    rows = red(20, 400, 0.85, 12)[:, times]
    assert sum(bool(result.noise_step) for result in analysed(rows, times=times)) <= at_most(20, 0.05)
    assert sum(step_in(row) is not None for row in rows) > at_most(20, 0.05)


def test_a_steep_line_is_noted_and_can_be_taken_out():
    memory, rows = np.linspace(0, 0.95, 400), np.random.default_rng(13).standard_normal((12, 400))
    for step in range(1, 400):
        rows[:, step] += memory[step] * rows[:, step - 1]
    level, sloping = analysed(rows), analysed(rows + np.arange(400) / 2)
    straightened = analysed(rows + np.arange(400) / 2, remove_line=None)
    assert warned(sloping) < warned(level) / 3
    assert warned(straightened) >= warned(level) - 1
    assert not any(result.notes for result in level)
    for hidden, shown in zip(sloping, straightened, strict=True):
        assert "remove_line=True" in hidden.notes[0]
        assert hidden.verdict.kind == "warning" or "steep trend" in hidden.verdict.explanation
        assert hidden.power.warning < shown.power.warning
        assert "straight line was taken out" in shown.notes[0]
    exact = early_warnings(rows[0], remove_line=True)
    np.testing.assert_allclose(straightened[0].indicators, exact.indicators, atol=1e-9)


def test_a_shift_is_dated_at_its_foot():
    rows = red(100, 100, 0.5, 14) + 10 * (np.arange(100) >= 70)
    shifts = [sudden_shift(np.arange(100), row) for row in rows]
    assert all(60 < shift < 70 for shift in shifts)
    result = early_warnings(rows[0], times=1900 + np.arange(100), surrogates=19)
    assert f"seems to shift after {1900 + shifts[0]:g}," in result.verdict.cautions[0]
    assert result.verdict.explanation == " ".join([result.verdict.finding, *result.verdict.cautions])


@pytest.mark.parametrize(
    "rows",
    [red(200, 100, 0.9, 15), red(200, 100, 0.3, 15) + 30 * np.linspace(0, 1, 100) ** 8, grazed(200, 300, 15)],
    ids=["wandering", "curving", "nearing a fold"],
)
def test_a_series_without_a_shift_is_rarely_said_to_have_one(rows):
    times = np.arange(rows.shape[1])
    assert sum(sudden_shift(times, row) is not None for row in rows) <= at_most(200, 0.05)


def test_the_band_holds_95_in_100_of_unchanging_series():
    rows = red(301, 300, 0.5, 16)
    # The band is for series as wide and as slow as the first, so compare with those most like it.
    first = early_warnings(rows[0])
    others = [early_warnings(row) for row in rows[1:]]
    scale = first.series["residual"].var() / np.mean([other.series["residual"].var() for other in others])
    last = np.array([other.indicators["variance"].iloc[-1] for other in others]) * scale
    band = charts(first)[1].layers[0]
    assert at_least(300, 0.95) <= ((last > band.low[-1]) & (last < band.high[-1])).sum() <= at_most(300, 0.95)


def test_the_notes_give_the_true_counts_and_shares():
    values, years = red(1, 600, 0.0, 17)[0], 1950 + np.arange(600) / 12
    gappy = early_warnings(np.where(np.isin(np.arange(600), [5, 6, 90]), np.nan, values))
    assert gappy.notes == ("Missing values were filled with straight lines: 3.",)
    assert charts(gappy)[0].summary == "600 points, read 300 at a time."
    cycle = 2 * np.sin(2 * np.pi * years)
    note = early_warnings(values + cycle, times=years, remove_season=True).notes[0]
    # The cycle's variance is 2 in 3, and the share's standard error is 1.9 %.
    assert int(re.search(r"(\d+) %", note)[1]) == pytest.approx(200 / 3, abs=6)
    uneven = early_warnings(values[:61], times=np.cumsum([0] + [1, 2.5] * 30))
    assert "1 to 2.5 apart" in uneven.notes[0]
    assert "steps of 1.75" in uneven.notes[0]
    np.testing.assert_allclose(np.diff(uneven.indicators.index), 1.75)


def test_a_result_draws_itself_beside_a_baseline():
    values = pd.Series(red(1, 100, 0.5, 18)[0], 1900 + np.arange(100), name="Cover")
    result, baseline = early_warnings(values, start=1920, surrogates=19), early_warnings(values, stop=1980)
    whole, _, variance, *_ = charts(result, baseline)
    assert (whole.y_label, whole.summary) == ("Cover", "The stretch from 1920 to 1999 is analysed.")
    assert [layer.label for layer in variance.layers] == ["By chance (95 %)", "Measured", "Baseline"]
    assert variance.x_range == (1939, 1999)
    assert len(drylands.plot(result)) == 5
