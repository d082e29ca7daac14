"""Patterns in the live landscape, against the same sites shuffled."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drylands.analysis.signals.spatial import INDICATORS, SpatialIndicators, spatial_steps
from drylands.charts.chart import Band, Chart, Layer, Line, Map, Rule
from drylands.core.description import Floats
from drylands.core.model import Model
from drylands.core.parameters import Count
from drylands.core.progress import Progress, in_turn
from drylands.core.wording import amount, figure, lower_first, span
from drylands.models.catalogue import MODEL_KEYS, model_class
from drylands_app.kit import JobView, table
from drylands_app.kit.block import Tag
from drylands_app.pages.risk.part import Answer, Part, Request, with_baseline
from drylands_app.pages.risk.subject import Case
from drylands_app.server import limits

_SETTLING_SECONDS = 2
"""A run that has been watched for less has had no time to form a pattern."""
_FRESH_TIME = 30.0
_SITES_DRAWN = 120


class Pattern(NamedTuple):
    landscape: Floats
    indicators: SpatialIndicators


class PatternsPart(Part):
    title = "Landscape patterns"
    chart_height = 250
    narrowest_chart = 300
    _fresh = False

    def request(self) -> Request | Answer:
        subject, model = self.subject, self.subject.model
        if not model.field_shape:
            self.button("Open a landscape", self._open_landscape)
            return Answer("This model treats the land as one patch, so it has no pattern to measure.")
        cases = [each for each in (subject.now, subject.baseline) if each]
        widest = min(min(each.model.field_shape) for each in cases) // 2
        if widest < 2:
            return Answer("A landscape needs at least 4 sites a side to have a pattern.")
        block = self.field(
            "block",
            Count(
                min(4, widest),
                bounds=(2, widest),
                slider=(2, max(3, min(16, widest))),
                label="Block size",
                unit="sites",
                doc="The variance is taken between blocks with this many sites a side.",
            ),
        )
        self._fresh = fresh = subject.live_time < _SETTLING_SECONDS * model.pace
        for each in cases:
            limits.check_work(each.model, duration=_FRESH_TIME if fresh else 0, cells=len(cases))
        return Request(
            cases,
            block,
            lambda: in_turn([_pattern(each, fresh, block, subject.seed) for each in cases]),
            private=not fresh,
        )

    def answer(self, result: list[Pattern | None]) -> Answer:
        now, baseline = with_baseline(result)
        model, state = self.subject.model, self.subject.model.states[0]
        shuffled = np.random.default_rng(self.subject.seed).permutation(now.landscape.ravel())
        beside = ("The same sites, shuffled", now._replace(landscape=shuffled.reshape(now.landscape.shape)))
        comparison = ""
        if baseline:
            beside = ("The baseline's land", baseline)
            before = baseline.indicators.indicators.observed
            comparison = (
                f"In the baseline, {lower_first(baseline.indicators.sentence)}"
                if math.isnan(before.morans_i)
                else f"In the baseline the mean patch covers {figure(before.mean_patch_size)} sites, "
                f"and Moran's I is {figure(before.morans_i, 2)}."
            )
        charts = [
            _land_chart(model, "The land", now),
            _land_chart(model, *beside),
            _patch_chart(now, baseline),
        ]
        source = (
            f"This is a fresh run after {span(model, _FRESH_TIME)}, since the live one has only just begun."
            if self._fresh
            else f"This is the live landscape after {span(model, self.subject.live_time)}."
        )
        mean = amount(now.indicators.threshold, state.unit)
        patch = f"A patch is a group of touching sites with more than {mean}."
        return Answer(now.indicators.sentence, comparison, charts, [source, patch], _table(now, baseline))

    def _open_landscape(self) -> None:
        # Finding it imports every model, which is too slow for the event loop.
        JobView(self.visit, self.visit.load).call(_first_landscape)


def _first_landscape() -> Model:
    kinds = (model_class(key) for key in MODEL_KEYS)
    models = (kind(**preset.values) for kind in kinds for preset in kind.presets)
    return next(each for each in models if len(each.field_shape) == 2)


def _pattern(case: Case, fresh: bool, block: int, seed: int) -> Iterator[Progress[Pattern]]:
    model, landscape = case.model, case.landscape
    if fresh or landscape is None:
        run = model.start(seed)
        for _ in run.pieces(_FRESH_TIME, model.sample_interval):
            yield Progress(0.5 * run.time / _FRESH_TIME)
        landscape = run.state[model.states[0].name][0]
    periodic = model.values().get("boundary") == "periodic"
    for step in spatial_steps(landscape, block=block, periodic=periodic, seed=seed):
        yield Progress(0.5 + 0.5 * step.done, Pattern(landscape, step.result) if step.result else None)


def _land_chart(model: Model, title: str, pattern: Pattern) -> Chart:
    state, land = model.states[0], pattern.landscape
    summary = f"{state.label} averages {amount(land.mean(), state.unit)}."
    if land.ndim == 2:
        rows, columns = (np.arange(each) for each in land.shape)
        picture = Map(columns, rows, land, state.title, "land", (0, model.state_ceiling))
        return Chart(title, "Site across", "Site up", (picture,), summary)
    shown = land[:_SITES_DRAWN]
    sites = np.arange(shown.size)
    layers = (
        Band(sites, 0 * shown, shown),
        Line(sites, shown, thin=True),
        Rule("y", pattern.indicators.threshold, "", "ink"),
    )
    if shown.size < land.size:
        summary = f"The first {shown.size} of {land.size:,} sites."
    return Chart(title, "Site", state.title, layers, summary)


def _patch_chart(now: Pattern, baseline: Pattern | None) -> Chart:
    counts = now.indicators.patch_sizes
    total = counts.iloc[0]
    # A log axis has no zero: a line ends there, and the band rests on the floor.
    floor = 0.7
    null = counts[counts.null_high > 0].clip(lower=floor)
    layers: list[Layer] = [Band(null.index, null.null_low, null.null_high, "Shuffled (95 %)", "grey")]
    for pattern in filter(None, (baseline, now)):
        observed = pattern.indicators.patch_sizes.query("observed > 0").observed
        line = (
            Line(observed.index, observed, "This land")
            if pattern is now
            else Line(observed.index, observed, "Baseline", "purple", "dashed")
        )
        layers.append(line)
    drawn = [each for each in layers if isinstance(each, Band | Line) and np.size(each.x)]
    largest = max((np.max(each.x) for each in drawn), default=1)
    most = max(each.indicators.patch_sizes.to_numpy().max() for each in (now, baseline) if each)
    return Chart(
        "Patch sizes",
        "Size (sites)",
        "Patches at least this large",
        tuple(drawn),
        f"Patches: {figure(total.observed)}. When shuffled: {figure(total.null_mean)}.",
        (1, max(10, 1.2 * float(largest))),
        (floor, max(10, 1.5 * float(most))),
        log_x=True,
        log_y=True,
    )


def _table(now: Pattern, baseline: Pattern | None) -> Tag:
    def number(value: float) -> str:
        return "none" if math.isnan(value) else figure(value)

    rows = []
    for name, label in INDICATORS.items():
        row = now.indicators.indicators.loc[name]
        verdict = "no" if not row.p_value <= 0.05 else "higher" if row.observed > row.null_mean else "lower"
        chance = "" if math.isnan(row.p_value) else f" (p = {figure(row.p_value, 2)})"
        before = [number(baseline.indicators.indicators.observed[name])] if baseline else []
        shuffled = (
            "none" if math.isnan(row.null_low) else f"{figure(row.null_low)} to {figure(row.null_high)}"
        )
        rows.append([label, number(row.observed), *before, shuffled, verdict + chance])
    columns = ["Measure", "This land", *["Baseline"] * bool(baseline), "Shuffled (95 %)", "Beyond chance?"]
    return table("Spatial indicators", columns, rows)
