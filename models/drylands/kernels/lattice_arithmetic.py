"""Arithmetic that vectorises and yet rounds alike on every processor."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from drylands.kernels.compile import kernel


@intrinsic
def fused(context: Any, factor: Any, other: Any, addend: Any) -> Any:
    """factor × other + addend, rounded once. Unlike fastmath it leaves the compiler no choice."""
    if not (isinstance(factor, types.Float) and factor == other == addend):
        return None
    return factor(factor, factor, factor), lambda context, builder, signature, values: builder.fma(*values)


# These two flags let the loop vectorise. A maximum is exact, so they cannot change it.
@kernel(fastmath={"nnan", "nsz"})
def largest(values: NDArray[Any]) -> float:
    """The largest of `values`, none of which is negative."""
    top = values.dtype.type(0)
    for index in range(values.size):
        top = values[index] if values[index] > top else top
    return np.float64(top)
