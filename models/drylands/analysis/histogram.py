"""The stationary histogram of a run that is still going."""

import numpy as np

from drylands.core.description import Floats


class RunningHistogram:
    """Counts the samples of runs still alive, and forgets the transient.

    Nobody knows beforehand how long the transient lasts. So the counts are copied each time the number of
    samples doubles, and the density leaves out the first sixth to third of them, however long the run.
    """

    def __init__(self, top: float, bare_level: float, bins: int) -> None:
        self.edges = np.linspace(0, top, bins + 1)
        self.lost_share = 0.0
        self._bare_level = bare_level
        self._counts = np.zeros(bins + 1)
        self._samples = 0
        self._copies = [(0, self._counts.copy())]

    def add(self, values: Floats) -> None:
        """Count (run, time) samples. Those above the top count in the total, but in no bin."""
        bins = self.edges.size - 1
        alive = values[values > self._bare_level]
        # A hair under, so that a state that rests on an edge falls in the bin below it.
        places = np.minimum(alive * (bins * (1 - 1e-12) / self.edges[-1]), bins).astype(int)
        self._counts += np.bincount(places, minlength=bins + 1)
        self._samples += values.shape[1]
        self.lost_share = float(np.mean(values[:, -1] <= self._bare_level))
        if self._samples >= 2 * self._copies[-1][0]:
            self._copies.append((self._samples, self._counts.copy()))
        while len(self._copies) > 1 and self._copies[1][0] <= self._samples / 3:
            del self._copies[0]

    @property
    def density(self) -> Floats:
        """Per bin, in units of one over the state. All zero while there is nothing to count."""
        counts = self._counts - self._copies[0][1]
        return counts[:-1] / (max(counts.sum(), 1) * self.edges[1])
