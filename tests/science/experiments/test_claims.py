import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drylands.experiments.claims import Above, Below, Claim, Near, Verdict, judge
from drylands.experiments.tools.estimates import Estimate


def verdict_on(test, ours, as_printed=None, **words):
    return judge("name", Claim("key", "Statement", "Measure", test, **words), ours, as_printed)


@pytest.mark.parametrize(
    ("test", "ours", "holds"),
    [
        (Near(2, 0.5), Estimate(2.4, 0.01), True),
        (Near(2, 0.5), Estimate(1.4, 0.01), False),
        (Near(2, 0), Estimate(2), True),
        (Above(0), Estimate(0.3, 0.1), True),
        (Above(0), Estimate(0.1, 0.1), False),
        (Above(0), Estimate(0), False),
        (Below(1), Estimate(0.7, 0.1), True),
        (Below(1), Estimate(1.3, 0.1), False),
        (Near(2, 0.5), Estimate(math.nan), False),
        (Below(1), Estimate(math.nan), False),
    ],
)
def test_verdict_follows_from_the_test(test, ours, holds):
    judged = verdict_on(test, ours, if_not="Because.")
    assert judged.verdict == ("reproduced" if holds else "differs")
    assert ("Because." in judged.reason) is not holds


@given(st.floats(-5, 5), st.floats(0, 100), st.sampled_from([Near(1, 0.5), Above(1), Below(1)]))
def test_a_larger_error_never_turns_a_failure_into_a_pass(value, error, test):
    assert test.holds(Estimate(value, error)) <= test.holds(Estimate(value))


def test_a_reading_is_stated_only_where_the_claim_rests_on_it():
    test, good, bad = Near(2, 0.5), Estimate(2), Estimate(9)
    assert verdict_on(test, good, reading="So.").verdict is Verdict.READING
    assert verdict_on(test, good, bad, reading="So.").reason == "So. Without that reading we get 9."
    assert verdict_on(test, good, good, reading="So.").verdict is Verdict.REPRODUCED
    against_us = verdict_on(test, bad, good, reading="So.")
    assert against_us.verdict is Verdict.DIFFERS
    assert "does hold" in against_us.reason


def test_a_verdict_within_chance_of_its_tolerance_says_so():
    assert verdict_on(Near(2, 0.5), Estimate(2.55, 0.1)).close_call
    assert not verdict_on(Near(2, 0.5), Estimate(2.1, 0.1)).close_call


def test_both_values_carry_the_unit():
    judged = verdict_on(Near(420, 42), Estimate(374.46, 1.2), unit="mm")
    assert (judged.expected, judged.ours) == ("420 mm (within 42 mm)", "374.5 ± 1.2 mm")
