"""Made-up series like a measured one: some that never change, and some that near a fold."""

from collections.abc import Iterator

import numpy as np

from drylands.analysis.signals.indicators import detrend, lag_one
from drylands.core.description import Floats
from drylands.kernels.rolling import red_noise

WAY_TO_THE_FOLD = 0.95
"""How much of the way an approach covers. Noise tips a real system shortly before the fold itself."""
_VALUES_AT_ONCE = 200_000


class Surrogates:
    """AR(1) noise with the series' own shocks, sampled, interpolated and detrended as it was.

    Detrending lowers autocorrelation and interpolation raises it, so the noise's memory is whatever gives
    the observed autocorrelation after both.

    With `nearing_fold`, conditions drift steadily towards a fold under unchanging shocks. Near any fold the
    rate of recovery goes as the square root of the distance left, and `memory` is then that at the end.
    """

    def __init__(
        self,
        residuals: Floats,
        positions: Floats | None,
        bandwidth: float,
        seed: int,
        nearing_fold: bool = False,
    ) -> None:
        self._grid, self._positions = np.arange(len(residuals)), positions
        self._bandwidth = bandwidth
        self._random = np.random.default_rng([seed, 1] if nearing_fold else seed)
        times = self._grid if positions is None else positions
        self._steps, self._rates = np.diff(times).astype(float), np.ones(len(times))
        if nearing_fold:
            self._rates = np.sqrt((1 - WAY_TO_THE_FOLD * times / times[-1]) / (1 - WAY_TO_THE_FOLD))
        observed = lag_one(residuals)
        shocks = residuals[1:] - observed * residuals[:-1]
        self._own_shocks = (shocks - shocks.mean()) / shocks.std()
        # The p-values need a closer fit than the power does.
        values, halvings = (10_000, 9) if nearing_fold else (50_000, 14)
        trial = self._shocks(int(np.clip(values // len(residuals), 1, 200)))
        # A negative memory has a meaning only for whole steps.
        low, high = (-0.99 if positions is None and not nearing_fold else 0.0), 1 - 1 / len(residuals)
        for _ in range(halvings):
            self.memory = (low + high) / 2
            made = self._residuals(trial.copy())
            low, high = (self.memory, high) if lag_one(made) < observed else (low, self.memory)
        self._scale = residuals.std() / np.sqrt(made.var(axis=1).mean())

    def _shocks(self, rows: int) -> Floats:
        shocks = self._random.choice(self._own_shocks, (rows, len(self._rates)))
        # A little jitter keeps a short series' few shocks from repeating exactly.
        return (0.995 * shocks + 0.1 * self._random.standard_normal(shocks.shape)) / np.sqrt(self._rates)

    def _residuals(self, shocks: Floats) -> Floats:
        red_noise(shocks, self.memory ** (self._steps * self._rates[1:]))
        if self._positions is not None:
            places = np.interp(self._grid, self._positions, np.arange(len(self._positions)))
            left = np.minimum(places.astype(int), len(self._positions) - 2)
            shocks = shocks[:, left] + (places - left) * np.diff(shocks)[:, left]
            shocks = np.ascontiguousarray(shocks)
        return detrend(shocks, self._bandwidth)

    def batches(self, count: int) -> Iterator[Floats]:
        """The residuals of `count` series, some rows at a time."""
        rows = max(1, _VALUES_AT_ONCE // len(self._grid))
        for first in range(0, count, rows):
            yield self._scale * self._residuals(self._shocks(min(rows, count - first)))
