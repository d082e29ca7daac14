import numpy as np
import pytest
from scipy import integrate, stats

from drylands import InputError, NoiseStability

# Mean, CV, P1, c+, simulated mean and deviation, the theory's mode: from an independent prototype.
REFERENCE = [
    (280, 0.4, 0.4807, -0.0349, 0.528, 0.063, 0.523),
    (310, 0.4, 0.3853, -0.2249, 0.674, 0.061, 0.672),
    (360, 0.4, 0.2628, -0.5710, 0.822, 0.055, 0.837),
    (200, 0.6, 0.7435, -0.0319, 0.263, 0.057, 0.271),
    (310, 0.6, 0.4678, -0.7996, 0.700, 0.067, 0.699),
]


@pytest.mark.parametrize(("mean", "cv", "dry", "threshold", "cover", "spread", "mode"), REFERENCE)
def test_reference_values(mean, cv, dry, threshold, cover, spread, mode):
    model = NoiseStability(rainfall_mean=mean, rainfall_cv=cv)
    assert model.switching() == pytest.approx((dry, threshold), abs=6e-5)
    assert model.stationary_mode() == pytest.approx(mode, abs=1e-3)
    late = model.simulate(6000, 200, 1, every=20)["cover"].values[:, 75:]
    # Both estimates have a standard error near 0.001.
    assert (late.mean(), late.std()) == pytest.approx((cover, spread), abs=0.004)


def test_too_dry_land_decays_whatever_the_noise():
    model = NoiseStability(rainfall_mean=150, rainfall_cv=0.6)
    assert model.switching() == pytest.approx((0.8851, 0.2775), abs=6e-5)
    assert model.stationary_mode() is None
    assert model.stationary_density([0.5]) is None
    assert model.simulate(10_000, 20, 1, every=10_000)["cover"][:, -1].max() < model.bare_level


@pytest.mark.parametrize(("cv", "mean"), [(0.2, 348.5), (0.4, 274.2), (0.6, 195.1)])
def test_where_noise_unsettles_bare_soil(cv, mean):
    drier, wetter = (NoiseStability(rainfall_mean=mean + side, rainfall_cv=cv) for side in (-0.06, 0.06))
    assert drier.switching().threshold > 0 > wetter.switching().threshold


@pytest.mark.parametrize("rate", [0.05, 2])
def test_years_follow_the_equation(rate):
    rain, cover = [100, 259, 260, 300, 700, 3000, 0, 340], [0.6]

    def change(_, level, year):
        return -rate * level**3 if year < 260 else rate * level * (1 - level) * (level - (360 - year) / 100)

    for year in rain:
        cover.append(integrate.solve_ivp(change, (0, 1), cover[-1:], args=(year,), rtol=1e-10).y[0, -1])
    result = NoiseStability(response_rate=rate, initial_cover=0.6).simulate(len(rain), rainfall=rain)
    np.testing.assert_allclose(result["cover"][0], cover, atol=1e-5)


def test_rain_is_gamma_and_shared_between_scenarios():
    rain = NoiseStability().simulate(500, 100, 1)["rainfall"].values[:, 1:]
    assert stats.kstest(rain.ravel(), stats.gamma(6.25, scale=310 / 6.25).cdf).pvalue > 1e-4
    assert stats.kstest(rain.ravel(), stats.norm(310, 124).cdf).pvalue < 1e-4
    wetter = NoiseStability(rainfall_mean=620, response_rate=0.2).simulate(500, 100, 1)["rainfall"][:, 1:]
    np.testing.assert_allclose(wetter, 2 * rain)


def test_density_is_the_switching_formula():
    model, points = NoiseStability(), np.linspace(0.3, 0.98, 69)
    dry, threshold = model.switching()

    def drifts(cover):
        return -0.05 * cover**3, 0.05 * cover * (1 - cover) * (cover - threshold)

    def unscaled(cover):
        power = integrate.quad(lambda at: (1 - dry) / drifts(at)[0] + dry / drifts(at)[1], 0.6, cover)[0]
        return sum(1 / abs(each) for each in drifts(cover)) * np.exp(-power)

    expected = np.array([unscaled(each) for each in points]) / integrate.quad(unscaled, 0.1, 0.9999)[0]
    np.testing.assert_allclose(model.stationary_density(points), expected, atol=2e-3)


def test_steady_rain_has_two_fates():
    model = NoiseStability(rainfall_cv=0)
    assert model.equilibria().values.tolist() == [[0, True], [0.5, False], [1, True]]
    ends = model.simulate(3000, 2, initial={"cover": [0.49, 0.51]})["cover"][:, -1]
    np.testing.assert_allclose(ends, [0, 1], atol=1e-6)
    points = model.bifurcation().special_points
    assert points["kind"].tolist() == ["fold", "transcritical"]
    np.testing.assert_allclose(points["rainfall_mean"], [260, 360], atol=1e-6)


def test_thresholds_out_of_order_are_refused():
    with pytest.raises(InputError, match="wet_threshold"):
        NoiseStability(dry_threshold=400)
