"""Choosing one of a file's series, and describing the choice."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from drylands.core.errors import InputError, quoted
from drylands.records.files.sheets import read_sheets
from drylands.records.files.source import Source
from drylands.records.files.workbooks import UNSAVED_FORMULAS
from drylands.records.questions import AmbiguousFileError, matching, no_such_series
from drylands.records.reading import Choice, Preview, Reading
from drylands.records.tables.candidates import Candidate
from drylands.records.tables.cells import Ints
from drylands.records.tables.tables import Contents, Table, find_tables

_LONG_LIST = 30
_PREVIEW_COLUMNS = 16


def check_answer(argument: str, answer: object, allowed: tuple[object, ...]) -> None:
    if answer is not None and answer not in allowed:
        words = f"{', '.join(map(repr, allowed[:-1]))} or {allowed[-1]!r}"
        raise InputError(f"{argument} must be {words}, not {quoted(answer)}.")


@contextlib.contextmanager
def opened(source: Source) -> Iterator[Contents]:
    """The file's tables. If they are refused while cells are empty for want of a saved value, say so."""
    try:
        yield find_tables(read_sheets(source))
    except InputError as error:
        if UNSAVED_FORMULAS not in source.notes:
            raise
        if not isinstance(error, AmbiguousFileError):
            raise InputError(f"{UNSAVED_FORMULAS} {error}") from None
        question = f"{UNSAVED_FORMULAS} {error.question}"
        raise AmbiguousFileError(question, error.argument, error.labels, error.preview) from None


def _telling_rows(candidate: Candidate) -> Ints:
    """Rows with something in them say more about a unit than a dry spell does."""
    cells = candidate.table.cells[candidate.rows[:5000], candidate.columns[0]]
    first = next((at for at, cell in enumerate(cells) if re.match(r"[\d.,]*[1-9]", cell)), 0)
    return candidate.rows[max(0, min(first - 1, len(candidate.rows) - 6)) :][:6]


@contextlib.contextmanager
def previewing(table: Table, candidate: Candidate | None = None) -> Iterator[None]:
    """Add a few of the table's rows to any question that arises."""
    try:
        yield
    except AmbiguousFileError as question:
        rows = None if candidate is None else _telling_rows(candidate)
        question.preview = question.preview or tuple(table.preview(rows))
        raise


@dataclass
class Pick:
    """The series that was chosen, from among all and the likely ones."""

    chosen: Candidate
    candidates: list[Candidate]
    likely: list[Candidate]

    def neighbours(self) -> list[Candidate]:
        """The series of the same place."""
        return [other for other in self.candidates if other.where == self.chosen.where]

    def reading(
        self, quantity: str, flags: list[int], day_first: bool | None, decimal: str | None
    ) -> Reading:
        """The column and the place, and a preview on which the values are marked as `quantity`."""
        chosen = self.chosen
        columns = {other.name: other.what for other in self.neighbours()}
        if len(set(columns.values())) < len(columns):
            columns = {name: name for name in columns}
        choices = [Choice.among("Column", "series", chosen.name, columns)]
        places = {other.where: other for other in self.likely[::-1]}
        places |= {other.where: other for other in self.candidates if other.what == chosen.what}
        places[chosen.where] = chosen
        if len(places) > 1 or chosen.place:
            names = {other.name: other.place or other.name for other in places.values()}
            choices.append(Choice.among("Place", "series", chosen.name, dict(sorted(names.items()))))
        if day_first is not None:
            choices.append(
                Choice.among("Dates", "day_first", day_first, {True: "Day first", False: "Month first"})
            )
        if decimal is not None:
            choices.append(Choice.among("Decimal mark", "decimal", decimal, {".": "Point", ",": "Comma"}))
        return Reading(tuple(choices), self._preview(quantity, flags))

    def _preview(self, quantity: str, flags: list[int]) -> Preview:
        chosen, table = self.chosen, self.chosen.table
        marks = dict.fromkeys(chosen.layout.time_columns, "time") | chosen.label_columns
        marks |= dict.fromkeys(flags[:3], "flags") | dict.fromkeys(chosen.columns, quantity)
        others = {
            other.columns[0]: other.name
            for other in self.neighbours()
            if other.table is table and other.variable == chosen.variable and len(other.columns) == 1
        }
        wanted = [*marks, *others, *range(len(table.names))]
        shown = sorted(list(dict.fromkeys(wanted))[:_PREVIEW_COLUMNS])
        return Preview(
            tuple(map(table.name, shown)),
            tuple(tuple(row) for row in table.cells[_telling_rows(chosen)[:5, None], shown]),
            tuple(marks.get(column, "") for column in shown),
            tuple("" if column in marks else others.get(column, "") for column in shown),
        )


def _name(candidates: list[Candidate], likely: list[Candidate]) -> None:
    """Give each a name that is as short as tells the likely ones apart, and that no other has."""
    several_groups = len({other.group for other in likely or candidates}) > 1
    per_group = Counter((id(other.layout), other.group) for other in likely)
    favoured, seen = set(map(id, likely)), Counter[str]()
    for candidate in sorted(candidates, key=lambda other: id(other) not in favoured):
        group, column, variable = ", ".join(candidate.group), candidate.column, candidate.variable
        alone = id(candidate) in favoured and per_group[id(candidate.layout), candidate.group] == 1
        if alone and (several_groups or variable):
            name = (group if several_groups else variable) or column
        elif group and (several_groups or variable):
            name = group if candidate.parts and len(per_group) == len(likely) else f"{group}: {column}"
        else:
            name = column
        seen[name] += 1
        candidate.name = name if seen[name] == 1 else f"{name} ({seen[name]})"


def choose(
    candidates: list[Candidate], likely: list[Candidate], series: str | None, question: str, sure: bool = True
) -> Pick:
    """The series asked for, or the only likely one, if that is `sure` enough to need no question."""
    _name(candidates, likely)
    offered = likely
    if series is not None:
        entries = [
            (other.name, other.column, other.variable, other.place, *other.group) for other in candidates
        ]
        matches = [candidates[index] for index in matching(series, entries)]
        if not matches:
            raise no_such_series(series, [other.name for other in likely or candidates])
        favoured = set(map(id, likely))
        offered = [match for match in matches if id(match) in favoured] or matches
    if len(offered) == 1 and (sure or series is not None):
        return Pick(offered[0], candidates, likely)
    offered = offered or candidates
    choices = [other.name for other in offered]
    quantities = list(dict.fromkeys(other.variable or other.column for other in offered))
    if series is None and len(offered) > _LONG_LIST and 1 < len(quantities) <= len(offered) / 2:
        choices = quantities  # Many places with several columns each: first the column, then the place.
    raise AmbiguousFileError(question, "series", choices, offered[0].table.preview(offered[0].rows))
