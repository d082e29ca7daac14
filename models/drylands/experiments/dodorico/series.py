"""Fig. 3: two series of cover under erratic rain, and their distributions."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Bars, Chart, Colour, Layer, Line
from drylands.core.description import Floats
from drylands.core.parameters import Quantity
from drylands.core.progress import Progress
from drylands.core.wording import percent
from drylands.experiments.claims import (
    Above,
    Claim,
    Measured,
    Near,
    Probe,
)
from drylands.experiments.dodorico import modes
from drylands.experiments.experiment import Effort, Experiment, Findings, LiveView, Steps, setting
from drylands.experiments.papers import DODORICO
from drylands.experiments.tools.estimates import GROUPS, Estimate, mean_of
from drylands.models.noise_stability.model import NoiseStability

_COLOURS: tuple[Colour, ...] = ("orange", "green")
_STARTS = (0.05, 0.95)
_SETTLING_YEARS, _YEARS, _SHOWN_YEARS = 2000, 3000, 1500
_STEADY = Probe("With steady rain", {"rainfall_cv": 0})
_RECOVERED = 0.2
_REMNANTS = np.arange(0.005, 1, 0.01)


def _rain(default: float, label: str) -> Quantity:
    doc = "The mean rain of a growing season."
    return Quantity(default, bounds=(100, 500), step=5, label=label, unit="mm", doc=doc)


class SeriesAndDistributions(Experiment):
    paper = DODORICO
    key = "dodorico-fig3"
    figure = "Fig. 3"
    title = "Cover settles around one level"
    summary = (
        "Whether it starts sparse or dense, land under erratic rain ends up wandering around the same cover."
    )
    claims = (
        Claim(
            "one-mode",
            "The distribution of cover has a single mode",
            "Most peaks in either case",
            Near(1, 0),
            control=_STEADY,
        ),
        Claim(
            "forgets",
            "The two fates of steady rain merge into one",
            "Mean cover after a dense start less that after a sparse one, at 310 mm",
            Near(0, within=0.02),
            control=_STEADY,
        ),
        Claim(
            "resilient",
            "Erratic rain makes the land more resilient",
            "Share of shocks, taking from none to all of the cover, that the land comes back from at 310 mm, "
            "less that under steady rain",
            Above(0),
            control=Probe("With rain that is no more erratic than the steady case", _STEADY.changes),
        ),
    )

    _probing_share = 0.5

    drier_rain = _rain(220, "First climate")
    wetter_rain = _rain(310, "Second climate")
    rainfall_cv = setting(NoiseStability, "rainfall_cv", 0.6, 0, 1)
    response_rate = setting(NoiseStability, "response_rate", 0.05, 0.02, 0.5)

    def _models(self) -> list[NoiseStability]:
        shared = {"rainfall_cv": self.rainfall_cv, "response_rate": self.response_rate, **self._forced}
        return [NoiseStability(rainfall_mean=rain, **shared) for rain in (self.drier_rain, self.wetter_rain)]

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(LiveView(f"{model.rainfall_mean:g} mm", model) for model in self._models())

    def _rounds(self, effort: Effort) -> int:
        return effort.pick(5, 50)

    def _size(self, effort: Effort) -> str:
        return (
            f"{2 * GROUPS * self._rounds(effort):,} runs of {_YEARS:,} settled years in each climate. The "
            "paper's "
            "text names neither its size nor its two climates."
        )

    def _steps(self, effort: Effort) -> Steps:
        rounds, models = self._rounds(effort), self._models()
        counts = np.zeros((GROUPS, 2, modes.CENTRES.size))
        means, paths = np.empty((2, 2, rounds, GROUPS)), np.empty((2, 2, _SHOWN_YEARS + 1))
        for done in range(rounds):
            for climate, start in np.ndindex(2, 2):
                model = models[climate].replace(initial_cover=_STARTS[start])
                run = model.start(effort.stream(2 * climate + start), runs=GROUPS, first_run=done * GROUPS)
                years = run.advance(_SETTLING_YEARS + _YEARS, threads=effort.threads, include_start=True)
                cover = years["cover"].to_numpy()
                counts[:, climate] += modes.grouped_counts(cover[:, -_YEARS:])
                means[climate, start, done] = cover[:, -_YEARS:].mean(axis=1)
                if done == 0:
                    paths[climate, start] = cover[0, : _SHOWN_YEARS + 1]
            yield Progress(
                (done + 1) / rounds,
                partial(self._findings, effort, paths, counts.copy(), means[:, :, : done + 1]),
            )

    def _recovered(self, model: NoiseStability, effort: Effort) -> Floats:
        """Whether settled land comes back from each size of shock."""
        run = model.start(effort.stream(9), runs=_REMNANTS.size)
        run.advance(_SETTLING_YEARS, every=_SETTLING_YEARS, threads=1)
        run.set_state(cover=run.state["cover"] * _REMNANTS)
        run.advance(_YEARS, every=_YEARS, threads=1)
        return (run.state["cover"] > _RECOVERED).astype(float)

    def _findings(self, effort: Effort, paths: Floats, counts: Floats, means: Floats) -> Findings:
        series: list[Layer] = []
        distributions: list[Layer] = []
        table = pd.DataFrame({"cover": modes.CENTRES})
        for climate, (model, colour) in enumerate(zip(self._models(), _COLOURS, strict=True)):
            label, pooled = f"{model.rainfall_mean:g} mm", counts[:, climate].sum(axis=0)
            series += [Line(np.arange(path.size), path, label, colour, thin=True) for path in paths[climate]]
            density = table[f"density_{climate + 1}"] = pooled / pooled.sum() / modes.EDGES[1]
            distributions.append(Bars(modes.EDGES, density, label, colour))
            if (theory := model.stationary_density(modes.CENTRES)) is not None:
                distributions.append(Line(modes.CENTRES, theory, "Theory", "ink", thin=True))

        bare = NoiseStability().bare_level > modes.CENTRES
        lost = counts[..., bare].sum(axis=(0, 2)) / counts.sum(axis=(0, 2))

        def measure() -> Measured:
            erratic = self._models()[1]
            gained = self._recovered(erratic, effort) - self._recovered(
                erratic.replace(rainfall_cv=0), effort
            )
            return {
                "resilient": mean_of(gained),
                "one-mode": Estimate(max(modes.peak_count(counts[:, climate]) for climate in range(2))),
                "forgets": mean_of(means[1, 1]) - mean_of(means[1, 0]),
            }

        charts = (
            Chart(
                "Cover through time",
                "Years",
                "Plant cover v",
                tuple(series),
                "Each climate is shown from a sparse start and from a dense one.",
                y_range=(0, 1),
            ),
            Chart(
                "How often each cover occurs",
                "Plant cover v",
                "Probability density",
                tuple(distributions),
                f"All runs after their first {_SETTLING_YEARS:,} years, with those lost to bare soil "
                f"({percent(lost[0])} and {percent(lost[1])}). The theory gives a peak's place well and "
                "its width "
                "roughly.",
            ),
        )
        return Findings(charts, {"distributions": table}, measure)
