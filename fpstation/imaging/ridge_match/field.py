"""Describes the ridges at each place as a wave: its phase, its wave vector and how readable it is.

Only linear filters and local averages are used, so no ridge is drawn where the image has none.
Lengths are pixels at 500 ppi.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

from fpstation.imaging.ridge_match.cutout import ImageWindow

#: The field has a node for every second pixel, which resolves ridges down to 4 pixels apart.
NODE_STEP = 2
#: The last axis of a field's nodes. The wave vector points across the ridges, in radians a pixel.
#: Its sign is arbitrary, and reversing it negates the phase.
#: Crowding and bend are how the spacing and the flow differ from those of the surroundings.
PHASE, ACROSS_X, ACROSS_Y, READABLE, CROWDING, BEND = range(6)

_PERIOD, _OCTAVES = 9.3, 0.55  # the middle of the band of ridges, and its standard deviation
_DIRECTIONS, _SPREAD = 10, np.radians(18)
_MARGIN = 16  # keeps the filters from wrapping round
#: The share of the band's energy in the best direction: what noise reaches, and clear ridges.
_NOISE_SHARE, _CLEAR_SHARE = 0.36, 0.75
#: The kurtosis of the detail is 1.5 for a wave and 3 for noise. Between these it tells of a line.
_LONE_LINE = (5.5, 3.5)


class RidgeField(NamedTuple):
    """Node [i, j] lies at `origin` + NODE_STEP·(j + i·1j). `counts` is where it may be weighed."""

    nodes: np.ndarray
    counts: np.ndarray
    origin: complex


def read_ridges(cutout: ImageWindow) -> RidgeField:
    """Nothing outside the cutout's mask has any effect, nor have brightness and contrast."""
    counts = np.ascontiguousarray(cutout.counts[::NODE_STEP, ::NODE_STEP])
    nodes = np.zeros((*counts.shape, 6), np.float32)
    if min(counts.shape) > 2 and counts.any() and np.ptp(cutout.grey[cutout.counts]) > 0:
        detail, usable = _even_detail(cutout)
        waves = _directional_waves(detail)[:, : counts.shape[0], : counts.shape[1]]
        energies = _smooth(waves.real**2 + waves.imag**2, 2.8)
        best = energies.argmax(axis=0)
        wave = np.take_along_axis(waves, best[None], axis=0)[0]
        across = _wave_vectors(wave, np.exp(1j * np.pi * best / _DIRECTIONS).astype(np.complex64))
        nodes[..., PHASE] = np.angle(wave)
        nodes[..., ACROSS_X], nodes[..., ACROSS_Y] = across.real, across.imag
        nodes[..., READABLE] = counts * usable * _readability(energies, np.abs(wave))
        irregularities = _irregularities(across, nodes[..., READABLE])
        nodes[..., CROWDING], nodes[..., BEND] = irregularities.real, irregularities.imag
    return RidgeField(nodes, counts, cutout.origin)


def _even_detail(cutout: ImageWindow) -> tuple[np.ndarray, np.ndarray]:
    """The image without its shading and with even contrast, and how usable each node is.

    It is not where the image is nearly blank, nor where a lone line or edge outweighs the rest.
    """
    mask = cutout.counts.astype(np.float32)
    inside = cutout.grey[cutout.counts].astype(float)
    grey = ((cutout.grey - inside.mean()) / inside.std()).astype(np.float32) * mask
    cover = np.maximum(_smooth(mask, 4.0), 1e-3)
    detail = (grey - _smooth(grey, 4.0) / cover) * mask
    contrast = np.sqrt(_smooth(detail**2, 4.0) / cover)
    usual = max(float(np.quantile(contrast[cutout.counts], 0.75)), 1e-3)
    nodes = np.s_[..., ::NODE_STEP, ::NODE_STEP]
    powers = np.array([mask, detail**2, detail**4])
    weight, second, fourth = _smooth(_smooth(powers, 0.8)[nodes], 4.0)
    kurtosis = weight * fourth / (second**2 + 1e-12)
    usable = _ramp(contrast[nodes] / usual, 0.08, 0.25) * _ramp(kurtosis, *_LONE_LINE)
    return detail / (contrast + 0.1 * usual), usable


def _directional_waves(detail: np.ndarray) -> np.ndarray:
    """The complex response at the nodes to a log-Gabor filter in each direction."""
    rows, columns = (fft.next_fast_len((side + _MARGIN) // NODE_STEP + 1) for side in detail.shape)
    up, right = (np.rint(fft.fftfreq(n) * n).astype(int) for n in (rows, columns))
    spectrum = fft.fft2(detail, (NODE_STEP * rows, NODE_STEP * columns))[np.ix_(up, right)]
    frequency = ((right / columns + 1j * up[:, None] / rows) / NODE_STEP).astype(np.complex64)
    octaves = np.log2(np.maximum(np.abs(frequency), 1e-6) * _PERIOD)
    band = spectrum * np.exp(-0.5 * (octaves / _OCTAVES) ** 2) / NODE_STEP**2
    directions = (np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS).astype(np.float32)
    cosines = np.cos(np.angle(frequency) - directions[:, None, None])
    return fft.ifft2(band * np.exp(np.maximum((cosines - 1) / np.float32(_SPREAD**2), -20)))


def _wave_vectors(wave: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The smoothed gradient of the phase, with the sign of the filter's `direction`."""
    gradient = np.zeros_like(wave)
    for unit, axes in ((1j, (0, 1)), (1, (1, 0))):
        own, way, out = (each.transpose(axes) for each in (wave, direction, gradient))
        same = (way[1:] * way[:-1].conj()).real >= 0
        step = np.angle(np.where(same, own[1:], own[1:].conj()) * own[:-1].conj())
        out[:-1] += unit * step / (2 * NODE_STEP)
        out[1:] += unit * np.where(same, step, -step) / (2 * NODE_STEP)
    # Doubling the angle lets vectors of opposite sign be averaged.
    weight, length = np.abs(wave) ** 2 + 1e-9, np.abs(gradient) + 1e-9
    doubled = _smooth(weight * (gradient / length) ** 2, 1.5)
    across = np.exp(0.5j * np.angle(doubled)) * _smooth(weight * length, 1.5) / _smooth(weight, 1.5)
    return np.where((across * direction.conj()).real >= 0, across, -across)


def _irregularities(across: np.ndarray, readable: np.ndarray) -> np.ndarray:
    """The logarithm of the wave vector over its local mean, squeezed into the unit circle."""
    weight, length = readable + 1e-3, np.abs(across) + 1e-6
    doubled = (across / length) ** 2
    bend = np.angle(doubled * _smooth(weight * doubled, 4.0).conj()) / 2
    crowding = np.log(length * _smooth(weight, 4.0) / _smooth(weight * length, 4.0))
    irregularities = crowding + 1j * bend
    return irregularities / np.sqrt(np.abs(irregularities) ** 2 + 0.08**2)


def _readability(energies: np.ndarray, amplitude: np.ndarray) -> np.ndarray:
    """From 0 to 1: high where one wave holds the band's energy, and much of all the detail."""
    # A pure wave spreads over neighbouring filters, which this many filters' energies sum up.
    overlap = np.sqrt(np.pi) * _SPREAD * _DIRECTIONS / np.pi
    share = energies.max(axis=0) * overlap / (energies.sum(axis=0) + 1e-9)
    one_way = _ramp(share, _NOISE_SHARE, _CLEAR_SHARE)
    return one_way * _ramp(_smooth(amplitude, 1.5), 0.12, 0.4)


def _smooth(values: np.ndarray, width: float) -> np.ndarray:
    return gaussian_filter(values, width, mode="constant", truncate=2.5, axes=(-2, -1))


def _ramp(values: np.ndarray, low: float, high: float) -> np.ndarray:
    return np.clip((values - low) / (high - low), 0, 1)
