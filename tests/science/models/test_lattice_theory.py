import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from drylands import Lattice


@pytest.mark.parametrize(("production", "shift"), [(0, 0), (0.2, 0.04 / 0.35), (0.5, 0.1 / 0.35)])
def test_special_points_move_together_with_the_seed_bank(production, shift):
    points = Lattice(seed_production=production).bifurcation().special_points
    assert points["kind"].tolist() == ["transcritical", "maxwell", "fold"]
    assert points["stress"].to_numpy() == pytest.approx(np.array([0, 16 / 9, 2]) + shift, abs=1e-9)
    assert points["biomass"].to_numpy() == pytest.approx([0, 40 / 3, 10], abs=1e-4)


def test_both_states_lie_equally_deep_at_the_maxwell_point():
    model = Lattice(facilitation=0.5, crowding=0.04)
    point = model.bifurcation().special_points.set_index("kind").loc["maxwell"]
    model.stress = point["stress"]
    assert quad(lambda b: model.drift([b, 0])[0], 0, point["biomass"])[0] == pytest.approx(0, abs=1e-8)
    assert model.front_velocity() == pytest.approx(0, abs=1e-9)


def test_a_diagram_over_seed_production_finds_the_rescue():
    points = Lattice(stress=2.1).bifurcation("seed_production").special_points.set_index("kind")
    assert points.loc["fold", "seed_production"] == pytest.approx(0.1 * 0.35 / 0.2)


def test_without_facilitation_there_is_one_smooth_transition():
    assert Lattice(facilitation=0).bifurcation().special_points["kind"].tolist() == ["transcritical"]


@given(st.floats(-3, 3), st.floats(0, 1), st.floats(0.01, 0.2), st.floats(0, 1), st.floats(0, 1))
def test_equilibria_are_at_rest_and_as_stable_as_their_eigenvalues(
    stress, facilitation, crowding, production, germination
):
    model = Lattice(
        stress=stress,
        facilitation=facilitation,
        crowding=crowding,
        seed_production=production,
        germination=germination,
    )
    for biomass, seeds, stable in model.equilibria().itertuples(index=False):
        state = np.array([[biomass], [seeds]])
        assert model.drift(state) == pytest.approx(0, abs=1e-9)
        jacobian = (model.drift(state + 1e-5 * np.eye(2)) - model.drift(state - 1e-5 * np.eye(2))) / 2e-5
        growth = np.linalg.eigvals(jacobian).real.max()
        assert abs(growth) < 1e-6 or stable == (growth < 0)


def test_equilibria_of_the_cubic():
    found = Lattice(stress=1.5).equilibria()
    assert found["biomass"].tolist() == pytest.approx([0, 5, 15])
    assert found["stable"].tolist() == [True, False, True]


def test_front_velocity():
    assert Lattice(stress=1).front_velocity() == pytest.approx(0.5015, abs=1e-4)
    assert Lattice(stress=1.9).front_velocity() < 0
    assert Lattice(stress=2.1).front_velocity() is None
    assert Lattice(seed_production=0.2).front_velocity() is None
    assert Lattice(stress=-1, facilitation=0).front_velocity() == pytest.approx(2 * 0.2**0.5)
    pulled, pushed = (Lattice(stress=-16 + side).front_velocity() for side in (-1e-6, 1e-6))
    assert pulled == pytest.approx(pushed)
