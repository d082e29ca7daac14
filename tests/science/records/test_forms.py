"""One invented climate, written the way many providers write theirs. Each form must give the same years."""

import calendar
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from drylands import read_rainfall

_random = np.random.default_rng(5)
_dates = pd.date_range("2003-01-01", "2006-12-31")
DAILY = pd.Series((_random.gamma(0.8, 9, len(_dates)) * (_random.random(len(_dates)) < 0.2)).round(1), _dates)
MONTHLY = DAILY.resample("MS").sum().round(1)
ANNUAL = DAILY.groupby(DAILY.index.year).sum().round(1)
WIDE = {year: list(MONTHLY[str(year)]) for year in ANNUAL.index}
MONTHS = list(calendar.month_abbr)[1:]
FORMS = {}


def form(function):
    FORMS[function.__name__] = function
    return function


def long(head, pattern, series=DAILY, foot=""):
    return "\n".join([head, *(pattern.format(t=when, v=value) for when, value in series.items()), foot])


def joined(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows) + "\n"


def wide(names, separator=",", first="Year"):
    return joined([[first, *names], *([year, *row] for year, row in WIDE.items())], separator)


def days_of(month, filler):
    values = list(DAILY[f"{month:%Y-%m}"])
    return values + [filler] * (31 - len(values))


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def grid(year):
    columns = [days_of(month, "") for month in MONTHLY[str(year)].index]
    days = [[day + 1, *(column[day] for column in columns)] for day in range(31)]
    return [["Day", *MONTHS], *days, ["Total", *WIDE[year]]]


@form
def australia_daily():
    head = (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
        "Period over which rainfall was measured (days),Quality"
    )
    return long(head, "IDCJAC0009,015590,{t:%Y,%m,%d},{v},1,Y")


@form
def australia_zipped():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Data.csv", australia_daily())
        archive.writestr("Note.txt", "Notes on the data")
    return packed.getvalue()


@form
def australia_wide():
    rows = [["IDCJAC0001", "015590", year, *row, ANNUAL[year]] for year, row in WIDE.items()]
    partial = ["IDCJAC0001", "015590", 2007, 12.5, *["null"] * 12]
    return joined([["Product code", "Station Number", "Year", *MONTHS, "Annual"], *rows, partial])


@form
def met_office_station():
    head = (
        "Dry Fen\nLocation 507800E 176700N, Lat 51.479 Lon -0.449, 25m amsl\n"
        "A * after a value marks an estimate.\nMissing data (over 2 days missing) is shown as  ---.\n"
        "   yyyy  mm   tmax    tmin      af    rain     sun\n"
        "              degC    degC    days      mm   hours"
    )
    text = long(head, "   {t:%Y}  {t.month:2}    8.9     3.3    ---   {v:6.1f}*   56.4#", MONTHLY)
    return text + "   2007   1    8.4     2.8       7     ---    56.4#  Provisional\nSite closed\n"


@form
def aligned_with_empty_cells():
    lines = [
        "Areal series, in mm",
        "year" + "".join(f"{name.lower():>7}" for name in [*MONTHS, "win", "ann"]),
    ]
    lines += [f"{year}" + "".join(f"{each:7.1f}" for each in [*row, 99.5, 600]) for year, row in WIDE.items()]
    return "\n".join([*lines, "2007" + "   10.0" * 11 + " " * 7 + "   99.5"])


@form
def semicolons_and_decimal_commas():
    return (
        long("Datum;Niederschlag [mm];Temperatur", "{t:%d/%m/%Y};{v};12.5").replace(".", ",").encode("cp1252")
    )


@form
def german_service():
    return long(
        "STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;SH_TAG;eor", "   44;{t:%Y%m%d};  9;{v:6};   1;   0;eor"
    )


@form
def tenths_named_in_the_preamble():
    head = "FILE FORMAT (MISSING VALUE CODE IS -9999):\n24-28 RR   : precipitation amount in 0.1 mm\n\n"
    return long(
        head + "STAID, SOUID,    DATE,   RR, Q_RR", "  229,  709,{t:%Y%m%d},{v:5.0f},    0", DAILY * 10
    )


@form
def commented_heading():
    head = "# TG : Temperature (in 0.1 degrees Celsius)\n# RH : Daily precipitation amount (in 0.1 mm)\n"
    return long(head + "# STN,YYYYMMDD,   RH", "  260,{t:%Y%m%d},{v:5.0f}", DAILY * 10)


@form
def rain_and_snow_apart():
    head = "Name,Date/Time,Year,Month,Day,Total Rain (mm),Snow (cm),Total Precip (mm),Total Precip Flag"
    return long(head, "DRY CREEK,{t:%Y-%m-%d,%Y,%m,%d},0.0,0.0,{v},")


@form
def day_of_year():
    return long("YEAR,DOY,T2M,PRECTOTCORR", "{t:%Y},{t.day_of_year},12.5,{v}")


@form
def monthly_rates():
    rows = [["PARAMETER", "YEAR", *MONTHS, "ANN"]]
    for year, row in WIDE.items():
        rates = [value / calendar.monthrange(year, month)[1] for month, value in enumerate(row, 1)]
        rows += [["PRECTOTCORR", year, *rates, np.mean(rates)], ["T2M", year, *[20.5] * 13]]
    return "T2M   Temperature at 2 Meters (C)\nPRECTOTCORR   Precipitation Corrected (mm/day)\n" + joined(
        rows
    )


@form
def model_flux():
    return long("time,pr (kg m-2 s-1)", "{t:%Y-%m-%d} 12:00:00,{v:.9e}", DAILY / 86_400)


@form
def inches_in_a_units_row():
    return long("Date,Snow,Precip\n,cm,in", "{t:%m/%d/%Y},0,{v:.6f}", DAILY / 25.4)


@form
def groups_above_units():
    return long(",Temperature,Rainfall\nYear,°C,mm", "{t},21.5,{v}", ANNUAL)


@form
def hourly():
    rows = [
        f"{day:%Y-%m-%d}T{hour:02}:00,{value * (hour == 15)}"
        for day, value in DAILY.items()
        for hour in range(24)
    ]
    return "\n".join(["time,precipitation (mm)", *rows])


@form
def twice_a_day():
    rows = [f"{day:%d/%m/%Y};{hour};{value / 2}" for day, value in DAILY.items() for hour in ("0000", "1200")]
    return "\n".join(["Data;Hora;Chuva (mm)", *rows])


@form
def dekads():
    starts = DAILY.index - pd.to_timedelta(
        DAILY.index.day - 1 - np.minimum((DAILY.index.day - 1) // 10, 2) * 10, "D"
    )
    return long("date,rainfall", "{t:%Y-%m-%d},{v:.1f}", DAILY.groupby(starts).sum())


@form
def days_across():
    rows = [[month.year, month.month, 1.5, *days_of(month, 888)] for month in MONTHLY.index]
    return joined([["Year", "Month", "Total", *range(1, 32)], *rows], "\t")


@form
def days_across_with_flags():
    names = [f"Chuva{day:02}{suffix}" for suffix in ("", "Status") for day in range(1, 32)]
    rows = [[1, f"{month:%d/%m/%Y}", 5, *days_of(month, ""), *[1] * 31] for month in MONTHLY.index[::-1]]
    return joined([["EstacaoCodigo", "Data", "Total", *names], *rows], ";").replace(".", ",")


@form
def a_grid_for_each_year():
    return "".join(f"Dry Creek daily rainfall (mm)\nYear: {year}\n{joined(grid(year))}\n" for year in WIDE)


@form
def a_sheet_for_each_year():
    return workbook({"Notes": [["Rain in mm"]]} | {str(year): grid(year) for year in WIDE})


@form
def year_and_day_down_months_across():
    return joined([["Year", "Day", *MONTHS], *([year, *row] for year in WIDE for row in grid(year)[1:-1])])


@form
def years_across():
    rows = [[name, *(row[month] for row in WIDE.values())] for month, name in enumerate(MONTHS)]
    return joined([["Month", *WIDE], *rows, ["Total", *ANNUAL]])


@form
def one_row_of_years():
    return joined([["Year", *WIDE], ["Rain (mm)", *ANNUAL]], "\t")


@form
def dates_across():
    return joined([["code", "name", *MONTHLY.index.strftime("%Y-%m")], ["DRY", "Dryland", *MONTHLY]])


@form
def side_by_side():
    rows = [[year, ANNUAL[year], "", year + 2, ANNUAL[year + 2]] for year in (2003, 2004)]
    return joined([["Year", "Rain", "", "Year", "Rain"], *rows])


@form
def heading_repeated_on_each_page():
    return "".join(
        long(f"Dry Creek page {year - 2002}\nDate,Rain", "{t:%F},{v}", DAILY[str(year)]) for year in WIDE
    )


@form
def remark_between_rows():
    return long("Year,Rain", "{t},{v}", ANNUAL).replace("2005,", "Gauge moved\n2005,")


@form
def year_only_on_its_first_row():
    rows = [
        [month.year if month.month == 1 else "", f"{month:%B}", value] for month, value in MONTHLY.items()
    ]
    return joined([["Year", "Month", "Rain"], *rows])


@form
def subtotals_and_footers():
    rows = [["Year", "Month", "Rain"]]
    for year, row in WIDE.items():
        rows += [
            *([year, name, value] for name, value in zip(MONTHS, row, strict=True)),
            [year, "Total", sum(row)],
        ]
    return joined([*rows, ["Mean", "", 44.4], ["Source: a farm diary"]])


@form
def elements_in_rows():
    rows = [
        ["ID1", f"{day:%Y%m%d}", *pair]
        for day, value in DAILY.items()
        for pair in (("TMAX", 251), ("PRCP", value))
    ]
    return joined(rows)


@form
def workbook_with_real_dates():
    return workbook(
        {"Data": [[], [None, "Date", "Rain"], *([None, day, value] for day, value in DAILY.items())]}
    )


@form
def markdown():
    return long("| Year | Rain |\n|---|---|", "| {t} | {v} |", ANNUAL)


@form
def written_by_r():
    return joined(
        [['"year"', '"rain"'], *([f'"{year - 2002}"', year, value] for year, value in ANNUAL.items())]
    )


@form
def unknown_language():
    return long("Mwaka,Mwezi,Siku,Mvua", "{t.year},{t.month},{t.day},{v}")


@form
def ghcn_daily():
    def line(month, element):
        values = [-9999 if each is None else round(each * 10) for each in days_of(month, None)]
        return f"XX000012345{month:%Y%m}{element}" + "".join(f"{each:5}  6" for each in values)

    return "\n".join(line(month, element) for month in MONTHLY.index for element in ("TMAX", "PRCP", "SNOW"))


@form
def letters_for_missing_days():
    rows = [[year, *(cell for value in row for cell in (value, ""))] for year, row in WIDE.items()]
    names = [cell for name in MONTHS for cell in (name, "")]
    return joined([["YEAR(S)", *names], *rows, [2007, *[5.5, ""] * 11, 0, "z"]], "\t")


@form
def dates_down_years_across():
    rows = [
        [f"{day:%d-%b}", *(DAILY.get(f"{year}-{day:%m-%d}", "") for year in WIDE)]
        for day in DAILY["2004"].index
    ]
    return joined([["Date", *WIDE], *rows])


FORMS |= {
    "long_remarks": lambda: long("Year,Rain,Remarks", "{t},{v}," + "dry " * 99, ANNUAL),
    "total_first": lambda: joined([[year, ANNUAL[year], *row] for year, row in WIDE.items()], " "),
    "format_as_heading": lambda: long(
        "station,YYYY-MM-DD,daily_rain,daily_rain_source", "15590,{t:%F},{v},25"
    ),
    "monthly_codes": lambda: long("MESS_DATUM_BEGINN;MO_RR;MX_RS", "{t:%Y%m%d};{v};12.1", MONTHLY),
    "rain_year_heading": lambda: long("Rainfall year,Total (mm)", "{t},{v}", ANNUAL),
    "written_by_pandas": lambda: DAILY.rename("Dry Creek").reset_index().to_csv(),
    "gzipped": lambda: gzip.compress(australia_daily().encode()),
    "no_headings_daily": lambda: long("", "{t.year} {t.month} {t.day} {v}"),
    "no_headings_monthly": lambda: long("", "{t.year}\t{t.month}\t{v}", MONTHLY),
    "no_headings_annual": lambda: long("", "{t} {v}", ANNUAL),
    "no_headings_wide": lambda: joined([[year, *row, ANNUAL[year]] for year, row in WIDE.items()], " "),
    "spaces_in_headings": lambda: long("Year Annual rainfall (mm)", "{t} {v}", ANNUAL),
    "spaces_in_dates": lambda: long("Date Rain", "{t.day} {t:%b %Y} {v}"),
    "spaces_in_names": lambda: long("Station Year Rain", "Dry Creek Farm {t} {v}", ANNUAL),
    "spaces_and_decimal_commas": lambda: long("Year Rain", "{t} {v}", ANNUAL).replace(".", ","),
    "mm_is_the_rain": lambda: long("Year,mm", "{t},{v}", ANNUAL),
    "reversed_columns": lambda: long("Rain,Day,Month,Year", "{v},{t.day},{t.month},{t.year}"),
    "every_row_twice": lambda: long("Date,Rain", "{t:%F},{v}\n{t:%F},{v}"),
    "serial_dates": lambda: joined([["Date", "Rain"], *enumerate(DAILY, 37622)]),
    "decimal_years": lambda: joined(
        [["time", "pr"], *((f"{2003 + at / 12:.4f}", v) for at, v in enumerate(MONTHLY))]
    ),
    "year_ends": lambda: long("Date,Rain", "{t}-12-31,{v}", ANNUAL),
    "month_ends": lambda: long("Date,Rain", "{t:%d/%m/%Y},{v}", MONTHLY.resample("ME").sum()),
    "twelve_month_totals": lambda: long("Rain, January-December\nDate,Value", "{t}12,{v}", ANNUAL),
    "initials": lambda: wide("JFMAMJJASOND"),
    "numbered_months": lambda: wide(range(1, 13)),
    "prefixed_months": lambda: wide([f"precip_{name.lower()}" for name in MONTHS]),
    "misspelt_months": lambda: wide(
        ["jan", "feb", "marc", "aprl", "may", "jun", "jul", "aug", "sept", "oct", "noc", "dec"]
    ),
    "french": lambda: wide(
        ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."],
        ";",
        "Année",
    ),
    "spanish": lambda: wide(
        ["ENE", "FEB", "MAR", "ABR", "MAY", "JUN", "JUL", "AGO", "SEP", "OCT", "NOV", "DIC"], ";", "AÑO"
    ).encode("cp1252"),
    "russian": lambda: wide(
        ["янв", "фев", "мар", "апр", "май", "июн", "июл", "авг", "сен", "окт", "ноя", "дек"], ";", "Год"
    ).encode("cp1251"),
    "chinese": lambda: wide([f"{month}月" for month in range(1, 13)], ",", "年份"),
    "utf16_without_a_mark": lambda: wide(MONTHS, "\t").encode("utf-16-le"),
}
for _spelling in (
    "%d.%m.%Y",
    "%m/%d/%y",
    "%d-%b-%y",
    '"%b %d, %Y"',
    "%d %B %Y",
    "%Y/%m/%d 09:00",
    "%Y%j",
    "%d%b%Y",
):
    FORMS[_spelling] = lambda spelling=_spelling: long("Date,Rain", f"{{t:{spelling}}},{{v}}")
for _spelling in (
    "%Y-%m",
    "%b-%y",
    "%B %Y",
    "%m/%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%Y%m",
    "%Y.%m",
    "%YM%m",
    "%Y %b",
):
    FORMS[f"monthly {_spelling}"] = lambda spelling=_spelling: long(
        "Month,Rain", f"{{t:{spelling}}},{{v}}", MONTHLY
    )


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_years(name):
    record = read_rainfall(FORMS[name]())
    assert record.annual.to_dict() == pytest.approx(ANNUAL.to_dict(), abs=0.01)


@pytest.mark.parametrize("label", ["{0}/{1}", "{0}-{2:02}", "{0}"])
def test_rows_that_are_rain_years(label):
    years = (2003, 2004, 2005)
    rows = [
        [label.format(year, year + 1, year - 1999), *WIDE[year][6:], *WIDE[year + 1][:6]] for year in years
    ]
    text = joined([["Season", *MONTHS[6:], *MONTHS[:6]], *rows])
    record = read_rainfall(text)
    assert record.year_start == 7
    assert record.annual.to_dict() == pytest.approx(
        {year: sum(row[1:]) for year, row in zip(years, rows, strict=True)}
    )
    assert read_rainfall(text, year_start=1).annual.to_dict() == pytest.approx(
        ANNUAL.loc[2004:2005].to_dict()
    )


def test_values_with_years_only_in_the_title():
    text = "Annual rain (mm), 1990-1996\n 2001.  852. 1806.\n 1356. 1233. 1590.\n  996.\n"
    assert list(read_rainfall(text).annual.items())[::3] == [(1990, 2001), (1993, 1356), (1996, 996)]
    with pytest.raises(ValueError, match="No table"):
        read_rainfall(text.replace("1996", "1997"))
