"""How an image is shown. An adjustment never alters the original, and never enters Λ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fpstation.core import InputError
from fpstation.core.minutia import finite
from fpstation.imaging.levels import channel_of, strips, white_level

CHANNELS = ("all", "grey", "red", "green", "blue")
#: The least and the greatest value of each number, for the controls that set them.
RANGES = {
    "brightness": (-1.0, 1.0),
    "contrast": (-1.0, 1.0),
    "gamma": (0.1, 10.0),
    "local_contrast": (0.0, 1.0),
    "black_point": (0.0, 1.0),
    "white_point": (0.0, 1.0),
    "sharpening": (0.0, 4.0),
    "sharpening_radius": (0.5, 20.0),
}

_FULL_CONTRAST_GAIN = 8.0

_NOTCH_REACH = 2.2  # in radii; beyond it a notch removes less than a millionth


@dataclass(frozen=True)
class Notch:
    """A spot of the Fourier spectrum that is removed, together with its mirror image.

    All three are in cycles a pixel: `x` across, `y` down, and `radius` to where half is left.
    """

    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        for name in ("x", "y", "radius"):
            object.__setattr__(self, name, finite(f"a notch's {name}", getattr(self, name)))
        if max(abs(self.x), abs(self.y)) > 0.5 or not 0 < self.radius < math.hypot(self.x, self.y):
            raise InputError(
                "A notch must lie within 0.5 cycles a pixel, and its radius must be above 0 and "
                "stop short of the spectrum's centre."
            )

    def covers(self, x: float, y: float, margin: float = 0.0) -> bool:
        """Whether that frequency lies within the notch, or within its mirror image."""
        distance = min(math.dist((sign * x, sign * y), (self.x, self.y)) for sign in (1, -1))
        return distance <= self.radius + margin

    def describe(self) -> str:
        """The wave that is removed. Its direction is counter-clockwise on screen."""
        direction = math.degrees(math.atan2(-self.y, self.x)) % 180
        period = 1 / math.hypot(self.x, self.y)
        return f"period {period:.4g} px at {direction:.1f}°, radius {self.radius:.2g}/px"


@dataclass(frozen=True)
class Adjustments:
    """The defaults show the image as it is.

    They apply in this order: channel, notches, sharpening, levels, local contrast, contrast,
    brightness, gamma, inversion. Levels stretch `black_point` to `white_point`, as shares of white,
    over the whole range. Sharpening is an unsharp mask, with a radius in pixels. A gamma above 1
    lightens the mid-tones. `rotation` is in degrees, counter-clockwise on screen.
    """

    brightness: float = 0.0
    contrast: float = 0.0
    gamma: float = 1.0
    invert: bool = False
    local_contrast: float = 0.0
    channel: str = "all"
    rotation: float = 0.0
    black_point: float = 0.0
    white_point: float = 1.0
    sharpening: float = 0.0
    sharpening_radius: float = 2.0
    notches: tuple[Notch, ...] = ()

    def __post_init__(self) -> None:
        put = object.__setattr__
        for field, (least, greatest) in RANGES.items():
            name = field.replace("_", " ")
            value = finite(name, getattr(self, field))
            if not least <= value <= greatest:
                raise InputError(
                    f"{name} must lie between {least:g} and {greatest:g}, not {value:g}."
                )
            put(self, field, value)
        if self.channel not in CHANNELS:
            raise InputError(f"channel must be one of {', '.join(CHANNELS)}, not {self.channel!r}.")
        if self.black_point >= self.white_point:
            raise InputError("The black point must lie below the white point.")
        put(self, "notches", tuple(self.notches))
        put(self, "invert", bool(self.invert))
        put(self, "rotation", finite("rotation", self.rotation))

    @property
    def has_levels(self) -> bool:
        return (self.black_point, self.white_point) != (0, 1)

    def describe(self) -> str:
        """What differs from the original, in words and in the order applied, or "none"."""
        return ", ".join(self.steps()) or "none"

    def steps(self) -> list[str]:
        """Each step that changes the picture, in words and in the order applied."""
        channel = "converted to grey" if self.channel == "grey" else f"{self.channel} channel"
        sense = "counter-clockwise" if self.rotation > 0 else "clockwise"
        notches = "; ".join(notch.describe() for notch in self.notches)
        sharpening = f"{100 * self.sharpening:.3g}% at {self.sharpening_radius:.3g} px"
        levels = f"{100 * self.black_point:.3g}% to {100 * self.white_point:.3g}%"
        phrases = (
            (self.channel != "all", channel),
            (self.notches, f"Fourier notch{'es' * (len(self.notches) > 1)} ({notches})"),
            (self.sharpening, f"sharpened {sharpening}"),
            (self.has_levels, f"levels {levels}"),
            (self.local_contrast, f"local contrast {100 * self.local_contrast:.3g}%"),
            (self.contrast, f"contrast {100 * self.contrast:+.3g}%"),
            (self.brightness, f"brightness {100 * self.brightness:+.3g}%"),
            (self.gamma != 1, f"gamma {self.gamma:.3g}"),
            (self.invert, "inverted"),
            (self.rotation, f"turned {abs(self.rotation):.4g}° {sense}"),
        )
        return [phrase for applies, phrase in phrases if applies]


def render(image: np.ndarray, adjustments: Adjustments) -> np.ndarray:
    """A new uint8 picture of `image`, grey or RGB. Rotation is left to the view."""
    levels, white = _filtered(image, adjustments)
    if adjustments.has_levels:
        levels, white = _stretched(levels, white, adjustments), 0xFFFF
    if adjustments.local_contrast:
        from fpstation.imaging.local_contrast import equalised  # Pillow would slow the start.

        levels, white = equalised(levels, white, adjustments.local_contrast), 0xFFFF
    table = _tone_table(adjustments, white)
    picture = np.empty(levels.shape, np.uint8)
    for rows in strips(levels):
        table.take(levels[rows], out=picture[rows], mode="clip")
    return picture


def _filtered(image: np.ndarray, adjustments: Adjustments) -> tuple[np.ndarray, int]:
    """The image as the levels receive it, and the value that is white in it."""
    levels, white = channel_of(image, adjustments.channel), white_level(image)
    if not adjustments.notches and not adjustments.sharpening:
        return levels, white
    return _mixed(levels, white, adjustments), 0xFFFF


def histogram(image: np.ndarray, adjustments: Adjustments) -> np.ndarray:
    """How many values lie in each 256th of the way from black to white, before the levels."""
    levels, white = _filtered(image, adjustments)
    bins = (np.arange(white + 1) * 256 // (white + 1)).astype(np.uint8)
    counts = [np.bincount(bins[levels[rows]].ravel(), minlength=256) for rows in strips(levels)]
    return np.sum(counts, axis=0)


def _stretched(levels: np.ndarray, white: int, adjustments: Adjustments) -> np.ndarray:
    ends = adjustments.black_point, adjustments.white_point
    table = np.rint(np.interp(np.linspace(0, 1, white + 1), ends, (0, 0xFFFF))).astype(np.uint16)
    return table[levels]


def _tone_table(adjustments: Adjustments, white: int) -> np.ndarray:
    tone = np.linspace(0.0, 1.0, white + 1)
    tone = (tone - 0.5) * _FULL_CONTRAST_GAIN**adjustments.contrast + 0.5 + adjustments.brightness
    tone = np.clip(tone, 0.0, 1.0) ** (1.0 / adjustments.gamma)
    table = np.rint(255.0 * tone).astype(np.uint8)
    return 255 - table if adjustments.invert else table


def _mixed(levels: np.ndarray, white: int, adjustments: Adjustments) -> np.ndarray:
    """`levels` after the notches and the sharpening, as uint16 with 65535 for white.

    Both mix neighbouring pixels, linearly and in the same way all over the image.
    """
    from scipy import ndimage  # SciPy would slow the start.

    if levels.ndim == 3:
        return np.dstack([_mixed(levels[..., colour], white, adjustments) for colour in range(3)])
    plane = levels * np.float32(0xFFFF / white)
    if adjustments.notches:
        plane = _notched(plane, adjustments.notches)
    if adjustments.sharpening:
        blurred = ndimage.gaussian_filter(plane, adjustments.sharpening_radius)
        plane += np.float32(adjustments.sharpening) * (plane - blurred)
    return np.rint(np.clip(plane, 0, 0xFFFF, out=plane), out=plane).astype(np.uint16)


def _notched(plane: np.ndarray, notches: Sequence[Notch]) -> np.ndarray:
    from scipy import fft

    mean = plane.mean(dtype=np.float64).astype(np.float32)
    shape = [fft.next_fast_len(side, real=True) for side in plane.shape]
    spectrum = fft.rfft2(plane - mean, shape)
    down, across = fft.fftfreq(shape[0]), fft.rfftfreq(shape[1])
    for notch in notches:
        for sign in (1, -1):
            rows, dy = _near(down, sign * notch.y, notch.radius)
            columns, dx = _near(across, sign * notch.x, notch.radius)
            # The floor is flat and the wall is smooth, because a sharp edge would ring.
            spectrum[np.ix_(rows, columns)] *= 1 - 0.5 ** ((dy[:, None] ** 2 + dx**2) ** 2)
    return fft.irfft2(spectrum, shape)[: plane.shape[0], : plane.shape[1]] + mean


def _near(frequencies: np.ndarray, centre: float, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The places that a notch reaches along one axis, which wraps, and their offsets in radii."""
    offsets = ((frequencies - centre + 0.5) % 1 - 0.5) / radius
    places = np.flatnonzero(np.abs(offsets) < _NOTCH_REACH)
    return places, offsets[places]
