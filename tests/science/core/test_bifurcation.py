import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drylands
from drylands.core.parameters import Quantity
from tests.sentences import KINDS, random_model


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


@pytest.mark.parametrize(
    ("model", "axis", "expected"),
    [
        (drylands.NoiseStability(), ("rainfall_mean", 260, 400), {"fold": 260, "transcritical": 360}),
        (drylands.NoiseStability(), ("rainfall_mean", 100, 260), {"fold": 260}),
        (drylands.NoiseStability(), ("rainfall_mean", 360, 400), {"transcritical": 360}),
        (drylands.NoiseStability(), ("rainfall_mean", 260.001, 359.999), {}),
        (drylands.Lattice(), ("stress", 0, 2), {"transcritical": 0, "maxwell": 16 / 9, "fold": 2}),
        # On a hard bound, or where the other parameters allow no more.
        (drylands.NoiseStability(dry_threshold=0), ("rainfall_mean", 0, 100), {"fold": 0}),
        (drylands.NoiseStability(wet_threshold=3000), ("rainfall_mean", 500, 3000), {"transcritical": 3000}),
        (drylands.NoiseStability(rainfall_mean=350), ("dry_threshold", 200, 350), {"fold": 350}),
        (drylands.Lattice(stress=2), ("seed_production", 0, 0.1), {"fold": 0}),
        (drylands.Lattice(stress=0), ("seed_production", 0, 0.1), {"transcritical": 0}),
        (drylands.Lattice(stress=16 / 9), ("seed_production", 0, 0.1), {"maxwell": 0}),
        (drylands.Lattice(facilitation=2, crowding=0.05), ("stress", 19, 20), {"fold": 20}),
        (drylands.Savanna(root_threshold=0.1), ("grazing", 0.9, 1), {"transcritical": 1}),
    ],
)
def test_a_point_on_an_end_keeps_its_name(model, axis, expected):
    diagram = model.bifurcation(*axis)
    assert points(diagram) == pytest.approx(expected, abs=1e-9)
    assert len(diagram.points) == len(expected)
    assert diagram.branches[axis[0]].between(*axis[1:]).all()


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)
def test_a_range_cut_at_a_point_finds_it_on_both_sides_of_the_cut(kind):
    rng, cuts = np.random.default_rng(1), 0
    numbers = [found for found in kind.parameters().values() if isinstance(found, Quantity)]
    while cuts < 12:
        model = random_model(kind, rng)
        lever = kind.parameter(kind.control) if rng.random() < 0.3 else numbers[rng.integers(len(numbers))]
        low, high = lever.softbounds
        whole = model.bifurcation(lever.name).points
        for cut in (point.value for point in whole if low < point.value < high):
            cuts += 1
            for start, stop in ((low, cut), (cut, high)):
                expected = [point for point in whole if start <= point.value <= stop]
                found = model.bifurcation(lever.name, start, stop).points
                assert [point.kind for point in found] == [point.kind for point in expected]
                assert [point.value for point in found] == pytest.approx(
                    [point.value for point in expected], abs=1e-8 * (high - low)
                )


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)
def test_looking_past_a_hard_bound_invents_no_point(kind):
    for lever in (found for found in kind.parameters().values() if isinstance(found, Quantity)):
        found = kind().bifurcation(lever.name, *lever.bounds).points
        assert [(lever.name, point) for point in found if point.value in lever.bounds] == []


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
