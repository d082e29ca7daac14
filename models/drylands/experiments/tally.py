"""The count of the papers' claims. Rows that are no claim of their own stay out of it."""

from collections import Counter
from collections.abc import Sequence

from drylands.core.wording import counted
from drylands.experiments.claims import Standing
from drylands.experiments.judgement import Judgement, Verdict

STANDINGS = {
    Standing.DUPLICATE: "It repeats another row",
    Standing.SELF_TEST: "It checks our code, not the paper",
    Standing.TRIVIAL: "It reads back an input, or its test is too lenient to mean much",
    Standing.FITTED: "We chose a parameter to make it hold",
    Standing.CONTROL_PASSES: "A broken model passes the same test",
}
"""What each reason to leave a row out means."""


def tally(claims: Sequence[Judgement]) -> dict[Verdict, int]:
    """How many counted claims got each verdict."""
    counts = Counter(claim.verdict for claim in claims if claim.counted)
    return {verdict: counts[verdict] for verdict in Verdict}


def tally_sentence(claims: Sequence[Judgement]) -> str:
    reproduced, reading, differs = tally(claims).values()
    total = reproduced + reading + differs
    sentence = (
        f"Of {counted(total, 'counted claim')}, {reproduced} reproduced, {reading} reproduced under a stated "
        f"reading and {differs} differed."
    )
    if unsure := sum(claim.counted and claim.depends_on_measure for claim in claims):
        sentence += f" For {unsure} of them a second measure gives another verdict."
    return sentence


def uncounted_sentence(claims: Sequence[Judgement]) -> str:
    """Empty if every row is counted."""
    counts = Counter(claim.standing for claim in claims if not claim.counted)
    kinds = ", ".join(f"{standing} {counts[standing]}" for standing in Standing if counts[standing])
    return f"Shown but not counted: {counted(counts.total(), 'row')} ({kinds})." if counts else ""


def rival_readings(claims: Sequence[Judgement]) -> list[str]:
    """The readings under which the savanna's claims are scored side by side. Empty without such claims."""
    widest = max((claim.of("claim") for claim in claims), key=len, default=[])
    return [check.reading for check in widest] if len(widest) > 2 else []


def readings_sentence(claims: Sequence[Judgement]) -> str:
    """How each rival reading does alone, since the best of three flatters. Empty without such claims."""
    scored = [claim.of("claim") for claim in claims if claim.counted and rival_readings([claim])]
    if not scored:
        return ""
    printed, fitted, rate = (sum(check.holds for check in checks) for checks in zip(*scored, strict=True))
    return (
        f"Of the savanna's {len(scored)}, each tried under three readings, {printed} hold as printed, "
        f"{fitted} with "
        "our "
        f"fitted R* and {rate} with resprouting as a rate."
    )
