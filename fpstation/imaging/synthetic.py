"""The demo's inked print and a mark of the same finger. No person's finger is in them."""

import numpy as np

from fpstation.core import STANDARD_PPI, Impression, Landmark, LandmarkKind, Minutia, MinutiaType
from fpstation.imaging.phase import CORE, DELTA, HEIGHT, WIDTH, loop

_SEED = 3
_MARK_SHAPE = (340, 320)
_MARK_MIDDLE = complex(_MARK_SHAPE[1], _MARK_SHAPE[0]) / 2
_TOUCHED = 178 + 232j  # the point of the print that lies in the middle of the mark
_TURN = np.exp(1j * np.radians(28))
_LEGIBLE = 0.8  # the least contact at which a minutia is marked


def demo_pair(seed: int = _SEED) -> tuple[Impression, Impression]:
    """The print and the mark, with images and minutiae. Another seed gives another finger."""
    random = np.random.default_rng(seed)
    phase = loop(random)
    ridges, (directions, lines) = phase.ridges(), phase.minutiae()
    endings = np.cos(lines) > 0
    print_image, inked = _inked(ridges, random)
    mark_image, touched = _powdered(ridges, random)
    places = _onto_mark(phase.spirals)
    print_ = Impression(
        _minutiae(phase.spirals, directions, endings, inked),
        STANDARD_PPI,
        image=print_image,
        landmarks=(_landmark(LandmarkKind.CORE, CORE), _landmark(LandmarkKind.DELTA, DELTA)),
        label="Synthetic print",
    )
    mark = Impression(
        _minutiae(places, _onto_mark(phase.spirals + directions) - places, endings, touched),
        STANDARD_PPI,
        image=mark_image,
        landmarks=(_landmark(LandmarkKind.CORE, _onto_mark(np.array(CORE)).item()),),
        label="Synthetic mark",
    )
    return print_, mark


def _inked(ridges: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A print on paper, and the contact from 0 to 1 at each pixel."""
    shape = ridges.shape
    z = _pixels(shape)
    x, y = 2 * z.real / WIDTH - 1, 2 * z.imag / HEIGHT - 1
    outline = abs(x / (0.86 + 0.09 * y)) ** 2.5 + abs(y / 0.93) ** np.where(y < 0, 2.2, 4.5)
    contact = _ramp(1 - outline + 0.04 * _noise(shape, 22, random), 0.25)
    grain = 0.17 * _noise(shape, 2.2, random) + 0.1 * _noise(shape, 45, random)
    ink = _ramp(ridges + grain + 1.5 * contact - 1.0, 1.0) * _ramp(contact, 0.3)
    pores = _ramp(_noise(shape, 2.5, random) - 1.5, 0.8) * _ramp(ridges - 0.6, 0.3)
    depth = (195 + 14 * _noise(shape, 30, random)) * (1 - 0.55 * pores)
    return _bytes(246 - depth * ink + 3 * _noise(shape, 1, random)), contact


def _powdered(ridges: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A partial mark on a dirty surface, and the contact from 0 to 1 at each pixel."""
    shape = _MARK_SHAPE
    z = _pixels(shape)
    seen = _sampled(ridges, _onto_print(z))
    oval = (z - _MARK_MIDDLE) * _TURN
    outline = (oval.real / 128) ** 2 + (oval.imag / 158) ** 2
    contact = _ramp(1 - outline + 0.11 * _noise(shape, 40, random), 0.5)
    grain = 0.3 * _noise(shape, 1.8, random) + 0.14 * _noise(shape, 14, random)
    powder = _ramp(seen + grain + 0.9 * contact - 0.3, 1.4) * contact
    depth = 112 + 17 * _noise(shape, 35, random)
    surface = 200 + 0.06 * (z - _MARK_MIDDLE).real + 5 * _noise(shape, 60, random) - 14 * contact
    dust = 45 * _ramp(_noise(shape, 3, random) - 2.1, 0.6) + 7 * _noise(shape, 1.3, random)
    return _bytes(surface - depth * powder - dust), contact


def _onto_print(z: np.ndarray) -> np.ndarray:
    return _TOUCHED + (z - _MARK_MIDDLE + _stretch(z)) * _TURN


def _onto_mark(z: np.ndarray) -> np.ndarray:
    rigid = place = _MARK_MIDDLE + (z - _TOUCHED) / _TURN
    for _ in range(12):
        place = rigid - _stretch(place)
    return place


def _stretch(z: np.ndarray) -> np.ndarray:
    """The skin's displacement in the mark: a slight shear and a slight bend."""
    offset = z - _MARK_MIDDLE
    return 0.025 * offset.conj() + 4 * np.cos(offset.imag / 70) + 3j * np.sin(offset.real / 60 + 1)


def _minutiae(
    places: np.ndarray, directions: np.ndarray, endings: np.ndarray, contact: np.ndarray
) -> tuple[Minutia, ...]:
    """The legible ones, from top to bottom."""
    legible = np.flatnonzero(_sampled(contact, places) > _LEGIBLE)
    return tuple(
        Minutia(
            round(places[i].real, 1),
            round(places[i].imag, 1),
            round(-np.angle(directions[i], deg=True) % 360),
            MinutiaType.ENDING if endings[i] else MinutiaType.BIFURCATION,
        )
        for i in sorted(legible, key=lambda i: places[i].imag)
    )


def _landmark(kind: LandmarkKind, place: complex) -> Landmark:
    return Landmark(kind, round(place.real), round(place.imag))


def _noise(shape: tuple[int, ...], size: float, random: np.random.Generator) -> np.ndarray:
    """Smooth noise of about unit variance, with blobs `size` pixels across."""
    field = random.standard_normal([int(side / size) + 2 for side in shape], np.float32)
    for side in shape:
        share, index = np.modf(np.arange(side, dtype=np.float32) / size)
        share, rows = (share * share * (3 - 2 * share))[:, None], index.astype(int)
        field = (field[rows] * (1 - share) + field[rows + 1] * share).T
    return 1.3 * field


def _sampled(field: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Bilinear interpolation; beyond the edge, the edge's value."""
    u, x = np.modf(np.clip(z.real, 0, field.shape[1] - 1.001))
    v, y = np.modf(np.clip(z.imag, 0, field.shape[0] - 1.001))
    x, y = x.astype(int), y.astype(int)
    top, bottom = (field[row, x] * (1 - u) + field[row, x + 1] * u for row in (y, y + 1))
    return top * (1 - v) + bottom * v


def _pixels(shape: tuple[int, ...]) -> np.ndarray:
    return (np.arange(shape[1]) + 1j * np.arange(shape[0])[:, None]).astype(np.complex64)


def _ramp(value: np.ndarray, width: float) -> np.ndarray:
    """0 below 0, 1 above `width`, and smooth between."""
    t = np.clip(value / width, 0, 1)
    return t * t * (3 - 2 * t)


def _bytes(grey: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.clip(np.rint(grey), 0, 255), np.uint8)
