"""A coarse map of an image's ridges, quick to make and small enough to keep for every print.

Each node describes the ridges round it as a wave. Lengths are pixels at 500 ppi.
"""

import struct
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

from fpstation.core import Impression
from fpstation.imaging.ridge_match.cutout import cut_out

STEP = 4
#: The last axis of the nodes, which are signed bytes. The wave vector points across the ridges,
#: either way, and reversing it negates the phase.
PHASE, ACROSS_X, ACROSS_Y, READABLE = range(4)
#: What one unit of each byte is: radians, radians a pixel, and a share.
PHASE_UNIT, ACROSS_UNIT, READABLE_UNIT = np.pi / 127, 0.01, 1 / 127

_PERIOD, _OCTAVES = 9.5, 0.5  # the middle of the band of ridges, and its standard deviation
_DIRECTIONS, _SPREAD = 12, np.radians(15)
#: The share of the band's energy in the best direction: what noise reaches, and clear ridges.
_SHARES = 0.14, 0.32
#: The amplitude, as a share of the image's usual one: on blank paper, and of faint ridges.
_AMPLITUDES = 0.04, 0.15
_HEAD = struct.Struct("IIIdd")


class WaveMap(NamedTuple):
    """Node [i, j] lies at `origin` + STEP·(j + i·1j), in the plane of the minutiae."""

    nodes: np.ndarray
    origin: complex

    @classmethod
    def of_print(cls, print: Impression) -> "WaveMap":
        """Round its minutiae, within its region. With no image, the map has no nodes."""
        if print.image is None:
            return cls(np.zeros((0, 0, 4), np.int8), 0j)
        grey, counts, origin = cut_out(print, "print")
        made = wave_map(grey, origin)
        if print.region:
            made.nodes[..., READABLE] *= counts[::STEP, ::STEP]
        return made

    def packed(self) -> bytes:
        return (
            _HEAD.pack(*self.nodes.shape, self.origin.real, self.origin.imag) + self.nodes.tobytes()
        )

    @classmethod
    def unpacked(cls, packed: bytes) -> "WaveMap":
        *shape, x, y = _HEAD.unpack_from(packed)
        return cls(
            np.frombuffer(packed[_HEAD.size :], np.int8).reshape(shape).copy(), complex(x, y)
        )


def wave_map(grey: np.ndarray, origin: complex) -> WaveMap:
    """Pixel [i, j] of `grey` lies at `origin` + j + i·1j."""
    tuned = np.exp(1j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS) / _PERIOD
    waves = _directional_waves(grey, tuned)
    energies = gaussian_filter(waves.real**2 + waves.imag**2, 2, axes=(1, 2), truncate=2.5)
    best, (i, j) = energies.argmax(axis=0), np.indices(energies.shape[1:])
    wave, energy, expected = waves[best, i, j], energies[best, i, j], 2 * np.pi * tuned[best]
    across = expected.copy()
    for unit, down, right in ((1, 0, 1), (1j, 1, 0)):
        ahead = waves[best, (i + down) % len(wave), (j + right) % wave.shape[1]]
        step = ahead * wave.conj() + wave * waves[best, i - down, j - right].conj()
        across += unit * np.angle(step * np.exp(-1j * STEP * (expected / unit).real)) / STEP
    # Squaring lets vectors of opposite sign be averaged.
    weight = np.abs(wave) + 1e-9
    across = np.sqrt(gaussian_filter(weight * across**2, 0.8) / gaussian_filter(weight, 0.8))
    across *= np.where((across * expected.conj()).real >= 0, 1, -1)
    readable = np.interp(energy / (energies.sum(axis=0) + 1e-9), _SHARES, (0, 1))
    readable *= np.interp(np.sqrt(energy / (np.quantile(energy, 0.8) + 1e-3)), _AMPLITUDES, (0, 1))
    planes = np.angle(wave) / PHASE_UNIT, across.real / ACROSS_UNIT, across.imag / ACROSS_UNIT
    nodes = np.rint(np.dstack([*planes, readable / READABLE_UNIT]))
    return WaveMap(nodes.clip(-127, 127).astype(np.int8), origin)


def _directional_waves(grey: np.ndarray, tuned: np.ndarray) -> np.ndarray:
    """The complex response at the nodes to a log-Gabor filter round each frequency.

    A filter passes only a small square of the spectrum, so only that is transformed back.
    """
    rows, columns = (-(-side // STEP) for side in grey.shape)
    sides = [fft.next_fast_len(side) for side in (rows, columns)]
    spectrum = fft.fft2(
        grey.astype(np.float32) - np.float32(grey.mean()), [STEP * n for n in sides]
    )
    waves = []
    for middle in tuned:
        lowest = np.rint((STEP * np.array([middle.imag, middle.real]) - 0.5) * sides).astype(int)
        up, right = (low + (np.arange(n) - low) % n for low, n in zip(lowest, sides, strict=True))
        frequency = (right / sides[1] + 1j * up[:, None] / sides[0]) / (STEP * middle)
        ratio = frequency.astype(np.complex64)
        octaves = np.log2(np.abs(ratio) + 1e-6)
        misfit = (octaves / _OCTAVES) ** 2 + (np.angle(ratio) / np.float32(_SPREAD)) ** 2
        passed = spectrum[np.ix_(up, right)] * np.exp(-0.5 * np.minimum(misfit, 40)) / STEP**2
        waves.append(fft.ifft2(passed)[:rows, :columns])
    return np.array(waves)
