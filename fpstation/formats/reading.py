"""Opens a file of any format, by its content."""

import codecs
import io
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from fpstation.core import Impression, InputError
from fpstation.core.files import StrPath
from fpstation.formats import limits, signatures
from fpstation.formats.entry import FileEntry, ReadOptions
from fpstation.formats.errors import within
from fpstation.formats.tables import native
from fpstation.formats.tables.header import NoHeader
from fpstation.formats.tables.text import encoding_of

_AS_STATED = ReadOptions()
_FORMATS = (
    "fpstation reads ANSI/NIST-ITL, ISO 19794-2 and -4, INCITS 378 and 381, .xyt, .min, .mnt, CSV "
    "and workbooks with the header x,y,angle,type, PNG, TIFF, JPEG, JPEG 2000, HEIC, AVIF, WebP, "
    "BMP, WSQ, PGM and Photoshop images, and scans in PDF."
)


@dataclass(frozen=True)
class Contents:
    """What a file holds. `notes` concern the whole file; each impression has its own too."""

    format: str
    entries: tuple[FileEntry, ...]
    notes: tuple[str, ...] = ()
    options: ReadOptions = _AS_STATED
    name: str = ""
    data: bytes = field(default=b"", repr=False)

    @cached_property
    def impressions(self) -> tuple[Impression, ...]:
        """All of them, decoded. Raises `Unstated` if the options leave a choice open."""
        return tuple(entry.impression(self.options) for entry in self.decoded().entries)

    def decoded(self, only: int | None = None) -> "Contents":
        """The contents with every image decoded, or `only` that of one entry."""
        chosen = slice(None) if only is None else slice(only, only + 1)
        entries = list(self.entries)
        if any(entry.payload is not None for entry in entries[chosen]):
            from fpstation.formats.images.pictures import decoded

            entries[chosen] = decoded(entries[chosen], self.options.release)
        return replace(self, entries=tuple(entries))


def read(path: StrPath, options: ReadOptions = _AS_STATED) -> Contents:
    """Errors name the whole path; impressions are labelled with the file's name."""
    file = Path(path)
    with within(str(path)):
        return _parse(_file_bytes(file), file.name, options)


def read_bytes(data: bytes, name: str, options: ReadOptions = _AS_STATED) -> Contents:
    with within(name):
        limits.check_bytes(len(data))
        return _parse(bytes(data), name, options)


def _file_bytes(path: Path) -> bytes:
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe or a device states no size, so it is read in pieces.
            data = io.BytesIO()
            while chunk := file.read(2**16):
                limits.check_bytes(data.tell() + len(chunk))
                data.write(chunk)
            return data.getvalue()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from error


def _parse(data: bytes, name: str, options: ReadOptions) -> Contents:
    if not data:
        raise InputError("the file is empty.")
    try:
        kind, entries, notes = _by_format(data, name, options)
    except InputError as error:
        if alteration := signatures.alteration_as_text(data):
            raise InputError(alteration) from error
        raise
    # Bytes that were added within the last record push its end out, and so are left over.
    left_over = any("bytes after the" in note for note in notes)
    faulty = left_over or any(entry.damage for entry in entries)
    if faulty and not options.as_release_1 and (words := signatures.alteration_as_text(data)):
        raise InputError(words)
    if not options.release and any(entry.stated.image is not None for entry in entries):
        from fpstation.formats.images.pictures import with_band_spread

        entries = list(map(with_band_spread, entries))
    return Contents(kind, tuple(entries), tuple(notes), options, name, data)


def _by_format(
    data: bytes, name: str, options: ReadOptions
) -> tuple[str, list[FileEntry], list[str]]:
    # Readers are imported on use, so that a batch of small CSV files loads none of the others.
    if kind := signatures.image_format(data):
        from fpstation.formats.images import pictures

        return kind, pictures.read(data, name, options.release), []
    if signatures.is_transaction(unmarked := data.removeprefix(codecs.BOM_UTF8)):
        from fpstation.formats.records.nist import transaction

        return "ansi-nist-itl", *transaction.read(unmarked, name)
    if signatures.is_minutiae_record(data):
        from fpstation.formats.records import minutiae_record

        return minutiae_record.read(data, name)
    if signatures.is_image_record(data):
        from fpstation.formats.records import image_record

        return image_record.read(data, name)
    if signatures.is_xml(data):
        from fpstation.formats.records.nist import transaction, xml_encoding

        return "ansi-nist-xml", *transaction.impressions(xml_encoding.records(data), name)
    if signatures.is_container(data):
        return "workbook", *native.read_workbook(data, name)
    if signatures.is_resaved_netpbm(data):
        raise InputError("this is a PGM image that a text editor has recoded. Save it as ASCII.")
    if words := signatures.unread_format(data):
        raise InputError(f"this file is {words}.")
    return *_parse_text(data, name), []


def _parse_text(data: bytes, name: str) -> tuple[str, list[FileEntry]]:
    try:
        encoding_of(io.BytesIO(data[:4096]))
    except InputError:
        raise InputError(f"not in a known format. {_FORMATS}") from None
    limits.check_bytes(len(data), limits.MAX_TEXT_BYTES, "text file of minutiae")
    try:
        return "csv", native.read(data, name)
    except NoHeader as error:
        from fpstation.formats.tables import listings

        if found := listings.read(data, name):
            return found
        raise InputError(f"not in a known format: {error} {_FORMATS}") from None
