"""Sharing independent runs among threads. Kernels release the GIL, so threads are all it takes."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from drylands.core.errors import check_count

_VECTOR_LANES = 8


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    """The caller's `threads`, checked. None means all cores."""
    return usable_cores() if threads is None else check_count("threads", threads, 1, 1024)


def _parts(count: int, threads: int, largest: int) -> Iterator[slice]:
    """Large parts first, so that there are few, and small ones last, so that the threads end together."""
    start, smallest = 0, -(-count // (32 * threads))
    while start < count:
        size = min(max((count - start) // (2 * threads), smallest), largest)
        if size > _VECTOR_LANES:
            size += -size % _VECTOR_LANES
        yield slice(start, start + size)
        start += size


def in_parts(fill: Callable[[slice], None], count: int, threads: int, largest: int | None = None) -> None:
    """Call `fill` on slices that cover `count` items. An interrupt gets through between parts."""
    if threads <= 1:
        size = largest or count
        for start in range(0, count, size):
            fill(slice(start, start + size))
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, _parts(count, threads, largest or count)))
