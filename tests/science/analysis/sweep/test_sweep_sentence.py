"""A sweep's sentence is a claim, and is tried here by plain simulation."""

import numpy as np
import pytest

import drylands
from drylands import InputError, NoiseStability
from drylands.analysis.sweep.grid import SENTENCES, sweep_steps
from tests.sentences import presets, random_models, read, small

RUNS = 6


def plain_summary(model, duration, seed):
    """The share of runs with five units of time at the degraded level or, without one, the late mean."""
    result = model.simulate(duration + 5, RUNS, seed, threads=1)[model.states[0].name]
    if model.degraded_level is None:
        return result.sel(time=slice(duration / 2, duration)).mean().item()
    needed = round(5 / model.sample_interval)
    spells = np.lib.stride_tricks.sliding_window_view(result.values <= model.degraded_level, needed, axis=1)
    return spells[:, :-1].all(axis=2).any(axis=1).mean()


def holds(sentence, model, name, values, seed):
    found, said = read(sentence.partition(" Settings")[0], SENTENCES)
    duration = read(said["what"], {"": "{summary} {when} {time}"})[1]["time"].split()
    duration = float(next(word for word in duration if word[0].isdigit()))
    summaries, blank = [], 0
    for value in values:
        try:
            summaries.append(plain_summary(model.replace(**{name: value}), duration, seed))
        except InputError:
            blank += 1
    ends = {"low" if found == "range" else "high": min(summaries)}, {"high": max(summaries)}
    return (
        all(
            abs(getattr(said, blank) - end) <= said.rounding(blank)
            for pair in ends
            for blank, end in pair.items()
        )
        and (said.settings, said.runs) == (len(values), RUNS)
        and sentence.endswith(f"left blank: {blank} of them.") == bool(blank)
    )


def test_the_sentence_gives_the_range_of_plain_runs():
    models = [small(model, sites=16) for model in [*presets(), *random_models(2, seed=1)]]
    cases = [(model, model.control, model.parameter(model.control).softbounds) for model in models]
    spoken = set()
    for seed, (model, name, values) in enumerate(
        [*cases, (NoiseStability(), "dry_threshold", (100, 300, 400))]
    ):
        sentence = drylands.sweep(model, {name: values}, 30, RUNS, seed, threads=1).sentence
        spoken.add(read(sentence.partition(" Settings")[0], SENTENCES)[0])
        assert holds(sentence, model, name, values, seed), sentence
    assert spoken == {"range", "level"} == set(SENTENCES) - {"blank"}


def test_another_sweeps_sentence_is_caught():
    sentence = drylands.sweep(drylands.Savanna(), {"grazing": [0, 0.8]}, 30, RUNS, 1).sentence
    assert holds(sentence, drylands.Savanna(), "grazing", [0, 0.8], 1)
    assert not holds(sentence, drylands.Savanna(), "grazing", [0, 0.1], 1)


def test_a_resumed_sweep_speaks_only_of_the_settings_done(tmp_path):
    request = NoiseStability(), {"dry_threshold": [400, 300]}, 30, RUNS, 1
    file = tmp_path / "cells.jsonl"
    drylands.sweep(*request, threads=1, checkpoint=file)
    file.write_text("\n".join(file.read_text().splitlines()[:2]))
    first = next(sweep_steps(*request, threads=1, checkpoint=file)).result
    assert first.sentence == SENTENCES["blank"].format(settings="1 of 2 settings")
    with pytest.raises(InputError):
        NoiseStability(dry_threshold=400)
