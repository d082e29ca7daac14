"""Long work is an iterator of `Progress`, so that a caller can show it sharpening, or stop it."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")
PIECE_SECONDS = 0.1
"""How often work should yield, since it can be stopped only there."""


@dataclass(frozen=True)
class Progress(Generic[Result]):
    """How far the work is, from 0 to 1, and the best result so far: None if there is no new one.

    The last result yielded is the final one.
    """

    done: float
    result: Result | None = None


def per_piece(seconds_each: float) -> int:
    """How many items, each taking this long, make one piece of work."""
    return max(1, int(PIECE_SECONDS / seconds_each))


class Pulse:
    """Paces work whose steps are too quick to yield after each."""

    def __init__(self) -> None:
        self._last = time.perf_counter()

    def is_due(self) -> bool:
        if time.perf_counter() - self._last < PIECE_SECONDS:
            return False
        self._last = time.perf_counter()
        return True


def finish(work: Iterable[Progress[Result]]) -> Result:
    """Do all the work and return its final result."""
    (result,) = deque((step.result for step in work if step.result is not None), maxlen=1)
    return result


def stage(
    work: Iterable[Progress[Result]], start: float, stop: float
) -> Generator[Progress[Any], None, Result]:
    """Do `work` as the stretch from `start` to `stop` of larger work: `result = yield from stage(...)`."""
    result = None
    for step in work:
        result = result if step.result is None else step.result
        yield Progress(start + (stop - start) * step.done)
    assert result is not None
    return result


def in_turn(works: Sequence[Iterable[Progress[Any]]]) -> Iterator[Progress[list[Any]]]:
    """Several analyses as one, the least advanced going next. Its result lists each one's latest, or None."""
    steps, done = [iter(each) for each in works], [0.0] * len(works)
    results: list[Any] = [None] * len(works)
    unfinished = list(range(len(works)))
    while unfinished:
        index = min(unfinished, key=done.__getitem__)
        step = next(steps[index], None)
        if step is None:
            unfinished.remove(index)
            continue
        done[index] = step.done
        if step.result is not None:
            results[index] = step.result
        fresh = step.result is not None and results[0] is not None
        yield Progress(sum(done) / len(done), list(results) if fresh else None)
