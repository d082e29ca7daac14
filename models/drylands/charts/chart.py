"""Labelled data in the shape of a figure. Analyses return it; views draw it or save it."""

from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

Colour = Literal["green", "orange", "blue", "purple", "gold", "sky", "ink", "grey"]
"""By convention vegetation is green, rain blue, danger orange, a baseline purple and theory ink."""
POINT_NAMES = {
    "fold": "Tipping point",
    "transcritical": "Recovery point",
    "maxwell": "Maxwell point",
    "stability change": "Swings begin",
}


@dataclass(frozen=True)
class Line:
    """A curve, broken at NaN. Layers with one label share a legend entry; without a label they have none."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = "green"
    style: Literal["solid", "dashed", "dotted"] = "solid"
    thin: bool = False


@dataclass(frozen=True)
class Points:
    """Markers, with error bars of half-length `error` if given."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = "green"
    error: ArrayLike | None = None
    marker: Literal["circle", "square", "triangle", "diamond"] = "circle"


@dataclass(frozen=True)
class Band:
    """A translucent area between two curves."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    colour: Colour = "green"


@dataclass(frozen=True)
class Bars:
    """Bars between `edges`, of which there is one more than `heights`."""

    edges: ArrayLike
    heights: ArrayLike
    label: str = ""
    colour: Colour = "green"


@dataclass(frozen=True)
class Rule:
    """A named line across the whole plot, at a value of x or of y."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""
    colour: Colour = "grey"


@dataclass(frozen=True)
class Map:
    """`z[row, column]` at evenly spaced, rising `y[row]` and `x[column]`. NaN is left blank."""

    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    label: str = ""
    scale: Literal["land", "risk"] = "land"
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Trace:
    """A dot that travels along a path in `seconds`, drawing the path as it goes if `trail`.

    A still picture shows where it ends.
    """

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: Colour = "green"
    seconds: float = 5.0
    trail: bool = True


Layer = Line | Points | Band | Bars | Rule | Map | Trace


@dataclass(frozen=True)
class Chart:
    """One plot. `summary` says in a sentence what it shows, for those who cannot see it too."""

    title: str
    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    summary: str = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool = False
    log_y: bool = False
