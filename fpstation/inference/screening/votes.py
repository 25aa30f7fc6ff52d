"""Picks the likeliest pairs, by the votes of the minutiae around them.

Seen from one minutia, a neighbour falls in a *cell* of place and direction. A table says, for each
cell and each anchor of the mark, how well the anchor's own neighbours agree with that cell. It
holds a byte for each anchor, so that one addition of 64 bits casts the votes for eight of them.
"""

import math

import numpy as np

from fpstation.inference.jit import inline, kernel
from fpstation.inference.screening.prints import ANGLE, COS, SIN, X, Y

#: Cells are this many pixels wide, this many to a side, and have this many directions.
_WIDTH, _SIDE, _DIRECTIONS = 8.0, 32, 16
_REACH = _WIDTH * _SIDE / 2
_CELLS = _SIDE * _SIDE * _DIRECTIONS
LANES = 8
#: So many neighbours of an anchor vote, each with at most so many votes. Their sum fits a byte.
_VOTERS, _MOST_VOTES = 12, 12
_VOTES_A_NAT = 2.5
#: A neighbour may be off by this many pixels, and by these shares of its distance along the line
#: from the anchor and across it. Across, the error of the anchor's own direction adds to it.
_ERROR, _ALONG, _ACROSS = 4.5, 0.11, 0.14
_DIRECTION_ERROR = math.radians(14)
#: The log of the density of chance neighbours, per square pixel and radian.
_LOG_CHANCE = math.log(1.2e-4)
#: What a print minutia's count of neighbours takes from its votes, since many get more by chance.
_VOTES_BY_CHANCE = 0.2
LEVELS = 512


@kernel
def vote_table(r: np.ndarray, s: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """[group of anchors, cell, anchor in the group]. Each row of `neighbours` is an anchor’s."""
    table = np.zeros(((len(neighbours) + LANES - 1) // LANES, _CELLS, LANES), np.uint8)
    for anchor in range(len(neighbours)):
        b = neighbours[anchor, 0]
        for j in neighbours[anchor, 1 : 1 + _VOTERS]:
            place, turn = (r[j] - r[b]) * s[b].conjugate(), s[j] * s[b].conjugate()
            _enter(table, anchor, place, math.atan2(turn.imag, turn.real))
    return table


@inline
def _enter(table: np.ndarray, anchor: int, place: complex, angle: float) -> None:
    """Enter one neighbour in all the cells where its partner might fall."""
    distance = max(abs(place), 1e-3)
    along = math.hypot(_ERROR, _ALONG * distance)
    across = math.hypot(_ERROR, _ACROSS * distance)
    peak = -math.log(math.tau**1.5 * along * across * _DIRECTION_ERROR) - _LOG_CHANCE
    group, lane, step = anchor // LANES, anchor % LANES, math.tau / _DIRECTIONS
    first, span = math.floor(angle / step) - 2, 2.5 * across
    for u in range(_bin(place.real - span), _bin(place.real + span) + 1):
        for v in range(_bin(place.imag - span), _bin(place.imag + span) + 1):
            centre = complex((u + 0.5) * _WIDTH - _REACH, (v + 0.5) * _WIDTH - _REACH)
            off = (centre - place) * place.conjugate() * (1 / distance)
            gain = peak - 0.5 * ((off.real / along) ** 2 + (off.imag / across) ** 2)
            for w in range(first, first + (5 if gain > -1 else 0)):
                nats = gain - 0.5 * (((w + 0.5) * step - angle) / _DIRECTION_ERROR) ** 2
                votes = min(int(_VOTES_A_NAT * (nats + 1) + 0.5), _MOST_VOTES)
                cell = (u * _SIDE + v) * _DIRECTIONS + w % _DIRECTIONS
                table[group, cell, lane] = max(table[group, cell, lane], votes)


@inline
def _bin(coordinate: float) -> int:
    return int(min(max((coordinate + _REACH) / _WIDTH, 0.0), _SIDE - 1.0))


@inline
def cast_votes(print: np.ndarray, table: np.ndarray, cells: np.ndarray, votes: np.ndarray) -> None:
    """Fill votes[print minutia, anchor], each below LEVELS. `table` is in words of 64 bits."""
    for a in range(print.shape[1]):
        count = _neighbours_cells(print, a, cells)
        base = max(LEVELS // 2 - 1 - int(_VOTES_BY_CHANCE * count), 0)
        for group in range(len(table)):
            total = np.uint64(0)
            for i in range(count):
                total += table[group, np.uint32(cells[i])]
            for lane in range(LANES):
                byte = (total >> np.uint64(8 * lane)) & np.uint64(255)
                votes[a, group * LANES + lane] = base + np.int64(byte)


@inline
def _neighbours_cells(print: np.ndarray, a: int, cells: np.ndarray) -> int:
    """Put the cells of the minutiae around a at the front of `cells`, and count them."""
    x, y, scale = print[X, a], print[Y, a], np.float32(1 / _WIDTH)
    cos, sin, back = print[COS, a] * scale, print[SIN, a] * scale, np.float32(1) - print[ANGLE, a]
    middle, side = np.float32(_SIDE / 2), np.float32(_SIDE)
    for i in range(print.shape[1]):
        dx, dy = print[X, i] - x, print[Y, i] - y
        u, v = dx * cos + dy * sin + middle, dy * cos - dx * sin + middle
        w = np.int32((print[ANGLE, i] + back) * np.float32(_DIRECTIONS)) & (_DIRECTIONS - 1)
        inside = (u > 0) & (u < side) & (v > 0) & (v < side)
        cells[i] = (np.int32(u) * _SIDE + np.int32(v)) * _DIRECTIONS + w if inside else -1
    cells[a] = -1
    count = np.uint64(0)
    for i in range(print.shape[1]):
        cell = cells[count] = cells[i]
        count += np.uint64(cell >= 0)
    return np.int64(count).item()


@inline
def best_pairs(votes: np.ndarray, n: int, anchors: int, tally: np.ndarray, best: np.ndarray) -> int:
    """Fill `best` with the (print minutia, anchor) of the most votes, and count them."""
    for level in range(LEVELS):
        tally[level] = 0
    for a in range(n):
        for anchor in range(anchors):
            tally[votes[a, anchor]] += 1
    least, above = LEVELS - 1, 0
    while least > 0 and above + tally[least] < len(best):
        above += tally[least]
        least -= 1
    count, ties = 0, len(best) - above
    for a in range(n):
        for anchor in range(anchors):
            if votes[a, anchor] >= least and (votes[a, anchor] > least or ties > 0):
                ties -= votes[a, anchor] == least
                best[count, 0], best[count, 1] = a, anchor
                count += 1
    return count
