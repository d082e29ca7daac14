"""One live run with what it remembers: recent samples, recent landscapes and a histogram."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drylands.analysis.histogram import RunningHistogram
from drylands.core.description import Floats
from drylands.core.model import Model
from drylands.core.run import Run

WINDOW_SECONDS = 12
"""The seconds of watching that the time series shows."""
HISTORY_SAMPLES = 4000
BINS = 40
"""Up to the top of the state axis. As many again lie above it."""
_SAMPLES_PER_SECOND = 40
_TRANSECT_SITES = 250
_TRANSECTS = 240
_MOST_COMPANIONS = 50
_COMPANION_SECONDS = 0.0005


class Transect(NamedTuple):
    time: float
    shades: NDArray[np.uint8]


def sample_interval(model: Model) -> float:
    """A whole number of the model's own intervals, which gives a smooth curve at its pace."""
    multiple = math.ceil(model.pace / _SAMPLES_PER_SECOND / model.sample_interval - 1e-9)
    return max(1, round(multiple * model.sample_interval / model.step)) * model.step


def companion_runs(model: Model) -> int:
    """How many runs to make for the histogram. Only the first is shown, and the others never affect it."""
    if model.field_shape:
        return 1
    return max(1, min(_MOST_COMPANIONS, int(_COMPANION_SECONDS / (model.cost * model.pace))))


def shades(model: Model, field: Floats) -> NDArray[np.uint8]:
    """A field from 0 (bare) to 255 (full)."""
    return np.ceil(np.clip(field * (255 / model.variables[0].full) - 0.05, 0, 255)).astype(np.uint8)


class Track:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.names = [each.name for each in run.model.variables]
        self.transects: deque[Transect] = deque(maxlen=_TRANSECTS)
        self.history = np.empty((1 + len(self.names), 0))
        """Time, then each variable, for the first run."""
        self.samples_taken = 0
        self.level = 0.0
        """The headline state, averaged over all runs and the last few seconds."""
        self.start_afresh()
        # Less than a step, so that it only samples the present state.
        self._take(run.model.step * 1e-9, include_start=True)

    @property
    def model(self) -> Model:
        return self.run.model

    @property
    def headline(self) -> Floats:
        return self.history[1]

    def series(self, name: str) -> Floats:
        return self.history[1 + self.names.index(name)]

    def start_afresh(self) -> None:
        """Forget the histogram, since the settings or the state it described have changed."""
        self.histogram = RunningHistogram(2 * self.model.state_ceiling, self.model.bare_level, 2 * BINS)
        self.samples_since_change = 0

    def landscape(self) -> Floats | None:
        return self.run.state[self.names[0]][0] if self.model.field_shape else None

    def advance_to(self, time: float, transect_gap: float) -> None:
        """Advance, keeping a transect of any landscape about every `transect_gap` of time."""
        step, every = self.model.step, sample_interval(self.model)
        gap = every * max(1, round(transect_gap / every)) if self.model.field_shape else math.inf
        while (left := time - self.run.time) > step * (1 - 1e-6):
            to_next_transect = gap - (self.run.time + step / 2) % gap + step / 2 if gap < math.inf else left
            self._take(math.floor(min(left, to_next_transect) / step + 1e-6) * step)

    def _take(self, duration: float, include_start: bool = False) -> None:
        every = sample_interval(self.model)
        stretch = self.run.stretch(duration, every, include_start=include_start)
        rows = np.array([stretch.time, *(stretch.series[name][0] for name in self.names)])
        self.history = np.concatenate([self.history, rows], axis=1)[:, -HISTORY_SAMPLES:]
        count, values = stretch.time.size, stretch.series[self.names[0]]
        self.histogram.add(values)
        self.samples_taken += count
        self.samples_since_change += count
        weight = min(1.0, count / min(self.samples_since_change, 3 * self.model.pace / every))
        self.level += weight * (float(values.mean()) - self.level)
        if (field := self.landscape()) is not None:
            self._keep_transect(field)

    def _keep_transect(self, field: Floats) -> None:
        if self.transects and self.run.time - self.transects[-1].time < self.model.step / 2:
            self.transects.pop()
        line = field[len(field) // 2] if field.ndim == 2 else field
        starts = np.linspace(0, line.size, min(line.size, _TRANSECT_SITES), endpoint=False).astype(int)
        means = np.add.reduceat(line, starts) / np.diff(starts, append=line.size)
        self.transects.append(Transect(self.run.time, shades(self.model, means)))
