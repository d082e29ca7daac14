from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drylands
from drylands.models.catalogue import MODEL_KEYS
from drylands_app.cli import main


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_both_file_forms_hold_the_same_runs(tmp_path, key):
    for name in ("runs.csv", "runs.nc"):
        assert (
            main(["run", key, "--duration", "3", "--runs", "2", "--seed", "1", "--out", str(tmp_path / name)])
            == 0
        )
    result = xr.load_dataset(tmp_path / "runs.nc")
    table = pd.read_csv(tmp_path / "runs.csv", index_col=["run", "time"])
    np.testing.assert_allclose(table, result.to_dataframe()[table.columns])
    assert (result.attrs["model"], result.attrs["seed"], result.attrs["format_version"]) == (key, 1, 1)


def test_flags_set_parameters(tmp_path):
    out = tmp_path / "runs.nc"
    main(f"run savanna --set grazing=0.1 --set fire=off --duration 20 --seed 4 --out {out}".split())
    xr.testing.assert_equal(
        xr.load_dataset(out), drylands.Savanna(grazing=0.1, fire=False).simulate(20, seed=4)
    )


def test_the_california_record_drives_the_savanna(tmp_path, shared_data, capsys):
    out, record = tmp_path / "runs.csv", shared_data / "cag_california_monthly.csv"
    main(["run", "savanna", "--duration", "130", "--rainfall", str(record), "--out", str(out)])
    assert pd.read_csv(out).rainfall[[1, 127, 128]].tolist() == pytest.approx(
        [581.15, 481.08, 581.15], abs=0.01
    )
    assert "repeated" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("savana", "Did you mean savanna"),
        ("savanna --set grazing=2", "(grazing) must be a number from 0 to 1"),
        ("savanna --set grazing", "NAME=VALUE"),
        ("savanna --runs 0", "runs must be"),
        ("savanna --rainfall nowhere.csv", "nowhere.csv"),
        ("lattice --rainfall rain.csv", "no rainfall"),
        ("savanna --out runs.txt", ".csv or .nc"),
        ("savanna --out nowhere/runs.csv", "does not exist"),
    ],
)
def test_a_mistake_gets_a_message_and_loses_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("runs.csv").write_text("earlier work")
    assert main(f"run --duration 5 --out runs.csv {arguments}".split()) == 2
    assert message in capsys.readouterr().err
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {"runs.csv": "earlier work"}
