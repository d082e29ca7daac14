"""Every experiment by name, and the call that runs them."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from drylands.charts.chart import Chart
from drylands.core.drawable import Drawable
from drylands.core.errors import InputError, quoted, unknown_name
from drylands.core.parameters import Value
from drylands.core.progress import finish
from drylands.experiments import dixon, dodorico, herman, weissmann, williams
from drylands.experiments.claims import Judgement
from drylands.experiments.experiment import DEFAULT_SEED, Experiment, Outcome
from drylands.experiments.papers import PAPERS

EXPERIMENTS: dict[str, type[Experiment]] = {
    each.key: each for paper in (dodorico, weissmann, herman, williams, dixon) for each in paper.EXPERIMENTS
}


def select(names: str | Iterable[str] | None = None) -> list[type[Experiment]]:
    """The experiments that `names` ask for, each once. A paper's name stands for all of its own."""
    if not (names is None or isinstance(names, Iterable)):
        raise InputError(f"names must be a name or a list of names, not {quoted(names)}.")
    chosen: list[type[Experiment]] = []
    for name in [names] if isinstance(names, str) else names or ():
        spelled = name.strip().lower().replace("_", "-") if isinstance(name, str) else ""
        matches = [each for each in EXPERIMENTS.values() if spelled in (each.key, each.paper.key)]
        if not matches:
            raise unknown_name("experiment", name, [*EXPERIMENTS, *(paper.key for paper in PAPERS)])
        chosen += matches
    return list(dict.fromkeys(chosen or EXPERIMENTS.values()))


@dataclass(frozen=True, repr=False)
class Reproduction(Drawable):
    """The `outcomes` by experiment, each with its `charts`, `tables` and `claims`."""

    outcomes: Mapping[str, Outcome]

    @property
    def charts(self) -> tuple[Chart, ...]:
        return tuple(chart for outcome in self.outcomes.values() for chart in outcome.charts)

    @property
    def sentence(self) -> str:
        return f"Recomputed from the papers: {', '.join(self.outcomes)}."

    @property
    def claims(self) -> pd.DataFrame:
        """A row for each claim. `paper` and `ours` are text; `value` and `error` are ours as numbers."""
        rows = [dataclasses.asdict(claim) for outcome in self.outcomes.values() for claim in outcome.claims]
        table = pd.DataFrame(rows, columns=[each.name for each in dataclasses.fields(Judgement)])
        return table.astype({"verdict": str, "error": float})

    def __repr__(self) -> str:
        counts = ", ".join(
            f"{count} {verdict}" for verdict, count in self.claims["verdict"].value_counts().items()
        )
        return f"<Reproduction of {len(self.outcomes)} experiments: {counts or 'no verdicts'}>"


def reproduce(
    names: str | Iterable[str] | None = None,
    *,
    quick: bool = False,
    settings: Mapping[str, Value] | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
) -> Reproduction:
    """Recompute the papers' figures, and judge their claims.

    `names` are experiments, such as "dixon-fig3", or papers, such as "dixon"; None runs them all.
    `quick` runs them at a reduced size. `settings` changes the experiments' settings, and then there
    are no verdicts, since the papers' claims no longer apply. `threads` defaults to all cores and never
    changes the numbers. An unknown name raises an error that lists the known ones.
    """
    experiments = [each(**settings or {}) for each in select(names)]
    return Reproduction(
        {each.key: finish(each.compute(quick=quick, seed=seed, threads=threads)) for each in experiments}
    )
