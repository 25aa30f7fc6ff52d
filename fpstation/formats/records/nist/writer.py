"""Writes an impression as a transaction: its features as EFS, and its image as PNG."""

import hashlib
import io
import math
from datetime import date
from operator import itemgetter

import numpy as np
from PIL import Image

from fpstation.core import STANDARD_PPI, Impression, InputError, LandmarkKind
from fpstation.core.analysis import Analysis, ImpressionType
from fpstation.core.positions import JOINTS, PALM_POSITIONS
from fpstation.formats.geometry import framed, mapped
from fpstation.formats.records.fields import IMPRESSION_CODES, UNKNOWN_SKIN, position_code
from fpstation.formats.records.nist import efs_analysis
from fpstation.formats.records.nist.efs import LETTERS
from fpstation.formats.records.nist.images import JOINT_VIEWS
from fpstation.formats.records.nist.records import field_text, tagged
from fpstation.formats.resolution import CM_PER_INCH, HUNDREDTHS_PER_INCH

_AGENCY = efs_analysis.UNSPECIFIED
_MARK, _FINGER, _PALM = 13, 14, 15
#: The impression type of a print that was taken in an unknown way.
_UNKNOWN_IMPRESSION = 29
_MOST_HUNDREDTHS = 50_000
_MOST_CORNERS = 99
_LETTER = {kind: letter for letter, kind in LETTERS.items()}


def write_mark(impression: Impression) -> tuple[bytes, list[str]]:
    return _write(impression, _MARK)


def write_print(impression: Impression) -> tuple[bytes, list[str]]:
    on_palm = position_code(impression.analysis) in PALM_POSITIONS
    return _write(impression, _PALM if on_palm else _FINGER)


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
    taken, position = _impression_code(impression, kind, notes), position_code(impression.analysis)
    position = 0 if (kind, position) == (_FINGER, UNKNOWN_SKIN) else position
    today = date.today().strftime("%Y%m%d")
    records = {2: tagged(2, {2: "00"}), 9: tagged(9, {2: "01", 3: taken, **fields})}
    if image is None:
        notes.append("Without an image the file has no pixels: it will be shown at 500 ppi.")
    else:
        head = {2: "01", 3: taken, 4: _AGENCY, 5: today, 13: position}
        if position == JOINTS:
            head[14] = _joints(impression.analysis)
        head |= {6: image.shape[1], 7: image.shape[0], 11: "PNG", 12: 8 * image.itemsize}
        head |= {8: unit, 9: round(ppi / factor), 10: round(ppi / factor)}
        records[kind] = tagged(kind, head, _png(image, notes))
    notes.append(
        f"It is labelled as a {'mark' if kind == _MARK else 'print'}, with no agency or case "
        "fields, which an AFIS may require."
    )
    body = b"".join(records.values())
    listed = [(1, len(records)), *((number, "00" if number == 2 else "01") for number in records)]
    header = {2: "0502", 3: field_text(listed), 4: "EFS", 5: today, 7: _AGENCY, 8: _AGENCY}
    header |= {9: hashlib.sha256(body).hexdigest()[:16], 11: "00.00", 12: "00.00"}
    if not records[9].isascii():
        header[15] = field_text([("003", "UTF-8")])
    return tagged(1, header) + body, notes


def _joints(analysis: Analysis) -> str:
    shown = next((c for c, view in JOINT_VIEWS.items() if view is analysis.joint_view), "EJI")
    return field_text([(analysis.joints_of or 0, shown)])


def _impression_code(impression: Impression, kind: int, notes: list[str]) -> int:
    stated, latent = impression.analysis.impression_type, ImpressionType.LATENT
    if stated and (stated is latent) != (kind == _MARK):
        notes.append(f"The impression type, {stated}, does not go with this label, and is dropped.")
        stated = None
    stated = latent if kind == _MARK else stated
    return IMPRESSION_CODES[stated] if stated else _UNKNOWN_IMPRESSION


def _features(impression: Impression, size: tuple[int, int], notes: list[str]) -> dict[int, object]:
    """Positions count from the corner of the region's box, which is its outline's bounding box."""

    def on_image(x: float, y: float) -> tuple[int, int]:
        return min(max(round(x), 0), size[0]), min(max(round(y), 0), size[1])

    points = [on_image(m.x, m.y) for m in impression.minutiae]
    points += [on_image(m.x, m.y) for m in impression.landmarks]
    corners = _outline([on_image(x, y) for x, y in impression.region], points, notes)
    (left, right), (top, bottom) = _span(corners or [(0, 0), size])
    width, height = right - left, bottom - top

    def inside(x: float, y: float) -> tuple[int, int]:
        x, y = on_image(x, y)
        return x - left, y - top

    polygon = "-".join(f"{x - left},{y - top}" for x, y in corners)
    box = f"0,0-{width},0-{width},{height}-0,{height}"
    fields = efs_analysis.fields(impression.analysis, polygon or box, notes)
    fields |= {4: "U", 300: field_text([(width, height, left, top, polygon)])}
    fields[315] = "L" if impression.mirrored else "U" * impression.analysis.possibly_mirrored
    for number, kind, arms in ((320, LandmarkKind.CORE, 1), (321, LandmarkKind.DELTA, 3)):
        fields[number] = field_text(
            (*inside(m.x, m.y), *(a if a is None else round(a) % 360 for a in m.directions[:arms]))
            for m in impression.landmarks
            if m.kind == kind
        )
    fields[331] = field_text(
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


def _span(points: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return [(min(axis), max(axis)) for axis in zip(*points, strict=True)]


def _outline(
    region: list[tuple[int, int]], features: list[tuple[int, int]], notes: list[str]
) -> list[tuple[int, int]]:
    """The region's corners, or none if the format cannot hold both them and every feature."""
    corners = list(dict.fromkeys(region))
    if len(corners) > _MOST_CORNERS:
        extremes = {pick(corners, key=itemgetter(axis)) for pick in (min, max) for axis in (0, 1)}
        step = math.ceil(len(corners) / (_MOST_CORNERS - len(extremes)))
        corners = [one for n, one in enumerate(corners) if n % step == 0 or one in extremes]
        notes.append(f"The region's outline was thinned to {len(corners)} corners.")
    if len(corners) > 2 and _span(corners) == _span(corners + features):
        return corners
    if region:
        notes.append(
            "The region of interest is dropped: this format holds no feature outside its box."
        )
    return []


def _bounded(value: float | None, most: int) -> int | None:
    return None if value is None else min(max(round(value), 0), most)


def _png(image: np.ndarray, notes: list[str]) -> bytes:
    if image.ndim == 3:
        weights = np.array([0.299, 0.587, 0.114], np.float32)
        image = np.array([np.rint(row @ weights) for row in image], image.dtype)
        notes.append("The image's colour is dropped: these records hold grey.")
    file = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(image)).save(file, "PNG")
    return file.getvalue()
