"""The vectorisable functions against the maths library, and their deviates against the exact laws."""

import numba
import numpy as np
from scipy import stats

from drylands.kernels import elementary, streams

CHANCE = 1e-4
KEY = np.uint64(11)


@numba.njit
def mapped(function, values):
    results = np.empty(values.size)
    for index in range(values.size):
        results[index] = function(values[index])
    return results


@numba.njit
def halves(key, count):
    upper, lower = np.empty(count), np.empty(count)
    for counter in range(count):
        word = streams.bits(key, counter)
        upper[counter] = elementary.half_uniform(word)
        lower[counter] = elementary.half_uniform(word << np.uint64(32))
    return upper, lower


def assert_tail(beyond, chance):
    assert stats.binomtest(int(beyond.sum()), beyond.size, chance).pvalue > CHANCE


def test_log_is_good_to_13_digits():
    near_one = 1 + np.outer([-1, 1], np.geomspace(1e-16, 0.5, 5000)).ravel()
    values = np.concatenate([np.geomspace(1e-307, 1e308, 100_000), near_one, 2.0 ** np.arange(-40, 40, 0.5)])
    np.testing.assert_allclose(mapped(elementary.log, values), np.log(values), rtol=1e-13)
    assert -710 < elementary.log(0.0) < -708


def test_exp_is_good_to_13_digits_and_saturates():
    values = np.concatenate([np.linspace(-300, 300, 100_001), np.linspace(-1, 1, 10_001)])
    np.testing.assert_allclose(mapped(elementary.exp, values), np.exp(values), rtol=1e-13)
    assert elementary.exp(0.0) == 1
    assert elementary.exp(-np.inf) == elementary.exp(-300.0)
    assert elementary.exp(1e9) == elementary.exp(300.0)


def test_projection_is_a_sine():
    values = np.linspace(0, 1, 10_001)
    np.testing.assert_allclose(mapped(elementary.projection, values), -np.cos(np.pi * values), atol=1e-14)


def test_vector_and_scalar_code_round_alike():
    values = np.random.default_rng(1).random(500)
    for function in (elementary.log, elementary.exp, elementary.projection):
        assert mapped(function, values).tolist() == [function(each) for each in values]


def test_uniform_is_the_streams_own():
    assert all(elementary.uniform(KEY, counter) == streams.uniform(KEY, counter) for counter in range(1000))


def test_the_halves_of_a_word_are_independent_uniforms():
    assert elementary.half_uniform(np.uint64(0)) == 2.0**-33
    assert elementary.half_uniform(np.uint64(2**64 - 1)) == 1 - 2.0**-33
    upper, lower = halves(KEY, 1_000_000)
    for first, second in ((upper, lower), (upper[1:], lower[:-1]), (lower[1:], upper[:-1])):
        assert stats.chisquare(np.histogram2d(first, second, 50, [[0, 1]] * 2)[0].ravel()).pvalue > CHANCE


def test_normal_and_exponential_deviates_follow_their_laws_into_the_tails():
    upper, lower = halves(KEY, 4_000_000)
    normals = mapped(elementary.radius, upper) * mapped(elementary.projection, lower)
    waits = -mapped(elementary.log, upper)
    for values, law in ((normals, stats.norm), (waits, stats.expon)):
        assert stats.kstest(values[:500_000], law.cdf).pvalue > CHANCE
        assert stats.kstest(values[:500_000] * 1.03, law.cdf).pvalue < CHANCE
        for chance in (1e-3, 1e-5):
            assert_tail(values > law.isf(chance), chance)
            assert_tail(values < law.ppf(chance), chance)
