"""ANSI/NIST-ITL in XML, turned into the records of the traditional encoding.

Elements are known by their local names, which have outlasted the namespaces of four editions.
"""

import base64
import binascii
from collections.abc import Iterable
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from fpstation.core import InputError
from fpstation.formats import limits
from fpstation.formats.errors import Placed, within
from fpstation.formats.records.nist import xml_features
from fpstation.formats.records.nist.images import BINARY_HEADER
from fpstation.formats.records.nist.records import Record
from fpstation.formats.records.nist.xml_features import POSITION, first, text

_PACKAGE = "NISTBiometricInformationExchangePackage"
_MOST_ELEMENTS, _DEEPEST = 1_000_000, 100
_IMAGE_FIELDS = {
    3: "FingerprintImageImpressionCaptureCategoryCode "
    "FrictionRidgeImageImpressionCaptureCategoryCode",
    6: "ImageHorizontalLineLengthPixelQuantity",
    7: "ImageVerticalLineLengthPixelQuantity",
    8: "ImageScaleUnitsCode",
    9: "ImageHorizontalPixelDensityValue",
    10: "ImageVerticalPixelDensityValue",
    11: "ImageCompressionAlgorithmText ImageCompressionAlgorithmCode",
    12: "ImageBitsPerPixelQuantity",
    13: POSITION,
}


def records(data: bytes) -> list[Record]:
    """The records of the one transaction in the document, the Type-1 first."""
    packages = list(_parsed(data).iter(_PACKAGE))
    if len(packages) != 1:
        raise InputError(
            "this file is XML or HTML, but not one ANSI/NIST-ITL transaction. Save a table as CSV "
            "or .xlsx, and an image as PNG or TIFF."
        )
    header = {12: text(packages[0], "NominalTransmittingResolutionValue")}
    found = [Record(1, 1, header)]
    parts: Iterable[Element] = (one for one in packages[0] if one.tag != "PackageInformationRecord")
    for number, element in enumerate(parts, 2):
        limits.check_count(number, "records", 3 * limits.MAX_IMPRESSIONS)
        with within(f"record {number} ({element.tag[:60]})"):
            found.append(_record(element, number))
    return found


def _record(element: Element, number: int) -> Record:
    kind = _whole(text(element, "RecordCategoryCode"), 99)
    if not kind:
        raise InputError("it has no RecordCategoryCode, which gives its type.")
    identification = first(element, "ImageReferenceIdentification")
    fields = {2: "".join(identification.itertext()).strip() if identification is not None else ""}
    if kind == 9:
        return Record(kind, number, fields | xml_features.fields(element))
    if kind not in (4, 7, 13, 14, 15):
        return Record(kind, number, data=bytes(5))
    fields |= {field: text(element, names) for field, names in _IMAGE_FIELDS.items()}
    fields[24] = xml_features.subfields([element], "FingerPositionCode", "QualityValue")
    try:
        image = base64.b64decode(
            "".join(text(element, "BinaryBase64Object").split()), validate=True
        )
    except (binascii.Error, ValueError):
        raise InputError("its image is not valid Base64: it is damaged or cut short.") from None
    if kind > 7:
        return Record(kind, number, fields, image)
    idc, impression, position = (_whole(fields[field], 255) for field in (2, 3, 13))
    impression = impression if fields[3] else 255
    size = (_whole(fields[field], 65535) for field in (6, 7))
    compressed = fields[11].upper() not in ("", "0", "NONE")
    head = BINARY_HEADER.pack(0, idc, impression, bytes([position]), 0, *size, compressed)
    return Record(kind, number, data=head + image)


def _whole(digits: str, most: int) -> int:
    return int(digits) if digits.isdecimal() and len(digits) < 9 and int(digits) <= most else 0


def _parsed(data: bytes) -> Element:
    """The tree, without prefixes or attributes. With no DOCTYPE there is no entity to expand."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    count = depth = 0

    def start(name: str, _: object) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        limits.check_count(count, "XML elements", _MOST_ELEMENTS)
        limits.check_count(depth, "levels of XML", _DEEPEST)
        builder.start(name.rpartition(":")[2], {})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            "this XML or HTML file has a DOCTYPE, which could define entities and is not read. "
            "If it is an ANSI/NIST-ITL transaction, remove that declaration."
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    try:
        parser.Parse(data.lstrip(b" \t\r\n") if data[1:2] != b"\0" else data, True)
    except InputError:
        raise
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise Placed(f"line {error.lineno}: the XML is damaged or cut short ({cause}).") from None
    except (ValueError, LookupError):
        raise InputError("the XML's encoding is not read. Save it as UTF-8.") from None
    return builder.close()
