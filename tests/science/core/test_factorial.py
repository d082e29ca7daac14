import numpy as np
import pandas as pd
import pytest

from drylands import InputError, Lattice, NoiseStability, Savanna, SoilMoisture, WaterVegetation


def test_a_factorial_holds_the_numbers_of_simulate():
    vary = {"grazing": [0.1, 0.5], "fire": [True, False], "initial_wood": [0, 2]}
    model = Savanna(rainfall_mean=600)
    result = model.factorial(vary, 30, 9, 4, variables=["wood", "grass"], threads=2)
    assert result["grass"].dims == (*vary, "run", "time")
    assert set(result.data_vars) == {"grass", "wood"}
    assert result.attrs["rainfall_mean"] == 600
    for cell in np.ndindex(2, 2, 2):
        alone = model.replace(**{name: vary[name][at] for name, at in zip(vary, cell, strict=True)}).simulate(
            30, 9, 4
        )
        for name in result.data_vars:
            np.testing.assert_array_equal(result[name][cell], alone[name])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"vary": {}}, "vary"),
        ({"vary": {"grazin": [0]}}, "Did you mean grazing"),
        ({"vary": {"grazing": [0, 2]}}, "from 0 to 1"),
        ({"vary": {"grazing": 0.2}}, "list"),
        ({"vary": {"grazing": [0.2, 0.2]}}, "repeats"),
        ({"vary": {"fire": [True]}, "variables": ["fire"]}, "both"),
        ({"variables": ["trees"]}, "trees"),
        ({"variables": []}, "variable"),
        ({"duration": 0}, "duration"),
        ({"duration": 1e9}, "Ask for fewer runs, a shorter duration"),
        ({"runs": 0}, "runs"),
    ],
)
def test_a_bad_factorial_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Savanna().factorial(**{"vary": {"grazing": [0.2]}, "duration": 10} | arguments)


@pytest.mark.parametrize(
    ("model", "vary", "options"),
    [
        (NoiseStability(), {"rainfall_cv": [0, 0.5], "response_rate": [0.05, 0.3]}, {}),
        (NoiseStability(), {"response_rate": [0.05, 0.3]}, {"every": 4}),
        (NoiseStability(), {"initial_cover": [0.3, 0.6]}, {"rainfall": [200, 500, 300]}),
        (SoilMoisture(), {"rainfall_cv": [0, 0.3], "shade_loss": [0.3, 0.4]}, {}),
        (SoilMoisture(timescale="daily"), {"rainfall_mean": [200, 400], "ground": ["bare", "vegetated"]}, {}),
        (WaterVegetation(), {"capacity": [50, 80], "method": ["exact", "diffusion"]}, {}),
        (Lattice(sites=16), {"stress": [-1, 0.5], "sites": [16, 24]}, {"every": 1}),
    ],
)
def test_every_model_gives_the_numbers_of_simulate(model, vary, options):
    names = [variable.name for variable in model.variables]
    result = model.factorial(vary, 10, 3, 7, variables=names, **options)
    for place in np.ndindex(*map(len, vary.values())):
        changes = {name: values[at] for (name, values), at in zip(vary.items(), place, strict=True)}
        alone = model.replace(**changes).simulate(10, 3, 7, **options)
        np.testing.assert_array_equal(result.time, alone.time)
        for name in names:
            np.testing.assert_array_equal(result[name].sel(changes), alone[name])


@pytest.mark.parametrize("kind", [list, pd.DataFrame])
def test_a_table_of_settings_is_run_row_by_row(kind):
    rows = [{"rainfall_mean": 400, "dry_threshold": 200}, {"rainfall_mean": 300, "dry_threshold": 500}]
    result = NoiseStability().factorial(kind(rows), 10, 3, 7)
    assert result["cover"].dims == ("setting", "run", "time")
    assert result["rainfall_mean"].values.tolist() == [400, 300]
    np.testing.assert_array_equal(result["cover"][0], NoiseStability(**rows[0]).simulate(10, 3, 7)["cover"])
    # A dry threshold above the wet one suits nothing.
    assert result["cover"][1].isnull().all()


def test_settings_must_share_one_time_axis():
    with pytest.raises(InputError, match="timescale changes the model's step of time"):
        SoilMoisture().factorial({"timescale": ["yearly", "daily"]}, 10)
