"""The likely alignments of a mark on a print, each with its weight and its ridges' measures.

Nothing here depends on the seed: the search is the same every time, and the weights are the
elastic model's closed form.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.inference.elastic.engine import ElasticEngine
from fpstation.inference.elastic.problem import EDGE_WIDTH
from fpstation.inference.engine import UNMATCHED, Engine
from fpstation.inference.ridges.prepared import prepared_mark, prepared_print
from fpstation.inference.ridges.trials import SETTLED_PAIRS, Trials, by_flow, distinct, try_starts
from fpstation.inference.streams import stream
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.ridges.parameters import WEIGHTS

#: So many alignments are refined, up to half of them by the minutiae's choice and the rest by the
#: flow's. A mark of more sites than this gets fewer, since its minutiae are telling enough.
MOST_ALIGNMENTS, _MANY_SITES = 12, 2_000
_PRUNING_ROUNDS = 3
#: In fully readable sites: the area beyond which sums count by their root, as neighbouring sites
#: say much the same, and the area at which the terms that are not sums come into play.
_REDUNDANT_AREA, _LEAST_AREA = 100.0, 15.0


@dataclass(frozen=True, eq=False)
class Alignments:
    """A row for each alignment. Logarithms are natural.

    `log_masses` are the parts of the elastic Λ that lie in each, and `log_empty` is the part of no
    pairs at all. `measures` has a column for each of WEIGHTS. `to_object` is as in Trust.
    """

    matchings: np.ndarray
    log_masses: np.ndarray
    log_empty: float
    measures: np.ndarray
    to_object: float

    @property
    def pairs(self) -> int:
        """How many pairs the heaviest alignment has."""
        return int(np.count_nonzero(self.matchings[self.log_masses.argmax()] != UNMATCHED))


def find_alignments(
    print: PicturedConfiguration,
    mark: PicturedConfiguration,
    engine: Engine,
    parameters: ElasticParameters,
) -> Alignments:
    assert isinstance(engine, ElasticEngine)
    known, found = prepared_print(print), prepared_mark(mark)
    most = max(MOST_ALIGNMENTS * _MANY_SITES // max(len(found.lattice.sites), _MANY_SITES), 4)
    # This run of particles only suggests matchings, so it may use one stream for every seed.
    pilot = engine.particles(2 * engine.first_count, stream(0, "ridges")).matchings
    heaviest = distinct(pilot[np.argsort(-engine.log_f(pilot), kind="stable")], most // 2)
    starts = np.vstack([heaviest, by_flow(known.ridges, found.lattice, found.probes, 2 * most)])
    trials = try_starts(known.ridges, found.lattice, found.field, starts, most)
    matchings, log_masses, log_empty = weigh_matchings(engine, trials.matchings)
    hull = engine.problem.outline
    excused = _excused(trials, matchings, trials.places - print.r.mean(), hull, parameters)
    measures = _measures(trials.sums, excused) * min(known.trust.at_all, found.trust.at_all)
    return Alignments(matchings, log_masses, log_empty, measures, found.trust.to_object)


def weigh_matchings(engine: Engine, matchings: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The matchings less their harmful pairs, the log mass round each, and log f of no pairs.

    The mass is f of the matching and of all its parts, as if each pair came and went on its own.
    """
    matchings, count = matchings.copy(), len(matchings)
    empty = np.full((1, matchings.shape[1]), UNMATCHED, np.int16)
    for left in range(_PRUNING_ROUNDS, -1, -1):
        pairs = (matchings != UNMATCHED).sum(axis=1, keepdims=True)
        row, b = np.nonzero((matchings != UNMATCHED) & (pairs > 1) & (pairs <= 2 * SETTLED_PAIRS))
        fewer = matchings[row]
        fewer[np.arange(len(row)), b] = UNMATCHED
        log_f = engine.log_f(np.vstack([matchings, fewer, empty]))
        gains = np.full(matchings.shape, -np.inf)
        gains[row, b] = log_f[count:-1] - log_f[row]
        harmed = np.flatnonzero(gains.max(axis=1) > 1)
        if not left or not len(harmed):
            break
        matchings[harmed, gains[harmed].argmax(axis=1)] = UNMATCHED
    log_masses = log_f[:count] + np.log1p(np.exp(np.minimum(gains, 1))).sum(axis=1)
    return matchings, log_masses, float(log_f[-1])


def _excused(
    trials: Trials,
    matchings: np.ndarray,
    centred: np.ndarray,
    hull: np.ndarray,
    parameters: ElasticParameters,
) -> np.ndarray:
    """What log f gains if the print's readable area, not its hull, excuses unpaired minutiae."""
    beyond = centred.real[..., None] * hull[0] + centred.imag[..., None] * hull[1] - hull[2]
    in_hull = np.clip(0.5 - beyond.max(axis=2) / EDGE_WIDTH, 0, 1)
    unpaired = matchings == UNMATCHED
    on_print = np.array([trials.print_shows, in_hull])
    missed = (unpaired * (1 - parameters.overlap * (1 - on_print))).sum(axis=2, keepdims=True)
    share, alpha, beta = np.array([(r.share, r.alpha, r.beta) for r in parameters.regimes()]).T
    pairs = (~unpaired).sum(axis=1, keepdims=True)
    log_rates = np.log(share) + betaln(alpha + pairs, beta + missed) - betaln(alpha, beta)
    by_ridges, by_hull = np.logaddexp.reduce(log_rates, axis=2)
    return by_ridges - by_hull


def _measures(sums: np.ndarray, excused: np.ndarray) -> np.ndarray:
    """Signed so that every weight is positive. All vanish with the area that both sides show."""
    area = sums["clear_area"]
    scale = 0.1 / np.sqrt(1 + area / _REDUNDANT_AREA)
    present = -np.expm1(-area / _LEAST_AREA)
    agreeing = "phase", "level", "flow", "spacing", "area"
    columns = {name: scale * sums[name] for name in agreeing} | {
        "quirks": scale * sums["irregularities"],  # the weight is stored as `ridge_quirks`
        "clear_area": -scale * area,
        "effort": -present * np.log1p(sums["effort"]),
        "miscounts": -10 * scale * sums["miscounts"] * present,
        "excuse": present * excused,
        "cost": -present,
    }
    return np.column_stack([columns[name.removeprefix("ridge_")] for name in WEIGHTS])
