"""How often and how long grass is degraded, and its recovery (Williams and Albertson 2006, Eqs. 3 to 8)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drylands.core.description import Floats

RECOVERY_YEARS = 10


class GrassStatistics(NamedTuple):
    """A value for each run, or their means over an ensemble."""

    mean: Floats
    cv: Floats
    frequency: Floats
    """The share of years that are degraded, ξ."""
    onsets: Floats
    """Spells of degradation begun, per year."""

    @property
    def spell(self) -> Floats:
        """The mean years of a spell, unfinished ones included. NaN where there is none."""
        return self.frequency / np.where(self.onsets > 0, self.onsets, np.nan)


def _onsets(grass: Floats, level: float) -> NDArray[np.bool_]:
    degraded = grass <= level
    return degraded[:, 1:] & ~degraded[:, :-1]


def grass_statistics(grass: Floats, level: float) -> GrassStatistics:
    """Statistics of (run, year) grass over the years after the start. Degraded is at or below `level`."""
    years = grass[:, 1:]
    mean = years.mean(axis=1)
    cv = np.divide(years.std(axis=1), mean, out=np.zeros_like(mean), where=mean > 0)
    return GrassStatistics(mean, cv, (years <= level).mean(axis=1), _onsets(grass, level).mean(axis=1))


def recoveries(grass: Floats, wood: Floats, rainfall: Floats, level: float) -> pd.DataFrame:
    """A row for each onset of degradation that has ten years after it.

    Columns: `run`, `wood` at the onset, and the mean `rainfall` and `grass` of those ten years.
    """
    run, before = np.nonzero(_onsets(grass, level)[:, : max(grass.shape[1] - 1 - RECOVERY_YEARS, 0)])
    onset = before + 1
    after = run[:, None], onset[:, None] + np.arange(1, RECOVERY_YEARS + 1)
    return pd.DataFrame(
        {
            "run": run,
            "wood": wood[run, onset],
            "rainfall": rainfall[after].mean(axis=1),
            "grass": grass[after].mean(axis=1),
        }
    )
