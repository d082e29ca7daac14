"""Readings are held against the file's own evidence, and providers' conventions are followed."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from drylands import InputError, read_rainfall
from drylands.records.files import folds
from tests.science.records.test_forms import (
    ANNUAL,
    DAILY,
    FORMS,
    MONTHLY,
    MONTHS,
    WIDE,
    joined,
    long,
    workbook,
)
from tests.science.records.test_questions import daily, question

TOTALS = pytest.approx(ANNUAL.to_dict(), abs=0.01)


def totals(content, **answers):
    return read_rainfall(content, **answers).annual.to_dict()


def by_month(title, name, whole):
    rows = [[name, year, *row, round(whole(row), 2)] for year, row in WIDE.items()]
    return f"{title}\n" + joined([["PARAMETER", "YEAR", *MONTHS, "ANN"], *rows])


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_sums_that_are_labelled_as_rates():
    record = read_rainfall(by_month("PRECTOT_SUM Precipitation (mm/day)", "PRECTOT_SUM", sum))
    assert (record.annual.to_dict(), record.unit) == (TOTALS, "mm")
    text = by_month("PRECTOT Precipitation (mm/day)", "PRECTOT", sum)
    assert question(text).choices == ("mm", "mm/day")
    assert totals(text, unit="mm") == TOTALS
    assert totals(text, unit="mm/day")[2003] > 25 * ANNUAL[2003]


def test_a_yearly_column_that_contradicts_its_months():
    assert question(by_month("Rain in mm", "Rain", np.mean)).choices == ("mm", "mm/day")
    text = by_month("Rain in mm", "Rain", lambda row: 2 * sum(row))
    months, own = question(text).choices
    assert totals(text, series=months) == TOTALS
    assert totals(text, series=own)[2003] == pytest.approx(2 * ANNUAL[2003])
    once = by_month("Rain in mm", "Rain", lambda row: sum(row) + 90 * (row == WIDE[2004]))
    assert "in 2004" in " ".join(read_rainfall(once).notes)


@pytest.mark.parametrize("unit", ["mm/day", "m", "kg m-2 s-1"])
def test_a_climate_that_earth_lacks_is_a_question(unit):
    text = long(f"Date,Rain ({unit})", "{t:%F},{v}", MONTHLY)
    assert "mm" in question(text).choices
    assert totals(text, unit="mm") == TOTALS


def test_unlabelled_metres_a_day():
    text = long("valid_time,tp", "{t:%F},{v:.10f}", MONTHLY / MONTHLY.index.days_in_month / 1000)
    assert "m/day" in question(text).choices
    assert totals(text, unit="m/day") == TOTALS


@pytest.mark.parametrize(("cells", "cause"), [("{t},{t}", "repeats the years"), ("{t},431", "same number")])
def test_a_rain_column_that_cannot_be_rain(cells, cause):
    text = long("Year,Rain,Mvua", cells + ",{v}", ANNUAL)
    assert cause in question(text).question
    assert totals(text, series="mvua") == TOTALS
    assert totals(long("Year,zone,Mvua", cells + ",{v}", ANNUAL)) == TOTALS


def test_a_tag_row_names_nothing():
    head = "date,adm_id,rfh,rfh_avg\n#date,#adm+id,#indicator+rfh,#indicator+rfh_avg"
    record = read_rainfall(long(head, "{t:%F},431,{v},{t.month}.5", MONTHLY))
    assert (record.series, record.annual.to_dict()) == ("rfh", TOTALS)


def test_one_value_a_month_is_monthly_unless_told():
    rows = (
        f"{month:%Y-%m}-{1 + at * 11 % 28:02},{value}" for at, (month, value) in enumerate(MONTHLY.items())
    )
    text = "\n".join(["Date,Rain (mm)", *rows])
    assert (read_rainfall(text).step, totals(text)) == ("monthly", TOTALS)
    with pytest.raises(InputError, match="no complete year"):
        read_rainfall(text, unit="mm", step="daily", blank_days="missing")
    with pytest.raises(InputError, match="do not fit annual"):
        read_rainfall(text, step="annual")


def test_a_place_whose_code_is_a_variable():
    assert question(long("time,AAA,SLP", "{t:%F},{v},{v}", MONTHLY)).choices == ("AAA", "SLP")
    assert totals(long("time,AAA,SLP", "{t:%F},{v},10{t:%m}", MONTHLY)) == TOTALS


@pytest.mark.parametrize(
    ("head", "good", "bad"),
    [
        ("PRCP_ATTRIBUTES", '"T,,7,0800"', '",X,7,0800"'),
        ("M_FLAG,Q_FLAG,S_FLAG", "T,,M", ",O,7"),
        ("Quality", "good", "suspect"),
        ("QC", "0", "3"),
        ("Remarks", "cloudy", "reading invalid"),
    ],
)
def test_flags_on_days(head, good, bad):
    legend = "QC: 0 = valid, 3 = erroneous\n"
    text = daily({"2002-03-04": f"90,{bad}"}, f"{legend}Date,PRCP (mm),{head}", f"1.5,{good}")
    assert list(read_rainfall(text).left_out) == [2002]
    assert totals(text, keep_flagged=True)[2002] == 636


@pytest.mark.parametrize(("flags", "is_kept"), [(",T,,0", True), (",,X,0", False), ("3,,,0", False)])
def test_noaa_orders_its_monthly_attributes_differently(flags, is_kept):
    text = long("DATE,PRCP,PRCP_ATTRIBUTES", '{t:%Y-%m},{v},",,,0"', MONTHLY).replace(",,,0", flags, 1)
    assert (2003 in totals(text, unit="mm")) == is_kept


def ghcn_rows(end):
    """Four empty days up to `end`, with their 12 mm in a total, as GHCN's files without headings have it."""
    span = pd.date_range(end=end, periods=4)
    rows = [f"XX000012345,{day:%Y%m%d},PRCP,{10 + day.day % 2},,,a," for day in DAILY.index.difference(span)]
    return "\n".join(
        [*rows, *(f"XX000012345,{span[-1]:%Y%m%d},{cells},,,a," for cells in ("MDPR,120", "DAPR,4"))]
    )


def test_totals_of_several_days():
    usual = {year: sum(10 + day.day % 2 for day in DAILY[str(year)].index) / 10 for year in ANNUAL.index}
    assert totals(ghcn_rows("2004-03-10")) == pytest.approx(usual | {2004: usual[2004] - 4.2 + 12})
    assert list(read_rainfall(ghcn_rows("2005-01-02")).left_out) == [2004, 2005]
    assert 2004 in totals(ghcn_rows("2005-01-02"), year_start=7)
    changes = {"2001-12-31": ",", "2002-01-01": "30,2"}
    text = daily(changes, "Date,Rain (mm),Period over which rainfall was measured (days)", "1.5,1")
    assert list(totals(text)) == [2003]


def test_trace_codes():
    tenths = (DAILY * 10).round().astype(int).mask((DAILY == 0) & (DAILY.index.day % 7 == 0), -1)
    assert totals(long("# STN,YYYYMMDD,RH", "901,{t:%Y%m%d},{v}", tenths), unit="0.1 mm") == TOTALS
    text = long("Date,Rain (0.1 mm)", "{t:%F},{v}", tenths)
    assert question(text).choices == (-1, 0)
    assert totals(text, trace=-1) == TOTALS
    assert totals("Note: -1 means trace\n" + text) == TOTALS
    with pytest.raises(InputError, match="no complete year"):
        read_rainfall(text, trace=0)


def test_a_missing_leap_day_is_a_calendar_or_a_gap():
    text = long("Date,Rain (mm)", "{t:%F},{v}", DAILY.drop("2004-02-29"))
    assert question(text).argument == "calendar"
    assert totals(text, calendar="365_day")[2004] == pytest.approx(ANNUAL[2004] - DAILY["2004-02-29"])
    assert 2004 not in totals(text, calendar="standard")
    assert 2004 not in totals(long("Date,Rain (mm)", "{t:%F},{v}", DAILY.drop("2004-12-31")))


def test_a_gap_in_a_360_day_year():
    days = [
        f"{year}-{month:02}-{day:02}"
        for year in (2041, 2042)
        for month in range(1, 13)
        for day in range(1, 31)
    ]
    rows = [f"{day},{day[-1]}" for day in days if day != "2042-02-30"]
    assert totals("\n".join(["time,pr (mm/day)", *rows])) == {2041: 36 * 45}


def test_seventy_three_pentads():
    since = DAILY.index.day_of_year - 1 - (DAILY.index.is_leap_year & (DAILY.index.day_of_year > 60))
    pentads = DAILY.groupby([DAILY.index.year, since // 5])
    rows = [
        [part.index[0].date(), year, number + 1, round(part.sum(), 1)] for (year, number), part in pentads
    ]
    for head, columns in ((["Date", "Rain"], (0, 3)), (["Year", "Pentad", "Rain"], (1, 2, 3))):
        record = read_rainfall(joined([head, *([row[column] for column in columns] for row in rows)]))
        assert (record.step, record.annual.to_dict()) == ("five-day", TOTALS)


@pytest.mark.parametrize(
    "names",
    [[f"P{part}" for part in range(1, 73)], [f"{month} {part}" for month in MONTHS for part in "123"]],
)
def test_parts_of_months_across_the_columns(names):
    parts = len(names) // 12
    rows = [[year, *np.repeat(row, parts) / parts] for year, row in WIDE.items()]
    assert totals(joined([["Year", *names], *rows])) == TOTALS


def test_days_of_a_360_day_year():
    rows = [[year, day, day % 3] for year in (2041, 2042) for day in range(1, 361)]
    assert totals(joined([["year", "doy", "pr (mm)"], *rows])) == {2041: 360, 2042: 360}


def test_a_day_beside_monthly_totals_dates_nothing():
    text = long("Year,Month,Rain,Day", "{t.year},{t.month},{v},{t.month}", MONTHLY).replace(",7\n", ",\n")
    assert totals(text) == TOTALS


def test_forms_that_were_once_refused():
    assert totals(long("fecha;nombre;prec", "{t:%F};VILLASECA;{v}").replace(".", ",")) == TOTALS
    lines = [f"{year}" + "".join(f"{value:7}" for value in row) for year, row in WIDE.items()]
    assert (
        totals("\n".join(["Rain in mm", "    " + "".join(name.rjust(7) for name in MONTHS), *lines]))
        == TOTALS
    )
    rows = [
        [2003, "LLUVIA", *[""] * 11],
        ["ENTIDAD", *MONTHS],
        ["LLANO", *WIDE[2003]],
        ["COSTA", *WIDE[2004]],
    ]
    assert totals(joined(rows), series="llano") == pytest.approx({2003: ANNUAL[2003]})


def test_archives():
    table = long("Year,Rain", "{t},{v}", ANNUAL)
    assert totals(zipped({"Metadaten_Geographie.txt": table * 3, "produkt.txt": table})) == TOTALS
    with pytest.raises(InputError, match="2 tables of data"):
        read_rainfall(zipped({"north.csv": table, "south.csv": table}))


@pytest.mark.parametrize(("name", "encoding"), [("Сухой Лог", "cp1251"), ("Ξηρό Ρέμα", "cp1253")])
def test_a_name_in_another_alphabet(name, encoding):
    assert read_rainfall(long("station,year,rain", name + ",{t},{v}", ANNUAL).encode(encoding)).name == name


def test_a_first_row_without_a_value_is_no_row_of_units():
    record = read_rainfall(long("station,year,rain_mm\nFarm,2002,n/a", "Farm,{t},{v}", ANNUAL))
    assert (record.series, list(record.left_out)) == ("rain_mm", [2002])


def test_strict_open_xml():
    with zipfile.ZipFile(io.BytesIO(FORMS["workbook_with_real_dates"]())) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for name in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
        usual, strict = (
            f"schemas.openxmlformats.org/{name}",
            f"purl.oclc.org/ooxml/{name.replace('2006/', '')}",
        )
        parts = {path: part.replace(usual.encode(), strict.encode()) for path, part in parts.items()}
    assert totals(zipped(parts)) == TOTALS


def test_formulas_without_saved_values():
    with pytest.raises(InputError, match="formulas without saved values"):
        read_rainfall(workbook({"Data": [["Year", "Rain"], [2001, "=1+1"], [2002, "=2+2"]]}))


def test_day_counts_in_a_1904_workbook():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Date", "Rain"])
    for month, value in MONTHLY.items():
        book.active.append([(month - datetime.datetime(1904, 1, 1)).days, value])
    book.save(saved := io.BytesIO())
    assert totals(saved.getvalue()) == TOTALS


def test_the_reading_names_each_choice_and_its_options_work():
    rows = [
        [site, year, value + extra, 21 + year % 3]
        for site, extra in (("A", 0), ("B", 50))
        for year, value in ANNUAL.items()
    ]
    text = joined([["Site", "Year", "Rain", "Temperature"], *rows[1:], ["B", 2008, 400, 20]])
    reading = read_rainfall(text, "B").reading
    words = {choice.label: choice.words for choice in reading.choices}
    assert words == {
        "Column": "Rain",
        "Place": "B",
        "Time": "Dates from “Year”",
        "Step": "Annual",
        "Unit": "Millimetres",
        "Direction": "Forwards, by the calendar",
        "Years left out": "2007",
    }
    assert reading.preview.marks == ("place", "time", "rain", "")
    assert read_rainfall(text, reading.preview.series[3], "mm").annual[2003] == 21 + 2003 % 3
    for label in ("Column", "Place", "Unit"):
        choice = reading[label]
        for option, meaning in list(choice.options.items())[:3]:
            again = read_rainfall(text, **{"series": "B", "unit": "mm", choice.argument: option})
            assert again.reading[label].words == meaning


def test_many_places_with_several_columns_are_two_short_questions():
    rows = [[f"Site {n}", year, year - 1600.5, year - 1500.5] for n in range(40) for year in (2001, 2002)]
    text = joined([["Station", "Year", "Rain gauge", "Rain radar"], *rows])
    assert question(text).choices == ("Rain gauge", "Rain radar")
    assert len(question(text, series="Rain radar").choices) == 40


LONG_FORMS = {
    "a second station": long("North\nDate,Rain", "{t:%F},0.{t.day}") + long("South\nDate,Rain", "{t:%F},{v}"),
    "padding": long("Site,Date,Rain", 'South  Farm ,"{t:%F} " ,{v}\xa0'),
    "words and clocks": long("Station Date Rain", "South Farm {t:%F} 09:00 {v}"),
    "a stray quote": long("Date,Rain,Remarks", "{t:%F},{v},ok").replace(
        "2004-06-01,", '2004-06-01,0.0,"oops\n2004-06-00,'
    ),
    "a total halfway": long("Date,Rain", "{t:%F},{v}").replace("2005-01-01", "Total,1234\n\n2005-01-01"),
}


@pytest.mark.parametrize("name", LONG_FORMS)
def test_folding_long_tables_changes_nothing(name, monkeypatch):
    series = "south" if name == "a second station" else None
    folded, parse = [], folds._parse
    monkeypatch.setattr(folds, "_parse", lambda *arguments: folded.append(parse(*arguments)) or folded[-1])
    quick = read_rainfall(LONG_FORMS[name], series)
    assert any(cells is not None for cells in folded)
    monkeypatch.setattr(folds, "_SHORTEST_RUN", 10**9)
    plain = read_rainfall(LONG_FORMS[name], series)
    assert len(plain.annual) == 4
    assert quick.annual.equals(plain.annual)
    assert (quick.name, quick.notes, quick.reading) == (plain.name, plain.notes, plain.reading)
