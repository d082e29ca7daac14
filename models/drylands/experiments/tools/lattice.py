"""What the two lattice papers share: a reading, and the scan for steady biomass."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from drylands.charts.chart import Colour, Line, Points
from drylands.core.bifurcation import Bifurcation
from drylands.core.progress import Progress
from drylands.core.run import Run
from drylands.experiments.experiment import Effort
from drylands.experiments.tools.drawing import MARKERS, special_value
from drylands.experiments.tools.estimates import Estimate, mean_of
from drylands.models.lattice.model import Lattice

STRESS_AXIS = "Stress α"
BIOMASS_AXIS = "Biomass (plants per site)"
STEPS_READING = "The noise interval ζ counts Euler steps, and not units of time."
RINGS = 8
_FIRST_DURATION = 2
_EARLIEST_SETTLING = 64
_SETTLED_CHANGE = 0.005
Series = TypeVar("Series", bound=Hashable)


def maxwell_line(diagram: Bifurcation) -> Line:
    """The Maxwell point, named in the legend because the dots at zero biomass would cover a label."""
    top = max(each.states[:, 0].max() for each in diagram.segments)
    return Line(
        [special_value(diagram, "maxwell")] * 2, [0, top], "Maxwell point", "grey", "dotted", thin=True
    )


@dataclass
class _Point:
    run: Run
    biomass: Estimate
    settled: bool = False


@dataclass
class SteadyScan(Generic[Series]):
    """Mean biomass from a green start, for several series of models along the stress.

    All points are doubled in length together, so the curves sharpen together. Each value is the mean
    over the latest doubling. A point stops early once it has died or has stopped changing.
    """

    models: Mapping[Series, list[Lattice]]
    effort: Effort
    durations: Mapping[Series, int]
    """The longest time for each series: a power of two."""
    _points: dict[Series, list[_Point]] = field(default_factory=dict)

    def steps(self) -> Iterator[Progress[None]]:
        self._points = {series: [] for series in self.models}
        for row, (series, models) in enumerate(self.models.items()):
            for column, model in enumerate(models):
                run = model.start(self.effort.stream(100 * row + column), runs=RINGS)
                self._points[series].append(_Point(run, Estimate(np.nan)))
        ends = 2 ** np.arange(int(np.log2(_FIRST_DURATION)), int(np.log2(max(self.durations.values()))) + 1)
        # Later rounds are longer, but fewer points take part in them.
        marks = np.append(0, (ends / ends[-1]) ** 0.3)
        for before, after, end in zip(marks, marks[1:], ends, strict=False):
            series_due = [points for series, points in self._points.items() if end <= self.durations[series]]
            active = [point for points in series_due for point in points if not point.settled]
            for number, point in enumerate(active):
                for _ in self._extend(point, float(end)):
                    yield Progress(float(before + (after - before) * number / len(active)))

    def _extend(self, point: _Point, end: float) -> Iterator[None]:
        samples = []
        for piece in point.run.pieces(end - point.run.time, max(1.0, end / 256), self.effort.threads):
            samples.append(piece.series["biomass"])
            if dead := not (samples[-1][:, -1].any() or piece.series["seeds"][:, -1].any()):
                break
            yield
        previous = point.biomass.value
        point.biomass = Estimate(0.0, 0.0) if dead else mean_of(np.hstack(samples).mean(axis=1))
        still = abs(point.biomass.value - previous) < _SETTLED_CHANGE * previous
        # Weak noise acts so seldom that a long calm proves little.
        model = point.run.model
        point.settled = dead or (
            still and end >= _EARLIEST_SETTLING * max(1, model.noise_interval * model.dt)
        )
        yield

    def curve(self, series: Series) -> dict[float, Estimate]:
        """Biomass by stress."""
        return {point.run.model.stress: point.biomass for point in self._points[series]}

    def points(self, series: Series, label: str, colour: Colour) -> Points:
        curve = self.curve(series)
        values, errors = np.array([(each.value, each.error or 0) for each in curve.values()]).T
        return Points(list(curve), values, label, colour, errors, MARKERS[list(self.models).index(series)])

    def rows(self) -> list[dict[str, float]]:
        """A row for each point, for a table."""
        return [
            {
                **{
                    name: getattr(point.run.model, name)
                    for name in ("diffusion", "noise_interval", "seed_production", "stress")
                },
                "biomass": point.biomass.value,
                "error": point.biomass.error or 0.0,
                "time_reached": point.run.time,
            }
            for points in self._points.values()
            for point in points
        ]
