from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from fpstation.core import Cancelled, Impression, InputError, LandmarkKind
from fpstation.imaging.clarity import CLEAR, READABLE
from fpstation.imaging.landmarks import proposed_landmarks
from fpstation.imaging.networks import ridge_networks, tiles
from fpstation.imaging.proposals import propose
from fpstation.imaging.reconstruction import Reconstruction, reconstruct
from fpstation.imaging.standard_picture import StandardPicture
from fpstation.imaging.synthetic import demo_pair
from fpstation.imaging.task import Task
from tests.imaging.test_proposals import share_found

BOX = ((100, 130), (330, 130), (330, 400), (100, 400))


def grain(shape, size, seed):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=shape), size)
    return noise / noise.std()


@pytest.fixture(scope="module")
def poor():
    """The demo's print, broken into dots, under a halftone screen."""
    clean = demo_pair()[0]
    y, x = np.indices(clean.image.shape)
    ink = (246 - clean.image.astype(float)) * (grain(x.shape, 1.8, 0) > -0.1)
    screen = np.cos(0.8 * x + 0.5 * y) + np.cos(0.5 * x - 0.8 * y)
    image = 170 - 0.3 * ink + 15 * screen + 6 * grain(x.shape, 0.7, 1)
    truth = [m for m in clean.minutiae if 100 < m.x < 330 and 130 < m.y < 400]
    return replace(clean, image=image.astype(np.uint8), region=BOX, minutiae=truth)


def test_enhancement_finds_what_the_plain_extractor_misses(poor):
    shares = []
    found = propose(poor, shares.append, enhance=True)
    recall = share_found(poor.minutiae, found, 12, 30, typed=False)
    assert recall >= max(0.7, 1.5 * share_found(poor.minutiae, propose(poor), 12, 30, typed=False))
    assert share_found(found, poor.minutiae, 12, 30, typed=False) >= 0.5
    assert all(m.on_reconstruction and 100 <= m.x <= 330 and 130 <= m.y <= 400 for m in found)
    assert [m.quality for m in found] == sorted((m.quality for m in found), reverse=True)
    assert min(np.diff(shares)) > -1e-9 and (shares[0], shares[-1]) == (0, 1)


def test_straight_ridges_keep_their_flow_and_place_and_grain_is_unreadable():
    def ridges(x, y):
        return np.exp(2j * np.pi * (x * np.sin(np.radians(30)) + y * np.cos(np.radians(30))) / 19)

    y, x = np.indices((400, 640))
    image = 128 - 50 * ridges(x, y).real * (x < 320) + 12 * grain(x.shape, 2, 2)
    region = ((120, 20), (630, 20), (630, 380), (120, 380))
    mark = Impression(ppi=1000, image=image.astype(np.uint8), region=region)
    made = reconstruct(StandardPicture(mark), Task())
    rows, columns = np.mgrid[60:140, 70:110]
    assert np.degrees(made.flow[rows, columns]) == pytest.approx(30, abs=3)
    true = ridges(*made.in_image(columns, rows))
    drawn = made.ridges[rows, columns]
    wave = np.mean((drawn.mean() - drawn) * true)
    assert abs(wave) > 60 and abs(np.angle(wave)) * 19 / (2 * np.pi) < 0.5, (
        wave,
        "pixels out of step",
    )
    assert made.clarity[rows, columns].min() > CLEAR
    assert np.median(made.clarity[40:160, 210:290]) < READABLE


def test_a_loop_has_its_core_and_delta_with_their_directions():
    y, x = np.indices((200, 240))
    z, place = x - 1j * y, 80.3 - 60.6j
    ones = np.ones(x.shape)
    for kind, flow, angles in (
        (LandmarkKind.CORE, np.angle(z - place) / 2 + np.radians(125), (250,)),
        (LandmarkKind.DELTA, -np.angle(z - place) / 2 + np.radians(150), (100, 220, 340)),
    ):
        made = Reconstruction((10, 20), 2, ones > 0, ones, ones, flow, ones)
        (found,) = proposed_landmarks(made)
        assert (found.x, found.y) == pytest.approx(
            (10 + 2 * place.real, 20 - 2 * place.imag), abs=2
        )
        assert found.kind is kind and found.angles == pytest.approx(angles, abs=2)
        assert proposed_landmarks(replace(made, clarity=0.2 * ones)) == ()


def test_tiles_give_the_flow_of_the_whole_picture(monkeypatch):
    grey = demo_pair()[0].image[:, 150:278]
    outline = np.ones(grey.shape, bool)
    whole = ridge_networks.find_flow(grey, outline, Task())
    monkeypatch.setattr(tiles, "LONGEST", 448)
    turn = np.sin(ridge_networks.find_flow(grey, outline, Task()) - whole)
    assert np.abs(turn).max() < 0.02


def test_cancel_and_impossible_areas(poor):
    shares = []
    with pytest.raises(Cancelled):
        propose(poor, shares.append, lambda: bool(shares and shares[-1] > 0.1), enhance=True)
    assert max(shares) < 0.5
    with pytest.raises(InputError, match="outside the image"):
        propose(replace(poor, region=((900, 0), (990, 0), (900, 90))), enhance=True)
    with pytest.raises(InputError, match="too much to enhance"):
        propose(Impression(ppi=100, image=np.zeros((900, 900), np.uint8)), enhance=True)
    assert propose(Impression(ppi=500, image=np.zeros((1, 1), np.uint8)), enhance=True) == ()
