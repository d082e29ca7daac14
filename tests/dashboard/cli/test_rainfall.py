import json

import pytest

from drylands_app.cli import main


@pytest.fixture
def farms(tmp_path):
    path = tmp_path / "farms.csv"
    path.write_text("Year,North Farm,South Farm\n2001,10,20\n2002,,22\n2003,14,24\n")
    return str(path)


def test_questions_list_the_flags_that_answer_them(farms, capsys):
    assert main(["rainfall", farms]) == 2
    assert '--series "South Farm"' in capsys.readouterr().err
    assert main(["rainfall", farms, "--series", "north", "--json"]) == 2
    assert json.loads(capsys.readouterr().out)["argument"] == "unit"


def test_the_summary_says_what_was_left_out(farms, capsys):
    assert main(["rainfall", farms, "--series", "north", "--unit", "in"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Mean 304.8 mm" in printed
    assert "Left out 2002 no value" in printed


def test_json(farms, capsys):
    assert main(["rainfall", farms, "--series", "north", "--unit", "cm", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["annual_mm"] == {"2001": 100, "2003": 140}
    assert (result["mean_mm"], result["trend"], list(result["left_out"])) == (120, None, ["2002"])


def test_both_commands_print_the_reading(farms, capsys, tmp_path):
    answers = ["--series", "north", "--unit", "in"]
    assert main(["rainfall", farms, *answers]) == 0
    described = capsys.readouterr().out
    run = ["run", "savanna", "--duration", "2", "--seed", "1", "--out", str(tmp_path / "run.csv")]
    assert main([*run, "--rainfall", farms, *answers]) == 0
    reading = capsys.readouterr().err.partition("\n\nRain: ")[0]
    assert reading in described
    words = " ".join(reading.split())
    for part in (
        "Column North Farm (--series)",
        "Step Annual",
        "Unit Inches (--unit)",
        "Years left out 2002",
    ):
        assert part in words
    assert "[time] [rain] Year North Farm South Farm 2001 10 20" in words


def test_a_long_question_is_cut_short(tmp_path, capsys):
    path = tmp_path / "many.csv"
    path.write_text(
        "Site,Year,Rain\n"
        + "".join(f"Farm {n},{year},{year - 1600}.5\n" for n in range(90) for year in (2001, 2002))
    )
    assert main(["rainfall", str(path)]) == 2
    assert "and 50 more" in capsys.readouterr().err
