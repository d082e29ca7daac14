import json
import re

import pytest
from playwright.sync_api import expect

import drylands
from tests.browser.helpers import drag, plotted, saved, screenshot, slider, type_value, wait_until_plotted
from tests.browser.servers import Server, free_port, jupyter_lab, own_app

TALL = {"width": 1366, "height": 1150}


@pytest.fixture(scope="module")
def server():
    with own_app() as running:
        yield running


def has_played(view, years):
    """By the summary of this view's own time series."""
    summary = view.locator("#series-plot")
    expect(summary).to_have_attribute("aria-label", re.compile(rf"After \d{{{len(str(years))},}}"))


def test_two_play_in_someones_own_app_and_follow_their_models(visit):
    page = visit(viewport=TALL)
    savanna, meadow = page.locator(".explorer").first, page.locator(".explorer").last
    expect(meadow.get_by_role("heading", name="Meadow")).to_be_visible()
    has_played(savanna, 10)
    has_played(meadow, 10)
    savanna.get_by_role("button", name="Pause").click()
    savanna.get_by_label("Save the time series").click()
    table = saved(page, savanna.get_by_role("button", name="CSV"))
    grass = [float(row.split(",")[1]) for row in table.read_text("utf-8-sig").splitlines()[1:]]
    assert grass == drylands.Savanna().simulate(len(grass) - 1, seed=7).grass[0].values.tolist()

    page.get_by_role("button", name="Rest the land").click()
    expect(slider(savanna, "grazing")).to_have_value("0.05")
    drag(page, "grazing", 0.5)
    expect(page.locator(".heard")).to_have_text(f"heard {slider(savanna, 'grazing').input_value()}")

    type_value(meadow, "mowing", 0.4)
    expect(meadow.locator("#readout")).to_have_text("Sward 20 %")
    expect(meadow.get_by_role("button", name="Pause")).to_be_visible()
    expect(page.locator("#notices > *")).to_have_count(0)
    screenshot(page, "explorer-app")

    documents = page.evaluate("Bokeh.documents.length")
    page.get_by_role("button", name="Drop the meadow").click()
    page.wait_for_function(f"Bokeh.documents.length === {documents - 4}")


def test_styles_leak_neither_in_nor_out(visit):
    page = visit(viewport={"width": 680, "height": 800})
    play, theirs = page.locator("#play").first, page.get_by_text("Our own words")
    expect(page.get_by_role("button", name="Rest the land")).to_have_css("border-top-width", "9px")
    for name, value in {"border-top-width": "1px", "font-size": "13.5px", "text-transform": "none"}.items():
        expect(play, name).to_have_css(name, value)
    expect(page.locator(".explorer #now").first).to_have_css("text-transform", "none")
    expect(theirs).to_have_css("font-weight", "400")
    assert page.evaluate("getComputedStyle(document.body).getPropertyValue('--green')") == ""
    assert page.evaluate("[document.documentElement.className, location.search]") == ["", ""]
    has_played(page.locator(".explorer").first, 10)
    screenshot(page, "explorer-narrow", full_page=True)


CELLS = [
    "import panel as pn, drylands\npn.extension(inline=True)\nfrom drylands_app import Explorer",
    "model, heard = drylands.Savanna(), []\n"
    "model.param.watch(lambda event: heard.append(event.new), 'grazing')\n"
    "Explorer(model, seed=7)",
    "model.grazing = 0.05",
    "print('Python has', model.grazing, 'and heard', heard[-1])",
]


@pytest.fixture
def lab(tmp_path):
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {
        "cells": [empty | {"source": source} for source in CELLS],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    (tmp_path / "land.ipynb").write_text(json.dumps(notebook))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    port, homes = free_port(), {name: str(tmp_path / f".{name}") for name in folders}
    with Server(jupyter_lab(port), port, cwd=tmp_path, **homes) as running:
        yield running


def test_it_plays_offline_in_jupyterlab(lab, visit):
    page = visit(
        "token=rain", url=f"http://localhost:{lab.port}/lab/tree/land.ipynb", wait=False, viewport=TALL
    )

    def run_cell(index):
        cell = page.locator(".jp-Notebook .jp-CodeCell").nth(index)
        cell.locator(".jp-InputPrompt").click()
        page.keyboard.press("Control+Enter")
        expect(cell.locator(".jp-InputPrompt")).to_have_text(f"[{index + 1}]:")

    expect(page.get_by_text("| Idle")).to_be_visible()
    run_cell(0)
    run_cell(1)
    wait_until_plotted(page, "series", "data.x.length > 20")
    screenshot(page, "explorer-jupyterlab")
    page.get_by_role("button", name="Pause").click()
    series = plotted(page, "series")
    expected = drylands.Savanna().simulate(series["x"][-1], seed=7).grass[0]
    assert series["y"] == expected.sel(time=series["x"]).values.tolist()

    run_cell(2)
    expect(slider(page, "grazing")).to_have_value("0.05")
    drag(page, "grazing", 0.5)
    value = slider(page, "grazing").input_value()
    wait_until_plotted(page, "labels", f"data.text.includes('Grazing {value}')")
    run_cell(3)
    expect(page.get_by_text(f"Python has {value} and heard {value}")).to_be_visible()
