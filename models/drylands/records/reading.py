"""How a file was read: each choice that was made, with its alternatives, and a preview that marks them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Choice:
    """One thing that was settled in reading a file.

    To change it, read the file again with the keyword `argument` set to a key of `options`, which puts each
    in plain words. `value` is the key now in force. A matter that the file leaves no room in has no options.
    """

    label: str
    words: str
    argument: str = ""
    value: Any = None
    options: Mapping[Any, str] = field(default_factory=dict, repr=False)

    @classmethod
    def among(cls, label: str, argument: str, value: Any, options: Mapping[Any, str]) -> "Choice":
        return cls(label, options[value], argument, value, options)


@dataclass(frozen=True)
class Preview:
    """A few of a file's rows. `marks` says what each column was read as, and `series` how to ask for it."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    marks: tuple[str, ...]
    series: tuple[str, ...]

    def __str__(self) -> str:
        marks = [f"[{mark}]" if mark else "" for mark in self.marks]
        lines = [[cell[:24] for cell in row] for row in (marks, self.headings, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


@dataclass(frozen=True)
class Reading:
    """How a file was read. Print it to see the choices over the preview, or index it by a label."""

    choices: tuple[Choice, ...] = ()
    preview: Preview | None = None

    def plus(self, *choices: Choice) -> "Reading":
        """With those of `choices` whose labels it lacks."""
        by_label: dict[str, Choice] = {}
        for choice in (*self.choices, *choices):
            by_label.setdefault(choice.label, choice)
        return Reading(tuple(by_label.values()), self.preview)

    def __getitem__(self, label: str) -> Choice:
        return {choice.label: choice for choice in self.choices}[label]

    def __str__(self) -> str:
        lines = "\n".join(f"{choice.label:22}{choice.words}" for choice in self.choices)
        return lines if self.preview is None else f"{lines}\n\n{self.preview}"


def series_choice(name: str, others: tuple[str, ...]) -> Choice:
    return Choice.among("Series", "series", name, {series: series for series in (name, *others)})


def left_out_choice(years: Mapping[int, str]) -> Choice:
    """The years in runs, such as "1987, 1990 to 1993"."""
    firsts = [year for year in years if year - 1 not in years]
    lasts = [year for year in years if year + 1 not in years]
    runs = [
        str(first) if first == last else f"{first} to {last}"
        for first, last in zip(firsts, lasts, strict=True)
    ]
    shown = runs if len(runs) <= 12 else [*runs[:12], "and more"]
    return Choice("Years left out", ", ".join(shown) or "None")
