"""The lattice's promises to a caller: repeatable, stable and clear about what it refuses."""

import os
import platform
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from drylands import InputError, Lattice
from drylands.core.parameters import Count, Quantity

SMALL = {"sites": st.integers(2, 12), "noise_interval": st.integers(1, 40)}


def any_values(span):
    """Any values within each parameter's `span`, its ends included, on a small lattice."""
    numbers = {
        name: st.sampled_from([*getattr(each, span), each.default]) | st.floats(*getattr(each, span))
        for name, each in Lattice.parameters().items()
        if isinstance(each, Quantity) and not isinstance(each, Count)
    }
    modes = {
        "dimensions": st.integers(1, 2),
        "noise": st.booleans(),
        "boundary": st.sampled_from(["periodic", "reflecting"]),
        "initial_state": st.sampled_from(["vegetated", "half", "bare"]),
    }
    return st.fixed_dictionaries(numbers | modes | SMALL)


def accepted(values):
    try:
        return Lattice(**values)
    except InputError:
        assume(False)


@settings(max_examples=300)
@given(any_values("bounds"), st.sampled_from([0, 1e-40, 100, 1e8]), st.sampled_from([0, 100, 1e8]))
def test_no_allowed_setting_gives_nan_negatives_or_a_blow_up(values, biomass, seeds):
    model = accepted(values)
    run = model.start(1)
    state = run.state
    state["biomass"].flat[0], state["seeds"].flat[-1] = biomass, seeds
    run.set_state(**state)
    result = run.advance(60 * model.dt, every=model.dt, fields=True)
    for name in result:
        assert ((result[name] >= 0) & (result[name] < 1.1e8)).all()


@given(any_values("softbounds"))
def test_no_slider_position_is_refused(values):
    assert Lattice(**values).cost > 0


@given(
    any_values("softbounds"), st.lists(st.integers(1, 70), min_size=2, max_size=5), st.sampled_from([20, 500])
)
@example({"sites": 12, "dt": 0.01, "noise_interval": 3, "seed_production": 0.5}, [7, 50, 1, 64], 55)
def test_a_run_is_the_same_however_it_is_cut(values, cuts, biomass):
    model = Lattice(**values)
    whole, parts = (model.start(5, runs=2, initial={"biomass": biomass}) for _ in range(2))
    end = whole.advance(sum(cuts) * model.dt, every=1e3)
    for ticks in cuts:
        last = parts.advance(ticks * model.dt, every=3 * model.dt)
    for name in ("biomass", "seeds"):
        assert (whole.state[name] == parts.state[name]).all()
    assert end.isel(time=-1).equals(last.isel(time=-1))


@pytest.mark.parametrize("values", [{}, {"dimensions": 2, "sites": 30, "seed_production": 0.3}])
def test_threads_and_batches_do_not_change_a_run(values):
    model = Lattice(**values)
    together = model.simulate(10, 12, seed=3, threads=1)
    assert together.equals(model.simulate(10, 12, seed=3, threads=3))
    assert (model.start(3, first_run=7).advance(10)["biomass"][0] == together["biomass"][7, 1:]).all()
    assert not together.equals(model.simulate(10, 12, seed=4))


DIGEST = """
import hashlib, drylands
digest = hashlib.sha256()
for values in ({}, {"dimensions": 2, "sites": 37, "seed_production": 5}, {"dt": 1e-4}, {"dt": 0.05}):
    result = drylands.Lattice(**values).simulate(3, 2, seed=1, fields=True)
    for name in result:
        digest.update(result[name].values.tobytes())
print(digest.hexdigest())
"""


@pytest.mark.long
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="names x86 processors")
def test_processors_with_other_vector_instructions_give_the_same_bits(tmp_path):
    def digest(**variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | variables
        return subprocess.check_output([sys.executable, "-c", DIGEST], env=environment)

    native = digest()
    assert digest(NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="") == native
    assert digest(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="") == native


def test_draws_fall_on_multiples_of_the_interval_as_it_changes():
    model = Lattice(sites=50, seed_production=0.5)
    run = model.start(1)

    def drawn_ticks(duration):
        result = run.advance(duration, every=model.dt, fields=True).isel(run=0)
        whole = ((result["biomass_field"] % 1 == 0) & (result["seeds_field"] % 1 == 0)).all("x")
        return np.rint(result["time"][whole] / model.dt).values.tolist()

    assert drawn_ticks(0.07) == [30, 60]
    model.noise_interval = 25
    assert drawn_ticks(0.04) == [75, 100]
    model.noise = False
    assert drawn_ticks(0.1) == []


def test_bare_soil_stays_bare_until_it_is_replanted():
    run = Lattice(initial_state="bare", stress=-2).start(1)
    assert not run.advance(5)["biomass"].any()
    run.replant(np.arange(1000) < 100)
    assert run.advance(5)["occupied"][0, -1] > 0.1


def test_buried_seeds_regreen_cleared_land_even_once_none_are_made():
    model = Lattice(seed_production=0.5)
    run = model.start(1)
    run.clear(1)
    model.seed_production = 0
    assert run.advance(10, include_start=True)["biomass"][0, -1] > 10


def test_starts():
    half = Lattice(initial_state="half", dimensions=2, sites=4, stress=1.5).start().state["biomass"]
    assert half[0] == pytest.approx(np.array([[15, 15, 0, 0]] * 4))
    assert Lattice(stress=2.4).start().state["biomass"] == pytest.approx(10)
    seeded = Lattice(seed_production=0.5, noise=False)
    assert seeded.simulate(5)["seeds"].values == pytest.approx(seeded.equilibria()["seeds"].max())


@pytest.mark.parametrize("values", [{"noise": False}, {"noise_interval": 10**6}])
def test_a_dying_lattice_never_holds_a_number_near_the_denormals(values):
    run = Lattice(
        stress=2.5, sites=100, seed_production=0.1, seed_mortality=3, initial_state="half", **values
    ).start(1)
    smallest = 1.0
    for _ in range(400):
        run.advance(0.1)
        smallest = min(field[field > 0].min(initial=smallest) for field in run.state.values())
    assert 1e-26 < smallest < 1e-24
    assert not run.state["biomass"].any()


def test_memory_follows_the_samples_not_the_steps():
    def peak(duration):
        tracemalloc.start()
        Lattice().simulate(duration, seed=1, every=duration / 10)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(300) < 1.2 * peak(3)


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        ({"diffusion": 100, "spacing": 0.01}, "Lower dt, diffusion"),
        ({"dt": 0.1, "facilitation": 2, "crowding": 0.001}, "Lower dt"),
        ({"dimensions": 2, "sites": 10_000}, "at most 4096 in two dimensions"),
        (
            {"seed_production": 1, "germination": 0, "seed_mortality": 0},
            "Raise germination or seed_mortality",
        ),
        ({"noise_interval": 0}, "noise_interval"),
        ({"dimensions": 3}, "dimensions"),
    ],
)
def test_refusals_say_what_to_change(values, advice):
    with pytest.raises(InputError, match=advice):
        Lattice(**values)


def test_a_refused_state_leaves_the_run_as_it_was():
    run = Lattice().start(1)
    with pytest.raises(InputError, match="seeds must be from 0 to"):
        run.set_state(biomass=1, seeds=1e30)
    assert run.state["biomass"].min() > 20


def test_the_papers_case_without_any_seed_rates_is_accepted():
    bare_bank = Lattice(germination=0, seed_mortality=0).simulate(1, seed=1)
    assert (bare_bank["biomass"] == Lattice().simulate(1, seed=1)["biomass"]).all()


@pytest.mark.parametrize(("name", "side"), [("green-front", 1), ("desert-front", -1)])
def test_the_front_presets_move_as_their_titles_say(name, side):
    model = Lattice(**next(each.values for each in Lattice.presets if each.name == name))
    occupied = model.simulate(3 * model.pace)["occupied"].values[0]
    assert side * (occupied[-1] - occupied[0]) > 0.05
