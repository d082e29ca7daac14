from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

from drylands import InputError, WaterVegetation

CHANCE = 1e-4
# Plant, rain, and exact years from (0.1, 0.1), (0.5, 0.5) and (0.9, 0.1), by an independent prototype.
REFERENCE = [
    ("trees", 250, (25.850, 39.235, 42.218)),
    ("trees", 200, (25.688, 38.243, 41.084)),
    ("grass", 250, (2.546, 3.664, 4.001)),
    ("grass", 200, (2.540, 3.636, 3.960)),
]


def plain_generator(model, rain=None):
    """The dense generator over all states, per year, from the paper's scaled rates."""
    rain, size = model.rainfall_mean if rain is None else rain, model.capacity
    uptake, gain, mortality = (1.5, 0.002, 0.18) if model.plant == "trees" else (100, 0.003, 1.8)
    evaporation = 4 if model.evaporation == "fixed" else rain / 75
    supply, death = rain * uptake**0.5 * gain / evaporation**1.5, mortality / evaporation
    states = [(plants, water) for plants in range(size + 1) for water in range(size + 1 - plants)]
    generator = np.zeros((len(states),) * 2)
    for row, (plants, water) in enumerate(states):
        jumps = {
            (plants + 1, water - 1): plants**2 * water / size**2,
            (plants - 1, water): death * plants,
            (plants, water + 1): supply * (size - plants - water),
            (plants, water - 1): water,
        }
        for target, rate in jumps.items():
            if rate:
                generator[row, states.index(target)] = evaporation * rate
    return states, generator - np.diag(generator.sum(axis=1))


@pytest.mark.parametrize(("plant", "rain", "years"), REFERENCE)
def test_reference_mean_times(plant, rain, years):
    for (vegetation, water), expected in zip([(0.1, 0.1), (0.5, 0.5), (0.9, 0.1)], years, strict=True):
        model = WaterVegetation(
            plant=plant, rainfall_mean=rain, initial_vegetation=vegetation, initial_water=water
        )
        # One unit in the last place, since the 3.636 is 3.63657 cut short.
        assert model.mean_time_to_desert() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "changes", [{}, {"plant": "grass"}, {"evaporation": "scaled"}, {"rainfall_mean": 1500}]
)
@pytest.mark.parametrize("capacity", [2, 20])
def test_exact_theory_matches_dense_algebra(changes, capacity):
    model = WaterVegetation(capacity=capacity, **changes)
    states, generator = plain_generator(model)
    start, alive = states.index((capacity // 2,) * 2) - (capacity + 1), slice(capacity + 1, None)
    generator = generator[alive, alive]
    mean = np.linalg.solve(-generator, np.ones(len(generator)))[start]
    assert model.mean_time_to_desert() == pytest.approx(mean, rel=1e-9)
    times = mean * np.array([0, 0.01, 0.3, 1, 3, 30])
    expected = [linalg.expm(generator * time)[start].sum() for time in times]
    np.testing.assert_allclose(model.survival(times), expected, atol=1e-7)


def test_the_mean_time_stays_accurate_when_it_is_astronomical():
    model = WaterVegetation(capacity=70, rainfall_mean=3000)
    states, rates = plain_generator(model)
    # Grassmann, Taksar and Heyman's elimination never subtracts, so it loses no digits.
    kept = [index for index, state in enumerate(states) if state[0] and state != (35, 35)] + [
        states.index((35, 35))
    ]
    dying, rates, work = rates[kept, :71].sum(axis=1), rates[np.ix_(kept, kept)], np.ones(len(kept))
    for state in range(len(kept) - 1):
        sources, targets = (
            state + 1 + np.flatnonzero(each[state + 1 :]) for each in (rates[:, state], rates[state])
        )
        shares = rates[sources, state] / (rates[state, targets].sum() + dying[state])
        rates[np.ix_(sources, targets)] += np.outer(shares, rates[state, targets])
        dying[sources] += shares * dying[state]
        work[sources] += shares * work[state]
    assert work[-1] / dying[-1] > 1e13
    assert model.mean_time_to_desert() == pytest.approx(work[-1] / dying[-1], rel=1e-8)


def test_without_water_plants_die_one_by_one():
    model = WaterVegetation(rainfall_mean=0, initial_water=0, capacity=100)
    assert model.mean_time_to_desert() == pytest.approx(
        float(sum(Fraction(1, each) for each in range(1, 51))) / 0.18
    )
    times = np.linspace(0, 100, 21)
    np.testing.assert_allclose(model.survival(times), 1 - (1 - np.exp(-0.18 * times)) ** 50, atol=1e-7)


@pytest.mark.parametrize("plant", ["trees", "grass"])
def test_simulated_times_follow_the_exact_survival_curve(plant):
    model = WaterVegetation(plant=plant)
    times, mean = model.time_to_desert(20_000, 1), model.mean_time_to_desert()
    assert times.mean() == pytest.approx(mean, abs=4 * stats.sem(times))
    grid = np.linspace(0, 6 * mean, 3001)
    survival = model.survival(grid)
    assert np.trapezoid(survival, grid) == pytest.approx(mean, rel=1e-6)
    assert stats.kstest(np.interp(times, grid, survival), "uniform").pvalue > CHANCE
    assert stats.kstest(np.interp(times * 1.02, grid, survival), "uniform").pvalue < CHANCE


@pytest.mark.parametrize("by_record", [True, False])
def test_the_whole_state_follows_the_master_equation_as_the_rain_changes(by_record):
    model, rain, runs = WaterVegetation(capacity=6), [2500, 100], 100_000
    run = model.start(1, runs=runs, rainfall=rain if by_record else None)
    for model.rainfall_mean, years in zip(rain, (1, 0.3), strict=True):
        run.advance(years)
    ends = np.rint(np.column_stack(list(run.state.values())) * 6)
    states, wet = plain_generator(model, rain[0])
    counts = np.array([(ends == state).all(axis=1).sum() for state in states])
    for years, fits in ((0.3, True), (0.28, False)):
        chances = (linalg.expm(wet) @ linalg.expm(years * plain_generator(model, rain[1])[1]))[
            states.index((3, 3))
        ]
        common = chances * runs > 5
        pooled = [np.append(each[common], each[~common].sum()) for each in (counts, chances * runs)]
        assert (stats.chisquare(*pooled).pvalue > CHANCE) == fits


@pytest.mark.parametrize("method", ["exact", "diffusion", "mean-field"])
def test_times_to_desert_are_those_of_the_simulated_runs(method):
    model = WaterVegetation(plant="grass", method=method, capacity=100)
    times = model.time_to_desert(300, 2, horizon=3.5, threads=1)
    result = model.simulate(3.5, 300, 2)
    lost = result["vegetation"].values <= model.bare_level
    np.testing.assert_allclose(
        np.ceil(times * 100 - 1e-9) / 100, np.where(lost.any(1), lost.argmax(1) / 100, np.inf)
    )
    assert np.isfinite(times).any()
    assert method == "mean-field" or np.isinf(times).any()
    np.testing.assert_array_equal(times, model.time_to_desert(300, 2, horizon=3.5, threads=3))
    np.testing.assert_array_equal(times[290:], model.time_to_desert(10, 2, horizon=3.5, first_run=290))


def test_the_diffusion_needs_its_desert_level():
    model = WaterVegetation(method="diffusion", initial_vegetation=0.1, initial_water=0.1)
    assert model.time_to_desert(10_000, 1).mean() / 25.850 == pytest.approx(0.98, abs=0.015)
    assert model.replace(desert_level=0).time_to_desert(10_000, 1).mean() / 25.850 == pytest.approx(
        1.15, abs=0.04
    )


def test_the_diffusion_has_the_jump_processs_mean_and_covariance():
    def moments(method):
        end = WaterVegetation(method=method, rainfall_mean=1500).simulate(2, 20_000, 1, every=2).isel(time=-1)
        states = np.array([end["vegetation"], end["water"]])
        return states.mean(axis=1), np.cov(states)

    for smooth, exact, tolerance in zip(moments("diffusion"), moments("exact"), (0.005, 0.07), strict=True):
        np.testing.assert_allclose(smooth, exact, rtol=tolerance)


def test_the_mean_field_solves_the_papers_equations():
    supply, death = 250 * 100**0.5 * 0.003 / 8, 1.8 / 4

    def change(_, state):
        growth = state[0] ** 2 * state[1]
        return growth - death * state[0], supply * (1 - sum(state)) - growth - state[1]

    result = WaterVegetation(plant="grass", method="mean-field").simulate(5, every=0.5)
    exact = integrate.solve_ivp(
        change, (0, 20), [0.5, 0.5], t_eval=4 * result.time.values, rtol=1e-11, atol=1e-13
    )
    np.testing.assert_allclose([result["vegetation"][0], result["water"][0]], exact.y, atol=1e-7)


def test_only_trees_have_a_fold():
    points = WaterVegetation().bifurcation().special_points
    assert points["kind"].tolist() == ["fold"]
    assert points["rainfall_mean"][0] == pytest.approx(870.3, abs=0.05)
    assert points["vegetation"][0] == pytest.approx(0.428, abs=5e-4)
    assert WaterVegetation(plant="grass").bifurcation("rainfall_mean", 0, 3000).special_points.empty


@given(st.floats(1, 3000), st.sampled_from(["trees", "grass"]), st.sampled_from(["fixed", "scaled"]))
def test_stability_is_the_jacobians(rain, plant, evaporation):
    model = WaterVegetation(rainfall_mean=rain, plant=plant, evaporation=evaporation)
    for *state, stable in model.equilibria().values:
        jacobian = model.drift(np.array(state, float)[:, None] + 1e-8 * np.eye(2)) / 1e-8
        assert stable == (np.linalg.eigvals(jacobian).real.max() < 0)


def test_the_density_is_offered_only_where_it_holds():
    points = np.linspace(0, 1, 1001)
    for changes in ({}, {"rainfall_mean": 900}, {"rainfall_mean": 1200, "method": "mean-field"}):
        assert WaterVegetation(**changes).stationary_density(points) is None
    model = WaterVegetation(rainfall_mean=1200, initial_vegetation=0.65, initial_water=0.07)
    density = model.stationary_density(points) / 1000
    sample = model.simulate(60, 2000, 1, every=20)["vegetation"].values[:, 2:]
    centre = density @ points
    assert density.sum() == pytest.approx(1)
    assert sample.mean() == pytest.approx(centre, abs=0.007)
    assert sample.std() == pytest.approx(np.sqrt(density @ (points - centre) ** 2), rel=0.08)


def test_method_and_capacity_can_change_during_a_run():
    model = WaterVegetation(rainfall_mean=1200)
    run = model.start(1, runs=20)
    for changes in ({"method": "diffusion"}, {"capacity": 777}, {"method": "exact"}, {"capacity": 300}):
        before = run.advance(1)["vegetation"].values[:, -1]
        model.update(**changes)
        result = run.advance(1, include_start=True)
        units = result["vegetation"].values * model.capacity
        np.testing.assert_allclose(units[:, 0], before * model.capacity, atol=0.5)
        assert (units[:, 0] != units[:, -1]).any()
        assert np.allclose(units, np.rint(units)) == (model.method == "exact")
        assert (result["vegetation"] + result["water"] <= 1 + 1e-12).all()


def test_plants_displace_water_but_water_must_fit():
    run = WaterVegetation().start(1)
    run.set_state(vegetation=0.8)
    assert run.state == {"vegetation": 0.8, "water": 0.2}
    with pytest.raises(InputError, match="add up"):
        run.set_state(vegetation=0.7, water=0.4)
    run.set_state(vegetation=0.1, water=0.9)
    assert run.state == {"vegetation": 0.1, "water": 0.9}


def test_a_patch_without_plants_is_already_desert():
    model = WaterVegetation(initial_vegetation=0)
    assert model.time_to_desert(2).tolist() == [0, 0]
    assert model.mean_time_to_desert() == 0
    assert model.survival([0, 1]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: WaterVegetation(initial_vegetation=0.9), "initial_water"),
        (lambda: WaterVegetation(capacity=10_000).mean_time_to_desert(), "time_to_desert"),
        (lambda: WaterVegetation(capacity=10_000).survival([1]), "capacity"),
        (lambda: WaterVegetation().survival([-1]), "times"),
        (lambda: WaterVegetation().survival("soon"), "times"),
        (lambda: WaterVegetation().time_to_desert(0), "runs"),
        (lambda: WaterVegetation().time_to_desert(1, -1), "seed"),
        (lambda: WaterVegetation().time_to_desert(1, horizon=np.inf), "horizon"),
        (lambda: WaterVegetation().time_to_desert(1, threads=0), "threads"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
