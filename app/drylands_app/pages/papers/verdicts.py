"""Verdicts as badges, tiles and tables, and the record of the full-size run."""

import functools
from collections.abc import Iterable, Sequence

from drylands.core.wording import signed
from drylands.experiments import EXPERIMENTS
from drylands.experiments.claims import Judgement, Verdict
from drylands.experiments.record import Record, tally
from drylands_app.kit import Tag, table, tag
from drylands_app.server.assets import read_asset

_LOOKS = {Verdict.REPRODUCED: "good", Verdict.READING: "mixed", Verdict.DIFFERS: "bad"}
_WORDS = {Verdict.REPRODUCED: "reproduced", Verdict.READING: "under a reading", Verdict.DIFFERS: "differs"}


@functools.cache
def _record() -> Record:
    return Record.from_json(read_asset("claims.json"))


def recorded(experiment: str | None = None) -> list[Judgement]:
    """The verdicts of the recorded full-size run: all, or one experiment's."""
    return [claim for claim in _record().claims if experiment in (None, claim.experiment)]


def _badge(verdict: Verdict, words: str) -> Tag:
    return tag("span", words, cls=f"badge {_LOOKS[verdict]}", style="background: var(--paper)")


def count_badges(claims: Iterable[Judgement]) -> Tag:
    badges = [
        _badge(
            verdict, f"{count} {'differ' if verdict is Verdict.DIFFERS and count > 1 else _WORDS[verdict]}"
        )
        for verdict, count in tally(claims).items()
        if count
    ]
    return tag("span", *badges, style="display: flex; flex-wrap: wrap; gap: .3rem")


def claim_tiles(claims: Sequence[Judgement]) -> Tag:
    """A tile for each claim, with the recorded verdict wherever that is another."""
    on_record = {claim.claim: claim for claim in recorded(claims[0].experiment)}

    def tile(claim: Judgement) -> Tag:
        full = on_record.get(claim.claim, claim)
        other = f"The recorded full-size run gave {signed(full.ours)}: {full.verdict}."
        return tag(
            "div",
            _badge(claim.verdict, claim.verdict.capitalize()),
            tag("strong", signed(claim.claim)),
            tag("span", signed(f"{claim.measure}."), cls="note"),
            tag("span", "Paper: ", tag("strong", signed(claim.expected))),
            tag("span", "Ours: ", tag("strong", signed(claim.ours))),
            tag("span", signed(claim.reason), cls="note"),
            tag("span", other, cls="warning") if full.verdict is not claim.verdict else None,
            cls="tile",
        )

    return tag("div", *map(tile, claims), cls="tiles")


def claim_table(caption: str, claims: Iterable[Judgement]) -> Tag:
    """A row for each claim, whose figure is a button that opens it."""

    def cells(claim: Judgement) -> list[Tag | str]:
        why = claim.verdict is not Verdict.REPRODUCED or claim.close_call
        return [
            tag("button", EXPERIMENTS[claim.experiment].figure, cls="link", action=claim.experiment),
            tag(
                "div",
                tag("div", signed(claim.claim)),
                tag("div", signed(f"{claim.measure}. {claim.reason * why}"), cls="note"),
                style="min-width: 14rem",
            ),
            _badge(claim.verdict, _WORDS[claim.verdict].capitalize()),
            *(
                tag("span", signed(each), style="white-space: nowrap")
                for each in (claim.expected, claim.ours)
            ),
        ]

    return table(caption, ("Figure", "Claim", "Verdict", "Paper", "Ours"), map(cells, claims))
