import json
from xml.etree import ElementTree

import pandas as pd
import pytest

from drylands.experiments import EXPERIMENTS
from drylands.experiments.page import markdown
from drylands.experiments.record import Record
from drylands_app.cli import main


def test_json_is_all_that_is_printed(capsys, tmp_path):
    assert (
        main(["reproduce", "williams-fig3", "dixon-california", "--quick", "--json", "--out", str(tmp_path)])
        == 0
    )
    rows = json.loads(capsys.readouterr().out)
    assert {tuple(row) for row in rows} == {("experiment", "claim", "paper", "ours", "verdict", "standing")}
    assert {row["verdict"] for row in rows} == {"reproduced", "differs", "reproduced under a stated reading"}
    assert all("±" in row["ours"] for row in rows)

    assert pd.read_csv(tmp_path / "claims.csv")["claim"].tolist() == [row["claim"] for row in rows]
    record = Record.from_json((tmp_path / "claims.json").read_text(encoding="utf-8"))
    assert (tmp_path / "claims.md").read_text(encoding="utf-8") == markdown(record)
    assert set(pd.read_csv(tmp_path / "checks.csv")["role"]) == {"claim", "other", "control", "evidence"}
    figure = tmp_path / "williams-fig3" / "1-how-often-each-amount-of-grass-occurs"
    assert figure.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(figure.with_suffix(".svg")).getroot().tag.endswith("svg")
    densities = pd.read_csv(tmp_path / "williams-fig3" / "data-distributions.csv", index_col="grass")
    assert (densities.sum() * 0.05).tolist() == pytest.approx([1] * 4)


def test_the_report_explains_what_differs(capsys):
    assert main(["reproduce", "williams-fig2", "--quick"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Paper: 420 mm (within 42 mm). As printed: not measurable (fails). Fitted R*: 374." in text
    assert "[not counted: fitted] There are two stable states at 415 mm" in text
    assert "A tested reason: wood takes" in text
    assert "Of 5 counted claims," in text


def test_changed_settings_give_no_verdicts(capsys):
    assert main(["reproduce", "williams-fig3", "--quick", "--json", "--set", "fire=off"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out) == []
    assert "do not apply" in printed.err


def test_list_names_every_experiment_and_its_settings(capsys):
    assert main(["reproduce", "--list"]) == 0
    text = capsys.readouterr().out
    assert all(key in text for key in EXPERIMENTS)
    assert "anomaly=-52.58" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["herman-fig7", "nonsense"], ", ".join(EXPERIMENTS)),
        (["herman-fig7", "--set", "noise_interval=1"], "from 25 to 60"),
        (["herman-fig7", "--set", "noise_interval"], "NAME=VALUE"),
        (["weissmann-fig2"], "--dust"),
        (["--seed", "-1"], "seed must be"),
        (["--out", __file__], "it is a file"),
    ],
)
def test_bad_input_is_refused_before_any_work(capsys, arguments, message):
    assert main(["reproduce", *arguments]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out
