"""Ramps: the hysteresis loop, and how it narrows as the ramp slows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drylands.analysis import levers
from drylands.analysis.ensemble import run_seconds
from drylands.analysis.stability.ramp import (
    Ramp,
    default_leg_time,
    default_sowing,
    needs_noise,
    ramp_ends,
    ramp_steps,
)
from drylands.charts.bifurcation import branches
from drylands.charts.chart import POINT_NAMES, Chart, Layer, Line, Points, Rule, Trace
from drylands.core.bifurcation import Bifurcation
from drylands.core.model import Model
from drylands.core.parameters import Quantity, Switch
from drylands.core.progress import Progress
from drylands.core.wording import amount, lower_first, percent, span
from drylands_app.pages.risk import controls
from drylands_app.pages.risk.part import WORKING, Answer, Part, Request
from drylands_app.server import limits

_FASTER = 4
# Further ramps, as multiples of the chosen time. With noise, slower ones would cost too much.
_MORE_CALM, _MORE_NOISY = (0.5, 2, 4), (0.5,)
_MOST_RUNS = 100


@dataclass(frozen=True)
class Loops:
    """The ramps so far, in the order computed. `chosen` may be under way."""

    diagram: Bifurcation
    runs: int
    faster: Ramp | None = None
    baseline: Ramp | None = None
    chosen: Ramp | None = None
    more: tuple[Ramp, ...] = ()


class RampPart(Part):
    title = "There and back"
    _drawn: tuple[Ramp | None, Chart] | None = None

    def request(self) -> Request:
        subject, model = self.subject, self.subject.model
        name = self.menu(
            "ramp_lever", "What changes", controls.lever_options(model, mid_run=True), model.control
        )
        lever = levers.lever(model, name)
        start, stop = (
            self.field(f"ramp_{label.lower()}_{name}", _end(lever, label, default))
            for label, default in zip(("From", "To"), ramp_ends(model, lever), strict=True)
        )
        leg_time = self.field("ramp_time", _leg_time(model))
        noise = needs_noise(model, name) or self.field(
            "ramp_noise",
            Switch(
                False, label="With randomness", doc="Keep the erratic rain, fire and chance of the live view."
            ),
        )
        levers.ends(model, lever, start, stop)
        cases = subject.cases({name})
        models, runs = [each.model for each in cases], 1
        extremes = controls.variants(models, {name: (start, stop)})
        if noise:
            # Each ramp has two legs, and the faster ones together last as long as one more.
            legs = 2 * (len(cases) + 1)
            runs = int(
                min(max(1, 2 / (legs * max(run_seconds(each, leg_time) for each in extremes))), _MOST_RUNS)
            )
            controls.check_work(extremes, leg_time, runs, legs)
        for each in extremes:
            limits.check_model(each)
        options = {"noise": noise, "runs": runs, "seed": subject.seed, "threads": 1}
        return Request(
            cases,
            (name, start, stop, leg_time, noise),
            lambda: _loops(models, lever, start, stop, leg_time, options),
        )

    def answer(self, result: Loops) -> Answer:
        model, chosen = self.subject.model, result.chosen
        lever = levers.lever(model, result.diagram.parameter)
        # The same chart is not drawn again, so the loop goes on drawing itself while slower ramps arrive.
        if chosen is None or self._drawn is None or self._drawn[0] is not chosen:
            self._drawn = chosen, _loop_chart(model, lever, result)
        charts = [self._drawn[1]]
        if model.degraded_level is not None:
            charts.append(_narrowing_chart(model, lever, result))
        if chosen is None or math.isnan(chosen.area):
            return Answer(WORKING, charts=charts)
        comparison = ""
        if result.baseline:
            comparison = f"In the baseline, {result.baseline.sentence.partition(' each way, ')[2]}"
        elif self.subject.baseline:
            comparison = "The baseline draws the same loop."
        notes = [f"The loop is the mean of {result.runs} runs." * (result.runs > 1)]
        if model.degraded_level is not None:
            state, sown = model.states[0], percent(chosen.sowing)
            level = amount(model.degraded_level, state.unit)
            notes += [
                f"Land counts as degraded while {lower_first(state.label)} is {level} or less.",
                f"Bare soil never regrows by itself, so it is sown with {sown} of a replanting.",
            ]
        notes += ["Ramps use the rainfall sliders, not your record."] * (
            self.subject.now.rainfall is not None
        )
        return Answer(chosen.sentence, comparison, charts, notes)


def _end(lever: Quantity, label: str, default: float) -> Quantity:
    scale = {name: getattr(lever, name) for name in ("bounds", "slider", "step", "log", "unit")}
    end = type(lever)(default, label=label, doc="One end of the ramp.", **scale)
    end.name = f"ramp_{label.lower()}"
    return end


def _leg_time(model: Model) -> Quantity:
    default, shortest = min(default_leg_time(model), limits.MAX_DURATION / 2), 4 * model.step
    return Quantity(
        default,
        bounds=(shortest, limits.MAX_DURATION),
        slider=(max(math.ceil(shortest), round(default / 50)), min(30 * default, limits.MAX_DURATION)),
        step=1,
        log=True,
        label="Time each way",
        unit=model.time_unit,
        doc="The longer it takes, the slower the ramp, and the less the land lags behind.",
    )


def _loops(
    models: list[Model], lever: Quantity, start: float, stop: float, leg_time: float, options: dict[str, Any]
) -> Iterator[Progress[Loops]]:
    model = models[0]
    for end in (start, stop):
        model.settings(**{lever.name: end})
    loops = Loops(model.replace(**model.calm).bifurcation(lever.name, start, stop), options["runs"])
    sowing = default_sowing(model.replace(**{lever.name: start}), lever, (start, stop))
    ramps = [("faster", model, leg_time / _FASTER), *(("baseline", each, leg_time) for each in models[1:])]
    ramps += [("chosen", model, leg_time)]
    ramps += [("more", model, leg_time * each) for each in (_MORE_NOISY if options["noise"] else _MORE_CALM)]
    ramps = [each for each in ramps if 4 * model.step <= each[2] <= limits.MAX_DURATION]
    for number, (role, each, time) in enumerate(ramps):
        rate = abs(stop - start) / time * (1 - 1e-12)
        for step in ramp_steps(each, lever.name, start, stop, rate, sowing=sowing, **options):
            shown = step.done == 1 or role == "chosen"
            if shown:
                found: Any = (*loops.more, step.result) if role == "more" else step.result
                loops = replace(loops, **{role: found})
            yield Progress((number + step.done) / len(ramps), loops if shown else None)


def _loop_chart(model: Model, lever: Quantity, loops: Loops) -> Chart:
    state = model.states[0]

    def points(ramp: Ramp) -> tuple[Any, Any]:
        return ramp.path[lever.name], ramp.path[state.name]

    layers: list[Layer] = [
        replace(each, thin=True) for each in branches(loops.diagram) if isinstance(each, Line)
    ]
    if loops.faster:
        layers.append(Line(*points(loops.faster), f"{_FASTER} times as fast", "gold", thin=True))
    if loops.baseline:
        layers.append(Line(*points(loops.baseline), "Baseline", "purple", "dashed"))
    if loops.chosen and math.isnan(loops.chosen.area):
        layers.append(Line(*points(loops.chosen), "This ramp"))
    elif loops.chosen:
        layers.append(Trace(*points(loops.chosen), "This ramp", seconds=6))
    summary = "Where the way back differs from the way there, undoing a change does not undo its harm."
    values = np.concatenate([np.asarray(each.x) for each in layers if isinstance(each, Line | Trace)])
    # Room for the dot, which ends at one end.
    across = values.min() - 0.03 * np.ptp(values), values.max() + 0.03 * np.ptp(values)
    return Chart("The way there and the way back", lever.title, state.title, tuple(layers), summary, across)


def _narrowing_chart(model: Model, lever: Quantity, loops: Loops) -> Chart:
    ramps = [each for each in (loops.faster, loops.chosen, *loops.more) if each and not math.isnan(each.area)]
    ramps.sort(key=lambda each: -each.rate)
    times = [each.path.index[-1] / 2 for each in ramps]
    layers: list[Layer] = []
    recovering, falling = [each.recovers_at for each in ramps], [each.falls_at for each in ramps]
    layers += [Line(times, recovering), Points(times, recovering, "Recovers at")]
    layers += [Line(times, falling, "", "orange"), Points(times, falling, "Degrades at", "orange")]
    if before := loops.baseline:
        ends = [before.falls_at, before.recovers_at]
        layers.append(Points([before.path.index[-1] / 2] * 2, ends, "Baseline", "purple", marker="diamond"))
    folds = [each for each in loops.diagram.points if each.kind != "maxwell"]
    layers += [Rule("y", each.value, POINT_NAMES[each.kind]) for each in folds]
    closed = [
        (time, each.width) for time, each in zip(times, ramps, strict=True) if math.isfinite(each.width)
    ]
    summary = "A slower ramp gives the land more time to follow."
    if len(closed) > 1:
        first, last = (
            f"{amount(width, lever.unit)} at {span(model, time)}" for time, width in (closed[0], closed[-1])
        )
        summary = f"The gap is {first} each way, and {last}."
    ends = (
        [float(each) for each in (ramps[0].path[lever.name].min(), ramps[0].path[lever.name].max())]
        if ramps
        else []
    )
    return Chart(
        "The gap as the ramp slows",
        f"Time each way ({model.time_unit})",
        lever.title,
        tuple(layers),
        summary,
        (0, 1.08 * max(times)) if times else None,
        (ends[0], ends[1]) if ends else None,
    )
