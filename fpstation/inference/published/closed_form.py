"""A matching's term f(ξ), with the shifts, the scale and the rotation integrated out.

Once the shifts are gone, the exponent is −u·Q(ψ) + κ·Re(ψ̄·Σ sa s̄b), where u = σ⁻² and
Q(ψ) = Q0 − 2·Re(ψ̄·Z). The mean over ψ is then a Bessel function, which leaves an integral over
log u. That integrand is about 1/√N wide however sharply the pairs fix the rotation.
"""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, norm, scaled
from fpstation.inference.jit import inline, lean
from fpstation.inference.published.problem import Model, Problem


class Sums(NamedTuple):
    """The running sums over a matching's pairs, on which its whole likelihood depends.

    x and sa are a print minutia's position and direction; y and sb are its partner's.
    """

    pairs: int
    x: complex  # Σ x
    y: complex  # Σ y
    cross: complex  # Σ x·ȳ
    turn: complex  # Σ sa·s̄b
    squares: float  # Σ |x|² + |y|²
    log_types: float  # Σ log T


#: The same fields, for arrays of records.
SUMS_FIELDS = list(zip(Sums._fields, ["i8", "c16", "c16", "c16", "c16", "f8", "f8"], strict=True))


@inline
def with_pair(problem: Problem, sums: Sums, a: int, b: int) -> Sums:
    x, y = problem.print.r[a], problem.mark.r[b]
    return Sums(
        sums.pairs + 1,
        sums.x + x,
        sums.y + y,
        sums.cross + x * y.conjugate(),
        sums.turn + problem.print.s[a] * problem.mark.s[b].conjugate(),
        sums.squares + norm(x) + norm(y),
        sums.log_types + problem.log_types[problem.print.t[a] + 1, problem.mark.t[b] + 1],
    )


@lean
def sums_of(problem: Problem, matching: np.ndarray) -> Sums:
    sums = Sums(0, 0j, 0j, 0j, 0j, 0.0, 0.0)
    for b in range(len(matching)):
        if matching[b] >= 0:
            sums = with_pair(problem, sums, matching[b], b)
    return sums


@inline
def stored(record: np.record) -> Sums:
    return Sums(
        record.pairs,
        record.x,
        record.y,
        record.cross,
        record.turn,
        record.squares,
        record.log_types,
    )


@inline
def store(record: np.record, sums: Sums) -> None:
    record.pairs, record.squares, record.log_types = sums.pairs, sums.squares, sums.log_types
    record.x, record.y, record.cross, record.turn = sums.x, sums.y, sums.cross, sums.turn


#: For k pairs: the coefficients of |Σx|², |Σy|² and 2·Re(ψ̄·Σx·Σȳ) that the shifts take out of Q,
#: and log of (nA·nB/det)·(g/I0(κ))^k.
TERMS = np.dtype([("xx", "f8"), ("yy", "f8"), ("xy", "f8"), ("log_scale", "f8")], align=True)

_NEGLIGIBLE = 1e-7


class Misfit(NamedTuple):
    """Q(ψ) = `level` − 2·Re(ψ̄·`cross`)"""

    level: float
    cross: complex


def terms_of(model: Model, anchors: np.ndarray | None = None) -> np.ndarray:
    """The TERMS for each number of pairs.

    They are exact unless `anchors[k]` minutiae, instead of all, tie τB to the mark's centroid.
    """
    k = np.arange(min(model.n_print, model.n_mark) + 1)
    n_mark = model.n_mark if anchors is None else anchors
    a, b = model.excess, model.coupling
    p11, p22, p12 = model.n_print + k * a, n_mark + k * a, -k * b
    det = p11 * p22 - p12**2
    terms = np.empty(len(k), TERMS)
    terms["xx"] = (p22 * a * a + p11 * b * b + 2 * p12 * a * b) / det
    terms["yy"] = (p22 * b * b + p11 * a * a + 2 * p12 * a * b) / det
    terms["xy"] = -(a * b * (p11 + p22) + p12 * (a * a + b * b)) / det
    terms["log_scale"] = np.log(model.n_print * n_mark / det) + k * model.log_pair
    return terms


@inline
def misfit_of(model: Model, term: np.record, sums: Sums) -> Misfit:
    shifts = term.xx * norm(sums.x) + term.yy * norm(sums.y)
    return Misfit(
        model.n_print + model.n_mark + model.excess * sums.squares - shifts,
        scaled(model.coupling, sums.cross) + scaled(term.xy, sums.x * sums.y.conjugate()),
    )


@inline
def rotation_resultant(model: Model, misfit: Misfit, sums: Sums, precision: float) -> complex:
    """Given u, ψ is von Mises about this number's direction, as concentrated as it is long."""
    return scaled(model.kappa, sums.turn) + scaled(2.0 * precision, misfit.cross)


@inline
def better_precision(model: Model, misfit: Misfit, sums: Sums, precision: float) -> float:
    """A step towards the best u: the best u for the best ψ at this one. It never passes a mode."""
    resultant = rotation_resultant(model, misfit, sums, precision)
    along = dot(resultant, misfit.cross) / math.sqrt(norm(resultant) + 1e-300)
    return (model.n_print + model.n_mark) / (misfit.level - 2.0 * along)


@lean
def log_geometry(model: Model, term: np.record, sums: Sums) -> float:
    """log f(ξ) without C(k), by the trapezium rule in log u."""
    total = model.n_print + model.n_mark
    misfit = misfit_of(model, term, sums)
    reach = 2.0 * math.sqrt(norm(misfit.cross))
    low, high = total / (misfit.level + reach), total / (misfit.level - reach)
    for _ in range(2):
        low = better_precision(model, misfit, sums, low)
        high = better_precision(model, misfit, sums, high)
    step = 1.0 / math.sqrt(total + 12.0)
    top, area = -np.inf, 0.0
    for stride in (-step, step):
        log_u = math.log(high) + max(stride, 0.0)
        u, ratio = math.exp(log_u), math.exp(stride)
        while True:
            length = math.sqrt(norm(rotation_resultant(model, misfit, sums, u)))
            exponent = total * log_u - u * misfit.level + length
            if exponent > top + 200.0:
                top, area = exponent, 0.0
            height = math.exp(exponent - top) * scaled_bessel(length)
            area += height
            if not (height > _NEGLIGIBLE * area or low < u < high):
                break
            log_u, u = log_u + stride, u * ratio
    gamma = total * math.log(total) - math.lgamma(total)
    return term.log_scale + sums.log_types + gamma + top + math.log(area * step)


@lean
def log_f(
    problem: Problem,
    terms: np.ndarray,
    log_counts: np.ndarray,
    matchings: np.ndarray,
    out: np.ndarray,
) -> None:
    for i in range(len(matchings)):
        sums = sums_of(problem, matchings[i])
        out[i] = log_counts[sums.pairs] + log_geometry(problem.model, terms[sums.pairs], sums)


@inline
def scaled_bessel(z: float) -> float:
    """I0(z)·exp(−z), by its asymptotic series or its power series, to about 1e-8."""
    if z > 25.0:
        w = 1.0 / z
        series = 1.0 + w * (1 / 8 + w * (9 / 128 + w * (75 / 1024 + w * 3675 / 32768)))
        return series * math.sqrt(w / (2.0 * math.pi))
    term, series, order = 1.0, 1.0, 0.0
    while term > 1e-10 * series:
        order += 1.0
        term *= 0.25 * z * z / (order * order)
        series += term
    return series * math.exp(-z)
