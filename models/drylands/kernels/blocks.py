"""Blocks of runs that step side by side, one run to a lane of the processor's vectors.

A block is one record with an array for each quantity. The arrays then lie at fixed distances, which
proves to the compiler that they never overlap: with separate arrays it leaves long loops scalar.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel

LANES = 128

Block = Any

helper = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""Compiles a function that only kernels may call, in about half the time."""


def block_type(floats: str, words: str) -> np.dtype[np.void]:
    """A record of float64 and uint64 lanes. Each argument holds names parted by spaces."""
    kinds = dict.fromkeys(floats.split(), np.float64) | dict.fromkeys(words.split(), np.uint64)
    return np.dtype([(name, kind, LANES) for name, kind in kinds.items()])


@helper
def new_block(kind: np.dtype[np.void], size: int) -> NDArray[np.void]:
    """An array of one zeroed block of `size` bytes, placed so that no vector straddles two cache lines."""
    memory = np.zeros(size + 64, np.uint8)
    start = np.int64(-memory.ctypes.data & 63)
    return memory[start : start + size].view(kind)


@helper
def padded(lanes: int) -> int:
    """Lanes rounded up to whole vectors, since idle lanes cost less than a scalar remainder."""
    return lanes if lanes == 1 else (lanes + 7) & -8
