import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drylands.experiments.tools.degradation import grass_statistics, recoveries


@given(st.lists(st.sampled_from([0.0, 0.3, 0.31, 1.0]), min_size=1, max_size=30))
def test_statistics_agree_with_counting_spells_one_by_one(years):
    spells = [len(list(spell)) for low, spell in itertools.groupby(years, lambda grass: grass <= 0.3) if low]
    found = grass_statistics(np.array([[1.0, *years]]), 0.3)
    assert found.mean[0] == pytest.approx(np.mean(years))
    assert found.frequency[0] == pytest.approx(sum(spells) / len(years))
    assert found.spell[0] == pytest.approx(np.mean(spells) if spells else np.nan, nan_ok=True)


def test_recoveries_follow_each_onset_that_has_ten_years_left():
    grass = np.ones((1, 21))
    grass[0, [3, 4, 10, 12]] = 0.2
    years = np.arange(21.0)[None]
    events = recoveries(grass, wood=years, rainfall=100 * years, level=0.3)
    assert events["wood"].tolist() == [3, 10]
    assert events["rainfall"].tolist() == [850, 1550]
    assert events["grass"].tolist() == pytest.approx([0.76, 0.92])
