"""The three seed banks of Figs. 6 and 7, and the search for their critical points."""

from collections.abc import Iterator

import pandas as pd

from drylands.charts.chart import Colour
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress
from drylands.experiments.experiment import Effort, Experiment, LiveView, setting
from drylands.experiments.papers import HERMAN
from drylands.experiments.tools.critical_point import CriticalPoint, find_critical_point
from drylands.experiments.tools.lattice import RINGS, STEPS_READING
from drylands.models.lattice.model import Lattice

NAMES = ("No seed bank", "Small seed bank", "Large seed bank")
COLOURS: tuple[Colour, ...] = ("blue", "orange", "green")
SEEDS_READING = f"Seeds are redrawn by chance along with the plants. {STEPS_READING}"
_WIDEST_SEARCH = (-4.0, 2.5)
# A seed bank doubles the numbers to be stepped.
_WORK = (0.0, 0.2, 0.6, 1.0)


def _production(default: float, label: str) -> Quantity:
    doc = "How quickly plants add seeds to the soil."
    return Quantity(default, bounds=(0.05, 0.8), step=0.05, label=label, symbol="F", doc=doc)


class SeedBankExperiment(Experiment):
    paper = HERMAN

    small_bank = _production(0.2, "Small seed bank")
    large_bank = _production(0.5, "Large seed bank")
    seed_mortality = setting(Lattice, "seed_mortality", 0.15, 0.1, 1)
    noise_interval = setting(Lattice, "noise_interval", 30, 25, 60)

    def _banks(self) -> list[Lattice]:
        shared = {"seed_mortality": self.seed_mortality, "noise_interval": self.noise_interval}
        return [Lattice(seed_production=each, **shared) for each in (0, self.small_bank, self.large_bank)]

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(
            LiveView(name, bank.replace(stress=-0.5)) for name, bank in zip(NAMES, self._banks(), strict=True)
        )

    def _search(
        self,
        found: dict[int, CriticalPoint],
        effort: Effort,
        sites: int,
        duration: int,
        exponent: float | None,
    ) -> Iterator[Progress[None]]:
        """Keep the best critical point of each bank in `found`."""
        for number, bank in enumerate(self._banks()):
            search = find_critical_point(
                bank.replace(sites=sites // RINGS),
                *_WIDEST_SEARCH,
                duration=duration,
                runs=RINGS,
                exponent=exponent,
                seed=effort.stream(1000 + number),
                threads=effort.threads,
            )
            for step in search:
                assert step.result is not None
                found[number] = step.result
                yield Progress(_WORK[number] + (_WORK[number + 1] - _WORK[number]) * step.done)

    def _critical_table(self, found: dict[int, CriticalPoint]) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "seed_production": self._banks()[number].seed_production,
                "critical_stress": point.stress.value,
                "stress_error": point.stress.error,
                "finite_time_drift": point.drift,
                "stress_uncertainty": point.uncertainty,
                "exponent": point.exponent.value,
                "exponent_error": point.exponent.error,
            }
            for number, point in found.items()
        )
