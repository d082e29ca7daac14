"""What is said of a climate, tried on made-up records whose truth is known."""

import re

import numpy as np
import pandas as pd
import pytest

from drylands import InputError
from drylands.analysis.climate.findings import findings
from drylands.analysis.climate.statistics import WARNINGS, describe_climate
from tests.sentences import KINDS, read

YEARS = np.arange(1901, 1981)


def refuses_rain(model, rain, seasonal, said):
    try:
        model.start(1, rainfall=rain)
    except InputError:
        return True
    return False


def quotes_range(model, said):
    return (said.low, said.high) == model.rainfall_range


def mean_is_outside(model, rain, seasonal, said):
    outside = said.mean < said.low if said["side"] == "drier" else said.mean > said.high
    return quotes_range(model, said) and outside and abs(said.mean - rain.mean()) <= 0.5


def years_are_outside(model, rain, seasonal, said):
    quoted = (said.driest, said.wettest) == (round(rain.min()), round(rain.max()))
    return quotes_range(model, said) and quoted and not said.low <= rain.min() <= rain.max() <= said.high


def more_rain_is_greener(model):
    """A season holds only part of the year's rain."""
    name, rain = model.states[0].name, np.mean(model.rainfall_range)
    part, whole = (model.simulate(10, 50, 1, rainfall=[total])[name].mean() for total in (0.3 * rain, rain))
    return whole > part


CHECKS = {
    "no rain": refuses_rain,
    "mean": mean_is_outside,
    "years": years_are_outside,
    "wants season": lambda model, rain, seasonal, said: (
        model.rainfall_is_seasonal and not seasonal and more_rain_is_greener(model)
    ),
    "wants year": lambda model, rain, seasonal, said: (
        seasonal and not model.rainfall_is_seasonal and more_rain_is_greener(model)
    ),
    # A drought of one year in thirty is then more likely missed than seen.
    "short": lambda model, rain, seasonal, said: said.years == rain.size and (29 / 30) ** rain.size > 0.5,
}


def test_each_warning_is_true_and_not_of_every_record():
    rng, spoken = np.random.default_rng(1), {}
    cases = [
        (kind(), rng.gamma(9, rng.uniform(5, 130), rng.integers(1, 40)), seasonal)
        for kind in KINDS
        for seasonal in (False, True) * 3
    ]
    for model, rain, seasonal in cases:
        for warning in describe_climate(pd.Series(rain, YEARS[: rain.size]), seasonal).warnings_for(model):
            name, said = read(warning, WARNINGS)
            assert CHECKS[name](model, rain, seasonal, said), warning
            spoken[name] = said
    assert set(spoken) == set(CHECKS) == set(WARNINGS)
    for name, said in spoken.items():
        assert not all(CHECKS[name](*case, said) for case in cases)


def verdicts(topic, draw):
    rng = np.random.default_rng(2)
    return [findings(describe_climate(pd.Series(draw(rng), YEARS)))[topic] for _ in range(20)]


def steady(rng):
    return rng.gamma(16, 25, YEARS.size)


def swing(period):
    return 100 * np.sin(2 * np.pi * YEARS / period)


# A verdict that errs one time in twenty is wrong in five or more of twenty with a chance of 0.003.
@pytest.mark.parametrize(
    ("topic", "draw", "verdict", "truth"),
    [
        ("Trend", steady, "No clear trend", None),
        ("Trend", lambda rng: steady(rng) + 3 * np.arange(80), "Getting wetter", (30, 15)),
        ("Trend", lambda rng: steady(rng) + 3 * np.arange(80)[::-1], "Getting drier", (-30, 15)),
        ("Strongest cycle", steady, ": no more than chance", None),
        ("Strongest cycle", lambda rng: steady(rng) + swing(7), ": more than chance", (7, 0.3)),
        ("Fitted curves", lambda rng: 1 + rng.gamma(0.6, 400, 80), "The gamma fits better", None),
        ("Fitted curves", lambda rng: rng.lognormal(5, 1.4, 80), "The lognormal fits better", None),
        ("Fitted curves", lambda rng: rng.gamma(400, 1, 80), "Both fit about as well", None),
    ],
)
def test_a_finding_names_the_climate_that_made_the_record(topic, draw, verdict, truth):
    right = [text for text in verdicts(topic, draw) if verdict in text]
    assert len(right) >= 16
    if truth:
        numbers = [float(re.search(r"[-+]?\d+\.\d", text.replace("−", "-"))[0]) for text in right]
        assert numbers == pytest.approx([truth[0]] * len(right), abs=truth[1])
