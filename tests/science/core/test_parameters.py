import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drylands
from drylands.core.parameters import Quantity
from drylands.models.catalogue import MODEL_KEYS, model_class

MODELS = [model_class(key) for key in MODEL_KEYS]


@pytest.mark.parametrize(
    "value", [-0.1, 2.1, float("nan"), float("inf"), "0.4", None, True, [0.4], 10**400, len]
)
def test_a_bad_value_is_refused_by_name_and_range(value):
    model = drylands.NoiseStability()
    for attempt in (lambda: model.replace(rainfall_cv=value), lambda: setattr(model, "rainfall_cv", value)):
        with pytest.raises(ValueError, match=r"rainfall_cv\) must be a number from 0 to 2"):
            attempt()
    assert model.rainfall_cv == 0.4


def test_a_misspelt_name_gets_a_hint():
    with pytest.raises(ValueError, match="Did you mean grazing"):
        drylands.Savanna(grasing=0.2)


def test_a_misspelt_attribute_is_not_set_in_silence():
    with pytest.raises(ValueError, match="Did you mean grazing"):
        drylands.Savanna().grasing = 0.2


def test_an_update_sets_all_or_nothing():
    model = drylands.NoiseStability()
    with pytest.raises(ValueError, match="wet_threshold"):
        model.update(rainfall_mean=200, dry_threshold=400)
    assert model.changed_values() == {}


def test_numpy_values_become_plain_ones():
    model = drylands.Lattice(sites=np.int64(10), stress=np.float32(0.5), noise=np.False_)
    assert [type(each) for each in (model.sites, model.stress, model.noise)] == [int, float, bool]


@pytest.mark.parametrize("kind", MODELS)
def test_every_parameter_is_fully_declared(kind):
    model = kind()
    for parameter in kind.parameters().values():
        assert parameter.doc.endswith(".")
        assert parameter.parse(parameter.format(parameter.default)) == parameter.default
        if isinstance(parameter, Quantity):
            assert (
                parameter.bounds[0]
                <= parameter.softbounds[0]
                < parameter.softbounds[1]
                <= parameter.bounds[1]
            )
    assert 4 <= sum(each.prominent and model.applies(name) for name, each in kind.parameters().items()) <= 6


@given(st.floats(0, 2))
def test_a_number_survives_being_written(value):
    parameter = drylands.Savanna.parameter("rainfall_cv")
    assert parameter.parse(parameter.format(value)) == value


def test_the_science_imports_no_dashboard_library():
    script = (
        "import sys, drylands; [getattr(drylands, name) for name in drylands.__all__]; "
        "print(sorted({'panel', 'bokeh', 'holoviews', 'drylands_app'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
