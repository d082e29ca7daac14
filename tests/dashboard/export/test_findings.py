"""Each of a report's own findings is a claim, and is tried here by plain simulation."""

import functools
import re
from typing import NamedTuple

import numpy as np
import pytest

from drylands import Lattice, NoiseStability, Savanna
from drylands.core.model import Model
from drylands_app.export.findings import FINDINGS, findings, point_findings, run_findings
from drylands_app.live.playback import Playback
from drylands_app.live.track import sample_interval
from drylands_app.scenario.scenario import Rainfall, Scenario
from tests.sentences import as_told, headline, is_gone, presets, random_models, read, settled, small

SEED = 1


class Finding(NamedTuple):
    text: str
    model: Model
    axis: str


def plain_runs(model, runs=1):
    every = sample_interval(model)
    return model.simulate(40 * every, runs, SEED, every=every, threads=1)[model.states[0].name]


def quotes(said, **numbers):
    return all(abs(getattr(said, blank) - value) <= said.rounding(blank) for blank, value in numbers.items())


def ranges(finding, said):
    run = plain_runs(finding.model)
    return quotes(said, mean=run.mean(), lowest=run.min(), highest=run.max(), time=run.time[-1])


def low_time(finding, said):
    level = finding.model.degraded_level
    return level is not None and quotes(said, level=level, share=(plain_runs(finding.model) <= level).mean())


def low_runs(finding, said):
    ends = plain_runs(finding.model, int(said.runs))[:, -1]
    return quotes(said, share=(ends <= finding.model.degraded_level).mean())


def sides(finding, said, share=0.01):
    """The model as the finding describes it, on the side that it names and then on the other."""
    model = small(as_told(finding.model, finding.text), sites=2)
    lever = model.parameter(finding.axis)
    step = share * np.ptp(lever.softbounds) * (-1 if said.get("side") == "below" else 1)
    values = np.clip([said.value + step, said.value - step], *lever.bounds)
    return [model.replace(**{finding.axis: value}) for value in values]


def from_state(model, state):
    return model.start(
        0, initial={found.name: value for found, value in zip(model.states, state, strict=True)}
    )


def rests(model):
    return sorted(rest.state for rest in model.equilibria_at(model.settings()))


def green_state_ends(finding, said):
    gone, kept = sides(finding, said, 0.002)
    green = rests(kept)[-1]
    ends = [settled(from_state(model, green)) for model in (gone, kept)]
    return green[0] > 0 and ends[0] < 0.5 * green[0] and ends[1] == pytest.approx(green[0], rel=0.01)


def few_plants_spread(finding, said):
    grows = []
    for model in sides(finding, said):
        run = from_state(model, rests(model)[0])
        run.set_state(**{model.states[0].name: 1e-7})
        early, late = headline(run, 40 * model.pace, 2)[0, -2:]
        grows.append(bool(late > early or late > 1e-5))
    return grows == [True, False]


def edge_stands_still(finding, said):
    """With enough spread to keep the edge from sticking, it moves one way on each side."""
    shifts = []
    for model in sides(finding, said, 0.004):
        run = model.replace(sites=120, diffusion=10, initial_state="half").start(0)
        shifts.append(np.diff(headline(run, 80, 2)[0]).item())
    return shifts[0] * shifts[1] < 0


def something_changes(finding, said):
    def swings(model):
        run = from_state(model, rests(model)[-1])
        run.clear(0.01)
        path = headline(run, 3000, 3000)[0, -100:]
        return np.ptp(path) > 0.01, is_gone(model, path.max())

    return (
        len(
            {
                swings(model)
                for model in sides(finding._replace(model=finding.model.replace(**finding.model.calm)), said)
            }
        )
        == 2
    )


CHECKS = {
    "range": ranges,
    "low time": low_time,
    "low runs": low_runs,
    "point": something_changes,
    "fold": green_state_ends,
    "transcritical": few_plants_spread,
    "maxwell": edge_stands_still,
}


@functools.cache
def written():
    found, diagrams = [], {}
    swinging = Savanna(grass_rate_max=3, grass_rate_slope=0.006, wood_on_grass=0, grazing=0.1)
    for model in map(small, [*presets(), *random_models(2, seed=1), swinging]):
        playback = Playback(Scenario(model, SEED))
        playback.main.advance_to(40 * sample_interval(model), 1e6)
        found += [Finding(text, model, "") for text in run_findings(playback.main)]
        for axis in {model.control, *({"grazing", "wet_threshold"} & set(model.parameters()))}:
            diagrams |= {text: Finding(text, model, axis) for text in point_findings(model, axis)}
    # Many presets share their points.
    return found + list({re.sub(r"\(now .*?\)", "", text): one for text, one in diagrams.items()}.values())


def holds(finding):
    name, said = read(finding.text, FINDINGS)
    if finding.axis:
        said["value"] = re.search(r"(\S*\d\S*)\D*\(now", finding.text)[1]
        if not quotes(said, now=getattr(finding.model, finding.axis)):
            return False
    return CHECKS[name](finding, said)


def named(name):
    return [finding for finding in written() if read(finding.text, FINDINGS)[0] == name]


def test_every_finding_has_a_check_and_is_written():
    assert set(FINDINGS) == set(CHECKS) == {read(finding.text, FINDINGS)[0] for finding in written()}


@pytest.mark.parametrize("name", FINDINGS)
def test_the_finding_is_true(name):
    untrue = [f"{one.text} {one.model.changed_values()}" for one in named(name) if not holds(one)]
    assert not untrue, "\n".join(untrue)


@pytest.mark.parametrize("name", FINDINGS)
def test_the_finding_with_another_number_is_caught(name):
    def falsified(finding):
        before = r"(?=\D*\(now)" if finding.axis else ""
        return finding._replace(
            text=re.sub(
                rf"\d[\d.]*{before}",
                lambda old: f"{1.2 * float(old[0]) + 0.1:.3g}" if finding.axis else "7",
                finding.text,
            )
        )

    assert not any(holds(falsified(finding)) for finding in named(name)[:2])


def test_a_point_left_unqualified_is_false_of_noisy_land():
    recovery, *_ = point_findings(Lattice(), "stress")
    assert recovery.startswith("Recovery point at stress 0 (now −1): with noise switched off, ")
    assert not holds(Finding(recovery.replace("with noise switched off, ", ""), Lattice(), "stress"))


def test_a_report_says_what_a_record_drives_and_where_its_risk_starts():
    rain = Rainfall("Farm", np.random.default_rng(1).gamma(9, 35, 40))
    text = " ".join(findings(Playback(Scenario(NoiseStability(), SEED, rainfall=rain)), "rainfall_mean"))
    driven, undriven = text.split("The findings below use the rainfall sliders, not the record.")
    assert "Every run starts with plant cover at 80 %" in driven
    assert "Tipping point at rainfall 260 mm" in undriven
