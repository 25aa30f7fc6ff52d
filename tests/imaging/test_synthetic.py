import numpy as np
import pytest
from scipy import ndimage

from fpstation.imaging.synthetic import as_at_a_scene, demo_pair


@pytest.fixture(scope="module")
def pair():
    return demo_pair()


def test_the_pair_is_the_same_at_every_call(pair):
    for first, second in zip(pair, demo_pair.__wrapped__(), strict=True):
        assert first == second and np.array_equal(first.image, second.image)


def test_the_mark_is_partial(pair):
    print_, mark = pair
    assert 12 <= len(mark.minutiae) < len(print_.minutiae) / 2


def test_at_a_scene_no_minutia_is_exact_and_some_are_doubtful_missed_or_false(pair):
    true, seen = pair[1].minutiae, as_at_a_scene(pair[1]).minutiae
    apart = np.array([[np.hypot(a.x - b.x, a.y - b.y) for a in true] for b in seen])
    assert 2 < np.median(apart.min(axis=1)) < 8
    assert (apart.min(axis=0) > 15).any() and (apart.min(axis=1) > 15).any()
    assert {each.confidence for each in seen} == {"green", "yellow"}


@pytest.mark.parametrize("side", [0, 1])
def test_an_ending_points_along_a_ridge_and_a_bifurcation_along_a_valley(pair, side):
    grey = pair[side].image.astype(float)
    darkness = ndimage.gaussian_filter(grey, 6) - ndimage.gaussian_filter(grey, 1)
    steps = np.arange(3, 10)
    for m in pair[side].minutiae:
        angle = np.radians(m.angle)
        line = [m.y - steps * np.sin(angle), m.x + steps * np.cos(angle)]
        ahead = ndimage.map_coordinates(darkness, line, order=1).mean()
        assert (ahead > 0) == (m.type == "ending"), m
