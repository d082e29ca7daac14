import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

import drylands
from drylands import InputError, Lattice
from drylands.analysis.signals.spatial import morans_i, patch_sizes
from drylands.analysis.stability.transition import transition_steps
from drylands.core.progress import finish

SHAPES = array_shapes(min_dims=1, max_dims=2, min_side=4, max_side=9)


def neighbours(site, shape, periodic):
    for axis, step in itertools.product(range(len(shape)), (-1, 1)):
        moved = site[axis] + step
        if periodic or 0 <= moved < shape[axis]:
            yield (*site[:axis], moved % shape[axis], *site[axis + 1 :])


@given(arrays(bool, SHAPES, fill=st.nothing()), st.booleans())
def test_patches_match_a_flood_fill(green, periodic):
    left, sizes = {site for site in np.ndindex(green.shape) if green[site]}, []
    while left:
        patch = [left.pop()]
        for site in patch:
            joined = left & set(neighbours(site, green.shape, periodic))
            left -= joined
            patch += joined
        sizes.append(len(patch))
    assert sorted(patch_sizes(green, periodic)) == sorted(sizes)


@given(SHAPES, st.booleans(), st.integers(0, 100))
def test_morans_i_matches_its_definition(shape, periodic, seed):
    land = np.random.default_rng(seed).random(shape)
    centred = land - land.mean()
    products = [
        centred[site] * centred[other]
        for site in np.ndindex(shape)
        for other in neighbours(site, shape, periodic)
    ]
    expected = land.size / len(products) * sum(products) / (centred**2).sum()
    assert morans_i(land, periodic) == pytest.approx(expected)


def test_a_chequerboard_is_as_unlike_as_can_be():
    board = np.indices((16, 16)).sum(axis=0) % 2
    found = drylands.spatial_indicators(board, seed=1)
    assert found.indicators.observed.tolist() == [0, -1, 1, 1]
    assert found.patch_sizes.observed.loc[[1, 2]].tolist() == [128, 0]
    assert "more evenly spread" in found.sentence


def test_the_null_has_its_known_means():
    land = ndimage.uniform_filter(np.random.default_rng(1).random((32, 32)), 5)
    found = drylands.spatial_indicators(land, shuffles=999, seed=1)
    table = found.indicators
    error = (table.null_high - table.null_low) / 3.92 / math.sqrt(999)
    assert table.null_mean.morans_i == pytest.approx(-1 / (land.size - 1), abs=4 * error.morans_i)
    assert table.null_mean.variance == pytest.approx(land.var(ddof=1) / 16, abs=4 * error.variance)
    assert (table.observed > table.null_high).loc[["variance", "morans_i", "mean_patch_size"]].all()
    assert table.p_value.morans_i == 2 / 1000
    assert "more clumped" in found.sentence


def test_random_land_is_rarely_called_patterned():
    generator = np.random.default_rng(2)
    tables = [
        drylands.spatial_indicators(generator.poisson(3, (12, 12)), shuffles=39, seed=seed).indicators
        for seed in range(100)
    ]
    # At the 5 % level, 13 or more alarms in 100 have a chance below 0.002.
    assert sum(each.p_value <= 0.05 for each in tables).max() < 13


@pytest.mark.parametrize(("level", "words"), [(0, "bare"), (14.1, "the same everywhere")])
def test_uniform_land_has_no_pattern(level, words):
    found = drylands.spatial_indicators(np.full((8, 8), level), shuffles=5)
    assert words in found.sentence
    assert math.isnan(found.indicators.observed.morans_i)
    assert found.indicators.observed.largest_patch == 64 * bool(level)


@pytest.mark.parametrize(
    ("landscape", "arguments", "words"),
    [
        ([1, 2, 3], {}, "at least 4"),
        (np.ones((4, 4, 4)), {}, "one line or grid"),
        ([1, 2, np.nan, 4], {}, "finite"),
        ("land", {}, "numbers"),
        (np.eye(8), {"block": 1}, "block"),
        (np.eye(8), {"shuffles": 0}, "shuffles"),
    ],
)
def test_bad_landscapes_are_refused(landscape, arguments, words):
    with pytest.raises(InputError, match=words):
        drylands.spatial_indicators(landscape, **arguments)


def test_without_noise_the_transition_is_a_jump_at_the_fold():
    cases = {"calm": Lattice(noise=False, sites=2, dt=0.01)}
    found = finish(transition_steps(cases, -2, 2.5, duration=400, seed=1))["calm"]
    assert (found.begins, found.ends) == pytest.approx((2, 2), abs=0.01)


@pytest.mark.long
def test_only_a_square_under_weak_noise_collapses_suddenly():
    cases = {
        (dimensions, interval): Lattice(dimensions=dimensions, sites=sites, noise_interval=interval)
        for dimensions, sites in ((1, 48 * 48), (2, 48))
        for interval in (30, 200)
    }
    widths = {
        case: each.width for case, each in finish(transition_steps(cases, -2, 2.5, 200, seed=3)).items()
    }
    assert widths.pop((2, 200)) < min(widths.values()) / 2.5
