"""The page around everything: its HTML, styles and scripts, with a visit mounted in it."""

import base64
import functools
import sys
from typing import Any

import jinja2
import panel as pn

from drylands.charts.palette import DARK, LIGHT, colour_scale
from drylands.models.catalogue import MODEL_KEYS, model_class
from drylands_app.pages.visit import Visit
from drylands_app.scenario.glossary import glossary
from drylands_app.scenario.scenario import PAGES, SPEEDS
from drylands_app.server import limits
from drylands_app.server.assets import asset_names, read_asset
from drylands_app.server.visitors import VISITORS
from drylands_app.server.warm_up import load_first_model


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(text.encode()).decode()}"


def _colour_variables(selector: str, palette: dict[str, str]) -> str:
    return selector + "{" + "".join(f"--{name}:{colour};" for name, colour in palette.items()) + "}"


@functools.cache
def _variables() -> dict[str, Any]:
    # Scripts ride in the page as an import map, because a plain `panel serve` has no route for them.
    scripts = {
        f"drylands/{name.removesuffix('.js')}": _data_url(
            "text/javascript", f"{read_asset(f'scripts/{name}')}\n//# sourceURL=drylands/{name}"
        )
        for name in asset_names("scripts", ".js")
    }
    colours = _colour_variables(":root", LIGHT) + _colour_variables(":root.dark", DARK)
    return {
        "import_map": {"imports": scripts},
        "styles": colours + "".join(read_asset(f"styles/{name}") for name in asset_names("styles", ".css")),
        "icon": _data_url("image/svg+xml", read_asset("icon.svg")),
        "pages": PAGES,
        "speeds": SPEEDS,
        "models": {key: model_class(key).title for key in MODEL_KEYS},
        "constants": {
            "palettes": {"light": LIGHT, "dark": DARK},
            "landScale": colour_scale("land", 256),
            "glossary": [each._asdict() for each in glossary()],
            "textLimit": limits.MAX_TEXT_CHARACTERS,
        },
    }


@functools.cache
def _template(name: str) -> jinja2.Template:
    return jinja2.Template(read_asset(name), trim_blocks=True, lstrip_blocks=True)


def dashboard() -> pn.Template:
    """A new visitor's page, or a polite refusal if the server is full."""
    # Python's default would make the event loop wait 5 ms for each turn while an analysis runs.
    sys.setswitchinterval(0.0005)
    # Without this call Panel sends the scripts of every component that it has imported.
    pn.extension()
    full = VISITORS.full
    page = pn.Template(_template("full.html" if full else "page.html"))
    for name, value in _variables().items():
        page.add_variable(name, value)
    if full:
        page.add_variable("most_visitors", limits.MAX_VISITORS)
        return page
    visit = Visit()
    page.add_variable("site_root", f"{pn.state.rel_path}/" if pn.state.rel_path else "")
    page.add_panel("channel", visit.channel)
    for name, slot in visit.slots.items():
        page.add_panel(name, slot)
    if pn.state.curdoc is not None:
        pn.state.curdoc.on_event("document_ready", lambda _: visit.note_browser_ready())
        pn.state.curdoc.on_session_destroyed(lambda _: visit.close())
    load_first_model()
    return page
