import base64
import csv
import io
import json

import numpy as np
import pytest

from drylands.charts.chart import Band, Bars, Chart, Line, Map, Points, Rule, Trace
from drylands.charts.files import chart_file
from drylands.charts.interactive import bokeh_figure, legend
from drylands_app.kit import Upload
from drylands_app.server import limits

X = np.arange(4.0)
CHART = Chart(
    "../$\\frac{$",
    "=cmd|x",
    "$$y$$",
    (
        Map(X, X[:3], np.arange(12.0).reshape(3, 4), "Risk"),
        Line(X, -X, "@SUM(A1)"),
        Line(X, [1, np.nan, 2, 3], "@SUM(A1)", style="dashed"),
        Points(X, X, "Measured", error=0.1),
        Band(X, X - 1, X + 1, "Band"),
        Bars(X, X[1:], "Bars"),
        Rule("x", 2, "Fold"),
        Trace(X, X, "Ball"),
    ),
)


def test_every_layer_is_drawn_on_the_page():
    figure = bokeh_figure(CHART)
    assert len(figure.renderers) == 7
    assert isinstance(figure.yaxis[0].axis_label, str)
    assert "$$" not in figure.yaxis[0].axis_label
    assert [each["label"] for each in legend(CHART)] == ["@SUM(A1)", "Measured", "Band", "Bars", "Ball"]


def test_text_is_never_a_formula_a_path_or_maths():
    file = chart_file(CHART, "csv")
    header, *rows = csv.reader(io.StringIO(file.content.decode("utf-8-sig")))
    assert (file.name, header[1]) == ("frac.csv", "'=cmd|x")
    assert rows[13][:3] == ["'@SUM(A1)", "1.0", "-1.0"]
    assert rows[6][:4] == ["Risk", "2.0", "1.0", "6.0"]
    assert chart_file(CHART, "png").content.startswith(b"\x89PNG")


@pytest.mark.parametrize(("pieces", "arrived"), [([b"abc", b"de"], [b"abcde"]), ([b"abc", b"def"], [])])
def test_the_server_enforces_the_upload_limit(monkeypatch, pieces, arrived):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 5)
    files = []
    upload = Upload("File", lambda _, content: files.append(content))
    for number, piece in enumerate(pieces):
        message = {
            "name": "x",
            "offset": 3 * number,
            "last": number == 1,
            "base64": base64.b64encode(piece).decode(),
        }
        upload._dispatch(json.dumps(message))
    assert files == arrived
    assert ("at most" in upload._spec.get("error", "")) != bool(arrived)
