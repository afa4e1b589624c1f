"""Elementary functions without calls or branches, accurate to a few units in the last place.

One call to the C library's exp or log stops a whole loop from vectorising. These do not.
"""

import math

from aw_core.compilation import from_bits, inline, to_bits

_LN2_HEAD = 0.6931471803691238  # Ends in zero bits, so that its multiples are exact.
_LN2_TAIL = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52  # Adding this leaves the nearest integer in the lowest bits.
_ROUNDER_BITS = 0x4338000000000000
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD

# Taylor coefficients, highest first.
_EXP = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ATANH = tuple(1 / (2 * n + 1) for n in range(9, -1, -1))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1))


@inline
def _horner(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for i in range(1, len(coefficients)):
        total = total * x + coefficients[i]
    return total


@inline
def clip(x: float, low: float, high: float) -> float:
    """x held between two bounds. NaN stays NaN."""
    x = low if low > x else x
    return high if high < x else x


@inline
def exp(x: float) -> float:
    x = clip(x, -746.0, 710.0)
    shifted = x * (1 / math.log(2)) + _ROUNDER
    n = shifted - _ROUNDER
    near_one = _horner(_EXP, x - n * _LN2_HEAD - n * _LN2_TAIL)
    # 2ⁿ comes in two halves, so that overflow and underflow happen in the product.
    whole = to_bits(shifted) - _ROUNDER_BITS
    half = whole >> 1
    return near_one * from_bits((half + 1023) << 52) * from_bits((whole - half + 1023) << 52)


@inline
def log_of_normal(x: float) -> float:
    """log x, for x that is positive, finite and not subnormal."""
    exponent = (to_bits(x) - _SQRT_HALF_BITS) >> 52
    near_one = from_bits(to_bits(x) - (exponent << 52))
    s = (near_one - 1) / (near_one + 1)
    n = from_bits(exponent + _ROUNDER_BITS) - _ROUNDER
    return n * math.log(2) + 2 * s * _horner(_ATANH, s * s)


@inline
def log(x: float) -> float:
    tiny = x < 2.0**-1000
    value = log_of_normal(x * (2.0**100 if tiny else 1.0)) - (100 * math.log(2) if tiny else 0.0)
    special = -math.inf if x == 0 else math.nan if x < 0 else x
    return value if (x > 0) & (x < math.inf) else special


@inline
def power(x: float, exponent: float) -> float:
    size = exp(exponent * log(abs(x)))
    odd = exponent % 2
    sign = 1.0 if (x >= 0) | (odd == 0) else -1.0 if odd == 1 else math.nan
    return 1.0 if exponent == 0 else sign * size


@inline
def cos_sin(angle: float) -> tuple[float, float]:
    """The cosine and the sine, for angles from −π/4 to π/4."""
    square = angle * angle
    return _horner(_COS, square), angle * _horner(_SIN, square)
