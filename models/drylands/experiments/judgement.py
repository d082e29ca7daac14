"""The verdict that a claim's measurements earn, and whether it is counted."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from drylands.core.wording import amount, lower_first, plain_number
from drylands.experiments.claims import AS_PRINTED, ERRORS, Above, Claim, Measured, Near, Probe, Standing
from drylands.experiments.tools.estimates import Estimate

_CLOSE_CALL = "A close call: other random numbers could change this verdict."
_PASSED_CONTROL = "The test also passes its control, so it is no evidence for the claim."
_NARROW_CONTROL = "Its control passed too, though so narrowly that chance may be the cause."


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    READING = "reproduced under a stated reading"
    DIFFERS = "differs"


@dataclass(frozen=True)
class Check:
    """One number behind a verdict.

    Attributes:
        role: "claim"; "other", for a second measure; "control"; or "evidence", for a stated reason.
        reading: The reading under which it was measured. Empty where the claim has none.
        measure: What was measured, or for a control what was broken.
        expected: What its test asks for.
        ours: `value` and its standard `error`, as text.
        holds: Whether it passes. A control should not.
    """

    role: str
    reading: str
    measure: str
    expected: str
    ours: str
    value: float
    error: float | None
    holds: bool


@dataclass(frozen=True)
class Judgement:
    """A paper's claim beside our measurement.

    Attributes:
        experiment: The experiment's name.
        claim: What the paper says.
        measure: The quantity that tests it.
        paper: The paper's value or direction, to be met within `tolerance`.
        ours: `value` and its standard `error`, as text. It is measured under the figures' reading, unless
            the claim holds only under another.
        verdict: "reproduced", "reproduced under a stated reading" or "differs".
        reason: Why, in sentences.
        standing: "counted", or why the row is left out of the count.
        key: The claim's short name within its experiment.
        checks: Every number behind the verdict.
    """

    experiment: str
    claim: str
    measure: str
    paper: str
    ours: str
    value: float
    error: float | None
    tolerance: str
    verdict: Verdict
    reason: str
    standing: Standing = Standing.COUNTED
    key: str = ""
    checks: tuple[Check, ...] = field(default=(), repr=False)

    @property
    def counted(self) -> bool:
        return self.standing is Standing.COUNTED

    @property
    def close_call(self) -> bool:
        return _CLOSE_CALL in self.reason

    @property
    def needs_explaining(self) -> bool:
        """Whether `reason` says more than that all is well."""
        return self.close_call or not (
            self.counted
            and all(check.holds for check in self.of("claim"))
            and self.verdict is Verdict.REPRODUCED
        )

    @property
    def expected(self) -> str:
        """The paper's value, with the tolerance where it is a number."""
        return _expected(self.paper, self.tolerance)

    @property
    def depends_on_measure(self) -> bool:
        """Whether a second fair measure would earn another verdict."""
        others = self.of("other")
        return bool(others) and _verdict(others) is not self.verdict

    @property
    def control(self) -> str:
        """What was broken and what came of it, in a sentence. Empty without a control."""
        controls = _deciding(self.of("claim"), self.of("control"))
        if not controls:
            return ""
        check = max(controls, key=lambda control: (control.holds, math.isfinite(control.value)))
        outcome = "passes too" if check.holds else "fails, as it must"
        return f"{check.measure}: {check.ours}, which {outcome}."

    def of(self, role: str) -> list[Check]:
        """The checks in one role, a reading each."""
        return [check for check in self.checks if check.role == role]


def _verdict(results: Sequence[Check]) -> Verdict:
    held = {result.reading for result in results if result.holds}
    if held & {"", AS_PRINTED}:
        return Verdict.REPRODUCED
    return Verdict.READING if held else Verdict.DIFFERS


def _expected(paper: str, tolerance: str) -> str:
    return _singular(f"{paper} ({tolerance})" if tolerance.startswith("within") else paper)


def _singular(text: str) -> str:
    return re.sub(r"(?<![\d.])1 years", "1 year", text)


def _spaced(unit: str) -> str:
    return f" {unit}" if unit else ""


def _names(claim: Claim, role: str) -> dict[str, str]:
    """The name in `Measured` of a role's number, by reading, with the paper's own first."""
    name = claim.key if role == "claim" else f"{claim.key}/{role}"
    if not claim.readings:
        return {"": name}
    first, *others = claim.readings
    return {AS_PRINTED: f"{name}@{AS_PRINTED}", first: name} | {other: f"{name}@{other}" for other in others}


def _checks(claim: Claim, role: str, probe: Probe, measured: Measured) -> list[Check]:
    test, unit = probe.test or claim.test, _spaced(probe.unit if probe.test else claim.unit)
    expected, checks = _expected(test.paper(unit), test.tolerance(unit)), []
    for reading, name in _names(claim, role).items():
        # Only the figures' own reading must have been measured.
        if name in measured or "@" not in name:
            ours = measured[name]
            text = _singular(f"{ours}{unit}") if math.isfinite(ours.value) else str(ours)
            holds = bool(test.holds(ours))
            checks.append(
                Check(role, reading, probe.words, expected, text, float(ours.value), ours.error, holds)
            )
    return checks


def _deciding(results: Sequence[Check], controls: Sequence[Check]) -> list[Check]:
    """The controls that matter: under each reading in which the claim holds, or all if it never does."""
    held = {result.reading for result in results if result.holds}
    return [control for control in controls if control.reading in held] or list(controls)


def _is_close(test: Near | Above, check: Check) -> bool:
    """Whether chance could have put it on the other side of what the test asks."""
    chance = ERRORS * (check.error or 0)
    needed = chance if isinstance(test, Above) else 0
    return abs(test.margin(Estimate(check.value)) - needed) < chance


def judge(experiment: str, claim: Claim, measured: Measured) -> Judgement:
    """The verdict on a claim. It differs only if it fails under every reading."""
    results = _checks(claim, "claim", Probe(claim.measure), measured)
    probed = {role: _checks(claim, role, probe, measured) for role, probe in claim.probes.items()}
    held = [result for result in results if result.holds]
    own = next(result for result in results if result.reading == next(iter(claim.readings), ""))
    shown = held[0] if held and not own.holds else own
    test, unit, ours = claim.test, _spaced(claim.unit), Estimate(shown.value, shown.error)
    verdict = _verdict(results)
    if verdict is Verdict.DIFFERS:
        reasons = [_shortfall(claim, ours), _explanation(claim, probed.get("evidence", []))]
    elif verdict is Verdict.REPRODUCED:
        reasons = [_agreement(claim, results)]
    else:
        reasons = [claim.readings[result.reading] for result in held]
    if any(_is_close(test, result) for result in held[:1] or results):
        reasons.append(_CLOSE_CALL)

    standing = Standing.COUNTED
    if claim.uncounted:
        standing = claim.uncounted[0]
        reasons.insert(0, claim.uncounted[1])
    elif passed := [control for control in _deciding(results, probed["control"]) if control.holds]:
        standing = Standing.CONTROL_PASSES
        narrowly = all(_is_close(test, control) for control in passed)
        reasons.insert(0, _NARROW_CONTROL if narrowly else _PASSED_CONTROL)
    return Judgement(
        experiment=experiment,
        claim=claim.statement,
        measure=claim.measure,
        paper=test.paper(unit),
        ours=shown.ours,
        value=shown.value,
        error=shown.error,
        tolerance="strictly" if isinstance(test, Above) and ours.error is None else test.tolerance(unit),
        verdict=verdict,
        reason=" ".join(filter(None, reasons)),
        standing=standing,
        key=claim.key,
        checks=(*results, *(check for checks in probed.values() for check in checks)),
    )


def judge_again(claim: Claim, judged: Judgement) -> Judgement:
    """A recorded claim's numbers, under today's words and tests."""
    measured = {
        _names(claim, check.role)[check.reading]: Estimate(check.value, check.error)
        for check in judged.checks
    }
    return judge(judged.experiment, claim, measured)


def _listed(checks: Sequence[Check]) -> str:
    return " and ".join(f"“{lower_first(check.reading)}”" for check in checks)


def _agreement(claim: Claim, results: Sequence[Check]) -> str:
    if failed := [result for result in results if not result.holds]:
        return f"It holds as printed. Its failure under {_listed(failed)} is our doing, not the paper's."
    if len(results) > 1:
        return "It holds under every reading."
    if isinstance(claim.test, Near):
        return "Ours is within the tolerance."
    return "Ours goes the way that the paper says."


def _explanation(claim: Claim, evidence: Sequence[Check]) -> str:
    """The stated reason for a failure, with what is known of it."""
    if not evidence:
        return claim.if_not and f"An untested guess: {lower_first(claim.if_not)}"
    borne_out = [check for check in evidence if check.holds]
    if len(borne_out) == len(evidence):
        status = "A tested reason"
    elif borne_out:
        status = f"A reason that held up only under {_listed(borne_out)}"
    else:
        status = "A reason that we tested and ruled out"
    found = "; ".join(
        f"{check.ours} under {_listed([check])}" if len(evidence) > 1 else check.ours for check in evidence
    )
    test = f"{evidence[0].measure}, expected {evidence[0].expected}"
    return f"{status}: {lower_first(claim.if_not)} ({test}: {found}.)"


def _shortfall(claim: Claim, ours: Estimate) -> str:
    test = claim.test
    if len(claim.readings) > 1:
        return "It fails under every reading."
    if not math.isfinite(ours.value):
        return "The simulation gave nothing to measure."
    if isinstance(test, Near):
        gap = amount(abs(ours.value - test.value), "points" if claim.unit == "%" else claim.unit, 2)
        return f"Ours is {gap} {'above' if ours.value > test.value else 'below'} the paper's value."
    if abs(test.margin(ours)) <= ERRORS * (ours.error or 0):
        return f"Ours cannot be told from {plain_number(test.bound)}{_spaced(claim.unit)}."
    return f"Ours is not {test.paper(_spaced(claim.unit))}."
