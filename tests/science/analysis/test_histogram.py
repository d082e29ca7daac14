import numpy as np
import pytest

from drylands.analysis.histogram import RunningHistogram


def test_the_transient_is_forgotten():
    histogram = RunningHistogram(top=1, bare_level=0, bins=10)
    for level in [0.95] * 10 + [0.25] * 60:
        histogram.add(np.full((3, 2), level))
    assert histogram.density == pytest.approx(10 * (np.arange(10) == 2))


def test_lost_runs_are_counted_apart():
    histogram = RunningHistogram(top=1, bare_level=0.01, bins=2)
    histogram.add(np.array([[0.0], [0.005], [0.3], [1.0]]))
    assert histogram.lost_share == 0.5
    assert histogram.density == pytest.approx([1, 1])


def test_values_above_the_top_are_in_no_bin():
    histogram = RunningHistogram(top=1, bare_level=0, bins=2)
    histogram.add(np.array([[0.7, 50.0]]))
    assert histogram.density == pytest.approx([0, 1])
