"""Spoils a mark's image as scenes do, to fit and to measure the model on poor marks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.special import ndtri

from fpstation.core import STANDARD_PPI, Impression, Minutia

_Spoiler = Callable[[np.ndarray, float, np.random.Generator], np.ndarray]
_LETTERS = list("ABCDEFGHKMNPRSTWabcdeghkmnpqrstuw0123456789  ")
#: The scale of the errors in a minutia that is placed by hand.
_HAND_PIXELS, _HAND_DEGREES = 1.5, 3.5


def degraded(
    image: np.ndarray, kind: str, severity: float, random: np.random.Generator
) -> np.ndarray:
    """A grey 500 ppi image in uint8, spoilt in one of KINDS. At severity 1 no ridge is left."""
    ink = _SPOILERS[kind](1 - image / 255, severity, random)
    ink = ink + 0.02 * severity * random.standard_normal(image.shape)
    return np.clip(np.rint(255 * (1 - ink)), 0, 255).astype(np.uint8)


def _broken(ink: np.ndarray, severity: float, random: np.random.Generator) -> np.ndarray:
    """Ridges break up into dots, among stray grains of powder."""
    kept = _noise(ink.shape, 1.8, random) > ndtri(severity)
    grains = _noise(ink.shape, 1.3, random) > ndtri(1 - 0.2 * severity)
    return gaussian_filter(np.maximum(ink * kept, 0.5 * grains), 0.7)


def _faint(ink: np.ndarray, severity: float, random: np.random.Generator) -> np.ndarray:
    """Ridges fade into a grainy surface."""
    surface = _noise(ink.shape, 1.2, random) + _noise(ink.shape, 5.0, random)
    return 0.3 + 0.5 * (1 - severity) * ink + 0.05 * severity * surface


def _smudged(ink: np.ndarray, severity: float, random: np.random.Generator) -> np.ndarray:
    """Patches are wiped out."""
    wiped = gaussian_filter(1.0 * (_noise(ink.shape, 14.0, random) < ndtri(severity)), 3.0)
    return ink + wiped * (gaussian_filter(ink, 7.0) + 0.04 * _noise(ink.shape, 2.0, random) - ink)


def _text(ink: np.ndarray, severity: float, random: np.random.Generator) -> np.ndarray:
    size, side = int(random.integers(22, 48)), int(np.hypot(*ink.shape)) + 1
    page = Image.new("L", (side, side))
    font = ImageFont.load_default(size)
    for top in range(0, side, int(1.3 * size)):
        line = "".join(random.choice(_LETTERS, 2 * side // size))
        ImageDraw.Draw(page).text((0, top), line, 255, font)
    turned = np.asarray(page.rotate(random.uniform(0, 360), Image.Resampling.BILINEAR))
    top, left = (side - ink.shape[0]) // 2, (side - ink.shape[1]) // 2
    return _over(ink, turned[top:, left:][: ink.shape[0], : ink.shape[1]] / 255, severity)


def _lines(ink: np.ndarray, severity: float, random: np.random.Generator) -> np.ndarray:
    """Ruled lines, from as fine as ridges to four times as far apart."""
    period = 9.0 * 4 ** random.uniform()
    distance = np.abs(_along(ink.shape, random.uniform(0, np.pi)) % period - period / 2)
    return _over(ink, np.clip(2.0 - distance, 0, 1), severity)


def _halftone(ink: np.ndarray, severity: float, random: np.random.Generator) -> np.ndarray:
    period, angle = random.uniform(4.0, 10.0), random.uniform(0, np.pi)
    waves = (np.cos(2 * np.pi * _along(ink.shape, a) / period) for a in (angle, angle + np.pi / 2))
    return _over(ink, np.clip(sum(waves), 0, 1), severity)


def _over(ink: np.ndarray, background: np.ndarray, severity: float) -> np.ndarray:
    return 1 - (1 - (1 - severity) * ink) * (1 - 0.8 * np.sqrt(severity) * background)


def _along(shape: tuple[int, ...], angle: float) -> np.ndarray:
    return np.cos(angle) * np.arange(shape[1]) + np.sin(angle) * np.arange(shape[0])[:, None]


def _noise(shape: tuple[int, ...], size: float, random: np.random.Generator) -> np.ndarray:
    field = gaussian_filter(random.standard_normal(shape, np.float32), size, truncate=2.5)
    return (field - field.mean()) / field.std()


_SPOILERS: dict[str, _Spoiler] = {
    "broken": _broken,
    "faint": _faint,
    "smudged": _smudged,
    "text": _text,
    "lines": _lines,
    "halftone": _halftone,
}
KINDS = tuple(_SPOILERS)


def as_from_a_scene(mark: Impression, random: np.random.Generator) -> Impression:
    """A grey 500 ppi mark turned, stretched, marked by hand and degraded, all at random."""
    turn = np.exp(2j * np.pi * random.uniform() + 0.04 * random.normal())
    shear, bend, wave = random.normal(size=(3, 2)) @ [1, 1j] * [0.025, 2.0, 0.012]
    mark = stretched(mark, turn, shear, bend, wave)
    slips = _HAND_DEGREES * random.standard_t(4, len(mark.minutiae))
    shifts = _HAND_PIXELS * random.normal(size=(len(mark.minutiae), 2))
    minutiae = tuple(
        Minutia(m.x + x, m.y + y, (m.angle + slip) % 360, m.type)
        for m, (x, y), slip in zip(mark.minutiae, shifts, slips, strict=True)
    )
    return degraded_at_random(replace(mark, minutiae=minutiae), random)


def degraded_at_random(mark: Impression, random: np.random.Generator) -> Impression:
    assert mark.image is not None
    kind, severity = random.choice(KINDS), random.uniform() ** 1.5
    return replace(mark, image=degraded(mark.image, kind, severity, random))


def stretched(
    mark: Impression, turn: complex, shear: complex, bend: complex, wave: complex
) -> Impression:
    """The part of a grey 500 ppi image round its minutiae, moved with them.

    The size of `turn` shrinks the mark. The skin swings by `bend` pixels, in one `wave`.
    """
    assert mark.image is not None
    places = np.array([complex(m.x, m.y) for m in mark.minutiae])
    centre = places.mean()
    reach = int(np.abs(places - centre).max() * 1.25) + 48

    def stretch(z: np.ndarray) -> np.ndarray:
        return shear * z.conj() + bend * np.cos((z * wave).real)

    def moved(old: np.ndarray) -> np.ndarray:
        new = rigid = (old - centre) / turn
        for _ in range(8):
            new = rigid - stretch(new)
        return new + complex(reach, reach)

    grid = np.arange(-reach, reach) + 1j * np.arange(-reach, reach)[:, None]
    source = centre + turn * (grid + stretch(grid))
    image = map_coordinates(mark.image, [source.imag, source.real], np.uint8, 1, "nearest")
    ahead = places + np.exp(-1j * np.radians([m.angle for m in mark.minutiae]))
    angles = -np.angle(moved(ahead) - moved(places), deg=True) % 360
    minutiae = zip(mark.minutiae, moved(places), angles, strict=True)
    return Impression(
        tuple(Minutia(z.real, z.imag, angle, m.type) for m, z, angle in minutiae),
        STANDARD_PPI,
        image=image,
    )
