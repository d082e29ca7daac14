"""The verdicts of a run in a form that can be kept."""

import dataclasses
import json
import math
import platform
from dataclasses import dataclass
from typing import Any

from drylands.core.errors import InputError
from drylands.core.threads import usable_cores
from drylands.experiments.catalogue import KINDS
from drylands.experiments.claims import Standing
from drylands.experiments.experiment import Outcome
from drylands.experiments.judgement import Check, Judgement, Verdict, judge_again

RECORD_FORMAT = 2
"""Format 1 has no standings and no checks, so all its rows read as counted."""


@dataclass(frozen=True)
class Record:
    """The claims of a run, with what is needed to repeat it. `sizes` is by experiment."""

    quick: bool
    seed: int
    seconds: float
    machine: str
    sizes: dict[str, str]
    claims: tuple[Judgement, ...]

    @classmethod
    def of(cls, outcomes: list[Outcome], seconds: float) -> "Record":
        claims = tuple(claim for outcome in outcomes for claim in outcome.claims)
        sizes = {outcome.experiment: outcome.size for outcome in outcomes}
        machine = f"{platform.machine()}, {usable_cores()} cores"
        return cls(outcomes[0].quick, outcomes[0].seed, round(seconds), machine, sizes, claims)

    def judged_again(self) -> "Record":
        """The same numbers under today's words and tests, without simulating."""
        declared = {(key, claim.key): claim for key, kind in KINDS.items() for claim in kind.claims}
        claims = (judge_again(declared[claim.experiment, claim.key], claim) for claim in self.claims)
        return dataclasses.replace(self, claims=tuple(claims))

    def to_json(self) -> str:
        """JSON has no NaN, so a number that could not be measured is null."""
        content: dict[str, Any] = {"format": RECORD_FORMAT} | dataclasses.asdict(self)
        for claim in content["claims"]:
            for row in (claim, *claim["checks"]):
                for name in ("value", "error"):
                    number = row[name]
                    row[name] = (
                        float(f"{number:.10g}") if number is not None and math.isfinite(number) else None
                    )
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str) -> "Record":
        content = json.loads(text)
        if content.pop("format", None) not in (1, RECORD_FORMAT):
            raise InputError(f"That record of claims is not in format 1 or {RECORD_FORMAT}.")
        claims = tuple(map(_judgement, content.pop("claims")))
        return cls(**content, claims=claims)


def _with_nan(row: dict[str, Any]) -> dict[str, Any]:
    return row | {"value": math.nan} if row["value"] is None else row


def _judgement(row: dict[str, Any]) -> Judgement:
    typed: dict[str, Any] = {
        "verdict": Verdict(row["verdict"]),
        "standing": Standing(row.get("standing", Standing.COUNTED)),
        "checks": tuple(Check(**_with_nan(check)) for check in row.get("checks", ())),
    }
    return Judgement(**_with_nan(row) | typed)
