"""What every model without space promises: one result for one seed, sane output, and honest diagrams."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drylands import InputError, NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.core.parameters import Choice, Count, Quantity

KINDS = (NoiseStability, Savanna, SoilMoisture, WaterVegetation)
CASES = {
    "noise": NoiseStability(),
    "savanna": Savanna(cycle_share=0.3, grazing=0.5),
    "yearly soil": SoilMoisture(rainfall_cv=0.3),
    "daily soil": SoilMoisture(timescale="daily", rainfall_cv=0.3, season_length=30),
    "drizzle": SoilMoisture(timescale="daily", rainfall_cv=0.3, season_length=30, storms=False),
    "exact": WaterVegetation(capacity=60),
    "diffusion": WaterVegetation(method="diffusion", plant="grass"),
    "mean field": WaterVegetation(method="mean-field", evaporation="scaled"),
}
each_case = pytest.mark.parametrize("model", CASES.values(), ids=CASES)
each_kind = pytest.mark.parametrize("kind", KINDS)


def span(model):
    return 60 if model.time_unit == "years" and model.step == 1 else 3 * model.rain_year


def assert_same(first, second):
    for name in first.data_vars:
        np.testing.assert_array_equal(first[name].values, second[name].values, err_msg=name)


@each_case
@pytest.mark.parametrize("recorded", [False, True])
def test_stretches_and_splits_change_no_number(model, recorded):
    runs = 141
    rain = np.random.default_rng(0).uniform(0, 2000, (runs, 2)) if recorded else None
    whole = model.simulate(span(model), runs, 5, rainfall=rain, every=model.step, threads=1)
    for first, count in ((0, 1), (3, 5), (100, 41)):
        rows = rain[first : first + count] if recorded else None
        run, done = model.start(5, runs=count, first_run=first, rainfall=rows), 0
        for steps in (1, 7, 2, whole.time.size - 11):
            piece = run.advance(steps * model.step, every=model.step)
            assert_same(
                piece, whole.isel(run=slice(first, first + count), time=slice(done + 1, done + 1 + steps))
            )
            done += steps


@each_case
def test_threads_and_sampling_change_no_number(model, monkeypatch):
    monkeypatch.setattr(type(model), "cost", 1.0)
    whole = model.simulate(span(model), 50, 5, threads=1)
    assert_same(whole, model.simulate(span(model), 50, 5, threads=3))
    sparse = model.simulate(span(model), 50, 5, every=span(model))
    for each in model.variables:
        expected = whole[each.name].sum("time") if each.role == "event" else whole[each.name][:, -1]
        np.testing.assert_array_equal(sparse[each.name][:, -1], expected)


@each_case
def test_seeds_and_runs_differ_unless_calm(model):
    name = model.states[0].name
    calm = model.replace(**model.calm)
    assert_same(calm.simulate(span(model), 2, 1), calm.simulate(span(model), 2, 2))
    if model.values() != calm.values():
        series = [
            row.tobytes() for seed in (1, 2) for row in model.simulate(span(model), 2, seed)[name].values
        ]
        assert len(set(series)) == 4


@each_case
def test_a_steady_record_is_steady_rain(model):
    steady = model.replace(
        **{"rainfall_mean": 600} | ({"rainfall_cv": 0} if "rainfall_cv" in model.values() else {})
    )
    driven = model.simulate(span(model), 3, 1, rainfall=[600]).isel(time=slice(1, None))
    assert_same(driven, steady.simulate(span(model), 3, 1).isel(time=slice(1, None)))


@each_case
def test_a_shock_and_a_replanting(model):
    name, run = model.states[0].name, model.start(1, runs=4)
    run.advance(5 * model.step)
    run.clear(1)
    assert (run.state[name] == 0).all()
    run.advance(model.step)
    run.replant()
    assert (run.state[name] > 0.4).all()
    before = run.state[name]
    with pytest.raises(InputError, match=name):
        run.set_state(**{name: 1e6})
    assert (run.state[name] == before).all()
    assert np.isfinite(run.advance(span(model))[name]).all()


@each_case
def test_calm_runs_follow_the_drift(model):
    calm = model.replace(**model.calm)
    result = calm.simulate(20 * calm.step, every=calm.step)
    states = np.array([result[each.name].values[0] for each in calm.states])
    # A yearly map's drift is its increment; a flow's is best matched at the middle of a step.
    at = states[:, :-1] if isinstance(model, Savanna) else (states[:, :-1] + states[:, 1:]) / 2
    change = np.diff(states) / calm.step
    np.testing.assert_allclose(calm.drift(at)[:, 3:], change[:, 3:], atol=0.02 * np.abs(change).max())


@each_kind
def test_presets_run_and_few_parameters_are_prominent(kind):
    for preset in kind.presets:
        model = kind(**preset.values)
        assert model.changed_values()
        assert np.isfinite(model.simulate(model.pace, seed=1)[model.states[0].name]).all()
        assert (
            4 <= sum(each.prominent and model.applies(name) for name, each in kind.parameters().items()) <= 6
        )


def values_of(parameter):
    if isinstance(parameter, Quantity):
        inside = st.integers if isinstance(parameter, Count) else st.floats
        return st.sampled_from([parameter.default, *parameter.bounds]) | inside(*parameter.bounds)
    return st.sampled_from(list(parameter.options)) if isinstance(parameter, Choice) else st.booleans()


@each_kind
@settings(max_examples=120)
@given(data=st.data())
def test_any_allowed_setting_runs_within_bounds(kind, data):
    model = kind()
    for name, parameter in kind.parameters().items():
        try:
            model.update(**{name: data.draw(values_of(parameter), name)})
        except InputError as refusal:
            assert name in str(refusal)  # noqa: PT017
    rain = data.draw(st.sampled_from([None, None, [0], [30_000, 0]]))
    if kind is WaterVegetation:
        model.capacity = min(model.capacity, 2000)
    ceiling = np.inf if kind is Savanna else 1
    result = model.simulate(200 * model.step, 2, 1, rainfall=rain)
    for each in model.variables:
        values = result[each.name].values[:, int(each.role == "driver") :]
        assert ((values >= 0) & np.isfinite(values)).all()
        assert each.role == "driver" or values.max() <= ceiling
    assert 0 < model.cost < np.inf
    assert 0 < model.state_ceiling < np.inf
    density = model.stationary_density(np.linspace(0, 1, 11))
    assert density is None or (np.isfinite(density) & (density >= 0)).all()
    calm = model.replace(**model.calm)
    for state in calm.equilibria().drop(columns="stable").to_numpy():
        assert (state >= 0).all()
        np.testing.assert_allclose(calm.drift(state), 0, atol=1e-8)


@pytest.mark.parametrize(
    "model", [NoiseStability(), Savanna(), SoilMoisture(), WaterVegetation(rainfall_mean=1000)], ids=type
)
def test_diagrams_explain_every_change_along_every_parameter(model):
    def pattern(name, value):
        try:
            return tuple(each.stable for each in model.equilibria_at(model.settings(**{name: value})))
        except InputError:
            return None

    kinds = set()
    for name, parameter in model.parameters().items():
        if isinstance(parameter, Quantity) and not isinstance(parameter, Count):
            points = model.bifurcation(name).special_points
            kinds |= set(points["kind"])
            for low, high in itertools.pairwise(np.linspace(*parameter.softbounds, 30)[1:-1]):
                before, after = pattern(name, low), pattern(name, high)
                between = set(points["kind"][points[name].between(low - 1e-9, high + 1e-9)])
                if before and after and before != after:
                    assert between, (name, low, high)
                    assert before[0] == after[0] or "transcritical" in between, (name, low, high)
    assert kinds == ({"fold"} if isinstance(model, WaterVegetation) else {"fold", "transcritical"})
