"""A chart as a HoloViews overlay, and as the JSON from which the browser draws it with Bokeh."""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh.document import Document
from bokeh.embed import json_item
from bokeh.models import HoverTool, Label, Span
from holoviews.plotting.bokeh import BokehRenderer

from drylands.charts.chart import Band, Bars, Chart, Layer, Line, Map, Points, Rule, Trace
from drylands.charts.palette import LIGHT, colour_scale


class _PrivateRenderer(BokehRenderer):
    """Gives each plot a new document. On a background thread Bokeh's current one may be any visitor's."""

    notebook_context = True


def _floats(*columns: Any) -> tuple[np.ndarray, ...]:
    return tuple(np.atleast_1d(np.asarray(column, dtype=float)) for column in columns)


def _plain(text: str) -> str:
    """Bokeh would read text between these marks as TeX."""
    return text.replace("$$", "$ $").replace("\\[", "[").replace("\\(", "(")


def _elements(layer: Layer) -> list[Any]:
    label = _plain(layer.label)
    if isinstance(layer, Map):
        image = hv.Image(_floats(layer.x, layer.y, layer.z), rtol=0.5)
        bar = {"width": 10, "background_fill_alpha": 0}
        limits = layer.limits or (np.nan, np.nan)
        return [
            image.opts(
                cmap=colour_scale(layer.scale), clim=limits, colorbar=True, clabel=label, colorbar_opts=bar
            )
        ]
    colour, legend = LIGHT[layer.colour], {"show_legend": bool(label)}
    match layer:
        case Line():
            curve = hv.Curve(_floats(layer.x, layer.y), label=label)
            width = 1.2 if layer.thin else 2.2
            return [curve.opts(color=colour, line_dash=layer.style, line_width=width, **legend)]
        case Trace():
            # The browser finds the trace by its name, and plays it.
            def mark(plot: Any, _: Any) -> None:
                plot.handles["glyph_renderer"].update(name="trace", tags=[layer.seconds, layer.trail])

            curve = hv.Curve(_floats(layer.x, layer.y), label=label)
            return [curve.opts(color=colour, line_width=2.2, hooks=[mark], **legend)]
        case Points():
            points = hv.Scatter(_floats(layer.x, layer.y), label=label)
            size = 7 if len(points) < 80 else 4
            elements = [points.opts(color=colour, marker=layer.marker, size=size, **legend)]
            if layer.error is not None:
                bars = hv.ErrorBars(
                    np.column_stack(np.broadcast_arrays(*_floats(layer.x, layer.y, layer.error)))
                )
                elements.append(bars.opts(color=colour, upper_head=None, lower_head=None, show_legend=False))
            return elements
        case Band():
            area = hv.Area(_floats(layer.x, layer.low, layer.high), vdims=["y", "high"], label=label)
            return [area.opts(color=colour, fill_alpha=0.2, line_alpha=0, **legend)]
        case Bars():
            bars = hv.Histogram(_floats(layer.edges, layer.heights), vdims="y", label=label)
            return [bars.opts(color=colour, fill_alpha=0.5, line_alpha=0, **legend)]
    return []


def overlay(chart: Chart) -> Any:
    """The chart in HoloViews, less its rules, which `bokeh_figure` adds."""
    elements = [element for layer in chart.layers for element in _elements(layer)] or [hv.Curve([])]
    unset = (np.nan, np.nan)
    return hv.Overlay(elements).opts(
        title="",
        xlabel=_plain(chart.x_label),
        ylabel=_plain(chart.y_label),
        xlim=chart.x_range or unset,
        ylim=chart.y_range or unset,
        logx=chart.log_x,
        logy=chart.log_y,
        responsive=True,
        show_legend=False,
        show_grid=True,
        toolbar=None,
    )


def _add_rule(figure: Any, rule: Rule, row: int) -> None:
    colour, upright = LIGHT[rule.colour], rule.axis == "x"
    dimension = "height" if upright else "width"
    figure.add_layout(Span(location=rule.value, dimension=dimension, line_color=colour, line_dash="dotted"))
    if upright:
        place = {"x": rule.value, "y": 24, "y_units": "screen", "angle": np.pi / 2, "x_offset": -2 + 15 * row}
    else:
        place = {"y": rule.value, "x": 6, "x_units": "screen", "y_offset": 2}
    figure.add_layout(Label(text=_plain(rule.label), text_color=colour, text_font_size="11px", **place))


def bokeh_figure(chart: Chart) -> Any:
    figure = _PrivateRenderer.instance().get_plot(overlay(chart)).state
    for row, rule in enumerate(layer for layer in chart.layers if isinstance(layer, Rule)):
        _add_rule(figure, rule, row % 2)
    # No pan or zoom: they would trap a finger that scrolls the page.
    has_map = any(isinstance(layer, Map) for layer in chart.layers)
    tips = [("x", "$x"), ("y", "$y"), ("value", "@image")] if has_map else "$snap_x, $snap_y"
    figure.tools = [HoverTool(tooltips=tips, renderers=figure.renderers[:1] if has_map else "auto")]
    # Not WebGL, of whose contexts a browser grants only a few.
    figure.update(sizing_mode="stretch_both", title=None, output_backend="canvas")
    Document().add_root(figure)
    return figure


def legend(chart: Chart) -> list[dict[str, str]]:
    """The legend, which the page sets as text below the plot so that it never hides data."""
    entries: dict[str, dict[str, str]] = {}
    for layer in chart.layers:
        if layer.label and not isinstance(layer, Map | Rule):
            shape = getattr(layer, "style", None) or getattr(layer, "marker", type(layer).__name__.lower())
            entries.setdefault(layer.label, {"label": layer.label, "colour": layer.colour, "shape": shape})
    return list(entries.values())


def embeddable(chart: Chart) -> Any:
    return json_item(bokeh_figure(chart))
