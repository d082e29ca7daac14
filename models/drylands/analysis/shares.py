"""Parts of an analysis: generators that yield the share done and return their outcome."""

from collections.abc import Generator
from typing import Any, TypeVar

from drylands.core.progress import Progress

Outcome = TypeVar("Outcome")


def reporting(
    part: Generator[float, None, Outcome], start: float, stop: float
) -> Generator[Progress[Any], None, Outcome]:
    """Do `part` as the stretch of a whole analysis from `start` to `stop`."""
    while True:
        try:
            yield Progress(start + (stop - start) * next(part))
        except StopIteration as finished:
            return finished.value


def outcome(part: Generator[float, None, Outcome]) -> Outcome:
    """Do `part` in one go."""
    while True:
        try:
            next(part)
        except StopIteration as finished:
            return finished.value
