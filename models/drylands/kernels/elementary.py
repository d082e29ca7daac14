"""Logarithm, exponential and random deviates in plain arithmetic, so that loops over runs vectorise.

A call to the system's maths library keeps a loop scalar. These are good to 13 digits, and use only
operations that IEEE 754 rounds one way, so they agree on every processor.
"""

import math

import numpy as np
from numpy.typing import NDArray

from drylands.kernels.compile import kernel
from drylands.kernels.streams import bits

_ONE = np.float64(1.0).view(np.uint64)
_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.int64)
# Adding this rounds to a whole number, and leaves that number in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
# ln 2 in two parts; the first times any exponent is exact.
_LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LN2_LOW = 1.9082149292705877e-10

_ATANH_SERIES = np.array([2 / (2 * power + 1) for power in range(8)])
_EXP_SERIES = np.array([1 / math.factorial(power) for power in range(12)])
_SINE_SERIES = np.array([(-1) ** power / math.factorial(2 * power + 1) for power in range(12)])


@kernel(forceinline=True)
def _series(terms: NDArray[np.float64], x: float) -> float:
    """A polynomial of 8 or 12 terms, by Estrin's scheme. A loop here would keep its callers scalar."""
    square = x * x
    fourth = square * square
    low = terms[0] + terms[1] * x + (terms[2] + terms[3] * x) * square
    high = terms[4] + terms[5] * x + (terms[6] + terms[7] * x) * square
    if terms.size > 8:
        high += (terms[8] + terms[9] * x + (terms[10] + terms[11] * x) * square) * fourth
    return low + high * fourth


@kernel(forceinline=True)
def log(x: float) -> float:
    """The natural logarithm of a positive number. Zero and denormal numbers give about -709."""
    word = np.float64(x).view(np.int64)
    exponent = (word - _ROOT_HALF) >> 52
    fraction = np.int64(word - (exponent << 52)).view(np.float64)
    ratio = (fraction - 1.0) / (fraction + 1.0)
    return np.int32(exponent) * math.log(2.0) + ratio * _series(_ATANH_SERIES, ratio * ratio)


@kernel(forceinline=True)
def exp(x: float) -> float:
    """e to the power of x, which is first held within ±300 so that no product of two is denormal."""
    x = min(max(x, -300.0), 300.0)
    rounded = x * (1.0 / math.log(2.0)) + _ROUNDER
    twos = rounded - _ROUNDER
    scale = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return scale * _series(_EXP_SERIES, x - twos * _LN2_HIGH - twos * _LN2_LOW)


@kernel(forceinline=True)
def uniform(key: np.uint64, counter: int) -> float:
    """The same number as `streams.uniform`, without a conversion that AVX2 lacks."""
    return np.uint64(_ONE | (bits(key, counter) >> np.uint64(12))).view(np.float64) - (1.0 - 2.0**-53)


@kernel(forceinline=True)
def half_uniform(word: np.uint64) -> float:
    """Uniform on (0, 1) from the upper 32 bits of a random word."""
    return np.uint64(_ONE | (word >> np.uint64(32) << np.uint64(20))).view(np.float64) - (1.0 - 2.0**-33)


@kernel(forceinline=True)
def radius(chance: float) -> float:
    """Box and Muller: this of one uniform number times `projection` of another is a standard normal."""
    return math.sqrt(-2.0 * log(chance))


@kernel(forceinline=True)
def projection(chance: float) -> float:
    """The sine of an angle that is uniform over half a turn, which has the law of a whole turn's cosine."""
    angle = math.pi * (chance - 0.5)
    return angle * _series(_SINE_SERIES, angle * angle)
