"""The lattice's science: against a plain implementation, closed forms and reference values."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from drylands import Lattice
from drylands.models.lattice import model as lattice

PRECISIONS = [np.float32, np.float64]
# A right model lies further than this many standard errors away once in 100,000 tests.
SCORE = 4.4


@pytest.fixture
def use_precision(monkeypatch):
    return lambda precision: monkeypatch.setattr(lattice, "_precision", lambda settings: precision)


def plain_step(model, biomass, seeds):
    """One Euler step of fields whose first axis is the run."""
    spread = np.zeros_like(biomass)
    for axis in range(1, biomass.ndim):
        index = np.pad(np.arange(model.sites), 1, "wrap" if model.boundary == "periodic" else "edge")
        spread += biomass.take(index[:-2], axis) + biomass.take(index[2:], axis) - 2 * biomass
    growth = biomass * (-model.stress + biomass * (model.facilitation - model.crowding * biomass))
    change = model.diffusion * spread / model.spacing**2 + growth + model.germination * seeds
    burial = model.seed_production * biomass - (model.germination + model.seed_mortality) * seeds
    return biomass + model.dt * change, seeds + model.dt * burial


def standard_score(first, second):
    return abs(stats.ttest_ind(first, second).statistic)


def late_means(model, runs=16, seed=1):
    """Each run's mean biomass from time 50 to 150, sampled just after draws."""
    return model.simulate(150, runs, seed, every=0.3)["biomass"].sel(time=slice(50, None)).mean("time").values


def measured_velocity(**values):
    model = Lattice(noise=False, initial_state="half", boundary="reflecting", **values)
    biomass = model.simulate(60, every=20)["biomass"].values[0]
    return (biomass[3] - biomass[1]) / 40 * model.sites * model.spacing / model.equilibria()["biomass"].max()


@pytest.mark.parametrize(("precision", "tolerance"), [(np.float32, 2e-5), (np.float64, 1e-12)])
@pytest.mark.parametrize("boundary", ["periodic", "reflecting"])
@pytest.mark.parametrize("production", [0, 0.5])
@pytest.mark.parametrize(("dimensions", "sites"), [(1, 2), (1, 203), (2, 2), (2, 67)])
def test_steps_match_a_plain_implementation(
    use_precision, precision, tolerance, boundary, production, dimensions, sites
):
    use_precision(precision)
    model = Lattice(
        noise=False,
        dimensions=dimensions,
        sites=sites,
        boundary=boundary,
        seed_production=production,
        spacing=0.5,
    )
    biomass, seeds = np.random.default_rng(1).uniform(0, 30, (2, 2, *model.field_shape))
    seeds *= production
    result = model.simulate(0.051, 2, initial={"biomass": biomass, "seeds": seeds}, fields=True).isel(time=-1)
    for _ in range(51):
        biomass, seeds = plain_step(model, biomass, seeds)
    assert np.allclose(result["biomass_field"], biomass, rtol=tolerance + 1e-7, atol=0)
    assert np.allclose(result["seeds_field"], seeds, rtol=tolerance + 1e-7, atol=0)
    for name, field in (("biomass", biomass), ("seeds", seeds), ("occupied", biomass >= 0.5)):
        assert result[name].values == pytest.approx(field.reshape(2, -1).mean(axis=1), rel=tolerance)


@pytest.mark.parametrize("values", [{"sites": 200, "seed_production": 0.5}, {"sites": 14, "dimensions": 2}])
def test_noisy_runs_match_a_plain_implementation(values):
    model, random = Lattice(stress=-0.5, dt=0.003, noise_interval=10, **values), np.random.default_rng(1)
    biomass, seeds = model.start(runs=150).state.values()
    for _ in range(150):
        for _ in range(10):
            biomass, seeds = plain_step(model, biomass, seeds)
        biomass, seeds = random.poisson([biomass, seeds]).astype(float)

    def worst_score(candidate):
        run = candidate.start(1, runs=150)
        run.advance(4.5)
        pairs = [(run.state["biomass"], biomass), (run.state["seeds"], seeds)][: 2 if seeds.any() else 1]
        pairs += [(ours**2, theirs**2) for ours, theirs in pairs] + [(pairs[0][0] == 0, biomass == 0)]
        return max(standard_score(*(each.reshape(150, -1).mean(axis=1) for each in pair)) for pair in pairs)

    assert worst_score(model) < SCORE
    assert worst_score(model.replace(noise_interval=12)) > SCORE


def test_steps_are_of_first_order():
    model = Lattice(noise=False, sites=2, seed_production=0.5)
    exact = solve_ivp(lambda _, state: model.drift(state), (0, 1), [2, 1], rtol=1e-11, atol=1e-11).y[0, -1]
    ends = [
        model.replace(dt=dt).simulate(1, initial={"biomass": 2, "seeds": 1})["biomass"].values[0, -1]
        for dt in (0.002, 0.001, 0.0005)
    ]
    errors = np.array(ends) - exact
    assert errors[:-1] / errors[1:] == pytest.approx(2, rel=0.01)


def test_substeps_damp_a_ripple_at_the_exact_rate():
    # Plain Euler steps are unstable here, 16 times over.
    model = Lattice(noise=False, sites=200, stress=0, facilitation=0, diffusion=8, spacing=0.1, dt=0.01)
    wave = np.cos(2 * np.pi * np.arange(200) / 200)
    run = model.start(initial={"biomass": 1e-4 * (2 + wave + 0.5 * (-1) ** np.arange(200))})
    run.advance(1)
    decay = np.exp(-800 * (2 - 2 * np.cos(2 * np.pi / 200)))
    assert run.state["biomass"][0] == pytest.approx(1e-4 * (2 + decay * wave), rel=1e-4)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_fronts_move_at_the_reference_velocities(use_precision, precision):
    use_precision(precision)
    assert measured_velocity(stress=1, spacing=0.1) == pytest.approx(0.500, abs=0.001)
    assert measured_velocity(stress=1, sites=200) == pytest.approx(0.37, abs=0.01)
    for stress in (1.65, 1.8):
        assert measured_velocity(stress=stress, sites=200) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("stress", [-1, 1, 1.7, 1.9])
def test_both_precisions_give_the_continuum_front_velocity(use_precision, stress):
    values, velocities = {"stress": stress, "diffusion": 5, "spacing": 0.25, "sites": 3000}, []
    for precision in PRECISIONS:
        use_precision(precision)
        velocities.append(measured_velocity(**values))
    assert velocities[0] == pytest.approx(velocities[1], abs=1e-3)
    assert velocities[1] == pytest.approx(Lattice(**values).front_velocity(), rel=0.005)


@pytest.mark.parametrize(("stress", "reference"), [(-1.8, 19.25), (-1, 14.0)])
def test_both_precisions_give_the_reference_densities(use_precision, stress, reference):
    model, means = Lattice(stress=stress), []
    for seed, precision in enumerate(PRECISIONS):
        use_precision(precision)
        means.append(late_means(model, seed=seed))
        # The references are given to the nearest 0.05 or 0.1.
        assert means[-1].mean() == pytest.approx(reference, abs=0.05 + SCORE * stats.sem(means[-1]))
    assert standard_score(*means) < SCORE
    assert standard_score(late_means(model.replace(stress=stress + 0.05), seed=2), means[0]) > SCORE


def test_runs_seeds_times_and_fields_draw_independently():
    model = Lattice(sites=50_000, noise_interval=1, seed_production=0.35)

    def deviates(seed, runs):
        run, found = model.start(seed, runs=runs), []
        for _ in range(2):
            run.set_state(biomass=20.5, seeds=20.5)
            run.advance(0.001)
            found += [*run.state["biomass"], *run.state["seeds"]]
        return found

    rows = np.array(deviates(1, 3) + deviates(2, 3))
    # Shifts too, since streams that overlap would show as one.
    for shift in (0, 1, 2):
        scores = np.corrcoef(rows, np.roll(rows, shift, axis=1))[: len(rows), len(rows) :] * model.sites**0.5
        assert np.abs(scores[~np.eye(len(rows), dtype=bool)]).max() < stats.norm.isf(1e-5 / scores.size / 6)


def decay_exponent(model):
    """δ of biomass ∝ t^-δ, over the last nine tenths of 1.5 million steps."""
    result = model.simulate(1.5e6 * model.dt, runs=4, seed=1, every=3000 * model.dt)
    biomass = result["biomass"].mean("run")[50:]
    return -np.polyfit(np.log(biomass["time"]), np.log(biomass + 1e-9), 1)[0]


@pytest.mark.long
@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize(
    ("values", "critical", "margin"),
    [
        ({}, -0.645, 0.01),
        # Each reference point is good to 0.01, and a shift is the difference of two.
        ({"seed_production": 0.2}, -0.645 + 0.20, 0.02),
        ({"seed_production": 0.5}, -0.645 + 0.49, 0.02),
        ({"dt": 0.01}, 1.474, 0.01),
    ],
)
def test_both_precisions_give_the_reference_critical_points(
    use_precision, precision, values, critical, margin
):
    use_precision(precision)
    below, above = (Lattice(stress=critical + side, sites=4096, **values) for side in (-margin, margin))
    assert decay_exponent(below) < 0.159 < decay_exponent(above)


def test_weak_noise_does_not_carry_vegetation_past_the_maxwell_point():
    def last_biomass(stress):
        return Lattice(stress=stress, noise_interval=3000).simulate(4000, seed=1, every=100)["biomass"][0, -1]

    assert last_biomass(1.70) > 12
    assert last_biomass(1.78) < 0.5
