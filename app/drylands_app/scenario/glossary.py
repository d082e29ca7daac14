"""The glossary: one term a line in assets/glossary.txt, as `term | other spellings: meaning`."""

import functools
from typing import NamedTuple

from drylands_app.server.assets import read_asset


class Term(NamedTuple):
    spellings: list[str]
    meaning: str


@functools.cache
def glossary() -> list[Term]:
    lines = (line.partition(":") for line in read_asset("glossary.txt").splitlines() if line.strip())
    return [Term([each.strip() for each in names.split("|")], meaning.strip()) for names, _, meaning in lines]
