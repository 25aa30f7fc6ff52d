"""The demo's inked print and a mark of the same finger. No person's finger is in them.

The ridges of its loop are the cosine of a phase with a spiral at each minutia.
Points are complex numbers x + iy in pixels, y down. Going round a core or a delta reverses the
way in which ridges are counted, so the phase is an odd function of the two-valued root
w = sqrt((z - delta) / (z - core)), and its cosine is the same for either sign of w.

Some minutiae fall by chance, and the rest where they best keep the ridges parallel to the flow and
evenly spaced. As on a finger, they then crowd where the ridges diverge.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fpstation.core import (
    STANDARD_PPI,
    Confidence,
    Impression,
    Landmark,
    LandmarkKind,
    Minutia,
    MinutiaType,
)
from fpstation.imaging.levels import strips

WIDTH, HEIGHT = 420, 540
CORE, DELTA = 218.3 + 243.6j, 318.4 + 372.7j
PERIOD = 9.4  # pixels from ridge to ridge: 0.48 mm at 500 ppi

_WAVENUMBER = 2 * np.pi / PERIOD
_DEGREE = 6
_MINUTIAE, _BY_CHANCE = 80, 40
_LEAST_GAP = 24.0
_STEP = 1e-3

_SEED = 3
_MARK_SHAPE = (340, 320)
_MARK_MIDDLE = complex(_MARK_SHAPE[1], _MARK_SHAPE[0]) / 2
_TOUCHED = 178 + 232j  # the point of the print that lies in the middle of the mark
_TURN = np.exp(1j * np.radians(28))
_LEGIBLE = 0.8  # the least contact at which a minutia is marked
_SMUDGE, _SMUDGE_RADIUS = 95 + 175j, 75
_MISSED = 0.25  # the share of the legible minutiae that a person leaves unmarked
_SCRATCH = 150 + 30j, 270 + 200j


@dataclass(frozen=True)
class Phase:
    """`spirals` are the minutiae's places, and `senses` is +1 or -1 for each.

    `turns` is the charge of a spiral at infinity, which sets the ridge count from core to delta.
    `smooth` holds the coefficients of the rest, by carrier and by Chebyshev degree in y and x.
    """

    spirals: np.ndarray
    senses: np.ndarray
    turns: int
    smooth: np.ndarray

    def ridges(self) -> np.ndarray:
        """The cosine at every pixel: 1 on the crest of a ridge, -1 in a valley."""
        across, down = _polynomials(np.arange(WIDTH), np.arange(HEIGHT))
        picture = np.empty((HEIGHT, WIDTH), np.float32)
        for rows in strips(picture, 1 << 13):
            z = np.arange(WIDTH) + 1j * np.arange(HEIGHT)[rows, None]
            w = _root(z)
            smooth = (_carriers(z, w) * (down[rows] @ self.smooth @ across.T)).real.sum(axis=0)
            picture[rows] = np.cos((smooth + self._spiral_phase(w)).astype(np.float32))
        return picture

    def minutiae(self) -> tuple[np.ndarray, np.ndarray]:
        """Each spiral's ISO direction as a unit vector, and the phase of the line starting there.

        The direction is towards the side with one ridge more. The line is a ridge, and the
        minutia an ending, where that phase is 0; it is a valley between two branches at π.
        """
        direction = -1j * self.senses * _unit(self._slope_at_spirals())
        z = self.spirals + _STEP * direction
        return direction, self._at(z, _root_near(z, self.spirals))

    def _slope_at_spirals(self) -> np.ndarray:
        """The gradient of the rest of the phase; a spiral itself adds π to opposite points."""
        slope = np.zeros_like(self.spirals)
        for axis in (1, 1j):
            ahead, behind = (
                self._at(z, _root_near(z, self.spirals))
                for z in (self.spirals + _STEP * axis, self.spirals - _STEP * axis)
            )
            slope += axis * _wrapped(ahead - behind - np.pi) / (2 * _STEP)
        return slope

    def _at(self, z: np.ndarray, w: np.ndarray) -> np.ndarray:
        return (_terms(z, w) @ self.smooth.ravel()).real + self._spiral_phase(w)

    def _spiral_phase(self, w: np.ndarray) -> np.ndarray:
        above, below = np.ones_like(w), np.ones_like(w)
        for zero in self.senses * _root(self.spirals):
            above *= w - zero
            below *= w + zero
        return np.angle(above / below) + self.turns * np.angle((w - 1) / (w + 1))

    def sharpened(self) -> "Phase":
        """With each spiral moved across the ridges until it is a plain ending or a plain fork."""
        phase = self
        for _ in range(5):
            slope, error = phase._slope_at_spirals(), _wrapped(2 * phase.minutiae()[1]) / 2
            moved = phase.spirals - error / slope.conj()
            # The principal root changes sign across the line from core to delta.
            signs = np.rint((_root_near(moved, phase.spirals) / _root(moved)).real)
            phase = replace(phase, spirals=moved, senses=phase.senses * signs)
        return phase


def loop(random: np.random.Generator) -> Phase:
    """Fit the gradient of the phase to the flow by least squares, choosing spirals one by one."""
    z = (np.arange(5, WIDTH, 13) + 1j * np.arange(5, HEIGHT, 13)[:, None]).ravel()
    z = np.append(z, CORE + np.geomspace(1.5, 16, 90) * np.exp(2.4j * np.arange(90)))
    places = random.uniform(0, WIDTH, 300) + 1j * random.uniform(0, HEIGHT, 300)
    places = places[np.minimum(abs(places - CORE), abs(places - DELTA)) > 0.6 * _LEAST_GAP]
    w, wanted = _root(z), _WAVENUMBER * _across_flow(z)
    target = np.concatenate([wanted.real, wanted.imag])
    terms = _terms(z, w)
    slopes = np.vstack([_terms(z + h, _root_near(z + h, z)) - terms for h in (_STEP, _STEP * 1j)])
    smooth = np.hstack([slopes.real, -slopes.imag]) / _STEP
    solver = np.linalg.solve(smooth.T @ smooth + 1e-3 * np.eye(smooth.shape[1]), smooth.T)
    spirals = _spiral_slopes(z, w, np.append(_root(places), 1))
    unexplained = np.column_stack([spirals, target])
    unexplained -= smooth @ (solver @ unexplained)
    charges = _charges(unexplained.T @ unexplained, places)
    real, imaginary = np.split(solver @ (target - spirals @ charges), 2)
    chosen = np.flatnonzero(charges[:-1])
    coefficients = (real + 1j * imaginary).reshape(-1, _DEGREE + 1, _DEGREE + 1)
    return Phase(places[chosen], charges[chosen], int(charges[-1]), coefficients).sharpened()


def _charges(products: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Matching pursuit over whole charges: -1, 0 or 1 at each place, and any number at infinity.

    `products` holds the inner products of the places' gradients, infinity's and the target's.
    """
    gram, targets = products[:-1, :-1], products[:-1, -1]
    charges, free = np.zeros(len(targets)), np.ones(len(places), bool)
    for count in range(_MINUTIAE):
        charges[-1] += np.rint((targets[-1] - gram[-1] @ charges) / gram[-1, -1])
        left = (targets - gram @ charges)[:-1]
        gain = 2 * abs(left) - gram.diagonal()[:-1] if count >= _BY_CHANCE else 0
        best = np.argmax(np.where(free, gain, -np.inf))
        charges[best] = np.sign(left[best])
        free &= abs(places - places[best]) > _LEAST_GAP
    return charges


def _across_flow(z: np.ndarray) -> np.ndarray:
    """The ridges' normal: the zero-pole flow of a loop, arched more and more towards the tip."""
    arch = 0.75 * (z.real - CORE.real) / (WIDTH / 2) * (1 - z.imag / HEIGHT) ** 0.8
    return 1j * _unit(_root(z)).conj() * np.exp(1j * arch)


def _spiral_slopes(z: np.ndarray, w: np.ndarray, zeros: np.ndarray) -> np.ndarray:
    """The gradients of arg((w - zero) / (w + zero)), x parts above y parts, capped at the eye."""
    dw = (w / 2 * (1 / (z - DELTA) - 1 / (z - CORE)))[:, None]
    slope = dw * 2 * zeros / (w[:, None] ** 2 - zeros**2)
    slope /= np.maximum(1, abs(slope) * PERIOD)
    slope[:, -1] = (dw * 2 / (w[:, None] ** 2 - 1))[:, 0]
    return np.vstack([slope.imag, slope.real])


def _terms(z: np.ndarray, w: np.ndarray) -> np.ndarray:
    across, down = _polynomials(z.real, z.imag)
    return np.einsum("cp,py,px->pcyx", _carriers(z, w), down, across).reshape(len(z), -1)


def _carriers(z: np.ndarray, w: np.ndarray) -> np.ndarray:
    """Odd functions of w that are 0 at the core and the delta, and let ridges stay even there."""
    u = w * (z - CORE) / abs(DELTA - CORE)
    return 100 * np.stack([u, u * u * _unit(u)])


def _polynomials(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return chebvander(2 * x / WIDTH - 1, _DEGREE), chebvander(2 * y / HEIGHT - 1, _DEGREE)


def _root(z: np.ndarray) -> np.ndarray:
    return np.sqrt((z - DELTA) / (z - CORE))


def _root_near(z: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """The root at `z` with the sign that continues the root at `origin`."""
    root = _root(z)
    return root * np.sign((root / _root(origin)).real)


def _unit(z: np.ndarray) -> np.ndarray:
    return z / abs(z)


def _wrapped(angle: np.ndarray) -> np.ndarray:
    return (angle + np.pi) % (2 * np.pi) - np.pi


@lru_cache(maxsize=16)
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


def smeared(image: np.ndarray, length: int) -> np.ndarray:
    """The image as a finger that slid so many pixels would have left it."""
    steps = range(-length // 2, length // 2)
    return np.mean([np.roll(image, (step, step // 3), (0, 1)) for step in steps], axis=0)


def as_at_a_scene(mark: Impression, seed: int = 7) -> Impression:
    """The mark of a `demo_pair`, smudged and scratched, and marked up as a person would.

    Some minutiae are missed, none is placed exactly, and those in the smudge are doubtful. Two
    ridges that the scratch breaks are taken for endings.
    """
    assert mark.image is not None
    random, shape = np.random.default_rng(seed), mark.image.shape
    z = _pixels(shape)
    smudge = _ramp(_SMUDGE_RADIUS - abs(z - _SMUDGE) + 9 * _noise(shape, 25, random), 45)
    start, end = _SCRATCH
    along = (z - start) / (end - start)
    aside = abs(along.imag * abs(end - start) + 0.8 * _noise(shape, 12, random))
    scratch = _ramp(3.2 - aside, 2) * _ramp(0.5 - abs(along.real - 0.5), 0.1)
    image = mark.image + 0.8 * smudge * (smeared(mark.image, 14) - 18 - mark.image)
    image += 0.9 * scratch * (205 - image)
    seen = [_as_seen(m, float(smudge[round(m.y), round(m.x)]), random) for m in mark.minutiae]
    false = [_false_ending(mark.image, start + share * (end - start)) for share in (0.4, 0.7)]
    marked = sorted((*filter(None, seen), *false), key=lambda m: m.y)
    return replace(mark, image=_bytes(image), minutiae=tuple(marked), numbers=())


def _as_seen(true: Minutia, smudge: float, random: np.random.Generator) -> Minutia | None:
    """Where a ridge ends is less sure than which ridge it is, so the error lies mostly along it."""
    along, across, turn = random.standard_normal(3)
    error = ((4 + 12 * smudge) * along + 1.5j * across) * np.exp(-1j * np.radians(true.angle))
    doubtful = smudge > 0.05
    if random.random() < _MISSED:
        return None
    return Minutia(
        round(true.x + error.real, 1),
        round(true.y + error.imag, 1),
        round(true.angle + (8 + 25 * smudge) * turn) % 360,
        MinutiaType.UNKNOWN if doubtful else true.type,
        confidence=Confidence.YELLOW if doubtful else Confidence.GREEN,
    )


def _false_ending(image: np.ndarray, near: complex) -> Minutia:
    """On the darkest line that passes near a point."""
    turns = np.exp(1j * np.radians(np.arange(0, 180, 10)))
    places = near + 4 * np.exp(1j * np.arange(0, 6, 0.5))
    lines = places[:, None, None] + turns[:, None] * np.arange(-10, 11)
    grey = _sampled(image, lines).mean(axis=-1)
    place, turn = np.unravel_index(grey.argmin(), grey.shape)
    at, angle = complex(places[place]), -float(np.angle(turns[turn], deg=True))
    ending, doubt = MinutiaType.ENDING, Confidence.YELLOW
    return Minutia(round(at.real, 1), round(at.imag, 1), round(angle), ending, confidence=doubt)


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
