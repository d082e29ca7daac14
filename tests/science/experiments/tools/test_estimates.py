import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drylands.experiments.tools.estimates import Estimate, jackknife, mean_of


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.15912, 0.0123), "0.159 ± 0.012"),
        (Estimate(374.449), "374.4"),
        (Estimate(1234.4, 321), "1234 ± 321"),
        (Estimate(-0.00001, 0.02), "0.000 ± 0.020"),
        (Estimate(1.25, 1e-16), "1.25"),
        (Estimate(math.nan, 1), "not measurable"),
    ],
)
def test_value_is_written_to_the_precision_of_its_error(estimate, text):
    assert str(estimate) == text


def test_independent_errors_add_in_quadrature():
    assert Estimate(5, 3) - Estimate(1, 4) == Estimate(4, 5)
    assert Estimate(5) - Estimate(1) == Estimate(4)
    assert Estimate(2, 1) * -3 == Estimate(-6, 3)
    ratio = Estimate(10, 0.3) / Estimate(5, 0.2)
    assert (ratio.value, ratio.error) == pytest.approx((2, 2 * 0.05))


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=20))
def test_jackknife_of_a_mean_is_its_standard_error(values):
    assert jackknife(np.mean, np.array(values)).error == pytest.approx(mean_of(values).error, abs=1e-9)


def test_jackknife_error_of_a_ratio_matches_its_scatter():
    generator = np.random.default_rng(1)
    found = [
        jackknife(lambda rows: rows[:, 0].sum() / rows[:, 1].sum(), generator.gamma(4, size=(200, 2)))
        for _ in range(300)
    ]
    # The scatter of 300 values is known to 4%.
    scatter = np.std([each.value for each in found])
    assert np.mean([each.error for each in found]) == pytest.approx(scatter, rel=0.15)
