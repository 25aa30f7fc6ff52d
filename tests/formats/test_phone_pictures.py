"""HEIC, AVIF and WebP.

No HEIC encoder is a dependency, so `phone.heic` is kept. pillow-heif wrote it without loss: DEEP
in 10 bits with EXIF's 72 dpi and orientation 7, and then GREY as a second picture.
"""

import io
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

from fpstation import InputError, formats
from fpstation.formats.geometry import turned
from fpstation.formats.images.compression import LOSSY
from fpstation.formats.images.decoder import decode

DEEP = (np.add.outer(np.arange(64) * 3, np.arange(80) * 10)).astype(np.uint16)
GREY = (DEEP >> 2).astype(np.uint8)
HEIC = Path(__file__).with_name("phone.heic").read_bytes()


def photograph(kind, orientation=1):
    exif = Image.Exif()
    exif.update({274: orientation, 282: 72, 283: 72, 296: 2})
    Image.fromarray(GREY).save(file := io.BytesIO(), kind, exif=exif.tobytes(), quality=95)
    return file.getvalue()


def test_heic():
    contents = formats.read_bytes(HEIC, "IMG_1.HEIC")
    first, second = contents.impressions
    assert (contents.format, first.ppi, first.doubts) == ("heif", None, ())
    assert any(note.startswith(LOSSY) for note in first.notes)
    upright = Image.fromarray(DEEP).transpose(Image.Transpose.TRANSVERSE)
    np.testing.assert_array_equal(first.image >> 6, upright)
    np.testing.assert_array_equal(second.image, GREY)


def test_an_exif_mirroring_that_a_heic_does_not_apply_is_a_doubt():
    page, _ = decode(HEIC.replace(b"irot", b"free").replace(b"imir", b"free"))
    assert "may be mirrored" in page.notes[1]


@pytest.mark.parametrize("kind", ["AVIF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_obeyed_and_72_dpi_is_not_believed(kind, orientation):
    (page,) = decode(photograph(kind, orientation))
    wanted = Image.fromarray(GREY)
    wanted.getexif()[274] = orientation
    gap = turned(np.atleast_3d(page.pixels)[..., 0], page.exif_orientation) - np.asarray(
        ImageOps.exif_transpose(wanted), int
    )
    assert np.abs(gap).mean() < 2
    assert page.ppi is None


@pytest.mark.parametrize("bits", [10, 12])
def test_avif_keeps_its_depth(bits):
    data = imagecodecs.avif_encode(
        wanted := DEEP << (bits - 10), 100, bitspersample=bits, speed=10, numthreads=1
    )
    np.testing.assert_array_equal(decode(data)[0].pixels >> (16 - bits), wanted)


@pytest.mark.parametrize("data", [HEIC, photograph("AVIF"), photograph("WEBP")], ids=len)
def test_a_file_that_is_cut_short_is_refused(data):
    with pytest.raises(InputError, match=r"damaged|cut short"):
        decode(data[: len(data) * 2 // 3])
