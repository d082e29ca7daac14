import numpy as np
import pandas as pd
import pytest

import drylands

AGES = np.arange(0, 10_000, 50)
SHARE = np.clip((5700 - AGES) / 500, 0, 1)


def made_up(folder, dust, heading="Age (yr BP)", name="Dust flux"):
    pd.DataFrame({heading: AGES, "Opal": 5 + AGES % 7 / 10, name: dust}).to_csv(
        folder / "core.csv", index=False
    )
    return folder / "core.csv"


@pytest.mark.parametrize(("shape", "linear"), [(SHARE, True), (np.expm1(6 * SHARE) / 400, False)])
def test_a_straight_rise_passes_and_an_exponential_one_does_not(tmp_path, shape, linear):
    found = drylands.reproduce("weissmann-fig2", dust=made_up(tmp_path, 40 + 20.5 * shape))
    assert found.checks.set_index("role")["holds"].to_dict() == {
        "claim": linear,
        "other": linear,
        "control": False,
    }


def test_a_record_adds_its_experiment_to_those_named(tmp_path):
    record = drylands.read_series(made_up(tmp_path, 40 + 20.5 * SHARE), "Dust flux")
    found = drylands.reproduce("williams-appendix", quick=True, dust=record)
    assert list(found.outcomes) == ["williams-appendix", "weissmann-fig2"]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (None, "needs a record of Sahara dust"),
        ({"dust": 60 - 20.5 * SHARE}, "must rise"),
        ({"dust": 40 + 20.5 * SHARE, "heading": "time"}, "column of ages"),
        ({"dust": 40 + 20.5 * SHARE, "name": "Sand"}, "several series"),
    ],
)
def test_refusals(tmp_path, record, message):
    with pytest.raises(drylands.InputError, match=message):
        drylands.reproduce("weissmann-fig2", dust=record and made_up(tmp_path, **record))


def test_the_real_core_rises_between_5683_and_5310_years_ago(shared_data):
    core = shared_data / "odp658c_terrigenous.csv"
    rise = drylands.reproduce("weissmann-fig2", dust=core).outcomes["weissmann-fig2"].tables["rise"]
    assert rise.iloc[[0, -1]].to_numpy().tolist() == [[5683, 44.5], [5310, 58.6]]
