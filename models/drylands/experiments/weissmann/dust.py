"""Fig. 2: the rise of Sahara dust in a sediment core. The user brings the record."""

import os
import re
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Line, Points
from drylands.core.errors import InputError
from drylands.core.progress import Progress
from drylands.core.wording import counted, figure
from drylands.experiments.claims import OUR_READING, Claim, Measured, Near, Probe
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps
from drylands.experiments.papers import WEISSMANN
from drylands.experiments.tools.drawing import straightness
from drylands.experiments.tools.estimates import Estimate
from drylands.records import AmbiguousFileError, SeriesRecord, read_series

Dust = SeriesRecord | str | os.PathLike[str]
_OLDEST, _TRANSITION_YEARS = 9000, 500
_FEWEST = 4
_EDGE = 0.1


def _read(dust: Dust) -> SeriesRecord:
    if isinstance(dust, SeriesRecord):
        return dust
    try:
        return read_series(dust)
    except AmbiguousFileError as question:
        named = [choice for choice in question.choices if re.search("terr|dust", str(choice), re.IGNORECASE)]
        if question.argument != "series":
            raise
        if len(named) != 1:
            raise InputError(
                "The dust record has several series. Exactly one must have “dust” or “terr” in its name."
            ) from None
        return read_series(dust, named[0])


def _transition(dust: pd.Series) -> pd.Series:
    """The stretch of up to 500 years over which the dust rises most. The index is ages, oldest first."""
    stretches = [dust[(dust.index <= age) & (dust.index >= age - _TRANSITION_YEARS)] for age in dust.index]
    return max(stretches, key=lambda stretch: stretch.iloc[-1] - stretch.iloc[0])


def _rise(transition: pd.Series) -> pd.Series:
    """From the last value in the lowest tenth of the rise to the first in its highest tenth."""
    share = ((transition - transition.iloc[0]) / (transition.iloc[-1] - transition.iloc[0])).to_numpy()
    last = int((share >= 1 - _EDGE).argmax())
    return transition.iloc[np.flatnonzero(share[:last] <= _EDGE)[-1] : last + 1]


class SaharaDust(Experiment):
    paper = WEISSMANN
    key = "weissmann-fig2"
    figure = "Fig. 2"
    title = "How the Sahara dried"
    summary = "Dust blown out to sea records the end of the green Sahara."
    claims = (
        Claim(
            "linear",
            "Sahara dust grew linearly during the transition",
            "R² of a line through the rise, from its lowest tenth to its highest",
            Near(1, within=0.05),
            readings={
                OUR_READING: "The record given stands in for the paper's flux of dust. The paper warns that "
                "a percentage of the sediment can mislead."
            },
            control=Probe("With a sudden step between the same levels"),
            other=Probe("The same over all the 500 years in which the dust rises most"),
        ),
    )
    _dust: pd.Series

    def reading(self, dust: Dust | None) -> Self:
        """A copy that reads this record of dust against age."""
        if dust is None:
            raise InputError(f"{self.key} needs a record of Sahara dust. Give it as dust, or with --dust.")
        record = _read(dust)
        if not record.ages:
            raise InputError("The dust record must have a column of ages, in years before the present.")
        values = record.values[record.values.index <= _OLDEST].rename(record.name)
        transition = _transition(values) if len(values) else values
        if len(transition) < _FEWEST or transition.iloc[-1] <= transition.iloc[0]:
            raise InputError(
                f"The dust record must rise over at least {_FEWEST} values within {_TRANSITION_YEARS} years, "
                f"somewhere in the last {_OLDEST:,}. Its ages must be in years."
            )
        twin = super().replace()
        twin._dust = values
        return twin

    def replace(self, **changes: Any) -> Self:
        twin = super().replace(**changes)
        twin._dust = self._dust
        return twin

    def live_views(self) -> tuple[LiveView, ...]:
        return ()

    def _size(self, effort: Effort) -> str:
        rise = _rise(_transition(self._dust))
        return (
            f"The series “{self._dust.name}”. Its rise holds {counted(len(rise), 'value')}, from "
            f"{figure(rise.index[0])} to {figure(rise.index[-1])} years ago. Nothing is simulated."
        )

    def _steps(self, effort: Effort) -> Steps:
        yield Progress(1, partial(self._findings, _transition(self._dust)))

    def _findings(self, transition: pd.Series) -> Findings:
        dust, rise = self._dust, _rise(transition)
        chart = Chart(
            "Dust through the last 9,000 years",
            "Years from the present",
            str(dust.name),
            (
                Line(-dust.index, dust, "Record", "grey", thin=True),
                Points(-rise.index, rise, "The rise", "orange"),
            ),
            "The paper reads a straight rise as a sign of a gradual transition.",
        )

        def measure() -> Measured:
            step = np.arange(len(rise)) >= len(rise) / 2
            return {
                "linear": Estimate(straightness(rise.index, rise)),
                "linear/control": Estimate(straightness(rise.index, step)),
                "linear/other": Estimate(straightness(transition.index, transition)),
            }

        return Findings(
            (chart,), {"rise": pd.DataFrame({"age": rise.index, "dust": rise.to_numpy()})}, measure
        )
