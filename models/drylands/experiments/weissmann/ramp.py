"""A lattice under stress that rises in small stages, and falls again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from drylands.core.description import Floats
from drylands.core.progress import Progress
from drylands.experiments.tools.estimates import Estimate, jackknife
from drylands.models.lattice.model import Lattice

START = -1.5
TURNING_BIOMASS = 5.0
THINNED = 8.0


@dataclass
class Ramp:
    """Stress rises at `pace` until the land is thin or it reaches `end`. It then falls by up to `back`."""

    model: Lattice
    pace: float
    back: float = np.inf
    end: float = 3.0
    rise: float = 0.02
    """The step of stress from one stage to the next."""
    stresses: list[float] = field(default_factory=list)
    biomass: list[Floats] = field(default_factory=list)
    turned_at: int | None = None

    def steps(self, seed: int, rings: int, threads: int | None) -> Iterator[Progress["Ramp"]]:
        run, level, stage = self.model.start(seed, runs=rings), 0, self.rise / self.pace
        while level >= 0 and ((self.turned_at or level) - level) * self.rise <= self.back:
            self.model.stress = START + level * self.rise
            for piece in run.pieces(stage, stage, threads):
                self.biomass.append(piece.series["biomass"][:, -1])
            self.stresses.append(self.model.stress)
            thin = self.biomass[-1].mean() < TURNING_BIOMASS
            if self.turned_at is None and (thin or self.model.stress >= self.end):
                self.turned_at = level
            level += 1 if self.turned_at is None else -1
            stages = 1 + (self.turned_at or (self.end - START) / self.rise)
            yield Progress(len(self.stresses) / stages / (2 if self.back else 1), self)

    def _estimate(self, statistic: Callable[[Floats], float]) -> Estimate:
        rings = np.transpose(self.biomass)
        return jackknife(statistic, rings) if len(rings) > 1 else Estimate(statistic(rings))

    def thinned_at(self) -> Estimate:
        """The stress at which mean biomass first falls to `THINNED`."""

        def crossing(rings: Floats) -> float:
            mean = rings.mean(axis=0)
            after = int((mean < THINNED).argmax())
            return np.interp(THINNED, mean[[after, after - 1]], np.take(self.stresses, [after, after - 1]))

        return self._estimate(crossing)

    def loop_area(self) -> Estimate:
        """The area between the way out and the way back, over the stresses that both passed."""
        turn = self.turned_at
        assert turn is not None
        first = 2 * turn + 1 - len(self.stresses)
        return self._estimate(
            lambda rings: self.rise * (rings[:, first:turn].sum() - rings[:, turn + 1 :].sum()) / len(rings)
        )
