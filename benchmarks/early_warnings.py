"""Early warnings against ewstools: the same indicators and trends, on series of 1,000 points."""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import drylands
from benchmarks.timing import Row, best_times, report

POINTS = 1000
CALLS = 20
"""One call of ours is too short to time well."""


def with_ewstools(values: np.ndarray) -> Any:
    import ewstools

    series = ewstools.TimeSeries(pd.Series(values))
    series.detrend(method="Gaussian", bandwidth=0.2)
    series.compute_var(rolling_window=0.5)
    series.compute_auto(rolling_window=0.5, lag=1)
    series.compute_skew(rolling_window=0.5)
    series.compute_ktau()
    return series


def rows() -> Iterator[Row]:
    random = np.random.default_rng(1)
    values = np.zeros(POINTS)
    for step in range(1, POINTS):
        values[step] = 0.95 * step / POINTS * values[step - 1] + random.standard_normal()
    ours, theirs = drylands.early_warnings(values), with_ewstools(values)
    difference = max(
        np.nanmax(np.abs(ours.indicators.to_numpy() - theirs.ews.to_numpy())),
        np.abs(np.subtract([*ours.kendall_tau.values()], [*theirs.ktau.values()])).max(),
    )
    yield Row(
        "Largest difference from ewstools, over 1e-9",
        difference / 1e-9,
        at_most=1,
        detail=f"{difference:.1e}",
    )
    slow, fast = best_times(
        lambda: with_ewstools(values),
        lambda: [drylands.early_warnings(values) for _ in range(CALLS)],
        clock=time.process_time,
    )
    detail = f"{1000 * fast / CALLS:.2f} ms against {1000 * slow:.0f} ms"
    yield Row("Early warnings, speed over ewstools", slow * CALLS / fast, at_least=100, detail=detail)


if __name__ == "__main__":
    sys.exit(not report(rows()))
