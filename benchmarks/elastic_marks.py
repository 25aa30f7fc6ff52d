"""Cuts marks from whole impressions: anywhere, as if marked by hand, or at a core or delta."""

import numpy as np

from fpstation.core import Configuration, Settings
from fpstation.inference.engines import engine_for
from fpstation.inference.posterior import Posterior
from fpstation.inference.replicates import refine
from fpstation.models.elastic.close_non_matches import MARK_SIZES, cut_mark
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.singularities import singular_points

#: What `by_hand` adds to the errors that two impressions already have. With these, the marks differ
#: from their prints as 12 examiners' marks from crime scenes did; `agreement` measures that.
POSITION, DEGREES, RETYPED, INVENTED = 2.7, 3.4, 0.125, 0.09
#: Examiners leave out up to this share of the minutiae, and marks vary by this factor in quality.
MOST_OMITTED, SPREAD = 0.35, 1.3


def anywhere(whole: Configuration, size: int, rng: np.random.Generator) -> Configuration:
    centre = rng.choice(whole.r) * 0.8 + whole.r.mean() * 0.2
    return cut_mark(whole, centre, size, rng)


def by_hand(whole: Configuration, size: int, rng: np.random.Generator) -> Configuration:
    """Some minutiae are left out, a few are false but follow the flow, and all are less exact."""
    seen = anywhere(whole, round(size / (1 - rng.uniform(0, MOST_OMITTED))), rng)
    return misplaced(seen.take(rng.permutation(len(seen))[:size]), rng)[0]


def misplaced(
    mark: Configuration, rng: np.random.Generator, invented: float = INVENTED
) -> tuple[Configuration, np.ndarray]:
    """The minutiae as an examiner might place them, and which of them are false."""
    n, poorness = len(mark), SPREAD ** rng.normal()
    false = rng.random(n) < invented * poorness
    r = mark.r + np.where(false, 25, POSITION * poorness) * (rng.normal(size=(n, 2)) @ [1, 1j])
    s = mark.s * np.exp(1j * np.radians(DEGREES * poorness * rng.standard_t(3, n)))
    s[false] *= rng.choice([-1, 1], false.sum())
    return Configuration(r, s, np.where(rng.random(n) < RETYPED, -mark.t, mark.t)), false


def at_singular_points(whole: Configuration, rng: np.random.Generator) -> dict[str, Configuration]:
    """A mark of 15 to 50 minutiae at a delta, and one at a core, where the impression has them."""
    marks = {}
    for place in singular_points(whole):
        offsets = whole.r - place
        spokes = np.exp(-0.5 * (np.abs(offsets) / 45) ** 2 + 1j * np.angle(offsets))
        backwards = abs(spokes @ whole.s**2) > abs(spokes.conj() @ whole.s**2)
        size = int(rng.integers(*MARK_SIZES, endpoint=True))
        marks.setdefault("delta" if backwards else "core", cut_mark(whole, place, size, rng))
    return marks


def agreement(mates: list[tuple[Configuration, Configuration]], model: ElasticParameters) -> str:
    """How the marks' minutiae differ from the nearest of their prints, once they are aligned."""
    gaps, degrees, differing = [], [], []
    for print, mark in mates:
        settings = Settings(budget=1000)
        engine = engine_for(print, mark, model, settings.revision)
        *_, estimate = refine(engine, settings)
        posterior = Posterior.of(estimate)
        if estimate.log10_lr < 0 or (matching := posterior.heaviest(3)) is None:
            continue
        pose = engine.pose(matching)
        both = np.append(mark.r, mark.r + mark.s)
        local = np.exp(-0.5 * (np.abs(both[:, None] - pose.anchors) / pose.length) ** 2)
        strain = np.column_stack([both.real, both.imag, np.ones(len(both))]) @ pose.strain
        laid, ahead = np.split(pose.turn * both + pose.shift + strain + local @ pose.weights, 2)
        nearest = np.abs(laid[:, None] - print.r).argmin(axis=1)
        gaps += (gap := np.abs(laid - print.r[nearest])).tolist()
        degrees += np.abs(np.angle(print.s[nearest] / (ahead - laid), deg=True))[gap < 10].tolist()
        differing += (print.t[nearest] != mark.t)[gap < 10].tolist()
    near = np.array(gaps) < 10
    median, tenth, twentieth = np.quantile(degrees, [0.5, 0.9, 0.95])
    return (
        f"{near.mean():.0%} within 10 px, at a median of {np.median(np.array(gaps)[near]):.1f} px; "
        f"directions differ by a median of {median:.1f}°, 10% by over {tenth:.0f}° and 5% by over "
        f"{twentieth:.0f}°; {np.mean(differing):.0%} of the types differ"
    )
