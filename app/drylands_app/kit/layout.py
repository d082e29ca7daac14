"""Containers. Each is a `panel.Column`, whose `objects` can be replaced."""

from typing import Any

import panel as pn


def _box(objects: tuple[Any, ...], **styles: str) -> pn.Column:
    styles = {name.replace("_", "-"): value for name, value in styles.items()}
    return pn.Column(
        *objects,
        margin=0,
        sizing_mode="stretch_width",
        styles={"min-width": "0", **styles},
        # Panel's unseen scroll button would take up a cell or a gap.
        stylesheets=[".scroll-button { display: none }"],
    )


def stack(*objects: Any) -> pn.Column:
    """One below another."""
    return _box(objects, gap="12px")


def row(*objects: Any) -> pn.Column:
    """Buttons side by side, wrapping as needed."""
    return _box(objects, flex_flow="row wrap", gap="8px", align_items="center")


def grid(*objects: Any, narrowest: int = 380) -> pn.Column:
    """Equal columns, as many as fit at `narrowest` pixels each."""
    columns = f"repeat(auto-fit, minmax(min(100%, {narrowest}px), 1fr))"
    return _box(objects, display="grid", grid_template_columns=columns, gap="12px", align_items="start")


def card(*objects: Any) -> pn.Column:
    """A stack on a raised ground."""
    look = {"background": "var(--paper)", "border": "1px solid var(--line)", "border_radius": "12px"}
    return _box(objects, gap="12px", padding="14px", **look)


def sidebar_layout(controls: pn.Column, results: pn.Column) -> pn.Column:
    """Controls beside results on a laptop, and above them on a phone."""
    columns = "var(--page-columns)"
    return _box(
        (controls, results), display="grid", grid_template_columns=columns, gap="16px", align_items="start"
    )
