"""Circular ridges, 9 px apart at 500 ppi, give every trace and count a known answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from fpstation.imaging.ridge_reader import RidgeReader

CENTRE, PERIOD = -60 - 60j, 9


def rings(scale, random):
    y, x = np.mgrid[: round(260 * scale), : round(260 * scale)] / scale
    grain = gaussian_filter(random.normal(size=x.shape), scale)
    ridges = -50 * np.cos(2 * np.pi * abs(x + 1j * y - CENTRE) / PERIOD)
    image = 90 + 0.3 * x + ridges + 15 * grain / grain.std()
    return RidgeReader(image.clip(0, 255).astype(np.uint8), 500 * scale)


def point(radius, degrees, scale=1):
    place = scale * (CENTRE + radius * np.exp(1j * np.radians(degrees)))
    return place.real, place.imag


@pytest.mark.parametrize("scale", [0.8, 1, 2.4])
def test_the_count_is_of_the_ridges_between(scale):
    random = np.random.default_rng(1)
    reader = rings(scale, random)
    for _ in range(12):
        first, between = int(random.integers(18, 22)), int(random.integers(0, 14))
        bearing, slant = random.uniform(40, 50), random.uniform(-0.8, 0.8) * (between + 1)
        start = point(first * PERIOD + random.uniform(-1.5, 1.5), bearing, scale)
        end = point((first + between + 1) * PERIOD, bearing + slant, scale)
        count = reader.count(start, end)
        assert count.ridges == reader.count(end, start).ridges == between and count.sure
        radii = [abs(complex(*crossing) / scale - CENTRE) for crossing in count.crossings]
        assert radii == pytest.approx(PERIOD * (first + 1 + np.arange(between)), abs=2)


def test_a_count_across_a_blot_is_not_sure_and_one_point_has_none():
    reader = rings(1, np.random.default_rng(2))
    reader.pixels[100:140, 100:140] = 20
    assert not reader.count((70, 70), (180, 180)).sure
    assert reader.count((70, 70), (70, 70)).ridges == 0
    assert not reader.count((-500, 0), (-400, 0)).sure


@pytest.mark.parametrize(("scale", "light"), [(1, False), (2.4, False), (1, True)])
def test_a_shaky_stroke_snaps_to_one_ridge(scale, light):
    reader = rings(scale, np.random.default_rng(3))
    if light:
        reader = replace(reader, pixels=255 - reader.pixels, light_ridges=True)
    # The hand strays more than half-way to the next ridge, on both sides.
    stroke = [point(27 * PERIOD + 5.5 * np.sin(d / 3), d, scale) for d in range(22, 68)]
    trace = np.array([complex(*p) for p in reader.snapped(stroke)]) / scale - CENTRE
    assert np.abs(np.abs(trace) - 27 * PERIOD).max() < 1.5
    assert np.degrees(np.angle(trace[[0, -1]])) == pytest.approx((22, 67), abs=1)


def test_a_trace_never_crosses_to_another_ridge():
    reader = rings(1, np.random.default_rng(4))
    assert reader.snapped([(50, 50), (50, 50)]) == reader.snapped([(50, 50), (150, 150)]) == ()
    stroke = [*(point(27 * PERIOD, d) for d in range(25, 50)), point(33 * PERIOD, 52)]
    radii = np.abs([complex(*p) - CENTRE for p in reader.snapped(stroke)])
    assert len(radii) > 25 and np.abs(radii - 27 * PERIOD).max() < PERIOD / 2
