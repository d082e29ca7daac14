"""The Papers page: every figure of the five papers, recomputed and checked."""

from typing import TYPE_CHECKING

import panel as pn

from drylands.core.errors import unknown_name
from drylands.experiments import EXPERIMENTS
from drylands_app.kit import Text, stack
from drylands_app.pages.papers.figure import OVERVIEW, FigureView
from drylands_app.pages.papers.overview import overview

if TYPE_CHECKING:
    from drylands_app.pages.visit import Visit


class PapersPage:
    """Shows the overview, or the one figure that the address names."""

    def __init__(self, visit: "Visit") -> None:
        self._visit = visit
        self.figure: FigureView | None = None
        self.layout = stack()
        self.open(visit.item)

    def open(self, key: str) -> None:
        """Show the experiment `key`, or the overview if that is empty or unknown."""
        if self.figure is not None:
            self.figure.job.cancel()
        if key in EXPERIMENTS:
            self.figure = FigureView(self._visit, EXPERIMENTS[key](), self.open)
            self.layout.objects = [self.figure.layout]
        else:
            self.figure = None
            refusal = (
                [Text(str(unknown_name("figure", key, EXPERIMENTS)), "warning")]
                if key not in ("", OVERVIEW)
                else []
            )
            self.layout.objects = [*refusal, overview(self.open)]
        self._visit.item = key if self.figure else ""


def build(visit: "Visit") -> pn.Column:
    return PapersPage(visit).layout
