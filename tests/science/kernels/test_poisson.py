import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drylands.kernels.poisson import (
    COLUMNS,
    TABLE_MEANS,
    _from_far_tail,
    _from_fraction,
    alias_table,
    draw,
    new_sampler,
)

# A right sampler fails one test with this chance.
RISK = 1e-5
MEANS = [1e-6, 1e-4, 0.01, 0.3, 0.999, 1, 2.5, 9.9, 20.7, 88.5, 128.9, 129.1, 200.4, 255.99, 256, 1000.5, 1e4]
from_fraction = numba.njit(_from_fraction, error_model="numpy")


def sample(means, key=1):
    counts = np.empty_like(means)
    draw(means, counts, np.uint64(key), new_sampler())
    return counts


def tally(mean, millions):
    means, size = np.full(1_000_000, mean, np.float32), int(mean + 10 * mean**0.5 + 20)
    return sum(np.bincount(sample(means, 7919 * key).astype(int), minlength=size) for key in range(millions))


def worst_tail(tallies, mean):
    """The chance of the least likely tail, upper or lower, corrected for the number of tails."""
    total, counts = tallies.sum(), np.arange(tallies.size)
    at_most = np.cumsum(tallies)
    tails = [(at_most, stats.poisson.cdf(counts, mean)), (total - at_most, stats.poisson.sf(counts, mean))]
    chances = [stats.binom.sf(seen - 1, total, chance) for seen, chance in tails]
    return np.min(chances) * 2 * tallies.size


def goodness_of_fit(tallies, mean):
    expected = tallies.sum() * stats.poisson.pmf(np.arange(tallies.size), mean)
    kept = expected > 10
    return stats.chi2.sf(((tallies - expected)[kept] ** 2 / expected[kept]).sum(), kept.sum())


@pytest.mark.parametrize("mean", MEANS)
def test_counts_follow_the_exact_law(mean):
    tallies = tally(mean, 40 if mean < 1e-3 else 4)
    assert worst_tail(tallies, mean) > RISK
    assert goodness_of_fit(tallies, mean) > RISK


@pytest.mark.long
@pytest.mark.parametrize("mean", MEANS)
def test_far_tails_follow_the_exact_law(mean):
    tallies = tally(mean, 1000 if mean < TABLE_MEANS else 200)
    assert worst_tail(tallies, float(np.float32(mean))) > RISK
    assert goodness_of_fit(tallies, float(np.float32(mean))) > RISK


def test_the_checks_catch_a_wrong_mean_a_normal_stand_in_and_a_cut_tail():
    assert worst_tail(tally(20.72, 4), 20.7) < RISK
    assert worst_tail(tally(0, 40), 1e-6) < RISK
    normal = np.rint(np.random.default_rng(1).normal(1000.5, 1000.5**0.5, 4_000_000)).astype(int)
    assert worst_tail(np.bincount(normal), 1000.5) < RISK
    cut = tally(0.999, 4)
    cut[7], cut[8:] = cut[7:].sum(), 0
    assert worst_tail(cut, 0.999) < RISK


def test_the_table_holds_every_chance_to_32_bits():
    for mean, row in enumerate(alias_table().reshape(TABLE_MEANS, COLUMNS)):
        own = (row >> 8) / 2**32
        chances = own + np.bincount(row & 255, 1 / COLUMNS - own, COLUMNS)
        counts = max(mean - COLUMNS // 2, 0) + np.arange(COLUMNS)
        assert np.abs(chances - stats.poisson.pmf(counts, mean)).max() < 1.01 * 2.0**-32


@pytest.mark.parametrize("mean", [1e-6, 1e-3, 0.1, 0.5, 0.999])
def test_each_tail_of_a_fraction_takes_its_share_of_the_random_words(mean):
    for count in range(1, 7):
        low, high = 0, 2**32
        while low < high:
            middle = (low + high) // 2
            if from_fraction(np.float32(mean), np.uint32(middle)) >= count:
                low = middle + 1
            else:
                high = middle
        assert low / 2**32 == pytest.approx(stats.poisson.sf(count - 1, mean), rel=1e-6, abs=2.0**-32)


@pytest.mark.parametrize("count", [6, 7, 10, 14])
def test_the_far_tail_steps_up_at_the_exact_chances(count):
    edge = stats.poisson.sf(count, 0.9) / stats.poisson.sf(5, 0.9)
    assert _from_far_tail(0.9, 1 - edge * 1.001) == count
    assert _from_far_tail(0.9, 1 - edge * 0.999) == count + 1


def test_mixed_means_each_get_their_own_law():
    random = np.random.default_rng(2)
    means = 10 ** random.uniform(-6, 4, 300_001)
    counts = sample(means)
    # A random point within each count's step of the distribution function is uniform.
    points = stats.poisson.cdf(counts, means) - random.random(means.size) * stats.poisson.pmf(counts, means)
    assert stats.kstest(points, "uniform").pvalue > RISK


@pytest.mark.parametrize("mean", [0.5, 20.5, 300])
def test_sites_are_independent_at_every_distance(mean):
    deviates = (sample(np.full(2**20, mean)) - mean) / mean**0.5
    for series in (deviates, (deviates**2 - 1) / (2 + 1 / mean) ** 0.5):
        scores = np.fft.irfft(np.abs(np.fft.rfft(series)) ** 2)[1 : 2**19] / 2**10
        assert np.abs(scores).max() < stats.norm.isf(RISK / 2**20)


@given(st.lists(st.floats(0, 1e7), min_size=1, max_size=40), st.integers(1, 40), st.integers(0, 2**64 - 1))
def test_counts_are_whole_near_their_means_and_blind_to_other_sites(values, repeats, key):
    means = np.tile(values, repeats)
    counts = sample(means, key)
    assert (counts == np.floor(counts)).all()
    assert (counts >= 0).all()
    assert (np.abs(counts - means) <= 8 * np.sqrt(means) + 12 * (means > 0)).all()
    means[1::2] = 0
    assert (sample(means, key)[::2] == counts[::2]).all()
