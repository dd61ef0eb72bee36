"""exp and log for a `vector_kernel`. They have no branch and call no library, so a loop takes several at a time.

Both are within two units in the last place.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from pnr.support.jit import ordered_kernel

# ln 2 in two parts. A whole multiple of the first has no rounding error.
_LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LN2_LOW = 1.9082149292705877e-10
_MANTISSA_BITS = 52
_BIAS = 1023
# Adding this to a number rounds it to a whole one, which is then in the low bits of the sum.
_ROUNDER = 1.5 * 2**_MANTISSA_BITS
_LEAST_EXPONENT = -708.0
_MOST_EXPONENT = 709.0
# Highest power first: exp r = Σ rⁿ / n!  and  ln((1 + s) / (1 - s)) = 2 s Σ s²ⁿ / (2n + 1).
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_LOG_SERIES = tuple(2 / (2 * n + 1) for n in range(10, -1, -1))


def _reinterpretation(source: Any, target: Any) -> Any:
    def typed(_typing_context: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typed)


_bits_of = _reinterpretation(types.float64, types.int64)
_from_bits = _reinterpretation(types.int64, types.float64)


@ordered_kernel
def exp(x: float) -> float:
    """Return exp(x) = 2^k exp(r), where |r| ≤ ln 2 / 2. It is 0 below -708, and grows no more above 709."""
    held = x if x > _LEAST_EXPONENT else _LEAST_EXPONENT
    held = held if held < _MOST_EXPONENT else _MOST_EXPONENT
    rounded = held * (1 / math.log(2)) + _ROUNDER
    k = rounded - _ROUNDER
    r = (held - k * _LN2_HIGH) - k * _LN2_LOW
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * r + coefficient
    power: float = _from_bits((_bits_of(rounded) + _BIAS) << _MANTISSA_BITS)
    return series * power if x > _LEAST_EXPONENT else 0.0


@ordered_kernel
def log(x: float) -> float:
    """Return ln x = k ln 2 + ln m, where m lies between √½ and √2. x is finite and at least 1e-307."""
    biased = (_bits_of(x) - _bits_of(math.sqrt(0.5)) + _bits_of(1.0)) >> _MANTISSA_BITS
    m: float = _from_bits(_bits_of(x) - (biased << _MANTISSA_BITS) + _bits_of(1.0))
    k: float = _from_bits(_bits_of(_ROUNDER) + biased) - (_ROUNDER + _BIAS)
    s = (m - 1.0) / (m + 1.0)
    series = 0.0
    for coefficient in _LOG_SERIES:
        series = series * (s * s) + coefficient
    return k * _LN2_HIGH + (k * _LN2_LOW + s * series)


@ordered_kernel
def log1p(x: float) -> float:
    """Return ln(1 + x) for x ≥ 0. The second term is what the sum lost to rounding."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total
