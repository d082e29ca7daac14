"""The random streams, against the exact laws. Each p-value test fails by chance once in 10,000 seeds."""

import numba
import numpy as np
import pytest
from scipy import stats

from drylands.kernels import streams

DRAWS = 200_000
CHANCE = 1e-4
KEY = np.uint64(20_050_407)


@numba.njit
def table(draw, keys, count, stride):
    return np.array([[draw(key, stride * counter) for counter in range(count)] for key in keys])


@numba.njit
def gammas(keys, mean, cv):
    return np.array([streams.gamma(key, mean, cv) for key in keys])


@numba.njit
def children(key, count):
    return np.array([streams.substream(key, label) for label in range(count)])


def uniforms(keys, count):
    return table(streams.uniform, np.atleast_1d(keys), count, 1)


def independence(first, second):
    """The p-value that pairs fill the unit square evenly."""
    return stats.chisquare(np.histogram2d(first, second, 20, [[0, 1], [0, 1]])[0].ravel()).pvalue


def test_bits_are_splitmix64():
    state, expected = 1234567, []
    for _ in range(5):
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        word = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        expected.append(word ^ word >> 31)
    assert [streams.bits(np.uint64(1234567), counter) for counter in range(5)] == expected


def test_uniform_law():
    values = uniforms(KEY, DRAWS)[0]
    assert ((values > 0) & (values < 1)).all()
    assert stats.kstest(values, "uniform").pvalue > CHANCE
    assert stats.kstest(values**1.03, "uniform").pvalue < CHANCE


def test_normal_law_and_tails():
    values = table(streams.normal, np.array([KEY]), 5 * DRAWS, 2)[0]
    assert stats.kstest(values, "norm").pvalue > CHANCE
    assert stats.kstest(values * 1.02, "norm").pvalue < CHANCE
    for beyond in (values > 3.5, values < -3.5):
        assert stats.binomtest(int(beyond.sum()), values.size, stats.norm.sf(3.5)).pvalue > CHANCE


@pytest.mark.parametrize("cv", [0.01, 0.4, 0.99, 1.0, 1.01, 2.0])
def test_gamma_law_and_tails(cv):
    values, law = gammas(children(KEY, DRAWS), 310.0, cv), stats.gamma(cv**-2, scale=310 * cv**2)
    assert stats.kstest(values, law.cdf).pvalue > CHANCE
    assert stats.kstest(values * (1 + 0.05 * cv), law.cdf).pvalue < CHANCE
    for beyond in (values > law.isf(1e-3), values < law.ppf(1e-3)):
        assert stats.binomtest(int(beyond.sum()), DRAWS, 1e-3).pvalue > CHANCE


def test_gamma_without_variation_is_its_mean():
    assert streams.gamma(KEY, 310.0, 0.0) == 310
    assert streams.gamma(KEY, 0.0, 0.5) == 0


def test_neighbouring_counters_runs_seeds_and_substreams_are_independent():
    along = uniforms(KEY, DRAWS + 1)[0]
    runs, next_seed = (uniforms(streams.run_keys(seed, 0, DRAWS + 1), 1)[:, 0] for seed in (1, 2))
    labelled = uniforms(children(KEY, DRAWS + 1), 1)[:, 0]
    pairs = [(each[1:], each[:-1]) for each in (along, runs, labelled)]
    for first, second in [*pairs, (runs, next_seed), (runs[1:], next_seed[:-1]), (along, labelled)]:
        assert independence(first, second) > CHANCE
    assert independence(along, np.where(runs < 0.02, along, labelled)) < CHANCE


def test_keys_never_repeat_and_depend_only_on_seed_and_run():
    keys = np.array([streams.run_keys(seed, 0, 1000) for seed in [*range(200), 2**63 - 1]])
    assert np.unique(keys).size == keys.size
    assert (streams.run_keys(7, 990, 10) == keys[7, 990:]).all()


def test_a_record_repeats_and_replaces_random_rain():
    record = np.array([[1.0, 2, 3], [4, 5, 6]])
    assert [streams.gamma_rain(record, 1, KEY, year, 300.0, 0.4) for year in range(5)] == [4, 5, 6, 4, 5]
    assert streams.recorded_rain(record[:1], 9, 4) == 2
