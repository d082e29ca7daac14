import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import drylands
from drylands import InputError, Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation


def test_the_loop_narrows_towards_the_cubics_own_hysteresis():
    sowing = 0.01
    loops = [
        drylands.ramp(Lattice(), "stress", -0.5, 2.5, rate, sowing=sowing) for rate in (0.03, 0.006, 0.001)
    ]
    assert loops[0].width > loops[1].width > loops[2].width
    assert loops[0].area > loops[1].area > loops[2].area
    # Sown biomass b grows once α < βb - γb². A stage is 0.02 wide.
    sown = sowing * Lattice(stress=-0.5).equilibria().biomass.max()
    assert loops[2].falls_at == pytest.approx(2, abs=0.03)
    assert loops[2].recovers_at == pytest.approx(0.4 * sown - 0.02 * sown**2, abs=0.03)


def test_the_path_follows_a_smooth_ramp():
    def change(time, biomass):
        stress = 2.2 - 0.1 * abs(time - 20)
        return biomass * (-stress + 0.4 * biomass - 0.02 * biomass**2)

    found = drylands.ramp(Lattice(), "stress", 0.2, 2.2, rate=0.1, sowing=0)
    times, biomass = found.path.index.to_numpy(), found.path.biomass.to_numpy()
    exact = solve_ivp(change, (0, 40), biomass[:1], t_eval=times, rtol=1e-9, max_step=0.1).y[0]
    assert np.ptp(exact) > 10
    assert biomass == pytest.approx(exact, abs=0.01)
    assert found.path.stress.to_numpy() == pytest.approx(2.2 - 0.1 * np.abs(times - 20))
    assert found.path.leg.tolist() == ["out"] * 151 + ["back"] * 150


def test_there_is_no_loop_without_a_fold():
    fast, slow = (drylands.ramp(Lattice(facilitation=0), "stress", -2, -0.5, rate) for rate in (0.1, 0.001))
    assert slow.area == pytest.approx(fast.area / 100, rel=0.1, abs=0.05)
    assert "never degrades" in slow.sentence


@pytest.mark.parametrize("kind", [NoiseStability, SoilMoisture, Savanna, WaterVegetation, Lattice])
def test_every_model_draws_a_closed_loop_around_its_fold_by_default(kind):
    model = kind()
    found = drylands.ramp(model)
    (fold,) = (each.value for each in model.bifurcation().points if each.kind == "fold")
    assert min(found.falls_at, found.recovers_at) < fold < max(found.falls_at, found.recovers_at)
    assert found.width == abs(found.falls_at - found.recovers_at)
    assert "a gap of" in found.sentence
    assert model.changed_values() == {}


def test_noise_is_seeded_and_tips_the_land_early():
    def with_noise(seed, threads):
        return drylands.ramp(Lattice(sites=200), rate=0.02, noise=True, runs=2, seed=seed, threads=threads)

    found = with_noise(1, 1)
    assert found.path.equals(with_noise(1, 2).path)
    assert not found.path.equals(with_noise(2, 1).path)
    assert found.falls_at < 1


def test_a_parameter_of_the_noise_brings_the_noise_with_it():
    assert drylands.ramp(NoiseStability(), "rainfall_cv", seed=1).path.cover.std() > 0.02


def test_a_mode_without_plants_only_lags():
    found = drylands.ramp(SoilMoisture(timescale="daily"), rate=5)
    assert math.isnan(found.width)
    assert found.area > 0
    assert "no plants" in found.sentence


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"parameter": "initial_cover"}, "cannot be ramped"),
        ({"rate": 0}, "rate"),
        ({"rate": 1000}, "at or below 100 mm"),
        ({"rate": 1e-12}, "each way"),
        ({"start": 300, "stop": 300}, "two different ends"),
        ({"parameter": "dry_threshold", "start": 100, "stop": 500}, "above dry_threshold"),
        ({"sowing": 2}, "sowing"),
    ],
)
def test_bad_requests_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        drylands.ramp(NoiseStability(), **arguments)
