import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drylands.experiments.claims import AS_PRINTED, Above, Below, Claim, Near, Probe, Standing
from drylands.experiments.judgement import Verdict, judge
from drylands.experiments.tally import readings_sentence, tally_sentence, uncounted_sentence
from drylands.experiments.tools.estimates import Estimate

TWO, GOOD, BAD = Near(2, 0.5), Estimate(2), Estimate(9)
RIVALS = {"Fit": "Fitted.", "Rate": "As a rate."}


def verdict_on(test, ours, more=None, **words):
    """`more` holds further numbers, by what follows the claim's key in their names."""
    numbers = {"": ours, "/control": Estimate(math.nan)} | (more or {})
    claim = Claim("key", "Statement", "Measure", test, control=Probe("Broken"), **words)
    return judge("name", claim, {f"key{suffix}": number for suffix, number in numbers.items()})


def under_three(printed, fit, rate, more=None):
    return verdict_on(TWO, fit, {f"@{AS_PRINTED}": printed, "@Rate": rate} | (more or {}), readings=RIVALS)


@pytest.mark.parametrize(
    ("test", "ours", "holds"),
    [
        (Near(2, 0.5), Estimate(2.4, 0.01), True),
        (Near(2, 0.5), Estimate(1.4, 0.01), False),
        (Near(2, 0), Estimate(2), True),
        (Above(0), Estimate(0.3, 0.1), True),
        (Above(0), Estimate(0.1, 0.1), False),
        (Above(0), Estimate(0), False),
        (Above(0), Estimate(1e-15), False),
        (Below(1), Estimate(0.7, 0.1), True),
        (Below(1), Estimate(1.3, 0.1), False),
        (Near(2, 0.5), Estimate(math.nan), False),
        (Below(1), Estimate(math.nan), False),
    ],
)
def test_verdict_follows_from_the_test(test, ours, holds):
    judged = verdict_on(test, ours, if_not="Because.")
    assert judged.verdict == ("reproduced" if holds else "differs")
    assert ("An untested guess: because." in judged.reason) is not holds


@given(st.floats(-5, 5), st.floats(0, 100), st.sampled_from([Near(1, 0.5), Above(1), Below(1)]))
def test_a_larger_error_never_turns_a_failure_into_a_pass(value, error, test):
    assert test.holds(Estimate(value, error)) <= test.holds(Estimate(value))


@pytest.mark.parametrize(
    ("numbers", "verdict", "words"),
    [
        ((GOOD, GOOD, GOOD), Verdict.REPRODUCED, "under every reading"),
        ((GOOD, BAD, BAD), Verdict.REPRODUCED, "our doing, not the paper's"),
        ((BAD, GOOD, BAD), Verdict.READING, "Fitted."),
        ((BAD, BAD, GOOD), Verdict.READING, "As a rate."),
        ((BAD, BAD, BAD), Verdict.DIFFERS, "fails under every reading"),
    ],
)
def test_a_failure_that_our_reading_causes_is_not_the_papers(numbers, verdict, words):
    judged = under_three(*numbers)
    assert judged.verdict is verdict
    assert words in judged.reason
    assert [check.reading for check in judged.of("claim")] == [AS_PRINTED, "Fit", "Rate"]
    assert [check.value for check in judged.of("claim")] == [number.value for number in numbers]
    assert TWO.holds(Estimate(judged.value)) == (verdict is not Verdict.DIFFERS)


def test_a_claim_whose_control_passes_is_not_counted():
    assert verdict_on(TWO, GOOD, {"/control": BAD}).counted
    passing = verdict_on(TWO, GOOD, {"/control": GOOD})
    assert passing.standing is Standing.CONTROL_PASSES
    assert passing.control == "Broken: 2, which passes too."
    assert "no evidence" in passing.reason
    narrow = verdict_on(Above(0), GOOD, {"/control": Estimate(0.21, 0.1)})
    assert not narrow.counted
    assert "chance may be the cause" in narrow.reason
    # It matters only under a reading in which the claim holds.
    assert not under_three(BAD, GOOD, GOOD, {"/control@Rate": GOOD}).counted
    assert under_three(BAD, GOOD, BAD, {"/control@Rate": GOOD}).counted


def test_a_second_measure_is_shown_and_leaves_the_verdict_alone():
    other = Probe("Other", test=Above(5), unit="mm")
    split, agreed = (verdict_on(TWO, BAD, {"/other": number}, other=other) for number in (BAD, GOOD))
    assert split.verdict is agreed.verdict is Verdict.DIFFERS
    assert (split.depends_on_measure, agreed.depends_on_measure) == (True, False)
    assert split.of("other")[0].ours == "9 mm"


@pytest.mark.parametrize(("found", "words"), [(GOOD, "A tested reason"), (BAD, "tested and ruled out")])
def test_a_reason_says_how_its_test_went(found, words):
    judged = verdict_on(TWO, BAD, {"/evidence": found}, if_not="Because.", evidence=Probe("Without it"))
    assert words in judged.reason
    assert "guess" not in judged.reason


def test_the_count_leaves_out_rows_that_are_no_claims():
    rows = [
        under_three(GOOD, BAD, GOOD),
        under_three(BAD, BAD, GOOD),
        verdict_on(TWO, BAD),
        verdict_on(TWO, GOOD, uncounted=(Standing.FITTED, "Tuned.")),
        verdict_on(TWO, GOOD, {"/control": GOOD}),
    ]
    assert tally_sentence(rows) == (
        "Of 3 counted claims, 1 reproduced, 1 reproduced under a stated reading and 1 differed."
    )
    assert "2 rows (fitted 1, control passes too 1)" in uncounted_sentence(rows)
    assert "1 hold as printed, 0 with our fitted R* and 2 with" in readings_sentence(rows)


def test_a_verdict_within_chance_of_its_tolerance_says_so():
    assert verdict_on(Near(2, 0.5), Estimate(2.55, 0.1)).close_call
    assert under_three(BAD, BAD, Estimate(2.55, 0.1)).close_call
    assert not verdict_on(Near(2, 0.5), Estimate(2.1, 0.1)).close_call


def test_both_values_carry_the_unit():
    judged = verdict_on(Near(420, 42), Estimate(374.46, 1.2), unit="mm")
    assert (judged.expected, judged.ours) == ("420 mm (within 42 mm)", "374.5 ± 1.2 mm")
