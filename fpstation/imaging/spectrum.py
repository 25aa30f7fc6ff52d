"""The Fourier spectrum of an image, and the spikes that a periodic background makes in it.

Ridges bend and change their spacing, so their power is spread over a ring. A halftone screen, a
weave or ruled lines keep in step over the whole picture, so theirs stands in single spikes.
"""

import math

import numpy as np
from scipy import fft, ndimage

from fpstation.core import STANDARD_PPI
from fpstation.imaging.adjustments import Notch

#: A spike is compared with the ring between these distances from it, in the spectrum's cells.
_RING = (3.5, 7)
#: It must be this many times as strong as nine tenths of that ring.
_PROMINENCE = 25
#: A weaker wave than this share of the picture's standard deviation hides nothing.
_LEAST_AMPLITUDE = 0.02
#: In cycles a pixel at 500 ppi. A wider notch would take ridges with it.
_WIDEST = 0.025
_LEAST_SIDE = 32
_MOST_NOTCHES = 24


class Spectrum:
    """`power` has the zero frequency in its middle, and a wave of amplitude A peaks at A²."""

    def __init__(self, grey: np.ndarray, ppi: float = STANDARD_PPI) -> None:
        #: Up to this frequency lie the waves that can hide ridges.
        self.reach = 0.5 * min(1.0, STANDARD_PPI / ppi)
        self._widest = _WIDEST * 2 * self.reach
        taper = np.outer(*(np.hanning(side + 2)[1:-1] for side in grey.shape)).astype(np.float32)
        waves = grey.astype(np.float32) - np.float32(np.average(grey, weights=taper))
        self.power = np.abs(fft.fftshift(fft.fft2(waves * taper)) * (2 / taper.sum())) ** 2
        self._floor = max(_LEAST_AMPLITUDE * float(waves.std()), 1e-3) ** 2
        self._sides = np.array(grey.shape)

    def spikes(self) -> tuple[Notch, ...]:
        """A notch for each spike, strongest first."""
        if self._sides.min() < _LEAST_SIDE:
            return ()
        power = self.power
        peaks = (power == ndimage.maximum_filter(power, 7, mode="wrap")) & (power > self._floor)
        found: list[Notch] = []
        for cell in np.argwhere(peaks)[np.argsort(-power[peaks])]:
            near, offsets = self._around(cell, math.ceil(_RING[1]))
            distance = np.hypot(*offsets)
            ring = near[(distance >= _RING[0]) & (distance <= _RING[1])]
            central = np.hypot(*(cell - self._sides // 2)) < _RING[1]
            if not central and power[tuple(cell)] > _PROMINENCE * np.quantile(ring, 0.9):
                notch = self._notch(cell)
                if not any(other.covers(notch.x, notch.y) for other in found):
                    found.append(notch)
        return tuple(found[:_MOST_NOTCHES])

    def notch_near(self, x: float, y: float, reach: float) -> Notch | None:
        """A notch on the strongest wave near a frequency. None at the spectrum's centre."""
        cell = np.rint(np.array([y, x]) * self._sides).astype(int) + self._sides // 2
        near, offsets = self._around(cell, math.ceil(reach * self._sides.max()))
        within = np.hypot(*(offsets / self._sides[:, None, None])) <= reach
        cell = (cell + offsets.reshape(2, -1)[:, (near * within).argmax()]) % self._sides
        return self._notch(cell) if np.hypot(*(cell - self._sides // 2)) >= _RING[0] else None

    def picture(self, side: int) -> np.ndarray:
        """A square of grey levels, out to `reach` on each side. No spike is lost in it."""
        power = self.power
        for axis, count in enumerate(self._sides):
            edges = np.linspace(-self.reach, self.reach, side + 1) * count + count // 2 + 0.5
            power = np.maximum.reduceat(power, edges.astype(int).clip(0, count - 1), axis)
        levels = np.log(power[:-1, :-1] + 1e-12)
        low, high = np.quantile(levels, (0.3, 0.9995))
        return (255 * np.clip((levels - low) / max(high - low, 1.0), 0, 1) ** 1.4).astype(np.uint8)

    def _notch(self, cell: np.ndarray) -> Notch:
        """It is centred between the cells, and reaches to where the spike sinks into the rest."""
        near, offsets = self._around(cell, 1)
        centre = cell + (offsets * near).sum(axis=(1, 2)) / max(near.sum(), 1e-30)
        y, x = ((centre - self._sides // 2) / self._sides + 0.5) % 1 - 0.5
        step = 1 / self._sides.min()
        near, offsets = self._around(cell, math.ceil(2 * self._widest * self._sides.max()))
        distance = np.hypot(*(offsets / self._sides[:, None, None]))
        radius, rest = 2.5 * step, np.median(near)
        while radius < self._widest and near[abs(distance - radius) < step].mean() > 5 * rest:
            radius += step
        radius = min(radius, math.hypot(x, y) / 2)
        sign = 1 if x >= 0 else -1
        return Notch(round(sign * x, 5), round(sign * y, 5), float(f"{radius:.2g}"))

    def _around(self, cell: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
        """The power in a square of cells, and their offsets. The spectrum wraps at its edges."""
        offsets = np.mgrid[-reach : reach + 1, -reach : reach + 1]
        rows, columns = (offsets + cell[:, None, None]) % self._sides[:, None, None]
        return self.power[rows, columns], offsets
