"""The elastic model written straight from its formulas, with dense matrices and no kernel."""

from functools import cache
from itertools import combinations, permutations

import numpy as np
from scipy.integrate import quad
from scipy.spatial import ConvexHull
from scipy.special import betaln, i0e


def matchings(print_count, mark_count):
    rows = []
    for k in range(min(print_count, mark_count) + 1):
        for marks in combinations(range(mark_count), k):
            for prints in permutations(range(print_count), k):
                row = np.full(mark_count, -1, np.int16)
                row[list(marks)] = prints
                rows.append(row)
    return np.array(rows)


def log_i0(x):
    return x + np.log(i0e(x))


def crowding(side):
    distance = np.abs(side.r[:, None] - side.r)
    cosine = (side.s[:, None] * side.s.conj()).real
    return np.log(np.exp(-(distance**2) / (2 * 45**2) + 8 * (cosine - 1)).sum(axis=1))


class Reference:
    def __init__(self, print, mark, parameters):
        self.print, self.mark, self.p = print, mark, parameters
        self.x, self.y = print.r - print.r.mean(), mark.r - mark.r.mean()
        b2 = parameters.bandwidth**2
        near = np.exp(-(np.abs(self.x[:, None] - self.x) ** 2) / (2 * b2)).sum(axis=1)
        self.density = (len(print) / np.mean(np.abs(self.x) ** 2) + near / b2) / (4 * np.pi)
        self.edges = ConvexHull(np.c_[self.x.real, self.x.imag]).equations
        self.crowding = crowding(print), crowding(mark)
        nearest = np.sort(np.abs(self.y[:, None] - self.y))[:, 1]
        self.twins = np.exp(-(nearest**2) / (2 * 12**2))
        self.moments = np.cov(self.y.real, self.y.imag, bias=True) + 10**2 * np.eye(2)
        t = mark.t
        self.shares = np.array(
            [(np.sum(t == u) + 2) / (np.sum(t != 0) + 4) if u else 0.5 for u in t]
        )
        self.regimes = parameters.regimes()

    def log_f(self, matching):
        terms = [np.log(r.share) + self._under(matching, r) for r in self.regimes]
        return np.logaddexp.reduce(terms)

    def _under(self, matching, r):
        p, n = self.p, len(matching)
        b = np.flatnonzero(matching >= 0)
        a, k = matching[b], len(b)
        if not k:
            rate = np.exp(betaln(r.alpha, r.beta + n) - betaln(r.alpha, r.beta))
            return np.log(rate + p.apart * 10 / n)
        log_g, laid, psi = self._geometry(a, b, r)
        in_print, in_mark = self.crowding
        off = np.clip(0.5 + self._beyond(laid) / 50, 0, 1)
        on = 1 + p.crowded_miss * in_mark - p.twin_excuse * self.twins
        missed = (off * (1 - p.overlap) + (1 - off) * on)[matching < 0].sum()
        q = 0.5 + (1 - r.type_doubt) * (p.type_agreement - 0.5)
        both = self.print.t[a] * self.mark.t[b]
        types = np.array([2 - 2 * q, 1, 2 * q])[both + 1]
        types = types / (2 * self.shares[b]) ** p.type_rarity
        return (
            betaln(r.alpha + k, r.beta + missed)
            - betaln(r.alpha, r.beta)
            + log_g
            + np.sum(np.log(types / self.density[a]) - log_i0(r.kappa))
            - p.gamma * (k - 1)
            + np.log(self.density.mean() / len(self.x))
            - p.print_crowding * (in_print[a].sum() - in_print.mean())
            - p.mark_crowding * (in_mark[b].sum() - in_mark.mean())
            - p.shared_crowding * (in_print[a] @ in_mark[b] - in_print.mean() * in_mark.mean())
            - p.pose_cost
            + p.ending_cost * (self.print.t[a] + self.mark.t[b]).sum() / 2
            - p.edge_cost * np.maximum(1 + self._beyond(self.x[a]) / 50, 0).sum()
            + p.breadth * np.log(1 + self.y[b].var() / 30**2)
            - r.unmarked * self._unmarked(a, b, psi)
        )

    def _beyond(self, z):
        return (np.array([z.real, z.imag, np.ones(len(z))]).T @ self.edges.T).max(axis=1)

    def _unmarked(self, a, b, psi):
        back = (np.delete(self.x, a) - self.x[a].mean()) / psi + self.y[b].mean()
        z = np.array([back.real, back.imag])
        count = np.clip(1.5 - (z * np.linalg.solve(self.moments, z)).sum(axis=0) / 3, 0, 1).sum()
        return count / (count + len(a) + 1)

    def _geometry(self, a, b, r):
        """log G, and the mark laid on the print. The stretch's slope is a finite difference."""
        x, y, sa, sb, k = self.x[a], self.y[b], self.print.s[a], self.mark.s[b], len(b)

        def kernel(z):
            local = r.amplitude**2 * np.exp(-(np.abs(z[:, None] - y) ** 2) / (2 * r.length**2))
            return local + r.strain**2 * (z[:, None] * y.conj()).real

        covariance = kernel(y) + r.error**2 * np.eye(k)
        inverse = np.linalg.inv(covariance)
        u = inverse.sum(axis=0)
        projection = inverse - np.outer(u, u) / u.sum()
        cross = 2 * x @ projection @ y.conj()
        turn_variance = self.p.turning**2 * ((r.amplitude / r.length) ** 2 + r.strain**2) / 2
        psi = np.exp(1j * np.angle(cross + sa @ sb.conj() / (1 / r.kappa + turn_variance)))
        weights = projection @ (x - psi * y)
        slope = (kernel(y + 1e-3 * sb) - kernel(y - 1e-3 * sb)) @ weights / 2e-3
        turned = np.exp(1j * np.angle(sb + self.p.turning * slope / psi))
        kappas, heights = touching_curves((sa * (psi * turned).conj()).real, r)
        strain = r.strain**2 * np.linalg.norm([weights @ y.real, weights @ y.imag])
        if r.tail:
            strain = max(strain, abs(np.log((x.var() + 15**2) / (y.var() + 15**2))) / 2)
        log_g = (
            -(k - 1) * np.log(np.pi)
            - np.linalg.slogdet(covariance)[1]
            - np.log(u.sum())
            - k * (max(strain - 0.45, 0) / 0.05) ** 2
            - (x.conj() @ projection @ x + y.conj() @ projection @ y).real
            + log_i0(abs(cross + kappas * sa @ turned.conj()))
            + np.sum(heights)
        )
        return log_g, psi * self.y + u @ (x - psi * y) / u.sum() + kernel(self.y) @ weights, psi


def touching_curves(cosines, r):
    """κi, and log(height·I0(κ)), of the von Mises curves that touch the law of a direction."""
    if not r.tail:
        return r.kappa, 0.0
    kappas = log_shape(cosines + 1e-20j, r).imag / 1e-20  # the slope, by a complex step
    heights = log_shape(cosines, r) - np.log(mean_shape(r)) - kappas * cosines
    return kappas, heights + log_i0(r.kappa)


def log_shape(cosine, r):
    return -(1 / r.tail + 0.5) * np.log(1 + r.tail * r.kappa * (1 - cosine))


@cache
def mean_shape(r):
    return quad(lambda angle: np.exp(log_shape(np.cos(angle), r)), 0, np.pi)[0] / np.pi
