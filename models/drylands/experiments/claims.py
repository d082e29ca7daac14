"""What a paper claims, the test it is held to, and the probes that try that test."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from drylands.core.parameters import Value
from drylands.core.wording import plain_number
from drylands.experiments.tools.estimates import Estimate

ERRORS = 2
"""A bound must be cleared by this many standard errors."""
_ROUNDING = 1e-6
AS_PRINTED, OUR_READING = "As printed", "Our reading"

Measured = Mapping[str, Estimate]
"""Numbers by name: a claim's key, then "/role" for one of its probes, then "@reading" for another reading."""


class Standing(StrEnum):
    """Whether a row is in the count of the papers' claims, or why it is not."""

    COUNTED = "counted"
    DUPLICATE = "duplicate"
    SELF_TEST = "self-test"
    TRIVIAL = "can hardly fail"
    FITTED = "fitted"
    CONTROL_PASSES = "control passes too"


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
        return self.margin(ours) > max(ERRORS * (ours.error or 0), _ROUNDING)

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
class Probe:
    """A further measurement on a claim, held to the claim's test and unit unless it has a `test` of its own.

    With `changes`, the experiment is run again with those parameters forced on every model. Without, the
    experiment measures it alongside the claim.
    """

    words: str
    changes: Mapping[str, Value] = field(default_factory=dict)
    test: Near | Above | None = None
    unit: str = ""


@dataclass(frozen=True)
class Claim:
    """A paper's `statement`, the quantity that `measure`s it, and the `test` that quantity must pass.

    `readings` are choices made where the paper is unclear or misprinted, in words by name. The figures use
    the first. `control` is a broken model or setting on which the test must fail, and `other` a second fair
    measure. `if_not` explains a failure: it is a guess, unless `evidence` tests it. `uncounted` says why a
    row is no claim of its own.
    """

    key: str
    statement: str
    measure: str
    test: Near | Above
    unit: str = ""
    readings: Mapping[str, str] = field(default_factory=dict)
    control: Probe | None = None
    other: Probe | None = None
    if_not: str = ""
    evidence: Probe | None = None
    uncounted: tuple[Standing, str] | None = None

    @property
    def probes(self) -> dict[str, Probe]:
        """Those that it has, by role."""
        roles = {"other": self.other, "control": self.control, "evidence": self.evidence}
        return {role: probe for role, probe in roles.items() if probe}


def under(reading: str, measured: Measured) -> Measured:
    """The same numbers, named as those of a reading other than the figures'."""
    return {f"{name}@{reading}": estimate for name, estimate in measured.items()}
