"""Each chart's summary is a claim, tried here against plain simulation or the plain numbers."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, stats

import drylands
from drylands import Lattice, RainfallRecord, Savanna
from drylands.analysis.climate.findings import findings
from drylands.analysis.stability.flow import Flow
from drylands.analysis.stability.journey import journey_steps, start_after_loss
from drylands.analysis.stability.transition import Transition
from drylands.charts import ramp, resilience, transition
from drylands.charts.chart import Band
from drylands.charts.plot import charts_of
from drylands.core.progress import finish
from drylands.models.catalogue import MODEL_KEYS
from tests.science.charts.reading import drawn_at_random, models, numbers


def test_the_reader_of_numbers_can_disagree():
    assert numbers("0.3 kg/m², 20 % and −1,250.") == [0.304, 0.204, -1250.4]
    assert numbers("0.3") != [0.31]
    assert numbers("20 %") != [0.21]
    assert numbers("0") != [0.1]


@pytest.mark.parametrize("model", models())
def test_a_diagram_names_the_places_where_the_equilibria_change(model):
    diagram = model.bifurcation()
    low, high, *places = numbers(diagram.sentence, digits=3, slack=1e-9)
    values = diagram.branches[diagram.parameter]
    assert [low, high, *places] == [values.min(), values.max(), *diagram.special_points[diagram.parameter]]

    def stabilities(value):
        return [found.stable for found in model.equilibria_at(model.settings(**{diagram.parameter: value}))]

    nudge = 1e-4 * np.ptp(values)
    for point in diagram.points:
        if point.kind != "maxwell" and values.min() + nudge < point.value < values.max() - nudge:
            assert stabilities(point.value - nudge) != stabilities(point.value + nudge)
    assert ("no tipping point" in diagram.sentence) != ("a tipping point" in diagram.sentence)
    assert ("a tipping point" in diagram.sentence) == ("fold" in diagram.special_points["kind"].tolist())


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_simulations_end_where_their_summaries_say(key):
    model = drawn_at_random(key, 3)
    result = model.simulate(3, runs=40, seed=1, threads=1)
    series = result[model.states[0].name]
    ends = series.to_numpy()[:, -1]

    def said(data, baseline=None):
        return numbers(charts_of(data, baseline)[0].summary)

    assert said(result) == [np.median(ends)]
    assert said(result.isel(run=slice(20)), result) == [np.median(ends[:20]), np.median(ends)]
    assert said(result.isel(run=3), result.isel(run=4)) == [ends[3], ends[4]]
    few = said(result.isel(run=slice(5)))
    assert [few[0], few[-1]] == [ends[:5].min(), ends[:5].max()]
    assert said(series.isel(time=-1)) == [40, np.median(ends)]
    assert ("%" in charts_of(result)[0].summary) == model.states[0].is_share


def test_a_fan_holds_nine_runs_in_ten_and_half_of_them():
    cover = drylands.NoiseStability().simulate(20, runs=200, seed=1, threads=1)["cover"]
    bands = [layer for layer in charts_of(cover)[0].layers if isinstance(layer, Band)]
    ends = cover.to_numpy()[:, -1]
    assert [((band.low.iloc[-1] <= ends) & (ends <= band.high.iloc[-1])).sum() for band in bands] == [
        180,
        100,
    ]


def test_settings_are_summed_up_by_their_medians():
    grazing, rain = [0.4, 0.1, 0.2], [300, 500, 900]
    result = Savanna().factorial({"grazing": grazing, "rainfall_mean": rain}, 10, 21, 1, threads=1)

    def median(share, mean):
        plain = Savanna(grazing=share, rainfall_mean=mean).simulate(10, 21, 1, threads=1)
        return np.median(plain["grass"][:, -1])

    plain = np.array([[median(share, mean) for share in sorted(grazing)] for mean in rain])
    (chart,) = charts_of(result)
    assert chart.layers[0].z == pytest.approx(plain)
    assert numbers(chart.summary) == [plain.min(), plain.max()]
    (chart,) = charts_of(result.sel(rainfall_mean=500))
    assert chart.title == "Median grass of 21 runs, rainfall 500 mm"
    assert numbers(chart.summary) == [value for share in grazing for value in (median(share, 500), share)]


def test_a_sweep_shows_the_chance_of_each_setting_in_its_place():
    vary = {"rainfall_mean": [1000, 100, 316], "grazing": [0.1, 0.35], "rainfall_cv": [0.1, 0.6]}
    drawn = charts_of(drylands.sweep(Savanna(), vary, 30, 20, 1, threads=1))
    assert [chart.title[-3:] for chart in drawn] == ["0.1", "0.6"]
    picture = drawn[1].layers[0]
    assert 10**picture.x == pytest.approx([100, 316, 1000])

    def chance(rain, grazing):
        return drylands.risk(Savanna(rainfall_mean=rain, grazing=grazing, rainfall_cv=0.6), 30, 20, 1).chance

    plain = np.array([[chance(rain, grazing) for rain in (100, 316, 1000)] for grazing in (0.1, 0.35)])
    assert picture.z == pytest.approx(100 * plain)
    assert numbers(drawn[1].summary) == [plain.min(), plain.max()]


@pytest.mark.parametrize("shape", [{"sites": 200}, {"sites": 16, "dimensions": 2}])
def test_a_landscape_has_the_mean_and_the_patches_that_it_says(shape):
    result = Lattice(stress=-0.4, **shape).simulate(2, seed=1, fields=True, threads=1)
    land = result["biomass_field"][0, -1].to_numpy().astype(float)
    assert numbers(charts_of(result)[1].summary) == [land.mean()]
    assert charts_of(result)[1].summary.endswith(" plants per site.")
    picture, shuffled, sizes = charts_of(drylands.spatial_indicators(land, shuffles=99, seed=1))
    assert numbers(picture.summary)[-1] == land.mean()
    assert shuffled.summary == picture.summary
    observed, by_chance = numbers(sizes.summary)
    assert observed == ndimage.label(land > land.mean())[1]
    generator = np.random.default_rng(2)
    counts = [ndimage.label(generator.permuted(land) > land.mean())[1] for _ in range(99)]
    assert by_chance.expected == pytest.approx(np.mean(counts), abs=4 * np.std(counts) * (2 / 99) ** 0.5)


@pytest.mark.parametrize("model", models(costly=True))
def test_the_land_ends_where_the_picture_of_resilience_says(model):
    measures = drylands.resilience(model)
    flow, state = Flow(measures.model), model.states[0]
    for loss in (0.3, 0.9, 1):
        start = start_after_loss(flow, loss)
        picture, margin = resilience.charts(measures, None, [finish(journey_steps(flow, start))])
        opening, ending = picture.summary.split(", the land ")
        assert ("switched off" in opening) != model.is_calm
        assert numbers(opening) == start[flow.moving[:2]].tolist()
        initial = dict(zip([found.name for found in model.states], start, strict=True))
        duration = 40 if model.field_shape else 4000
        end = flow.model.simulate(duration, seed=1, every=duration, initial=initial, threads=1).isel(
            run=0, time=-1
        )
        if ending.startswith("settles"):
            assert numbers(ending, slack=1e-3) == [end[state.name]]
        else:
            assert ending.startswith(("ends", "never gains"))
            if end[state.name] > 1e-3:
                # Where plants die ever more slowly as they thin, a far longer run must still be closing in.
                later = flow.model.simulate(100 * duration, seed=1, every=100 * duration, initial=initial)
                assert later[state.name][0, -1] < end[state.name] / 5
        if ending == "ends bare.":
            assert all(end[found.name] < 1e-3 for found in model.states if found.looks_like == "trees")
    *fold, present = numbers(margin.summary, digits=3)
    assert present == getattr(model, model.control)
    assert fold == ([] if math.isnan(measures.fold) else [measures.fold])
    assert margin.summary.startswith("No tipping point lies") == (
        "no tipping" in measures.bifurcation.sentence
    )
    rests = flow.model.equilibria().query("stable")[state.name]
    without_path = charts_of(measures)[0].summary
    assert numbers(without_path) == rests[(rests > 0) | (model.degraded_level is None)].tolist()


@pytest.mark.parametrize("model", models(costly=True))
def test_a_loop_is_widest_where_its_summary_says(model):
    loop = drylands.ramp(model, seed=1, threads=1)
    out, back = (leg.iloc[:, :2].to_numpy() for _, leg in loop.path.groupby("leg", sort=False))
    back = back[back[:, 0].argsort()]
    returning = np.interp(out[:-1, 0], *back.T)
    widest = np.abs(out[:-1, 1] - returning).argmax()
    (chart,) = charts_of(loop)
    if "retraces" in chart.summary:
        assert out[widest, 1] == pytest.approx(returning[widest], rel=0.1, abs=0.01)
    else:
        assert numbers(chart.summary) == [*out[widest], returning[widest]]


def test_resilience_along_the_noise_itself_quotes_the_noise_as_set():
    _, margin = charts_of(drylands.resilience(drylands.NoiseStability(rainfall_cv=0.4), "rainfall_cv"))
    assert (
        margin.summary == "This picture leaves out what rain variability does. Rain variability is now 0.4."
    )


def test_a_ramp_without_hysteresis_is_not_said_to_have_any():
    model = Savanna(grazing=0)
    loop = drylands.ramp(model, "rainfall_mean", 900, 899, rate=0.001)
    assert charts_of(loop)[0].summary == "The way back all but retraces the way there."
    assert ramp.gap_chart(model.bifurcation(), [loop]).summary.startswith("No ramp here degrades")
    assert loop.path["grass"].min() > model.degraded_level


def test_the_gaps_are_those_of_the_fastest_and_the_slowest_ramp():
    slow, middle, fast = (drylands.ramp(Savanna(), rate=rate) for rate in (1, 2, 3))
    diagram = Savanna().bifurcation()
    assert numbers(ramp.gap_chart(diagram, [middle, slow, fast]).summary) == [
        fast.width,
        300,
        slow.width,
        900,
    ]
    assert numbers(ramp.gap_chart(diagram, [None, slow]).summary) == [slow.width, 900]
    assert "3 times as fast" in [layer.label for layer in ramp.loop_chart(diagram, slow, None, fast).layers]


def test_no_gap_is_quoted_for_land_that_noise_takes_back_and_forth():
    loop = drylands.ramp(Savanna(), noise=True, seed=1)
    assert np.diff(loop.path["grass"] > Savanna().degraded_level).sum() > 2
    assert numbers(ramp.gap_chart(Savanna().bifurcation(), [loop]).summary) == []


def test_a_transition_out_of_range_is_told_from_one_that_never_comes():
    def flat(level):
        return Transition(math.nan, math.nan, pd.Series([level] * 2), 6, 1)

    def fall(begins, ends):
        return Transition(begins, ends, pd.Series([6, 1], [begins, ends]), 6, 1)

    diagram = Lattice().bifurcation()
    whole, close = transition.charts(diagram, {"square strong": flat(0), "square weak": flat(9)})
    assert "from the outset under strong noise, and nowhere in this range under weak" in whole.summary
    assert close.summary.startswith("No case goes")
    cases = {"square strong": fall(0.1, 0.52), "square weak": fall(1, 1.7), "line weak": fall(1, 1.1)}
    whole, close = transition.charts(diagram, cases)
    assert numbers(whole.summary) == [0.52, 1.7]
    assert close.summary.endswith("the steepest is on the line under weak noise.")


@pytest.mark.parametrize(("years", "drift"), [(1, 0), (3, 0), (12, 0), (35, 9), (60, -4), (101, 0)])
def test_a_record_is_as_its_sentences_say(years, drift):
    index = np.arange(1900, 1900 + years)
    rain = np.random.default_rng(years).gamma(9, 40, years) + 300 + drift * (index - 1900)
    record = RainfallRecord(pd.Series(rain, index), "Here")
    assert numbers(record.sentence) == [rain.mean(), years, index[0], index[-1]]
    by_year, spread = charts_of(record)
    assert numbers(by_year.summary) == [index[rain.argmin()], rain.min(), index[rain.argmax()], rain.max()]
    low, high, within, total = (number.expected for number in numbers(spread.summary))
    assert (within, total) == (((low <= rain) & (rain <= high)).sum(), years)
    found = findings(record.climate())
    if years < 12:
        return
    line = np.polyfit(index, rain, 1)
    assert numbers(found["Trend"])[0] == 10 * line[0]
    assert found["Trend"].startswith(
        {0: "No clear", 1: "Getting wetter", -1: "Getting drier"}[np.sign(drift)]
    )
    gamma, lognormal = stats.gamma.fit(rain, floc=0), stats.lognorm.fit(rain, floc=0)
    lead = (stats.gamma.logpdf(rain, *gamma) - stats.lognorm.logpdf(rain, *lognormal)).sum()
    assert numbers(found["Fitted curves"]) == [gamma[0], gamma[2], lognormal[2], lognormal[0]]
    assert found["Fitted curves"].startswith(
        "Both" if abs(lead) < 1 else "The gamma" if lead > 0 else "The log"
    )
    assert ("no more than chance" in found["Strongest cycle"]) == (record.climate().cycle.p_value >= 0.05)


def test_a_cycle_has_the_period_and_the_share_that_it_was_given():
    index = np.arange(1900, 2000)
    wave = 100 * np.cos(2 * np.pi * (index - index.mean()) / 10)
    rain = 400 + wave + np.random.default_rng(1).normal(0, 2, 100)
    said = findings(RainfallRecord(pd.Series(rain, index)).climate())["Strongest cycle"]
    assert numbers(said, slack=0.005)[:2] == [10, wave.var() / rain.var()]
    assert "more than chance would give" in said
