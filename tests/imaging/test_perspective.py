import hashlib

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from fpstation import InputError
from fpstation.imaging.perspective import Perspective, Rectangle
from tests.imaging.camera import Camera

MILLIMETRES = np.array([(0, 0), (12, 0), (12, 8), (0, 8)], float)
SQUARE = (0, 0), (200, 0), (200, 200), (0, 200)


@pytest.mark.parametrize("seed", range(12))
def test_a_known_homography_is_recovered_from_any_first_corner_either_way_round(seed):
    rng = np.random.default_rng(seed)
    camera = Camera(tilt=rng.uniform(5, 55), axis=rng.uniform(0, 360), roll=rng.uniform(-20, 20))
    order = np.roll([0, 1, 2, 3], seed)[:: -1 if seed % 3 else 1]
    sides = np.abs(np.diff(MILLIMETRES[order[:3]], axis=0)).sum(axis=1)
    rectangle = Rectangle(camera.sees(MILLIMETRES[order]), *sides)
    perspective = Perspective.of(rectangle, *camera.size)
    anywhere = rng.uniform(-3, 15, (20, 2))
    found = perspective.to_corrected(camera.sees(anywhere)) - perspective.origin
    np.testing.assert_allclose(found * 25.4 / perspective.ppi, anywhere, atol=1e-9)
    assert rectangle.tilt == pytest.approx(camera.tilt, abs=3)


@pytest.mark.parametrize(("kind", "colours"), [(np.uint8, ()), (np.uint16, (3,))])
def test_the_pixels_agree_with_scipy(kind, colours):
    camera, white = Camera(size=(160, 120), ppi=200), np.iinfo(kind).max
    photograph = np.random.default_rng(0).integers(0, white + 1, (120, 160, *colours), kind)
    perspective = Perspective.of(Rectangle(camera.sees(MILLIMETRES), 12, 8), *camera.size)
    warped = np.atleast_3d(perspective.warped(photograph))[..., -1]
    pixels = np.indices(warped.shape)[::-1].reshape(2, -1).T
    x, y = camera.sees((pixels - perspective.origin) * 25.4 / perspective.ppi).T
    wanted = map_coordinates(np.atleast_3d(photograph)[..., -1], [y, x], float, 1, cval=np.nan)
    assert np.isfinite(wanted).mean() > 0.5
    assert np.nanmax(np.abs(warped.ravel() - wanted)) < 0.5 + white / 256


def test_a_stored_correction_gives_these_very_pixels_on_every_computer():
    photograph = (np.arange(120 * 160).reshape(120, 160) ** 2 % 251).astype(np.uint8)
    rectangle = Rectangle(((20.3, 15.1), (131.7, 24.9), (140.2, 99.6), (11.8, 108.4)), 12.5, 8)
    warped = Perspective(rectangle, 250.0, (30, 20), (190, 110)).warped(photograph)
    assert hashlib.sha256(warped.tobytes()).hexdigest()[:16] == "44b7338d617cbf92"


def test_a_horizon_in_the_photograph_leaves_the_far_part_out():
    rectangle = Rectangle(((350, 500), (650, 500), (750, 700), (250, 700)), 20, 20)
    perspective = Perspective.of(rectangle, 1000, 800)
    assert max(perspective.size) < 3000
    with pytest.raises(InputError, match="so far behind"):
        perspective.check_holds([(500, 250)])


@pytest.mark.parametrize(
    ("corners", "size", "cause"),
    [
        ([SQUARE[n] for n in (0, 1, 3, 2)], (9, 9), "cross, which would mirror"),
        ([SQUARE[n] for n in (0, 1, 1, 2)], (9, 9), "at one point"),
        ((*SQUARE[:3], (100, 101)), (9, 9), "on one line"),
        ((*SQUARE[:3], (150, 50)), (9, 9), "inward"),
        (SQUARE[:3], (9, 9), "four corners"),
        (SQUARE, (0, 9), "above 0"),
        (SQUARE, (float("nan"), 9), "finite"),
        (SQUARE, (50, 10), "exchanged"),
        (SQUARE, (900, 900), "its unit"),
    ],
)
def test_what_is_no_photograph_of_a_rectangle_is_refused(corners, size, cause):
    with pytest.raises(InputError, match=cause):
        Perspective.of(Rectangle(corners, *size), 300, 300)
