"""All that the charts use of HoloViews beyond its documented interface. Each use has a test of its own."""

import sys
from typing import Any

import holoviews as hv
from holoviews.plotting.bokeh import BokehRenderer


class _OwnDocumentRenderer(BokehRenderer):
    notebook_context = True


def render_apart(plot: Any) -> Any:
    """`hv.render` in a new document. On a background thread Bokeh's current one may be any visitor's."""
    return _OwnDocumentRenderer.instance().get_plot(plot).state


def name_renderer(name: str, tags: list[Any]) -> Any:
    """A hook that names an element's own renderer, among the others of its figure."""
    return lambda plot, _: plot.handles["glyph_renderer"].update(name=name, tags=tags)


def prepare_notebook() -> None:
    """Have a notebook show HoloViews objects as plots, offline, unless its author has seen to that."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not hv.extension._loaded:
        hv.extension("bokeh", inline=True, logo=False)
