"""Rain for an ensemble from a visitor's record."""

import math

from drylands.analysis.climate.resampling import resample
from drylands.core.description import Floats
from drylands.core.model import Model

BLOCK_YEARS = 5
SHUFFLED = f"Each run draws your record's years anew, {BLOCK_YEARS} at a time."
_MOST_VALUES = 5_000_000


def shuffled_rain(model: Model, record: Floats | None, horizon: float, runs: int, seed: int) -> Floats | None:
    """A row per run. Replaying the record would give every run its first years, and hide the rain's risk.

    Rows are twice the horizon, since runs go on to see whether a bad spell lasts. Very long ones repeat.
    """
    if record is None:
        return None
    years = min(2 * math.ceil(horizon / model.rain_year), _MOST_VALUES // runs)
    return resample(record, years, runs, BLOCK_YEARS, seed)
