import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drylands
from drylands import InputError, early_warnings
from drylands.core.inputs import as_floats, yearly_rain
from drylands.models.catalogue import MODEL_KEYS, model_class

YEARS = np.arange(1990, 2002)
RAIN = np.random.default_rng(1).uniform(200, 700, 12).round()
SHUFFLE = np.random.default_rng(2).permutation(12)
MONTHS = pd.date_range("1990-01-01", periods=144, freq="MS")
VALUES = np.random.default_rng(3).standard_normal(144)


def model_dates(start, periods, freq, calendar):
    pytest.importorskip("cftime")
    return xr.date_range(start, periods=periods, freq=freq, calendar=calendar, use_cftime=True)


YEAR_LABELS = {
    "years": lambda: pd.Index(YEARS),
    "nullable": lambda: pd.Index(YEARS, dtype="Int64"),
    "mid-year": lambda: pd.Index(YEARS + 0.5),
    "text": lambda: pd.Index(YEARS.astype(str)),
    "categories": lambda: pd.CategoricalIndex(YEARS),
    "rain years": lambda: pd.Index([f"{year}/{(year + 1) % 100:02}" for year in YEARS]),
    "dates": lambda: pd.date_range("1990", periods=12, freq="YE"),
    "periods": lambda: pd.period_range("1990", periods=12, freq="Y"),
    "iso": lambda: pd.Index([f"{year}-01-01T00:00:00+02:00" for year in YEARS]),
    "360 days": lambda: model_dates("1990", 12, "YS", "360_day"),
}
MONTH_LABELS = {
    "dates": lambda: MONTHS,
    "zoned": lambda: MONTHS.tz_localize("Africa/Niamey"),
    "plain dates": lambda: pd.Index(MONTHS.date),
    "periods": lambda: MONTHS.to_period(),
    "iso": lambda: MONTHS.strftime("%Y-%m"),
    "fractions": lambda: pd.Index(1990 + np.arange(144) / 12),
    "levels": lambda: pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"]),
    "no leap": lambda: model_dates("1990", 144, "MS", "noleap"),
}


def rain_met(rainfall, runs=1):
    return drylands.Savanna().simulate(12, runs, seed=1, rainfall=rainfall)["rainfall"].values[:, 1:]


def test_importing_it_loads_neither_pandas_nor_xarray():
    code = (
        "import sys, drylands.core.inputs as inputs; inputs.yearly_rain([300, 400]);"
        "sys.exit('pandas' in sys.modules or 'xarray' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("labels", YEAR_LABELS)
@pytest.mark.parametrize("form", [pd.Series, pd.DataFrame, lambda series: xr.DataArray(series, dims="t")])
def test_rain_is_ordered_by_its_labels(labels, form):
    given = form(pd.Series(RAIN, YEAR_LABELS[labels]()).iloc[SHUFFLE])
    assert rain_met(given).tolist() == [RAIN.tolist()]
    assert yearly_rain(given).years.tolist() == YEARS.tolist()


def test_row_numbers_shuffled_by_sorting_are_not_times():
    table = pd.DataFrame({"Year": YEARS[SHUFFLE], "rain": RAIN[SHUFFLE]})
    assert rain_met(table).tolist() == rain_met(table.sort_values("Year")["rain"]).tolist() == [list(RAIN)]
    assert yearly_rain(table["rain"]).years is None
    assert early_warnings(pd.Series(VALUES)[::-1]).kendall_tau == early_warnings(VALUES[::-1]).kendall_tau


def test_dims_decide_what_is_run_and_what_is_time():
    rows = np.random.default_rng(4).uniform(200, 700, (12, 12))
    for given in (
        xr.DataArray(rows.T, {"year": YEARS}, ("year", "member")).isel(year=SHUFFLE),
        xr.DataArray(rows.T, dims=("step", "run")),
        xr.DataArray(rows),
        pd.DataFrame(rows),
        pd.DataFrame(rows, columns=YEARS).iloc[:, SHUFFLE],
    ):
        np.testing.assert_array_equal(rain_met(given, 12), rows)
    np.testing.assert_array_equal(rain_met(xr.DataArray(RAIN, dims="run"), 12).T, np.tile(RAIN, (12, 1)))


def test_a_one_column_table_is_one_record_for_every_function():
    model, table = drylands.Savanna(), pd.DataFrame({"rain": RAIN}, YEARS)[::-1]
    found, wanted = (drylands.risk(model, 10, 50, 1, rainfall=rain, threads=1) for rain in (table, RAIN))
    assert found.runs == 50
    assert found.sentence == wanted.sentence.replace("record's 12 years", "years 1990 to 2001")
    grids = [model.factorial({"grazing": [0.1, 0.3]}, 12, 2, 1, rainfall=rain) for rain in (table, RAIN)]
    xr.testing.assert_equal(*grids)


@pytest.mark.parametrize("labels", MONTH_LABELS)
def test_monthly_rain_does_not_pass_as_yearly(labels):
    with pytest.raises(InputError, match="more than one value a year"):
        rain_met(pd.Series(30.0, MONTH_LABELS[labels]()))


def test_the_remedy_for_monthly_rain_works():
    monthly = pd.Series(np.random.default_rng(5).uniform(0, 80, 144).round(1), MONTHS)
    record = drylands.read_rainfall(monthly.to_csv(), unit="mm")
    np.testing.assert_allclose(rain_met(record)[0], monthly.to_numpy().reshape(12, 12).sum(axis=1))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (pd.Series(RAIN, pd.Index(range(1, 13), name="month")), "more than one value a year"),
        (pd.Series(RAIN, YEARS // 2 * 2), "more than one value a year"),
        (pd.Series(RAIN, MONTHS[:12].strftime("%b")), "years or dates"),
        (pd.Series(RAIN, np.arange(199001, 199013)), "years or dates"),
        (pd.DataFrame(np.ones((12, 12)), YEARS), "add them up"),
        (pd.DataFrame({"north": RAIN, "south": RAIN}), "Pick one"),
        (xr.DataArray(np.ones((12, 12)), dims=("year", "month")), "add up"),
        (xr.DataArray(np.ones((3, 2, 2)), dims=("time", "lat", "lon")), "Select one place"),
        (xr.DataArray(RAIN, dims="time", attrs={"units": "mm/day"}), "mm/day"),
        (xr.DataArray(RAIN, dims="time", attrs={"units": "kg m-2 s-1"}), "no yearly total"),
        (np.ma.masked_array(RAIN, YEARS == 1995), "none missing"),
        ([np.ma.masked_array(RAIN, YEARS == 1995)], "none missing"),
        (pd.Series(RAIN, YEARS, dtype="Float64").mask(YEARS == 1995), "year 1995"),
        (pd.Series(MONTHS), "must be numbers"),
    ],
)
def test_rain_that_is_no_yearly_total_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        rain_met(given)


@pytest.mark.parametrize(
    ("unit", "size"), [("mm yr-1", 1), ("mm a year", 1), ("kg m**-2", 1), ("m", 1000), ("inches", 25.4)]
)
def test_a_stated_depth_is_converted(unit, size):
    np.testing.assert_allclose(rain_met(xr.DataArray(RAIN / size, attrs={"units": unit}))[0], RAIN)


def test_skipped_years_are_said():
    with pytest.warns(UserWarning, match="lacks 2 of the years from 1990 to 2001, the first being 1993"):
        found = yearly_rain(pd.Series(RAIN, YEARS).drop([1993, 1997]))
    assert found.rows.shape == (1, 10)


@pytest.mark.parametrize("labels", MONTH_LABELS)
def test_a_series_is_ordered_and_cut_by_its_labels(labels):
    series = pd.Series(VALUES, MONTH_LABELS[labels]())[::-1]
    wanted = early_warnings(VALUES[29:120]).kendall_tau
    for given in (series, series.to_frame(), xr.DataArray(series, dims="t")):
        assert early_warnings(given, start="1992-06", stop="1999").kendall_tau == wanted
        assert early_warnings(given, start=1992.4, stop=pd.Timestamp("1999-12-01")).kendall_tau == wanted


def test_days_are_cut_at_the_day_named():
    for days in (pd.date_range("1992-02-01", periods=144), model_dates("1992-02-01", 144, "D", "360_day")):
        found = early_warnings(VALUES, times=days, start=days[10], stop=days[100])
        assert found.kendall_tau == early_warnings(VALUES[10:101]).kendall_tau
    series = pd.Series(VALUES, pd.date_range("1992-02-01 12:00", periods=144))
    assert len(early_warnings(series, start="1992-02-11", stop="1992-03").indicators) == 50


def test_labels_named_as_ages_run_backwards():
    ages = pd.Series(VALUES, pd.Index(np.arange(144, 0, -1) * 50, name="Age (yr BP)"))
    assert early_warnings(ages[::-1]).kendall_tau == early_warnings(VALUES).kendall_tau
    for forwards in (early_warnings(ages, ages=False), early_warnings(ages.rename_axis("Age (yr CE)"))):
        assert forwards.kendall_tau == early_warnings(VALUES[::-1]).kendall_tau


def test_masked_cells_are_missing():
    hidden = np.arange(144) == 20
    masked = early_warnings(np.ma.masked_array(np.where(hidden, -9999, VALUES), hidden))
    assert masked.kendall_tau == early_warnings(np.where(hidden, np.nan, VALUES)).kendall_tau
    assert early_warnings(VALUES, times=np.ma.masked_array(np.arange(144), hidden)).notes == masked.notes
    np.testing.assert_array_equal(as_floats("x", [1, np.ma.masked, 3]), [1, np.nan, 3])
    assert np.isnan(drylands.NoiseStability().drift(np.ma.masked_array([0.5, 0.5], [0, 1]))).tolist() == [
        0,
        1,
    ]
    with pytest.raises(InputError, match="none missing"):
        drylands.Savanna().start(1, runs=2, initial={"grass": np.ma.masked_array([1, 1], [0, 1])})


def test_states_and_marks_follow_their_dims():
    run = drylands.Lattice(dimensions=2, sites=4).start(1, runs=4)
    field = np.arange(1.0, 17).reshape(4, 4)
    run.set_state(biomass=xr.DataArray([1, 2, 3, 4], dims="run"))
    assert run.state["biomass"][:, 0, 0].tolist() == [1, 2, 3, 4]
    run.set_state(biomass=xr.DataArray(field.T, dims=("x", "y")))
    run.clear(1, where=np.ma.masked_array(np.ones((4, 4)), field > 3))
    run.clear(1, where=xr.DataArray(np.where(field == 5, 1, np.nan).T, dims=("x", "y")))
    np.testing.assert_array_equal(run.state["biomass"][2], np.where((field > 3) & (field != 5), field, 0))


def test_named_states_may_come_in_any_order():
    model, state = drylands.Savanna(), pd.Series({"wood": 2.0, "grass": 0.5, "roots": 0.3})
    for given in (state, state.to_frame(), state.to_frame().T):
        assert model.drift(given).ravel().tolist() == model.drift([0.5, 0.3, 2.0]).tolist()


@pytest.mark.parametrize("key", MODEL_KEYS)
def test_every_model_takes_its_own_results_back(key):
    model = model_class(key)(**({"sites": 8} if key == "lattice" else {}))
    result = model.simulate(3, 2, 1, every=1, fields=key == "lattice")
    suffix = "_field" if key == "lattice" else ""
    last = {state.name: result[state.name + suffix].isel(time=-1).T for state in model.states}
    for name, values in model.start(1, runs=2, initial=last).state.items():
        np.testing.assert_allclose(values, last[name].T, atol=1e-6)
    if model.rainfall_range and "rainfall" in result:
        rain = result["rainfall"].isel(time=slice(1, None))
        np.testing.assert_array_equal(yearly_rain(rain.T).rows, rain)


def test_a_result_can_start_a_run_but_another_unit_cannot():
    model = drylands.Savanna()
    grass = model.simulate(5, 3, seed=1)["grass"]
    last = grass.isel(time=-1)
    assert model.start(1, runs=3, initial={"grass": last[::-1]}).state["grass"].tolist() == list(last.values)
    with pytest.raises(InputError, match="one time"):
        model.start(1, runs=3, initial={"grass": grass})
    with pytest.raises(InputError, match="g/m2"):
        model.start(1, runs=3, initial={"grass": last.assign_attrs(units="g/m2")})
