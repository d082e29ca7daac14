import itertools
import math
import re

import numpy as np
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage, stats

import drylands
from drylands import InputError, Lattice
from drylands.analysis.signals.spatial import morans_i, patch_sizes
from drylands.analysis.stability.transition import transition_steps
from drylands.charts.spatial import charts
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


@given(SHAPES, st.booleans(), st.integers(0, 100))
def test_holes_match_a_plain_reference(shape, periodic, seed):
    random = np.random.default_rng(seed)
    land, holes = random.random(shape), random.random(shape) < 0.25
    sites = {site: land[site] for site in np.ndindex(shape) if not holes[site]}
    assume(len(sites) >= 4)
    mean, blocks = np.mean(list(sites.values())), {}
    pairs = [(site, other) for site in sites for other in neighbours(site, shape, periodic) if other in sites]
    products = [(sites[site] - mean) * (sites[other] - mean) for site, other in pairs]
    for site, value in sites.items():
        if all(place < side // 2 * 2 for place, side in zip(site, shape, strict=True)):
            blocks.setdefault(tuple(place // 2 for place in site), []).append(value)
    means = [np.mean(values) for values in blocks.values() if len(values) >= 2 ** len(shape) / 2]
    patches = patch_sizes((land > mean) & ~holes, periodic)
    wanted = [
        np.var(means, ddof=1) if len(means) > 1 else np.nan,
        np.mean(products) / np.var(list(sites.values())) if pairs else np.nan,
        patches.mean(),
        patches.max(),
    ]
    masked = np.ma.masked_array(np.where(holes, 9999, land), holes)
    found = drylands.spatial_indicators(masked, block=2, periodic=periodic, shuffles=1, seed=1)
    assert found.indicators.observed.tolist() == pytest.approx(wanted, nan_ok=True)


def test_a_round_plot_of_random_land_is_not_called_clumped():
    outside = np.hypot(*(np.indices((16, 16)) - 7.5)) > 8
    lands = np.random.default_rng(3).normal(5, 1, (60, 16, 16)) * ~outside

    def alarms(plots):
        found = [drylands.spatial_indicators(plot, shuffles=39, seed=1) for plot in plots]
        return sum("than chance" in each.sentence for each in found)

    assert alarms(np.ma.masked_array(land, outside) for land in lands) <= stats.binom.ppf(0.999, 60, 0.05)
    assert alarms(lands[:10]) == 10


def test_shuffles_leave_the_holes_in_place():
    # Pairs of sites between holes: no shuffle can make a patch of three.
    land = np.tile([1.0, 1.0, np.nan, 1.0, 0.0, np.nan], 10)
    found = drylands.spatial_indicators(land, seed=1)
    assert found.indicators.null_high.largest_patch == 2
    assert found.patch_sizes.null_mean.loc[3] == 0
    np.testing.assert_array_equal(np.isnan(charts(found)[1].layers[1].y), np.isnan(land))
    assert "No two sites touch" in drylands.spatial_indicators([1, None, 2, None] * 4, seed=1).sentence


def test_coordinates_put_the_sites_in_their_places():
    land = np.random.default_rng(4).random((8, 8))
    labelled = xr.DataArray(land, {"lat": 14 - np.arange(8) / 20, "lon": np.arange(8) * 30}, ("lat", "lon"))
    found = drylands.spatial_indicators(labelled.isel(lon=[5, 0, 7, 2, 1, 6, 4]), shuffles=1)
    land[:, 3] = np.nan
    np.testing.assert_array_equal(found.landscape, land)


@pytest.mark.parametrize("seed", range(12))
def test_the_sentence_agrees_with_fresh_shuffles(seed):
    random = np.random.default_rng(seed)
    noise = random.standard_normal((21, 20))
    land = noise[1:] + [-0.6, 0, 0.6][seed % 3] * noise[:-1]
    sentence = drylands.spatial_indicators(land, seed=seed).sentence.replace("−", "-")
    likeness, patch, shuffled = map(float, re.findall(r"-?\d+(?:\.\d+)?", sentence))
    others = [random.permutation(land.ravel()).reshape(land.shape) for _ in range(200)]
    below = np.mean([morans_i(other, False) < morans_i(land, False) for other in others])
    # A one-sided 2.5 % from 199 shuffles, seen again in 200: these margins are over 3 standard errors.
    if "than chance" in sentence:
        assert below > 0.92 if "more clumped" in sentence else below < 0.08
    else:
        assert 0 < below < 1
    assert ["evenly spread", "", "more clumped"][seed % 3] in sentence
    assert likeness == pytest.approx(morans_i(land, False), abs=0.005)
    green = land > land.mean()
    assert patch == pytest.approx(green.sum() / ndimage.label(green)[1], rel=0.005)
    sizes = [green.sum() / ndimage.label(other > land.mean())[1] for other in others]
    assert shuffled == pytest.approx(np.mean(sizes), abs=0.05 + 4 * np.std(sizes) / 10)


def test_the_sentence_claims_no_more_than_was_measured():
    assert drylands.spatial_indicators(np.eye(8), shuffles=38).sentence.startswith("Too few shuffles")
    assert "No site is above" in drylands.spatial_indicators(np.eye(8), threshold=2, seed=1).sentence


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
        ([1, 2, np.inf, 4], {}, "finite"),
        ([1, 2, np.nan, 4], {}, "not holes"),
        (xr.DataArray(np.eye(8), dims=("time", "x")), {}, "one time"),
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
