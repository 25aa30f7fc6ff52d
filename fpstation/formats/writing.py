"""Writes an impression in another format, and says what that format drops."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from fpstation.core import Confidence, Impression, InputError, MinutiaType, Origin
from fpstation.core.analysis import Analysis, ImpressionType
from fpstation.core.files import StrPath, write_atomically
from fpstation.formats.errors import within
from fpstation.formats.limits import check_count


@dataclass(frozen=True)
class Writer:
    """`function` names "module:function", which gives the bytes and notes on what it changed."""

    title: str
    extensions: tuple[str, ...]
    function: str
    keeps: tuple[str, ...]


_IMAGE, _LANDMARKS, _REGION = "the image", "cores and deltas", "the region of interest"
_TYPES, _QUALITY, _UNCERTAINTY = "minutia types", "quality", "uncertainties"
_CONFIDENCE, _NOTES, _ORIGINS = "confidence", "minutia notes", "origins"
_CHECKING = "which minutiae are unchecked or were placed on the enhanced view"
#: What each field of an analysis is called where it is dropped.
_ANALYSIS = {
    "position": "the finger position",
    "area": "finger or palm",
    "impression_type": "the impression type",
    "quality": "the impression's quality",
    "value": "the value",
    "orientation": "the orientation",
    "pattern": "the pattern",
    "tonal_reversal": "tonal reversal",
    "possibly_mirrored": "possible lateral reversal",
    "substrate": "the substrate",
    "development": "the development",
    "distortion": "the distortion",
    "notes": "the analysis notes",
}
_IN_EFS = (_IMAGE, _LANDMARKS, _REGION, _TYPES, _UNCERTAINTY, *_ANALYSIS.values())
_IN_ISO = (_TYPES, _QUALITY, _LANDMARKS, *list(_ANALYSIS.values())[:4])

WRITERS = {
    "csv": Writer(
        "Native CSV",
        (".csv",),
        "tables.native:write",
        (_TYPES, _QUALITY, _UNCERTAINTY, _CONFIDENCE, _NOTES, _ORIGINS, _CHECKING),
    ),
    "nist-mark": Writer(
        "ANSI/NIST-ITL, as a mark (Type-13 and EFS)",
        (".an2", ".an2k", ".lffs", ".lff", ".eft", ".ebts", ".nist"),
        "records.nist.writer:write_mark",
        _IN_EFS,
    ),
    "nist-print": Writer(
        "ANSI/NIST-ITL, as a print (Type-14 and EFS)",
        (".an2",),
        "records.nist.writer:write_print",
        _IN_EFS,
    ),
    "iso-2005": Writer(
        "ISO 19794-2:2005", (".iso", ".fmr", ".ist"), "records.minutiae_record:write_iso", _IN_ISO
    ),
    "xyt-native": Writer(
        "NBIS .xyt, native", (".xyt",), "tables.listings:write_xyt_native", (_QUALITY,)
    ),
    "xyt-m1": Writer("NBIS .xyt, M1", (".xyt",), "tables.listings:write_xyt_m1", (_QUALITY,)),
}


def format_for(path: StrPath, impression: Impression | None = None) -> str:
    """The format that a file's extension asks for. A rolled or plain `impression` stays a print."""
    taken = impression and impression.analysis.impression_type
    suffix = Path(path).suffix.lower()
    for name, writer in WRITERS.items():
        if suffix in writer.extensions:
            is_print = name == "nist-mark" and taken not in (None, ImpressionType.LATENT)
            return "nist-print" if is_print else name
    raise InputError(
        f"{path}: the extension names no format that fpstation writes. Use .csv, .an2, .iso or "
        f".xyt, or name one of {', '.join(WRITERS)}."
    )


def encode(impression: Impression, format: str) -> tuple[bytes, tuple[str, ...]]:
    """The file's bytes, and sentences on what it drops or changes."""
    if format not in WRITERS:
        raise InputError(f"the format must be one of {', '.join(WRITERS)}, not {format!r}.")
    writer = WRITERS[format]
    check_count(len(impression.minutiae))
    module, function = writer.function.split(":")
    data, notes = getattr(import_module(f"fpstation.formats.{module}"), function)(impression)
    if dropped := [part for part in _parts(impression) if part not in writer.keeps]:
        notes.insert(0, f"This format drops: {'; '.join(dropped)}.")
    return data, tuple(notes)


def write(impression: Impression, path: StrPath, format: str | None = None) -> tuple[str, ...]:
    """Write the file, or leave it as it was. Return sentences on what was dropped or changed."""
    format = format or format_for(path, impression)
    with within(str(path)):
        data, notes = encode(impression, format)
    write_atomically(path, data)
    return notes


def _parts(impression: Impression) -> list[str]:
    """What the impression has, of the things that a format may drop."""
    minutiae = impression.minutiae
    present = {
        _IMAGE: impression.image is not None,
        _LANDMARKS: bool(impression.landmarks),
        _REGION: bool(impression.region),
        _TYPES: any(m.type != MinutiaType.UNKNOWN for m in minutiae),
        _QUALITY: any(m.quality is not None for m in minutiae),
        _UNCERTAINTY: any(m.position_uncertainty or m.angle_uncertainty for m in minutiae),
        _CONFIDENCE: any(m.confidence != Confidence.GREEN for m in minutiae),
        _NOTES: any(m.note for m in minutiae),
        _ORIGINS: any(m.origin != Origin.IMPORTED for m in minutiae),
        _CHECKING: any(m.unchecked or m.on_reconstruction for m in minutiae),
    }
    recorded, blank = vars(impression.analysis), vars(Analysis())
    present |= {words: recorded[name] != blank[name] for name, words in _ANALYSIS.items()}
    return [part for part, has in present.items() if has]
