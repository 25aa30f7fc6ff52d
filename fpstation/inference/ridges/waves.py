"""Reads an image's ridges as waves, and checks that they are the ridges of its minutiae."""

import math
from typing import NamedTuple

import numpy as np

from fpstation.core import Configuration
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
from fpstation.inference.arithmetic import dot, norm
from fpstation.inference.jit import inline, kernel


class Wave(NamedTuple):
    """The ridges at one place. `across` is their wave vector, in radians a pixel.

    `irregularity` is crowding + i·bend: how their spacing and flow differ from those around them.
    """

    phase: float
    across: complex
    readable: float
    irregularity: complex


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
    irregularity = complex(np.float64(nodes[i, j, CROWDING]), np.float64(nodes[i, j, BEND]))
    return Wave(phase, across, np.float64(nodes[i, j, READABLE]), irregularity)


@inline
def facing(wave: Wave, way: complex) -> Wave:
    """The same ridges, described by the wave vector that points more nearly along `way`."""
    sign = 1.0 if dot(wave.across, way) >= 0 else -1.0
    across = complex(sign * wave.across.real, sign * wave.across.imag)
    return Wave(sign * wave.phase, across, wave.readable, wave.irregularity)


@inline
def wrapped(angle: float) -> float:
    """The same angle, from −π to π."""
    return angle - 2 * math.pi * np.rint(angle / (2 * math.pi))


@inline
def closeness(difference: float, width: float) -> float:
    """1 for no difference and ½ at `width`, with a tail that forgives the odd gross error."""
    return width * width / (width * width + difference * difference)


@inline
def in_step(lag: float) -> float:
    """Nearly cos² of half a wrapped phase lag: 1 for ridge on ridge, and 0 for ridge on furrow."""
    share = abs(lag) / math.pi
    return 1 - share * share * (3 - 2 * share)


# Ruled lines, print and the grain of a surface can pass for ridges. But they do not fork where the
# minutiae lie, so the more minutiae an image bears out, the more its ridges may be trusted.

_RADII = (8.0, 13.0)  # pixels; a minutia may be placed most of a ridge from its true place
_STEPS = 32
#: The share of its minutiae that an image must bear out to object at all, and to object in full.
#: Lines or halftone over part of a mark can spoil a true alignment, so the first is well over half.
_TO_OBJECT = (0.65, 0.85)


class Trust(NamedTuple):
    """Both from 0 to 1.

    `at_all` scales all that the ridges say. It asks that the minutiae in readable places be borne
    out. `to_object` also scales what they say against an alignment. It asks that of all minutiae.
    """

    at_all: float
    to_object: float


def trust_in(field: RidgeField, minutiae: Configuration) -> Trust:
    readable, borne_out = _inspected(field, minutiae.r, minutiae.s).T
    seen = np.minimum(2 * readable, 1.0)
    at_all = np.interp(seen @ borne_out / (seen.sum() + 0.3), (0.15, 0.45), (0, 1))
    return Trust(float(at_all), float(np.interp(np.mean(seen * borne_out), _TO_OBJECT, (0, 1))))


@kernel
def _inspected(field: RidgeField, places: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """For each minutia: how readable its surroundings are, and 1 if they bear it out.

    They do if the ridges run its way, and a circle round it crosses one more ahead than behind.
    """
    found = np.zeros((len(places), 2))
    for b in range(len(places)):
        for radius in _RADII:
            readable, along, turns = _circle(field, places[b], directions[b], radius)
            found[b, 0] += readable / len(_RADII)
            if along > 0.5 and turns > 0.5:
                found[b, 1] = 1.0
    return found


@inline
def _circle(
    field: RidgeField, centre: complex, direction: complex, radius: float
) -> tuple[float, float, float]:
    """Round a circle: the mean readability, the flow's agreement, and the phase's whole turns."""
    readable = along = phase = 0.0
    normal, arm, turn = 1j * direction, radius * direction, np.exp(2j * math.pi / _STEPS)
    last = facing(wave_at(field, centre + arm), normal)
    for _ in range(_STEPS):
        arm *= turn
        wave = facing(wave_at(field, centre + arm), normal)
        readable += wave.readable
        along += dot(wave.across, normal) ** 2 / (norm(wave.across) + 1e-9)
        phase += wrapped(wave.phase - last.phase)
        last = wave
    return readable / _STEPS, along / _STEPS, phase / (2 * math.pi)
