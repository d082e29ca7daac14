"""Units, times, calendars and packing, as providers write them."""

import json

import numpy as np
import pytest
import xarray as xr

from drylands import AmbiguousFileError, InputError, read_rainfall, read_series
from drylands.records.netcdf.units import parse_cf_unit
from tests.science.records.netcdf.files import Rain, on_grid, written


def totals(data, **answers):
    return read_rainfall(written(data), **answers).annual.to_dict()


def asked(data, **answers):
    with pytest.raises(AmbiguousFileError) as raised:
        read_rainfall(written(data), **answers)
    return raised.value


@pytest.mark.parametrize("seed", range(80))
def test_a_known_record_survives_any_mix_of_conventions(seed, tmp_path):
    random = np.random.default_rng(seed)

    def one_of(*options):
        return options[random.integers(len(options))]

    step = one_of(6, 24, 24, "pentad", "dekad", "month", "month", "year")
    rain = Rain(
        step, one_of("standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"), seed
    )
    own = {6: "mm/6hr", 24: "mm d-1"}.get(step, f"mm/{step}")
    units, values = one_of(
        (own, rain.mm),
        ("kg m-2", rain.mm),
        ("inches", rain.mm / 25.4),
        ("cm", rain.mm / 10),
        ("mm/day", rain.mm / rain.days),
        ("mm hr-1", rain.mm / rain.days / 24),
        ("kg m**-2 s**-1", rain.mm / rain.days / 86_400),
        ("m s-1", rain.mm / rain.days / 86_400_000),
    )
    has_bounds, expected = one_of(True, False), dict(rain.annual)
    if one_of(True, False):
        values = np.where(np.arange(len(values)) == len(values) // 2, np.nan, values)
        del expected[2004]
    stamps = one_of(rain.start, (rain.start + rain.end) / 2, rain.end if has_bounds else rain.start)
    name = one_of("pr", "precip", "pre", "rainfall")
    data = rain.point(values, units, name, stamps)

    latitudes = (random.uniform(-60, 60) + 0.5 * np.arange(3))[:: one_of(1, -1)]
    longitudes = one_of(-1, 179, random.uniform(0, 360)) + 0.5 * np.arange(5)
    at = (random.integers(3), random.integers(5))
    place = np.array([latitudes[at[0]], longitudes[at[1]]]) + random.uniform(-0.24, 0.24, 2)
    conventions = (lambda east: east % 360, lambda east: (east + 180) % 360 - 180)
    data = on_grid(data, latitudes, one_of(*conventions)(longitudes), at, name)
    data = one_of(data, data.sortby("lon")).transpose(*random.permutation(["time", "lat", "lon"]).tolist())

    time_unit, scale = one_of(("days", 1), ("hours", 24), ("seconds", 86_400))
    attrs = data.time.attrs | {"units": f"{time_unit} since 2000-1-1 0:0:0"}
    if has_bounds:
        data["limits"], attrs["bounds"] = (("time", "side"), scale * np.c_[rain.start, rain.end]), "limits"
    data = data.assign_coords(time=("time", stamps * scale, attrs)).isel(
        time=slice(None, None, one_of(1, -1))
    )
    top = np.nanmax(values)
    packed = {"dtype": "i2", "scale_factor": top / 60_000, "add_offset": top / 2, "_FillValue": -32767}
    encoding = one_of(packed, {"dtype": "f4", "_FillValue": 1e20}, {"_FillValue": -9999.0}, {})
    content = written(data, one_of("scipy", "h5netcdf"), encoding={name: encoding})
    (path := tmp_path / "rain.nc").write_bytes(content)

    record = read_rainfall(one_of(content, path), latitude=place[0], longitude=one_of(*conventions)(place[1]))
    # Packing moves each value by at most half a step.
    error = top / 120_000 * np.nanmax(rain.mm / np.where(values > 0, values, np.nan)) * len(values) / 3
    assert record.annual.to_dict() == pytest.approx(expected, rel=1e-6, abs=error * (encoding is packed))
    assert set(record.left_out) == set(rain.annual) - set(expected)


def test_the_shared_cases_give_their_answers(shared_data):
    cases = shared_data.parent / "cases"
    if not cases.is_dir():
        pytest.skip("the cases are not in ../shared/cases")
    expected = json.loads((cases / "expected.json").read_text())
    for name in ("point_flux.nc", "era5_cities.nc"):
        annual = read_rainfall(cases / name, expected[name].get("series")).annual
        for year, total in expected[name]["annual_mm"].items():
            assert annual[int(year)] == pytest.approx(total, abs=0.006)


@pytest.mark.parametrize(
    "text",
    [
        "kg m-2 s-1",
        "kg/m2/s",
        "kg/m^2/s",
        "kg.m-2.s-1",
        "kg/m²/s",
        "mm/s",
        "mm d-1",
        "mm per hour",
        "m s-1",
        "cm/day",
        "inch/hr",
        "mm/(3 h)",
        "mm min-1",
        "millimeters/day",
    ],
)
def test_rates_mean_what_udunits_says(text):
    cf_units = pytest.importorskip("cf_units")
    rain, unit = Rain(24), cf_units.Unit(text)
    as_depth = unit / cf_units.Unit("1000 kg m-3") if text.startswith("kg") else unit
    data = rain.point(cf_units.Unit("mm/day").convert(rain.mm, as_depth), text)
    assert totals(data) == pytest.approx(rain.annual)


@pytest.mark.parametrize("text", ["K", "kg m2 s-1", "m2", "mm/week", "kg m-3", "%", "10 mm", "mm/3month"])
def test_other_units_are_not_guessed(text):
    assert parse_cf_unit(text) is None


def test_era5_months_are_metres_a_day():
    rain = Rain()
    data = rain.point(rain.mm / rain.days / 1000, "m", "tp")
    record = read_rainfall(written(data))
    assert (record.annual.to_dict(), record.unit) == (pytest.approx(rain.annual), "m/day")
    assert totals(data, unit="m")[2003] == pytest.approx((rain.mm / rain.days)[:12].sum())


def test_era5_hours_end_at_their_time():
    rain = Rain(1, years=(2003, 2004))
    rain.mm[8759] += 30  # In the last hour of 2003, and so stamped 2004.
    expected = {2003: rain.annual[2003] + 30, 2004: rain.annual[2004]}
    assert totals(rain.point(rain.mm / 1000, "m", "tp", rain.end)) == pytest.approx(expected)
    # A download of whole years stops an hour short.
    record = read_rainfall(written(rain.point(np.roll(rain.mm, 1) / 1000, "m", "tp")))
    assert record.annual.to_dict() == pytest.approx({2003: expected[2003]})
    assert record.left_out[2004] == "1 day missing (December)"


@pytest.mark.parametrize(("name", "hours"), [("tp", 1), ("tp", 6), ("rain", 3)])
def test_era5_land_runs_on_through_each_day(name, hours):
    rain = Rain(hours)
    running = rain.mm.reshape(-1, 24 // hours).cumsum(axis=1).ravel() / 1000
    assert totals(rain.point(running, "m", name, rain.end)) == pytest.approx(rain.annual)


def test_era5_land_at_midnight_is_the_day_before():
    rain = Rain(24)
    data = on_grid(rain.point(rain.mm / 1000, "m", "tp", rain.end), [13.5, 13.4], [2.1, 2.2], name="tp")
    assert totals(data, latitude=13.5, longitude=2.1) == pytest.approx(rain.annual)


@pytest.mark.parametrize(
    ("step", "truth", "says", "attrs"),
    [
        ("month", "mm", "mm/day", {}),
        ("month", "mm", "mm/day", {"cell_methods": "time: sum"}),
        ("month", "mm/day", "mm", {"cell_methods": "area: time: mean"}),
        ("month", "mm/day", "mm", {}),
        ("month", "m", "m", {"name": "tp", "GRIB_stepType": "accum"}),
        ("month", "mm", "", {}),
        ("month", "mm", "K", {}),
        (24, "mm", "kg m-2 s-1", {}),
        (24, "m", "mm", {}),
        (24, "mm", "mm/month", {}),
        (24, "m/hour", "m", {"name": "tp"}),
        (6, "m/hour", "m", {"name": "tp"}),
    ],
)
def test_a_unit_that_the_file_itself_contradicts_is_asked_about(step, truth, says, attrs):
    rain = Rain(step)
    divisor = {"mm": 1, "m": 1000, "mm/day": rain.days, "m/hour": 24_000 * rain.days}[truth]
    data = rain.point(rain.mm / divisor, says, stamps=rain.end if step == 6 else None, **attrs)
    question = asked(data)
    assert question.argument == "unit"
    assert truth in question.choices
    assert totals(data, unit=truth) == pytest.approx(rain.annual)


@pytest.mark.parametrize("scale", [0.02, 15])
def test_a_desert_or_a_rainforest_is_no_conflict(scale):
    rain = Rain()
    data = rain.point(scale * rain.mm / rain.days / 86_400, "kg m-2 s-1")
    assert totals(data)[2003] == pytest.approx(scale * rain.annual[2003])


@pytest.mark.parametrize(
    ("stamps", "attrs"),
    [
        (516.5 + np.arange(36), {"units": "months since 1960-01-01", "calendar": "360"}),
        (np.arange(36), {"units": "months since 2003-01-15 00:00"}),
        (2003 + np.arange(36) / 12 - 1900, {"units": "years since 1900"}),
        (
            [10_000 * y + 100 * m + 1.5 for y in (2003, 2004, 2005) for m in range(1, 13)],
            {"units": "day as %Y%m%d.%f"},
        ),
        (Rain().start, {"units": "days since 2000-01-01T00:00:00+10:00"}),
        (Rain().end - 1, {"units": "days since 2000-01-01"}),
    ],
)
def test_other_ways_to_count_months(stamps, attrs):
    rain = Rain()
    data = rain.point(rain.mm / rain.days, "mm/day").assign_coords(time=("time", stamps, attrs))
    assert totals(data) == pytest.approx(rain.annual)
    assert read_series(written(data)).values.index.to_numpy() == pytest.approx(2003 + np.arange(36) / 12)


def test_a_360_day_year_is_whole_and_one_day_less_is_not():
    rain = Rain(24, "360_day")
    data = rain.point(np.ones(1080)).drop_isel(time=360 + 59)  # 30 February.
    record = read_rainfall(written(data))
    assert record.annual.to_dict() == {2003: 360, 2005: 360}
    assert record.left_out == {2004: "1 day missing (February)"}
    assert totals(data, allow_missing=0.01)[2004] == pytest.approx(360, abs=0.1)
    assert totals(rain.point(np.ones(1080)), year_start=7) == {2003: 360, 2004: 360}


def test_bounds_show_where_yearly_totals_start():
    rain = Rain("year")
    data = rain.point(stamps=rain.end + 181).assign(
        time_bnds=(("time", "side"), np.c_[rain.start, rain.end] + 181)
    )
    record = read_rainfall(written(data))
    assert (record.annual.to_dict(), record.year_start) == (pytest.approx(rain.annual), 7)


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize(
    ("code", "attrs"),
    [
        (9000, {"valid_range": np.array([0, 5000], "i2")}),
        (9000, {"valid_range": np.array([0, 500], "f4")}),
        (9000, {"valid_max": np.int16(5000)}),
        (9000, {"missing_value": "9000"}),
        (-32767, {}),
    ],
)
def test_values_that_the_file_rules_out_are_missing(code, attrs, engine):
    stored = np.array([code, *[600] * 35], "i2")
    data = Rain().point(stored, scale_factor=0.1, **attrs)
    assert read_series(written(data, engine)).values.tolist() == pytest.approx([60] * 35)


def test_overlapping_files_count_once_unless_they_differ():
    rain = Rain()
    data = rain.point()
    assert totals(xr.concat([data, data.isel(time=[3])], "time")) == pytest.approx(rain.annual)
    with pytest.raises(InputError, match=r"different values.*2003-04-01"):
        totals(xr.concat([data, 2 * data.isel(time=[3])], "time", combine_attrs="override"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (Rain(168).point(), "7 days apart"),
        (Rain().point().isel(time=[0]), "one time"),
        (Rain().point(Rain().mm - 30, "mm/month"), "anomalies"),
        (Rain().point().assign_coords(time=np.arange(36)), "not dates"),
        (Rain().point(stamps=Rain().start * 1e9), "years 1 to 9999"),
        (Rain().point().isel(time=0), "time axis"),
    ],
)
def test_what_is_no_record_of_rain_is_refused_for_its_reason(data, cause):
    with pytest.raises(InputError, match=cause):
        totals(data)


def test_a_series_of_ages_runs_backwards():
    data = xr.Dataset({"dust": ("age", [1.0, 2, 3])}, {"age": ("age", [10, 20, 30], {"units": "ka"})})
    record = read_series(written(data))
    assert (record.ages, record.values.tolist()) == (True, [3, 2, 1])


def test_a_time_that_may_run_either_way_is_asked_about():
    content = written(xr.Dataset({"dust": ("time", [1.0, 2, 3])}, {"time": [30, 20, 10]}))
    with pytest.raises(AmbiguousFileError, match="Which way"):
        read_series(content)
    assert read_series(content, direction="backward").values.tolist() == [1, 2, 3]
    assert read_series(content, direction="forward").values.tolist() == [3, 2, 1]
