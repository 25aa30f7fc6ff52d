"""The checks of an image speak only where ridges are clear."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter

from fpstation import Impression, formats
from fpstation.imaging.plausibility import doubts
from fpstation.imaging.synthetic import demo_pair


def halftone(shape, rng):
    """Round dots on a square screen of 55 to 150 lines to the inch, at 500 ppi."""
    y, x = np.indices(shape)
    phase = (x + 1j * y) * np.exp(1j * rng.uniform(0, np.pi)) * 2 * np.pi / rng.uniform(3.3, 9)
    return np.clip(
        0.6 + rng.uniform(0, 0.3) + 0.4 * (np.cos(phase.real) + np.cos(phase.imag)), 0.15, 1
    )


def text(shape, rng):
    """Lines of letters, from 3 to 10 points at 500 ppi."""
    size = int(rng.uniform(20, 70))
    page, font = Image.new("L", shape[::-1], 255), ImageFont.load_default(size)
    for top in range(0, shape[0], int(1.2 * size)):
        line = "".join(rng.choice(list("etaoinshrdlum  "), 3 * shape[1] // size))
        ImageDraw.Draw(page).text((0, top), line, 40, font)
    return np.asarray(page) / 255


def overlaid(image, background, rng):
    ink = (1 - image / 255) * rng.uniform(0.15, 0.9)
    grain = rng.normal(0, 4, image.shape)
    return np.clip(240 * background(image.shape, rng) * (1 - ink) + grain, 0, 255).astype(np.uint8)


def clockwise(impression):
    return replace(impression, minutiae=[replace(m, angle=-m.angle) for m in impression.minutiae])


def count(words, impressions):
    return sum(words in " ".join(doubts(impression)) for impression in impressions)


@pytest.mark.parametrize("background", [halftone, text])
def test_a_printed_background_raises_no_doubt(background):
    rng, (print, _) = np.random.default_rng(0), demo_pair()
    assert count("the ridges lie", [replace(print, ppi=250), replace(print, ppi=1000)]) == 2
    assert count("do not follow", [clockwise(print)]) == 1
    for _ in range(4):
        faded = replace(print, image=overlaid(print.image, background, rng))
        bare = replace(print, image=overlaid(np.full_like(print.image, 255), background, rng))
        assert doubts(faded) == doubts(bare) == doubts(replace(bare, minutiae=())) == ()


def test_a_blotchy_surface_raises_no_doubt():
    rng = np.random.default_rng(0)
    for _ in range(4):
        shade = sum(size * gaussian_filter(rng.normal(size=(600, 600)), size) for size in (10, 30))
        grey = 150 + 30 * shade + rng.normal(0, 6, shade.shape)
        image = np.clip(grey, 0, 255).astype(np.uint8)
        assert doubts(Impression(ppi=500, image=image)) == ()


@pytest.mark.parametrize(
    ("pattern", "suffix", "caught"),
    [
        ("card/*.csv", ".png", 0.8),
        ("inked/prints/*.csv", ".jpg", 0.8),
        ("inked/marks/*.csv", ".png", 0.1),
    ],
)
def test_real_images(shared_data, pattern, suffix, caught):
    rng = np.random.default_rng(7)
    paths = rng.permutation(sorted(shared_data.glob(pattern)))[:30]
    images = (np.asarray(Image.open(path.with_suffix(suffix)).convert("L")) for path in paths)
    real = [replace(formats.load(p, ppi=500), image=i) for p, i in zip(paths, images, strict=True)]
    printed = [replace(i, image=overlaid(i.image, b, rng)) for i in real for b in (halftone, text)]
    false = count("ridges", real + printed)
    scales = count("resolution", (replace(i, ppi=ppi) for i in real for ppi in (250, 1000)))
    turned = count("do not follow", map(clockwise, real))
    print(f"{pattern}, {len(real)}: false {false}, wrong scales {scales}, clockwise {turned}")
    assert false == 0
    assert min(scales / 2, turned) >= caught * len(real)
