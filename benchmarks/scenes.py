"""Composes crime-scene photographs from inked prints, after the look of NIST SD27's.

A stretched, broken part of one print lies on a grainy surface, among a pen stroke, text, a pattern
and smears of other people's fingers. One mark in four has light ridges.
"""

from collections.abc import Sequence

import numpy as np
from degradation import BACKGROUNDS
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.special import expit

import fpstation

SHAPE = (768, 800)


def scene(
    finger: fpstation.Impression,
    others: Sequence[fpstation.Impression],
    random: np.random.Generator,
    shape: tuple[int, int] = SHAPE,
) -> np.ndarray:
    """Grey levels at 500 ppi. Each impression has its image and minutiae."""
    y, x = np.indices(shape)
    place = x - shape[1] / 2 + 1j * (y - shape[0] / 2)
    middle = 50 * _point(random)
    grain = _noise(shape, random.uniform(0.8, 1.6), random) + 0.4 * _noise(shape, 3, random)
    powder = random.uniform(3.6, 5.6) * _touch(finger, place - middle, random)
    powder *= -1 if random.uniform() < 0.25 else 1
    for other in others:
        beside = middle + random.uniform(220, 380) * np.exp(2j * np.pi * random.uniform())
        smear = _touch(other, place - beside, random)
        powder += random.uniform(2, 5) * gaussian_filter(smear, random.uniform(0, 2.5, 2))
    specks = expit(5 * (_noise(shape, 1.6, random) - random.uniform(1.8, 3.2)))
    shade = _noise(shape, 30, random) + 0.5 * _noise(shape, 10, random)
    grey = random.uniform(130, 190) + random.uniform(8, 16) * (shade - powder - 0.55 * grain)
    grey *= 1 - 0.5 * specks
    for kind, chance, darkest in (
        ("text", 0.7, 0.8),
        ("lines", 0.35, 0.4),
        ("halftone", 0.3, 0.25),
    ):
        if random.uniform() < chance:
            printed = gaussian_filter(BACKGROUNDS[kind](shape, random), 0.9)
            reach = _beyond(place - middle, random.uniform(-60, 200), random)
            grey *= 1 - random.uniform(0.4, 1) * darkest * printed * reach
    edge = _beyond(place, random.uniform(230, 420), random)
    grey += edge * (random.choice([15, 245]) - grey)
    grey *= 1 - random.uniform(0.4, 0.85) * _stroke(shape, middle, random)
    return np.clip(grey + 2 * _noise(shape, 0.6, random), 0, 255).astype(np.uint8)


def _touch(
    finger: fpstation.Impression, place: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The powder, from 0 to 1, that an oval part of the finger leaves round `place` 0."""
    shape, image = place.shape, finger.image.astype(np.float32)
    detail = gaussian_filter(image, 6) - gaussian_filter(image, 0.7)
    ridges = detail / np.sqrt(gaussian_filter(detail**2, 10) + 0.1 * detail.var())
    centre = np.median([(m.x, m.y) for m in finger.minutiae], axis=0) @ [1, 1j]
    turned = place * np.exp(2j * np.pi * random.uniform() + 0.04 * random.normal())
    stretch = 0.03 * _point(random) * turned.conj()
    for _ in range(3):
        wave = (turned * _point(random)).real / 100 + random.uniform(0, 2 * np.pi)
        stretch += 2.5 * _point(random) * np.cos(wave)
    source = centre + 30 * _point(random) + turned + stretch
    seen = map_coordinates(ridges, [source.imag, source.real], order=1, cval=-2)
    width = random.uniform(105, 150)
    oval = np.hypot(turned.real / width, turned.imag / (random.uniform(1.1, 1.6) * width))
    contact = expit(10 * (1 - oval) + _noise(shape, 22, random))
    dots = expit(3 * (_noise(shape, random.uniform(1.4, 2.4), random) + random.uniform(0.1, 1.3)))
    wiped = expit(3 * (_noise(shape, 20, random) - random.uniform(0.6, 1.5)))
    ink = expit(3 * (seen + 0.4 * _noise(shape, 30, random)))
    return contact * dots * (ink + wiped * (0.7 - ink))


def _beyond(place: np.ndarray, distance: float, random: np.random.Generator) -> np.ndarray:
    """1 beyond a straight line at that distance, and 0 before it."""
    return expit((place * np.exp(2j * np.pi * random.uniform())).real - distance)


def _stroke(shape: tuple[int, int], middle: complex, random: np.random.Generator) -> np.ndarray:
    """The arch that an examiner draws over a mark."""
    x, y = shape[1] / 2 + middle.real, shape[0] / 2 + middle.imag + 150
    across, up = random.uniform(170, 330), random.uniform(330, 520)
    page = Image.new("L", shape[::-1])
    box = x - across, y - up, x + across, y + up
    ImageDraw.Draw(page).arc(box, 170, 370, 255, int(random.integers(14, 36)))
    return gaussian_filter(np.asarray(page) / 255, 1.5)


def _point(random: np.random.Generator) -> complex:
    return complex(*random.normal(size=2))


def _noise(shape: tuple[int, ...], grain: float, random: np.random.Generator) -> np.ndarray:
    """Of unit variance. A coarse grain is drawn small and enlarged, which is quicker."""
    step = max(int(grain / 1.5), 1)
    small = random.standard_normal([side // step for side in shape], np.float32)
    small = gaussian_filter(small, grain / step, mode="wrap")
    picture = Image.fromarray((small - small.mean()) / small.std())
    return np.asarray(picture.resize(shape[::-1], Image.Resampling.BICUBIC))
