import io

import numpy as np
import pytest
from PIL import Image

from fpstation.core import Impression, InputError
from fpstation.core.plain import from_plain, to_plain
from fpstation.imaging import export
from fpstation.imaging.adjustments import Adjustments, Notch, histogram, render
from fpstation.imaging.spectrum import Spectrum
from fpstation.imaging.synthetic import demo_pair

Y, X = np.mgrid[:301, :330]


def wave(x, y, amplitude=30):
    return amplitude * np.cos(2 * np.pi * (x * X + y * Y) + 1)


@pytest.fixture(scope="module")
def ridges():
    return 70 + demo_pair()[0].image[100:401, 40:370] * 0.45


def test_levels_stretch_what_lies_between_their_points():
    image = np.array([[0, 51, 85, 153, 255]], np.uint8)
    levels = Adjustments(black_point=0.2, white_point=0.6)
    assert render(image, levels).tolist() == [[0, 0, 85, 255, 255]]
    assert np.flatnonzero(histogram(image * np.uint16(257), levels)).tolist() == image[0].tolist()
    with pytest.raises(InputError, match="black point"):
        Adjustments(black_point=0.6, white_point=0.6)


def test_sharpening_has_the_gain_of_an_unsharp_mask():
    image = np.rint(128 + wave(0.1, 0)).astype(np.uint8)
    sharp = render(image, Adjustments(sharpening=1.5, sharpening_radius=2))
    gain = 1 + 1.5 * (1 - np.exp(-2 * (np.pi * 2 * 0.1) ** 2))
    assert sharp[:, 20:-20].std() / image[:, 20:-20].std() == pytest.approx(gain, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_screen_is_found_and_removed_and_the_ridges_stay(ridges, seed):
    random = np.random.default_rng(seed)
    first = random.uniform(0.16, 0.4) * np.exp(1j * random.uniform(0, np.pi))
    waves = first, 1j * first
    image = np.rint(ridges + sum(wave(w.real, w.imag) for w in waves)).astype(np.uint8)
    notches = Spectrum(image).spikes()
    assert len(notches) == 2
    for notch in notches:
        assert min(abs(complex(notch.x, notch.y) - s * w) for w in waves for s in (1, -1)) < 5e-4
    left = render(image, Adjustments(notches=notches)) - ridges
    assert left[40:-40, 40:-40].std() < 2


def test_ridges_alone_and_flat_pictures_have_no_spike(ridges):
    for picture in (ridges, np.full((64, 64), 9), np.zeros((1, 1))):
        assert Spectrum(picture).spikes() == ()
        assert Spectrum(picture).picture(50).shape == (50, 50)


def test_a_notch_by_hand_snaps_to_the_spike_but_not_to_the_centre(ridges):
    spectrum = Spectrum(ridges + wave(0.21, -0.13))
    notch = spectrum.notch_near(-0.2, 0.135, 0.015)
    assert (notch.x, notch.y) == pytest.approx((0.21, -0.13), abs=5e-4)
    assert spectrum.notch_near(0, 0, 0.005) is None


def test_the_new_steps_are_stored_and_described():
    steps = Adjustments(white_point=0.8, sharpening=1, notches=[Notch(0, -0.25, 0.01)])
    assert from_plain(Adjustments, to_plain(steps)) == steps
    assert steps.steps() == [
        "Fourier notch (period 4 px at 90.0°, radius 0.01/px)",
        "sharpened 100% at 2 px",
        "levels 0% to 80%",
    ]
    with pytest.raises(InputError, match="notch"):
        Notch(0.01, 0, 0.02)


@pytest.mark.parametrize("suffix", [".png", ".TIF"])
def test_an_export_is_what_the_window_shows_and_carries_its_history(suffix):
    image = np.arange(12, dtype=np.uint8).reshape(3, 4)
    mark = Impression(ppi=1000, image=image, mirrored=True, label="След")
    steps = Adjustments(invert=True, rotation=90)
    history = export.history(mark, steps, ["From lift.png"])
    assert "1. mirrored left to right\n2. inverted\n3. turned 90°" in history
    data = export.adjusted_file(mark, steps, suffix, history)
    assert history.encode() in data
    with Image.open(io.BytesIO(data)) as written:
        assert np.array_equal(written, np.rot90(np.fliplr(255 - image)))
        assert written.info["dpi"] == pytest.approx((1000, 1000), abs=0.1)
    with pytest.raises(InputError, match="jpg"):
        export.adjusted_file(mark, steps, ".jpg", history)
