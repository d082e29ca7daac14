"""What holds for every experiment."""

import itertools

import numpy as np
import pandas as pd
import pytest

import drylands
from drylands.charts.chart import Bars, Line, Map, Points
from drylands.core.parameters import Choice, Quantity
from drylands.core.progress import finish
from drylands.experiments import EXPERIMENTS, select

every_experiment = pytest.mark.parametrize("kind", EXPERIMENTS.values(), ids=EXPERIMENTS)


def extremes(parameter):
    if isinstance(parameter, Quantity):
        return parameter.bounds
    return (*parameter.options,) if isinstance(parameter, Choice) else (False, True)


def corners(kind):
    parameters = kind.parameters()
    for values in itertools.product(*map(extremes, parameters.values())):
        yield dict(zip(parameters, values, strict=True))


def assert_drawable(outcome):
    assert outcome.charts
    for chart in outcome.charts:
        for layer in chart.layers:
            if isinstance(layer, Line | Points):
                assert np.shape(layer.x) == np.shape(layer.y), chart.title
            elif isinstance(layer, Bars):
                assert len(layer.edges) == len(layer.heights) + 1, chart.title
            elif isinstance(layer, Map):
                assert np.shape(layer.z) == (len(layer.y), len(layer.x)), chart.title
        assert np.isfinite([*(chart.x_range or ()), *(chart.y_range or ())]).all(), chart.title


@every_experiment
def test_first_picture_comes_early_and_without_verdicts(kind):
    step = next(each for each in kind().compute(quick=True, threads=1) if each.result)
    assert_drawable(step.result)
    assert not step.result.finished
    assert step.result.claims == ()


@every_experiment
def test_every_allowed_setting_gives_models_to_watch(kind):
    assert kind.key.startswith(kind.paper.key)
    assert len({claim.key for claim in kind.claims}) == len({claim.statement for claim in kind.claims}) > 0
    assert all(claim.control or claim.uncounted for claim in kind.claims)
    for values in corners(kind):
        assert all(view.model.settings() for view in kind(**values).live_views())


@pytest.mark.long
@pytest.mark.filterwarnings("error::RuntimeWarning")
@every_experiment
@pytest.mark.parametrize("corner", [0, -1])
def test_runs_to_the_end_with_extreme_settings(kind, corner):
    outcome = finish(kind(**list(corners(kind))[corner]).compute(quick=True))
    assert_drawable(outcome)
    assert outcome.finished
    assert outcome.claims == ()


def test_progress_only_rises_and_ends_with_the_verdicts():
    steps = list(EXPERIMENTS["dodorico-fig3"]().compute(quick=True))
    done = [step.done for step in steps]
    assert done == sorted(done)
    assert done[-2] < done[-1] == 1
    assert len(steps[-1].result.claims) == 3


def test_the_seed_decides_the_numbers_and_threads_do_not():
    one, two, other = (
        drylands.reproduce("dixon-california", quick=True, seed=seed, threads=threads).claims
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    pd.testing.assert_frame_equal(one, two)
    assert (one["value"] != other["value"]).all()


def test_changed_settings_change_the_figure_and_give_no_verdicts():
    usual, same, changed = (
        drylands.reproduce("williams-fig3", quick=True, settings=settings).outcomes["williams-fig3"]
        for settings in (None, {"grazing": 0.2}, {"grazing": 0.6})
    )
    assert same.claims == usual.claims != ()
    assert changed.changed
    assert changed.claims == ()
    assert not changed.tables["distributions"].equals(usual.tables["distributions"])


def test_names_may_be_papers_and_are_run_once():
    assert [each.key for each in select(["herman-fig7", " Herman"])] == [
        "herman-fig7",
        "herman-fig4-5",
        "herman-fig6",
    ]
    assert select() == select([]) == list(EXPERIMENTS.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"names": "dixon-fig9"}, "Choose from: dodorico-fig1, .*dixon-california"),
        ({"names": [None]}, "Unknown experiment None"),
        ({"names": 3}, "names must be"),
        ({"settings": {"goats": 1}}, "Unknown williams-fig3 setting 'goats'.*grazing"),
        ({"settings": {"grazing": 5}}, "grazing.*from 0 to 0.8"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(drylands.InputError, match=message):
        drylands.reproduce(**{"names": "williams-fig3"} | arguments)
