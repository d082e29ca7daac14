import json

import pytest

from drylands import AmbiguousFileError, read_rainfall

QUESTIONS = {
    "niamey_daily.csv": {"series": "rain"},
    "botswana_stations_1921_2008.xlsx": {"series": "gantsi"},
    "cckp_botswana_annual.csv": {"series": "Botswana"},
    "cdo_jornada_daily.csv": {"unit": "inch"},
    "imd_subdivisions_monthly.csv": {"series": "West Rajasthan"},
}


@pytest.fixture(scope="module")
def expected(shared_data):
    return {each["file"]: each for each in json.loads((shared_data / "expected.json").read_text())}


def check(annual, wanted):
    assert len(annual) == wanted["n_complete_years"]
    assert (annual.index[0], annual.index[-1]) == (
        wanted["first_complete_year"],
        wanted["last_complete_year"],
    )
    assert annual.mean() == pytest.approx(wanted["mean_mm"], abs=0.006)
    assert annual.std() / annual.mean() == pytest.approx(wanted["cv"], abs=6e-5)
    for year, total in wanted["annual_mm"].items():
        assert annual[int(year)] == pytest.approx(total, abs=0.006)


def test_every_file_gives_its_years_after_at_most_one_question(shared_data, expected):
    for name, wanted in expected.items():
        if name in QUESTIONS:
            with pytest.raises(AmbiguousFileError) as raised:
                read_rainfall(shared_data / name)
            assert raised.value.argument in QUESTIONS[name]
        check(read_rainfall(shared_data / name, **QUESTIONS.get(name, {})).annual, wanted)


@pytest.mark.parametrize(
    ("name", "alternative", "answers"),
    [
        ("niamey_daily.csv", "rain1", {"series": "rain1"}),
        ("botswana_stations_1921_2008.xlsx", "tsabong", {"series": "Tsabong"}),
        ("botswana_stations_1921_2008.xlsx", "first_block_baines_drift", {"series": "baines drift"}),
        ("cckp_botswana_annual.csv", "Kgalagadi", {"series": "kgalagadi"}),
        ("imd_subdivisions_monthly.csv", "east_rajasthan", {"series": "east_rajasthan"}),
        ("jornada_lter_daily.csv", "trace_and_totaled_as_zero", {"use_remarks": True}),
        ("funceme_abaiara_daily.txt", "Total_column_as_monthly", {"series": "Total"}),
        ("openmeteo_berlin_daily.csv", "rain_sum", {"series": "rain_sum"}),
    ],
)
def test_other_answers_give_the_other_series(shared_data, expected, name, alternative, answers):
    check(read_rainfall(shared_data / name, **answers).annual, expected[name]["alternatives"][alternative])
