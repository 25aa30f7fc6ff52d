"""Arithmetic and special functions for the kernels."""

import math

import numpy as np

from fpstation.inference.jit import inline

#: A float64 holds its binary exponent plus this bias, then so many bits of fraction.
EXPONENT_BIAS, FRACTION_BITS = 1023, 52


@inline
def norm(z: complex) -> float:
    """|z|²"""
    return z.real * z.real + z.imag * z.imag


@inline
def dot(z: complex, w: complex) -> float:
    """Re(z·w̄)"""
    return z.real * w.real + z.imag * w.imag


@inline
def scaled(factor: float, z: complex) -> complex:
    """factor·z. Numba would make the factor complex first, which doubles the work."""
    return complex(factor * z.real, factor * z.imag)


@inline
def unit(z: complex) -> complex:
    """z / |z|, and 1 for 0."""
    size = math.sqrt(norm(z))
    return scaled(1.0 / size, z) if size > 0 else 1 + 0j


@inline
def signed(number: int | np.integer) -> int:
    """As int64. Numba compiles a function again for each kind of integer that it is passed."""
    return np.int64(number).item()


@inline
def greatest(values: np.ndarray) -> int:
    """`values.argmax()`, which takes Numba far longer to compile."""
    best = 0
    for i in range(len(values)):
        if values[i] > values[best]:
            best = i
    return best


@inline
def log_i0(x: float) -> float:
    """log I0(x) for x ≥ 0, to about 1e-7: the power series, or else the asymptotic one."""
    if x < 15.0:
        term = total = 1.0
        for n in range(1, 26):
            term *= 0.25 * x * x / (n * n)
            total += term
        return math.log(total)
    t = 1.0 / x
    tail = 1 + t * (1 / 8 + t * (9 / 128 + t * (75 / 1024 + t * (3675 / 32768 + t * 0.2271))))
    return x + 0.5 * math.log(tail * tail * t / (2 * math.pi))


@inline
def log_add(a: float, b: float) -> float:
    """log(exp(a) + exp(b)), one of which may be −∞."""
    return max(a, b) + math.log(1.0 + math.exp(-abs(a - b)))


@inline
def quick_exp(x: float) -> float:
    """exp(x) for −700 < x ≤ 0, to 1e-9, in a form that the compiler can vectorise."""
    # exp(x) is exp(r) / 2^halvings. The first is a short series, and the second is made from bits.
    halvings = np.int32(0.5 - x / math.log(2))
    r = x + halvings * math.log(2)
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r / 40320))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    return series * np.int64((EXPONENT_BIAS - halvings) << FRACTION_BITS).view(np.float64)


@inline
def rough_log(x: float) -> float:
    """log x to about 0.005, from the bits of x. Only for weights that are corrected later."""
    bits = np.float64(x).view(np.int64)
    # x is (1 + fraction)·2^exponent, and a parabola stands in for log₂(1 + fraction).
    exponent = (bits >> FRACTION_BITS) - EXPONENT_BIAS
    fraction = float(bits & (2**FRACTION_BITS - 1)) * 2.0**-FRACTION_BITS
    return math.log(2) * (float(exponent) + fraction * (1.3466 - 0.3466 * fraction))


@inline
def lowest_bit(bits: int) -> int:
    """The position of the lowest bit that is set, counted from 0."""
    # `bits & -bits` clears the others. That leaves 2^position, whose exponent as a float is wanted.
    alone = np.float64(bits & -bits)
    return signed(alone.view(np.int64) >> FRACTION_BITS) - EXPONENT_BIAS
