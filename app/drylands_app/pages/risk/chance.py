"""The chance of degradation: a fan of futures and their survival curve."""

from collections.abc import Iterator

from drylands.analysis.climate.resampling import SHUFFLED, shuffled_rain
from drylands.analysis.ensemble import run_seconds
from drylands.analysis.risk.chance import Risk, risk_steps
from drylands.charts.risk import charts
from drylands.core.model import Model
from drylands.core.progress import Progress, in_turn
from drylands.core.wording import lower_first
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
        comparison = now.against(baseline) if baseline and baseline.horizon == now.horizon else ""
        notes = [now.degradation.sentence, "Every run begins from the model's starting state."]
        notes += [SHUFFLED] * (self.subject.now.rainfall is not None)
        return Answer(now.sentence, comparison, charts(now, baseline), notes)


def no_plants(model: Model) -> Answer:
    return Answer(
        f"In this mode the model follows {lower_first(model.states[0].label)} and no plants, so degradation "
        "has no meaning. Choose another mode in the live view."
    )
