import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from drylands import InputError, SoilMoisture

CHANCE = 1e-4
each_ground = pytest.mark.parametrize("ground", ["bare", "vegetated"])


def plain_loss(moisture, ground):
    """In mm a day, for the paper's soil."""
    evaporation = np.interp(
        moisture, *(([0.13, 0.42], [0, 4]) if ground == "bare" else ([0.13, 0.33], [0, 1.2]))
    )
    return evaporation + 20_000 * np.expm1(12.5 * np.maximum(moisture - 0.42, 0)) / np.expm1(12.5 * 0.58)


def plain_law(model, ground):
    """Moistures and their cumulative chances, by brute force on a grid that crowds at the dry end."""
    dry = model.hygroscopic_point if ground == "bare" else model.wilting_point
    above = np.union1d(np.geomspace(1e-9, 1 - dry, 100_000), np.linspace(0, 1 - dry, 200_000)[1:])
    space, rate = (
        model.porosity * model.soil_depth,
        model.rainfall_mean / model.season_length / model.storm_depth,
    )
    loss = model.losses(np.minimum(dry + above, 1), ground) / space
    power = (
        rate * integrate.cumulative_trapezoid(1 / loss, above, initial=0) - above * space / model.storm_depth
    )
    density = np.exp(power - power.max()) / loss
    # Below the grid the density is a power law, whose integral is known.
    chances = density[0] * loss[0] / rate + integrate.cumulative_trapezoid(density, above, initial=0)
    return dry + above, chances / chances[-1]


def test_reference_mean_moisture():
    rain, model = [150, 200, 300, 450, 600], SoilMoisture()
    bare, shaded = [0.1697, 0.1814, 0.2030, 0.2311, 0.2548], [0.2135, 0.2346, 0.2693, 0.3074, 0.3342]
    np.testing.assert_allclose(model.mean_moisture(rain, "bare"), bare, atol=5e-5)
    np.testing.assert_allclose(model.mean_moisture(rain, "vegetated"), shaded, atol=5e-5)
    assert model.mean_moisture(0) == 0.13
    assert model.mean_moisture([[100, 200]]).shape == (1, 2)


def test_reference_bistable_range():
    points = SoilMoisture().bifurcation().special_points
    assert points["kind"].tolist() == ["fold", "transcritical"]
    np.testing.assert_allclose(points["rainfall_mean"], [361.0, 410.5], atol=0.05)


@each_ground
def test_losses(ground):
    levels = np.linspace(0, 1, 101)
    np.testing.assert_allclose(SoilMoisture().losses(levels, ground), plain_loss(levels, ground), atol=1e-9)


@given(st.integers(0, 10**6))
def test_mean_moisture_is_good_to_five_digits_for_any_soil(seed):
    rng = np.random.default_rng(seed)
    names = "shade_loss storm_depth season_length potential_evaporation"
    names += " soil_depth conductivity drainage_steepness"
    values = {
        name: np.exp(rng.uniform(*np.log(SoilMoisture.parameter(name).bounds))) for name in names.split()
    }
    values |= {"season_length": int(values["season_length"]), "field_capacity": rng.uniform(0.33, 0.95)}
    model, ground = (
        SoilMoisture(rainfall_mean=3000 ** rng.uniform(0.2, 1), **values),
        ("bare", "vegetated")[seed % 2],
    )
    levels, chances = plain_law(model, ground)
    assert model.mean_moisture(ground=ground) == pytest.approx(1 - np.trapezoid(chances, levels), abs=1e-5)


@each_ground
@pytest.mark.parametrize("conductivity", [20_000, 10, 4 * np.expm1(12.5 * 0.58)])
def test_drying_is_exact_from_saturation(ground, conductivity):
    model = SoilMoisture(
        timescale="daily", ground=ground, rainfall_mean=0, conductivity=conductivity, initial_moisture=1
    )
    days = np.arange(31)
    exact = integrate.solve_ivp(
        lambda _, level: -model.losses(np.minimum(level, 1)) / 38,
        (0, 30),
        [1],
        "LSODA",
        days,
        rtol=1e-10,
        atol=1e-12,
    )
    np.testing.assert_allclose(model.simulate(30)["moisture"][0], exact.y[0], atol=1e-7)
    np.testing.assert_allclose(model.replace(storms=False).simulate(30)["moisture"][0], exact.y[0], atol=1e-4)


@each_ground
@pytest.mark.parametrize("rain", [150, 900])
def test_daily_moisture_has_the_stationary_law(ground, rain):
    model = SoilMoisture(timescale="daily", ground=ground, rainfall_mean=rain)
    sample = model.simulate(100, 20_000, 1, every=100)["moisture"].values[:, -1]
    for scale, fits in ((1, True), (1.1, False)):
        levels, chances = plain_law(model.replace(rainfall_mean=rain * scale), ground)
        edges = np.interp(np.linspace(0.1, 0.95, 18), chances, levels)
        counts = np.histogram(sample, [0, *edges, 1])[0]
        assert (stats.chisquare(counts, sample.size * np.array([0.1] + [0.05] * 18)).pvalue > CHANCE) == fits
    levels, chances = plain_law(model, ground)
    points = np.linspace(0.14, 0.6, 47) + 0.001
    slopes = (np.interp(points + 1e-4, levels, chances) - np.interp(points - 1e-4, levels, chances)) / 2e-4
    np.testing.assert_allclose(model.stationary_density(points), slopes, rtol=2e-3, atol=1e-6)
    assert model.equilibria().values.tolist() == [[model.mean_moisture(), True]]


def test_storms_are_poisson_with_exponential_depths():
    rain = SoilMoisture(timescale="daily").simulate(1800, 200, 1)["rainfall"].values[:, 1:].ravel()
    rate = 385 / 180 / 10
    assert stats.binomtest(int((rain == 0).sum()), rain.size, np.exp(-rate)).pvalue > CHANCE
    for depth, fits in ((10, True), (10.5, False)):

        def wet_day(total, depth=depth):
            terms = (
                stats.poisson.pmf(count, rate) * stats.gamma.cdf(total / depth, count)
                for count in range(1, 9)
            )
            return sum(terms) / -np.expm1(-rate)

        assert (stats.kstest(rain[rain > 0], wet_day).pvalue > CHANCE) == fits


def test_both_grounds_meet_the_same_storms_and_a_record_lasts_a_season():
    bare, shaded = (
        SoilMoisture(timescale="daily", ground=ground).simulate(540, 500, 1, rainfall=[0, 600])
        for ground in ("bare", "vegetated")
    )
    np.testing.assert_array_equal(bare["rainfall"], shaded["rainfall"])
    assert (shaded["moisture"] >= bare["moisture"]).all()
    seasons = bare["rainfall"].values[:, 1:].reshape(500, 3, 180).sum(axis=2)
    assert not seasons[:, [0, 2]].any()
    assert seasons[:, 1].mean() == pytest.approx(600, abs=4 * stats.sem(seasons[:, 1]))


@pytest.mark.parametrize("changes", [{}, {"response_rate": 2, "drought_death": 100, "stress_exponent": 1.5}])
def test_yearly_cover_follows_the_equation(changes):
    model, rain = SoilMoisture(**changes), [500, 0, 3, 385.5, 2000, 30_000, 250]
    cover, moisture = [0.8], []
    for year in rain:
        bare, shaded = (model.mean_moisture(year, ground) for ground in ("bare", "vegetated"))

        def change(_, log_level, bare=bare, shaded=shaded):
            level = np.exp(log_level)
            mean = (1 - level) * bare + level * shaded
            death = model.drought_death * np.maximum(0.33 - mean, 0) ** model.stress_exponent
            return model.response_rate * ((1 - level) * mean - death)

        cover.append(np.exp(integrate.solve_ivp(change, (0, 1), np.log(cover[-1:]), rtol=1e-10).y[0, -1]))
        moisture.append((1 - cover[-1]) * bare + cover[-1] * shaded)
    result = model.simulate(len(rain), rainfall=rain)
    np.testing.assert_allclose(result["cover"][0], cover, rtol=5e-3 if changes else 1e-6)
    np.testing.assert_allclose(result["moisture"][0, 1:], moisture, atol=1e-6)


def test_runs_part_at_the_threshold_and_settle_on_the_equilibria():
    model = SoilMoisture()
    bare, threshold, vegetated = model.equilibria()["cover"]
    ends = model.simulate(30_000, 2, initial={"cover": [threshold - 1e-3, threshold + 1e-3]})["cover"][:, -1]
    np.testing.assert_allclose(ends, [bare, vegetated], atol=1e-6)


@given(st.floats(0, 3000), st.floats(0.05, 1), st.floats(1, 100), st.floats(1, 4))
def test_no_equilibrium_is_missed(rain, shade, death, exponent):
    model = SoilMoisture(rainfall_mean=rain, shade_loss=shade, drought_death=death, stress_exponent=exponent)
    covers, found = np.linspace(1e-6, 1 - 1e-6, 2001), model.equilibria()
    growing = model.drift(covers) > 0
    # Cover grows exactly where the nearest equilibrium below it is unstable.
    below = np.searchsorted(found["cover"], covers) - 1
    assert (growing != found["stable"].to_numpy()[below]).all()


def test_each_time_scale_describes_itself():
    yearly, daily = SoilMoisture(), SoilMoisture(timescale="daily", season_length=120)
    assert [(each.name, each.role) for each in yearly.variables[:2]] == [
        ("cover", "state"),
        ("moisture", "derived"),
    ]
    assert (daily.states[0].name, daily.time_unit, daily.rain_year, daily.degraded_level) == (
        "moisture",
        "days",
        120,
        None,
    )
    assert [each.applies("ground") for each in (yearly, daily)] == [False, True]
    assert yearly.stationary_density([0.2]) is None
    assert daily.replace(rainfall_cv=0.2).stationary_density([0.2]) is None
    run = yearly.start(1)
    yearly.timescale = "daily"
    with pytest.raises(InputError, match="timescale"):
        run.advance(1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: SoilMoisture(stress_point=0.5), "field_capacity"),
        (lambda: SoilMoisture(wilting_point=0.33), "stress_point"),
        (lambda: SoilMoisture().mean_moisture([-1]), "rainfall"),
        (lambda: SoilMoisture().mean_moisture([np.nan]), "rainfall"),
        (lambda: SoilMoisture().mean_moisture(100, "paved"), "ground"),
        (lambda: SoilMoisture().losses("wet"), "moisture"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
