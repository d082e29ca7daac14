"""What a paper claims, the test it is held to, and the verdict that a measurement earns."""

import math
from dataclasses import dataclass
from enum import StrEnum

from drylands.core.wording import plain_number
from drylands.experiments.tools.estimates import Estimate

_ERRORS = 2
"""A bound must be cleared by this many standard errors."""
_CLOSE_CALL = "A close call: other random numbers could change this verdict."


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    READING = "reproduced under a stated reading"
    DIFFERS = "differs"


@dataclass(frozen=True)
class Near:
    """The paper gives a number. Ours must lie `within` of it; a large error does not widen that."""

    value: float
    within: float

    def margin(self, ours: Estimate) -> float:
        """How far inside the test ours lies. Negative outside it."""
        return self.within - abs(ours.value - self.value)

    def holds(self, ours: Estimate) -> bool:
        return self.margin(ours) >= 0

    def paper(self, unit: str) -> str:
        return f"{plain_number(self.value)}{unit}"

    def tolerance(self, unit: str) -> str:
        return f"within {plain_number(self.within)}{unit}" if self.within else "exactly"


@dataclass(frozen=True)
class Above:
    """The paper gives a direction. Ours must pass `bound` by more than chance explains."""

    bound: float

    def margin(self, ours: Estimate) -> float:
        return ours.value - self.bound

    def holds(self, ours: Estimate) -> bool:
        return self.margin(ours) > _ERRORS * (ours.error or 0)

    def paper(self, unit: str) -> str:
        return f"above {plain_number(self.bound)}{unit}"

    def tolerance(self, unit: str) -> str:
        return "by two standard errors"


@dataclass(frozen=True)
class Below(Above):
    """The mirror image of `Above`."""

    def margin(self, ours: Estimate) -> float:
        return self.bound - ours.value

    def paper(self, unit: str) -> str:
        return f"below {plain_number(self.bound)}{unit}"


@dataclass(frozen=True)
class Claim:
    """A paper's `statement`, the quantity that `measure`s it, and the `test` that quantity must pass.

    `reading` is a choice made where the paper is unclear or misprinted, and on which the claim rests.
    `if_not` explains a failure, and is shown only when the test fails.
    """

    key: str
    statement: str
    measure: str
    test: Near | Above
    unit: str = ""
    reading: str = ""
    if_not: str = ""


@dataclass(frozen=True)
class Judgement:
    """A claim beside our measurement. `ours` is `value` and `error` as text."""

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

    @property
    def close_call(self) -> bool:
        return self.reason.endswith(_CLOSE_CALL)

    @property
    def expected(self) -> str:
        """The paper's value, with the tolerance where it is a number."""
        return f"{self.paper} ({self.tolerance})" if self.tolerance.startswith("within") else self.paper


def judge(experiment: str, claim: Claim, ours: Estimate, as_printed: Estimate | None = None) -> Judgement:
    """The verdict on a claim. `as_printed` is the same measurement made without the claim's reading."""
    unit = claim.unit if claim.unit in ("", "%") else f" {claim.unit}"
    test, measured = claim.test, math.isfinite(ours.value)
    holds_as_printed = as_printed is not None and test.holds(as_printed)
    if not test.holds(ours):
        verdict = Verdict.DIFFERS
        reasons = [_shortfall(claim, ours, unit), claim.if_not]
        if holds_as_printed:
            reasons += [claim.reading, f"Without that reading the claim does hold ({as_printed}{unit})."]
    elif claim.reading and not holds_as_printed:
        verdict, reasons = Verdict.READING, [claim.reading]
        if as_printed is not None:
            found = (
                f"we get {as_printed}{unit}"
                if math.isfinite(as_printed.value)
                else "there is nothing to measure"
            )
            reasons.append(f"Without that reading {found}.")
    else:
        verdict = Verdict.REPRODUCED
        reasons = [
            "Ours is within the tolerance."
            if isinstance(test, Near)
            else "Ours goes the way that the paper says.",
            f"It also holds with the values as printed ({as_printed}{unit})." if as_printed else "",
        ]
    if isinstance(test, Near) and test.within and abs(test.margin(ours)) < _ERRORS * (ours.error or 0):
        reasons.append(_CLOSE_CALL)
    return Judgement(
        experiment=experiment,
        claim=claim.statement,
        measure=claim.measure,
        paper=test.paper(unit),
        ours=f"{ours}{unit * measured}",
        value=float(ours.value),
        error=ours.error,
        tolerance="strictly" if isinstance(test, Above) and ours.error is None else test.tolerance(unit),
        verdict=verdict,
        reason=" ".join(filter(None, reasons)),
    )


def _shortfall(claim: Claim, ours: Estimate, unit: str) -> str:
    test = claim.test
    if not math.isfinite(ours.value):
        return "The simulation gave nothing to measure."
    if isinstance(test, Near):
        gap = plain_number(float(f"{abs(ours.value - test.value):.2g}"))
        unit = " points" if unit == "%" else unit
        return f"Ours is {gap}{unit} {'above' if ours.value > test.value else 'below'} the paper's value."
    if abs(test.margin(ours)) <= _ERRORS * (ours.error or 0):
        return f"Ours cannot be told from {plain_number(test.bound)}{unit}."
    return "Ours does not go the way that the paper says."
