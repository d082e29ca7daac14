"""The verdicts of a run in a form that can be kept: as JSON, and as a Markdown page."""

import dataclasses
import json
import math
import platform
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from drylands.core.errors import InputError
from drylands.core.threads import usable_cores
from drylands.core.wording import signed
from drylands.experiments.catalogue import EXPERIMENTS
from drylands.experiments.claims import Judgement, Verdict
from drylands.experiments.experiment import Outcome
from drylands.experiments.papers import PAPERS

RECORD_FORMAT = 1
_PREFACE = """\
# The papers' claims

`{command}` wrote this page, in {seconds:,.0f} processor seconds ({machine}).
To renew it, run that command and copy `results/claims.md` to `docs/` and `results/claims.json` to `assets/`.

Of {total} claims, {counts}.

## How a claim is judged

Each claim's test is declared in the code beside its statement. No model is tuned to a claim.

| The paper gives | Ours passes if it is |
|---|---|
| A number | Within the tolerance shown, which our own error never widens. A round number gets its rounding or 10%, whichever is larger; the decay exponent and the seed bank's noisy shifts get 0.03 |
| A direction | On that side of the bound by two standard errors. For words such as "strongly", the bound is ours |

| Verdict | Meaning |
|---|---|
| reproduced | The test passes |
| reproduced under a stated reading | It passes, given a choice made where the paper is unclear or misprinted |
| differs | It fails |

± is one Monte Carlo standard error. The savanna's claims are measured twice: with our root threshold R* = 0.6, which
is the value shown, and with the tabled 0.2. All lattice results count the noise interval ζ in Euler steps and update
all sites at once. Only the papers' text and captions were used, so no value is read off a figure.

## Claims and verdicts

| Experiment | Claim, and what is measured | Paper | Ours | Verdict | Why |
|---|---|---|---|---|---|
"""  # noqa: E501
_USAGE = """\
## Running them

```sh
drylands reproduce --quick                    # everything, at reduced size
drylands reproduce dixon herman-fig7 --json   # a paper, and one experiment
drylands reproduce williams-fig3 --set grazing=0.5 --out results
drylands reproduce --list                     # names and settings
```

```python
found = drylands.reproduce("dixon-fig3", quick=True)
found.claims  # a DataFrame
found.outcomes["dixon-fig3"].tables  # DataFrames by name; also .charts and .size
```

`--out` writes each chart as PNG, SVG and CSV, each table as CSV, and the claims as CSV, JSON and Markdown.
Changed settings give figures and no verdicts. A close verdict can differ at reduced size.
The exit status is 0 whatever the verdicts.

## Experiments and their sizes

| Name | Paper | Shows | Size |
|---|---|---|---|
"""


def _cells(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|").replace("*", "\\*") for cell in cells) + " |\n"


def tally(claims: Iterable[Judgement]) -> dict[Verdict, int]:
    """How many claims got each verdict."""
    counts = Counter(claim.verdict for claim in claims)
    return {verdict: counts[verdict] for verdict in Verdict}


def tally_sentence(claims: Iterable[Judgement]) -> str:
    reproduced, reading, differs = tally(claims).values()
    return f"{reproduced} reproduced, {reading} reproduced under a stated reading and {differs} differed"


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

    def to_json(self) -> str:
        """JSON has no NaN, so a number that could not be measured is null."""
        content: dict[str, Any] = {"format": RECORD_FORMAT} | dataclasses.asdict(self)
        for claim in content["claims"]:
            for name in ("value", "error"):
                number = claim[name]
                claim[name] = float(f"{number:.6g}") if number is not None and math.isfinite(number) else None
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str) -> "Record":
        content = json.loads(text)
        if content.pop("format", None) != RECORD_FORMAT:
            raise InputError(f"That record of claims is not in format {RECORD_FORMAT}.")
        claims = tuple(
            Judgement(**each | {"verdict": Verdict(each["verdict"]), "value": _or_nan(each["value"])})
            for each in content.pop("claims")
        )
        return cls(**content, claims=claims)

    def to_markdown(self) -> str:
        names = [] if list(self.sizes) == list(EXPERIMENTS) else list(self.sizes)
        command = [
            "drylands reproduce",
            *names,
            *["--quick"] * self.quick,
            f"--seed {self.seed} --out results",
        ]
        page = _PREFACE.format(
            command=" ".join(command),
            seconds=self.seconds,
            machine=self.machine,
            total=len(self.claims),
            counts=tally_sentence(self.claims),
        )
        for each in self.claims:
            verdict = f"**{each.verdict}**" if each.verdict is Verdict.DIFFERS else each.verdict
            stated = signed(f"{each.claim}. {each.measure}."), signed(each.expected), signed(each.ours)
            page += _cells(f"`{each.experiment}`", *stated, "{verdict}", signed(each.reason)).replace(
                "{verdict}", verdict
            )
        page += "\n" + _USAGE
        for key, size in self.sizes.items():
            kind = EXPERIMENTS[key]
            page += _cells(f"`{key}`", f"{kind.paper.authors}, {kind.figure}", kind.title, size)
        sources = "".join(f"- {paper.authors}, *{paper.title}*.\n" for paper in PAPERS)
        return f"{page}\n## The papers\n\n{sources}"


def _or_nan(number: float | None) -> float:
    return math.nan if number is None else number
