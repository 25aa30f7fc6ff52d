"""Transactions in XML, with the element names of INTERPOL's and NIST's samples."""

import base64

import numpy as np
import pytest

from fpstation import InputError, formats

PIXELS = (np.arange(200 * 300) % 256).astype(np.uint8).reshape(300, 200)


def xml(**elements):
    return "".join(f"<b:{name}>{value}</b:{name}>" for name, value in elements.items())


def record(kind, body):
    head = xml(
        RecordCategoryCode=f"{kind:02}", ImageReferenceIdentification=xml(IdentificationID=1)
    )
    return xml(PackageRecord=head + body)


def package(*records):
    header = xml(PackageInformationRecord=xml(NominalTransmittingResolutionValue="39.37"))
    return '<?xml version="1.0"?>\n' + xml(
        NISTBiometricInformationExchangePackage=header + "".join(records)
    )


def measure(x, y):
    return xml(ImageLocationHorizontalCoordinateMeasure=x, ImageLocationVerticalCoordinateMeasure=y)


def value(x, y):
    return xml(PositionHorizontalCoordinateValue=x, PositionVerticalCoordinateValue=y)


IMAGE = xml(
    BinaryBase64Object=base64.encodebytes(PIXELS.tobytes()).decode(),
    ImageHorizontalLineLengthPixelQuantity=200,
    ImageVerticalLineLengthPixelQuantity=300,
    ImageScaleUnitsCode=1,
    ImageHorizontalPixelDensityValue=1000,
    FingerprintImageImpressionCaptureCategoryCode=1,
    FingerPositionCode=2,
)
#: One ending, at (100, 50) pixels of 1000 ppi and 30°, in each block.
BLOCKS = {
    "efs": xml(
        ExtendedFeatureSetMinutiae=xml(
            FrictionRidgeImageRegionOfInterest=xml(
                ImageSegmentWidthMeasure=400,
                ImageSegmentHeightMeasure=400,
                ImageSegmentHorizontalOffsetMeasure=54,
                ImageSegmentVerticalOffsetMeasure=27,
            ),
            FrictionRidgeImageTonalReversalCode="N",
            MinutiaeDelta=measure(1, 2) + xml(MinutiaeDeltaDirectionLeftMeasure=200),
            EFSMinutia=measure(200, 100)
            + xml(ImageLocationThetaAngleMeasure=30, EFSMinutiaCategoryCode="E"),
        )
    ),
    "m1": xml(
        INCITSMinutiae=xml(
            INCITSMinutia=xml(
                INCITSMinutiaLocation=value(100, 50) + xml(ImageLocationThetaAngleMeasure=15),
                INCITSMinutiaCategoryCode=1,
            )
        )
    ),
    "legacy": xml(
        MinutiaeNISTStandard=xml(
            MinutiaDetail=value(254, 635)
            + xml(PositionThetaAngleMeasure=210, MinutiaCategoryCode="A")
        )
    ),
}


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize(("kind", "encoding"), [(4, "utf-8-sig"), (14, "utf-16")])
def test_each_block_is_joined_to_its_image(block, kind, encoding):
    text = package(record(2, ""), record(9, BLOCKS[block]), record(kind, IMAGE))
    (impression,) = formats.read_bytes(text.encode(encoding), "t").impressions
    (m,) = impression.minutiae
    assert (m.x, m.y, m.angle, impression.ppi) == pytest.approx((100, 50, 30, 1000), abs=0.01)
    assert (m.type, impression.analysis.title) == ("ending", "Right index, rolled")
    np.testing.assert_array_equal(impression.image, PIXELS)
    if block == "efs":
        assert impression.analysis.tonal_reversal == "whole"
        assert impression.landmarks[0].directions == (None, 200)


def read(*records):
    return formats.read_bytes(package(*records).encode(), "t").impressions[0]


def with_features(**elements):
    end = "</b:ExtendedFeatureSetMinutiae>"
    return read(record(9, BLOCKS["efs"].replace(end, xml(**elements) + end)))


def test_every_field_is_imported_or_named():
    assert not any("Not imported" in note for note in with_features().notes)
    impression = with_features(
        MinutiaeLocalQualityIssues=xml(
            MinutiaeLocalQualityIssuesCategoryCode="SMEAR", MinutiaeCommentText="at the tip"
        ),
        MinutiaeDot=measure(5, 6),
        MinutiaeCore=measure(7, 8) + xml(MinutiaeCoreDirectionUncertaintyValue=9),
        SomethingNew="true",
    )
    assert impression.analysis.distortion == "smear: at the tip"
    (note,) = (note for note in impression.notes if "Not imported" in note)
    assert all(name in note for name in ("Dot (9.340)", "CoreDirectionUncertainty", "SomethingNew"))
    vendors = read(record(9, BLOCKS["m1"] + xml(AcmeMinutiae=xml(Template="AAEC"))))
    assert "AcmeMinutiae is unread" in " ".join(vendors.notes)
    assert "2 images" in read(record(14, IMAGE + xml(BinaryBase64Object="AAEC"))).doubts[0]


def test_a_records_own_position_outranks_one_further_in():
    inner = xml(FingerprintImageMajorCasePrint=xml(FingerPositionCode=7, MajorCasePrintCode="TIP"))
    own = IMAGE.replace(xml(FingerPositionCode=2), xml(FrictionRidgePositionCode=19))
    analysis = read(record(14, inner + own)).analysis
    assert (analysis.position, analysis.finger) == (19, 7)


@pytest.mark.parametrize(
    ("declared", "actual"),
    [("utf-16", "utf-8"), ("UTF-8", "utf-16"), ("GBK", "gbk"), ("windows-1251", "cp1251")],
)
def test_the_encoding(declared, actual):
    block = xml(ExtendedFeatureSetMinutiae=xml(MinutiaeCommentText="след"))
    text = package(record(9, block)).replace('"1.0"', f'"1.0" encoding="{declared}"')
    assert formats.read_bytes(text.encode(actual), "t").impressions[0].analysis.notes == "след"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "text">]><a>&b;</a>', "DOCTYPE"),
        ('<!DOCTYPE a SYSTEM "absent.dtd"><a/>', "DOCTYPE"),
        ("<a>&b;</a>", "undefined entity"),
        ("<a>" * 200, "levels of XML"),
        ("<svg/>", "not one ANSI/NIST-ITL transaction"),
        (package(record(14, IMAGE))[:-9], "cut short"),
        (package(record(14, IMAGE.replace("AAEC", "A?", 1))), "record 2 .* Base64"),
        (package(record(9, xml(VendorMinutiae="x"))), "unread"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(tmp_path, text, message):
    (path := tmp_path / "t.xml").write_text(text)
    with pytest.raises(InputError, match=message):
        formats.load(path)
