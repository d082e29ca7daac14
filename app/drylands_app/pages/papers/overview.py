"""All five papers at a glance."""

from collections.abc import Callable, Iterator

import panel as pn

from drylands.experiments import select
from drylands.experiments.claims import Verdict
from drylands.experiments.papers import PAPERS, Paper
from drylands_app.kit import Block, Tabs, Tag, stack, tag
from drylands_app.pages.papers.verdicts import claim_table, count_badges, recorded

_VIEWS = {"figures": "Figures", "differs": "What differs", "claims": "All claims"}


def _column(paper: Paper) -> Tag:
    tiles = (
        tag(
            "button",
            tag("span", kind.figure, cls="note"),
            tag("strong", kind.title),
            count_badges(recorded(kind.key)),
            cls="tile",
            action=kind.key,
            title=kind.summary,
            style="gap: .2rem; padding: .55rem .75rem",
        )
        for kind in select(paper.key)
    )
    return tag(
        "section",
        tag("h3", paper.authors, title=paper.title),
        tag("div", paper.finding, cls="note"),
        tag("div", *tiles, cls="flow", style="align-content: start; margin: .3rem 0 .6rem"),
        # Shared rows keep the first tiles level, however the headings wrap.
        style="display: grid; grid-template-rows: subgrid; grid-row: span 3; row-gap: .2rem",
    )


def _claims(paper: Paper, only_differing: bool) -> Tag:
    claims = [claim for kind in select(paper.key) for claim in recorded(kind.key)]
    shown = [claim for claim in claims if claim.verdict is Verdict.DIFFERS or not only_differing]
    return (
        claim_table(f"Claims of {paper.authors}", shown)
        if shown
        else tag("p", "No claim differs.", cls="note")
    )


def _sections(view: str) -> Iterator[Tag]:
    if view == "figures":
        columns = "grid-template-columns: repeat(auto-fit, minmax(min(100%, 15.5rem), 1fr))"
        yield tag("div", *map(_column, PAPERS), cls="tiles", style=columns)
        return
    for paper in PAPERS:
        heading = tag("h3", paper.authors), tag("cite", paper.title, cls="note")
        yield tag("div", *heading, style="margin-top: .6rem")
        yield _claims(paper, view == "differs")


def overview(open_figure: Callable[[str], None]) -> pn.Column:
    heading = Block(
        tag("h2", "Five papers, recomputed"),
        tag(
            "p",
            "Open a figure to watch it being computed, change its settings, or take it into the live view.",
        ),
        count_badges(recorded()),
        tag(
            "p",
            f"Verdicts on {len(recorded())} claims, from a recorded full-size run. “Under a reading” means "
            "reproduced, given a stated choice where the paper is unclear or misprinted.",
            cls="note",
        ),
    )
    body = Block(*_sections("figures"), on_action=open_figure)
    return stack(heading, Tabs("Show", _VIEWS, on_change=lambda view: body.show(*_sections(view))), body)
