"""Explicit random streams, and the draws that the kernels make from them.

A stream is the four words of xoshiro256++ (Blackman and Vigna). Each replicate and each chain has
its own, named by the seed and by what it is for. So no result depends on which thread ran what, or
on the version of NumPy.
"""

import hashlib
import math

import numpy as np

from fpstation.inference.jit import inline, lean


def stream(seed: int, *purpose: int | str) -> np.ndarray:
    """The state of the stream that `seed` gives to `purpose`, such as ("chain", 2)."""
    name = "/".join(str(part) for part in (seed, *purpose))
    return np.frombuffer(hashlib.sha256(name.encode()).digest(), dtype="<u8").astype(np.uint64)


@inline
def _rotated(word: np.uint64, bits: int) -> np.uint64:
    return (word << np.uint64(bits)) | (word >> np.uint64(64 - bits))


@inline
def uniform(state: np.ndarray) -> float:
    """Uniform on the open interval (0, 1)."""
    s0, s1, s2, s3 = state[0], state[1], state[2], state[3]
    word = _rotated(s0 + s3, 23) + s0
    s2 ^= s0
    s3 ^= s1
    state[0] = s0 ^ s3
    state[1] = s1 ^ s2
    state[2] = s2 ^ (s1 << np.uint64(17))
    state[3] = _rotated(s3, 45)
    return (float(np.int64(word >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def below(state: np.ndarray, count: int) -> int:
    """Uniform on 0, ..., count − 1."""
    return min(int(uniform(state) * count), count - 1)


# The distributions that the Gibbs steps draw from.


@lean
def complex_normal(state: np.ndarray) -> complex:
    """Mean 0 and E|z|² = 1, by Marsaglia's polar method."""
    while True:
        x, y = 2.0 * uniform(state) - 1.0, 2.0 * uniform(state) - 1.0
        squared = x * x + y * y
        if squared < 1.0:
            stretch = math.sqrt(-math.log(squared) / squared)
            return complex(x * stretch, y * stretch)


@lean
def gamma(state: np.ndarray, shape: float) -> float:
    """Rate 1, by the method of Marsaglia and Tsang."""
    factor = 1.0
    if shape < 1.0:
        factor = math.exp(math.log(uniform(state)) / shape)
        shape += 1.0
    d = shape - 1.0 / 3.0
    while True:
        z = math.sqrt(2.0) * complex_normal(state).real
        root = 1.0 + z / math.sqrt(9.0 * d)
        v, u = root * root * root, uniform(state)
        if v > 0.0 and (
            u < 1.0 - 0.0331 * z * z * z * z
            or math.log(u) < 0.5 * z * z + d * (1.0 - v + math.log(v))
        ):
            return factor * d * v


@lean
def von_mises(state: np.ndarray, resultant: complex) -> complex:
    """A rotation ψ with density ∝ exp Re(ψ̄·resultant), by Best and Fisher's method.

    A *resultant* is a sum of complex numbers, each of which points to the rotation that one piece
    of evidence favours, and is as long as that evidence is precise. So the sum points to the most
    probable rotation, and its length is the concentration κ about it.
    """
    kappa = abs(resultant)
    if kappa < 1e-6:
        angle = 2.0 * math.pi * uniform(state)
        return complex(math.cos(angle), math.sin(angle))
    r = (1.0 + math.sqrt(1.0 + 4.0 * kappa * kappa)) / (2.0 * kappa)
    while True:
        angle = 2.0 * math.pi * uniform(state)
        z = math.cos(angle)
        c = r / (r + z)  # κ·(r − cos θ), since r² − 1 = r/κ
        if math.log(c / uniform(state)) + 1.0 - c >= 0.0:
            across = math.sqrt(r / kappa) * math.sin(angle) / (r + z)
            return complex((1.0 + r * z) / (r + z), across) * resultant * (1.0 / kappa)


@lean
def missed_share(state: np.ndarray, alpha: float, beta: float, rate: float) -> float:
    """1 − δ for δ from D(α, β, λ), with density ∝ δ^(α−1)·(1−δ)^(β−1)·exp(−λδ) and λ ≥ 0.

    The proposal is a Beta whose odds are divided by 1 + t. The target is that density times
    exp(−λδ)·(1 + tδ)^(α+β), which is log-concave, and t puts its maximum at the target's centre.
    """
    linear = alpha + beta + rate
    centre = 2.0 * alpha / (linear + math.sqrt(linear * linear - 4.0 * alpha * rate))
    tilt = rate / (alpha + beta - rate * centre)
    while True:
        seen, missed = gamma(state, alpha), (1.0 + tilt) * gamma(state, beta)
        delta = seen / (seen + missed)
        growth = math.log((1.0 + tilt * delta) / (1.0 + tilt * centre))
        if math.log(uniform(state)) <= (alpha + beta) * growth - rate * (delta - centre):
            return missed / (seen + missed)
