"""The direction and spacing of the ridges around chosen points, for checking an import."""

from collections.abc import Sequence

import numpy as np

from fpstation.core import STANDARD_PPI, Impression
from fpstation.imaging.clear_ridges import are_ridges, clear_waves, window

#: Half the side of the window in which a direction is measured, in pixels at 500 ppi.
_REACH = 16
_MOST_POINTS = 300


def flow_at(image: np.ndarray, x: float, y: float, step: int = 1) -> complex:
    """exp(2i × the ridges' direction), shrunk towards 0 where there is no one direction."""
    if not (0 <= x < image.shape[1] and 0 <= y < image.shape[0]):
        return 0j
    patch = window(image, x, y, _REACH, step)
    if min(patch.shape) < 8:
        return 0j
    for _ in range(2):  # smooth a little, in both axes
        patch = (patch[:-2] + 2 * patch[1:-1] + patch[2:]).T
    down, right = np.gradient(patch)
    squares = (right - 1j * down) ** 2 * np.outer(*map(np.hanning, patch.shape))
    total = np.abs(squares).sum()
    # Ridges run across the gradient, which is the opposite sign in doubled angles.
    return complex(-squares.sum() / total) if total > 0 else 0j


def ridge_agreement(impression: Impression) -> float | None:
    """How well the minutiae lie along the ridges: 1 if all do, about 0 by chance.

    A minutia and its reverse agree equally. None without an image or minutiae.
    """
    image = impression.image
    if image is None or not impression.minutiae:
        return None
    step = max(1, round((impression.ppi or STANDARD_PPI) / STANDARD_PPI))
    minutiae = impression.minutiae[:: 1 + len(impression.minutiae) // _MOST_POINTS]
    flows = np.array([flow_at(image, m.x, m.y, step) for m in minutiae])
    along = (flows * np.exp(-2j * np.radians([m.angle for m in minutiae]))).real
    # A minutia on blank paper, or off the image, counts as one that does not agree.
    return float(np.mean(along / np.maximum(np.abs(flows), 0.25)))


def ridge_agreements(choices: Sequence[Impression]) -> list[float | None]:
    return [ridge_agreement(choice) for choice in choices]


def clear_best(agreements: Sequence[float | None]) -> int | None:
    """The index of the choice that follows the ridges, if one does and no other comes close."""
    ranked = sorted((-1.0 if a is None else a, index) for index, a in enumerate(agreements))
    best, index = ranked[-1]
    runner_up = ranked[-2][0] if len(ranked) > 1 else -1.0
    return index if best >= 0.5 and best - runner_up >= 0.1 else None


def ridge_period(image: np.ndarray) -> float | None:
    """The usual distance between ridges, in pixels, or None if no ridges stand out."""
    waves = clear_waves(image)
    if len(waves) < 4 or not are_ridges(waves):
        return None
    return float(np.median([wave.period for wave in waves]))
