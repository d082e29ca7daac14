import functools

import numpy as np
import pandas as pd
import pytest

import drylands
from drylands import Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation
from drylands.analysis import ensemble
from drylands.analysis.risk.question import ask
from drylands.core.progress import finish
from tests.science import plain_risk as plain
from tests.science.analysis.risk.cases import RECORD, preset

safe_limit = functools.partial(drylands.safe_limit, seed=1, uncertainty=False, threads=1)


def fold(model, parameter=None):
    return model.bifurcation(parameter).special_points.query("kind == 'fold'").iloc[0, 1]


@pytest.mark.parametrize(("grazing", "reference"), [(0.14, 0.03), (0.16, 0.09), (0.18, 0.22), (0.231, 0.62)])
def test_settled_savanna_has_the_reference_chances(grazing, reference):
    runs = 4000
    question = ask(Savanna(grazing=grazing), 30, runs, 1, None, None, None, False, 1)
    settled, fresh = (
        finish(question.but(settling=time).ensemble().count(range(runs), 1)) / runs for time in (300, 0)
    )
    tolerance = 0.005 + 3.5 * np.sqrt(reference * (1 - reference) / runs)
    assert settled == pytest.approx(reference, abs=tolerance)
    assert fresh < reference - tolerance


def test_the_savannas_limit_that_lasts_is_well_below_its_first_thirty_years():
    found = safe_limit(Savanna(), "grazing")
    assert found.long_run.low <= 0.162 <= found.long_run.high
    assert found.highest.value == 0.231
    assert found.sentence.startswith("Grazing up to about 0.16 per year")
    assert "grass, roots and wood at 1 kg/m², grazing up to about 0.23 per year" in found.sentence
    assert "still climbing, to about 50 % within 60 years" in found.sentence


@pytest.mark.parametrize(
    ("model", "parameter"),
    [
        (preset(Savanna, "two-fates"), "grazing"),
        (SoilMoisture(), "rainfall_mean"),
        (Lattice(noise=False, sites=2), "stress"),
        (WaterVegetation(method="mean-field"), "rainfall_mean"),
    ],
)
def test_without_noise_the_limit_stops_just_short_of_the_fold(model, parameter):
    found, tipping = safe_limit(model, parameter), fold(model, parameter)
    outward = 1 if found.highest else -1
    assert outward * (found.highest or found.lowest).value >= outward * found.long_run.value
    assert outward * found.long_run.value <= outward * tipping
    assert found.long_run.value == pytest.approx(tipping, rel=0.02)


def test_erratic_rain_may_hold_land_past_the_fold_but_the_limit_stops_there():
    model = preset(NoiseStability, "between")
    found = safe_limit(model, runs=40)
    assert found.long_run.value == model.dry_threshold
    assert plain.chance(model.replace(rainfall_mean=240), found.degradation, 300, 40, after=3000) == 0
    assert "held up by chance" in " ".join(found.notes)
    assert safe_limit(model, runs=40, start=220, stop=250).settled.outcome == "none"


def test_a_lever_that_meets_no_fold_is_judged_by_what_noise_can_hold():
    model = preset(NoiseStability, "rescued")
    found = safe_limit(model, "rainfall_cv", runs=40)
    assert found.long_run == found.settled.lowest
    assert model.replace(rainfall_cv=found.long_run.value).stationary_mode() > found.degradation.level


def test_a_slow_front_is_not_taken_for_rest():
    """Past the Maxwell point the desert gains ground, but near it far too slowly to be seen to win."""
    model = preset(Lattice, "green-front", sites=200, dt=0.01)
    found = safe_limit(model, start=1.6, stop=2, runs=1)
    assert found.long_run.value == pytest.approx(2 * 0.4**2 / (9 * 0.02), abs=0.01)
    assert found.settled.curve.query("chance == 0").index.max() > 1.785


@pytest.mark.long
def test_the_lattices_limit_outlasts_ten_times_its_settling():
    found = safe_limit(Lattice(), runs=4, start=-1, stop=0)

    def last_biomass(stress):
        return Lattice(stress=stress).simulate(3000, 2, 5, every=3000)["biomass"][:, -1]

    assert (last_biomass(found.long_run.value) > found.degradation.level).all()
    assert (last_biomass(found.highest.value) == 0).all()


def test_a_poor_start_can_be_unsafe_now_and_safe_later():
    found = safe_limit(preset(SoilMoisture, "wet"))
    assert found.outcome == "none"
    assert fold(found.model) < found.long_run.value < 410.5


def test_a_drought_counts_wherever_it_lies_in_a_replayed_record():
    record = pd.Series([700.0] * 60 + [150.0] * 15, range(1900, 1975))
    found = safe_limit(Savanna(fire=False), "grazing", runs=100, rainfall=record)
    assert "Replaying only the years 1900 to 1933 (34 of the record's 75)" in found.sentence
    assert found.long_run.value < found.highest.value / 2


def test_the_dry_half_of_a_long_cycle_counts():
    model = Savanna(fire=False, cycle_share=1, cycle_period=50, grazing=0.3)
    found = safe_limit(model, "grazing", horizon=5, runs=100)
    by_year = [plain.chance(model, found.degradation, 5, 1, after=300 + wait) for wait in range(50)]
    assert by_year[5] == 0 < np.mean(by_year)
    assert found.settled.curve.chance[0.3] == pytest.approx(np.mean(by_year), abs=0.03)


def test_the_long_run_is_the_same_however_the_work_is_cut(monkeypatch):
    def search(threads):
        return safe_limit(Savanna(), "grazing", runs=60, rainfall=RECORD, threads=threads).settled.curve

    whole = search(1)
    monkeypatch.setattr(ensemble, "PIECE_VALUES", 4000)
    assert search(3).equals(whole)


def test_the_rounded_limit_that_a_sentence_names_was_itself_tried():
    """Cycles of 14 years degrade this land, though those of 12.4 and 14.8 years do not."""
    model = Savanna(grazing=0.25, fire=False, cycle_share=1, rainfall_cv=0.5)
    found = safe_limit(model, "cycle_period", runs=40)
    assert plain.chance(model.replace(cycle_period=14), found.degradation, 30, 1, after=300) == 1
    assert found.long_run.value < 14
