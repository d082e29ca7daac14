"""Shapes that further providers give to the same record."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drylands import InputError, read_rainfall, read_series
from tests.science.records.test_evidence import TOTALS, totals
from tests.science.records.test_forms import ANNUAL, DAILY, MONTHLY, MONTHS, WIDE, joined
from tests.science.records.test_questions import question

DAYS = DAILY.index
ORIGIN = pd.Timestamp("1980-01-01")
SIX_HOURLY = DAILY.reindex(pd.date_range(DAYS[0], periods=4 * len(DAYS), freq="6h"), method="ffill")


def listed(head, row, values=DAILY):
    return "\n".join([head, *(row(time, value) for time, value in values.items())])


def dated(values, head="Date,Rain (mm)"):
    return listed(head, lambda time, value: f"{time},{value:.5f}", values)


@pytest.mark.parametrize(
    "name",
    ["{0:%Y%m%d}_0", "{0:%Y_%m_%d}", "LE07_193051_{0:%Y%m%d}", "{0:%Y%m%d}T101031_T31PDQ", "A{0:%Y%j}"],
)
def test_dates_in_the_names_of_scenes(name):
    text = listed("system:index,precipitation,.geo", lambda time, value: f"{name.format(time)},{value},")
    assert totals(text, unit="mm") == TOTALS
    assert read_series(text).values.tolist() == pytest.approx(DAILY.tolist())


@pytest.mark.parametrize(
    ("head", "stamp", "values"),
    [
        ("time (days since 1980-01-01),rain", lambda time: (time - ORIGIN).days, DAILY),
        ("# time: days since 1980-01-01\ntime,rain", lambda time: (time - ORIGIN).days, DAILY),
        ("time,rain\nhours since 1980-1-1,mm", lambda time: 24 * (time - ORIGIN).days, DAILY),
        (
            "time,rain\nmonths since 1960-01,mm",
            lambda time: 12 * (time.year - 1960) + time.month - 0.5,
            MONTHLY,
        ),
        ("@DATE,RAIN", lambda time: f"{time:%y%j}", DAILY),
        ("Tid(norsk normaltid),Nedbør (mnd)", lambda time: f"{time:%m.%Y}", MONTHLY),
    ],
)
def test_numbers_that_are_not_a_spreadsheets_dates(head, stamp, values):
    assert totals(listed(head, lambda time, value: f"{stamp(time)},{value}", values), unit="mm") == TOTALS


def test_counts_in_a_models_calendar_are_not_taken_for_real_days():
    head = "# days since 1980-01-01 in the 360_day calendar\ntime,rain (mm)"
    with pytest.raises(InputError, match="No table of dates"):
        read_rainfall(listed(head, lambda time, value: f"{(time - ORIGIN).days},{value}"))


@pytest.mark.parametrize("dryness", [1, 100])
@pytest.mark.parametrize(
    ("cycle", "values"),
    [
        ("year", DAILY.cumsum()),
        ("year", DAILY.groupby(DAYS.year).cumsum()),
        ("year", MONTHLY.groupby((MONTHLY.index + pd.DateOffset(months=3)).year).cumsum()),
        ("month", DAILY.groupby([DAYS.year, DAYS.month]).cumsum()),
        ("day", SIX_HOURLY.groupby((SIX_HOURLY.index - pd.Timedelta("6h")).date).cumsum()),
    ],
)
def test_running_totals_are_refused_as_such(cycle, values, dryness):
    with pytest.raises(InputError, match=f"each {cycle}, so they are running totals"):
        read_rainfall(dated(values / dryness))


def test_a_days_rain_that_is_repeated_through_the_day():
    text = dated(SIX_HOURLY, "Time,Rain 24h (mm)")
    assert question(text).choices == ("mm/day", "mm")
    assert totals(text, unit="mm/day") == TOTALS


@pytest.mark.parametrize(
    ("heading", "unit", "in_months", "in_year"),
    [("Annual", "inch", 25.4, 1), ("Total (mm)", "0.1 mm", 0.1, 1), ("Total (in)", "mm", 1, 25.4)],
)
def test_a_yearly_column_in_another_unit(heading, unit, in_months, in_year):
    rows = [[year, *np.round(np.divide(row, in_months), 5), sum(row) / in_year] for year, row in WIDE.items()]
    text = joined([["Year", *MONTHS, heading], *rows])
    for answers in ({}, {"series": f"{MONTHS[0]}..{MONTHS[-1]}"}):
        assert question(text, **answers).choices[0] == unit
    assert totals(text, unit=unit) == TOTALS


@pytest.mark.parametrize(
    ("unit", "size"), [(".1 mm", 0.1), ("10^-1 mm", 0.1), ("0.01 mm", 0.01), ("0.1 inch", 2.54)]
)
def test_parts_of_a_unit(unit, size):
    record = read_rainfall(text := dated(MONTHLY / size, f"Date,Rain ({unit})"))
    assert record.annual.to_dict() == totals(text, unit=record.reading["Unit"].value) == TOTALS


@pytest.mark.parametrize(
    ("unit", "rates"),
    [
        ("mm/month", DAILY * DAYS.days_in_month),
        ("mm/year", MONTHLY / MONTHLY.index.days_in_month * (365 + MONTHLY.index.is_leap_year)),
    ],
)
def test_a_rate_over_a_longer_time_than_the_step(unit, rates):
    text = dated(rates, f"Date,Rain ({unit})")
    assert question(text).choices == ("mm", unit)
    assert totals(text, unit=unit) == TOTALS


def test_months_listed_under_their_rain_year():
    text = listed(
        "Year,Month,Rain (mm)", lambda t, value: f"{t.year - (t.month < 7)},{t:%b},{value}", MONTHLY
    )
    assert read_rainfall(text).year_start == 7
    assert read_rainfall(text).monthly.tolist() == pytest.approx(MONTHLY.tolist())
    assert totals(text, year_start=1) == TOTALS


def test_a_quarter_does_not_pass_for_a_year():
    quarters = DAILY.resample("QS").sum()
    with pytest.raises(InputError, match="listed by 'Quarter'"):
        read_rainfall(
            listed("Year,Quarter,Rain", lambda t, value: f"{t.year},{t.quarter},{value:.1f}", quarters)
        )


def test_failed_checks_in_a_dly_file_can_be_kept():
    lines = []
    for month, rain in DAILY.groupby(DAYS.strftime("%Y%m")):
        days = [
            f"{value * 10:5.0f} {'G' if str(day.date()) == '2003-05-04' else ' '}S"
            for day, value in rain.items()
        ]
        lines.append(f"NG000061052{month}PRCP" + "".join(days) + "-9999   " * (31 - len(days)))
    record = read_rainfall(text := "\n".join(lines))
    assert (list(record.left_out), record.reading["Flagged values"].words) == ([2003], "Left out (1)")
    assert totals(text, keep_flagged=True) == pytest.approx(ANNUAL.to_dict())


@pytest.mark.parametrize(
    "heading", ["ageBP", "YearBP", "age_calkaBP", "años AP", "Jahre vor heute", "yr b1950"]
)
def test_more_ways_to_say_before_present(heading):
    assert read_series(f"{heading},Dust\n250,1\n500,3\n750,2").values.tolist() == [2, 3, 1]


def test_the_bands_of_an_image_across_the_columns():
    bands = [f"{month:%Y%m}_precipitation" for month in MONTHLY.index]
    assert totals(joined([["name", *bands], ["Niamey", *MONTHLY]]), unit="mm") == TOTALS


def test_means_do_not_pass_for_totals():
    text = dated(MONTHLY / MONTHLY.index.days_in_month, "Date,Mean daily rainfall (mm)")
    assert totals(text, unit=question(text).choices[0]) == TOTALS
    text = dated(ANNUAL / 12, "Year,Average monthly rain (mm)")
    assert totals(text, unit=question(text).choices[0]) == TOTALS


def test_a_few_anomalies_are_not_codes():
    with pytest.raises(InputError, match="below zero"):
        read_rainfall("Year,Rain (mm)\n2001,31.5\n2002,-82.8\n2003,48.0\n2004,-28.3\n2005,39.1")
    assert list(totals("Year,Rain (mm)\n2001,315\n2002,-99.9\n2003,480\n2004,-9999")) == [2001, 2003]


def test_chinas_code_for_a_trace():
    tenths = (10 * DAILY).round().mask((DAILY == 0) & (DAYS.day == 9), 32700)
    assert totals(dated(tenths, "Date,PRE (0.1mm)")) == TOTALS


def test_no_question_without_a_right_answer():
    with pytest.raises(InputError, match="No other unit"):
        read_rainfall(dated(DAILY * 1e5))


def test_netcdf_is_held_to_the_same_checks():
    def file(values):
        rain = ("time", values.to_numpy(np.float32), {"units": "mm"})
        return bytes(xr.Dataset({"pr": rain}, {"time": DAYS}).to_netcdf(engine="scipy"))

    assert totals(file(DAILY)) == TOTALS
    assert list(read_rainfall(file(DAILY.mask(DAYS == "2003-02-02", 999.9))).left_out) == [2003]
    with pytest.raises(InputError, match="running totals"):
        read_rainfall(file(DAILY.groupby(DAYS.year).cumsum() / 100))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_long_remarks_do_not_hide_the_delimiter(delimiter):
    text = listed("Date,Rain (mm),Remarks", lambda time, value: f"{time:%F},{value},{'read at dawn ' * 50}")
    assert totals(text.replace(",", delimiter)) == TOTALS


def test_a_us_water_year_ends_in_the_year_that_it_names():
    rows = "".join(f"{year}" + f",{year - 1970}.5" * 12 + "\n" for year in (2001, 2002, 2003))
    text = "Rain (mm)\nWater Year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n" + rows
    assert read_rainfall(text.encode()).annual.to_dict() == {2000: 378, 2001: 390, 2002: 402}
    assert read_rainfall(text.encode(), year_start=1).annual[2001] == 9 * 31.5 + 3 * 32.5


@pytest.mark.parametrize(
    ("heading", "is_season"),
    [("JJAS", True), ("Jun-Sep", True), ("Monsoon", True), ("Jan-Dec", False), ("Rainfall", False)],
)
def test_one_season_does_not_pass_for_the_year_in_silence(heading, is_season):
    text = f"Rain (mm)\nYear,{heading}\n2001,310.5\n2002,405.1\n2003,288.0\n"
    notes = read_rainfall(text.encode(), heading).notes
    assert any("part of a year" in note for note in notes) == is_season
