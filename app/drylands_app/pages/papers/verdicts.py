"""Verdicts as badges, tiles and tables, and the record of the full-size run."""

import functools
from collections.abc import Sequence

from drylands.core.wording import signed, unbroken
from drylands.experiments import EXPERIMENTS
from drylands.experiments.judgement import Check, Judgement, Verdict
from drylands.experiments.record import Record
from drylands.experiments.tally import rival_readings, tally
from drylands_app.kit import Tag, table, tag
from drylands_app.server.assets import read_asset

_LOOKS = {Verdict.REPRODUCED: "good", Verdict.READING: "mixed", Verdict.DIFFERS: "bad"}
_WORDS = {Verdict.REPRODUCED: "reproduced", Verdict.READING: "under a reading", Verdict.DIFFERS: "differs"}
_THREE_READINGS = (
    "The savanna can be read in three ways: as printed; with the root threshold R* fitted by us, as in the "
    "figures; and with the printed R* but resprouting as a rate. A claim differs only if it fails under "
    "all three."
)


@functools.cache
def _record() -> Record:
    return Record.from_json(read_asset("claims.json"))


def recorded(experiment: str | None = None) -> list[Judgement]:
    """The verdicts of the recorded full-size run: all, or one experiment's."""
    return [claim for claim in _record().claims if experiment in (None, claim.experiment)]


def _badge(words: str, look: str = "") -> Tag:
    return tag("span", words, cls=f"badge {look}".strip(), style="background: var(--paper)")


def _badges(*badges: Tag | None) -> Tag:
    return tag("span", *badges, style="display: flex; flex-wrap: wrap; gap: .3rem")


def count_badges(claims: Sequence[Judgement]) -> Tag:
    verdicts = (
        _badge(
            f"{count} {'differ' if verdict is Verdict.DIFFERS and count > 1 else _WORDS[verdict]}",
            _LOOKS[verdict],
        )
        for verdict, count in tally(claims).items()
        if count
    )
    uncounted = sum(not claim.counted for claim in claims)
    return _badges(*verdicts, _badge(f"{uncounted} not counted") if uncounted else None)


def _verdict(claim: Judgement) -> Tag:
    if not claim.counted:
        return _badges(_badge("Not counted"), _badge(claim.standing.capitalize()))
    return _badges(
        _badge(_WORDS[claim.verdict].capitalize(), _LOOKS[claim.verdict]),
        _badge("Depends on the measure") if claim.depends_on_measure else None,
    )


def _note(text: str) -> Tag:
    return tag("div", unbroken(signed(text)), cls="note")


def _result(check: Check) -> Tag:
    sign, words, colour = ("✓", "holds", "green") if check.holds else ("✗", "fails", "orange")
    mark = tag("span", sign, role="img", aria_label=words, style=f"color: var(--{colour}); font-weight: 700")
    return tag("span", mark, f"\N{NO-BREAK SPACE}{signed(check.ours)}".replace(" ± ", "\u00a0±\u00a0"))


def _comparison(checks: Sequence[Check]) -> Tag:
    """The paper's value above ours, which has a line for each reading."""
    lines = [("Paper", tag("span", signed(checks[0].expected)))]
    lines += [(check.reading if len(checks) > 1 else "Ours", _result(check)) for check in checks]
    cells = (cell for name, value in lines for cell in (tag("span", name), tag("strong", value)))
    return tag("div", *cells, style="display: grid; grid-template-columns: auto 1fr; column-gap: .7rem")


def _with_key(claims: Sequence[Judgement], content: Tag) -> Tag:
    return tag("div", _note(_THREE_READINGS), content, cls="flow") if rival_readings(claims) else content


def claim_tiles(claims: Sequence[Judgement]) -> Tag:
    """A tile for each claim, with the recorded verdict wherever that is another."""
    on_record = {claim.key: claim for claim in recorded(claims[0].experiment)}

    def tile(claim: Judgement) -> Tag:
        full, others = on_record.get(claim.key, claim), claim.of("other")
        standing = "" if full.counted else f", and not counted ({full.standing})"
        other = f"The recorded full-size run gave {signed(full.ours)}: {full.verdict}{standing}."
        return tag(
            "div",
            _verdict(claim),
            tag("strong", signed(claim.claim)),
            _note(f"{claim.measure}."),
            _comparison(claim.of("claim")),
            _note(claim.reason) if claim.needs_explaining else None,
            _note(f"Control. {claim.control}") if claim.control else None,
            *((_note(f"Second measure. {others[0].measure}."), _comparison(others)) if others else ()),
            tag("span", other, cls="warning")
            if (full.verdict, full.standing) != (claim.verdict, claim.standing)
            else None,
            cls="tile",
        )

    return _with_key(claims, tag("div", *map(tile, claims), cls="tiles wide"))


def claim_table(caption: str, claims: Sequence[Judgement]) -> Tag:
    """A row for each claim and each second measure. A claim's figure is a button that opens it."""
    readings = rival_readings(claims)

    def values(checks: Sequence[Check]) -> list[Tag | str]:
        cells: list[Tag | str] = [tag("div", unbroken(signed(checks[0].expected)), style="min-width: 5rem")]
        if readings:
            results = {check.reading or readings[0]: _result(check) for check in checks}
            return cells + [results.get(reading, "") for reading in readings]
        lines = (
            tag("div", _result(check), _note(check.reading) if len(checks) > 1 else None) for check in checks
        )
        return [*cells, tag("div", *lines)]

    rows: list[list[Tag | str]] = []
    for claim in claims:
        words = tag(
            "div",
            tag("div", signed(claim.claim)),
            _note(f"{claim.measure}. {claim.reason if claim.needs_explaining else ''}"),
            _note(f"Control. {claim.control}") if claim.control else None,
            style="min-width: 14rem",
        )
        link = tag("button", EXPERIMENTS[claim.experiment].figure, cls="link", action=claim.experiment)
        rows.append([link, words, _verdict(claim), *values(claim.of("claim"))])
        if others := claim.of("other"):
            rows.append(["", _note(f"Second measure. {others[0].measure}."), "", *values(others)])
    return _with_key(
        claims, table(caption, ("Figure", "Claim", "Verdict", "Paper", *(readings or ["Ours"])), rows)
    )
