"""ANSI/NIST-ITL in XML, turned into the records of the traditional encoding.

Elements are known by their local names, which have outlasted the namespaces of four editions.
Wherever names are given as one text, they are the alternatives that the editions use.
"""

import base64
import binascii
import io
import re
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from fpstation.core import InputError
from fpstation.core.impression import Doubt
from fpstation.formats import limits
from fpstation.formats.errors import Placed, within
from fpstation.formats.records.nist.images import BINARY_HEADER
from fpstation.formats.records.nist.records import RS, Record, field_text
from fpstation.formats.tables.text import LEGACY, as_text, encoding_of, guess_note

_PACKAGE = "NISTBiometricInformationExchangePackage"
_MOST_ELEMENTS, _DEEPEST = 1_000_000, 100
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.:-]+)")
#: The attribute that `text` leaves on an element, so that what was never read can be named.
_READ = "read"
_POSITION = (
    "FingerPositionCode PalmPositionCode FrictionRidgePositionCode PlantarPositionCode "
    "MinutiaeFingerPositionCode MinutiaePalmPositionCode"
)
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
    13: _POSITION,
}

_X = "ImageLocationHorizontalCoordinateMeasure PositionHorizontalCoordinateValue"
_Y = "ImageLocationVerticalCoordinateMeasure PositionVerticalCoordinateValue"
_ANGLE = "ImageLocationThetaAngleMeasure PositionThetaAngleMeasure"
#: For each field: the element that repeats, and the element of each item within it.
_EFS = {
    301: (
        "FingerprintImageFingerprintOrientation",
        "OrientationAngleValue",
        "OrientationAngleUncertaintyValue",
    ),
    307: (
        "FingerprintPatternClassification",
        "FingerprintPatternGeneralClassCode",
        "FingerprintPatternSubClassCode",
    ),
    320: ("MinutiaeCore", _X, _Y, "MinutiaeCoreDirectionMeasure"),
    321: (
        "MinutiaeDelta",
        _X,
        _Y,
        *(f"MinutiaeDeltaDirection{arm}Measure" for arm in ("Up", "Left", "Right")),
    ),
    331: (
        "EFSMinutia",
        _X,
        _Y,
        _ANGLE,
        "EFSMinutiaCategoryCode",
        "ImageLocationUncertaintyRadiusMeasure",
        "MinutiaDirectionUncertaintyValue",
    ),
    353: ("MinutiaeValueAssessment", "MinutiaeValueAssessmentResultCode", "PersonSurName"),
    355: (
        "MinutiaeLatentSubstrate",
        "MinutiaeLatentSubstrateCategoryCode",
        "MinutiaeLatentSubstrateDescriptionText",
    ),
    357: (
        "MinutiaeLocalQualityIssues",
        "MinutiaeLocalQualityIssuesCategoryCode",
        "ImageSegmentPolygon",
        "MinutiaeCommentText",
    ),
    361: ("MinutiaeFeatureCorrespondence", "IdentificationID"),
    **{
        number: (name, name)
        for number, name in {
            314: "FrictionRidgeImageTonalReversalCode",
            315: "FrictionRidgeImageLateralReversalCode",
            351: "MinutiaeCommentText",
            352: "LatentProcessingCategoryCode",
        }.items()
    },
    316: ("ImageQuality", "QualityValue"),
}
#: The reader of the fields says what it leaves of these.
_TOLD_ELSEWHERE = {_EFS[number][0] for number in (316, 353, 357, 361)}
#: The fields that are not imported, by a part of their element's name.
_FIELD_NUMBERS = {
    "DistinctiveFeature": 324,
    "Dot": 340,
    "Incipient": 341,
    "Crease": 342,
    "RidgeEdge": 343,
    "Fraud": 354,
    "Matrix": 356,
}
_M1 = {
    128: "ImageHorizontalLineLengthPixelQuantity",
    129: "ImageVerticalLineLengthPixelQuantity",
    130: "ImageScaleUnitsCode",
    131: "ImageHorizontalPixelDensityValue",
    132: "ImageVerticalPixelDensityValue",
    134: _POSITION,
    135: "QualityValue",
    136: "MinutiaeQuantity",
}


def records(data: bytes) -> list[Record]:
    """The records of the one transaction in the document, the Type-1 first."""
    root, notes = _parsed(data)
    packages = list(root.iter(_PACKAGE))
    if len(packages) != 1:
        raise InputError(
            "this file is XML or HTML, but not one ANSI/NIST-ITL transaction. Save a table as CSV "
            "or .xlsx, and an image as PNG or TIFF."
        )
    header = {12: text(packages[0], "NominalTransmittingResolutionValue")}
    found = [Record(1, 1, header, notes=notes)]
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
        fields |= _feature_fields(element)
        others = (one.tag[:60] for one in element if one is not identification and _is_unread(one))
        notes = tuple(f"The record’s {name} is unread." for name in dict.fromkeys(others))[:10]
        return Record(kind, number, fields, notes=notes, unread=_unread_features(element))
    if kind not in (4, 7, 13, 14, 15):
        return Record(kind, number, data=bytes(5))
    fields |= {field: text(element, names) for field, names in _IMAGE_FIELDS.items()}
    fields[14] = subfields(
        element.iter("FingerprintImageMajorCasePrint"), "FingerPositionCode", "MajorCasePrintCode"
    )
    fields[15] = subfields(element.iter("SegmentFingerViewCode"), "SegmentFingerViewCode")
    fields[24] = subfields([element], "FingerPositionCode", "QualityValue")
    images = sum(1 for _ in element.iter("BinaryBase64Object"))
    notes = (Doubt(f"The record holds {images} images; only the first is read."),) * (images > 1)
    try:
        image = base64.b64decode(
            "".join(text(element, "BinaryBase64Object").split()), validate=True
        )
    except (binascii.Error, ValueError):
        raise InputError("its image is not valid Base64: it is damaged or cut short.") from None
    if kind > 7:
        return Record(kind, number, fields, image, notes)
    idc, impression, position = (_whole(fields[field], 255) for field in (2, 3, 13))
    impression = impression if fields[3] else 255
    size = (_whole(fields[field], 65535) for field in (6, 7))
    compressed = fields[11].upper() not in ("", "0", "NONE")
    head = BINARY_HEADER.pack(0, idc, impression, bytes([position]), 0, *size, compressed)
    return Record(kind, number, data=head + image, notes=notes)


def _whole(digits: str, most: int) -> int:
    return int(digits) if digits.isdecimal() and len(digits) < 9 and int(digits) <= most else 0


def _decoded(data: bytes) -> tuple[io.TextIOWrapper, tuple[str, ...]]:
    """Programs often declare one form of Unicode and write another, so there the bytes decide."""
    file, declared = io.BytesIO(data), _DECLARED.match(data, 0, 400)
    if declared and not re.match(rb"(?i)utf|ucs|unicode$|(us-)?ascii", declared[1]):
        return as_text(file, declared[1].decode()), ()
    guessed = encoding_of(file) == LEGACY
    document = as_text(file)
    return document, (guess_note(document.encoding),) * guessed


def _parsed(data: bytes) -> tuple[Element, tuple[str, ...]]:
    """The tree, without prefixes or attributes, and any note on its encoding.

    With no DOCTYPE there is no entity to expand.
    """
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
        document, notes = _decoded(data)
        parser.Parse(document.read(2**20).lstrip())
        while part := document.read(2**20):
            parser.Parse(part)
        parser.Parse("", True)
    except InputError:
        raise
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise Placed(f"line {error.lineno}: the XML is damaged or cut short ({cause}).") from None
    except (ValueError, LookupError):
        raise InputError("the XML's encoding is not read. Save it as UTF-8.") from None
    return builder.close(), notes


def first(element: Element, names: str) -> Element | None:
    """The one nearest the top: an element further in may have the same name for something else."""
    level, wanted = [element], names.split()
    while level:
        if found := [one for name in wanted for one in level if one.tag == name]:
            return found[0]
        level = [child for one in level for child in one]
    return None


def _all(element: Element, names: str) -> list[Element]:
    return [found for name in names.split() for found in element.iter(name)]


def text(element: Element, names: str) -> str:
    if (found := first(element, names)) is None:
        return ""
    found.set(_READ, "yes")
    return (found.text or "").strip()


def _unread_values(element: Element) -> Iterator[str]:
    stated = (one for one in element.iter() if (one.text or "").strip())
    return (one.tag for one in stated if not one.get(_READ) and one.tag != "IdentificationID")


def _is_untouched(element: Element) -> bool:
    return any(_unread_values(element)) and not any(one.get(_READ) for one in element.iter())


def _is_unread(block: Element) -> bool:
    """Whether a part of a Type-9 record that could hold features, such as a vendor's, is unread."""
    return "Minutia" in block.tag and len(block) > 0 and _is_untouched(block)


def _unread_features(record: Element) -> tuple[str, ...]:
    """The elements of the Extended Feature Set that no field was made of."""
    block, names = first(record, "ExtendedFeatureSetMinutiae"), []
    for one in () if block is None else block:
        if _is_untouched(one):
            numbers = (f" (9.{n})" for part, n in _FIELD_NUMBERS.items() if part in one.tag)
            names.append(one.tag[:60] + next(numbers, ""))
        elif one.tag not in _TOLD_ELSEWHERE:
            names += (name[:60] for name in _unread_values(one))
    return tuple(dict.fromkeys(names))[:50]


def subfields(elements: Iterable[Element], *items: str) -> str:
    """A field's value as the traditional encoding has it, where each byte is one character."""
    value = field_text([text(element, names) for names in items] for element in elements)
    return value.encode().decode("latin-1")


def _feature_fields(record: Element) -> dict[int, str]:
    found: dict[int, str] = {}
    if (block := first(record, "ExtendedFeatureSetMinutiae")) is not None:
        found |= _efs(block)
    if (block := first(record, "MinutiaeNISTStandard")) is not None:
        found |= _legacy(record, block)
    if (block := first(record, "INCITSMinutiae")) is not None:
        found |= _m1(record, block, "INCITSMinutia")
    elif first(record, "CBEFFFormatOwnerIdentification") is not None and not found:
        found |= _m1(record, record, "MinutiaDetail")  # as the edition of 2008 has it
    found = {number: value for number, value in found.items() if value.strip(RS)}
    return found | {3: text(record, "MinutiaeImpressionCaptureCategoryCode")}


def _efs(block: Element) -> dict[int, str]:
    found = {n: subfields(block.findall(name), *items) for n, (name, *items) in _EFS.items()}
    if (area := first(block, "FrictionRidgeImageRegionOfInterest")) is not None:
        sides = ("Width", "Height", "HorizontalOffset", "VerticalOffset")
        corners = (f"{text(one, _X)},{text(one, _Y)}" for one in area.iter("ImageSegmentVertex"))
        box = [text(area, f"ImageSegment{side}Measure") for side in sides]
        found[300] = field_text([[*box, "-".join(corners)]])
    return found | {302: text(block, _POSITION)}


def _m1(record: Element, block: Element, minutia: str) -> dict[int, str]:
    items = ("IdentificationID", _X, _Y, _ANGLE, "INCITSMinutiaCategoryCode MinutiaCategoryCode")
    found = {number: text(block, names) for number, names in _M1.items()}
    found[137] = subfields(block.iter(minutia), *items, "MinutiaQualityValue")
    for number, kind in ((139, "Core"), (140, "Delta")):
        own = _all(record, f"FingerprintPattern{kind}Location")
        points = own or _all(block, f"MinutiaeFinger{kind}Position")
        found[number] = field_text(
            [text(one, _X), text(one, _Y), *(text(arm, _ANGLE) for arm in _all(one, _ANGLE))]
            for one in points
        )
    return found


def _legacy(record: Element, block: Element) -> dict[int, str]:
    def packed(point: Element) -> str:
        x, y = text(point, _X), text(point, _Y)
        return x.zfill(5) + y.zfill(5) if x and y else "?"

    rows = (
        [
            "1",
            packed(one) + (text(one, _ANGLE) or "?").zfill(3),
            "0",
            text(one, "MinutiaCategoryCode"),
        ]
        for one in block.iter("MinutiaDetail")
    )
    found = {6: text(record, _POSITION), 10: text(block, "MinutiaeQuantity"), 12: field_text(rows)}
    for number, kind in ((8, "Core"), (9, "Delta")):
        found[number] = RS.join(map(packed, record.iter(f"MinutiaeFinger{kind}Position")))
    return found
