"""Whatever numbers an image file holds, the picture that was written comes back."""

import io
import itertools
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from fpstation import Impression, InputError, formats
from fpstation.core.grey_range import narrow_band
from fpstation.core.plain import from_plain
from fpstation.formats.images.compression import LOSSY
from fpstation.formats.images.decoder import decode
from fpstation.imaging.standard_picture import StandardPicture

ROWS, COLUMNS = np.mgrid[:48, :64]
RIDGES = np.rint(127.5 + 127.5 * np.sin(np.hypot(ROWS + 9, COLUMNS) / 1.5)).astype(np.uint8)
TYPES = ("i1", "u2", "i2", "u4", "i4", "i8", "f2", "f4", "f8")


def tiff(pixels, photometric="minisblack", **options):
    tifffile.imwrite(file := io.BytesIO(), pixels, photometric=photometric, **options)
    return file.getvalue()


def saved(kind, *pictures, **options):
    first, *rest = map(Image.fromarray, pictures)
    more = {"save_all": True, "append_images": rest} if rest else {}
    first.save(file := io.BytesIO(), kind, **more, **options)
    return file.getvalue()


def as_type(kind):
    if kind[0] == "f":
        return (RIDGES / 255 - 0.25).astype(kind)
    limits = np.iinfo(kind)
    return (limits.min + RIDGES.astype(object) * ((limits.max - limits.min) // 255)).astype(kind)


def with_strays(pixels, hot, dead):
    pixels = pixels.copy()
    pixels[5, 7] = pixels[30:32, 40:42] = hot
    pixels[20, 20] = dead
    return pixels


def assert_shows_the_ridges(pixels, strays=0):
    assert np.count_nonzero(np.abs(pixels / 257 - RIDGES) > 1) <= strays


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("order", "<>")
def test_every_tiff_gives_the_picture_that_was_written(kind, order):
    written = as_type(kind)
    codings = [(None, False), ("packbits", False), ("lzma", False), ("zstd", False)]
    codings += itertools.product(("zlib", "lzw"), {False, kind != "i8"})
    for (compression, predictor), tile in zip(codings, itertools.cycle((None, (16, 32)))):
        options = {"compression": compression, "predictor": predictor, "tile": tile}
        (page,) = decode(data := tiff(written, byteorder=order, **options))
        np.testing.assert_array_equal(imagecodecs.tiff_decode(data), written)  # libtiff agrees
        assert_shows_the_ridges(page.pixels)
    (page,) = decode(tiff(written, "miniswhite", byteorder=order, compression="zlib"))
    assert_shows_the_ridges(~page.pixels)


@pytest.mark.parametrize("predictor", [1, 2, 3])
def test_real_samples_that_libtiff_wrote(predictor):
    data = saved("TIFF", as_type("f4"), compression="tiff_lzw", tiffinfo={317: predictor})
    assert_shows_the_ridges(decode(data)[0].pixels)


def test_complex_samples_are_refused():
    with pytest.raises(InputError, match="kind of samples"):
        decode(tiff(RIDGES.astype("c8")))


NARROW = {
    "dim": tiff(with_strays(RIDGES + np.uint16(100), 65535, 100)),
    "bright": saved("PNG", with_strays(RIDGES + np.uint16(60_000), 65535, 0)),
    "12 bits": tiff(with_strays(RIDGES * np.uint16(16), 65535, 0)),
    "signed": tiff(with_strays(RIDGES - np.int16(20_000), 32767, -32768)),
    "real": tiff(with_strays(RIDGES / np.float32(255), 1e9, np.nan)),
    "32 bits": tiff(with_strays(RIDGES + np.uint32(2**31), 2**32 - 1, 0)),
}


@pytest.mark.parametrize("case", NARROW)
def test_a_narrow_band_is_spread_in_spite_of_hot_and_dead_pixels(case):
    (impression,) = formats.read_bytes(NARROW[case], "i").impressions
    assert_shows_the_ridges(impression.image, strays=6)
    assert "hot or dead pixels" in impression.notes[-1]
    assert not impression.doubts


def test_the_raw_image_of_a_record_is_spread_too():
    dim = with_strays(RIDGES + np.uint16(100), 65535, 100).astype(">u2").tobytes()
    view = (14 + len(dim)).to_bytes(4) + b"\7\1\1\x50\1\0\x40\0\x30\0" + dim
    rest = b"\0\0\0\x1f\1\1" + 4 * (500).to_bytes(2) + b"\x10\0\0\0" + view
    record = b"FIR\x00010\0" + (14 + len(rest)).to_bytes(6) + rest
    assert_shows_the_ridges(formats.read_bytes(record, "i").impressions[0].image, strays=6)


def test_a_small_bright_mark_on_a_dark_ground_is_no_hot_pixel():
    photograph = np.random.default_rng(0).integers(100, 120, (900, 900), np.uint16)
    photograph[400:448, 400:464] = RIDGES * np.uint16(200)
    assert narrow_band(photograph, 65535) is None


def test_a_dim_mark_beside_a_white_label_reaches_the_networks_with_its_tones():
    image = np.hstack([RIDGES + np.uint16(100), np.full_like(RIDGES, 65535, np.uint16)])
    mark = Impression(ppi=500, image=image, region=((0, 0), (63, 0), (63, 47), (0, 47)))
    assert_shows_the_ridges(StandardPicture(mark).piece(range(64), range(48)) * 257.0)


@pytest.mark.parametrize(
    "data", [NARROW["dim"], tiff(as_type("i1")), tiff(as_type("i2"), byteorder=">", compression=8)]
)
def test_options_stored_by_release_1_1_give_its_pixels(data):
    options = from_plain(formats.ReadOptions, {"as_release_1": False})
    then, now = (
        formats.Imported("i", data, each).impression().image
        for each in (options, replace(options, as_release_1_1=False))
    )
    by_pillow = np.asarray(Image.open(io.BytesIO(data)))
    assert np.corrcoef(then.ravel(), by_pillow.ravel())[0, 1] > 0.9999
    assert not np.array_equal(then, now)


@pytest.mark.parametrize("kind", ["PNG", "WEBP", "AVIF"])
def test_each_frame_is_an_impression(kind):
    first, second = decode(saved(kind, RIDGES, ~RIDGES, quality=100))
    assert second.title == "Frame 2"
    assert np.abs(first.pixels + second.pixels.astype(int) - 255).mean() < 3


@pytest.mark.parametrize(
    "data",
    [
        saved("MPO", RIDGES, ~RIDGES),
        2 * saved("JPEG", RIDGES),
        2 * saved("PPM", RIDGES),
        tiff(np.stack([RIDGES, ~RIDGES]), imagej=True, truncate=True),
        tiff(np.stack([RIDGES, ~RIDGES]), volumetric=True, tile=(16, 16)),
    ],
    ids=["MPO", "JPEG", "PGM", "ImageJ", "volume"],
)
def test_a_further_picture_that_is_not_used_is_named(data):
    (page,) = decode(data)
    assert any("1 further picture" in note for note in page.notes)
    assert np.abs(page.pixels - RIDGES.astype(int)).mean() < 9


@pytest.mark.parametrize(
    ("kind", "options", "lossy"),
    [
        ("JPEG", {}, True),
        ("PNG", {}, False),
        ("WEBP", {}, True),
        ("WEBP", {"lossless": True}, False),
        ("JPEG2000", {"irreversible": True}, True),
        ("JPEG2000", {}, False),
        ("TIFF", {"compression": "jpeg"}, True),
        ("TIFF", {"compression": "tiff_lzw"}, False),
    ],
)
def test_lossy_compression_is_a_plain_note(kind, options, lossy):
    (impression,) = formats.read_bytes(saved(kind, RIDGES, **options), "i").impressions
    assert [note.startswith(LOSSY) for note in impression.notes] == [True] * lossy
    assert not impression.doubts
