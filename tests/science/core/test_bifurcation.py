import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drylands


def points(diagram):
    return dict(zip(diagram.special_points.kind, diagram.special_points[diagram.parameter], strict=True))


@given(facilitation=st.floats(0.2, 0.6), crowding=st.floats(0.02, 0.05), start=st.floats(-2, -0.1))
def test_special_points_are_located_rather_than_read_off_a_grid(facilitation, crowding, start):
    found = points(
        drylands.Lattice(facilitation=facilitation, crowding=crowding).bifurcation("stress", start, 5)
    )
    ratio = facilitation**2 / crowding
    assert found == pytest.approx({"transcritical": 0, "maxwell": 2 * ratio / 9, "fold": ratio / 4}, abs=1e-8)


def test_any_parameter_can_be_the_axis():
    found = points(drylands.Lattice(stress=1).bifurcation("facilitation", 0.1, 0.6))
    assert found == pytest.approx({"fold": np.sqrt(4 * 0.02), "maxwell": np.sqrt(4.5 * 0.02)}, abs=1e-8)


@pytest.mark.parametrize("ends", [(100, 500), (500, 100), (200, 440), (259.9, 360.1)])
def test_a_sample_on_a_special_point_finds_it_once(ends):
    table = drylands.NoiseStability().bifurcation("rainfall_mean", *ends).special_points
    assert table.kind.tolist() == ["fold", "transcritical"]
    assert table.rainfall_mean.tolist() == pytest.approx([260, 360])


def test_the_unstable_branch_is_the_threshold():
    branches = drylands.NoiseStability().bifurcation().branches.query("not stable and cover > 0")
    assert len(branches) > 20
    np.testing.assert_allclose(branches.cover, (360 - branches.rainfall_mean) / 100, atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("fire",), "numeric"),
        (("rain",), "Choose from"),
        (("grazing", 0, 5), "0 to 1"),
        (("grazing", 1, 1), "ends"),
    ],
)
def test_a_bad_axis_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        drylands.Savanna().bifurcation(*arguments)
