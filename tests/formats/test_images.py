import io
import struct
import zlib

import numpy as np
import openjpeg
import pytest
import tifffile
from PIL import Image, ImageOps

from fpstation import InputError, formats
from fpstation.formats.geometry import turned
from fpstation.formats.images.decoder import decode

RNG = np.random.default_rng(0)
GREY = RNG.integers(0, 256, (24, 40), dtype=np.uint8)
DEEP = RNG.integers(0, 65536, (24, 40), dtype=np.uint16)
COLOUR = RNG.integers(0, 256, (24, 40, 3), dtype=np.uint8)
DEEP_COLOUR = RNG.integers(0, 65536, (24, 40, 3), dtype=np.uint16)
BITS = GREY > 128


def saved(pixels, kind, mode=None, **options):
    image = Image.fromarray(pixels)
    (image.convert(mode) if mode else image).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def tiff(pixels, **options):
    tifffile.imwrite(file := io.BytesIO(), pixels, **options)
    return file.getvalue()


def png(pixels, colour_type, size=None):
    def chunk(kind, body):
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    head = struct.pack(">IIBBBBB", *(size or pixels.shape[1::-1]), 16, colour_type, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in pixels))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", head) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


def exif(tags, camera=False):
    made = Image.Exif()
    made.update(tags)
    if camera:
        made.get_ifd(0x8769)[0x829A] = 0.01
    return made


def opaque(pixels):
    return np.dstack([pixels, np.full(pixels.shape[:2], np.iinfo(pixels.dtype).max, pixels.dtype)])


TALL = np.vstack([DEEP_COLOUR, np.full_like(DEEP_COLOUR, 65535)])
PLANES = np.moveaxis(DEEP_COLOUR, 2, 0)
EXACT = {
    **{f"grey {kind}": (saved(GREY, kind), GREY) for kind in ("PNG", "TIFF", "BMP", "JPEG2000")},
    **{f"colour {k}": (saved(COLOUR, k), COLOUR) for k in ("PNG", "TIFF", "BMP", "JPEG2000")},
    **{f"1-bit {kind}": (saved(BITS, kind), 255 * BITS) for kind in ("PNG", "TIFF", "BMP")},
    **{f"16-bit {kind}": (saved(DEEP, kind), DEEP) for kind in ("PNG", "TIFF", "JPEG2000")},
    "codestream": (saved(GREY, "JPEG2000", no_jp2=True), GREY),
    "palette": (saved(GREY, "PNG", "P"), GREY),
    "grey as RGBA": (saved(GREY, "PNG", "RGBA"), GREY),
    "ink as transparency": (saved(np.dstack([0 * GREY, ~GREY]), "PNG"), GREY),
    "fax": (saved(BITS, "TIFF", compression="group4"), 255 * BITS),
    "16-bit LZW": (saved(DEEP, "TIFF", compression="tiff_lzw"), DEEP),
    "white-is-zero 1-bit": (tiff(~BITS, photometric="miniswhite"), 255 * BITS),
    "white-is-zero": (tiff(~GREY, photometric="miniswhite"), GREY),
    "white-is-zero 16-bit": (tiff(~DEEP, photometric="miniswhite"), DEEP),
    "white-is-zero big-endian": (tiff(~DEEP, photometric="miniswhite", byteorder=">"), DEEP),
    "big-endian": (tiff(DEEP, byteorder=">", compression="zlib", predictor=True), DEEP),
    "BigTIFF, tiled": (tiff(DEEP, bigtiff=True, tile=(16, 16)), DEEP),
    "12 bits in 16": (tiff(DEEP >> 4), DEEP >> 4 << 4),
    "48-bit JPEG 2000": (openjpeg.encode(TALL, photometric_interpretation=1, codec_format=1), TALL),
    "48-bit PNG": (png(DEEP_COLOUR, 2), DEEP_COLOUR),
    "64-bit PNG": (png(opaque(DEEP_COLOUR), 6), DEEP_COLOUR),
    "16-bit grey and alpha": (png(opaque(DEEP), 4), DEEP),
    "48-bit": (tiff(DEEP_COLOUR), DEEP_COLOUR),
    "48-bit big-endian": (tiff(DEEP_COLOUR, byteorder=">"), DEEP_COLOUR),
    "48-bit deflated": (tiff(DEEP_COLOUR, compression="zlib", predictor=True), DEEP_COLOUR),
    "48-bit planar": (tiff(PLANES, photometric="rgb", planarconfig="separate"), DEEP_COLOUR),
    "48-bit planar deflated": (
        tiff(PLANES, photometric="rgb", planarconfig="separate", compression="zlib"),
        DEEP_COLOUR,
    ),
}


@pytest.mark.parametrize("case", EXACT)
def test_lossless_images(case):
    data, pixels = EXACT[case]
    (page,) = decode(data)
    np.testing.assert_array_equal(page.pixels, pixels)
    assert page.ppi is None


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"mode": "CMYK"}])
def test_jpeg(options):
    (page,) = decode(saved(GREY, "JPEG", quality=98, **options))
    assert np.abs(page.pixels.astype(int) - GREY).mean() < 2


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_agrees_with_pillow(kind, orientation):
    data = (
        saved(GREY, kind, exif=exif({274: orientation}), quality=100)
        if kind == "JPEG"
        else saved(GREY, kind, exif=exif({274: orientation}))
    )
    (page,) = decode(data)
    assert np.abs(page.pixels.astype(int) - GREY).max() <= 2
    upright = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    np.testing.assert_array_equal(turned(page.pixels, page.exif_orientation), upright)


def test_a_mirroring_orientation_that_is_ignored_marks_the_image_as_mirrored():
    (entry,) = formats.read_bytes(saved(GREY, "PNG", exif=exif({274: 2})), "i").entries
    upright, stored = (entry.impression(formats.ReadOptions(upright=u)) for u in (True, False))
    assert (upright.mirrored, stored.mirrored) == (False, True)
    np.testing.assert_array_equal(upright.image, stored.image[:, ::-1])


@pytest.mark.parametrize(
    ("data", "ppi"),
    [
        *((saved(GREY, kind, dpi=(1000, 1000)), 1000) for kind in ("PNG", "TIFF", "BMP", "JPEG")),
        *((saved(GREY, "PNG", dpi=(dpi, dpi)), None) for dpi in (1, 72, 96)),
        (tiff(GREY, resolution=(197, 197), resolutionunit="CENTIMETER"), 500.38),
        (tiff(GREY, resolution=(500, 500), resolutionunit="NONE"), None),
        (saved(GREY, "JPEG", exif=exif({282: 600, 283: 600, 296: 2})), 600),
        (saved(GREY, "JPEG", dpi=(500, 500), exif=exif({282: 600, 283: 600, 296: 2})), None),
        (saved(GREY, "JPEG", exif=exif({282: 300, 283: 300, 296: 2}, camera=True)), None),
        (saved(GREY, "JPEG", exif=exif({282: 1000, 283: 1000, 296: 2}, camera=True)), 1000),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_only_a_credible_resolution_is_believed(data, ppi):
    assert decode(data)[0].ppi == ppi


def test_pages_are_impressions_but_thumbnails_are_not():
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        writer.write(GREY[::4, ::4], subfiletype=1)
        writer.write(GREY)
        writer.write(DEEP, resolution=(1000, 1000), resolutionunit="INCH")
    first, second = formats.read_bytes(file.getvalue(), "i").impressions
    assert (first.ppi, second.ppi) == (None, 1000)
    np.testing.assert_array_equal(second.image, DEEP)


def test_minutiae_are_stretched_with_an_image_whose_pixels_are_not_square(tmp_path):
    (tmp_path / "i").write_bytes(saved(GREY, "TIFF", dpi=(1000, 500)))
    (tmp_path / "m").write_text("x,y,angle\n7,10,30")
    impression = formats.load(tmp_path / "m", image=tmp_path / "i")
    assert (impression.ppi, impression.height, impression.minutiae[0].y) == (1000, 48, 20)
    assert impression.image[20, 7] == GREY[10, 7]


def test_wsq():
    pytest.importorskip("wsq")
    ridges = (128 + 90 * np.sin(np.add.outer(np.arange(280), np.arange(300)) / 2)).astype(np.uint8)
    data = saved(ridges, "WSQ")
    assert (
        np.abs(formats.read_bytes(data, "i").impressions[0].image - ridges.astype(int)).mean() < 8
    )
    with pytest.raises(InputError, match="cut short"):
        formats.read_bytes(data[: len(data) * 3 // 4], "i")


@pytest.mark.parametrize("marker", [b"\xff\xa4", b"\xff\xa5"])
def test_a_wsq_image_borrows_no_table_from_the_one_before(marker):
    pytest.importorskip("wsq")
    data = saved(np.random.default_rng(0).integers(0, 256, (280, 300), np.uint8), "WSQ")
    assert formats.read_bytes(data, "i").impressions[0].width == 300
    at = data.index(marker) + 2
    with pytest.raises(InputError, match=r"it has no \w+ table"):
        formats.read_bytes(data[: at - 2] + data[at + int.from_bytes(data[at : at + 2]) :], "i")


@pytest.mark.parametrize(
    "data",
    [
        png(DEEP, 0, size=(60_000, 60_000)),
        b"\xff\xa0\xff\xa2\0\x08\0\xff\xff\xff\xff\xff\xff\xa3\0\3",
    ],
    ids=["png", "wsq"],
)
def test_a_huge_image_is_refused_by_its_header(data):
    with pytest.raises(InputError, match="exceeds the limit of 200 megapixels"):
        decode(data)
