"""A second start, to the first frame, beside importing panel, holoviews and numba alone."""

import asyncio
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import sync_playwright

from benchmarks.timing import Row, report
from tests.browser.helpers import launch_chromium, wait_until_plotted
from tests.browser.robot import Robot
from tests.browser.servers import Server, free_port, panel_serve

REPEATS = 5


def imports_alone() -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import panel, holoviews, numba, os; os._exit(0)"], check=True)
    return time.perf_counter() - started


def start_until(first_frame: Callable[[str], object]) -> float:
    port, started = free_port(), time.perf_counter()
    with Server(panel_serve(port), port) as server:
        first_frame(server.url)
        return time.perf_counter() - started


def rows() -> Iterator[Row]:
    # Playwright holds this thread's event loop, so the websocket client gets another.
    with sync_playwright() as playwright, ThreadPoolExecutor(1) as other_thread:
        browser = launch_chromium(playwright)

        def received() -> float:
            return start_until(
                lambda url: other_thread.submit(lambda: asyncio.run(Robot(url).arrive())).result()
            )

        def drawn() -> float:
            with browser.new_page() as page:
                return start_until(
                    lambda url: (page.goto(url), wait_until_plotted(page, "series", "data.x.length"))
                )

        rounds = [(imports_alone(), received(), drawn()) for _ in range(REPEATS + 1)][1:]
    imports, *ours = map(min, zip(*rounds, strict=True))
    for name, seconds in zip(
        ("at a websocket client", "in a browser with an empty cache"), ours, strict=True
    ):
        detail = f"{seconds:.2f} s against {imports:.2f} s"
        yield Row(f"Start to first frame, {name}", seconds / imports, at_most=2, detail=detail)


if __name__ == "__main__":
    sys.exit(not report(rows()))
