"""How the plants go under weak and under strong noise, on a square and on a line of as many sites."""

import math
from dataclasses import replace
from typing import Any

from drylands.analysis import levers
from drylands.analysis.stability.ramp import ramp_ends
from drylands.analysis.stability.transition import TRIALS, Transition, transition_steps
from drylands.charts.bifurcation import branches
from drylands.charts.chart import Chart, Colour, Layer, Line, Points
from drylands.core.bifurcation import Bifurcation
from drylands.core.model import Model
from drylands.core.parameters import Count, Quantity
from drylands.core.progress import Progress, in_turn
from drylands.core.wording import figure, lower_first, span
from drylands_app.pages.risk import controls
from drylands_app.pages.risk.part import Answer, Part, Request, with_baseline
from drylands_app.server import limits

_SET_HERE = {"noise", "noise_interval", "dimensions", "sites", "initial_state"}
_COLOURS: dict[str, Colour] = {"strong": "orange", "weak": "blue"}


class NoisePart(Part):
    title = "Gradual or sudden?"
    _duration = 0.0

    @classmethod
    def suits(cls, model: Model) -> bool:
        return model.parameters().keys() >= _SET_HERE

    def request(self) -> Request:
        subject, model = self.subject, self.subject.model
        noise = levers.lever(model, "noise_interval")
        scale = {name: getattr(noise, name) for name in ("bounds", "slider", "log", "unit", "symbol", "doc")}
        intervals = {
            strength: self.field(
                f"{strength}_noise", Count(default, label=f"{strength.capitalize()} noise", **scale)
            )
            for strength, default in (("strong", 30), ("weak", 200))
        }
        side = self.field(
            "noise_side",
            Count(
                48,
                bounds=(8, math.isqrt(limits.MAX_SITES)),
                slider=(16, 128),
                label="Sites a side",
                doc="The line has as many sites as the square.",
            ),
        )
        duration = self.field(
            "noise_time",
            Quantity(
                150,
                bounds=(1, limits.MAX_DURATION),
                slider=(20, 1000),
                step=10,
                log=True,
                label="Each run lasts",
                unit=model.time_unit,
                doc="Longer runs come closer to where the land ends up.",
            ),
        )
        cases, start_over = (
            subject.cases({model.control, *_SET_HERE}),
            model.parameter("initial_state").default,
        )
        shapes = {"square": {"dimensions": 2, "sites": side}, "line": {"dimensions": 1, "sites": side**2}}
        versions = [
            {
                f"{shape} {strength}": each.model.replace(
                    noise=True, noise_interval=interval, initial_state=start_over, **size
                )
                for shape, size in shapes.items()
                for strength, interval in intervals.items()
                if each is subject.now or shape == "square"
            }
            for each in cases
        ]
        mild, harsh = ramp_ends(model, levers.lever(model, model.control))
        everything = [each for group in versions for each in group.values()]
        controls.check_work(
            controls.variants(everything, {model.control: (mild, harsh)}),
            duration,
            1,
            TRIALS * len(everything),
        )
        self._duration = duration

        def work() -> Any:
            diagram = model.bifurcation(model.control, mild, harsh)
            for step in in_turn(
                [transition_steps(each, mild, harsh, duration, subject.seed) for each in versions]
            ):
                yield Progress(step.done, (diagram, step.result) if step.result else None)

        return Request(cases, (*intervals.values(), side, duration), work)

    def answer(self, result: tuple[Bifurcation, list[dict[str, Transition] | None]]) -> Answer:
        diagram, (now, baseline) = result[0], with_baseline(result[1])
        model = self.subject.model
        lever = levers.lever(model, model.control)
        name, widths = lower_first(lever.label), {case: _width(each) for case, each in now.items()}
        sentence = (
            f"On a square, it takes {widths['square strong']} more {name} to go from green to bare under "
            f"strong noise, and {widths['square weak']} under weak noise. "
            f"On a line it takes {widths['line strong']} and {widths['line weak']}."
        )
        if len(now["square weak"].curve) < TRIALS:
            sentence = "Closing in on where the plants go…"
        comparison = f"In the baseline, {lower_first(_when_bare(baseline))}" if baseline else ""
        notes = [
            "The less it takes, the more sudden the collapse.",
            "Green means 60 % of the biomass at the tipping point here, and bare 10 %.",
            f"Each point is a run of {span(model, self._duration)}, so a slow decline can pass for survival.",
        ]
        charts = [_whole(model, lever, diagram, now, baseline), _close_up(model, lever, now, baseline)]
        return Answer(sentence, comparison, charts, notes)


def _width(found: Transition) -> str:
    return "an unknown amount" if math.isnan(found.width) else figure(found.width, 2)


def _when_bare(found: dict[str, Transition]) -> str:
    ends = (found[f"square {each}"].ends for each in _COLOURS)
    strong, weak = ("no value in the range" if math.isnan(each) else figure(each) for each in ends)
    return f"The square is bare from {strong} under strong noise, and from {weak} under weak noise."


def _whole(
    model: Model,
    lever: Quantity,
    diagram: Bifurcation,
    now: dict[str, Transition],
    baseline: dict[str, Transition] | None,
) -> Chart:
    lines = (each for each in branches(diagram, None, "grey") if isinstance(each, Line))
    layers: list[Layer] = [
        replace(each, label="No noise" * (each.style == "solid"), thin=True) for each in lines
    ]
    for strength, colour in _COLOURS.items():
        if baseline:
            before = baseline[f"square {strength}"].curve
            layers.append(Line(before.index, before, "Baseline", "purple", "dashed", thin=True))
        curve = now[f"square {strength}"].curve
        layers += [
            Line(curve.index, curve, f"{strength.capitalize()} noise", colour),
            Points(curve.index, curve, "", colour),
        ]
    return Chart("A square landscape", lever.title, model.states[0].title, tuple(layers), _when_bare(now))


def _close_up(
    model: Model, lever: Quantity, now: dict[str, Transition], baseline: dict[str, Transition] | None
) -> Chart:
    layers: list[Layer] = [
        Line(each.curve.index - each.ends, each.curve, "Baseline", "purple", "dashed", thin=True)
        for each in (baseline or {}).values()
    ]
    for case, found in now.items():
        shape, strength = case.split()
        style: Any = "solid" if shape == "square" else "dashed"
        layers.append(
            Line(
                found.curve.index - found.ends,
                found.curve,
                f"{shape.capitalize()}, {strength}",
                _COLOURS[strength],
                style,
            )
        )
    reach = 1.6 * max((each.width for each in now.values() if each.width > 0), default=0.2)
    return Chart(
        "The last stretch, on a square and on a line",
        f"{lever.label}, counted from where the land is bare",
        model.states[0].title,
        tuple(layers),
        "An upright drop is a sudden collapse, and a slope is a gradual one.",
        (-reach, 0.25 * reach),
        (0, 0.7 * model.state_ceiling),
    )
