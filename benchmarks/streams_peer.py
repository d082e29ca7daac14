"""The peer for the live view's cost: the same three plots through HoloViews `Buffer` and `Pipe`.

`classroom.py` serves it with `panel serve`. It runs the first model at its usual pace, ten frames a second.
"""

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn

import drylands
from drylands.analysis.histogram import RunningHistogram

hv.extension("bokeh")
model = drylands.NoiseStability()
run = model.start(seed=1, runs=50)
counts = RunningHistogram(1, model.bare_level, 40)
series = hv.streams.Buffer(pd.DataFrame({"time": [0.0], "cover": [0.8]}), length=480, index=False)
bars = hv.streams.Pipe((counts.edges, counts.density))
dot = hv.streams.Pipe(np.array([[model.rainfall_mean, 0.8]]))
branches = hv.Path(
    [np.column_stack([each.values, each.states[:, 0]]) for each in model.bifurcation().segments]
)


def frame() -> None:
    stretch = run.stretch(model.pace / 10)
    cover = stretch.series["cover"]
    counts.add(cover)
    with pn.io.hold():
        series.send(pd.DataFrame({"time": stretch.time, "cover": cover[0]}))
        bars.send((counts.edges, counts.density))
        dot.send(np.array([[model.rainfall_mean, cover[0, -1]]]))


pn.Row(
    hv.DynamicMap(hv.Curve, streams=[series]),
    hv.DynamicMap(hv.Histogram, streams=[bars]),
    branches * hv.DynamicMap(hv.Points, streams=[dot]),
).servable()
pn.state.add_periodic_callback(frame, 100)
