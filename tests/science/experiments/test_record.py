import json
import math
from pathlib import Path

import pytest

from drylands import InputError
from drylands.experiments import EXPERIMENTS
from drylands.experiments.claims import Verdict, judge
from drylands.experiments.record import Record
from drylands.experiments.tools.estimates import Estimate

ROOT = Path(__file__).parents[3]
SAVED = (ROOT / "assets" / "claims.json").read_text(encoding="utf-8")


def test_the_recorded_run_is_full_size_and_judged_by_todays_tests():
    record = Record.from_json(SAVED)
    assert not record.quick
    declared = [(key, claim) for key, kind in EXPERIMENTS.items() for claim in kind.claims]
    for (key, claim), saved in zip(declared, record.claims, strict=True):
        again = judge(key, claim, Estimate(saved.value, saved.error))
        assert (again.experiment, again.claim, again.measure) == (
            saved.experiment,
            saved.claim,
            saved.measure,
        )
        assert again.expected == saved.expected
        assert (again.verdict is Verdict.DIFFERS) == (saved.verdict is Verdict.DIFFERS), claim.statement


def test_the_docs_page_is_that_of_the_recorded_run():
    assert (ROOT / "docs" / "claims.md").read_text(encoding="utf-8") == Record.from_json(SAVED).to_markdown()


def test_a_missing_measurement_survives_as_strict_json():
    claim = judge("dixon-fig1", EXPERIMENTS["dixon-fig1"].claims[0], Estimate(math.nan, math.nan))
    text = Record(True, 1, 0, "any", {"dixon-fig1": "Small."}, (claim,)).to_json()
    assert json.loads(text, parse_constant=pytest.fail)["claims"][0]["value"] is None
    assert math.isnan(Record.from_json(text).claims[0].value)


def test_another_format_is_refused():
    with pytest.raises(InputError, match="format 1"):
        Record.from_json('{"format": 2}')
