"""Fig. 6: how far a seed bank moves the critical point."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Layer, Line, Points, Rule
from drylands.core.progress import Progress, stage
from drylands.core.wording import signed
from drylands.experiments.claims import (
    OUR_READING,
    Above,
    Claim,
    Measured,
    Near,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, Probing, Steps
from drylands.experiments.herman.banks import COLOURS, NAMES, SEEDS_READING, SeedBankExperiment
from drylands.experiments.tools.critical_point import DECAY_EXPONENT, CriticalPoint, find_critical_point
from drylands.experiments.tools.drawing import special_value
from drylands.experiments.tools.estimates import Estimate
from drylands.experiments.tools.lattice import BIOMASS_AXIS, RINGS, STEPS_READING, STRESS_AXIS, SteadyScan
from drylands.models.lattice.model import Lattice

_STRESSES = np.round(np.arange(-1.5, 0.51, 0.1), 2)
_SCAN_SHARE = 0.3
_SIZES = {1: "small", 2: "large"}
_DORMANT = Probe("With seeds that never sprout")


def _fold(bank: Lattice) -> float:
    return special_value(bank.bifurcation("stress", 1, 4), "fold")


def _shifts(critical: Sequence[Estimate], folds: Sequence[float]) -> dict[str, Estimate]:
    """The claims on the two seed banks, from the critical points and folds of all three cases."""
    measured: dict[str, Estimate] = {}
    for number, size in _SIZES.items():
        calm, noisy = Estimate(folds[number] - folds[0]), critical[number] - critical[0]
        measured |= {f"{size}-calm": calm, f"{size}-noisy": noisy, f"{size}-buffer": noisy - calm}
    return measured


def _shift_claims(size: str, production: float, calm: float, noisy: float) -> tuple[Claim, ...]:
    return (
        Claim(
            f"{size}-calm",
            f"Without noise, a seed bank with F = {production} shifts the tipping point by {calm}",
            "Shift of the fold",
            Near(calm, within=0.005),
            control=_DORMANT,
        ),
        Claim(
            f"{size}-noisy",
            f"With noise it shifts the critical point by {noisy}",
            f"Critical stress with F = {production}, less that with no seeds",
            Near(noisy, within=0.03),
            readings={OUR_READING: SEEDS_READING},
            control=_DORMANT,
            if_not="The paper's critical points may be too rough for so small a difference; it gives the "
            "one without seeds only as about −0.7.",
        ),
        Claim(
            f"{size}-buffer",
            f"With F = {production}, the shift with noise is the larger",
            "The one less the other",
            Above(0),
            control=_DORMANT,
        ),
    )


class SeedBankShift(SeedBankExperiment):
    key = "herman-fig6"
    figure = "Fig. 6"
    title = "A seed bank buys time"
    summary = "Seeds in the soil refill the gaps that chance opens, so the plants withstand more stress."
    claims = (
        Claim(
            "critical",
            "Without seeds, vegetation dies out near α = −0.7",
            "Critical stress",
            Near(-0.7, within=0.07),
            readings={OUR_READING: STEPS_READING},
            control=Probe("With noise ten times rarer"),
        ),
        *_shift_claims("small", 0.2, 0.11, 0.14),
        *_shift_claims("large", 0.5, 0.29, 0.47),
    )

    _probing_share = 0.15

    def _size(self, effort: Effort) -> str:
        sizes = effort.pick(
            "Reduced: 2,000 sites for the curves, and trials of 8,000 sites and 256 time units for "
            "critical points.",
            "4,000 sites for the curves, and trials of 10,000 sites and 1,024 time units for critical "
            "points.",
        )
        return f"{sizes} The paper gives no size. The search assumes the decay exponent that Fig. 7 tests."

    def _steps(self, effort: Effort) -> Steps:
        sites = effort.pick(2000, 4000) // RINGS
        models = {
            number: [bank.replace(stress=stress, sites=sites) for stress in _STRESSES]
            for number, bank in enumerate(self._banks())
        }
        scan = SteadyScan(models, effort, dict.fromkeys(models, effort.pick(256, 1024)))
        found: dict[int, CriticalPoint] = {}
        calm = [_fold(bank) for bank in self._banks()]
        draw = partial(self._findings, scan, found, np.array(calm) - calm[0])
        for step in scan.steps():
            yield Progress(_SCAN_SHARE * step.done, draw)
        for step in self._search(found, effort, *effort.pick((8000, 256), (10_000, 1024)), DECAY_EXPONENT):
            yield Progress(_SCAN_SHARE + (1 - _SCAN_SHARE) * step.done, draw)

    def _probe(self, effort: Effort) -> Probing:
        dormant = [bank.replace(germination=0) for bank in self._banks()]
        critical = []
        for number, model in enumerate([*dormant, dormant[0].replace(dt=0.01)]):
            search = find_critical_point(
                model.replace(sites=effort.pick(4000, 10_000) // RINGS),
                -2,
                2,
                duration=effort.pick(128, 256) * (1 if number < 3 else 8),
                exponent=DECAY_EXPONENT,
                seed=effort.stream(2000 + number),
                threads=effort.threads,
            )
            critical.append((yield from stage(search, number / 4, (number + 1) / 4)).stress)
        controls = _shifts(critical, [_fold(bank) for bank in dormant]) | {"critical": critical[3]}
        yield Progress(1, {f"{key}/control": estimate for key, estimate in controls.items()})

    def _findings(self, scan: SteadyScan[int], found: dict[int, CriticalPoint], calm: np.ndarray) -> Findings:
        critical = {number: each.stress for number, each in found.items() if math.isfinite(each.stress.value)}
        curves: list[Layer] = [scan.points(number, NAMES[number], COLOURS[number]) for number in range(3)]
        curves += [Rule("x", each.value, "", COLOURS[number]) for number, each in critical.items()]
        production = np.array([bank.seed_production for bank in self._banks()])
        shifts = {number: each - critical[0] for number, each in critical.items() if number and 0 in critical}
        comparison = (
            Line(np.sort(production), np.sort(calm), "Without noise", "ink"),
            Points(
                production[list(shifts)],
                [each.value for each in shifts.values()],
                "With noise",
                error=[each.error or 0 for each in shifts.values()],
            ),
        )

        def measure() -> Measured:
            stresses = [point.stress for point in found.values()]
            return {"critical": stresses[0]} | _shifts(stresses, calm.tolist())

        located = "; ".join(
            f"{NAMES[number].lower()}, {signed(Estimate(each.value, found[number].uncertainty))}"
            for number, each in critical.items()
        )
        charts = (
            Chart(
                "Steady biomass against stress",
                STRESS_AXIS,
                BIOMASS_AXIS,
                tuple(curves),
                f"Beyond its dotted line a series is still dying out. The lines are at: {located}."
                if located
                else "",
            ),
            Chart(
                "The extra stress that seeds let plants bear",
                "Seed production F",
                "Shift of the critical stress",
                comparison,
                "A dot above the line means that seeds help more under noise than without it.",
            ),
        )
        tables = {"steady-biomass": pd.DataFrame(scan.rows()), "critical-points": self._critical_table(found)}
        return Findings(charts, tables, measure)
