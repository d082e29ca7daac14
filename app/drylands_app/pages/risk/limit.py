"""The safe limit of one lever."""

import dataclasses
import math

from drylands.analysis import levers
from drylands.analysis.climate.resampling import SHUFFLED, shuffled_rain
from drylands.analysis.ensemble import run_seconds
from drylands.analysis.risk.limit_search import TYPICAL_TRIALS
from drylands.analysis.risk.safe_limit import SafeLimit, safe_limit_steps
from drylands.charts.limit import charts
from drylands.core.parameters import Quantity
from drylands.core.progress import in_turn
from drylands.core.wording import lower_first, setting
from drylands_app.pages.risk import controls
from drylands_app.pages.risk.chance import no_plants
from drylands_app.pages.risk.part import Answer, Part, Request, with_baseline


class LimitPart(Part):
    title = "Safe limit"
    chart_height = 350

    def request(self) -> Request | Answer:
        subject, model = self.subject, self.subject.model
        if model.degraded_level is None:
            return no_plants(model)
        options = controls.lever_options(model)
        if subject.now.rainfall is not None:
            # A record replaces the random rain, so the settings of that rain can change nothing.
            for parameter in model.rain_parameters().values():
                options.pop(parameter.name, None)
        default = controls.managed_lever(
            options, model.control if model.control in options else next(iter(options))
        )
        name = self.menu("limit_lever", "What could change", options, default)
        tolerance = self.field(
            "tolerance",
            Quantity(
                10,
                bounds=(0.1, 99),
                slider=(1, 50),
                step=1,
                label="Risk you accept",
                unit="%",
                doc="The highest chance of a lasting degradation that you would put up with.",
            ),
        )
        horizon, rule = controls.horizon(self), controls.rule(self)
        cases, duration = subject.cases({name}, with_rain=True), horizon + rule.lasting
        start, stop = levers.ends(model, levers.lever(model, name), None, None)
        extremes = controls.variants([each.model for each in cases], {name: (start, stop)})
        trials = TYPICAL_TRIALS * len(cases)
        seconds = trials * max(run_seconds(each, duration) for each in extremes)
        runs = controls.runs(self, "limit_runs", seconds, budget=4)
        controls.check_work(extremes, duration, runs, trials)
        shared = {"start": start, "stop": stop, "level": rule.level, "lasting": rule.lasting}
        return Request(
            cases,
            (name, tolerance, horizon, rule, runs),
            lambda: in_turn(
                [
                    safe_limit_steps(
                        each.model,
                        name,
                        tolerance / 100,
                        horizon,
                        runs,
                        subject.seed,
                        rainfall=shuffled_rain(each.model, each.rainfall, horizon, runs, subject.seed),
                        threads=1,
                        **shared,
                    )
                    for each in cases
                ]
            ),
        )

    def answer(self, result: list[SafeLimit | None]) -> Answer:
        now, baseline = with_baseline(result)
        lever = levers.lever(self.subject.model, now.parameter)
        drawn = baseline
        if self.subject.baseline and len(result) == 1:
            # It differs in the lever alone, so it lies on the same curve.
            drawn = dataclasses.replace(now, model=self.subject.baseline.model)
        notes = [now.degradation.sentence, f"Every setting meets the same luck (runs: {now.runs:,})."]
        notes += [SHUFFLED] * (self.subject.now.rainfall is not None)
        return Answer(
            now.sentence, self._comparison(lever, now, baseline, len(result) > 1), charts(now, drawn), notes
        )

    def _comparison(self, lever: Quantity, now: SafeLimit, baseline: SafeLimit | None, wanted: bool) -> str:
        if baseline:
            same = (now.outcome, *_values(now)) == (baseline.outcome, *_values(baseline))
            return f"In the baseline, under the same weather, {_reach(lever, baseline)}{' too' * same}."
        pinned = self.subject.baseline
        if wanted or pinned is None:
            return ""
        value = getattr(pinned.model, lever.name)
        safe = now.outcome != "none" and not (value < _values(now)[0] or value > _values(now)[1])
        verdict = "safe" if safe else "not safe"
        return f"The baseline's {lower_first(lever.label)}, {setting(lever, value)}, is {verdict}."


def _values(found: SafeLimit) -> tuple[float, float]:
    return (
        found.lowest.value if found.lowest else -math.inf,
        found.highest.value if found.highest else math.inf,
    )


def _reach(lever: Quantity, found: SafeLimit) -> str:
    name = lower_first(lever.label)
    if found.outcome != "limit":
        return f"{'every' if found.outcome == 'all' else 'no'} setting of {name} is safe"
    sides = (("from", found.lowest), ("up to", found.highest))
    reach = " ".join(f"{words} {setting(lever, limit.value)}" for words, limit in sides if limit)
    return f"{name} is safe {reach}"
