import copy
import pickle
import pydoc

import panel as pn
import param
import pytest

import drylands
from drylands.models.catalogue import MODEL_KEYS, model_class

MODELS = [model_class(key) for key in MODEL_KEYS]
WIDGETS = {
    float: pn.widgets.FloatSlider,
    int: pn.widgets.IntSlider,
    str: pn.widgets.Select,
    bool: pn.widgets.Checkbox,
}


@pytest.mark.parametrize("kind", MODELS)
def test_panel_gives_each_parameter_its_own_kind_of_widget_and_changes_nothing(kind):
    for values in ({}, *(preset.values for preset in kind.presets)):
        model = kind(**values)
        before, pane = model.values(), pn.Param(model)
        pane.get_root()
        assert model.values() == before
        assert [type(widget) for widget in pane.layout[1:]] == [WIDGETS[type(v)] for v in before.values()]


def test_a_slider_spans_the_soft_bounds_and_follows_both_ways():
    model, other = drylands.Savanna(), drylands.Savanna()
    slider = pn.widgets.FloatSlider.from_param(model.param.rainfall_mean)
    assert (slider.start, slider.end, slider.step, slider.value) == (100, 1000, 1, 450)
    slider.value = 300
    assert (model.rainfall_mean, other.rainfall_mean) == (300, 450)
    model.rainfall_mean = 700
    assert slider.value == 700


def test_a_menu_shows_words_and_sets_values():
    model = drylands.Lattice()
    menu = pn.widgets.Select.from_param(model.param.boundary)
    assert menu.options == {"Joined up": "periodic", "Closed": "reflecting"}
    menu.value = "reflecting"
    assert model.boundary == "reflecting"


def test_bound_and_dependent_functions_follow_their_own_model():
    model, seen = drylands.Savanna(), []
    pn.bind(seen.append, model.param.grazing, watch=True)
    param.depends(model.param.fire, watch=True)(lambda fire: seen.append(fire))
    drylands.Savanna().grazing = 0.9
    model.grazing, model.fire = 0.1, False
    assert seen == [0.1, False]


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_is_independent(duplicate):
    model = drylands.Savanna(grazing=0.2)
    twin = duplicate(model)
    twin.rainfall_mean, model.fire = 300, False
    assert model.changed_values() == {"grazing": 0.2, "fire": False}
    assert twin.changed_values() == {"grazing": 0.2, "rainfall_mean": 300}


@pytest.mark.parametrize("kind", MODELS)
def test_help_explains_every_parameter(kind):
    text = " ".join(pydoc.plain(pydoc.render_doc(kind)).replace("|", "").split())
    for name, parameter in kind.parameters().items():
        assert f"{name}: {parameter.label}: {parameter.allowed}; {parameter.default!r} by default" in text
