"""A record of claims as a Markdown page."""

from collections.abc import Sequence

from drylands.core.wording import figure, signed
from drylands.experiments.catalogue import EXPERIMENTS, KINDS
from drylands.experiments.judgement import Check, Judgement, Verdict
from drylands.experiments.papers import PAPERS, Paper
from drylands.experiments.record import Record
from drylands.experiments.tally import (
    STANDINGS,
    readings_sentence,
    rival_readings,
    tally_sentence,
    uncounted_sentence,
)

_PREFACE = """\
# The papers' claims

{summary}

`{command}` wrote this page, in {seconds} processor seconds ({machine}).
To renew it, run that command and copy `results/claims.md` to `docs/` and `results/claims.json` to `assets/`.
After a change of wording alone, `python docs/claims_page.py` rewrites both from the recorded numbers.

## How a claim is judged

Each claim's test is declared in the code beside its statement. Only the papers' text and captions were used, so
no value is read off a figure. ± is one Monte Carlo standard error.

| The paper gives | Ours passes if it is |
|---|---|
| A number | Within the tolerance shown, which our own error never widens. A round number gets its rounding or 10 %, whichever is larger; the decay exponent and the seed bank's noisy shifts get 0.03, and Dixon's index of 2 gets 0.5 |
| A direction | On that side of the bound by two standard errors. For words such as "strongly", the bound is ours |

| Verdict | Meaning |
|---|---|
| reproduced | The test passes, and needs no reading of its own |
| reproduced under a stated reading | It passes only given a choice made where the paper is unclear or misprinted |
| differs | It fails under every reading tried |

- **Controls.** Every counted claim is also measured on a broken model or setting, where its test must fail. That
  shows that the test can fail, and not that it is a severe one: many controls simply remove the cause named.
- **Second measures.** Where another measure is as fair, both are shown. The verdict follows the first.
- **Reasons.** A reason given for a failure is either tested, with its numbers, or called a guess.
- **The savanna has three readings:** as printed (R\\* = 0.2); our fit, R\\* = 0.6, which was chosen to give three
  of the paper's results and which the figures use; and the tabled R\\* with resprouting as a rate.
- **The lattice** always counts the noise interval ζ in Euler steps and updates all sites at once, whatever the
  verdict says. [Its page](models/lattice.md) has these readings, and Fig. 5's ramp at its literal pace.

Some rows are kept but not counted, whatever their verdict:

| Marked | Because |
|---|---|
{standings}"""  # noqa: E501
_USAGE = """
## Running them

```sh
drylands reproduce --quick                    # everything, at reduced size
drylands reproduce dixon herman-fig7 --json   # a paper, and one experiment
drylands reproduce williams-fig3 --set grazing=0.5 --out results
drylands reproduce weissmann-fig2 --dust odp658c.csv
drylands reproduce --list                     # names and settings
```

```python
found = drylands.reproduce("dixon-fig3", quick=True)
found.claims.query("standing == 'counted'")  # a DataFrame
found.checks  # every reading, second measure, control and tested reason
found.outcomes["dixon-fig3"].tables  # DataFrames by name; also .charts and .size
```

`--out` writes each chart as PNG, SVG and CSV, each table and the checks as CSV, and the claims as CSV,
JSON and Markdown. Changed settings give figures and no verdicts. A close verdict can differ at reduced size.
The exit status is 0 whatever the verdicts.

`weissmann-fig2` asks whether Sahara dust rose linearly. It runs only when given a record of dust against
age, such as that of ODP site 658C (deMenocal and others, 2000), which Drylands does not include. Of several
series in the file it takes the one with "dust" or "terr" in its name.

## Experiments and their sizes

| Name | Paper | Shows | Size |
|---|---|---|---|
"""


def _escaped(text: str) -> str:
    return signed(text).replace("|", "\\|").replace("*", "\\*")


def _row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |\n"


def _result(check: Check) -> str:
    return f"{'✓' if check.holds else '✗'} {_escaped(check.ours)}"


def _verdict(claim: Judgement) -> str:
    if not claim.counted:
        return f"*not counted: {claim.standing}* ({claim.verdict})"
    verdict = f"**{claim.verdict}**" if claim.verdict is Verdict.DIFFERS else str(claim.verdict)
    return f"{verdict}; **depends on the measure**" if claim.depends_on_measure else verdict


def _values(checks: Sequence[Check], readings: Sequence[str]) -> list[str]:
    """A cell for each of `readings`, or one for them all if there are none."""
    if not readings:
        named = (f"{_result(check)} ({check.reading.lower()})" for check in checks)
        return ["<br>".join(named if len(checks) > 1 else map(_result, checks))]
    results = {check.reading or readings[0]: _result(check) for check in checks}
    return [results.get(reading, "") for reading in readings]


def _table(paper: Paper, claims: Sequence[Judgement]) -> str:
    readings = rival_readings(claims)
    columns = ["Experiment", "Claim, and what is measured", "Paper", *(readings or ["Ours"])]
    columns += ["Verdict", "Why", "Control"]
    text = f"\n## {paper.authors}\n\n*{paper.title}*. {tally_sentence(claims)}\n\n"
    text += _row(*map(_escaped, columns)) + "|---" * len(columns) + "|\n"
    for claim in claims:
        stated = map(_escaped, (f"{claim.claim}. {claim.measure}.", claim.expected))
        # A record of format 1 has no checks.
        values = _values(claim.of("claim"), readings) if claim.checks else [_escaped(claim.ours)]
        notes = map(_escaped, (claim.reason, claim.control))
        text += _row(f"`{claim.experiment}`", *stated, *values, _verdict(claim), *notes)
        if others := claim.of("other"):
            stated = map(_escaped, (f"Second measure. {others[0].measure}.", others[0].expected))
            text += _row("", *stated, *_values(others, readings), "", "", "")
    return text


def markdown(record: Record) -> str:
    names = [] if list(record.sizes) == list(EXPERIMENTS) else list(record.sizes)
    flags = ["--quick"] if record.quick else []
    if record.sizes.keys() - EXPERIMENTS.keys():
        flags.append("--dust FILE")
    summary = (
        sentence(record.claims) for sentence in (tally_sentence, readings_sentence, uncounted_sentence)
    )
    page = _PREFACE.format(
        summary=_escaped("\n".join(filter(None, summary))),
        command=" ".join(["drylands reproduce", *names, *flags, f"--seed {record.seed} --out results"]),
        seconds=figure(record.seconds),
        machine=record.machine,
        standings="".join(_row(*standing) for standing in STANDINGS.items()),
    )
    for paper in PAPERS:
        if claims := [claim for claim in record.claims if KINDS[claim.experiment].paper is paper]:
            page += _table(paper, claims)
    page += _USAGE
    for key, size in record.sizes.items():
        kind = KINDS[key]
        page += _row(f"`{key}`", f"{kind.paper.authors}, {kind.figure}", kind.title, _escaped(size))
    return page
