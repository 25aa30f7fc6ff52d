"""The fields of a Type-9 record from its XML elements.

Wherever names are given as one text, they are the alternatives that the editions use.
"""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from fpstation.formats.records.nist.records import RS, field_text

POSITION = (
    "FingerPositionCode PalmPositionCode FrictionRidgePositionCode PlantarPositionCode "
    "MinutiaeFingerPositionCode MinutiaePalmPositionCode"
)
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
_M1 = {
    128: "ImageHorizontalLineLengthPixelQuantity",
    129: "ImageVerticalLineLengthPixelQuantity",
    130: "ImageScaleUnitsCode",
    131: "ImageHorizontalPixelDensityValue",
    132: "ImageVerticalPixelDensityValue",
    134: POSITION,
    135: "QualityValue",
    136: "MinutiaeQuantity",
}


def first(element: Element, names: str) -> Element | None:
    return next(iter(_all(element, names)), None)


def _all(element: Element, names: str) -> list[Element]:
    return [found for name in names.split() for found in element.iter(name)]


def text(element: Element, names: str) -> str:
    found = first(element, names)
    return "" if found is None else (found.text or "").strip()


def subfields(elements: Iterable[Element], *items: str) -> str:
    """A field's value as the traditional encoding has it, where each byte is one character."""
    value = field_text([text(element, names) for names in items] for element in elements)
    return value.encode().decode("latin-1")


def fields(record: Element) -> dict[int, str]:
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
    return found | {302: text(block, POSITION)}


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
    found = {6: text(record, POSITION), 10: text(block, "MinutiaeQuantity"), 12: field_text(rows)}
    for number, kind in ((8, "Core"), (9, "Delta")):
        found[number] = RS.join(map(packed, record.iter(f"MinutiaeFinger{kind}Position")))
    return found
