import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import drylands
from drylands import Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.analysis.stability.flow import Flow
from drylands.analysis.stability.fold_curves import fold_curves
from drylands.analysis.stability.portraits import plane_states
from drylands.core.progress import finish


@settings(max_examples=25)
@given(share=st.floats(0.02, 0.99), facilitation=st.floats(0.2, 0.4), crowding=st.floats(0.02, 0.05))
def test_the_cubic_matches_its_closed_forms(share, facilitation, crowding):
    fold = facilitation**2 / (4 * crowding)
    stress = share * fold
    root = math.sqrt(facilitation**2 - 4 * stress * crowding)
    lower, upper = (facilitation - root) / (2 * crowding), (facilitation + root) / (2 * crowding)
    found = drylands.resilience(Lattice(stress=stress, facilitation=facilitation, crowding=crowding))
    assert found.state["biomass"] == pytest.approx(upper)
    assert (found.fold, found.distance) == pytest.approx((fold, fold - stress), abs=1e-8)
    assert found.return_time == pytest.approx(1 / (upper * root), rel=1e-6)
    assert found.smallest_shock == pytest.approx(1 - lower / upper)
    biomass = found.potential.index.to_numpy()
    exact = stress * biomass**2 / 2 - facilitation * biomass**3 / 3 + crowding * biomass**4 / 4
    assert found.potential.to_numpy() == pytest.approx(exact, abs=1e-9)
    assert found.phase_plane is None


def test_cover_matches_its_closed_forms():
    found = drylands.resilience(NoiseStability(rainfall_mean=290))
    assert (found.fold, found.distance, found.smallest_shock) == pytest.approx((260, 30, 0.3))
    assert found.return_time == pytest.approx(1 / (0.05 * 0.3), rel=1e-6)
    assert found.sentence.startswith(
        "With rain variability switched off, rainfall can fall by 30 mm, to 260 mm, before the land tips;"
    )


def calm_run(model, state):
    return model.replace(**model.calm).start(0, initial=state)


@pytest.mark.parametrize("model", [Savanna(), WaterVegetation(rainfall_mean=1100)], ids=lambda each: each.key)
def test_the_smallest_shock_tips_the_simulator_and_a_smaller_one_does_not(model):
    found, name = drylands.resilience(model), model.states[0].name
    ends = []
    for factor in (0.99, 1.01):
        run = calm_run(model, found.state)
        run.clear(factor * found.smallest_shock)
        ends.append(run.advance(3000, every=3000)[name].item())
    assert ends == pytest.approx([found.state[name], 0], abs=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        Savanna(root_growth=0.1, root_decay=0.1),
        WaterVegetation(rainfall_mean=1100),
        Lattice(stress=1, seed_production=0.5, sites=4),
    ],
    ids=lambda each: each.key,
)
def test_the_return_time_is_the_simulators(model):
    found, name = drylands.resilience(model), model.states[1].name
    run = calm_run(model, found.state)
    run.clear(1e-4)
    stretch = round(4 * found.return_time)
    early, late = (found.state[name] - run.advance(stretch, every=stretch)[name].item() for _ in range(2))
    assert stretch / math.log(early / late) == pytest.approx(found.return_time, rel=0.02)


def test_only_a_model_that_jumps_is_taken_for_a_map():
    models = [NoiseStability(), SoilMoisture(), SoilMoisture(timescale="daily"), Lattice(), WaterVegetation()]
    assert not any(Flow(each).is_map for each in models)
    assert Flow(Savanna()).is_map


@pytest.mark.parametrize("model", [Savanna(), WaterVegetation(rainfall_mean=1100)], ids=lambda each: each.key)
def test_basins_and_isoclines_agree_with_the_model(model):
    plane, equilibria = drylands.resilience(model).phase_plane, model.equilibria()
    names = plane.x_state.name, plane.y_state.name
    rows, columns = np.nonzero(plane.basins >= 0)
    assert len(set(plane.basins[rows, columns])) == 2
    assert not (plane.basins == -1).any()
    chosen = np.random.default_rng(0).choice(rows.size, 150, replace=False)
    states = plane_states(Flow(model), plane.x[columns[chosen]], plane.y[rows[chosen]])
    starts = {each.name: values for each, values in zip(model.states, states, strict=True)}
    ends = model.replace(**model.calm).simulate(600, 150, every=600, initial=starts)[names[0]][:, -1]
    expected = equilibria[names[0]].to_numpy()[plane.basins[rows[chosen], columns[chosen]]]
    assert ends.to_numpy() == pytest.approx(expected, abs=0.01)
    for index, name in enumerate(names):
        curve = plane.isoclines[name][np.isfinite(plane.isoclines[name]).all(axis=1)]
        states = plane_states(Flow(model), *curve.T)
        for equilibrium in equilibria[list(names)].to_numpy()[1:]:
            assert np.abs(curve - equilibrium).max(axis=1).min() < 0.01
        assert len(curve) > 50
        assert np.abs(model.drift(states)[index]).max() < 1e-3


def test_states_that_cannot_exist_are_left_out_of_the_plane():
    plane = drylands.resilience(WaterVegetation(rainfall_mean=1100)).phase_plane
    assert ((plane.basins == -2) == (plane.x + plane.y[:, None] > 1.001)).all()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (
            WaterVegetation(),
            "only bare soil lasts here, so there is no resilience to measure; rainfall would",
        ),
        (WaterVegetation(plant="grass"), "no setting of rainfall on its slider lets plants"),
        (SoilMoisture(timescale="daily"), "no plants to tip"),
        (Lattice(stress=-1), "no partial loss"),
        (Lattice(facilitation=0), "fade gradually"),
    ],
)
def test_it_says_where_a_measure_has_no_meaning(model, words):
    found = drylands.resilience(model)
    assert words in found.sentence
    assert math.isnan(found.smallest_shock)


def test_fold_curves_match_the_cubics():
    curves = finish(fold_curves(Lattice(), ("stress", -1, 2.5), ("facilitation", 0.1, 0.4)))
    for kind, share in (("fold", 1 / 4), ("maxwell", 2 / 9), ("transcritical", 0)):
        stress, facilitation = curves[kind][np.isfinite(curves[kind]).all(axis=1)].T
        assert stress.size >= 21
        assert stress == pytest.approx(share * facilitation**2 / 0.02, abs=1e-8)


def test_a_fold_that_runs_along_the_first_axis_is_found():
    curves = finish(fold_curves(NoiseStability(), ("rainfall_cv", 0, 1), ("rainfall_mean", 100, 500)))
    assert curves["fold"][:-1, 1] == pytest.approx([260] * 21)
