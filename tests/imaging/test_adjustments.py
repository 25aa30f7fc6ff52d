import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from fpstation.core import InputError
from fpstation.imaging.adjustments import CHANNELS, RANGES, Adjustments, render

RAMP = np.arange(256, dtype=np.uint8)[None]
ORDERED_LEVELS = {"black_point": (0, 0.49), "white_point": (0.5, 1)}

settings = st.builds(
    Adjustments,
    invert=st.booleans(),
    channel=st.sampled_from(CHANNELS),
    **{name: st.floats(*bounds) for name, bounds in (RANGES | ORDERED_LEVELS).items()},
)
sides = st.integers(1, 20)
images = arrays(
    st.sampled_from([np.uint8, np.uint16]),
    st.tuples(sides, sides) | st.tuples(sides, sides, st.just(3)),
)


def test_the_defaults_show_the_image_as_it_is():
    assert np.array_equal(render(RAMP, Adjustments(rotation=30)), RAMP)
    assert Adjustments().describe() == "none"


@given(images, settings)
def test_any_image_renders_and_the_original_stays(image, adjustments):
    before = image.copy()
    picture = render(image, adjustments)
    assert np.array_equal(image, before) and not np.shares_memory(picture, image)
    assert picture.dtype == np.uint8
    assert picture.shape == (image.shape if adjustments.channel == "all" else image.shape[:2])
    assert Adjustments(**json.loads(json.dumps(asdict(adjustments)))) == adjustments


@pytest.mark.parametrize("bits", [8, 10, 12, 14, 16])
def test_a_sensor_of_any_depth_spans_black_to_white(bits):
    image = np.rint(RAMP * ((2**bits - 1) / 255)).astype(np.uint16)
    assert np.array_equal(render(image, Adjustments()), RAMP)


def test_contrast_draws_on_all_sixteen_bits():
    faint = np.arange(32768 - 512, 32768 + 512, dtype=np.uint16)[None]
    assert len(np.unique(render(faint, Adjustments(contrast=1)))) >= 32


@pytest.mark.parametrize(
    ("adjustments", "expected"),
    [
        (Adjustments(invert=True), 191),
        (Adjustments(brightness=0.2), 115),
        (Adjustments(gamma=2), 128),
        (Adjustments(contrast=-2 / 3), 112),
    ],
)
def test_tones(adjustments, expected):
    assert render(RAMP, adjustments)[0, 64] == expected


def test_channels():
    pixel = np.array([[[200, 100, 50]]], np.uint8)
    shown = [render(pixel, Adjustments(channel=name))[0, 0].tolist() for name in CHANNELS]
    assert shown == [[200, 100, 50], 124, 200, 100, 50]


def test_local_contrast_evens_out_uneven_light():
    y, x = np.mgrid[:600, :600]
    image = ((0.15 + 0.85 * x / 600) * (170 + 60 * np.cos(0.5 * x + 0.4 * y))).astype(np.uint8)
    picture = render(image, Adjustments(local_contrast=1))
    dark, light = picture[:, 50:150], picture[:, 450:550]
    assert dark.mean() == pytest.approx(light.mean(), abs=5)
    assert dark.std() == pytest.approx(light.std(), rel=0.15)


def test_the_description_names_every_change():
    adjustments = Adjustments(0.1, -0.25, 2.2, True, 0.5, "red", -90)
    assert adjustments.describe() == (
        "red channel, local contrast 50%, contrast -25%, brightness +10%, gamma 2.2, inverted, "
        "turned 90° clockwise"
    )


@pytest.mark.parametrize(
    "bad", [{"gamma": 0}, {"contrast": 2}, {"rotation": float("nan")}, {"channel": "cyan"}]
)
def test_bad_values_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Adjustments(**bad)
