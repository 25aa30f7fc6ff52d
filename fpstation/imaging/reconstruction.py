"""Redraws the ridges of a poor mark. The networks also draw ridges where there are none."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from fpstation.core import STANDARD_PPI, InputError
from fpstation.core.impression import MM_PER_INCH
from fpstation.imaging.adjustments import Adjustments, Notch, render
from fpstation.imaging.clarity import clarity_of
from fpstation.imaging.networks import ridge_networks
from fpstation.imaging.spectrum import Spectrum
from fpstation.imaging.standard_picture import StandardPicture
from fpstation.imaging.task import Task

#: All lengths are pixels at 500 ppi.
_MARGIN = 48
_MOST_PIXELS = 12_000_000
_RIDGE_PERIODS = (6.0, 15.0)


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """Arrays at 500 ppi. Pixel (0, 0) is centred on `origin`, and each is `step` pixels wide.

    `levelled` is what the networks were given, and `ridges` is what they drew, dark on white.
    `flow` is in radians, counter-clockwise on screen. `clarity` is the local correlation of the
    two pictures: how far the image bears the drawing out. It is 0 beyond the `outline`.
    """

    origin: tuple[float, float]
    step: float
    outline: np.ndarray
    levelled: np.ndarray
    ridges: np.ndarray
    flow: np.ndarray
    clarity: np.ndarray

    def in_image(self, x: float, y: float) -> tuple[float, float]:
        """A point of the arrays in the image's own pixels."""
        return self.origin[0] + x * self.step, self.origin[1] + y * self.step


def reconstruct(picture: StandardPicture, task: Task, everywhere: bool = False) -> Reconstruction:
    """Inside the region, or else wherever SUFS sees a finger. The outline may come out empty.

    SUFS misses faint marks, so it can be left out, and the ridges drawn `everywhere`.
    """
    across, down = (picture.wanted(axis, _MARGIN) for axis in (0, 1))
    _check_size(picture, across, down)
    task.report(0)
    grey = picture.piece(across, down)
    grey = render(grey, Adjustments(notches=_background(grey)))
    if picture.has_region or everywhere:
        outline = picture.in_region(np.array(across), np.array(down)[:, None])
    else:
        outline = ridge_networks.find_outline(grey, task.part(0, 0.2))
        task = task.part(0.2, 1)
    origin = picture.in_image(across.start, down.start)
    if not outline.any() or not np.ptp(grey[outline]):
        task.report(1)
        nothing, white = np.zeros(grey.shape, np.float32), np.full_like(grey, 255)
        return Reconstruction(origin, picture.step, nothing > 0, grey, white, nothing, nothing)
    levelled = _levelled(grey, outline)
    flow = ridge_networks.find_flow(levelled, outline, task.part(0, 1 / 3))
    period = ridge_networks.find_period(levelled, outline, flow, task.part(1 / 3, 2 / 3))
    drawn = ridge_networks.draw_ridges(levelled, outline, flow, period, task.part(2 / 3, 1))
    ridges = np.rint(255 - 255 * drawn).astype(np.uint8)
    clarity = clarity_of(levelled, ridges) * outline
    return Reconstruction(origin, picture.step, outline, levelled, ridges, flow, clarity)


def _check_size(picture: StandardPicture, across: range, down: range) -> None:
    if not (across and down):
        raise InputError(f"{picture.name}: the region lies outside the image.")
    if len(across) * len(down) > _MOST_PIXELS:
        width, height = (len(side) * MM_PER_INCH / STANDARD_PPI for side in (across, down))
        raise InputError(
            f"{picture.name}: {width:.0f} × {height:.0f} mm is too much to enhance. "
            "Check the resolution, or outline the mark as the region."
        )


def _background(grey: np.ndarray) -> tuple[Notch, ...]:
    """Notches for a periodic background, unless it might be a patch of straight ridges."""
    notches = Spectrum(grey).spikes()
    waves = np.array([complex(notch.x, notch.y) for notch in notches])
    if notches and _RIDGE_PERIODS[0] <= 1 / abs(waves[0]) <= _RIDGE_PERIODS[1]:
        # A screen has waves in a second direction too, and ridges have none.
        crosswise = np.abs(np.sin(np.angle(waves / waves[0]))) > math.sin(math.radians(30))
        return notches if crosswise.any() else ()
    return notches


def _levelled(grey: np.ndarray, outline: np.ndarray) -> np.ndarray:
    """With the same mean and contrast everywhere. It favours no direction."""
    detail = grey - gaussian_filter(grey.astype(np.float32), 12)
    spread = np.sqrt(gaussian_filter(detail**2, 16) + 0.1 * detail[outline].var() + 1e-6)
    return np.clip(140 + 45 * detail / spread, 0, 255).astype(np.uint8)
