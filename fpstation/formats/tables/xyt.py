"""Writes the .xyt files of NBIS: whole numbers `x y theta quality`, at 500 ppi."""

from dataclasses import replace

from fpstation.core import STANDARD_PPI, Impression, InputError
from fpstation.formats.conventions import CONVENTIONS
from fpstation.formats.geometry import framed, mapped, plain_features
from fpstation.formats.limits import MAX_SIDE
from fpstation.formats.resolution import agree


def write_native(impression: Impression) -> tuple[bytes, list[str]]:
    return _write(impression, "nbis-native")


def write_m1(impression: Impression) -> tuple[bytes, list[str]]:
    return _write(impression, "nbis-m1")


def _write(impression: Impression, name: str) -> tuple[bytes, list[str]]:
    if not impression.minutiae:
        raise InputError("there are no minutiae, and an .xyt file holds nothing else.")
    impression, notes = plain_features(impression)
    if impression.ppi and not agree(impression.ppi, STANDARD_PPI):
        scale = STANDARD_PPI / impression.ppi
        notes.append(
            f"This format cannot record {impression.ppi:g} ppi, so positions were rescaled to "
            "500 ppi. They no longer lie on the image."
        )
        size = [side and round(side * scale) for side in (impression.width, impression.height)]
        impression = replace(mapped(impression, (scale, scale)), width=size[0], height=size[1])
    convention, known_height = CONVENTIONS[name], impression.height
    impression, _, height, shifted = framed(impression, MAX_SIDE)
    if convention.from_bottom and height != known_height:
        notes.append(f"y is counted up from row {height}, since the image's height is not known.")
    lines = []
    for m in impression.minutiae:
        y = height - round(m.y) if convention.from_bottom else round(m.y)
        theta = round((m.angle - convention.offset) / convention.factor) % (360 / convention.factor)
        quality = 0 if m.quality is None else min(max(round(m.quality), 0), 100)
        lines.append(f"{round(m.x)} {y} {theta:.0f} {quality}\n")
    rounding = (
        f"Positions are rounded to whole pixels, and directions to {convention.factor:g}°. "
        f"The file cannot state its convention, which is {name}."
    )
    return "".join(lines).encode(), [*notes, *shifted, rounding]
