"""Every experiment by name, and the call that runs them."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from drylands.charts.chart import Chart
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, quoted, unknown_name
from drylands.core.parameters import Value
from drylands.core.progress import finish
from drylands.core.wording import counted
from drylands.experiments import dixon, dodorico, herman, weissmann, williams
from drylands.experiments.experiment import CHANGED_NOTE, DEFAULT_SEED, Experiment, Outcome
from drylands.experiments.judgement import Check, Judgement
from drylands.experiments.papers import PAPERS
from drylands.experiments.tally import tally_sentence
from drylands.experiments.weissmann.dust import Dust, SaharaDust

EXPERIMENTS: dict[str, type[Experiment]] = {
    each.key: each for paper in (dodorico, weissmann, herman, williams, dixon) for each in paper.EXPERIMENTS
}
"""Those that need no record."""
KINDS: dict[str, type[Experiment]] = EXPERIMENTS | {SaharaDust.key: SaharaDust}


def select(names: str | Iterable[str] | None = None) -> list[type[Experiment]]:
    """The experiments that `names` ask for, each once. A paper's name stands for all of its own."""
    if not (names is None or isinstance(names, Iterable)):
        raise InputError(f"names must be a name or a list of names, not {quoted(names)}.")
    chosen: list[type[Experiment]] = []
    for name in [names] if isinstance(names, str) else names or ():
        spelled = name.strip().lower().replace("_", "-") if isinstance(name, str) else ""
        matches = [each for each in EXPERIMENTS.values() if spelled in (each.key, each.paper.key)]
        if spelled == SaharaDust.key:
            matches = [SaharaDust]
        if not matches:
            raise unknown_name("experiment", name, [*KINDS, *(paper.key for paper in PAPERS)])
        chosen += matches
    return list(dict.fromkeys(chosen or EXPERIMENTS.values()))


def prepare(
    names: str | Iterable[str] | None,
    dust: Dust | None,
    settings: Callable[[type[Experiment]], Mapping[str, Value]],
) -> list[Experiment]:
    """The experiments to run, each with its `settings`. A `dust` record brings in the one that needs it."""
    kinds = select(names)
    if dust is not None and SaharaDust not in kinds:
        kinds.append(SaharaDust)
    experiments = [kind(**settings(kind)) for kind in kinds]
    return [found.reading(dust) if isinstance(found, SaharaDust) else found for found in experiments]


@dataclass(frozen=True, repr=False)
class Reproduction(Drawable):
    """What `reproduce` found.

    Attributes:
        outcomes: An `Outcome` by experiment, each with its `charts`, `tables` and `claims`.
    """

    outcomes: Mapping[str, Outcome]

    @property
    def claims(self) -> pd.DataFrame:
        """A row for each `Judgement`. Only those whose `standing` is "counted" are claims of their own."""
        return claims_table(self._judgements())

    @property
    def checks(self) -> pd.DataFrame:
        """A row for each `Check` behind the verdicts: readings, second measures, controls and reasons."""
        return checks_table(self._judgements())

    @property
    def sentence(self) -> str:
        """What was recomputed, and the count of verdicts."""
        return f"Recomputed from the papers: {', '.join(self.outcomes)}. {self._tally()}"

    @property
    def charts(self) -> tuple[Chart, ...]:
        """Every experiment's figures, which `plot` draws."""
        return tuple(chart for outcome in self.outcomes.values() for chart in outcome.charts)

    def _judgements(self) -> list[Judgement]:
        return [claim for outcome in self.outcomes.values() for claim in outcome.claims]

    def _tally(self) -> str:
        return tally_sentence(self._judgements()) if self._judgements() else CHANGED_NOTE

    def __repr__(self) -> str:
        return f"<Reproduction of {counted(len(self.outcomes), 'experiment')}. {self._tally()}>"


def claims_table(claims: Sequence[Judgement]) -> pd.DataFrame:
    columns = [column.name for column in dataclasses.fields(Judgement) if column.name != "checks"]
    table = pd.DataFrame([[getattr(claim, name) for name in columns] for claim in claims], columns=columns)
    return table.assign(verdict=table["verdict"].map(str), standing=table["standing"].map(str)).astype(
        {"error": float}
    )


def checks_table(claims: Sequence[Judgement]) -> pd.DataFrame:
    rows = [
        (claim.experiment, claim.key, *dataclasses.astuple(check))
        for claim in claims
        for check in claim.checks
    ]
    columns = ["experiment", "key", *(column.name for column in dataclasses.fields(Check))]
    return pd.DataFrame(rows, columns=columns).astype({"error": float})


def reproduce(
    names: str | Iterable[str] | None = None,
    *,
    quick: bool = False,
    settings: Mapping[str, Value] | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    dust: Dust | None = None,
) -> Reproduction:
    """Recompute the papers' figures, and judge their claims.

    Args:
        names: Experiments, such as "dixon-fig3", or papers, such as "dixon"; all by default, which takes
            minutes. An unknown name raises an error that lists the known ones.
        quick: Whether to run at reduced size; False by default.
        settings: Changes to the experiments' settings; none by default. With any there are no verdicts,
            since the papers' claims no longer apply.
        seed: The seed of the random numbers; 1 by default.
        threads: All cores by default. It never changes the numbers.
        dust: The Sahara's dust against age in years before the present, as a file or a record from
            `read_series`; none by default. It adds the experiment "weissmann-fig2", which needs it.

    Returns:
        A `Reproduction`: `claims` and `checks` as DataFrames, and `outcomes` by experiment.

    Example:
        >>> claims = drylands.reproduce("williams-appendix", quick=True).claims
        >>> claims["standing"].tolist()
        ['can hardly fail', 'self-test']
    """
    experiments = prepare(names, dust, lambda _: settings or {})
    return Reproduction(
        {found.key: finish(found.compute(quick=quick, seed=seed, threads=threads)) for found in experiments}
    )
