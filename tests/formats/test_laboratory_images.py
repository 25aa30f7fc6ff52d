"""The images that laboratories' cameras and editors save."""

import io
import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from fpstation import InputError, formats
from fpstation.core.plain import from_plain
from fpstation.formats.images.decoder import decode

RNG = np.random.default_rng(0)
GREY = RNG.integers(0, 256, (24, 40), dtype=np.uint8)
DEEP = RNG.integers(0, 65536, (24, 40), dtype=np.uint16)
COLOUR = RNG.integers(0, 256, (24, 40, 3), dtype=np.uint8)
DEEP_COLOUR = RNG.integers(0, 65536, (24, 40, 3), dtype=np.uint16)


def tiff(pixels, photometric="minisblack", **options):
    tifffile.imwrite(file := io.BytesIO(), pixels, photometric=photometric, **options)
    return file.getvalue()


def psd(pixels, mode, packed=False, merged=True):
    planes = np.moveaxis(np.atleast_3d(pixels), 2, 0).astype(pixels.dtype.newbyteorder(">"))
    rows = [row.tobytes() for plane in planes for row in plane]
    if packed:
        rows = [imagecodecs.packbits_encode(row) for row in rows]
        rows.insert(0, np.array([len(row) for row in rows], ">u2").tobytes())
    resources = struct.pack(">4sH2xIIHHIHH", b"8BIM", 1005, 16, 1000 << 16, 2, 2, 1000 << 16, 2, 2)
    resources += struct.pack(">4sH2xIIBx", b"8BIM", 1057, 5, 1, merged)
    head = struct.pack(">4sH6xHIIHH4x", b"8BPS", 1, *planes.shape, 8 * pixels.itemsize, mode)
    return (
        head + len(resources).to_bytes(4) + resources + struct.pack(">4xH", packed) + b"".join(rows)
    )


def netpbm(head, pixels):
    return head.encode() + pixels.astype(pixels.dtype.newbyteorder(">")).tobytes()


def raw(first, sensor):
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        writer.write(COLOUR[:8, :8], subifds=1, **first)
        writer.write(DEEP, **sensor)
    return file.getvalue()


MAKE = {"extratags": [(271, "s", 0, "MAKER", True)]}
EXACT = {
    "opaque grey": (tiff(np.dstack([GREY, GREY | 255]), extrasamples=[1]), GREY),
    "premultiplied ink": (tiff(np.dstack([0 * GREY, ~GREY]), extrasamples=[1]), GREY),
    "16-bit ink as alpha": (tiff(np.dstack([0 * DEEP, ~DEEP]), extrasamples=[2]), DEEP),
    "white-is-zero with alpha": (
        tiff(np.dstack([~GREY, GREY | 255]), "miniswhite", extrasamples=[2]),
        GREY,
    ),
    "grey with selections": (tiff(np.dstack([GREY, COLOUR]), extrasamples=[0, 0, 0]), GREY),
    "planes with selections": (
        tiff(np.stack([DEEP, ~DEEP]), extrasamples=[0], planarconfig="separate"),
        DEEP,
    ),
    "RGB with selections": (
        tiff(np.dstack([DEEP_COLOUR, DEEP, DEEP]), "rgb", extrasamples=[0, 0], compression="lzw"),
        DEEP_COLOUR,
    ),
    "16-bit CMYK": (tiff(np.dstack([~DEEP_COLOUR, 0 * DEEP]), "separated"), DEEP_COLOUR),
    "big-endian BigTIFF": (tiff(DEEP, bigtiff=True, byteorder=">"), DEEP),
    "picture behind a preview": (raw({"subfiletype": 1}, {}), DEEP),
    "PGM": (netpbm("P5\n# scan\n40 24\n255\n", GREY), GREY),
    "16-bit PGM": (netpbm("P5 40 24 65535\n", DEEP), DEEP),
    "PGM as text": (f"P2\n40 24\n255\n{' '.join(map(str, GREY.flat))}\n".encode(), GREY),
    "16-bit PPM": (netpbm("P6 40 24 65535\n", DEEP_COLOUR), DEEP_COLOUR),
    "PSD": (psd(GREY, 1), GREY),
    "16-bit PSD": (psd(DEEP, 1, packed=True), DEEP),
    "PSD with a selection": (psd(np.dstack([DEEP_COLOUR, DEEP]), 3, packed=True), DEEP_COLOUR),
    "CMYK PSD": (psd(np.dstack([COLOUR, GREY | 255]), 4), COLOUR),
}


@pytest.mark.parametrize("case", EXACT)
def test_pixels(case):
    data, pixels = EXACT[case]
    (page,) = decode(data)
    np.testing.assert_array_equal(page.pixels, pixels)
    with pytest.raises(InputError):
        decode(data[: len(data) // 2] if "preview" not in case else data[:20])


def test_photoshop_agrees_with_pillow_and_needs_its_composite():
    (page,) = decode(data := psd(COLOUR, 3, packed=True))
    np.testing.assert_array_equal(page.pixels, Image.open(io.BytesIO(data)))
    assert page.ppi == 1000
    with pytest.raises(InputError, match="Maximize Compatibility"):
        decode(psd(COLOUR, 3, merged=False))


def test_a_listing_titled_like_a_pgm_is_a_listing():
    assert formats.read_bytes(b"P2\n2 400 300\n10 20 1.5\n30 35 0.5\n", "m").format == "mnt"
    assert formats.read_bytes(b"P5\n10 20 30 50\n30 35 5 50\n", "m").format == "xyt"


@pytest.mark.parametrize("kind", ["cielab", "icclab", "psd"])
def test_lab_gives_the_published_srgb_colours(kind):
    # sRGB's red, blue and middle grey, in Lab relative to D50.
    lab = np.array([[(54.29, 80.80, 69.89), (29.57, 68.30, -112.03), (53.585, 0, 0)]] * 2)
    stored = np.rint(lab * (655.35, 256, 256) + (0, 2**15, 2**15) * np.array(kind != "cielab"))
    stored = stored.astype(int).astype(np.uint16)
    (page,) = decode(psd(stored, 9) if kind == "psd" else tiff(stored, kind))
    np.testing.assert_allclose(page.pixels[0] / 257, [(255, 0, 0), (0, 0, 255), (128,) * 3], atol=1)


@pytest.mark.parametrize(
    ("unit", "rate", "ppi"),
    [
        ("mm", 39.37, 1000),
        ("micron", 0.03937, 1000),
        ("\\u00B5m", 0.03937, 1000),
        ("cm", 393.7, 1000),
        ("inch", 1000, 1000),
        ("pixel", 1, None),
        ("furlong", 500, None),
    ],
)
def test_imagej_calibration(unit, rate, ppi):
    (page,) = decode(tiff(GREY, imagej=True, resolution=(rate, rate), metadata={"unit": unit}))
    assert page.ppi == (ppi and pytest.approx(ppi, abs=0.1))


@pytest.mark.parametrize(
    "data",
    [
        raw({"subfiletype": 1, **MAKE}, {}),
        raw(MAKE, {}),
        raw({}, {"photometric": "cfa"}),
        tiff(DEEP, "cfa"),
        *(
            start + bytes(99)
            for start in (b"IIRO", b"IIU\0", b"FUJIFILMCCD-RAW", b"\0\0\0\x18ftypcrx ")
        ),
    ],
    ids=lambda data: "",
)
def test_camera_raw_is_refused_by_name(data):
    with pytest.raises(InputError, match=r"camera RAW.*TIFF"):
        formats.read_bytes(data, "photo")


@pytest.mark.parametrize(
    ("data", "pixels"),
    [
        (raw({"subfiletype": 1, **MAKE}, {}), COLOUR[:8, :8]),
        (
            tiff(
                np.moveaxis(DEEP_COLOUR, 2, 0), "rgb", planarconfig="separate", compression="zlib"
            ),
            (DEEP_COLOUR >> 8).astype(np.uint8),
        ),
        (tiff(GREY, imagej=True, resolution=(40, 20), metadata={"unit": "mm"}), GREY),
    ],
    ids=["raw", "planes", "imagej"],
)
def test_options_stored_by_release_1_give_its_pixels(data, pixels):
    stored = {"ppi": 500, "convention": None, "height": None, "aspect": 1.0, "upright": True}
    image = formats.Imported("i", data, from_plain(formats.ReadOptions, stored)).impression().image
    np.testing.assert_array_equal(image, pixels, strict=True)


def test_wsq_with_a_spare_table_before_its_end():
    pytest.importorskip("wsq")
    Image.fromarray(np.tile(GREY, (12, 7))).save(file := io.BytesIO(), "WSQ")
    data = file.getvalue()
    at = data.index(b"\xff\xa6")
    spare = data[at : at + 2 + int.from_bytes(data[at + 2 : at + 4])]
    altered = formats.read_bytes(data[:-2] + spare + data[-2:], "i").impressions[0]
    np.testing.assert_array_equal(altered.image, decode(data)[0].pixels)


def image_record(kind, data, bits=8, compression=0):
    """Two views of the left index finger, rolled, at 197 pixels to the centimetre."""
    coding = struct.pack(">B4HBB", 2, 394, 394, 197, 197, bits, compression)
    if kind == "iso-image-2011":
        view = bytes(14) + b"\1\x50" + bytes(4) + b"\1abc\7\0" + coding
        view += struct.pack(">BHHI", 1, 40, 24, len(data)) + data + b"extension"
        views = 2 * ((4 + len(view)).to_bytes(4) + view)
        return b"FIR\x00020\0" + struct.pack(">IHBB", 16 + len(views), 2, 1, 1) + views
    view = struct.pack(">I5BHHx", 14 + len(data), 7, 2, 1, 80, 1, 40, 24) + data
    rest = b"prod" * (kind == "ansi-381") + b"\0\0\0\x1f\1" + coding + bytes(2) + 2 * view
    return b"FIR\x00010\0" + (14 + len(rest)).to_bytes(6) + rest


@pytest.mark.parametrize("kind", ["iso-image-2005", "iso-image-2011", "ansi-381"])
def test_finger_image_records(kind):
    contents = formats.read_bytes(data := image_record(kind, GREY.tobytes()), "f")
    _, second = contents.impressions
    assert (contents.format, second.ppi, second.analysis.quality) == (kind, 500.38, 80)
    assert second.analysis.title == "Left index, rolled"
    np.testing.assert_array_equal(second.image, GREY)
    for length in range(4, len(data), 37):
        with pytest.raises(InputError):
            formats.read_bytes(data[:length], "f")


@pytest.mark.parametrize(
    ("data", "bits", "compression", "pixels"),
    [
        (imagecodecs.png_encode(GREY), 8, 5, GREY),
        (np.packbits(GREY > 99).tobytes(), 1, 1, 255 * (GREY > 99)),
        ((GREY >> 4).tobytes(), 4, 0, 17 * (GREY >> 4)),
        (DEEP.astype(">u2").tobytes(), 16, 0, DEEP),
    ],
    ids=["png", "packed", "4 bits", "16 bits"],
)
def test_codings_of_an_image_record(data, bits, compression, pixels):
    contents = formats.read_bytes(image_record("ansi-381", data, bits, compression), "f")
    np.testing.assert_array_equal(contents.impressions[0].image, pixels)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recoded_pgm_is_not_taken_for_minutiae(encoding):
    with pytest.raises(InputError, match="PGM"):
        formats.read_bytes("P2\n4 2\n255\n1 2 3 4\n5 6 7 8\n".encode(encoding), "i")
