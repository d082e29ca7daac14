"""The units in results, and results read again."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import drylands
from drylands.core.results import labelled, time_attrs
from drylands.models.catalogue import MODEL_KEYS, model_class

FORMAT_1 = Path(__file__).with_name("savanna_format_1.nc")
"""Written by version 0.1.0: drylands run savanna --duration 12 --runs 2 --seed 1."""


@pytest.fixture(scope="module")
def udunits():
    return pytest.importorskip("cf_units").Unit


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_udunits_reads_every_unit_of_every_model(key, udunits):
    model = model_class(key)()
    quantities = [*model.variables, *map(model.parameter, model.values())]
    for attrs in [time_attrs(model), *(labelled(quantity.label, quantity.unit) for quantity in quantities)]:
        unit = udunits(attrs["units"])
        assert not unit.is_unknown()
        # Any other dimension shows a word that UDUNITS took for something else.
        meant = ("1", "m", "s", "s-1", "m s-1", "m-1 s-1", "kg m-2", "kg m-2 s-1", "kg m-3")
        assert any((unit / udunits(other)).is_dimensionless() for other in meant), attrs


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("per year", "year-1"),
        ("per year per mm", "year-1 mm-1"),
        ("mm a day", "mm day-1"),
        ("plants per site", "1"),
        ("seeds per site per year", "year-1"),
        ("time units", "1"),
        ("", "1"),
    ],
)
def test_words_that_udunits_rejects_or_misreads_keep_their_meaning(words, meant, udunits):
    attrs = labelled("Rate", words)
    assert udunits(attrs["units"]).convert(1.0, udunits(meant)) == pytest.approx(1)
    assert attrs["units_in_words"] == words


@pytest.mark.parametrize("unit", ["kg/m²", "kg/m² per year", "kg/m² per mm", "mm", "years", "days"])
def test_units_that_udunits_always_read_are_unchanged(unit):
    assert labelled("Amount", unit)["units"] == unit


def test_all_three_kinds_of_result_use_those_units(udunits):
    model = drylands.Savanna()
    rate = next(name for name in model.values() if model.parameter(name).unit == "per year")
    vary = {rate: [getattr(model, rate), 1.1 * getattr(model, rate)]}
    swept = drylands.sweep(model, vary, duration=10, runs=2, seed=1).data
    assert swept[rate].attrs["units"] == "1/year"
    for result in (swept, model.simulate(3, seed=1), model.factorial(vary, duration=3, seed=1)):
        for variable in result.data_vars.values():
            assert not udunits(variable.attrs["units"]).is_unknown()
            assert "units_in_words" in variable.attrs


@pytest.mark.parametrize("unit", ["years", "days", "time units"])
def test_time_stays_a_number_on_reopening(unit, monkeypatch, tmp_path):
    monkeypatch.setattr(drylands.Savanna, "time_unit", unit)
    result = drylands.Savanna().simulate(5, seed=1)
    result.to_netcdf(tmp_path / "run.nc", engine="h5netcdf")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "run.nc", decode_timedelta=True), result)
    record = drylands.read_series(tmp_path / "run.nc", "grass")
    assert (record.time_label, record.calendar) == (f"Time ({unit})", False)
    np.testing.assert_array_equal(record.values, result["grass"][0])
    np.testing.assert_array_equal(record.values.index, result["time"])


def test_a_result_of_format_1_still_opens():
    saved = xr.load_dataset(FORMAT_1)
    assert (saved.attrs["format_version"], saved.attrs["seed"]) == (1, 1)
    with pytest.raises(drylands.AmbiguousFileError) as raised:
        drylands.read_series(FORMAT_1, "grass")
    assert raised.value.choices == ("grass, run 0", "grass, run 1")
    record = drylands.read_series(FORMAT_1, "grass, run 1")
    np.testing.assert_array_equal(record.values, saved["grass"].sel(run=1))
    assert record.time_label == "Time (years)"
