"""Series: the direction of their time, their sensors and plots, their flags, and their seasons."""

import numpy as np
import pandas as pd
import pytest

from drylands import AmbiguousFileError, InputError, Savanna, read_series

VALUES = np.random.default_rng(3).normal(0.35, 0.02, 600).round(4)
MONTHS = pd.date_range("2001-01-01", periods=48, freq="MS")


def table(head, *columns):
    return "\n".join([head, *(",".join(map(str, row)) for row in zip(*columns, strict=False))])


def question(text, **answers):
    with pytest.raises(AmbiguousFileError) as raised:
        read_series(text, **answers)
    return raised.value


@pytest.mark.parametrize(
    "heading",
    [
        "Time (years before present)",
        "age_b2k",
        "Time (ka)",
        "Ma",
        "Year BC",
        "years ago",
        "Age (kyr)",
        "cal_yr_B.P.",
    ],
)
@pytest.mark.parametrize("times", [range(1100, 1160), range(9000, 0, -150)])
def test_ages_run_backwards(heading, times):
    record = read_series(table(f"{heading},cover", times, VALUES))
    assert (record.ages, record.values.index[0], len(record.values)) == (True, max(times), 60)


@pytest.mark.parametrize(
    "heading",
    ["Age (yr CE)", "Year AD", "Year (BC/AD)", "Time (years)", "Date (years)", "Year", "time", "Day"],
)
@pytest.mark.parametrize(
    "times", [range(1900, 1960), range(0, 6000, 100), range(940, 1060, 2), range(30_000, 30_060)]
)
def test_plain_numbers_stay_as_they_are(heading, times):
    record = read_series(table(f"{heading},cover", times, VALUES))
    assert (record.ages, list(record.values.index)) == (False, list(times))


@pytest.mark.parametrize(
    ("head", "times"),
    [
        ("Age", range(60)),
        ("Depth (cm)", range(60)),
        ("Time (kyr)", range(60)),
        ("Time (ka BP)", range(-60, 0)),
        ("Time", range(60, 0, -1)),
        ("Pollen by calibrated years BP\nYear", range(1500, 1560)),
    ],
)
def test_an_uncertain_direction_is_a_question(head, times):
    text = table(f"{head},cover", times, VALUES)
    assert question(text).argument == "direction"
    assert read_series(text, direction="forward").values.index[0] == min(times)
    assert read_series(text, direction="backward").values.index[0] == max(times)


def test_a_stated_time_and_direction_win():
    text = table("Age (yr BP),Depth (cm),cover", range(100, 700, 10), range(60), VALUES)
    reading = read_series(text, "cover").reading
    assert list(reading["Time"].options) == ["Age (yr BP)", "Depth (cm)"]
    assert read_series(text, "cover", time="depth", direction="backward").values.index[0] == 59
    assert read_series(text, "cover", direction="forward").values.index[0] == 100


def test_our_own_runs_read_back():
    result = Savanna().simulate(3000, runs=2, seed=1, every=10)
    text = result.to_dataframe(["run", "time"]).to_csv()
    assert list(read_series(text, "1: grass").values) == pytest.approx(result["grass"][1].values)
    assert list(read_series(text, "mean grass").values.index) == list(result.time.values)


@pytest.mark.parametrize("heading", ["sensor", "Satélite"])
def test_sensors_with_different_levels_are_not_merged(heading):
    days = pd.date_range("2001-01-01", periods=96, freq="SMS").strftime("%F")
    text = table(f"date,{heading},ndvi", days, ["Old", "New"] * 48, VALUES[:96] - [0, 0.15] * 48)
    assert question(text).choices == ("Old", "New")
    assert list(read_series(text, "old").values) == list(VALUES[:96:2])
    assert len(read_series(text, "mean of all").values) == 96


@pytest.mark.parametrize("heading", ["plot", "rep"])
def test_plots_are_offered_with_their_mean(heading):
    text = table(f"year,{heading},cover", np.repeat(range(2001, 2021), 3), [1, 2, 3] * 20, VALUES)
    assert question(text).choices == ("1", "2", "3", "Mean of all")
    assert list(read_series(text, "Mean of all").values) == pytest.approx(
        VALUES[:60].reshape(20, 3).mean(axis=1)
    )


def test_plots_across_the_columns_have_a_mean_too():
    text = table("year,Plot 1,Plot 2", range(2001, 2021), VALUES[:20], VALUES[20:])
    mean = read_series(text, question(text).choices[-1])
    assert list(mean.values) == pytest.approx((VALUES[:20] + VALUES[20:40]) / 2)


def test_an_empty_subclass_is_the_total_of_its_class():
    labels = ["Woods,Thicket", "Woods,", "Herbs,", "Herbs,Forb"]
    text = table("Class,Kind,2001,2002,2003,2004", labels, *VALUES[:16].reshape(4, 4))
    assert question(text).choices == ("Woods, Thicket", "Woods", "Herbs", "Herbs, Forb")


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("SummaryQA", 1, 3),
        ("MOD13Q1_061__250m_16_days_pixel_reliability", 0, 2),
        ("DetailedQA", 2116, 35038),
        ("MOD13Q1_061__250m_16_days_VI_Quality_MODLAND_Description", "good quality", "most probably cloudy"),
        ("QA", "no clouds", "cloud"),
    ],
)
def test_cloudy_values_are_left_out_and_counted(heading, good, bad):
    text = table(f"Date,{heading},NDVI", MONTHS.date, [good, good, bad] * 16, VALUES)
    record = read_series(text)
    assert list(record.values) == [value for at, value in enumerate(VALUES[:48]) if at % 3 < 2]
    assert record.reading["Flagged values"].words == "Left out (16)"
    assert len(read_series(text, keep_flagged=True, yearly=False).values) == 48


@pytest.mark.parametrize(
    ("heading", "fill"), [("NDVI", -3000), ("NDVI", -0.3), ("Lai_500m", 25.5), ("x1", -9999)]
)
def test_fill_values(heading, fill):
    assert len(read_series(table(f"Date,{heading}", MONTHS.date, [fill, *VALUES])).values) == 47
    with pytest.raises(InputError, match="every value is the fill value"):
        read_series(table(f"Date,{heading}", MONTHS.date, [fill] * 48))


def test_a_question_lists_only_likely_series():
    extras = {
        "view_zenith_angle": VALUES[50:],
        "VI_Quality_Usefulness": VALUES[100:],
        "Latitude": [11.1] * 48,
        "scale": [250] * 48,
    }
    text = table(
        ",".join(["Date", "NDVI", "EVI", *extras]), MONTHS.date, VALUES, VALUES[::-1], *extras.values()
    )
    assert question(text).choices == ("NDVI", "EVI")


@pytest.mark.parametrize("first", [4, 10])
def test_a_season_of_readings_offers_yearly_values(first):
    months = [
        pd.Timestamp(year, first, 15) + pd.DateOffset(months=n)
        for year in range(1970, 2020)
        for n in range(7)
    ]
    text = table("Date,Cover", (month.date() for month in months[:-4]), VALUES)
    assert question(text).choices == ("mean", "peak", False)
    seasons = VALUES[:343].reshape(49, 7)
    record = read_series(text, yearly="mean")
    assert record.values.to_dict() == pytest.approx(dict(enumerate(seasons.mean(axis=1), 1970)))
    assert record.left_out == {2019: "3 of the usual 7 months"}
    assert list(read_series(text, yearly="peak").values) == list(seasons.max(axis=1))
    assert len(read_series(text, yearly=False).values) == 346
