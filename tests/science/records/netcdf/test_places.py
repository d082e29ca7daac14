"""Picking a cell, a station, a variable and a member."""

import pickle

import numpy as np
import pytest
import xarray as xr

from drylands import AmbiguousFileError, InputError, read_rainfall, read_series
from drylands.records import PlaceNeededError
from drylands_app.cli import main
from tests.science.records.netcdf.files import Rain, on_grid, written

RAIN = Rain()
GRID = on_grid(RAIN.point(), [14.0, 13.5, 13.0], [0.0, 0.5, 359.0, 359.5], (1, 3))


def share(data, *series, **answers):
    """How much of the known rain was read."""
    content = data if isinstance(data, bytes) else written(data)
    return round(read_rainfall(content, *series, **answers).annual[2003] / RAIN.annual[2003], 6)


def asked(data, *series, **answers):
    with pytest.raises(AmbiguousFileError) as raised:
        share(data, *series, **answers)
    return raised.value


def spread(**shares):
    """The known rain times an array over other dimensions."""
    data = RAIN.point()
    return data.assign(pr=(data.pr * xr.DataArray(**shares)).assign_attrs(units="mm"))


def test_the_cell_is_named():
    record = read_rainfall(written(GRID), latitude=13.6, longitude=-0.5)
    assert record.name == "13.5° N, 0.5° W"
    assert "13.5° N, 0.5° W, 11 km from" in record.notes[0]
    assert read_series(written(GRID), latitude=13.6, longitude=359.5).values.to_numpy() == pytest.approx(
        RAIN.mm
    )


def test_a_grid_asks_for_a_place_and_says_what_it_covers():
    question = pickle.loads(pickle.dumps(asked(GRID)))
    assert isinstance(question, PlaceNeededError)
    assert (question.latitudes, question.longitudes) == ((13, 14), (-1, 0.5))
    assert share(GRID, latitude=question.suggestion[0], longitude=question.suggestion[1]) in (0.5, 1)


@pytest.mark.parametrize("place", [(14.26, 0), (12.74, 0), (13, 0.76), (13, -1.26), (13, 180), (-13.5, 0)])
def test_a_place_outside_the_grid_is_not_snapped(place):
    assert "outside" in asked(GRID, latitude=place[0], longitude=place[1]).question


def test_a_global_grid_has_no_seam():
    data = on_grid(RAIN.point(), [-45.0, 45], np.arange(0.0, 360, 30), (1, 0))
    assert [share(data, latitude=40, longitude=east) for east in (344, 346, -14, 360, 16)] == [
        0.5,
        1,
        1,
        1,
        0.5,
    ]


def test_a_sea_cell_points_to_land():
    data = GRID.where((GRID.lat == 13.5) & (GRID.lon == 359.5)).transpose("lon", "time", "lat")
    question = asked(data, latitude=13, longitude=0.5)
    assert "no values" in question.question
    assert question.suggestion == (13.5, -0.5)


def test_one_point_needs_no_place_but_refuses_a_far_one():
    for data in (GRID.isel(lat=1, lon=3), GRID.isel(lat=[1], lon=[3])):
        assert share(data) == share(data, latitude=13.55, longitude=-0.45) == 1
        assert "only place" in asked(data, latitude=20, longitude=-0.5).question


@pytest.mark.parametrize("rows", [6, 1100])
def test_a_curved_grid_agrees_with_its_own_formula(rows):
    def position(row, column):
        return 10 + 0.02 * row + 0.01 * column, (179.9 + 0.04 * column - 0.01 * row + 180) % 360 - 180

    row, column = np.indices((rows, 7))
    north, east = position(row, column)
    data = spread(data=1 + row / 2000 + column / 20_000, dims=("rlat", "rlon")).assign_coords(
        rlat=("rlat", np.arange(rows) / 50, {"standard_name": "grid_latitude", "units": "degrees"}),
        north=(("rlat", "rlon"), north, {"units": "degrees_north"}),
        east=(("rlat", "rlon"), east, {"units": "degrees_east"}),
    )
    content = written(data)
    for at in [(0, 0), (4, 3), (rows - 1, 6)]:
        latitude, longitude = position(at[0] + 0.2, at[1] - 0.2)
        assert share(content, latitude=latitude, longitude=longitude) == pytest.approx(
            1 + at[0] / 2000 + at[1] / 20_000
        )
    for at in [(-0.7, 3), (3, 6.8)]:
        latitude, longitude = position(*at)
        assert "outside" in asked(content, latitude=latitude, longitude=longitude).question


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_stations_by_name_or_by_position(engine):
    data = spread(data=[1, 2, 3], dims="station").assign_coords(
        station_name=("station", ["Niamey Aéro", "Zinder", "Tahoua"]),
        lat=("station", [13.48, 13.78, 14.9]),
        lon=("station", [2.17, 8.98, 5.25]),
    )
    content = written(data, engine)
    assert asked(content).choices == ("Niamey Aéro", "Zinder", "Tahoua")
    assert read_rainfall(content, "niamey").name == "Niamey Aéro"
    assert share(content, "Zinder") == share(content, latitude=13.8, longitude=9) == 2
    far = {"latitude": 16, "longitude": 5.25}
    assert next(iter(asked(content, **far).labels.values())) == "Tahoua (122 km away)"
    assert share(content, "Tahoua", **far) == 3
    with pytest.raises(InputError, match="no series 'Agadez'"):
        share(content, "Agadez")


def test_a_long_list_of_cells_is_a_grid():
    north, east = (axis.ravel() for axis in np.indices((15, 15)))
    data = spread(data=1 + np.arange(225) / 1000, dims="cell").assign_coords(
        lat=("cell", north), lon=("cell", east)
    )
    assert share(data, latitude=2.3, longitude=3.8) == 1.034
    assert "outside" in asked(data, latitude=16, longitude=3).question


def test_members_are_never_merged():
    data = on_grid(spread(data=[1, 2, 3], coords={"number": [0, 1, 10]}), [13.0, 14], [2.0, 3])
    place = {"latitude": 13, "longitude": 2}
    choices = asked(data, **place).choices
    assert choices == ("number 0", "number 1", "number 10")
    assert [share(data, choice, **place) for choice in choices] == [1, 2, 3]
    assert share(data.isel(number=[1]), **place) == 2


def test_final_and_provisional_era5_are_joined_only_when_asked():
    data = spread(data=[1, 1], coords={"expver": [1, 5]})
    data.pr[30:, 0] = data.pr[:30, 1] = np.nan
    assert asked(data).choices == ("expver 1", "expver 5", "expver joined")
    assert list(read_rainfall(written(data), "expver 1").annual.index) == [2003, 2004]
    assert read_rainfall(written(data), "expver joined").annual.to_dict() == pytest.approx(RAIN.annual)


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("precip", {"standard_name": "convective precipitation rate"}),
        ("pre", {"long_name": "precipitation"}),
        ("v1", {"standard_name": "lwe_thickness_of_precipitation_amount"}),
    ],
)
def test_the_rain_is_told_from_its_companions(name, attrs):
    data = RAIN.point(name=name, **attrs)
    companions = {
        "prc": "Convective precipitation",
        "stn": "Number of stations",
        "pet": "Potential evaporation",
    }
    for other, long_name in companions.items():
        data[other] = ("time", 2 * RAIN.mm, {"long_name": long_name, "units": "mm"})
    assert (share(data), share(data, "prc")) == (1, 2)
    assert "Nothing" in asked(data[["pet"]]).question
    data["rain_corrected"] = ("time", 3 * RAIN.mm, {"units": "mm"})
    assert [share(data, choice) for choice in asked(data).choices] == [1, 3]


@pytest.mark.parametrize(
    ("file", "place", "cause"),
    [
        (written(GRID), {"latitude": 13}, "both"),
        (written(GRID), {"latitude": 95, "longitude": 0}, "-90 to 90"),
        (written(RAIN.point()), {"latitude": 13, "longitude": 0}, "no latitudes"),
        (b"year,rain (mm)\n2001,300\n2002,400\n", {"latitude": 13, "longitude": 0}, "NetCDF"),
    ],
    ids=range(4),
)
def test_a_place_that_cannot_be_used_is_not_ignored(file, place, cause):
    with pytest.raises(InputError, match=cause):
        read_rainfall(file, **place)


def test_the_command_asks_for_the_flags_and_takes_them(tmp_path, capsys):
    (path := tmp_path / "grid.nc").write_bytes(written(GRID))
    assert main(["rainfall", str(path)]) == 2
    assert "--latitude" in capsys.readouterr().err
    assert main(["rainfall", str(path), "--latitude", "13.5", "--longitude", "-0.5"]) == 0
    printed = capsys.readouterr().out
    assert "13.5° N, 0.5° W" in printed
    assert f"{RAIN.annual[2003]:.1f}" in printed


def test_the_reading_names_what_was_read_and_its_options_work():
    data = on_grid(spread(data=[1, 2], coords={"number": [0, 1]}), [13.0, 14], [2.0, 3])
    place = {"latitude": 13, "longitude": 2}
    for read in (read_rainfall, read_series):
        reading = read(written(data), "number 0", **place).reading
        assert (reading["Variable"].words, reading["Place"].words) == ("pr (mm)", "13° N, 2° E")
        assert reading["Time"].words == "time (days since 2000-01-01; standard)"
        assert [share(data, option, **place) for option in reading["Series"].options] == [1, 2]
