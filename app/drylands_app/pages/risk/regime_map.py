"""The regime map: any summary over any two parameters, with the folds drawn over it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

# Imported with the page, off the event loop, rather than by the first sweep.
import xarray  # noqa: F401
from scipy.ndimage import distance_transform_edt

from drylands.analysis import levers
from drylands.analysis.ensemble import Degradation, degradation, run_seconds
from drylands.analysis.stability.fold_curves import fold_curves
from drylands.analysis.sweep.grid import Sweep, sweep_steps
from drylands.analysis.sweep.summaries import Summary, summaries
from drylands.charts.chart import POINT_NAMES, Chart, Layer, Line, Map, Points
from drylands.core.description import Floats
from drylands.core.model import Model
from drylands.core.parameters import Count, Quantity
from drylands.core.progress import Progress, in_turn, stage
from drylands.core.wording import amount, figure, lower_first, percent, span
from drylands_app.pages.risk import controls
from drylands_app.pages.risk.part import Answer, Part, Request
from drylands_app.server import limits

_BUDGET_SECONDS = 5
_STYLES: dict[str, Any] = {"fold": "solid", "transcritical": "dashed"}


@dataclass(frozen=True)
class Axis:
    """One side of the map. A lever with a log slider is laid out by powers of ten."""

    lever: Quantity
    low: float
    high: float

    @property
    def title(self) -> str:
        return f"{self.lever.label}, as a power of ten" if self.lever.log else self.lever.title

    def place(self, values: Any) -> Floats:
        return np.log10(values) if self.lever.log else np.asarray(values, dtype=float)

    def centres(self, count: int) -> Floats:
        """Where the cells are drawn: evenly, though whole numbers are a little off."""
        low, high = self.place([self.low, self.high]).tolist()
        return np.linspace(low, high, count)

    def values(self, count: int) -> Floats:
        if not self.lever.log:
            return np.unique(levers.spaced(self.lever, self.low, self.high, count))
        values = np.geomspace(self.low, self.high, count)
        return np.unique(values.round() if isinstance(self.lever, Count) else values)


@dataclass(frozen=True)
class Maps:
    """A sweep and fold curves for each case with a map of its own, and a cell at each case's settings."""

    axes: tuple[Axis, Axis]
    sweeps: list[Sweep]
    folds: list[dict[str, Floats]]
    own_cells: list[Sweep]


class MapPart(Part):
    title = "Regime map"
    chart_height = 380
    _summary = ""
    _rule: Degradation | None = None

    def is_clickable(self, chart: int) -> bool:
        return True

    def request(self) -> Request:
        subject, model = self.subject, self.subject.model
        options = controls.lever_options(model)
        across = self.menu("map_across", "Across", options, model.control)
        options.pop(across)
        up = self.menu("map_up", "Up", options, controls.managed_lever(options, next(iter(options))))
        labels = {name: each.label for name, each in summaries(model).items()}
        self._summary = self.menu("map_summary", "Colour shows", labels, next(iter(labels)))
        horizon = controls.horizon(self)
        self._rule = rule = self._chosen_rule(model)
        x, y = (
            Axis(lever, *levers.ends(model, lever, None, None))
            for lever in (levers.lever(model, across), levers.lever(model, up))
        )
        mapped = [each.model for each in subject.cases({across, up})]
        samples = controls.variants(mapped, {across: x.values(4), up: y.values(4)})
        duration = horizon + (rule.lasting if rule else 0)
        seconds_a_run = len(mapped) * float(np.mean([run_seconds(each, duration) for each in samples]))
        affordable = _BUDGET_SECONDS / seconds_a_run
        # A landscape averages over its own sites, so it needs fewer runs than a single patch.
        runs_wanted = 2 if model.field_shape else 30
        side = self.field(
            "map_side",
            Count(
                25,
                bounds=(3, math.isqrt(limits.MAX_SWEEP_CELLS)),
                label="Cells a side",
                doc="More cells take longer and give a sharper map.",
            ),
            int(np.clip(math.sqrt(affordable / runs_wanted), 5 if seconds_a_run > 0.3 else 9, 25)),
        )
        runs = controls.runs_field(self, "map_runs", min(affordable / side**2, 200))
        controls.check_work(samples, duration, runs, side**2 * len(mapped))
        cases, seed = subject.cases(), subject.seed
        common = {"duration": horizon, "runs": runs, "seed": seed, "threads": 1}
        common |= {"level": rule.level, "lasting": rule.lasting} if rule else {}
        models = [each.model for each in cases]
        return Request(
            cases,
            (across, up, horizon, rule, side, runs),
            lambda: _maps(mapped, models, (x, y), side, common),
        )

    def _chosen_rule(self, model: Model) -> Degradation | None:
        if model.degraded_level is None:
            return None
        return degradation(model, self.choices.get("level"), self.choices.get("lasting"))

    def answer(self, result: Maps) -> Answer:
        model, name = self.subject.model, self._summary
        summary, asked = summaries(model)[name], result.sweeps[0].data.attrs
        grids = [_sharpest(each, name) for each in result.sweeps]
        own = [each.data[name].item() for each in result.own_cells]
        low, high = _extent(own[:1], *grids)
        scale, colours = (
            (100, (0.0, 100.0)) if summary.is_share else (1, (low, high if high > low else low + 1))
        )
        charts = [
            self._chart(result, index, summary, scale * grid, colours) for index, grid in enumerate(grids)
        ]

        def shown(value: float) -> str:
            return percent(value) if summary.is_share else amount(value, summary.unit)

        least, most = (shown(each) for each in _extent(own[:1], grids[0]))
        extent = f"stays at {least}" if least == most else f"runs from {least} to {most}"
        sentence = (
            f"Over {span(model, asked['duration'], 6)}, the {lower_first(summary.label)} "
            f"is {shown(own[0])} at your settings, and across the map it {extent}."
        )
        comparison = f"In the baseline, under the same weather, it is {shown(own[1])}." if own[1:] else ""
        notes = [
            self._rule.sentence if self._rule and "degr" in summary.label else "",
            "Means and deviations cover the second half of the time." * name.endswith(("_mean", "_sd")),
            f"Each cell sums up {figure(asked['runs'])} run{'s' * (asked['runs'] > 1)}.",
            "The lines hold for land without randomness." * any(result.folds),
            "The map uses the rainfall sliders, not your record." * (self.subject.now.rainfall is not None),
        ]
        return Answer(sentence, comparison, charts, notes)

    def _chart(
        self, result: Maps, index: int, summary: Summary, grid: Floats, colours: tuple[float, float]
    ) -> Chart:
        x, y = result.axes
        across, up = x.centres(grid.shape[1]), y.centres(grid.shape[0])
        unit = "%" if summary.is_share else summary.unit
        title = f"{summary.label} ({unit})" if unit else summary.label
        layers: list[Layer] = [
            Map(across, up, grid, title, "risk" if summary.high_is_bad else "land", colours)
        ]
        for kind, curve in result.folds[index].items():
            style = _STYLES.get(kind, "dotted")
            layers.append(Line(x.place(curve[:, 0]), y.place(curve[:, 1]), POINT_NAMES[kind], "sky", style))
        marks: list[Any] = [(self.subject.now, "Now", "blue"), (self.subject.baseline, "Baseline", "purple")]
        for case, label, colour in marks[::-1] if len(result.sweeps) == 1 else [marks[index]]:
            if case:
                middle = [float(axis.place(getattr(case.model, axis.lever.name))) for axis in (x, y)]
                # A frame round the dot shows on dark cells too.
                left_right = middle[0] + np.ptp(across) / 50 * np.array([-1, 1, 1, -1, -1])
                down_up = middle[1] + np.ptp(up) / 40 * np.array([-1, -1, 1, 1, -1])
                layers += [
                    Line(left_right, down_up, "", "sky"),
                    Points(middle[:1], middle[1:], label, colour),
                ]
        return Chart(
            f"Baseline: {lower_first(summary.label)}" if index else summary.label,
            x.title,
            y.title,
            tuple(layers),
            "Click a point to play it in the live view.",
            _edges(across),
            _edges(up),
        )

    def click(self, chart: int, x: float, y: float) -> None:
        if self.result is None:
            return
        data, changes = self.result.sweeps[0].data, {}
        for axis, place in zip(self.result.axes, (x, y), strict=True):
            values = data[axis.lever.name].to_numpy()
            nearest = values[np.abs(axis.centres(values.size) - place).argmin()]
            tidied = levers.tidy(axis.lever, nearest, axis.high - axis.low)
            changes[axis.lever.name] = min(max(tidied, axis.low), axis.high)
        self.visit.load(self.subject.cases()[chart].model.replace(**changes))


def _maps(
    mapped: list[Model], models: list[Model], axes: tuple[Axis, Axis], side: int, common: dict[str, Any]
) -> Iterator[Progress[Maps]]:
    x, y = axes
    own_cells, folds = [], []
    # The cell that the sentence quotes gets more runs than the rest.
    surer: dict[str, Any] = common | {"runs": max(common["runs"], min(common["runs"] * side**2 // 40, 2000))}
    for model in models:
        for step in sweep_steps(model, {x.lever.name: [getattr(model, x.lever.name)]}, **surer):
            own_cells += [step.result] if step.result else []
            yield Progress(0.0)
    for model in mapped:
        ranges = ((each.lever.name, each.low, each.high) for each in axes)
        folds.append((yield from stage(fold_curves(model.replace(**model.calm), *ranges), 0, 0.05)))
    vary = {each.lever.name: each.values(side) for each in (y, x)}
    for both in in_turn([sweep_steps(each, vary, **common) for each in mapped]):
        maps = Maps(axes, both.result, folds, own_cells) if both.result and all(both.result) else None
        yield Progress(0.05 + 0.95 * both.done, maps)


def _extent(*values: Any) -> tuple[float, float]:
    joined = np.concatenate([np.ravel(each) for each in values])
    return float(np.nanmin(joined)), float(np.nanmax(joined))


def _edges(centres: Floats) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half


def _sharpest(sweep: Sweep, name: str) -> Floats:
    """A summary's grid, each unfinished cell taking the value of the nearest finished one."""
    nearest = distance_transform_edt(~sweep.finished, return_distances=False, return_indices=True)
    return sweep.data[name].to_numpy()[tuple(nearest)]
