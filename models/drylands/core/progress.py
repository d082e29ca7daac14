"""Long work is a generator of `Progress`, so that a caller can show it sharpening, or stop it."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Progress(Generic[Result]):
    """How far the work is, from 0 to 1, and the best result so far: None if there is no new one.

    Work should yield about every tenth of a second, since it can be stopped only there, and its last
    yield must hold the final result.
    """

    done: float
    result: Result | None = None


def finish(work: Iterable[Progress[Result]]) -> Result:
    """Do all the work and return its final result."""
    (result,) = deque((each.result for each in work if each.result is not None), maxlen=1)
    return result
