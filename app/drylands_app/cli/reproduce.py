"""`drylands reproduce`: recompute the papers' figures, and judge their claims."""

import argparse
import json
import shutil
import sys
import tempfile
import textwrap
import time
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from drylands.charts.files import CHART_FORMATS, chart_file
from drylands.charts.table import as_csv
from drylands.core.errors import InputError
from drylands.experiments import select
from drylands.experiments.catalogue import KINDS, checks_table, claims_table, prepare
from drylands.experiments.experiment import CHANGED_NOTE, DEFAULT_SEED, Experiment, Outcome
from drylands.experiments.judgement import Check, Judgement
from drylands.experiments.page import markdown
from drylands.experiments.record import Record
from drylands.experiments.tally import readings_sentence, tally_sentence, uncounted_sentence
from drylands_app.cli.options import values_set, written_whole

_JSON_KEYS = ("experiment", "claim", "paper", "ours", "verdict", "standing")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="experiments or papers; all if none is given"
    )
    parser.add_argument("--quick", action="store_true", help="run at reduced size: about two minutes for all")
    parser.add_argument("--json", action="store_true", help="print only the claims, as JSON")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the figures, data and claims there")
    parser.add_argument(
        "--list", action="store_true", help="list the experiments and their settings, and stop"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting, which leaves no verdicts; may be repeated",
    )
    parser.add_argument(
        "--dust", type=Path, metavar="FILE", help="a record of Sahara dust against age, for weissmann-fig2"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, metavar="S", help="default: %(default)s")
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")


def run(args: argparse.Namespace) -> int:
    if args.list:
        for kind in select(args.names or KINDS):
            _describe(kind(**values_set(kind, args.set)))
        return 0
    experiments = prepare(args.names, args.dust, lambda kind: values_set(kind, args.set))
    # Everything that can be refused is refused before the long work starts.
    works = [each.compute(quick=args.quick, seed=args.seed, threads=args.threads) for each in experiments]
    if args.out:
        _prepare(args.out)
    outcomes, started = [], time.process_time()
    for number, (experiment, work) in enumerate(zip(experiments, works, strict=True), 1):
        label = f"{number}/{len(experiments)} {experiment.key}"
        with tqdm(
            total=100, desc=label, bar_format="{l_bar}{bar}| {elapsed}", leave=False, disable=None
        ) as bar:
            for step in work:
                bar.update(round(100 * step.done) - bar.n)
        assert step.result is not None
        outcomes.append(step.result)
        if not args.json:
            _report(experiment, step.result)
        elif step.result.changed:
            print(f"{experiment.key}: {CHANGED_NOTE}", file=sys.stderr)
        if args.out:
            _save_outcome(args.out / experiment.key, step.result)
            _save_claims(args.out, Record.of(outcomes, time.process_time() - started))
    claims = [claim for outcome in outcomes for claim in outcome.claims]
    if args.json:
        print(json.dumps([{key: getattr(claim, key) for key in _JSON_KEYS} for claim in claims], indent=1))
    elif claims:
        for sentence in (tally_sentence, readings_sentence, uncounted_sentence):
            if text := sentence(claims):
                _say(text)
    if args.out:
        print(f"Wrote the figures and data to {args.out}", file=sys.stderr)
    return 0


def _say(text: str, indent: int = 0) -> None:
    width = max(40, min(shutil.get_terminal_size().columns, 110))
    print(textwrap.fill(text, width, initial_indent=" " * indent, subsequent_indent=" " * indent), flush=True)


def _heading(experiment: Experiment) -> None:
    _say(f"{experiment.key}: {experiment.title} ({experiment.paper.authors}, {experiment.figure})")


def _describe(experiment: Experiment) -> None:
    _heading(experiment)
    for name, parameter in experiment.parameters().items():
        _say(f"{name}={parameter.format(parameter.default)}  {parameter.label}: {parameter.allowed}", 4)


def _report(experiment: Experiment, outcome: Outcome) -> None:
    _heading(experiment)
    _say(outcome.size, 2)
    if outcome.changed:
        _say(CHANGED_NOTE, 2)
    for claim in outcome.claims:
        _report_claim(claim)
    print()


def _results(checks: list[Check]) -> str:
    results = [f"{check.ours} ({'holds' if check.holds else 'fails'})" for check in checks]
    if len(checks) == 1:
        return f"Ours: {results[0]}."
    return " ".join(f"{check.reading}: {result}." for check, result in zip(checks, results, strict=True))


def _report_claim(claim: Judgement) -> None:
    _say(f"[{claim.verdict if claim.counted else f'not counted: {claim.standing}'}] {claim.claim}", 2)
    _say(f"{claim.measure}. Paper: {claim.expected}. {_results(claim.of('claim'))}", 6)
    if claim.needs_explaining:
        _say(claim.reason, 6)
    if claim.control:
        _say(f"Control. {claim.control}", 6)
    if others := claim.of("other"):
        _say(f"Second measure. {others[0].measure}. Paper: {others[0].expected}. {_results(others)}", 6)


def _prepare(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else (error.strerror or "it cannot be written").lower()
        raise InputError(f"Cannot write into {folder}: {cause}.") from None


def _write(path: Path, content: bytes) -> None:
    with written_whole(path) as scratch:
        scratch.write_bytes(content)


def _write_table(path: Path, table: pd.DataFrame) -> None:
    _write(path, as_csv([table.columns, *table.itertuples(index=False)]))


def _save_outcome(folder: Path, outcome: Outcome) -> None:
    _prepare(folder)
    for number, chart in enumerate(outcome.charts, 1):
        for kind in CHART_FORMATS:
            file = chart_file(chart, kind)
            _write(folder / f"{number}-{file.name}", file.content)
    for name, table in outcome.tables.items():
        _write_table(folder / f"data-{name}.csv", table)
    about = {name: getattr(outcome, name) for name in ("experiment", "settings", "quick", "seed", "size")}
    about["charts"] = {chart.title: chart.summary for chart in outcome.charts}
    _write(folder / "about.json", json.dumps({"format": 1} | about, indent=1, ensure_ascii=False).encode())


def _save_claims(folder: Path, record: Record) -> None:
    _write_table(folder / "claims.csv", claims_table(record.claims))
    _write_table(folder / "checks.csv", checks_table(record.claims))
    _write(folder / "claims.json", record.to_json().encode())
    _write(folder / "claims.md", markdown(record).encode())
