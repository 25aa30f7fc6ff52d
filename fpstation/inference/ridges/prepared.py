"""Prepares each image once, and keeps the most recent ones for the next comparison."""

import threading
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.imaging.ridge_match.field import RidgeField, read_ridges
from fpstation.inference.ridges.lattice import Lattice, lattice_of
from fpstation.inference.ridges.starts import Probes, probes_of
from fpstation.inference.ridges.trust import Trust, trust_in
from fpstation.inference.ridges.warp import PrintRidges

#: Room for about 400 plain prints or 100 rolled ones, and for about 400 small marks.
_PRINT_BYTES, _MARK_BYTES = 400e6, 150e6


class PreparedPrint(NamedTuple):
    ridges: PrintRidges
    trust: Trust


class PreparedMark(NamedTuple):
    field: RidgeField
    lattice: Lattice
    cells: np.ndarray  # the row and column of each site of the lattice
    probes: Probes
    trust: Trust


def _digest(side: PicturedConfiguration) -> bytes:
    return side.digest


def _bytes(value: object) -> int:
    return sum(map(_bytes, value)) if isinstance(value, tuple) else getattr(value, "nbytes", 0)


@cached(LRUCache(_PRINT_BYTES, _bytes), _digest, threading.Lock())
def prepared_print(print: PicturedConfiguration) -> PreparedPrint:
    field = read_ridges(print.cutout)
    return PreparedPrint(PrintRidges(field, print.r, print.s), trust_in(field, print))


@cached(LRUCache(_MARK_BYTES, _bytes), _digest, threading.Lock())
def prepared_mark(mark: PicturedConfiguration) -> PreparedMark:
    field = read_ridges(mark.cutout)
    lattice, cells = lattice_of(field, mark)
    return PreparedMark(field, lattice, cells, probes_of(lattice), trust_in(field, mark))
