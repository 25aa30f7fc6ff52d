"""An adjusted image as a file that carries its own history."""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image, PngImagePlugin

from fpstation.core import Impression, InputError
from fpstation.core.version import __version__
from fpstation.imaging.adjustments import Adjustments, render

#: Only formats that lose nothing.
SUFFIXES = {".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF"}


def history(impression: Impression, adjustments: Adjustments, record: Sequence[str] = ()) -> str:
    """The steps from the original to the exported image. `record` is what a case adds to that."""
    steps = [*(["mirrored left to right"] if impression.mirrored else []), *adjustments.steps()]
    resolution = f"{impression.ppi:g} ppi" if impression.ppi else "resolution unknown"
    lines = (
        f"An adjusted copy of “{impression.label}”, made by fpstation {__version__}.",
        f"The original has {impression.width} × {impression.height} pixels, {resolution}.",
        "The copy has 8 bits a channel, and holds no reconstructed ridges.",
        "",
        "Steps, in the order applied:" if steps else "No step was applied.",
        *(f"{number}. {step}" for number, step in enumerate(steps, 1)),
        *(("", *record) if record else ()),
    )
    return "\n".join(lines) + "\n"


def adjusted_file(
    impression: Impression, adjustments: Adjustments, suffix: str, history: str
) -> bytes:
    """The image as the window shows it, at its own resolution, with the history inside."""
    if impression.image is None:
        raise InputError(f"{impression.label or 'The impression'} has no image to export.")
    if (format := SUFFIXES.get(suffix.lower())) is None:
        raise InputError(f"An adjusted image is written as .png or .tif, not as “{suffix}”.")
    pixels = render(impression.image, adjustments)
    image = Image.fromarray(np.fliplr(pixels) if impression.mirrored else pixels)
    image = image.rotate(adjustments.rotation, Image.Resampling.BICUBIC, True, fillcolor="white")
    text, notes = history.encode(errors="backslashreplace"), PngImagePlugin.PngInfo()
    notes.add_itxt("Description", text.decode())
    resolution = {"dpi": (impression.ppi, impression.ppi)} if impression.ppi else {}
    file = io.BytesIO()
    image.save(file, format, pnginfo=notes, description=text, **resolution)
    return file.getvalue()
