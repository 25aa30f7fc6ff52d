"""Spoils an inked print as a scene spoils a mark. The ridges stay where they were."""

import string

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter
from scipy.special import expit

#: Every kind has somewhat broken and faint ridges. Its name says what else, or what is worse.
KINDS = ("broken", "faint", "text", "lines", "halftone")


def degraded(image: np.ndarray, kind: str, harm: float, random: np.random.Generator) -> np.ndarray:
    """`harm` runs from 0, which is slight, to 1, where the plain extractor finds almost nothing."""
    shape = image.shape
    dark, paper = np.percentile(image, (2, 90))
    ink = np.clip((paper - image) / (paper - dark), 0, 1)
    kept = 0.7 - 1.25 * harm if kind == "broken" else 1.5 - 1.3 * harm
    ink *= expit(4 * (_noise(shape, 1.8, random) + 0.4 * _noise(shape, 20, random) + kept))
    contrast = 55 - 25 * harm if kind == "faint" else 130 - 50 * harm
    surface = 170 + 14 * _noise(shape, 25, random) + 4 * _noise(shape, 3, random)
    background = BACKGROUNDS.get(kind)
    printed = (
        (0.3 + 0.15 * harm) * gaussian_filter(background(shape, random), 0.8) if background else 0
    )
    picture = (surface - contrast * gaussian_filter(ink, 0.7)) * (1 - printed)
    return np.clip(picture + 5 * _noise(shape, 0.7, random), 0, 255).astype(np.uint8)


def _noise(shape: tuple[int, ...], grain: float, random: np.random.Generator) -> np.ndarray:
    noise = gaussian_filter(random.normal(size=shape), grain)
    return (noise - noise.mean()) / noise.std()


def _text(shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    side, size = 2 * max(shape), int(random.integers(36, 64))
    page = Image.new("L", (side, side))
    for top in range(0, side, round(1.25 * size)):
        words = "".join(random.choice(list(string.ascii_letters + 8 * " "), 90))
        ImageDraw.Draw(page).text((0, top), words, 255, ImageFont.load_default(size))
    turned = np.asarray(page.rotate(random.uniform(0, 360), Image.Resampling.BILINEAR))
    top, left = (side - shape[0]) // 2, (side - shape[1]) // 2
    return turned[top : top + shape[0], left : left + shape[1]] / 255


def _axes(shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    """Each pixel's place as a complex number, on axes turned at random."""
    y, x = np.indices(shape)
    return (x + 1j * y) * np.exp(1j * random.uniform(0, np.pi))


def _lines(shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    return 1.0 * (_axes(shape, random).real % random.uniform(16, 45) < random.uniform(2, 4))


def _halftone(shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
    """A screen of 65 to 130 lines an inch, whose dots grow and shrink with a picture."""
    phase = 2 * np.pi * _axes(shape, random) * random.uniform(65, 130) / 500
    screen = np.cos(phase.real) + np.cos(phase.imag)
    return expit(4 * (screen - 0.3 + 0.35 * _noise(shape, 40, random)))


BACKGROUNDS = {"text": _text, "lines": _lines, "halftone": _halftone}
