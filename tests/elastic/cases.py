"""Synthetic prints and marks."""

from dataclasses import replace

import numpy as np

from fpstation.core import Configuration
from fpstation.models.elastic.close_non_matches import FlowPattern, cut_mark
from fpstation.models.elastic.parameters import ElasticParameters

PLAIN = ElasticParameters()
#: Every term of the model switched on.
FULL = replace(
    PLAIN,
    strain=0.03,
    fine_share=0.3,
    rough_share=0.2,
    rough_alpha=2.0,
    rough_type_doubt=0.5,
    hand_share=0.2,
    gamma=0.4,
    turning=1.0,
    print_crowding=0.5,
    mark_crowding=0.4,
    shared_crowding=0.3,
    type_rarity=1.0,
    ending_cost=0.2,
    edge_cost=0.5,
    breadth=1.0,
    unmarked=3.0,
    fine_unmarked=2.0,
    overlap=0.8,
    twin_excuse=0.7,
    crowded_miss=0.5,
    apart=0.01,
    pose_cost=0.5,
)


def scattered(rng, count, spread=60.0):
    r = rng.normal(0, spread, count) + 1j * rng.normal(0, spread, count)
    return Configuration(r, np.exp(1j * rng.normal(0, 1.2, count)), rng.integers(-1, 2, count))


def seen_again(finger, rng, error=2.5, amplitude=8.0):
    """The same minutiae, with errors, after a smooth stretch that also turns their directions."""
    waves = (rng.normal(size=8) + 1j * rng.normal(size=8)) / 110
    phases = rng.uniform(0, 2 * np.pi, 8)
    sizes = amplitude * (rng.normal(size=8) + 1j * rng.normal(size=8)) / np.sqrt(8)

    def moved(r):
        return r + np.cos((r[:, None] * waves.conj()).real + phases) @ sizes

    n = len(finger)
    angles = np.angle(moved(finger.r + finger.s) - moved(finger.r)) + rng.normal(0, 0.07, n)
    noise = error * (rng.normal(size=n) + 1j * rng.normal(size=n)) / np.sqrt(2)
    return Configuration(moved(finger.r) + noise, np.exp(1j * angles), finger.t)


def small_case(seed, print_count=5, mark_count=4, shared=3, spread=60.0):
    rng = np.random.default_rng(seed)
    print = scattered(rng, print_count, spread)
    again, own = seen_again(print, rng, error=5), scattered(rng, mark_count, spread)
    pick = np.arange(mark_count) < shared
    mark = Configuration(
        *(np.where(pick, getattr(again, n)[:mark_count], getattr(own, n)) for n in "rst")
    )
    return print, cut_mark(mark, 0j, mark_count, rng)


def mate(seed, size=16, **noise):
    """A print of ordinary density, and a mark of the same finger."""
    rng = np.random.default_rng(seed)
    finger = replace(FlowPattern.draw(rng), crowding=1.0, one_way=0.75).finger(rng)
    print = cut_mark(finger, 0j, 70, rng)
    again = seen_again(print, rng, **noise)
    return print, cut_mark(again, complex(*rng.normal(0, 40, 2)), size, rng)
