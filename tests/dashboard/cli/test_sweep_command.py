import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import xarray as xr

import drylands
from drylands.core.results import package_version
from drylands_app.cli import main

SMALL = "sweep savanna --vary rainfall_mean=300:600:4 --vary grazing=0.1:0.5:5 --set fire=off --duration 30"


def test_the_file_holds_the_librarys_numbers_and_how_to_make_them_again(tmp_path, capsys):
    out = tmp_path / "map.nc"
    assert main([*SMALL.split(), "--runs", "20", "--seed", "3", "--out", str(out)]) == 0
    saved = xr.load_dataset(out, engine="h5netcdf")
    vary = {"rainfall_mean": [300, 400, 500, 600], "grazing": [0.1, 0.2, 0.3, 0.4, 0.5]}
    xr.testing.assert_identical(saved, drylands.sweep(drylands.Savanna(fire=False), vary, 30, 20, 3).data)
    expected = {"model": "savanna", "seed": 3, "fire": 0, "runs": 20, "drylands_version": package_version()}
    assert expected.items() <= saved.attrs.items()
    assert (saved.rainfall_mean.units, saved.grass_mean.units) == ("mm", "kg/m²")
    assert all(each.attrs["units"] and each.attrs["long_name"] for each in saved.variables.values())
    printed = capsys.readouterr()
    assert "20/20" in printed.err
    assert "Over 20 settings, the chance of a lasting degradation within 30 years" in printed.out
    assert list(tmp_path.iterdir()) == [out]


def test_a_whole_number_parameter_gets_whole_values(tmp_path):
    out = tmp_path / "map.nc"
    main(
        [
            *[
                "sweep",
                "water-vegetation",
                "--vary",
                "capacity=10:20:4",
                "--duration",
                "5",
                "--runs",
                "2",
                "--out",
            ],
            str(out),
        ]
    )
    assert xr.load_dataset(out).capacity.values.tolist() == [10, 13, 17, 20]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_sweep_keeps_the_old_file_and_resumes(tmp_path, capsys, stop):
    out, checkpoint = tmp_path / "map.nc", tmp_path / "map.nc.checkpoint"
    out.write_text("the earlier result")
    arguments = [
        *["sweep", "savanna", "--vary", "grazing=0:1:60", "--duration", "100", "--runs", "4000", "--out"],
        str(out),
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "drylands_app", *arguments, "--threads", "2"],
        stderr=subprocess.PIPE,
        text=True,
        # A background shell would have the child ignore an interrupt.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (checkpoint.exists() and checkpoint.read_text().count("\n") > 3):
            time.sleep(0.005)
        process.send_signal(getattr(signal, stop))
        errors = process.communicate()[1]
    assert "Traceback" not in errors
    assert ("Repeat the command" in errors) == (stop == "SIGINT")
    assert out.read_text() == "the earlier result"

    assert main(arguments) == 0
    assert "Resuming: " in capsys.readouterr().err
    saved = xr.load_dataset(out)
    fresh = drylands.sweep(drylands.Savanna(), {"grazing": saved.grazing.values}, 100, 4000, int(saved.seed))
    xr.testing.assert_identical(saved, fresh.data)
    assert np.ptp(saved.chance_of_degradation.values) > 0.9
    assert list(tmp_path.iterdir()) == [out]


def test_a_failed_write_leaves_no_result_and_loses_no_cell(tmp_path, monkeypatch, capsys):
    def half_written(_, path, **options):
        path.write_text("half")
        raise OSError("No space left on device")

    arguments = [*SMALL.split(), "--out", str(tmp_path / "map.nc")]
    with monkeypatch.context() as patch:
        patch.setattr(xr.Dataset, "to_netcdf", half_written)
        assert main(arguments) == 2
    assert [each.name for each in tmp_path.iterdir()] == ["map.nc.checkpoint"]
    assert main([*arguments, "--runs", "7"]) == 2
    assert "another sweep, which differs in: runs" in capsys.readouterr().err
    assert main(arguments) == 0
    assert "Resuming: 20 of 20" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary grazing", "NAME=START:STOP:COUNT"),
        ("--vary grazing=0:1", "NAME=START:STOP:COUNT"),
        ("--vary grazing=0:1:2.5", "NAME=START:STOP:COUNT"),
        ("--vary grazing=0:1:0", "COUNT of grazing"),
        ("--vary grazing=0:1:99999999999", "COUNT of grazing"),
        ("--vary grazing=0:nan:3", "must be a number"),
        ("--vary grazing=0.2:0.2:3", "must all differ"),
        ("--vary grasing=0:1:3", "Did you mean grazing"),
        ("--vary =0:1:3", "Unknown savanna parameter"),
        ("--vary fire=0:1:2", "not a number"),
        ("--vary grazing=0:1:3 grazing=0:1:2", "twice"),
        ("--vary grazing=0:1:3 --duration -1", "duration"),
        ("--vary grazing=0:1:3 --out map.csv", "must end in .nc"),
        ("--vary grazing=0:1:3 --out nowhere/map.nc", "does not exist"),
    ],
)
def test_a_bad_request_gets_one_line_and_leaves_nothing(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert main(f"sweep savanna --duration 10 --out map.nc {arguments}".split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not list(tmp_path.iterdir())
