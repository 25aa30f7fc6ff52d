"""f(ξ), the term of one matching in Λ: a sum over the regimes."""

import math
from typing import NamedTuple

import numpy as np

from fpstation.inference.arithmetic import dot, log_i0, norm, scaled, signed, unit
from fpstation.inference.elastic.problem import Problem, inside
from fpstation.inference.elastic.stretch import Fit, Workspace, fit_stretch, weighted, workspace
from fpstation.inference.jit import inline, kernel, lean

#: The Frobenius norm of the strain, 0.45 for a change of scale of a third, and the limit's width.
_MOST_STRAIN, _STRAIN_EDGE = 0.45, 0.05
#: Pixels added to each side's spread, so that a few close pairs say nothing of the scale.
_LEAST_SPREAD = 15.0
#: Pairs that spread over fewer pixels than this share hardly more of the flow than one does.
NARROW = 30.0


class Terms(NamedTuple):
    """What `log_term` needs to know of a matching under one regime."""

    pairs: float
    unpaired: float  # mark minutiae
    off_print: float  # how many of those lie off the print
    twins_missed: float  # over the others: the sum of their nearness to a twin
    crowding_missed: float  # and of their crowding
    unmarked: float  # the share of the print's minutiae under the mark that have no partner
    breadth: float  # log(1 + the variance of the paired mark minutiae / NARROW²)
    agreeing: float  # pairs whose types are known and agree
    differing: float
    endings: float  # half of the paired endings, less half of the paired bifurcations
    edge: float  # the sum of the paired print minutiae's nearness to the outline
    print_crowding: float  # summed over the pairs, less one average minutia's for the pose
    mark_crowding: float
    shared_crowding: float  # the same, of the product of the two
    log_geometry: float  # log of G · Π 1/(λa·I0(κ)) · mean(λ)/nA, with the rarity of types


class Extent(NamedTuple):
    """Each side's paired minutiae: their centre, and their mean squared distance from it."""

    print_centre: complex
    mark_centre: complex
    print_variance: float
    mark_variance: float


@inline
def log_term(constants: np.record, regime: np.record, terms: Terms) -> float:
    """One regime's part of f(ξ)."""
    c, k = constants, terms.pairs
    missed = terms.unpaired - c.overlap * terms.off_print
    missed += c.crowded_miss * terms.crowding_missed - c.twin_excuse * terms.twins_missed
    log_rate = (
        regime.log_prior
        + math.lgamma(regime.alpha + k)
        + math.lgamma(regime.beta + missed)
        - math.lgamma(regime.alpha + regime.beta + k + missed)
    )
    if k == 0:
        return math.log(math.exp(log_rate) + regime.share * c.apart * 10 / terms.unpaired)
    log_types = terms.agreeing * regime.log_agree + terms.differing * regime.log_differ
    discount = c.print_crowding * terms.print_crowding + c.mark_crowding * terms.mark_crowding
    discount += c.shared_crowding * terms.shared_crowding
    discount += c.ending_cost * terms.endings + c.edge_cost * terms.edge
    discount += regime.unmarked * terms.unmarked - c.breadth * terms.breadth
    return log_rate + terms.log_geometry + log_types - discount - c.gamma * (k - 1) - c.pose_cost


@lean
def terms_of(
    problem: Problem, matching: np.ndarray, r: int, work: Workspace
) -> tuple[Terms, complex]:
    """The terms under regime r, and the rotation's resultant: see `streams.von_mises`."""
    k = agreeing = differing = endings = edge = 0.0
    print_crowding, mark_crowding = -problem.mean_print_crowding, -problem.mean_mark_crowding
    shared_crowding = -problem.mean_print_crowding * problem.mean_mark_crowding
    log_geometry = problem.log_mean_density - math.log(len(problem.print))
    for b in range(len(matching)):
        if matching[b] >= 0:
            x, y = problem.print[matching[b]], problem.mark[b]
            k += 1
            agreeing += x.t * y.t > 0
            differing += x.t * y.t < 0
            endings -= 0.5 * (x.t + y.t)
            edge += x.edge
            print_crowding += x.crowding
            mark_crowding += y.crowding
            shared_crowding += x.crowding * y.crowding
            log_geometry -= x.log_density + y.log_density
    missed, unmarked, breadth, resultant = (0.0, 0.0, 0.0), 0.0, 0.0, 0j
    if k:
        fit = fit_stretch(problem, matching, r, work)
        resultant, log_tails = _rotation_resultant(problem, matching, r, fit, work)
        log_geometry += fit.log_gauss + log_i0(math.sqrt(norm(resultant))) + log_tails
        log_geometry -= k * log_i0(problem.regimes[r].kappa)
        extent = extent_of(problem, matching, fit, work)
        log_geometry -= k * _overstrain(problem, r, fit, extent, work)
        missed = _missed(problem, matching, r, fit, work)
        unmarked = unmarked_share(problem, matching, fit, extent)
        breadth = math.log(1 + extent.mark_variance / NARROW**2)
    counts = (k, len(matching) - k, *missed, unmarked, breadth, agreeing, differing, endings, edge)
    sums = print_crowding, mark_crowding, shared_crowding, log_geometry
    return Terms(*(counts + sums)), resultant


@inline
def _rotation_resultant(
    problem: Problem, matching: np.ndarray, r: int, fit: Fit, work: Workspace
) -> tuple[complex, float]:
    """2 Σ Pij xi ȳj + Σ κi sa s̄b, each sb turned by the stretch beneath it, and the tails' term.

    Without a tail, every κi is κ. With one, each direction's law is replaced by the von Mises
    curve that touches it at the fitted rotation, so that the rotation still integrates out. The
    second value is the log of the heights of those curves.
    """
    regime = problem.regimes[r]
    back = scaled(problem.constants[0].turning, fit.turn.conjugate())
    turns, log_tails = 0j, 0.0
    for i in range(fit.k):
        b = signed(work.rows[i])
        bend = back * weighted(problem.slope, r, b, fit.k, work)
        turn = problem.print[matching[b]].s * unit(problem.mark[b].s + bend).conjugate()
        if regime.tail > 0:
            cosine = dot(turn, fit.turn)
            excess = regime.tail * regime.kappa * (1 - cosine)
            weight = (1 + regime.tail / 2) / (1 + excess)
            log_tails += regime.log_peak - (1 / regime.tail + 0.5) * math.log1p(excess)
            log_tails += regime.kappa * (1 - weight * cosine)
            turn = scaled(weight, turn)
        turns += turn
    return fit.cross + scaled(regime.kappa, turns), log_tails


@inline
def _overstrain(problem: Problem, r: int, fit: Fit, extent: Extent, work: Workspace) -> float:
    """The cost, for each pair, of a strain beyond what skin can take."""
    along = up = 0j
    for i in range(fit.k):
        weight, y = complex(work.vectors[0, i], work.vectors[1, i]), problem.mark[work.rows[i]].r
        along += scaled(y.real, weight)
        up += scaled(y.imag, weight)
    strain = problem.regimes[r].strain ** 2 * math.sqrt(norm(along) + norm(up))
    # A wide local stretch can hide a wrong resolution from the strain, but not from the spread of
    # the pairs. The model checks that spread only under a regime with a tail.
    if problem.regimes[r].tail > 0:
        least = _LEAST_SPREAD**2
        wider = (extent.print_variance + least) / (extent.mark_variance + least)
        strain = max(strain, 0.5 * abs(math.log(wider)))
    return (max(strain - _MOST_STRAIN, 0.0) / _STRAIN_EDGE) ** 2


@inline
def _missed(
    problem: Problem, matching: np.ndarray, r: int, fit: Fit, work: Workspace
) -> tuple[float, float, float]:
    """The three sums of `Terms` over the unpaired mark minutiae."""
    off_print = twins = crowding = 0.0
    for b in range(len(matching)):
        if matching[b] < 0:
            y, stretch = problem.mark[b], weighted(problem.covariance, r, b, fit.k, work)
            on_print = inside(problem.outline, fit.turn * y.r + fit.shift + stretch)
            off_print += 1 - on_print
            twins += on_print * y.twin
            crowding += on_print * y.crowding
    return off_print, twins, crowding


@inline
def log_f_under(problem: Problem, matching: np.ndarray, r: int, work: Workspace) -> float:
    terms, _ = terms_of(problem, matching, r, work)
    return log_term(problem.constants[0], problem.regimes[r], terms)


@kernel
def log_f_by_regime(problem: Problem, matchings: np.ndarray) -> np.ndarray:
    """A row for each matching, and a column for each regime."""
    work = workspace(len(problem.mark))
    found = np.empty((len(matchings), len(problem.regimes)))
    for i in range(len(matchings)):
        for r in range(len(problem.regimes)):
            found[i, r] = log_f_under(problem, matchings[i], r, work)
    return found


# How far the pairs of a matching extend, and what else of the print lies under the mark.


@inline
def extent_of(problem: Problem, matching: np.ndarray, fit: Fit, work: Workspace) -> Extent:
    sum_x = sum_y = 0j
    squares_x = squares_y = 0.0
    for i in range(fit.k):
        b = signed(work.rows[i])
        x, y = problem.print[matching[b]].r, problem.mark[b].r
        sum_x, squares_x = sum_x + x, squares_x + norm(x)
        sum_y, squares_y = sum_y + y, squares_y + norm(y)
    x, y = scaled(1 / fit.k, sum_x), scaled(1 / fit.k, sum_y)
    return Extent(x, y, squares_x / fit.k - norm(x), squares_y / fit.k - norm(y))


@inline
def unmarked_share(problem: Problem, matching: np.ndarray, fit: Fit, extent: Extent) -> float:
    """Of the print's minutiae under the mark, the share that has no partner.

    The mark's area is the ellipse of its second moments, laid on the print without stretch.
    """
    centre = extent.print_centre - fit.turn * extent.mark_centre
    oval = problem.mark_oval * fit.turn * fit.turn
    unmarked = 0.0
    for a in range(len(problem.print)):
        unmarked += _covered(problem.print[a].r - centre, problem.mark_round, oval)
    for b in range(len(matching)):
        if matching[b] >= 0:
            unmarked -= _covered(problem.print[matching[b]].r - centre, problem.mark_round, oval)
    return unmarked / (unmarked + fit.k + 1)


@inline
def _covered(z: complex, round_: float, oval: complex) -> float:
    """1 near the mark's centre, ½ at a Mahalanobis distance of √3, and 0 further out."""
    cover = 1.5 - (round_ * norm(z) - dot(oval, z * z)) / 3
    cover = cover if cover < 1 else 1.0
    return cover if cover > 0 else 0.0
