"""Resilience: three measures, and a ball or a path to start anywhere."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from drylands.analysis import levers
from drylands.analysis.stability.flow import Flow
from drylands.analysis.stability.portraits import plane_states, resting_state
from drylands.analysis.stability.resilience import Resilience, resilience_steps, shocked
from drylands.core.errors import InputError
from drylands.core.model import Model
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress, finish, in_turn
from drylands.core.wording import amount, lower_first, percent, span
from drylands_app.pages.risk import controls
from drylands_app.pages.risk.part import Answer, Part, Request, tiles, with_baseline
from drylands_app.pages.risk.resilience_charts import (
    Journey,
    Study,
    margin_chart,
    plane_chart,
    potential_chart,
)
from drylands_app.server import limits


class ResiliencePart(Part):
    title = "Resilience"
    chart_height = 290
    _measured: tuple[Hashable, list[Resilience]] = (None, [])
    _measures_key: Hashable = None

    def is_clickable(self, chart: int) -> bool:
        return chart == 0

    def choose(self, name: str, value: Any) -> None:
        if name == "shock":
            self.choices.pop("clicked", None)
        super().choose(name, value)

    def request(self) -> Request:
        model, cases = self.subject.model, self.subject.cases()
        options = {
            name: words
            for name, words in controls.lever_options(model, mid_run=True).items()
            if name not in model.calm
        }
        name = self.menu("resilience_lever", "Distance to tipping in", options, model.control)
        shock = self.field(
            "shock",
            Quantity(
                40,
                bounds=(0, 100),
                step=1,
                label="Try a sudden loss",
                unit="%",
                doc="The share that a fire, a flood or clearing takes at once.",
            ),
        )
        self.button("Play this start live", self._play)
        for each in cases:
            limits.check_model(each.model)
        self._measures_key = (name, *(each.key for each in cases))
        # A new start needs only a new path.
        known = self._measured[1] if self._measured[0] == self._measures_key else []
        models, clicked = [each.model for each in cases], self.choices.get("clicked")
        return Request(
            cases, (name, clicked or shock), lambda: _studies(models, name, known, shock / 100, clicked)
        )

    def answer(self, result: list[Study]) -> Answer:
        now, baseline = with_baseline(result)
        model, lever = self.subject.model, levers.lever(self.subject.model, now.measures.parameter)
        self._measured = self._measures_key, [each.measures for each in result]
        picture = plane_chart if now.measures.phase_plane else potential_chart
        charts = [picture(now, baseline), margin_chart(lever, now, baseline)]
        figures = _figures(model, lever, now.measures)
        comparison = ""
        if baseline:
            before = _figures(model, lever, baseline.measures)
            changes = [
                f"{lower_first(name)} is {before[name]}" for name in figures if before[name] != figures[name]
            ]
            comparison = (
                f"In the baseline, {'; '.join(changes)}."
                if changes
                else "The baseline's measures are the same."
            )
        notes = ["Randomness can tip the land much sooner than these measures say."]
        notes += ["They use the rainfall slider, not your record."] * (self.subject.now.rainfall is not None)
        return Answer(now.measures.sentence, comparison, charts, notes, tiles(*figures.items()))

    def click(self, chart: int, x: float, y: float) -> None:
        plane = self._measured[1][0].phase_plane if self._measured[1] else None
        if plane and plane.basins[np.abs(plane.y - y).argmin(), np.abs(plane.x - x).argmin()] == -2:
            raise InputError(
                f"{plane.x_state.label} and {lower_first(plane.y_state.label)} cannot both be that high."
            )
        self.choose("clicked", (x, y))

    def _play(self) -> None:
        if self.result:
            now, names = self.subject.now, [each.name for each in self.subject.model.states]
            initial = dict(zip(names, self.result[0].journey.states[:, 0].tolist(), strict=True))
            self.visit.load(
                now.model, initial=initial, rainfall=now.rainfall, rainfall_name=now.rainfall_name
            )


def _studies(
    models: list[Model], name: str, known: list[Resilience], shock: float, clicked: tuple[float, float] | None
) -> Iterator[Progress[list[Study]]]:
    measures = known
    for step in () if known else in_turn([resilience_steps(each, name) for each in models]):
        measures = step.result or measures
        yield Progress(0.8 * step.done)
    studies = []
    for model, found in zip(models, measures, strict=True):
        flow = Flow(model)
        start = _start(flow, shock, clicked)
        times, states = flow.path(start)
        yield Progress(0.9)
        fate = int(finish(flow.fates(start[:, None]))[0])
        studies.append(Study(found, flow, Journey(times, states, fate), float(getattr(model, name))))
    yield Progress(1.0, studies)


def _start(flow: Flow, shock: float, clicked: tuple[float, float] | None) -> Any:
    state = resting_state(flow)
    if clicked is None:
        if flow.healthy is None:
            # With no green state to shock, the loss is taken from freshly planted land.
            planted = flow.model.planted_state(flow.model.settings())
            state = np.array(
                [planted.get(each.name, state[row]) for row, each in enumerate(flow.model.states)]
            )
        return shocked(flow, state, shock)[:, 0]
    if len(flow.moving) > 1:
        return plane_states(flow, *np.clip(clicked, 0, flow.scale[flow.moving[:2]]))
    state[0] = np.clip(clicked[0], 0, flow.model.state_ceiling)
    return state


def _figures(model: Model, lever: Quantity, found: Resilience) -> dict[str, str]:
    def shown(value: float, words: str) -> str:
        return words if math.isfinite(value) else "none"

    if found.state is None:
        distance = shown(found.distance, f"{amount(found.distance, lever.unit)} past it")
    else:
        distance = shown(found.distance, amount(found.distance, lever.unit))
    shock = found.smallest_shock
    return {
        "Distance to tipping": distance,
        "Return time": shown(found.return_time, span(model, found.return_time, 2)),
        "Smallest loss that tips": "none" if math.isnan(shock) else percent(shock),
    }
