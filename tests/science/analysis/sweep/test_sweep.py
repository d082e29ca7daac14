import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import drylands
from drylands import InputError, Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.analysis import ensemble
from drylands.analysis.sweep import plan as sweep_plan
from drylands.analysis.sweep.grid import sweep_steps

GRID = {"rainfall_mean": [300, 450, 600], "grazing": [0.1, 0.2, 0.3, 0.4, 0.5]}


@pytest.fixture
def computed(monkeypatch):
    """The settings of the cells computed so far."""
    cells, summarise = [], sweep_plan.summarise

    def counting(model, *arguments):
        outcome = yield from summarise(model, *arguments)
        cells.append((model.rainfall_mean, model.grazing))
        return outcome

    monkeypatch.setattr(sweep_plan, "summarise", counting)
    return cells


def interrupt(checkpoint, after, seed=1):
    steps = sweep_steps(Savanna(), GRID, 30, 20, seed, threads=1, checkpoint=checkpoint)
    next(each for each in steps if each.done >= after / 15)
    steps.close()


@pytest.mark.parametrize("room", [90, 400_000])
def test_a_cell_sums_up_the_runs_of_simulate(monkeypatch, room):
    monkeypatch.setattr(ensemble, "PIECE_VALUES", room)
    cell = drylands.sweep(Savanna(), GRID, 40, 30, seed=5).data.sel(rainfall_mean=450, grazing=0.3)
    runs, risk = Savanna().simulate(40, 30, seed=5), drylands.risk(Savanna(), 40, 30, seed=5)
    late = runs.sel(time=slice(20, None))
    expected = {
        "chance_of_degradation": risk.chance,
        "share_of_time_degraded": (runs.grass[:, 1:] <= 0.3).mean(),
        "healthy_time": risk.mean_healthy_time,
        **{f"{name}_mean": late[name].mean() for name in ("grass", "roots", "wood")},
        "grass_sd": late.grass.std(),
        "grass_final": runs.grass[:, -1].mean(),
    }
    assert {name: cell[name].item() for name in cell} == pytest.approx(
        {k: float(v) for k, v in expected.items()}
    )


@pytest.mark.parametrize(
    ("model", "vary"),
    [
        (
            NoiseStability(),
            {"rainfall_mean": [200, 300], "rainfall_cv": [0, 0.5], "initial_cover": [0.1, 0.9]},
        ),
        (SoilMoisture(timescale="daily"), {"rainfall_mean": [200, 300, 400]}),
        (Lattice(sites=50), {"stress": [-1, 0], "noise_interval": [10, 100]}),
        (WaterVegetation(), {"capacity": [20, 200], "rainfall_mean": [1200, 250]}),
    ],
    ids=lambda each: getattr(each, "key", ""),
)
def test_threads_do_not_change_the_numbers(model, vary):
    one, three = (drylands.sweep(model, vary, 10, 5, seed=1, threads=each).data for each in (1, 3))
    xr.testing.assert_identical(one, three)
    assert dict(one.sizes) == {name: len(values) for name, values in vary.items()}
    assert np.isfinite(one.to_dataarray()).all()
    assert ("chance_of_degradation" in one) == (model.degraded_level is not None)


def test_values_that_do_not_suit_each_other_are_left_blank():
    found = drylands.sweep(
        NoiseStability(), {"dry_threshold": [200, 320], "wet_threshold": [300, 400]}, 10, 2
    )
    assert np.isnan(found.data.cover_mean).values.tolist() == [[False, False], [True, False]]
    assert "left blank: 1" in found.sentence


def test_cells_come_from_a_coarse_grid_to_a_fine_one():
    plan = sweep_plan.make_plan(
        Savanna(), {"grazing": np.linspace(0, 1, 9), "rainfall_cv": np.linspace(0, 1, 9)}, 5, 1, 1, None, None
    )
    assert sorted(plan.order()[:9]) == [row * 9 + column for row in (0, 4, 8) for column in (0, 4, 8)]
    assert sorted(plan.order()) == list(range(81))


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupted_sweep_computes_only_the_rest(tmp_path, computed, threads):
    interrupt(tmp_path / "saved", after=6, seed=None)
    resumed = drylands.sweep(Savanna(), GRID, 30, 20, threads=threads, checkpoint=tmp_path / "saved")
    assert resumed.resumed == 6
    assert len(computed) == len(set(computed)) == 15
    xr.testing.assert_identical(resumed.data, drylands.sweep(Savanna(), GRID, 30, 20, resumed.data.seed).data)


def test_a_checkpoint_from_before_a_parameter_existed_goes_on_at_its_default(tmp_path):
    file = shutil.copy(Path(__file__).with_name("checkpoint_1.jsonl"), tmp_path)
    assert "resprouting" not in Path(file).read_text()
    request = {"grazing": [0.1, 0.3, 0.5]}, 30, 20, 1
    with pytest.raises(InputError, match="differs in: parameters"):
        drylands.sweep(Savanna(resprouting="rate"), *request, checkpoint=file)
    resumed = drylands.sweep(Savanna(), *request, checkpoint=file)
    assert resumed.resumed == 2
    xr.testing.assert_allclose(resumed.data, drylands.sweep(Savanna(), *request).data, rtol=1e-12)


@pytest.mark.parametrize("lost", [1, 2, 9, 60])
def test_a_line_cut_short_by_a_crash_is_computed_again(tmp_path, lost):
    file = tmp_path / "saved"
    interrupt(file, after=6)
    file.write_bytes(file.read_bytes()[:-lost])
    for expected in (5, 15):
        resumed = drylands.sweep(Savanna(), GRID, 30, 20, 1, checkpoint=file)
        assert resumed.resumed == expected
        xr.testing.assert_identical(resumed.data, drylands.sweep(Savanna(), GRID, 30, 20, 1).data)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"seed": 2}, "seed"),
        ({"runs": 21}, "runs"),
        ({"duration": 31}, "duration"),
        ({"lasting": 2}, "definition of degraded"),
        ({"model": Savanna(fire=False)}, "parameters"),
        ({"vary": dict(reversed(GRID.items()))}, "varied values"),
    ],
)
def test_another_requests_checkpoint_is_refused_and_kept(tmp_path, changes, words):
    file = tmp_path / "saved"
    interrupt(file, after=3)
    before = file.read_bytes()
    request = {"model": Savanna(), "vary": GRID, "duration": 30, "runs": 20, "seed": 1} | changes
    with pytest.raises(InputError, match=f"differs in: {words}\\."):
        drylands.sweep(**request, checkpoint=file)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"my notes\n", "not a checkpoint"),
        (b"\xff\xfe\x00", "not a checkpoint"),
        (b"[1, 2]", "not a checkpoint"),
        (json.dumps({"drylands_checkpoint": 99, "request": {}}).encode(), "another version"),
    ],
)
def test_a_foreign_file_is_left_alone(tmp_path, content, words):
    (tmp_path / "saved").write_bytes(content)
    with pytest.raises(InputError, match=words):
        drylands.sweep(Savanna(), GRID, 30, checkpoint=tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes() == content


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "at least one"),
        ({"fire": [0, 1]}, "not a number"),
        ({"grazing": []}, "list of numbers"),
        ({"grazing": 0.3}, "list of numbers"),
        ({"grazing": [0.1, 0.1]}, "must all differ"),
        ({"grazing": [-1]}, "grazing"),
        ({name: np.linspace(0, 1, 101) for name in ("grazing", "rainfall_cv", "cycle_share")}, "limit"),
    ],
)
def test_bad_grids_are_refused(vary, words):
    with pytest.raises(InputError, match=words):
        drylands.sweep(Savanna(), vary, 10)
