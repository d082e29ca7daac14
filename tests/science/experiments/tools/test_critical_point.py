import math

import numpy as np
import pytest

from drylands import InputError, Lattice, Savanna
from drylands.core.progress import finish
from drylands.experiments.tools.critical_point import DECAY_EXPONENT, Trial, find_critical_point, summarise

TIME = 0.75 * 2.0 ** np.arange(11)


def made_up_trials(generator, exponent, noise, steepness=0.1):
    """Decays whose critical stress is 0.4, with a random walk in log biomass."""
    trials = []
    for stress in (0.38, 0.39, 0.41, 0.43):
        bend = steepness * (stress - 0.4) * 1.734 * TIME ** (1 / 1.734)
        walk = np.cumsum(noise * TIME**0.3 * generator.normal(size=(8, TIME.size)), axis=1)
        trials.append(Trial(stress, TIME, TIME**-exponent * np.exp(walk - bend)))
    return trials


@pytest.mark.parametrize("exponent", [DECAY_EXPONENT, 0.45])
def test_fit_measures_the_exponent_and_does_not_assume_it(exponent):
    found = summarise(made_up_trials(np.random.default_rng(1), exponent, 0), 1024, None)
    assert (found.stress.value, found.exponent.value) == pytest.approx((0.4, exponent))
    assert found.uncertainty == pytest.approx(0, abs=1e-9)


def test_a_wrong_given_exponent_shows_as_drift():
    found = summarise(made_up_trials(np.random.default_rng(1), 0.25, 0), 1024, DECAY_EXPONENT)
    assert abs(found.stress.value - 0.4) > 0.01
    assert found.uncertainty > 0.01


def test_reported_errors_match_the_scatter():
    generator = np.random.default_rng(2)
    found = [summarise(made_up_trials(generator, 0.2, 0.005), 1024, None) for _ in range(100)]
    for name in ("stress", "exponent"):
        values, errors = np.transpose(
            [(getattr(each, name).value, getattr(each, name).error) for each in found]
        )
        # The scatter of 100 values is known to 7%.
        assert errors.mean() == pytest.approx(values.std(), rel=0.25)


def test_no_answer_where_stress_does_not_hasten_decay():
    trials = made_up_trials(np.random.default_rng(1), 0.2, 0, steepness=-0.1)
    assert math.isnan(summarise(trials, 1024, None).stress.value)


def test_finds_the_lattices_critical_point():
    found = finish(find_critical_point(Lattice(sites=512), -2, 1, duration=256, exponent=DECAY_EXPONENT))
    # An independent bisection gives -0.645, good to 0.01.
    assert found.stress.value == pytest.approx(-0.645, abs=3 * math.hypot(found.stress.error, 0.01))
    assert 0 < found.uncertainty < 0.04


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (Savanna(), {}, "lattice of one dimension"),
        (Lattice(noise=False), {}, "with noise"),
        (Lattice(), {"duration": 100}, "power of two"),
        (Lattice(), {"low": 2}, "high must be"),
        (Lattice(sites=64), {"low": 0.5, "duration": 64}, "No critical point lies between"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(InputError, match=message):
        finish(find_critical_point(model, **{"low": -1, "high": 1} | arguments))
