"""Walks a transaction's records by their lengths. Image bytes contain the separators too."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from fpstation.core import InputError
from fpstation.core.impression import Doubt
from fpstation.formats import limits
from fpstation.formats.errors import Placed, quoted, within

FS, GS, RS, US = "\x1c", "\x1d", "\x1e", "\x1f"
DATA = 999
_SEPARATORS = str.maketrans(FS + GS + RS + US, "    ")

_BINARY_TYPES = range(3, 9)
_PARSED_TYPES = (1, 9, 13, 14, 15)
_TAG = re.compile(rb"\s*(\d{1,3})\.(\d{1,12}):")
_START = re.compile(rb"(\d{1,3})\.0{0,11}1:(\d{1,15})[\x1c\x1d]")
_WHOLE = re.compile(r"[+-]?[0-9]{1,12}")
_MAX_FIELDS = 5000
_MOST_NOTES = 5
#: A longer field without a tag may be an image or minutiae, and is not passed over.
_LONGEST_UNTAGGED = 200


@dataclass(frozen=True)
class Record:
    """`data` is a tagged record's field 999, or the whole of a binary record."""

    type: int
    #: Its place in the file, from 1.
    number: int
    fields: Mapping[int, str] = field(default_factory=dict)
    data: bytes = b""
    #: What was amiss in the record, and how it was read all the same.
    notes: tuple[str, ...] = ()
    #: What a record in XML holds that no field was made of.
    unread: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return f"record {self.number} (Type-{self.type})"

    @property
    def idc(self) -> int | None:
        if self.type in _BINARY_TYPES:
            return self.data[4]
        return self.integer(2)

    def tag(self, number: int) -> str:
        return f"field {self.type}.{number:03}"

    def subfields(self, number: int) -> list[list[str]]:
        """The items of each subfield that is not blank."""
        text = self.fields.get(number, "")
        with within(self.tag(number)):
            limits.check_count(text.count(RS), "entries", limits.MAX_FEATURES)
        rows = ([item.strip() for item in part.split(US, 64)] for part in text.split(RS))
        return [items for items in rows if any(items)]

    def text(self, number: int) -> str:
        """The field's first item, or ""."""
        return self.fields.get(number, "").partition(RS)[0].partition(US)[0].strip()

    def integer(self, number: int) -> int | None:
        """The field's first item, or None if it is not a whole number."""
        return int(text) if _WHOLE.fullmatch(text := self.text(number)) else None


def item(items: Sequence[str], index: int, name: str) -> int:
    value = optional_item(items, index, name)
    if value is None:
        raise InputError(f"{name} is missing.")
    return value


def optional_item(items: Sequence[str], index: int, name: str) -> int | None:
    if index >= len(items) or not items[index]:
        return None
    if not _WHOLE.fullmatch(items[index]):
        raise InputError(f"{name} must be a whole number, not {quoted(items[index])}.")
    return int(items[index])


def walk(data: bytes) -> tuple[list[Record], int]:
    """The records that field 1.003 lists, and the offset at which the last one ends."""
    first, at = _record(data, 0, 1, 1)
    records = [first]
    with within("field 1.003"):
        listed = [item(items, 0, "a record's type") for items in first.subfields(3)]
        if not listed:
            raise InputError("the list of records is missing.")
        limits.check_count(len(listed), "records", 3 * limits.MAX_IMPRESSIONS)
    for kind in listed[1:]:
        record, at = _record(data, at, kind, len(records) + 1)
        records.append(record)
    return records, at


def _record(data: bytes, at: int, kind: int, number: int) -> tuple[Record, int]:
    with within(f"record {number} (Type-{kind}) at byte {at}"):
        start = _START.match(data, at)
        if start and kind > max(_BINARY_TYPES):
            kind = max(int(start[1]), 9)  # the record knows its type better than the list does
        tagged = start is not None and int(start[1]) == kind
        if at >= len(data):
            raise InputError("the file ends before this record: it is cut short.")
        if not tagged and kind not in _BINARY_TYPES:
            raise InputError(f"it does not start with field {kind}.001, its length.")
        length = int(start[2]) if start and tagged else int.from_bytes(data[at : at + 4])
        end = at + length
        if end > len(data):
            raise InputError(
                f"it states {length} bytes but {len(data) - at} remain: the file is cut short."
            )
        if length < 5 or (tagged and data[end - 1] != ord(FS)):
            raise InputError(f"it does not end where its length, {length}, says.")
        if kind in _BINARY_TYPES:
            return Record(kind, number, data=data[at:end]), end
        if kind not in _PARSED_TYPES:
            return Record(kind, number), end
        return Record(kind, number, *_fields(data, at, end - 1, kind)), end


def _fields(
    data: bytes, at: int, end: int, kind: int
) -> tuple[dict[int, str], bytes, tuple[str, ...]]:
    fields: dict[int, str] = {}
    strays: list[tuple[int, int, str]] = []
    notes: list[str] = []
    start = at
    for _ in range(_MAX_FIELDS):
        tag = _TAG.match(data, at, end)
        if at >= end or (tag and int(tag[2]) == DATA):
            notes += [_placed(fields, kind, *stray) for stray in strays]
            return fields, data[tag.end() : end] if tag else b"", tuple(notes[:_MOST_NOTES])
        stop = data.find(GS.encode(), at, end)
        stop = end if stop < 0 else stop
        limits.check_bytes(stop - start, limits.MAX_TEXT_BYTES, "record's text")
        text = data[tag.end() if tag else at : stop].decode("latin-1")
        if tag and int(tag[1]) != kind:
            strays.append((int(tag[1]), int(tag[2]), text))
        elif tag:
            # A repeated tag adds subfields, so that no minutia is lost.
            number = int(tag[2])
            fields[number] = f"{fields[number]}{RS}{text}" if number in fields else text
        elif len(text) > _LONGEST_UNTAGGED or US in text or RS in text:
            raise Placed(f"byte {at}: a field's tag is damaged.")
        elif text.strip():
            notes.append(Doubt(f"A field with a damaged tag, {quoted(text)}, is unread."))
        at = stop + 1
    raise InputError(f"more than the limit of {_MAX_FIELDS} fields.")


def _placed(fields: dict[int, str], kind: int, stated: int, number: int, text: str) -> str:
    """Take a field with another type's tag as the record's own if that may be meant; say which."""
    stray = f"The Type-{kind} record has a field tagged {stated}.{number:03}"
    # The low numbers are those of the image records too; only a list of minutiae stands out.
    of_features = number > 125 or (number in (12, 23) and US in text)
    if number in fields or (kind == 9 and number > 3 and not of_features):
        return f"{stray}, which was passed over."
    fields[number] = text
    return f"{stray}, which was read as {kind}.{number:03}."


def field_text(subfields: Iterable[Iterable[object]]) -> str:
    """A field's value. None is an empty item, and a separator within a text becomes a space."""
    rows = (["" if item is None else str(item) for item in items] for items in subfields)
    return RS.join(US.join(item.translate(_SEPARATORS) for item in row).rstrip(US) for row in rows)


def tagged(kind: int, fields: Mapping[int, object], data: bytes | None = None) -> bytes:
    """A tagged record. Its length counts its own digits."""
    body = "".join(f"{GS}{kind}.{n:03}:{value}" for n, value in sorted(fields.items())).encode(
        errors="replace"
    )
    if data is not None:
        body += f"{GS}{kind}.{DATA}:".encode() + data
    rest = len(f"{kind}.001:") + len(body) + 1
    length = rest + len(str(rest + len(str(rest))))
    return f"{kind}.001:{length}".encode() + body + FS.encode()
