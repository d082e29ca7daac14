"""Arithmetic that vectorises and yet rounds alike on every processor."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

part = register_jitable(error_model="numpy")
"""Marks a part of a kernel. It has no entry point for Python, and so compiles sooner than a kernel."""
inlined_part = register_jitable(error_model="numpy", forceinline=True)


@intrinsic
def fused(context: Any, factor: Any, other: Any, addend: Any) -> Any:
    """factor × other + addend, rounded once. Unlike fastmath it leaves the compiler no choice."""
    if not (isinstance(factor, types.Float) and factor == other == addend):
        return None
    return factor(factor, factor, factor), lambda context, builder, signature, values: builder.fma(*values)


@part
def largest(values: NDArray[Any]) -> float:
    """The largest of `values`, none of which is negative, rounded to float32."""
    # The bits of such floats rank as they do, and only a maximum of integers vectorises without fastmath.
    top = np.int32(0)
    for index in range(values.size):
        word = np.float32(values[index]).view(np.int32)
        top = word if word > top else top
    return np.float64(np.int32(top).view(np.float32))
