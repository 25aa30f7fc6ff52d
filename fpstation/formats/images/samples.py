"""Turns the samples that a file stores into a page: grey or RGB, 8 or 16 bits, 0 for black."""

from typing import Any, NamedTuple

import numpy as np

from fpstation.core.grey_range import narrow_band
from fpstation.core.impression import Doubt
from fpstation.core.wording import counted
from fpstation.formats.resolution import Resolution

#: From XYZ relative to the D50 white, which TIFF and Photoshop use for Lab, to linear sRGB.
_TO_SRGB = np.array(
    [
        [3.1338561, -1.6168667, -0.4906146],
        [-0.9787684, 1.9161415, 0.0334540],
        [0.0719453, -0.2289914, 1.4052427],
    ]
) * (0.96422, 1.0, 0.82521)
LAB_NOTE = "The image is in Lab colour, and was converted to sRGB."


class Page(NamedTuple):
    """One picture of an image file, as stored."""

    pixels: np.ndarray
    ppi: float | None
    aspect: float
    exif_orientation: int
    notes: tuple[str, ...]
    #: Where it is in its file, if that is not simply its page by count.
    title: str = ""

    def facts(self) -> tuple[Any, ...]:
        """All but the pixels, as plain data for the way between two processes."""
        notes = [(note, isinstance(note, Doubt)) for note in self.notes]
        return self.pixels.dtype.name, self.pixels.shape, *self[1:4], notes, self.title

    @staticmethod
    def received(
        pixels: np.ndarray,
        ppi: float | None,
        aspect: float,
        turn: int,
        notes: list[Any],
        title: str,
    ) -> "Page":
        marked = tuple(Doubt(note) if grave else note for note, grave in notes)
        return Page(pixels, ppi, aspect, turn, marked, title)


def finished(
    pixels: np.ndarray, resolution: Resolution, turn: object = 1, notes: tuple[str, ...] = ()
) -> Page:
    """The page, in grey if its three colours are the same."""
    if pixels.ndim == 3 and (pixels[..., :1] == pixels[..., 1:]).all():
        pixels = pixels[..., 0]
    orientation = next((known for known in range(1, 9) if known == turn), 1)
    return Page(pixels, resolution.ppi, resolution.aspect, orientation, (*resolution.notes, *notes))


def filled(pixels: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """16-bit data that fills only its low bits, shifted up so that it is not shown as black."""
    bits = next(bits for bits in (8, 10, 12, 14, 16) if int(pixels.max()) < 2**bits)
    if pixels.itemsize == 1 or bits == 16:
        return pixels, ()
    note = f"The image fills {bits} of its 16 bits; its values were scaled by {2 ** (16 - bits)}."
    return pixels << (16 - bits), (note,)


def in_16_bits(values: np.ndarray) -> np.ndarray:
    """Real, signed or 32-bit samples, stretched over 16 bits unless they fit as they are."""
    real = values.dtype.kind == "f"
    values = np.nan_to_num(values.astype(np.float32), posinf=0, neginf=0)
    low, high = min(float(values.min()), 0.0), float(values.max())
    if real or low < 0 or high > 65535:
        values = (values.astype(float) - low) * (65535 / ((high - low) or 1))
    return np.rint(values).astype(np.uint16)


def from_numbers(values: np.ndarray, release: str) -> tuple[np.ndarray, tuple[str, ...]]:
    """As `in_16_bits`, but a narrow band is spread first, since rounding would lose its steps."""
    if not release:
        values = np.nan_to_num(values, posinf=0, neginf=0)
        whole = max(float(values.max()), 0.0) - min(float(values.min()), 0.0)
        if band := narrow_band(values, whole):
            return spread(values, band, whole)
    return in_16_bits(values), ()


def spread(
    values: np.ndarray, band: tuple[float, float], whole_range: float
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The band over all of 16 bits, and a note that says so."""
    low, high = band
    pixels, strays = np.empty(values.shape, np.uint16), 0
    for row, stored in zip(pixels, values, strict=True):
        share = (stored.astype(float) - low) / (high - low)
        row[:] = np.rint(share.clip(0, 1) * 0xFFFF)
        strays += int(((share < 0) | (share > 1)).reshape(len(row), -1).any(axis=1).sum())
    note = (
        f"The picture uses {100 * (high - low) / whole_range:.2g}% of its range of values, which "
        "was stretched from black to white."
    )
    clipped = f" That leaves out {counted(strays, 'hot or dead pixel')}."
    return pixels, (note + clipped * bool(strays),)


def widened(values: np.ndarray, bits: int) -> np.ndarray:
    """Samples of so many bits, over the whole range of 8 or 16."""
    kind = np.uint8 if bits <= 8 else np.uint16
    if bits in (8, 16):
        return values.astype(kind, copy=False)
    most = 2**bits - 1
    return (np.minimum(values, most).astype(np.uint32) * np.iinfo(kind).max // most).astype(kind)


def on_white(
    colour: np.ndarray, alpha: np.ndarray | None, premultiplied: bool = False
) -> np.ndarray:
    """Colour with any transparency laid over white, as a viewer shows it."""
    white = np.iinfo(colour.dtype).max
    # An alpha channel that is all zero is padding.
    if alpha is None or alpha.min() == white or not alpha.any():
        return colour
    if premultiplied:
        return np.minimum(colour, alpha[..., None]) + (white - alpha[..., None])
    ink = (white - colour).astype(np.uint32) * alpha[..., None] // white
    return (white - ink).astype(colour.dtype)


def with_alpha_last(pixels: np.ndarray) -> np.ndarray:
    """Grey or RGB, with or without a last channel of alpha, laid over white."""
    has_alpha = pixels.shape[2] in (2, 4)
    return on_white(pixels[..., :-1], pixels[..., -1]) if has_alpha else pixels


def from_cmyk(inks: np.ndarray) -> np.ndarray:
    white = np.iinfo(inks.dtype).max
    return ((~inks[..., :3]).astype(np.uint32) * ~inks[..., 3:4] // white).astype(inks.dtype)


def from_lab(lab: np.ndarray, signed: bool) -> np.ndarray:
    """sRGB of the same depth. a* and b* are `signed` numbers, or else offset by half the range."""
    white = np.iinfo(lab.dtype).max
    half = (white + 1) // 2
    rgb = np.empty((*lab.shape[:2], 3), lab.dtype)
    for row, stored in zip(rgb, lab, strict=True):
        chroma = stored[:, 1:3] if lab.shape[2] > 2 else np.full((len(row), 2), half * (not signed))
        a, b = (((chroma ^ half) if signed else chroma).T - float(half)) * (128 / half)
        y = (stored[:, 0] * (100 / white) + 16) / 116
        roots = np.stack([y + a / 500, y, y - b / 200], axis=1)
        xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 3 * (6 / 29) ** 2)
        neutral = ((a == 0) & (b == 0))[:, None]
        light = np.clip(np.where(neutral, xyz, xyz @ _TO_SRGB.T), 0, 1)
        shown = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
        row[:] = np.rint(shown * white)
    return rgb


def further_pictures_note(count: int) -> str:
    return f"The file also holds {counted(count, 'further picture')}, such as a preview, not used."


def extra_channels_note(count: int) -> tuple[str, ...]:
    note = f"The image has {counted(count, 'further channel')}, not shown."
    return (note,) if count > 0 else ()
