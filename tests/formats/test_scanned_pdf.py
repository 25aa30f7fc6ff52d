"""Cards scanned to PDF."""

import io
import zlib

import numpy as np
import pypdf
import pypdfium2
import pytest
from PIL import Image

from fpstation import InputError, formats
from fpstation.core.impression import Doubt
from fpstation.formats.images.compression import LOSSY
from fpstation.formats.images.decoder import decode

RNG = np.random.default_rng(0)
SCAN = RNG.integers(0, 256, (100, 150), dtype=np.uint8)
COLOUR = RNG.integers(0, 256, (100, 150, 3), dtype=np.uint8)
DEEP = RNG.integers(0, 65536, (100, 150), dtype=np.uint16)
#: Points to a pixel at 500 ppi, and so the size of the scan on the page.
DOT = 72 / 500
W, H = 150 * DOT, 100 * DOT
UPRIGHT = W, 0, 0, H, 0, 0


def stream(entries, data):
    return f"<<{entries} /Length {len(data)}>>stream\n".encode() + data + b"\nendstream"


def image(pixels, more=""):
    entries = f"/Subtype/Image /Width {pixels.shape[1]} /Height {len(pixels)} /Filter/FlateDecode"
    if "ImageMask" not in more:
        entries += f"/ColorSpace/Device{'Gray' if pixels.ndim == 2 else 'RGB'}"
    if pixels.dtype == bool:
        return stream(f"{entries}/BitsPerComponent 1{more}", zlib.compress(np.packbits(pixels, 1)))
    data = zlib.compress(pixels.astype(pixels.dtype.newbyteorder(">")).tobytes())
    return stream(f"{entries} /BitsPerComponent {8 * pixels.itemsize}{more}", data)


def put(number, matrix=UPRIGHT):
    return f"q {' '.join(f'{n:.4f}' for n in matrix)} cm /X{number} Do Q "


def pdf(things, *contents, page=""):
    """A page for each of `contents`. The things are the objects 3, 4 and so on, named X0, X1."""
    names = "".join(f"/X{n} {n + 3} 0 R" for n in range(len(things)))
    objects = [b"<</Type/Catalog /Pages 2 0 R>>", b"", *things]
    kids = ""
    for content in contents:
        objects.append(stream("", content.encode()))
        box = f"/MediaBox[0 0 {W} {W}] /Resources<</XObject<<{names}>>>> {page}"
        objects.append(f"<</Type/Page /Parent 2 0 R {box} /Contents {len(objects)} 0 R>>".encode())
        kids += f"{len(objects)} 0 R "
    objects[1] = f"<</Type/Pages /Count {len(contents)} /Kids[{kids}]>>".encode()
    data, table = b"%PDF-1.7\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    end = f"trailer<</Size {len(objects) + 1} /Root 1 0 R>>\nstartxref\n{len(data)}\n%%EOF"
    return data + (table + end).encode()


def by_pillow(pixels, **options):
    Image.fromarray(pixels).save(file := io.BytesIO(), "PDF", **{"resolution": 500, **options})
    return file.getvalue()


def doubts(page):
    return [note for note in page.notes if isinstance(note, Doubt)]


FORM = stream("/Subtype/Form /BBox[0 0 99 99] /Matrix[2 0 0 2 0 0]", put(0).encode())
STRIPS = [(0, 37), (37, 74), (74, 99), (99, 100)]
EXACT = {
    "grey": (pdf([image(SCAN)], put(0)), SCAN),
    "colour": (pdf([image(COLOUR)], put(0)), COLOUR),
    "16 bits": (pdf([image(DEEP)], put(0)), DEEP),
    "inverted": (pdf([image(~DEEP, "/Decode[1 0]")], put(0)), DEEP),
    "1 bit": (pdf([image(SCAN > 99)], put(0)), 255 * (SCAN > 99)),
    "stencil": (pdf([image(SCAN > 99, "/ImageMask true")], put(0)), 255 * (SCAN > 99)),
    "fax": (by_pillow(SCAN > 99), 255 * (SCAN > 99)),
    "in a form": (pdf([image(SCAN), FORM], put(1, (0.5, 0, 0, 0.5, 0, 0))), SCAN),
    "in other units": (pdf([image(SCAN)], put(0, np.divide(UPRIGHT, 2)), page="/UserUnit 2"), SCAN),
    "opaque mask": (pdf([image(SCAN, "/SMask 4 0 R"), image(SCAN | 255)], put(0)), SCAN),
    "stamped": (
        pdf([image(SCAN), image(COLOUR[:9, :9])], put(0) + put(1, (2, 0, 0, 2, 3, 3))),
        SCAN,
    ),
    "on a ground": (
        pdf([image(SCAN), image(SCAN[:2, :2])], put(1, (W, 0, 0, W, 0, 0)) + put(0)),
        SCAN,
    ),
    "strips": (
        pdf(
            [image(SCAN[top:bottom]) for top, bottom in STRIPS],
            "".join(
                put(n, (W, 0, 0, (bottom - top) * DOT, 0, H - bottom * DOT))
                for n, (top, bottom) in enumerate(STRIPS)
            ),
        ),
        SCAN,
    ),
    "tiles": (
        pdf(
            [image(SCAN[y : y + 50, x : x + 75]) for y in (0, 50) for x in (0, 75)],
            "".join(put(n, (W / 2, 0, 0, H / 2, n % 2 * W / 2, (n < 2) * H / 2)) for n in range(4)),
        ),
        SCAN,
    ),
}


@pytest.mark.parametrize("case", EXACT)
def test_the_scans_own_pixels_and_resolution(case):
    data, pixels = EXACT[case]
    (page,) = decode(data)
    np.testing.assert_array_equal(page.pixels, pixels)
    assert (page.ppi, page.aspect, doubts(page)) == (pytest.approx(500, abs=0.02), 1, [])


def test_a_jpeg_is_not_compressed_again_and_is_noted_as_lossy():
    data = by_pillow(COLOUR)
    (page,) = decode(data)
    np.testing.assert_array_equal(
        page.pixels, Image.open(io.BytesIO(data[data.index(b"\xff\xd8") :]))
    )
    assert [note.startswith(LOSSY) for note in page.notes] == [False, True]


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_scan_lies_as_a_viewer_shows_it(rotation):
    square = np.kron(SCAN[:3, :3], np.ones((50, 50), np.uint8))
    for a, d in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        for shape in ((a, 0, 0, d), (0, d, a, 0)):
            matrix = W * np.array([*shape, a < 0, d < 0])
            data = pdf([image(square)], put(0, matrix), page=f"/Rotate {rotation}")
            with pypdfium2.PdfDocument(data) as document:
                shown = np.array(document[0].render(1 / DOT, grayscale=True).to_pil())
            middles = np.s_[25:150:50, 25:150:50]
            np.testing.assert_array_equal(decode(data)[0].pixels[middles], shown[middles])


def test_pages_and_separate_pictures_are_impressions_and_a_page_without_one_is_named():
    side_by_side = put(0, (W / 2, 0, 0, H / 2, 0, 9)) + put(1, (W / 2, 0, 0, H / 2, 0, 0))
    data = pdf([image(SCAN), image(COLOUR)], "0 0 9 9 re f", put(0), side_by_side)
    contents = formats.read_bytes(data, "card.pdf")
    titles = [entry.title for entry in contents.entries]
    assert titles == ["Page 2", "Page 3, picture 1", "Page 3, picture 2"]
    assert [each.ppi for each in contents.impressions] == [500, 1000, 1000]
    assert "Page 1 holds only text or drawings" in contents.impressions[0].notes[-1]


def test_a_resolution_that_may_come_from_fitting_the_page_is_doubted():
    assert decode(by_pillow(SCAN, resolution=72))[0].ppi is None
    assert "resized" in doubts(decode(by_pillow(SCAN, resolution=437))[0])[0]


def with_password(user):
    writer = pypdf.PdfWriter(clone_from=io.BytesIO(EXACT["grey"][0]))
    writer.encrypt(user, "owner", algorithm="AES-128")
    writer.write(file := io.BytesIO())
    return file.getvalue()


def test_a_pdf_that_only_forbids_editing_is_read():
    np.testing.assert_array_equal(decode(with_password(""))[0].pixels, SCAN)


GROUND, INK = image(SCAN[::2, ::2]), image(SCAN > 99, "/ImageMask true")
REFUSED = {
    "password": with_password("secret"),
    "only text or drawings": pdf([], "0 0 9 9 re f"),
    "in layers": pdf([GROUND, INK], put(0) + put(1)),
    "MRC": pdf([GROUND, image(SCAN[::4, ::4], "/Mask 5 0 R"), INK], put(0) + put(1)),
    "compact": pdf([GROUND, INK], put(0) + put(1, (W / 9, 0, 0, H / 9, 1, 1))),
    "with a mask": pdf([image(0 * SCAN, "/SMask 4 0 R"), image(SCAN)], put(0)),
    "slanted": pdf([image(SCAN)], put(0, (W, 0, 3, H, 0, 0))),
    "cut short": pdf([image(SCAN[:60]).replace(b"Height 60", b"Height 100")], put(0)),
    "damaged": EXACT["grey"][0][:900],
    "exceeds the limit": pdf([image(SCAN).replace(b"Width 150", b"Width 70000")], put(0)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        decode(REFUSED[cause])
