"""What the reader must not guess, must not add up, and must refuse."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from drylands import AmbiguousFileError, InputError, read_rainfall, read_series


def daily(changes=(), head="Date,Rain (mm)", usual="1.5"):
    cells = dict.fromkeys(pd.date_range("2001-01-01", "2003-12-31").strftime("%F"), usual) | dict(changes)
    return "\n".join([head, *(f"{day},{cell}" for day, cell in cells.items() if cell is not None)])


def annual(*cells, head="Year,Rain", separator=","):
    return "\n".join([head, *(f"{year}{separator}{cell}" for year, cell in enumerate(cells, 2001))])


def question(text, **answers):
    with pytest.raises(AmbiguousFileError) as raised:
        read_rainfall(text, **answers)
    assert all(repr(choice) in str(raised.value) for choice in raised.value.choices)
    assert raised.value.argument in str(raised.value)
    assert len(raised.value.preview) > 1
    return raised.value


@pytest.mark.parametrize(
    "cell",
    [
        None,
        "",
        "NA",
        "null",
        "---",
        "-99",
        "-9999",
        "999",
        "999.9",
        "9999",
        "1e20",
        "inf",
        "#N/A",
        "c. 5",
        "3z",
    ],
)
def test_a_gap_is_never_summed_nor_passed_off_as_dry(cell):
    record = read_rainfall(daily({"2002-03-04": cell}))
    assert record.annual.to_dict() == {2001: 547.5, 2003: 547.5}
    assert record.left_out == {2002: "1 day missing (March)"}


@pytest.mark.parametrize("cell", ["T", "trace", "<0.1", "-888.8"])
def test_a_trace_is_dry(cell):
    assert read_rainfall(daily({"2002-03-04": cell})).annual[2002] == 546


def test_999_is_rain_only_where_the_rest_comes_near_it():
    assert list(read_rainfall(annual(850, 999, 1100)).annual) == [850, 999, 1100]
    assert list(read_rainfall(annual(350, 999, 410)).annual) == [350, 410]
    assert list(read_rainfall("Missing: 999\n" + annual(850, 999, 1100)).annual) == [850, 1100]


def test_allowed_gaps_get_their_months_usual_rain():
    text = daily({f"2002-03-{day:02}": "" for day in range(1, 11)})
    assert 2002 not in read_rainfall(text, allow_missing=0.02).annual
    record = read_rainfall(text, allow_missing=0.03)
    assert record.annual[2002] == pytest.approx(547.5)
    assert record.filled == {2002: pytest.approx(10 / 365)}


def test_the_rain_year_can_start_in_any_month():
    record = read_rainfall(daily({"2002-01-15": "51.5"}), year_start=7)
    assert record.annual.to_dict() == {2001: 597.5, 2002: 547.5}
    assert list(record.left_out) == [2000, 2003]
    with pytest.raises(InputError, match="yearly totals"):
        read_rainfall(annual(400, 500), year_start=7)


def test_days_gathered_into_a_later_reading_are_not_gaps():
    head = "Date,Rain (mm),Period over which rainfall was measured (days)"
    blanks = {"2002-03-02": ",", "2002-03-03": ","}
    assert read_rainfall(daily(blanks | {"2002-03-04": "4.5,3"}, head, "1.5,1")).annual[2002] == 547.5
    assert 2002 in read_rainfall(daily(blanks | {"2002-03-04": "4.5,2"}, head, "1.5,1")).left_out


def test_flags_and_remarks():
    text = daily({"2001-05-05": "0,M", "2002-05-05": "NA,trace"}, "Date,Rain (mm),Flag", "1.5,")
    assert list(read_rainfall(text).annual.index) == [2003]
    assert list(read_rainfall(text, use_remarks=True).annual.index) == [2002, 2003]


def test_a_star_is_an_estimate_unless_the_file_says_otherwise():
    assert len(read_rainfall(annual(400, "350*", 500)).annual) == 3
    assert len(read_rainfall(annual(400, "350*", 500) + "\n* incomplete year").annual) == 2


def test_a_missing_hour_spoils_its_day():
    hours = pd.date_range("2001-01-01", "2002-12-31 21:00", freq="3h").drop("2002-06-05 09:00")
    record = read_rainfall("\n".join(["time,rain (mm)", *(f"{hour},0.25" for hour in hours)]))
    assert record.annual.to_dict() == {2001: 730}


def test_a_date_with_two_values_is_left_out():
    record = read_rainfall(annual(400, 350, 500) + "\n2002,360")
    assert record.left_out == {2002: "listed twice with different values"}


def test_stations_that_nothing_tells_apart_are_refused():
    with pytest.raises(InputError, match="different values for the same date"):
        read_rainfall(annual(400, 350, 500, 450) + annual(300, 250, 200, 210, head=""))


@pytest.mark.parametrize(
    "text",
    [
        "Year,North Farm,South Farm\n2001,400,300\n2002,410,310",
        "Site,Year,Rain\nNorth Farm,2001,400\nNorth Farm,2002,410\nSouth Farm,2001,300\nSouth Farm,2002,310",
        "Site,Year,Rain\nNorth Farm,1991,400\nNorth Farm,1992,410\nSouth Farm,2001,300\nSouth Farm,2002,310",
        "Eneo,Year,Rain\nNorth Farm,2001,400\nNorth Farm,2002,410\nSouth Farm,2001,300\nSouth Farm,2002,310",
        "North Farm\nYear,Rain\n1991,400\n1992,410\n\nSouth Farm\nYear,Rain\n2001,300\n2002,310",
        "Year,Rain\nNorth Farm\n2001,400\n2002,410\nSouth Farm\n2001,300\n2002,310",
        "Year,North Farm,,Year,South Farm\n1991,400,,2001,300\n1992,410,,2002,310",
        "Name,1999,2000,2001,2002\nNorth Farm,1,2,400,410\nSouth Farm,,,300,310",
    ],
)
def test_several_places_are_a_question(text):
    asked = question(text)
    assert (asked.argument, asked.choices) == ("series", ("North Farm", "South Farm"))
    assert read_rainfall(text, series="south").annual.to_dict() == {2001: 300, 2002: 310}
    assert question(text, series="farm").choices == asked.choices
    with pytest.raises(InputError, match="North Farm"):
        read_rainfall(text, series="west")


def test_an_unstated_unit_is_a_question_only_if_it_is_in_doubt():
    assert "millimetres" in read_rainfall(annual(400, 350)).notes[0]
    assert {"mm", "inch"} <= set(question(annual(12.5, 15.1)).choices)
    assert "0.1 mm" in question(daily({"2002-01-01": "410"}, "Date,Rain", "0")).choices
    for answer, factor in {"in": 25.4, "Inches": 25.4, "mm": 1, "cm": 10, "0.1 mm": 0.1}.items():
        assert read_rainfall(annual(12.5, 15.1), unit=answer).annual[2001] == pytest.approx(12.5 * factor)


def test_a_date_format_is_not_a_unit():
    assert question("Dates are dd/mm/yyyy\n" + annual(12.5, 15.1)).argument == "unit"


def test_day_or_month_first():
    text = "\n".join(["Date,Rain (mm)", *(f"01/{month:02}/2001,30" for month in range(1, 13))])
    assert question(text).argument == "day_first"
    assert read_rainfall(text, day_first=True).annual[2001] == 360
    with pytest.raises(InputError, match="no complete year"):
        read_rainfall(text, day_first=False)


def test_thousands_or_decimals():
    text = annual("1,234", "1,100", head="Year;Rain (mm)", separator=";")
    assert question(text).argument == "decimal"
    assert list(read_rainfall(text, decimal=".").annual) == [1234, 1100]
    assert list(read_rainfall(annual("1.234", "987", head="Year;Rain", separator=";")).annual) == [1234, 987]


def test_a_diary_of_wet_days():
    days = ["2001-01-05", "2001-03-09", "2001-11-20", "2003-02-02", "2003-07-30", "2003-12-11"]
    text = "\n".join(["Date,Rain (mm)", *(f"{day},40.5" for day in days)])
    assert question(text).argument == "blank_days"
    assert read_rainfall(text, blank_days="dry").annual.to_dict() == {2001: 121.5, 2003: 121.5}


def test_one_month_of_each_year_is_not_taken_for_the_year():
    assert "July" in question("Year,Month,Rain (mm)\n2001,7,80\n2002,7,95").question


def test_running_totals_are_noticed():
    rows = (f"{year},{month},{30 * month}" for year in (2001, 2002) for month in range(1, 13))
    text = "\n".join(["Year,Month,Rain (mm)", *rows])
    with pytest.raises(InputError, match="running totals"):
        read_rainfall(text)
    assert "running totals" in read_rainfall(text, step="monthly").notes[0]


def test_a_question_survives_pickling():
    asked = question(annual(12.5, 15.1))
    assert pickle.loads(pickle.dumps(asked)).labels == asked.labels


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        ("Year,Rain\n", "No table"),
        (annual(21.5, 22.0, head="Year,Temperature"), "looks like rainfall"),
        (annual("400,5", "350,2", "380,1"), "Line 2 has 3 cells"),
        (annual(*range(-20, 20), head="Year,Value"), "below zero"),
        (annual(4000, 3500, head="Year,Rain (inches)"), "world record"),
        ("Date,Rain\n13/01/2001,1\n01/13/2001,1", "one way"),
        ("Year,Rain,Other\n2001,,400\n2002,,500", "'Rain' holds no numbers"),
        ("nowhere.csv", "Cannot read nowhere.csv"),
        (12, "Cannot read"),
    ],
)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_rainfall(content)


@pytest.mark.parametrize(
    "arguments",
    [
        {"unit": "furlong"},
        {"unit": 3},
        {"series": 3},
        {"year_start": 13},
        {"allow_missing": 1},
        {"decimal": ";"},
    ],
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        read_rainfall(annual(400, 350), **arguments)


def test_oversized_files_are_refused():
    with zipfile.ZipFile(swollen := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", bytes(61 * 2**20))
    book = openpyxl.Workbook()
    for row in range(1, 200):
        book.active.cell(row, 16_000, 1)
    book.save(sparse := io.BytesIO())
    for content, cause in [
        (bytes(25 * 2**20 + 1), "larger than 25 MB"),
        (gzip.compress(bytes(26 * 2**20), 1), "unpacks to more than 25 MB"),
        (swollen.getvalue(), "unpacks to more than 60 MB"),
        (sparse.getvalue(), "cells"),
        (b"1\n" * 1_600_000, "rows"),
        (b"1," * 60_000, "a line of more than"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_rainfall(content)


def test_paths_bytes_and_open_files_agree(tmp_path):
    path = tmp_path / "farm.csv"
    path.write_text(annual(400, 350))
    with path.open("rb") as binary, path.open() as text:
        records = [read_rainfall(each) for each in (path, str(path), binary, text, path.read_bytes())]
    assert [list(each.annual) for each in records] == [[400, 350]] * 5
    assert [each.name for each in records] == ["farm.csv"] * 4 + [""]


def test_a_series_comes_oldest_first_without_its_codes():
    record = read_series("Age (yr BP),Dust\n100,5\n200,-999\n300,7\n300,9\n,\n900,2")
    assert record.ages
    assert list(record.values.items()) == [(900, 2), (300, 8), (100, 5)]
    record = read_series("year,month,ndvi\n2001,7,0.3\n2001,1,-0.1\n2001,4,0.2")
    assert record.calendar
    assert list(record.values.items()) == [(2001, -0.1), (2001.25, 0.2), (2001.5, 0.3)]


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n0.7\n0.2\n",
        "cover\n0,5\n0,7\n0,2",
        "time,cover\n0,0.5\n0.5,0.7\n1,0.2",
        "Year,cover\n1,.5\n2,.7\n3,.2",
    ],
)
def test_a_series_needs_no_dates(text):
    record = read_series(text)
    assert list(record.values) == [0.5, 0.7, 0.2]
    assert not record.calendar
    assert np.all(np.diff(record.values.index) > 0)
