"""A result as HTML with still pictures, which needs no script, no network and no running kernel."""

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

from drylands.charts.chart import Chart
from drylands.charts.still import picture

_MOST_PICTURES = 12


class Html(str):
    """Text that a notebook shows as HTML."""

    def _repr_html_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return "<Still pictures, as HTML>"


def as_html(result: Any, charts: Sequence[Chart]) -> Html:
    """The result's sentence, its charts with their summaries, and its notes."""
    sentence = getattr(result, "sentence", "")
    notes = list(getattr(result, "notes", ()))
    if len(charts) > _MOST_PICTURES:
        notes.append(f"These are the first {_MOST_PICTURES} of {len(charts)} charts. plot() draws them all.")
    figures = "".join(_figure(chart, sentence) for chart in charts[:_MOST_PICTURES])
    parts = [
        f'<p style="font-size: 1.1em; font-weight: 600">{escape(sentence)}</p>' if sentence else "",
        f'<div style="display: flex; flex-wrap: wrap; gap: 1em">{figures}</div>',
        *(f'<p style="font-size: 0.9em">{escape(note)}</p>' for note in notes),
    ]
    # The classes keep MathJax from reading dollar signs as maths.
    return Html(f'<div class="tex2jax_ignore mathjax_ignore" style="max-width: 66em">{"".join(parts)}</div>')


def _figure(chart: Chart, already_said: str) -> str:
    source = "data:image/png;base64," + base64.b64encode(picture(chart, "png")).decode()
    words = escape(f"{chart.title}. {chart.summary}".strip())
    caption = "" if chart.summary == already_said else escape(chart.summary)
    return (
        f'<figure style="margin: 0; flex: 1 1 24em; max-width: 34em"><img src="{source}" alt="{words}" '
        f'style="width: 100%"><figcaption style="font-size: 0.9em">{caption}</figcaption></figure>'
    )
