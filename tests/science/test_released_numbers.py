"""A seed gives the numbers that it gave in the first release."""

import json
from pathlib import Path

import pytest

import drylands
from drylands import Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation


def last(model, duration):
    return model.simulate(duration, 3, 1)[model.states[0].name][:, -1].values.tolist()


def limit():
    return list(drylands.safe_limit(Savanna(), "grazing", runs=400, seed=1).highest)


def sweep():
    data = drylands.sweep(Savanna(), {"grazing": [0.2, 0.4]}, 40, runs=50, seed=1).data
    return data.to_array().values.ravel().tolist()


CASES = {
    "noise-stability": lambda: last(NoiseStability(), 50),
    "soil-moisture": lambda: last(SoilMoisture(rainfall_cv=0.3), 50),
    "storms": lambda: last(SoilMoisture(timescale="daily"), 50),
    "lattice": lambda: last(Lattice(sites=32), 2),
    "savanna": lambda: last(Savanna(), 50),
    "water-vegetation": lambda: last(WaterVegetation(), 5),
    "risk": lambda: [drylands.risk(Savanna(), seed=1).mean_healthy_time],
    "risk under a record": lambda: [drylands.risk(Savanna(), seed=1, rainfall=[300, 600, 450]).chance],
    "safe limit": limit,
    "ramp": lambda: [drylands.ramp(NoiseStability(), noise=True, runs=3, seed=1).area],
    "sweep": sweep,
}


@pytest.mark.parametrize("name", CASES)
def test_a_seed_gives_the_released_numbers(name):
    released = json.loads(Path(__file__).with_name("released_numbers.json").read_text())
    assert CASES[name]() == pytest.approx(released[name], rel=1e-9)
