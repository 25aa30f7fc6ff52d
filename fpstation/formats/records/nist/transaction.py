"""The impressions of a transaction: each image, joined by its IDC to the features of Type-9."""

from collections import Counter
from dataclasses import replace

from fpstation.core import Impression
from fpstation.core.analysis import Analysis
from fpstation.core.impression import Doubt
from fpstation.core.positions import JOINTS
from fpstation.formats import limits
from fpstation.formats.entry import FileEntry
from fpstation.formats.errors import within
from fpstation.formats.geometry import doubted, mapped, noted
from fpstation.formats.records.fields import stated_analysis
from fpstation.formats.records.nist import blocks, efs, images
from fpstation.formats.records.nist.records import Record, walk
from fpstation.formats.resolution import agree

#: In order of preference: the name, the field of minutiae, the block's fields, and its reader.
_BLOCKS = (
    ("EFS", 331, range(300, 400), efs.read),
    ("M1", 137, range(126, 151), blocks.m1),
    ("IAFIS", 23, range(14, 31), blocks.iafis),
    ("legacy", 12, range(5, 11), blocks.legacy),
)
_VENDOR_FIELDS = (range(31, 126), range(151, 226))


def read(data: bytes, name: str) -> tuple[list[FileEntry], list[str]]:
    records, end = walk(data)
    entries, notes = impressions(records, name)
    if data[end:].strip(b"\0\r\n \x1a"):
        notes.append(f"{len(data) - end} bytes after the last listed record are unread.")
    return entries, notes


def impressions(records: list[Record], name: str) -> tuple[list[FileEntry], list[str]]:
    """The first record is the Type-1."""
    pictures: list[tuple[int | None, FileEntry]] = []
    features: list[tuple[int | None, FileEntry]] = []
    passed_over: Counter[int] = Counter()
    count = 0
    for record in records[1:]:
        with within(record.place):
            if record.type == 9:
                features.append((record.idc, entry := _features(record, name)))
                count += _size(entry)
                limits.check_count(count, "features in one file", limits.MAX_FEATURES_IN_FILE)
            elif record.type in images.TYPES and (found := images.read(record, records[0], name)):
                pictures.append((record.idc, found))
            elif record.type != 2:
                passed_over[record.type] += 1
    entries = _joined(_of_one_finger(pictures), features)
    limits.check_count(len(entries), "impressions", limits.MAX_IMPRESSIONS)
    notes = list(records[0].notes)
    if passed_over:
        kinds = ", ".join(f"{n} of Type-{kind}" for kind, n in sorted(passed_over.items()))
        notes.append(f"Records that hold no image that fpstation reads are unread: {kinds}.")
    return entries, notes


def _of_one_finger(
    pictures: list[tuple[int | None, FileEntry]],
) -> list[tuple[int | None, FileEntry]]:
    """One set of views of joints shows one finger, even if only some of its records name it."""
    joints = [e.stated.analysis for _, e in pictures if e.stated.analysis.position == JOINTS]
    named = {analysis.joints_of for analysis in joints if analysis.joints_of}
    if len(named) != 1 or len({analysis.joint_view for analysis in joints}) < len(joints):
        return pictures
    (finger,) = named

    def completed(entry: FileEntry) -> FileEntry:
        stated = entry.stated.analysis
        if stated.position != JOINTS or stated.joints_of:
            return entry
        analysis = replace(stated, joints_of=finger)
        note = "Its record names no finger. That of the file’s other views of joints was taken."
        return replace(
            entry,
            stated=noted(replace(entry.stated, analysis=analysis), note),
            title=entry.title.replace(stated.title, analysis.title, 1),
        )

    return [(idc, completed(entry)) for idc, entry in pictures]


def _size(entry: FileEntry) -> int:
    return len(entry.stated.minutiae) + len(entry.stated.landmarks) + len(entry.stated.region)


def _features(record: Record, name: str) -> FileEntry:
    filled = [block for block in _BLOCKS if record.subfields(block[1])]
    present = filled or [b for b in _BLOCKS if any(number in b[2] for number in record.fields)]
    vendor = sorted(n for n in record.fields if any(n in span for span in _VENDOR_FIELDS))
    entry = FileEntry(Impression(analysis=stated_analysis(None, record.integer(3))), unread=True)
    notes = list(record.notes)
    if present:
        entry = replace(present[0][3](record), unread=bool(vendor) and not filled)
    if len(filled) > 1:
        others = " and ".join(block[0] for block in filled[1:])
        notes.append(f"The record's {filled[0][0]} minutiae are used, not its {others} ones.")
    if vendor:
        notes.append(
            f"A vendor's own block (fields 9.{vendor[0]:03} to 9.{vendor[-1]:03}) is unread. "
            "It may hold minutiae."
        )
    elif not present:
        notes.append("The Type-9 record is unread: it has no block that fpstation knows.")
    return replace(
        entry,
        stated=noted(replace(entry.stated, label=name), *notes),
        title=f"{entry.stated.analysis.title} (Type-9, IDC {record.idc})",
    )


def _joined(
    pictures: list[tuple[int | None, FileEntry]], features: list[tuple[int | None, FileEntry]]
) -> list[FileEntry]:
    """The images in file order, once for each of their sets of features; then the other sets."""
    entries: list[FileEntry] = []
    count = 0
    sharing: Counter[int | None] = Counter(idc for idc, _ in pictures if idc is not None)
    for idc, picture in pictures:
        own = [entry for number, entry in features if number == idc and idc is not None]
        count += sum(map(_size, own))
        limits.check_count(count, "features in one file", limits.MAX_FEATURES_IN_FILE)
        if own and sharing[idc] > 1:
            note = f"{sharing[idc]} images share IDC {idc}. Check that the minutiae are this one's."
            picture = replace(picture, stated=doubted(picture.stated, note))
        joined = [_on(picture, entry) for entry in own] or [picture]
        if len(joined) > 1:
            joined = [replace(e, title=f"{e.title}, set {n}") for n, e in enumerate(joined, 1)]
        entries += joined
        limits.check_count(len(entries), "impressions", limits.MAX_IMPRESSIONS)
    return entries + [entry for idc, entry in features if idc not in sharing]


def _both(image: Analysis, features: Analysis) -> Analysis:
    """The image's record says how it was taken; of the rest, the features' record knows more."""
    both = features.completed_by(image)
    return replace(both, impression_type=image.impression_type or features.impression_type)


def _on(picture: FileEntry, features: FileEntry) -> FileEntry:
    image, stated = picture.stated, features.stated
    notes = [*image.notes, *stated.notes]
    size, own_size = (image.width, image.height), (stated.width, stated.height)
    if image.ppi and stated.ppi and not agree(image.ppi, stated.ppi):
        ratio = image.ppi / stated.ppi
        if stated.width and image.width and abs(stated.width * ratio / image.width - 1) < 0.02:
            stated = mapped(stated, (ratio, ratio))
            notes.append(f"The minutiae were rescaled from {stated.ppi:g} ppi to fit the image.")
        else:
            notes.append(
                Doubt(
                    f"The minutiae state {stated.ppi:g} ppi; the image's {image.ppi:g} ppi is "
                    "used. Check the resolution."
                )
            )
    elif stated.width and image.width and size != own_size:
        notes.append(
            Doubt(
                f"The minutiae were recorded on {stated.width} × {stated.height} pixels, but the "
                f"image has {image.width} × {image.height}. Check them against the ridges."
            )
        )
    joined = replace(
        stated,
        ppi=image.ppi or stated.ppi,
        image=image.image,
        width=image.width,
        height=image.height,
        notes=tuple(dict.fromkeys(notes)),
        analysis=_both(image.analysis, stated.analysis),
    )
    return replace(
        picture,
        stated=joined,
        title=picture.title.replace(image.analysis.title, joined.analysis.title, 1),
        units_per_inch=features.units_per_inch,
        from_bottom=features.from_bottom,
        aspect=picture.aspect if image.ppi else features.aspect,
        unread=features.unread,
    )
