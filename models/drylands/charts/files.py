"""A chart as a named file."""

import re
from typing import NamedTuple

from drylands.charts.chart import Chart
from drylands.charts.table import chart_csv
from drylands.core.errors import unknown_name

CHART_FORMATS = ("csv", "png", "svg")


class Download(NamedTuple):
    name: str
    content: bytes


def file_stem(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:60] or "drylands"


def chart_file(chart: Chart, kind: str) -> Download:
    """The chart as `csv`, `png` or `svg`."""
    if kind not in CHART_FORMATS:
        raise unknown_name("format", kind, CHART_FORMATS)
    name = f"{file_stem(chart.title)}.{kind}"
    if kind == "csv":
        return Download(name, chart_csv(chart))
    # Imported here because Matplotlib is slow to load and seldom needed.
    from drylands.charts.still import picture

    return Download(name, picture(chart, "png" if kind == "png" else "svg"))
