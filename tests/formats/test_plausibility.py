from dataclasses import replace

import numpy as np
import pytest

from fpstation import formats
from fpstation.core import Impression, Minutia
from fpstation.formats.geometry import mapped
from fpstation.imaging.flow import clear_best, flow_at, ridge_agreements, ridge_period
from fpstation.imaging.plausibility import doubts


def ridges(degrees, period, side=400):
    """Straight ridges in that direction, counter-clockwise on screen, under noise."""
    y, x = np.mgrid[:side, :side]
    across = x * np.sin(np.radians(degrees)) + y * np.cos(np.radians(degrees))
    noise = np.random.default_rng(0).normal(0, 12, across.shape)
    return np.clip(128 + 70 * np.cos(2 * np.pi * across / period) + noise, 0, 255).astype(np.uint8)


@pytest.mark.parametrize("degrees", [0, 30, 90, 125])
def test_flow_has_the_sense_of_a_minutia(degrees):
    flow = flow_at(ridges(degrees, 9), 100, 150)
    assert abs(np.angle(flow * np.exp(-2j * np.radians(degrees)), deg=True)) < 4


@pytest.mark.parametrize("period", [4.6, 9, 18, 40])
def test_period(period):
    assert ridge_period(ridges(25, period, 800)) == pytest.approx(period, rel=0.05)


def test_noise_and_blank_paper_have_no_ridges():
    assert ridge_period(np.random.default_rng(0).integers(0, 256, (400, 400), np.uint8)) is None
    assert ridge_period(np.full((400, 400), 255, np.uint8)) is None


@pytest.mark.parametrize(
    ("period", "ppi", "warned"), [(9, 500, 0), (18, 1000, 0), (18, 500, 1), (9, 1000, 1)]
)
def test_ridges_that_contradict_the_resolution(period, ppi, warned):
    assert len(doubts(Impression(ppi=ppi, image=ridges(25, period)))) == warned


def test_the_reading_that_follows_the_ridges_stands_out():
    points = np.random.default_rng(0).uniform(20, 380, (10, 2))
    choices = [
        Impression([Minutia(x, y, angle) for x, y in points], 500, image=ridges(30, 9))
        for angle in (-30, 210, 60)
    ]
    assert clear_best(ridge_agreements(choices)) == 1
    assert "do not follow the ridges" in doubts(choices[0])[0]
    assert doubts(choices[1]) == ()
    assert clear_best([0.9, 0.85]) is clear_best([None, None]) is None


def test_real_minutiae_are_rarely_doubted_and_mostly_so_at_a_wrong_scale(shared_data):
    patterns = ("card/*.csv", "fingers/*/*.csv", "marks/marks/*.csv", "noisy/*/*.csv")
    loaded = (formats.load(path) for pattern in patterns for path in shared_data.glob(pattern))
    real = [impression for impression in loaded if len(impression.minutiae) >= 15]
    rates = [np.mean([bool(doubts(mapped(one, (k, k)))) for one in real]) for k in (1, 2, 0.5)]
    print(f"{len(real)} files; doubted as they are, doubled and halved: {np.round(rates, 3)}")
    assert rates[0] < 0.005
    assert min(rates[1:]) > 0.8


@pytest.mark.parametrize("format", ["xyt-native", "xyt-m1"])
def test_the_true_convention_wins_on_real_prints(shared_data, format):
    from PIL import Image

    for path in sorted(shared_data.glob("card/*.csv")):
        image = np.asarray(Image.open(path.with_suffix(".png")))
        data, _ = formats.encode(replace(formats.load(path, ppi=500), image=image), format)
        (entry,) = formats.read_bytes(data, "").entries
        options = (formats.ReadOptions(500, name, len(image)) for name in entry.conventions)
        choices = [replace(entry.impression(one), image=image) for one in options]
        best = entry.conventions[clear_best(ridge_agreements(choices))]
        assert best == format.replace("xyt", "nbis"), path.name


@pytest.mark.parametrize("count", [2, 4, 5, 12])
def test_even_a_few_minutiae_in_inches_are_doubted(count):
    points = np.random.default_rng(0).uniform(0, 45 * count**0.5, (count, 2))
    mark = Impression([Minutia(x, y, 0) for x, y in points])
    assert doubts(mark) == ()
    assert "Check the unit" in doubts(mapped(mark, (0.002, 0.002)))[0]
    assert count < 5 or "Check the resolution" in doubts(mapped(mark, (4, 4)))[0]


def test_small_real_marks_are_rarely_doubted(shared_data):
    paths = (*shared_data.glob("inked/marks/*.csv"), *shared_data.glob("rolled/marks/*.csv"))
    real = [one for one in map(formats.load, paths) if len(one.minutiae) < 15]
    rates = [np.mean([bool(doubts(mapped(one, (k, k)))) for one in real]) for k in (1, 2, 0.5)]
    print(f"{len(real)} small marks; doubted as they are, doubled, halved: {np.round(rates, 3)}")
    assert rates[0] < 0.01
    assert min(rates[1:]) > 0.2
