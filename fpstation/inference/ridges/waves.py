"""Reads a ridge field between its nodes, and compares two waves."""

import math
from typing import NamedTuple

import numpy as np

from fpstation.imaging.ridge_match.field import (
    ACROSS_X,
    ACROSS_Y,
    BEND,
    CROWDING,
    NODE_STEP,
    PHASE,
    READABLE,
    RidgeField,
)
from fpstation.inference.arithmetic import dot
from fpstation.inference.jit import inline, inner


class Wave(NamedTuple):
    """The ridges at one place. `quirk` is the field's crowding + i·bend."""

    phase: float
    across: complex
    readable: float
    quirk: complex


@inline
def wave_at(field: RidgeField, place: complex) -> Wave:
    """The nearest node's wave, with its phase carried on to `place`. Unreadable off the field."""
    offset, nodes = place - field.origin, field.nodes
    row, column = np.rint(offset.imag / NODE_STEP), np.rint(offset.real / NODE_STEP)
    if not (0 <= row < nodes.shape[0] and 0 <= column < nodes.shape[1]):
        return Wave(0.0, 0j, 0.0, 0j)
    i, j = np.uint64(int(row)), np.uint64(int(column))
    across = complex(np.float64(nodes[i, j, ACROSS_X]), np.float64(nodes[i, j, ACROSS_Y]))
    phase = nodes[i, j, PHASE] + dot(across, offset - complex(NODE_STEP * column, NODE_STEP * row))
    quirk = complex(np.float64(nodes[i, j, CROWDING]), np.float64(nodes[i, j, BEND]))
    return Wave(phase, across, np.float64(nodes[i, j, READABLE]), quirk)


@inner
def facing(wave: Wave, way: complex) -> Wave:
    """The same ridges, described by the wave vector that points more nearly along `way`."""
    sign = 1.0 if dot(wave.across, way) >= 0 else -1.0
    across = complex(sign * wave.across.real, sign * wave.across.imag)
    return Wave(sign * wave.phase, across, wave.readable, wave.quirk)


@inner
def wrapped(angle: float) -> float:
    """The same angle, from −π to π."""
    return angle - 2 * math.pi * np.rint(angle / (2 * math.pi))


@inner
def closeness(difference: float, width: float) -> float:
    """1 for no difference and ½ at `width`, with a tail that forgives the odd gross error."""
    return width * width / (width * width + difference * difference)


@inner
def in_step(lag: float) -> float:
    """Nearly cos² of half a wrapped phase lag: 1 for ridge on ridge, and 0 for ridge on furrow."""
    share = abs(lag) / math.pi
    return 1 - share * share * (3 - 2 * share)
