"""The image records: Types 4 and 7, which are binary, and Types 13, 14 and 15."""

import struct
from dataclasses import replace

from fpstation.core import Impression
from fpstation.core.analysis import Analysis, JointView
from fpstation.core.impression import MM_PER_INCH
from fpstation.core.positions import FINGER_NAMES, JOINTS
from fpstation.formats import limits
from fpstation.formats.entry import FileEntry
from fpstation.formats.images.pictures import image_start, with_data
from fpstation.formats.records.fields import stated_analysis
from fpstation.formats.records.nist.records import Record
from fpstation.formats.resolution import Resolution, believed, stated_in
from fpstation.formats.signatures import image_format

TYPES = (4, 7, 13, 14, 15)

BINARY_HEADER = struct.Struct(">IBB6sBHHB")
JOINT_VIEWS = {
    "TIP": JointView.TIP,
    "FV1": JointView.ROLLED,
    "FV2": JointView.LEFT,
    "FV3": JointView.CENTRE,
    "FV4": JointView.RIGHT,
    "EJI": JointView.ALL,
    "PRX": JointView.PROXIMAL,
    "MED": JointView.MEDIAL,
    "DST": JointView.DISTAL,
}
#: No scanner has this many pixels to the millimetre; such a figure is meant in another unit.
_MOST_PER_MM = 190


def read(record: Record, header: Record, name: str) -> FileEntry | None:
    """None for a record without an image. `header` is the transaction's Type-1 record."""
    if record.type in (4, 7):
        return _binary(record, header, name)
    return _tagged(record, name) if record.data else None


def scale(record: Record, unit: int, across: int, down: int) -> Resolution:
    """The resolution in three fields, of those numbers."""
    return stated_in(record.integer(unit), _real(record.text(across)), _real(record.text(down)))


def _real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0


def _tagged(record: Record, name: str) -> FileEntry:
    size = (record.integer(6) or 0, record.integer(7) or 0)
    score = next((items[1] for items in record.subfields(24) if len(items) > 1), "")
    quality = int(score) if score.isdecimal() and len(score) < 4 else None
    kind = 4 if record.type == 13 else record.integer(3)
    analysis = stated_analysis(record.integer(13), kind, quality)
    if analysis.position == JOINTS:
        analysis = _with_joints(analysis, record)
    entry = _entry(record, name, size, scale(record, 8, 9, 10), analysis)
    raw = record.text(11).upper() in ("NONE", "", "0")
    return with_data(entry, record.data, raw, record.integer(12) or 8)


def _with_joints(analysis: Analysis, record: Record) -> Analysis:
    """Field 14 names the finger and what is shown of it. Field 15 may box the views within that."""
    finger, shown = (*next(iter(record.subfields(14)), ()), "", "")[:2]
    boxed = {items[0] for items in record.subfields(15)} & JOINT_VIEWS.keys()
    if shown.upper() in ("EJI", "") and len(boxed) == 1:
        shown = boxed.pop()
    number = int(finger) if finger.isdecimal() and len(finger) < 4 else 0
    return replace(
        analysis,
        joints_of=number if number in FINGER_NAMES else None,
        joint_view=JOINT_VIEWS.get(shown.upper()),
    )


def _binary(record: Record, header: Record, name: str) -> FileEntry | None:
    if len(record.data) <= BINARY_HEADER.size:
        return None
    _, _, impression, positions, _, width, height, compression = BINARY_HEADER.unpack_from(
        record.data
    )
    data = record.data[BINARY_HEADER.size :]
    if record.type == 7 and len(data) != width * height and not image_format(data):
        # The layout is its users' own, so nothing but an image file inside it can be trusted.
        start = image_start(record.data)
        entry = _entry(record, name, (0, 0), Resolution(), Analysis())
        return None if start is None else replace(entry, payload=record.data[start:])
    per_mm = _real(header.text(12))
    resolution = believed(per_mm * MM_PER_INCH)
    if per_mm > _MOST_PER_MM:
        resolution = Resolution(notes=(f"Field 1.012's {per_mm:g} per mm is not credible.",))
    entry = _entry(
        record, name, (width, height), resolution, stated_analysis(positions[0], impression)
    )
    return with_data(entry, data, compression == 0, 8)


def _entry(
    record: Record, name: str, size: tuple[int, int], resolution: Resolution, analysis: Analysis
) -> FileEntry:
    width, height = size if min(size) > 0 else (None, None)
    if width and height:
        limits.check_size(width, height)
    stated = Impression(
        ppi=resolution.ppi,
        width=width,
        height=height,
        label=name,
        notes=(*resolution.notes, *record.notes),
        analysis=analysis,
    )
    return FileEntry(
        stated, f"{analysis.title} (Type-{record.type}, IDC {record.idc})", aspect=resolution.aspect
    )
