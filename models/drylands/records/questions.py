"""The error that asks a question about a file, and the matching of its answers."""

from collections.abc import Mapping, Sequence
from typing import Any

from drylands.core.errors import InputError, quoted
from drylands.records.tables.words import tokens


class AmbiguousFileError(InputError):
    """A file that can be read in more than one way.

    Read it again with the keyword `argument` set to one of `choices`. `labels` puts each choice in plain
    words, and `preview` holds a few of the file's rows.

    Example:
        >>> try:
        ...     drylands.read_rainfall("Year,North,South\\n2001,410,300\\n2002,450,320")
        ... except drylands.AmbiguousFileError as asked:
        ...     asked.argument, asked.choices
        ('series', ('North', 'South'))
    """

    def __init__(
        self,
        question: str,
        argument: str,
        choices: Sequence[Any] | Mapping[Any, str],
        preview: Sequence[Sequence[str]] = (),
    ) -> None:
        self.question, self.argument, self.choices = question, argument, tuple(choices)
        self.labels = dict(choices) if isinstance(choices, Mapping) else {key: str(key) for key in choices}
        self.preview = tuple(tuple(row) for row in preview)
        super().__init__(f"{question} Set {argument} to one of: {listed(self.choices)}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.argument, self.labels, self.preview)


def listed(choices: Sequence[Any], most: int = 100) -> str:
    more = f" and {len(choices) - most:,} more" if len(choices) > most else ""
    return ", ".join(map(repr, choices[:most])) + more


def no_such_series(answer: str, names: Sequence[str]) -> InputError:
    return InputError(f"The file has no series {quoted(answer)}. Choose from: {listed(names)}.")


def matching(answer: str, names: Sequence[Sequence[str]]) -> list[int]:
    """The positions of the entries that `answer` fits best. An entry is a full name, then its parts."""
    if not isinstance(answer, str):
        raise InputError(f"series must be a name, not {quoted(answer)}.")
    exact = [index for index, entry in enumerate(names) if entry[0] == answer]
    wanted = tokens(answer.rpartition("=")[2])
    if exact or not wanted:
        return exact
    entries = [[tokens(part) for part in entry] for entry in names]
    for fits in (
        lambda entry: wanted in entry,
        lambda entry: set(wanted) <= {word for part in entry for word in part},
        lambda entry: all(
            any(word == start or (word.startswith(start) and len(start) > 2) for word in entry[0])
            for start in wanted
        ),
    ):
        if found := [index for index, entry in enumerate(entries) if fits(entry)]:
            return found
    return []
