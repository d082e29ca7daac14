import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import drylands
from drylands.models.catalogue import MODEL_KEYS, model_class


def small(key):
    return model_class(key)(**({"sites": 50} if key == "lattice" else {}))


@pytest.mark.parametrize("key", MODEL_KEYS)
@settings(max_examples=10)
@given(cuts=st.lists(st.floats(0.01, 3), min_size=1, max_size=5))
def test_stretches_give_the_numbers_of_one_piece(key, cuts):
    model = small(key)
    run = model.start(seed=3)
    pieces = xr.concat([run.advance(each) for each in [*cuts, 1]], "time")
    whole = model.simulate(run.time, runs=3, seed=3, every=model.step).isel(run=[0])
    for variable in model.states:
        xr.testing.assert_equal(pieces[variable.name], whole[variable.name].sel(time=pieces.time))


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_threads_and_first_run_never_change_the_numbers(key):
    model = small(key)
    duration = 20
    runs = int(0.02 / (model.cost * duration)) + 7
    alone = model.simulate(duration, runs, seed=2, threads=1, every=5)
    xr.testing.assert_identical(alone, model.simulate(duration, runs, seed=2, threads=3, every=5))
    last = model.start(2, first_run=runs - 1).advance(duration, every=5, include_start=True)
    xr.testing.assert_equal(last, alone.isel(run=[-1]))


def test_a_result_says_how_to_make_it_again():
    result = drylands.Savanna(grazing=0.2).simulate(10, runs=2)
    assert result["grass"].dims == ("run", "time")
    assert result["grass"].attrs["units"] == "kg/m²"
    assert result.time.values.tolist() == list(range(11))
    again = drylands.Savanna(grazing=result.attrs["grazing"]).simulate(10, 2, result.attrs["seed"])
    xr.testing.assert_identical(result, again)
    assert not result.equals(drylands.Savanna(grazing=0.2).simulate(10, 2, result.attrs["seed"] + 1))


def test_a_live_run_follows_its_model():
    model = drylands.NoiseStability(rainfall_cv=0)
    run = model.start(1)
    assert run.advance(100).cover[0, -1] > 0.9
    model.rainfall_mean = 100
    before = run.state["cover"][0]
    assert run.advance(100).cover[0, -1] == pytest.approx(before / np.sqrt(1 + 2 * 0.05 * 100 * before**2))


def test_a_record_starts_from_its_first_year_and_repeats():
    run = drylands.Savanna().start(1)
    run.advance(4)
    run.use_rainfall([100, 200, 300])
    assert run.advance(5).rainfall[0].values.tolist() == [100, 200, 300, 100, 200]


def test_a_refused_state_changes_nothing():
    run = drylands.Savanna().start(1)
    with pytest.raises(ValueError, match="wood must be finite"):
        run.set_state(grass=0.1, wood=-1)
    assert run.state["grass"] == [1]


def test_a_run_cannot_change_its_size():
    model = drylands.Lattice(sites=20)
    run = model.start(1)
    model.sites = 30
    with pytest.raises(ValueError, match="sites cannot change during a run"):
        run.advance(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"duration": -1}, "duration"),
        ({"duration": float("nan")}, "duration"),
        ({"duration": "10"}, "duration"),
        ({"duration": 1e12}, "above the limit"),
        ({"runs": 0}, "runs"),
        ({"runs": 2.5}, "runs"),
        ({"seed": -1}, "seed"),
        ({"every": 0}, "every"),
        ({"fields": True}, "no fields"),
        ({"rainfall": []}, "at least one year"),
        ({"rainfall": [300, np.nan]}, "none missing"),
        ({"rainfall": "wet"}, "must be numbers"),
        ({"initial": {"trees": 1}}, "Choose from: grass"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        drylands.Savanna().simulate(**{"duration": 10} | arguments)


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_a_model_can_travel_to_another_process(key):
    model = small(key)
    xr.testing.assert_identical(
        pickle.loads(pickle.dumps(model)).simulate(2, seed=1), model.simulate(2, seed=1)
    )
