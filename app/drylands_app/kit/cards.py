"""Charts on a page, each with its summary and its downloads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import panel as pn

from drylands.charts.chart import Chart
from drylands.charts.files import chart_file
from drylands.core.errors import check_number
from drylands_app.kit.layout import grid
from drylands_app.kit.widget import Widget
from drylands_app.server.faults import explain

# Drawing takes a tenth of a second or more, which the event loop cannot spare.
DRAWING = ThreadPoolExecutor(1, "drawing")


class ChartCard(Widget):
    """One chart. `on_click` gets the x and y of a click on the plot."""

    kind = "chart"

    def __init__(
        self,
        chart: Chart | None = None,
        *,
        height: int = 280,
        on_click: Callable[[float, float], None] | None = None,
    ) -> None:
        super().__init__(height=height, clickable=on_click is not None)
        self.chart: Chart | None = None
        self._on_click = on_click
        self._drawing = self._saving = False
        if chart is not None:
            self.show(chart)

    def show(self, chart: Chart) -> None:
        """Draw `chart` in the background. If charts come faster than that, only the latest is drawn."""
        if chart is self.chart:
            return
        self.chart = chart
        if "title" not in self._spec:
            self._update(title=chart.title)
        self._draw_latest()

    def _draw_latest(self) -> None:
        if not self._drawing and self.chart is not None:
            self._drawing = True
            self._send(drawing=True)
            DRAWING.submit(self._draw, self.chart)

    def _draw(self, chart: Chart) -> None:
        drawn: dict[str, Any] = {"title": chart.title, "summary": chart.summary, "error": ""}
        try:
            # Imported here because HoloViews is slow to load, and the live view does without it.
            from drylands.charts.interactive import embeddable, legend

            drawn |= {"plot": embeddable(chart), "legend": legend(chart)}
        except Exception as error:
            drawn["error"] = explain(error)

        def deliver() -> None:
            self._drawing = False
            self._update(**drawn)
            if self.chart is chart:
                self._send(drawing=False)
            else:
                self._draw_latest()

        self._soon(deliver)

    def receive(self, message: Any) -> None:
        if "click" in message and self._on_click:
            self._on_click(*(check_number("A click", each, -1e12, 1e12) for each in message["click"]))
        elif "save" in message and self.chart is not None and not self._saving:
            self._saving = True
            file = DRAWING.submit(chart_file, self.chart, message["save"])

            def deliver() -> None:
                self._saving = False
                self.download(*file.result())

            file.add_done_callback(lambda _: self._soon(deliver))


class ChartGrid(pn.viewable.Viewer):
    """Any number of charts. Cards are reused from one `show` to the next, so nothing flickers."""

    def __init__(self, *, height: int = 280, narrowest: int = 380) -> None:
        super().__init__()
        self._height = height
        self._grid = grid(narrowest=narrowest)
        self.cards: list[ChartCard] = []

    def __panel__(self) -> pn.Column:
        return self._grid

    def show(self, charts: Sequence[Chart]) -> None:
        if len(charts) != len(self.cards):
            added = [ChartCard(height=self._height) for _ in charts[len(self.cards) :]]
            self.cards = self.cards[: len(charts)] + added
            self._grid.objects = [each.__panel__() for each in self.cards]
        for each, chart in zip(self.cards, charts, strict=True):
            each.show(chart)
