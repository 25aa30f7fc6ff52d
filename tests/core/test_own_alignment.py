import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fpstation.core import Impression, Minutia
from fpstation.core.alignment import own_alignment

POINTS = np.array([(100.0, 80.0), (220.0, 130.0), (160.0, 240.0)])


def marked(points, ppi=500, **fields):
    return Impression(tuple(Minutia(x, y, 0) for x, y in points), ppi, **fields)


def turned(points, degrees):
    """Counter-clockwise on screen, where y runs down."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return points @ np.array([[cos, -sin], [sin, cos]])


@given(st.floats(-179, 179), st.sampled_from([500, 1000]), st.booleans(), st.booleans())
def test_two_pairs_place_the_third_minutia(degrees, ppi, mirrored, stated):
    on_print = turned(POINTS, degrees) + np.array([400, 300])
    on_mark = POINTS * (-1 if mirrored else 1, 1) * ppi / 500
    image = np.zeros((4, 4), np.uint8)
    mark = marked(on_mark, ppi if stated else None, mirrored=mirrored, image=image)
    alignment = own_alignment(marked(on_print[::-1]), mark, [(2, 0), (1, 1)])
    assert alignment.to_print(on_mark) == pytest.approx(on_print)
    assert alignment.rotation == pytest.approx(degrees, abs=1e-6)


def test_a_stated_resolution_is_not_overruled_by_the_pairs():
    alignment = own_alignment(marked(2 * POINTS), marked(POINTS), [(0, 0), (1, 1)])
    assert np.array(alignment.matrix)[:, :2] == pytest.approx(np.eye(2))


def test_one_pair_or_one_point_fixes_nothing():
    assert own_alignment(marked(POINTS), marked(POINTS), [(0, 0)]) is None
    assert own_alignment(marked(POINTS), marked(POINTS[[0, 0]]), [(0, 0), (1, 1)]) is None
