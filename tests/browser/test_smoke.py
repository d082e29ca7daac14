"""The installed command, run from elsewhere. CI also runs this on a wheel with the newest dependencies."""

import re

import pytest
from playwright.sync_api import expect

from drylands.models.catalogue import MODEL_KEYS, model_class
from tests.browser.helpers import plotted, slider, type_value, wait_for_charts, wait_until_plotted
from tests.browser.servers import Server, drylands_serve, free_port, own_app


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    port = free_port()
    with Server(
        drylands_serve(port, "--password", "rain"), port, cwd=tmp_path_factory.mktemp("away")
    ) as running:
        yield running


def test_a_visitor_logs_in_and_sees_every_model_and_an_analysis(visit):
    page = visit("model=savanna&grazing=0.2", wait=False)
    page.get_by_label("Password").fill("sun")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("next=.*error="))
    expect(page.get_by_role("alert")).to_have_text("That is not the password.")
    page.get_by_label("Password").fill("rain")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Grazing, exact value")).to_have_value("0.2")
    for key in reversed(MODEL_KEYS):
        page.locator("#model").select_option(key)
        model = model_class(key)()
        wait_until_plotted(page, "dot", f"data.x[0] === {getattr(model, model.control)}")
        wait_until_plotted(page, "series", "data.x.length > 8")
        assert plotted(page, "stable")["xs"]
    page.get_by_role("button", name="Risk").click()
    wait_for_charts(page)


def test_an_explorer_plays_in_someones_own_app(visit):
    with own_app() as server:
        page = visit(url=server.url)
        wait_until_plotted(page, "series", "data.x.length > 8")
        page.get_by_role("button", name="Rest the land").click()
        expect(slider(page, "grazing")).to_have_value("0.05")
        type_value(page, "grazing", 0.4)
        expect(page.locator(".heard")).to_have_text("heard 0.4")
        # Closed before its server, which it would otherwise try to reach again.
        page.close()
        assert "Traceback" not in server.log(), server.log()
