"""The chance of degradation: a fan of futures and their survival curve."""

import math
from collections.abc import Iterator

import numpy as np

from drylands.analysis.climate.resampling import SHUFFLED, shuffled_rain
from drylands.analysis.ensemble import run_seconds
from drylands.analysis.risk.chance import Risk, risk_steps
from drylands.charts.chart import Band, Chart, Layer, Line, Rule
from drylands.core.model import Model
from drylands.core.progress import Progress, in_turn
from drylands.core.wording import amount, lower_first, percent, span
from drylands_app.pages.risk import controls
from drylands_app.pages.risk.part import Answer, Part, Request, with_baseline
from drylands_app.pages.risk.subject import Case


class ChancePart(Part):
    title = "Chance of degradation"

    def request(self) -> Request | Answer:
        if self.subject.model.degraded_level is None:
            return no_plants(self.subject.model)
        cases, seed = self.subject.cases(with_rain=True), self.subject.seed
        horizon, rule = controls.horizon(self), controls.rule(self)
        duration = horizon + rule.lasting
        runs = controls.runs(self, "runs", sum(run_seconds(each.model, duration) for each in cases), budget=2)
        controls.check_work([each.model for each in cases], duration, runs, len(cases))
        options = {"level": rule.level, "lasting": rule.lasting}

        def steps(case: Case) -> Iterator[Progress[Risk]]:
            rain = shuffled_rain(case.model, case.rainfall, horizon, runs, seed)
            return risk_steps(case.model, horizon, runs, seed, rainfall=rain, threads=1, **options)

        return Request(cases, (horizon, rule, runs), lambda: in_turn([steps(each) for each in cases]))

    def answer(self, result: list[Risk | None]) -> Answer:
        now, baseline = with_baseline(result)
        model = self.subject.model
        comparison = now.against(baseline) if baseline and baseline.horizon == now.horizon else ""
        charts = [_fan(model, now, baseline), _survival(model, now, baseline)]
        notes = [now.degradation.sentence, "Every run begins from the model's starting state."]
        notes += [SHUFFLED] * (self.subject.now.rainfall is not None)
        return Answer(now.sentence, comparison, charts, notes)


def no_plants(model: Model) -> Answer:
    return Answer(
        f"In this mode the model follows {lower_first(model.states[0].label)} and no plants, so degradation "
        "has no meaning. Choose another mode in the live view."
    )


def _fan(model: Model, now: Risk, baseline: Risk | None) -> Chart:
    state, fan = model.states[0], now.fan
    layers: list[Layer] = []
    if not now.certain:
        layers += [
            Band(fan.index, fan["5%"], fan["95%"], "9 in 10 runs (darker: half)"),
            Band(fan.index, fan["25%"], fan["75%"]),
        ]
    summary = f"The middle run ends at {amount(fan['median'].iloc[-1], state.unit, 2)}"
    if baseline:
        before = baseline.fan
        layers += [
            Line(before.index, before[edge], "", "purple", "dotted", thin=True) for edge in ("5%", "95%")
        ]
        layers.append(Line(before.index, before["median"], "Baseline", "purple", "dashed"))
        summary += f", against {amount(before['median'].iloc[-1], state.unit, 2)} in the baseline"
    layers += [
        Line(fan.index, fan["median"], "Middle run"),
        Rule("y", now.degradation.level, "Degraded", "orange"),
    ]
    top = max(now.degradation.level, *(each.fan["95%"].max() for each in (now, baseline) if each))
    return Chart(
        "Possible futures",
        f"Time ({model.time_unit})",
        state.title,
        tuple(layers),
        f"{summary}.",
        (0, now.horizon),
        (0, 1.1 * float(top) or 1),
    )


def _survival(model: Model, now: Risk, baseline: Risk | None) -> Chart:
    layers: list[Layer] = []
    for each in filter(None, (baseline, now)):
        # A share holds until the next sample, so the curve is drawn in steps.
        time = np.repeat(each.survival.index, 2)[1:]
        share, low, high = (100 * np.repeat(each.survival[name].to_numpy(), 2)[:-1] for name in each.survival)
        if each is now:
            layers += [Band(time, low, high, "95 % interval")] * (not now.certain) + [
                Line(time, share, "Your settings")
            ]
        else:
            layers += [Band(time, low, high, "", "purple"), Line(time, share, "Baseline", "purple", "dashed")]
    if math.isnan(now.median_time):
        summary = (
            f"{percent(1 - now.chance)} of runs are still healthy at the end, and count only up to then."
        )
    else:
        summary = f"Half the runs have degraded after {span(model, now.median_time)}."
    return Chart(
        "Land not yet degraded",
        f"Time ({model.time_unit})",
        "Share of runs (%)",
        tuple(layers),
        summary,
        (0, now.horizon),
        (-2, 102),
    )
