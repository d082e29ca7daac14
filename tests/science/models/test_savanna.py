import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from drylands import InputError, Savanna

CHANCE = 1e-4
# R*, mean, CV, grazing; then mean G, mean CV of G, share of years degraded and years a spell, from
# 40,000 runs of an independent prototype.
REFERENCE = [
    ((0.6, 450, 0, 0.3), (0.393, 0.530, 0.371, 2.34)),
    ((0.6, 450, 0.4, 0.3), (0.325, 0.592, 0.529, 3.48)),
    ((0.6, 450, 0.8, 0.3), (0.295, 0.612, 0.634, 4.08)),
    ((0.6, 650, 0.2, 0.1), (0.913, 0.530, 0.104, 1.46)),
    ((0.6, 650, 0.6, 0.1), (0.779, 0.642, 0.182, 1.68)),
    ((0.6, 650, 0.2, 0.7), (0.223, 0.654, 0.922, 33.5)),
    ((0.6, 650, 0.8, 0.7), (0.204, 0.669, 0.923, 18.1)),
    ((0.2, 450, 0.4, 0.3), (0.485, 0.539, 0.240, 1.74)),
]


def plain_run(rain, fires, grazing, resprouting):
    """Eq. 1 with the appendices and Table 1, written out."""
    grass, roots, wood, low_years = 1.0, 1.0, 1.0, 0
    for year, fire in zip(rain, fires, strict=True):
        cover = min(grass / 2 + wood / 6, 1)
        grass_load, wood_load = grass / (0.0028 * year + 0.59), wood / (0.0048 * year + 0.59)
        rate = min(0.0029 * year - 0.17, 1.2)
        vigour = min(roots / 0.6, 1) * ((0.2 + rate) * grass if resprouting == "rate" else 0.2 + rate * grass)
        grass_change = (
            vigour * (1 - grass_load - 0.5 * wood_load) - (grazing + fire * cover / (0.2 + cover)) * grass
        )
        wood_rate = min(0.0008 * year + 0.032, 0.4) * (1 - wood_load - 0.5 * grass_load)
        wood = max(wood * (1 + wood_rate - fire * 0.5 * cover**3 / (0.5**3 + cover**3)), 0)
        grass, roots = max(grass + grass_change, 0), roots + 0.2 * grass - 0.2 * roots
        low_years = low_years + 1 if grass < 0.3 and roots < 0.3 else 0
        reset = low_years == 2
        if reset:
            grass, roots, low_years = 0.3, 0.3, 0
        yield grass, roots, wood, reset


@pytest.mark.parametrize("resprouting", ["printed", "rate"])
@pytest.mark.parametrize("grazing", [0, 0.3, 0.8])
def test_each_year_follows_the_paper(grazing, resprouting):
    model = Savanna(grazing=grazing, resprouting=resprouting)
    result = model.simulate(200, seed=3).isel(run=0, time=slice(1, None))
    rain, fires = result["rainfall"].values, result["fire"].values
    expected = np.array(list(plain_run(rain, fires, grazing, resprouting)))
    assert result["fire"].any()
    assert grazing == 0 or result["recolonised"].any()
    ours = result[["grass", "roots", "wood", "recolonised"]].to_dataarray().T
    np.testing.assert_allclose(ours, expected, atol=1e-9)


@pytest.mark.parametrize(("case", "expected"), REFERENCE)
def test_reference_ensembles(case, expected):
    model = Savanna(
        **dict(zip(("root_threshold", "rainfall_mean", "rainfall_cv", "grazing"), case, strict=True))
    )
    grass = model.simulate(100, 10_000, 1)["grass"].values[:, 1:]
    degraded = grass <= model.degraded_level
    spells = degraded[:, 0].sum() + (degraded[:, 1:] & ~degraded[:, :-1]).sum()
    per_run = grass.mean(1), grass.std(1) / grass.mean(1), degraded.mean(1)
    for values, reference in zip(per_run, expected, strict=False):
        assert values.mean() == pytest.approx(reference, abs=5e-4 + 4.5 * stats.sem(values))
    assert degraded.sum() / spells == pytest.approx(expected[3], rel=0.02)


@pytest.mark.parametrize(
    ("share", "period", "mean", "cv"), [(0, 33, 0.561, 0.37), (1, 5, 0.492, 0.45), (1, 33, 0.578, 0.57)]
)
def test_reference_rain_cycles(share, period, mean, cv):
    model = Savanna(fire=False, cycle_share=share, cycle_period=period)
    grass = model.simulate(100, 10_000, 1)["grass"].values[:, 1:]
    assert grass.mean() == pytest.approx(mean, abs=0.004)
    assert (grass.std(1) / grass.mean(1)).mean() == pytest.approx(cv, abs=0.008)


def test_rain_is_lognormal_about_a_sine():
    result = Savanna(cycle_share=0.1, cycle_period=5).simulate(100, 2000, 1).isel(time=slice(1, None))
    white = result["rainfall"].values - 180 * np.sqrt(0.2) * np.sin(2 * np.pi * result.time.values / 5)
    for share, fits in ((0.9, True), (1, False)):
        variance = np.log1p(share * 0.4**2)
        law = stats.lognorm(variance**0.5, scale=450 * np.exp(-variance / 2))
        assert (stats.kstest(white.ravel(), law.cdf).pvalue > CHANCE) == fits
    assert abs(np.corrcoef(white[:, 1:].ravel(), white[:, :-1].ravel())[0, 1]) < 4 / white.size**0.5


@pytest.mark.parametrize(
    "changes", [{}, {"fire_exponent": 3, "grass_burn_sharpness": 2.5, "fire_interval": 1}]
)
def test_fire_follows_appendix_b(changes):
    model, runs = Savanna(rainfall_cv=0, **changes), 100_000
    year, cover = model.simulate(1, runs, 1).isel(time=1), model.fuel_cover(1, 1)
    fires = int(year["fire"].sum())
    assert stats.binomtest(fires, runs, model.fire_chance(cover)).pvalue > CHANCE
    assert stats.binomtest(fires, runs, 1.05 * model.fire_chance(cover)).pvalue < CHANCE
    unburnt = 1 + model.drift([1, 1, 1])
    for plant, start in (("grass", unburnt[0]), ("wood", unburnt[2])):
        expected = np.maximum(start - year["fire"] * model.burn_completeness(cover, plant), 0)
        np.testing.assert_allclose(year[plant], expected, atol=1e-12)


def test_scenarios_with_one_seed_meet_the_same_weather():
    light, heavy = (Savanna(grazing=each).simulate(100, 200, 1) for each in (0.1, 0.6))
    np.testing.assert_array_equal(light["rainfall"], heavy["rainfall"])
    np.testing.assert_array_equal(light["rainfall"], Savanna(fire=False).simulate(100, 200, 1)["rainfall"])
    # With the same sparks, thinner cover never burns alone.
    light_cover, heavy_cover = (
        Savanna().fuel_cover(each["grass"], each["wood"]).values for each in (light, heavy)
    )
    thinner = (heavy_cover <= light_cover)[:, :-1]
    assert thinner.mean() > 0.5
    assert (heavy["fire"] <= light["fire"]).values[:, 1:][thinner].all()
    sparks, rain = light["fire"].values[:, 1:].ravel(), light["rainfall"].values[:, 1:].ravel()
    assert stats.pearsonr(sparks, rain).pvalue > CHANCE


def test_appendix_curves():
    model = Savanna()
    np.testing.assert_allclose(model.growth_rate([100, 1000]), [0.12, 1.2])
    np.testing.assert_allclose(model.growth_rate([100, 1000], "wood"), [0.112, 0.4])
    np.testing.assert_allclose([model.capacity(500, plant) for plant in ("grass", "wood")], [1.99, 2.99])
    np.testing.assert_allclose(model.fuel_cover([1, 2], [1.5, 6]), [0.75, 1])
    np.testing.assert_allclose(model.fire_return_time([0, 0.5, 1]), [np.inf, 1.75 * 2**1.35, 1.75])
    np.testing.assert_allclose(
        [model.burn_completeness(0.2), model.burn_completeness(0.5, "wood")], [0.5, 0.25]
    )
    with pytest.raises(InputError, match="plant"):
        model.capacity(500, "trees")


def test_a_rainless_year_never_grows_thick_grass():
    model = Savanna(fire=False, grazing=0, initial_grass=3)
    assert model.simulate(50, rainfall=[0])["grass"].max() == 3


def test_the_fold_is_where_peak_growth_just_matches_grazing():
    def surplus(rain):
        grass = np.linspace(0, 1.5, 150_001)
        room = 0.5 - 0.75 * grass / (0.0028 * rain + 0.59)
        return ((0.2 + (0.0029 * rain - 0.17) * grass) * room - 0.3 * np.maximum(grass, 0.6)).max()

    points = Savanna().bifurcation("rainfall_mean", 100, 1000).special_points
    assert points["kind"].tolist() == ["fold"]
    assert points["rainfall_mean"][0] == pytest.approx(optimize.brentq(surplus, 300, 450), abs=1e-4)
    assert points["rainfall_mean"][0] == pytest.approx(374.5, abs=0.25)
    along_grazing = Savanna().bifurcation("grazing").special_points.set_index("kind")["grazing"]
    assert along_grazing["transcritical"] == pytest.approx(0.2 * 0.5 / 0.6)


def test_the_papers_figure_2_needs_the_fitted_root_threshold():
    def stability(**values):
        return Savanna(grazing=0.2, **values).equilibria()["stable"].tolist()

    assert stability(rainfall_mean=200) == [True]
    assert stability(rainfall_mean=415) == stability(rainfall_mean=1000) == [True, False, True]
    assert stability(rainfall_mean=415, root_threshold=0.2) == [False, True]
    assert Savanna(grazing=0.2, rainfall_mean=1000).equilibria()["grass"].max() == pytest.approx(
        1.58, abs=0.005
    )


def test_resprouting_as_a_rate_matches_the_prototype():
    model = Savanna(resprouting="rate", root_threshold=0.2)
    means = model.simulate(30, 20_000, 1)["grass"].values[:, 1:].mean(1)
    assert means.mean() == pytest.approx(0.356, abs=5e-4 + 4.5 * stats.sem(means))


@pytest.mark.parametrize("rain", [415, 1000])
def test_resprouting_as_a_rate_is_bistable_with_nothing_fitted(rain):
    model = Savanna(resprouting="rate", root_threshold=0.2, grazing=0.2, rainfall_mean=rain, **Savanna.calm)
    states = model.equilibria()
    assert states["stable"].tolist() == [True, False, True]
    bare, threshold, green = states[["grass", "roots", "wood"]].to_numpy()
    for nudge, fate in ((0.95, bare), (1.05, green)):
        start = dict(zip(("grass", "roots", "wood"), threshold * [nudge, nudge, 1], strict=True))
        end = model.simulate(1000, seed=1, initial=start).isel(run=0, time=-1)
        np.testing.assert_allclose([end[name] for name in start], fate, atol=1e-9)
    assert not np.allclose(model.replace(resprouting="printed").drift(green), 0, atol=1e-3)


@given(st.integers(0, 10**6), st.sampled_from(["printed", "rate"]))
def test_stability_is_that_of_the_yearly_map(seed, resprouting):
    rng = np.random.default_rng(seed)
    names = "grazing root_growth root_decay wood_on_grass grass_on_wood"
    names += " grass_rate_max wood_rate_max resprout_rate"
    values = {name: rng.uniform(*Savanna.parameter(name).bounds) for name in names.split()}
    model = Savanna(rainfall_mean=rng.uniform(100, 3000), resprouting=resprouting, **values)
    for *state, stable in model.equilibria().values:
        np.testing.assert_allclose(model.drift(np.array(state, float)), 0, atol=1e-12)
        moved = model.drift(np.array(state, float)[:, None] + 1e-8 * np.eye(3)) / 1e-8
        radius = np.abs(np.linalg.eigvals(np.eye(3) + moved)).max()
        assert abs(radius - 1) < 1e-5 or stable == (radius < 1)


def test_fast_growth_overshoots_and_unsettles_the_green_state():
    model = Savanna(rainfall_mean=2000, grazing=0, wood_on_grass=0, **Savanna.calm)
    points = model.bifurcation("grass_rate_max").special_points
    assert points["kind"].tolist() == ["stability change"]
    assert points["grass_rate_max"][0] == pytest.approx(2 - 0.2 / model.capacity(2000))
