"""Fig. 3: the distribution of grass in four climates."""

from functools import partial

import numpy as np
import pandas as pd

from drylands.charts.chart import Chart, Line, Rule
from drylands.core.description import Floats
from drylands.core.parameters import Switch
from drylands.core.progress import Progress
from drylands.experiments.claims import (
    Above,
    Measured,
    Probe,
)
from drylands.experiments.experiment import Effort, Findings, LiveView, Steps, setting
from drylands.experiments.tools.estimates import GROUPS, Estimate, jackknife
from drylands.experiments.williams.common import (
    GRASS_AXIS,
    YEARS,
    SavannaExperiment,
    claim,
    runs,
)
from drylands.models.savanna.model import Savanna

_CLIMATES = ((350, 0.2), (350, 0.6), (650, 0.2), (650, 0.6))
_WIDTH = 0.05
# Recolonised grass, at exactly 0.3, lies in the middle of a bin.
_CENTRES = np.arange(0, 61) * _WIDTH
_RESET_BIN = 6


def _shares(counts: Floats) -> Floats:
    pooled = counts.sum(axis=0)
    return pooled / pooled.sum(axis=-1, keepdims=True)


def _spread(counts: Floats) -> Floats:
    shares = _shares(counts)
    return np.sqrt(shares @ _CENTRES**2 - (shares @ _CENTRES) ** 2)


def _medians(counts: Floats) -> Floats:
    return np.array([np.interp(0.5, row.cumsum(), _CENTRES + _WIDTH / 2) for row in _shares(counts)])


def _changes(counts: Floats) -> Floats:
    """The share of each distribution that more variable rain moves, in the dry and the wet climate."""
    shares = _shares(counts)
    return np.abs(shares[1::2] - shares[::2]).sum(axis=1) / 2


class Distributions(SavannaExperiment):
    key = "williams-fig3"
    figure = "Fig. 3"
    title = "Good years and bad years for grass"
    summary = "Rain and fire spread the grass over a wide range, and erratic rain pushes it lower."
    claims = (
        claim(
            "broader",
            "A wetter climate broadens the distribution",
            "Standard deviation at 650 mm less that at 350 mm, at CV 0.2",
            Above(0),
            "kg/m²",
        ),
        claim(
            "lower",
            "More variable rain shifts it to lower values",
            "Mean fall of the median from CV 0.2 to 0.6",
            Above(0),
            "kg/m²",
            other=Probe("The same for the highest peak, which recolonisation can pin at 0.3"),
        ),
        claim(
            "sensitive",
            "It is less sensitive to variability in the wetter climate",
            "Share of the distribution that moves at 350 mm, less that at 650 mm",
            Above(0),
        ),
        claim(
            "fire",
            "Fires cause the peak near zero",
            "Share of years below 0.125 kg/m² that had a fire",
            Above(0.5),
            control=Probe("With fires that burn no grass", {"grass_combustion": 0}),
        ),
        claim(
            "reset",
            "Recolonisation makes a peak at 0.3 kg/m²",
            "Height there over the mean of its neighbours, at 350 mm and CV 0.6",
            Above(1),
            control=Probe("Without recolonisation", {"recolonisation": False}),
        ),
    )

    grazing = setting(Savanna, "grazing", 0.2, 0, 0.8)
    fire = Switch(True, label="Fire", doc="Whether fires break out.")

    def live_views(self) -> tuple[LiveView, ...]:
        return tuple(
            LiveView(f"{rain} mm, CV {cv}", self._model(rainfall_mean=rain, rainfall_cv=cv))
            for rain, cv in _CLIMATES
        )

    def _steps(self, effort: Effort) -> Steps:
        counts, burnt = np.zeros((2, GROUPS, len(_CLIMATES), _CENTRES.size))
        for number, view in enumerate(self.live_views()):
            years = view.model.simulate(YEARS, runs(effort), effort.seed, threads=effort.threads)
            bins = np.minimum(np.rint(years["grass"].to_numpy()[:, 1:] / _WIDTH), _CENTRES.size - 1).astype(
                int
            )
            for group in range(GROUPS):
                own, fires = bins[group::GROUPS].ravel(), years["fire"].to_numpy()[group::GROUPS, 1:].ravel()
                counts[group, number] = np.bincount(own, minlength=_CENTRES.size)
                burnt[group, number] = np.bincount(own, fires, minlength=_CENTRES.size)
        yield Progress(1, partial(self._findings, counts, burnt))

    def _findings(self, counts: Floats, burnt: Floats) -> Findings:
        density = _shares(counts) / _WIDTH
        labels = [view.title for view in self.live_views()]
        layers = tuple(
            Line(
                _CENTRES, row, label, "orange" if rain == 350 else "blue", "solid" if cv == 0.2 else "dashed"
            )
            for row, label, (rain, cv) in zip(density, labels, _CLIMATES, strict=True)
        )

        def peak(rows: Floats) -> float:
            left, middle, right = _shares(rows)[1, _RESET_BIN - 1 : _RESET_BIN + 2]
            return 2 * middle / (left + right)

        def measure() -> Measured:
            modes = _CENTRES[density.argmax(axis=1)]
            lowest = np.column_stack([each[..., :3].sum(axis=(1, 2)) for each in (burnt, counts)])
            return {
                "broader": jackknife(lambda rows: _spread(rows)[2] - _spread(rows)[0], counts),
                "lower": jackknife(lambda rows: np.mean(_medians(rows)[::2] - _medians(rows)[1::2]), counts),
                "lower/other": Estimate(np.mean(modes[::2] - modes[1::2])),
                "sensitive": jackknife(lambda rows: -np.diff(_changes(rows))[0], counts),
                "fire": jackknife(lambda rows: rows[:, 0].sum() / rows[:, 1].sum(), lowest),
                "reset": jackknife(peak, counts),
            }

        chart = Chart(
            "How often each amount of grass occurs",
            GRASS_AXIS,
            "Probability density",
            (*layers, Rule("x", self._model().critical_grass, "")),
            "Left of the dotted line grass counts as degraded. A spike on it is grass seeding in from "
            "outside.",
            x_range=(0, 2.2),
        )
        table = pd.DataFrame({"grass": _CENTRES} | dict(zip(labels, density, strict=True)))
        return Findings((chart,), {"distributions": table}, measure)
