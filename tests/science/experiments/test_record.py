import json
import math
from pathlib import Path

import pytest

from drylands import InputError
from drylands.experiments import EXPERIMENTS
from drylands.experiments.judgement import judge
from drylands.experiments.page import markdown
from drylands.experiments.record import Record
from drylands.experiments.tally import tally
from drylands.experiments.tools.estimates import Estimate

ROOT = Path(__file__).parents[3]
SAVED = (ROOT / "assets" / "claims.json").read_text(encoding="utf-8")
RECORD = Record.from_json(SAVED)


def test_the_recorded_run_is_full_size_and_judged_by_todays_tests():
    assert not RECORD.quick
    declared = [(key, claim.key) for key, kind in EXPERIMENTS.items() for claim in kind.claims]
    assert [(claim.experiment, claim.key) for claim in RECORD.claims] == declared
    assert RECORD.judged_again().to_json() == SAVED


def test_every_counted_claim_failed_a_control_that_was_run():
    for claim in RECORD.claims:
        if claim.counted:
            assert claim.of("control"), claim.claim
            assert not any(control.holds for control in claim.of("control")), claim.claim


def test_every_savanna_claim_is_scored_under_three_readings():
    savanna = [claim for claim in RECORD.claims if claim.counted and claim.experiment.startswith("williams")]
    assert {len(claim.of(role)) for claim in savanna for role in ("claim", "control")} == {3}


def test_the_docs_and_the_readme_are_those_of_the_recorded_run():
    assert (ROOT / "docs" / "claims.md").read_text(encoding="utf-8") == markdown(RECORD)
    reproduced, reading, differs = tally(RECORD.claims).values()
    counts = (
        f"Of {reproduced + reading + differs} counted claims in the papers, {reproduced} reproduce, "
        f"{reading} do "
        f"under a stated reading, and {differs} differ"
    )
    assert counts in " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())


def test_a_missing_measurement_survives_as_strict_json():
    missing = dict.fromkeys(("paths", "paths/control"), Estimate(math.nan, math.nan))
    claim = judge("dixon-fig1", EXPERIMENTS["dixon-fig1"].claims[0], missing)
    text = Record(True, 1, 0, "any", {"dixon-fig1": "Small."}, (claim,)).to_json()
    assert json.loads(text, parse_constant=pytest.fail)["claims"][0]["value"] is None
    read = Record.from_json(text).claims[0]
    assert all(math.isnan(row.value) for row in (read, *read.checks))


def test_a_record_of_format_1_still_opens_whole():
    text = Path(__file__).with_name("claims_1.json").read_text(encoding="utf-8")
    record = Record.from_json(text)
    for saved, claim in zip(json.loads(text)["claims"], record.claims, strict=True):
        assert {name: getattr(claim, name) for name in saved} == saved
        assert claim.ours in markdown(record)


def test_another_format_is_refused():
    with pytest.raises(InputError, match="format 1 or 2"):
        Record.from_json('{"format": 3}')
