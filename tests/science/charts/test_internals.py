"""One test for each use of HoloViews beyond its documented interface."""

import sys
from types import SimpleNamespace

import holoviews as hv
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from drylands.charts.internals import name_renderer, prepare_notebook, render_apart


def test_rendering_touches_no_visitors_document():
    class Watched(Document):
        def __getattribute__(self, name):
            touched.append(name)
            return super().__getattribute__(name)

    touched = []
    # Bokeh keeps only a weak reference to it.
    document = Watched()
    with patch_curdoc(document):
        touched.clear()
        render_apart(hv.Curve([1, 2]))
        assert not touched
        hv.render(hv.Curve([1, 2]))
        assert touched, "hv.render now does this itself"


def test_a_hook_finds_its_own_elements_renderer():
    named = hv.Curve([3, 4]).opts(hooks=[name_renderer("mine", [5])])
    figure = hv.render(hv.Curve([1, 2]) * named * hv.Curve([5, 6]))
    (renderer,) = figure.select(name="mine")
    assert (renderer.tags, list(renderer.data_source.data["y"])) == ([5], [3, 4])


def test_a_notebook_is_prepared_only_if_nobody_has_done_so(monkeypatch):
    from holoviews.ipython import notebook_extension

    assert notebook_extension._loaded is False
    calls = []

    def extension(*backends, **options):
        calls.append((backends, options["inline"]))
        extension._loaded = True

    extension._loaded = False
    monkeypatch.setattr(hv, "extension", extension)
    prepare_notebook()
    assert not calls
    monkeypatch.setitem(
        sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1))
    )
    prepare_notebook()
    prepare_notebook()
    assert calls == [(("bokeh",), True)]
