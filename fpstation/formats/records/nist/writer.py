"""Writes an impression as a transaction: its features as EFS, and its image as PNG."""

import hashlib
import io
import math
from collections.abc import Iterable
from datetime import date

import numpy as np
from PIL import Image

from fpstation.core import STANDARD_PPI, Impression, InputError, LandmarkKind
from fpstation.formats.geometry import framed, mapped
from fpstation.formats.records.nist.efs import LETTERS
from fpstation.formats.records.nist.records import RS, US, tagged
from fpstation.formats.resolution import CM_PER_INCH, HUNDREDTHS_PER_INCH

_AGENCY = "UNSPECIFIED"
#: Impression types: a mark, and a print taken in an unknown way.
_IMPRESSION = {13: 4, 14: 29}
_MOST_HUNDREDTHS = 50_000
_MOST_CORNERS = 99
_LETTER = {kind: letter for letter, kind in LETTERS.items()}


def write_mark(impression: Impression) -> tuple[bytes, list[str]]:
    return _write(impression, 13)


def write_print(impression: Impression) -> tuple[bytes, list[str]]:
    return _write(impression, 14)


def _write(impression: Impression, kind: int) -> tuple[bytes, list[str]]:
    image, ppi = impression.image, impression.ppi or STANDARD_PPI
    if image is not None and impression.ppi is None:
        raise InputError("ANSI/NIST needs the image's resolution. State its ppi.")
    # The resolution is stored as a whole number, to the inch or to the centimetre.
    unit, factor = min(((1, 1.0), (2, CM_PER_INCH)), key=lambda u: abs(math.remainder(ppi, u[1])))
    stored = ppi if image is None else round(ppi / factor) * factor
    scale = HUNDREDTHS_PER_INCH / stored
    impression, width, height, notes = framed(impression, int(_MOST_HUNDREDTHS / scale))
    notes.append("Positions are rounded to 0.01 mm, and directions to whole degrees.")
    if impression.ppi is None:
        notes.append("The resolution is not known; 500 ppi was taken.")
    elif abs(stored - ppi) > 0.01:
        notes.append(f"The resolution is stored as {stored:g} ppi.")
    size = (math.ceil(width * scale), math.ceil(height * scale))
    fields = _features(mapped(impression, (scale, scale)), size, notes)
    today = date.today().strftime("%Y%m%d")
    records = {2: tagged(2, {2: "00"}), 9: tagged(9, {2: "01", 3: _IMPRESSION[kind], **fields})}
    if image is None:
        notes.append("Without an image the file has no pixels: it will be shown at 500 ppi.")
    else:
        head = {2: "01", 3: _IMPRESSION[kind], 4: _AGENCY, 5: today, 13: 0}
        head |= {6: image.shape[1], 7: image.shape[0], 11: "PNG", 12: 8 * image.itemsize}
        head |= {8: unit, 9: round(ppi / factor), 10: round(ppi / factor)}
        records[kind] = tagged(kind, head, _png(image, notes))
    notes.append(
        f"It is labelled as a {'mark' if kind == 13 else 'print'} of an unknown finger, with no "
        "agency or case fields, which an AFIS may require."
    )
    body = b"".join(records.values())
    listed = [(1, len(records)), *((number, "00" if number == 2 else "01") for number in records)]
    header = {2: "0502", 3: _field(listed), 4: "EFS", 5: today, 7: _AGENCY, 8: _AGENCY}
    header |= {9: hashlib.sha256(body).hexdigest()[:16], 11: "00.00", 12: "00.00"}
    return tagged(1, header) + body, notes


def _features(impression: Impression, size: tuple[int, int], notes: list[str]) -> dict[int, object]:
    """The region's box is the whole image, so that positions need no offset."""

    def inside(x: float, y: float) -> tuple[int, int]:
        return min(max(round(x), 0), size[0]), min(max(round(y), 0), size[1])

    corners = list(dict.fromkeys(inside(x, y) for x, y in impression.region))
    if len(corners) > _MOST_CORNERS:
        corners = corners[:: math.ceil(len(corners) / _MOST_CORNERS)]
        notes.append(f"The region's outline was thinned to {len(corners)} corners.")
    polygon = "-".join(f"{x},{y}" for x, y in corners) if len(corners) > 2 else None
    fields = {4: "U", 300: _field([(*size, 0, 0, polygon)]), 302: "0"}
    fields[315] = "L" if impression.mirrored else ""
    for number, kind, arms in ((320, LandmarkKind.CORE, 1), (321, LandmarkKind.DELTA, 3)):
        fields[number] = _field(
            (*inside(m.x, m.y), *(round(angle) % 360 for angle in m.angles[:arms]))
            for m in impression.landmarks
            if m.kind == kind
        )
    fields[331] = _field(
        (
            *inside(m.x, m.y),
            round(m.angle) % 360,
            _LETTER[m.type],
            _bounded(m.position_uncertainty, 999),
            _bounded(m.angle_uncertainty, 180),
        )
        for m in impression.minutiae
    )
    return {number: text for number, text in fields.items() if text}


def _bounded(value: float | None, most: int) -> int | None:
    return None if value is None else min(max(round(value), 0), most)


def _field(subfields: Iterable[Iterable[object]]) -> str:
    texts = (US.join("" if item is None else str(item) for item in items) for items in subfields)
    return RS.join(text.rstrip(US) for text in texts)


def _png(image: np.ndarray, notes: list[str]) -> bytes:
    if image.ndim == 3:
        weights = np.array([0.299, 0.587, 0.114], np.float32)
        image = np.array([np.rint(row @ weights) for row in image], image.dtype)
        notes.append("The image's colour is dropped: these records hold grey.")
    file = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(image)).save(file, "PNG")
    return file.getvalue()
