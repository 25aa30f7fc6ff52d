"""Stand-ins for palms: rolled prints laid side by side, and large marks simulated from them."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from fpstation.core import Configuration, Impression
from fpstation.formats import load

#: Each print keeps a square of this many pixels round its middle, so that no gaps are left.
SIDE = 440.0


def rolled(data: Path) -> list[tuple[Configuration, Configuration]]:
    """The middle of each rolled print, and the mark that was cut from its other impression."""
    with (data / "rolled" / "index.csv").open() as index:
        rows = list(csv.DictReader(index))
    sides = [
        [Configuration.of(load(data / "rolled" / row[k])) for k in ("print", "mark")]
        for row in rows
    ]
    return [(_middle(print), mark) for print, mark in sides]


def _middle(print: Configuration) -> Configuration:
    r = print.r - complex(np.median(print.r.real), np.median(print.r.imag))
    return replace(print, r=r).take(np.maximum(abs(r.real), abs(r.imag)) < SIDE / 2)


def side_by_side(prints: list[Configuration], count: int) -> Configuration:
    """So many minutiae, from as many prints as it takes. The first print has the first rows."""
    needed = 1 + int(np.searchsorted(np.cumsum([len(each) for each in prints]), count))
    across = math.ceil(math.sqrt(needed))
    r = [each.r + SIDE * complex(*divmod(n, across)) for n, each in enumerate(prints[:needed])]
    s, t = ([getattr(each, name) for each in prints[:needed]] for name in "st")
    return Configuration(*(np.concatenate(parts)[:count] for parts in (r, s, t)))


def large_mark(palm: Configuration, count: int, rng: np.random.Generator) -> Impression:
    """The minutiae round the middle, stretched and jittered. 15% are lost, and 15% are false."""
    true = round(0.85 * count)
    nearest = np.abs(palm.r - palm.r.mean()).argsort()[:count]
    kept = palm.take(rng.permutation(nearest)[:true])
    r = kept.r + 6 * np.sin(kept.r.imag / 130) + 6j * np.cos(kept.r.real / 150)
    r += rng.normal(0, 2, true) + 1j * rng.normal(0, 2, true)
    s = kept.s * np.exp(1j * rng.normal(0, 0.09, true))
    t = kept.t * rng.choice([1, -1], true, p=[0.8, 0.2])
    false = palm.take(rng.choice(nearest, count - true))
    moved = false.r + 35 * np.exp(2j * np.pi * rng.random(len(false))) * (
        1 + rng.random(len(false))
    )
    turn = np.exp(0.5j)
    parts = (r * turn, moved * turn), (s * turn, false.s * turn), (t, false.t)
    return Configuration(*map(np.concatenate, parts)).to_impression()
