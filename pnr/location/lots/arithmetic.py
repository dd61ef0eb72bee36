"""Powers and logarithms in single precision, written so that a loop takes eight at a time.

The C library's are called one by one. These are right to a few parts in ten million, which the cuts allow for.
"""

from typing import Any

import numpy as np

from pnr.support.arrays import Singles
from pnr.support.jit import inline, vector_kernel

# Rows are taken this many at a time, so that their working values stay in the processor's nearest cache.
BLOCK = 256
# A bare Python number would turn a whole loop into double precision.
single: Any = np.float32
ZERO = np.float32(0)
HALF = np.float32(0.5)
ONE = np.float32(1)
TWO = np.float32(2)
TINY = np.float32(1e-32)
HUGE = np.float32(1e32)
_LN_2 = np.float32(np.log(2))
_BITS_OF_ROOT_HALF = 0x3F3504F3
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
_LARGEST_EXPONENT = np.float32(110)
_SERIES_BELOW = np.float32(0.02)


def scratch(*names: str) -> "np.dtype[Any]":
    """Return a record of one block's working values. Unlike a tuple of arrays, it costs nothing to pass on."""
    return np.dtype([(name, np.float32, BLOCK) for name in names])


@inline
def choose(condition: Any, if_so: Any, if_not: Any) -> Any:
    """Choose between two finite values by arithmetic. A conditional store would be masked, or not vectorised."""
    weight = single(condition)
    return weight * if_so + (ONE - weight) * if_not


@inline
def _log2(x: Any) -> Any:
    """With x = 2^e m and s = (m - 1) / (m + 1):  ln m = 2 (s + s³/3 + s⁵/5 + …)."""
    bits = single(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS)
    mantissa = np.int32(bits - np.int32(exponent << _MANTISSA_BITS)).view(np.float32)
    s = (mantissa - ONE) / (mantissa + ONE)
    square = s * s
    series = ONE + square * (single(1 / 3) + square * (single(1 / 5) + square * single(1 / 7)))
    return single(exponent) + single(2 / np.log(2)) * s * series


@inline
def log1p(x: Any) -> Any:
    """Return ln(1 + x). Adding a small x to 1 would round it away, so that takes a series."""
    small = min(x, _SERIES_BELOW)
    series = small * (ONE - small * (HALF - small * (single(1 / 3) - small * single(1 / 4))))
    return choose(x < _SERIES_BELOW, series, _LN_2 * _log2(ONE + x))


@inline
def _exp2(y: Any) -> Any:
    """With y = n + r / ln 2 for a whole n:  2^y = 2^n (1 + r + r²/2 + …)."""
    y = min(max(y, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
    whole = np.floor(y + HALF)
    r = (y - whole) * _LN_2
    tail = single(1 / 6) + r * (single(1 / 24) + r * (single(1 / 120) + r * single(1 / 720)))
    scale = np.int32(np.int32(np.int32(whole) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float32)
    return scale * (ONE + r * (ONE + r * (HALF + r * tail)))


@vector_kernel
def raise_to(values: Singles, exponent: float) -> None:
    """Raise one block's values of 0 or more to a power, in place."""
    if exponent == 0.5:
        for k in range(BLOCK):
            values[k] = np.sqrt(values[k])
    elif exponent == 2.0:
        for k in range(BLOCK):
            values[k] *= values[k]
    elif exponent != 1.0:
        for k in range(BLOCK):
            values[k] = _exp2(single(exponent) * _log2(values[k])) if values[k] > ZERO else ZERO
