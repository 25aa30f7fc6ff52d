"""The scans in a PDF: their own pixels, at the resolution that their place on the page gives.

No page is rendered, since that would resample the ridges.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from typing import Any

import numpy as np
import pypdfium2 as pdfium
from PIL import Image
from pypdfium2 import raw

from fpstation.core import InputError
from fpstation.core.impression import Doubt
from fpstation.core.wording import counted
from fpstation.formats import geometry, limits
from fpstation.formats.images import common_images, compression, samples
from fpstation.formats.images.image_tags import stated_resolution, weighed
from fpstation.formats.images.pdf_layout import Scan, joined, placed
from fpstation.formats.images.samples import Page
from fpstation.formats.resolution import Resolution, agree
from fpstation.formats.signatures import image_format

_POINTS_PER_INCH = 72
#: A picture with less than this share of the pixels of its page's largest is a logo or a stamp.
_LEAST_SHARE = 0.02
#: Other pictures, or a mask, may hide this share of a scan.
_MOST_HIDDEN = 0.1
#: Scanners work at multiples of this many ppi.
_SCANNER_STEP = 50
_PLAIN_COLOURS = (
    *(raw.FPDF_COLORSPACE_DEVICEGRAY, raw.FPDF_COLORSPACE_CALGRAY, raw.FPDF_COLORSPACE_ICCBASED),
    *(raw.FPDF_COLORSPACE_DEVICERGB, raw.FPDF_COLORSPACE_CALRGB, raw.FPDF_COLORSPACE_UNKNOWN),
)
_PIXEL_BITS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_LAYERED = (
    "is stored in layers or with a mask, as in a “compact” or “high compression” (MRC) PDF, and so "
    "lacks the scan's own pixels"
)
#: A report shows marks enlarged, and must not pass for a print in a folder that is searched.
_OUR_KEYWORD = "fpstation"
_REFUSALS = {
    raw.FPDF_ERR_PASSWORD: "this PDF has a password. Save a copy without one.",
    raw.FPDF_ERR_SECURITY: "this PDF is encrypted. Save a copy without protection.",
}


def pages(data: bytes) -> list[Page]:
    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        damaged = "the PDF is damaged or cut short."
        raise InputError(_REFUSALS.get(error.err_code, damaged)) from None
    with closing(document):
        if document.get_metadata_value("Keywords").startswith(_OUR_KEYWORD):
            raise InputError("this is a report of fpstation's, not a scan. Open its case.")
        limits.check_count(len(document), "pages", limits.MAX_IMPRESSIONS)
        found, unread = _scans(document, _units(data))
        if not found:
            causes = " ".join(unread[:3])
            raise InputError(f"this PDF has no scan to read. {causes} Scan to TIFF or PNG instead.")
        limits.check_sizes([scan.pixels for scan, _, _ in found])
        if count := document.count_attachments():
            unread.append(f"The PDF has {counted(count, 'attached file')}, not read.")
        return [_page(scan, title, (*notes, *unread)) for scan, title, notes in found]


def _units(data: bytes) -> dict[int, float]:
    """The pages whose unit is not the point, by index. PDFium does not tell of that."""
    if b"/UserUnit" in data or b"/ObjStm" in data:
        import pypdf

        with suppress(Exception):  # PDFium has accepted the file, and has the say on damage
            listed = pypdf.PdfReader(io.BytesIO(data)).pages
            return {index: float(page.user_unit) for index, page in enumerate(listed)}
    return {}


def _scans(
    document: Any, units: dict[int, float]
) -> tuple[list[tuple[Scan, str, tuple[str, ...]]], list[str]]:
    """Each scan with its title and notes, and why the other pages have none."""
    found, causes = [], dict[str, list[str]]()
    for index, page in enumerate(document):
        try:
            scans, notes = _on_page(page, units.get(index, 1.0))
        except InputError as error:
            causes.setdefault(str(error), []).append(str(index + 1))
            continue
        for number, scan in enumerate(scans, 1):
            title = f"Page {index + 1}" + f", picture {number}" * (len(scans) > 1)
            found.append((scan, title, notes))
    return found, [
        f"{'Each of pages' if numbers[1:] else 'Page'} {', '.join(numbers)} {cause}."
        for cause, numbers in causes.items()
    ]


def _on_page(page: Any, unit: float) -> tuple[list[Scan], tuple[str, ...]]:
    objects = list(page.get_objects())
    images = [each for each in objects if each.type == raw.FPDF_PAGEOBJ_IMAGE]
    limits.check_count(len(images), "pieces of pictures")
    pictures = joined(list(_placed(images, page.get_rotation(), unit)))
    if not pictures:
        raise InputError("holds only text or drawings, and no scanned picture")
    limits.check_count(len(pictures), "pictures", limits.MAX_IMPRESSIONS)
    least = _LEAST_SHARE * max(each.count for each in pictures)
    scans = []
    for scan in (each for each in pictures if each.count >= least):
        others = [each for each in pictures if each is not scan and scan.overlap(each)]
        if not any(each.count > scan.count for each in others):
            _check_whole(scan, others)
            scans.append(scan)
    extras = [counted(len(pictures) - len(scans), "small picture")] * (len(pictures) > len(scans))
    if raw.FPDFPage_GetAnnotCount(page) or any(map(_is_drawn, objects)):
        extras.append("text or drawings")
    note = f"Beside or over the scan, the page has {' and '.join(extras)}, not used."
    return scans, (note,) if extras else ()


def _placed(images: Sequence[Any], rotation: int, unit: float) -> Iterator[Scan]:
    for image in images:
        limits.check_size(*(size := image.get_px_size()))
        matrix, holder = image.get_matrix(), image.container
        while holder is not None:
            matrix, holder = matrix.multiply(holder.get_matrix()), holder.container
        # An image fills the unit square, with y up. A page is turned clockwise to be shown.
        corners = np.array([complex(*matrix.on_point(*at)) for at in ((0, 1), (1, 1), (0, 0))])
        shown = corners.conj() * 1j ** (rotation // 90) * unit / _POINTS_PER_INCH
        if np.abs(shown[1:] - shown[0]).all():
            yield placed(image, size, np.column_stack([shown.real, shown.imag]))


def _is_drawn(thing: Any) -> bool:
    """The text that a scanner recognises is laid over the page unseen."""
    if thing.type == raw.FPDF_PAGEOBJ_TEXT:
        return raw.FPDFTextObj_GetTextRenderMode(thing) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
    return thing.type in (raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_SHADING)


def _check_whole(scan: Scan, others: Sequence[Scan]) -> None:
    """`others` overlap the scan. A stamp on it or a ground behind it is no part of it, but a
    cut-out that is finer than its ground is one layer of a picture.
    """
    over = [each for each in others if each.area < 1.01 * scan.area]
    finer = [each for each in over if each.ppi.min() > 1.2 * scan.ppi.max()]
    on_ground = [scan] * (len(over) < len(others))
    covered = sum(map(scan.overlap, over)) > _MOST_HIDDEN * scan.area
    if covered or _is_masked(scan) or any(map(_is_cut_out, finer + on_ground)):
        raise InputError(_LAYERED)


def _is_cut_out(scan: Scan) -> bool:
    return scan.tiles[0].image.get_metadata().bits_per_pixel == 1 or _is_masked(scan)


def _is_masked(scan: Scan) -> bool:
    """PDFium shows a mask only in a rendering, so a small one is made of the first tile."""
    image = scan.tiles[0].image
    if _is_stencil(image):
        return False
    matrix = image.get_matrix()
    image.set_matrix(pdfium.PdfMatrix(64, 0, 0, 64, 0, 0))
    rendering = image.get_bitmap(render=True, scale_to_original=False)
    image.set_matrix(matrix)
    return bool(rendering.to_numpy()[..., 3].mean() < 255 * (1 - _MOST_HIDDEN))


def _is_stencil(image: Any) -> bool:
    """A picture in black and white may be stored as the places where ink is put."""
    facts = image.get_metadata()
    return facts.bits_per_pixel == 1 and facts.colorspace == raw.FPDF_COLORSPACE_UNKNOWN


def _page(scan: Scan, title: str, notes: Sequence[str]) -> Page:
    parts = [geometry.turned(_pixels(tile.image), tile.orientation) for tile in scan.tiles]
    deep = any(part.itemsize == 2 for part in parts)
    shape = *scan.pixels[::-1], max(part.shape[2] for part in parts)
    pixels = np.empty(shape, np.uint16 if deep else np.uint8)
    for tile, part in zip(scan.tiles, parts, strict=True):
        (left, top), (height, width) = tile.at, part.shape[:2]
        widened = part * np.uint16(257) if deep and part.itemsize == 1 else part
        pixels[top : top + height, left : left + width] = widened
    pixels, scaled = samples.filled(pixels)
    own = (*_placement_notes(scan), *_compression_notes(scan.tiles[0].image), *scaled)
    return samples.finished(pixels, _resolution(scan), notes=(*own, *notes))._replace(title=title)


def _pixels(image: Any) -> np.ndarray:
    """The samples as stored, with a last axis of colours.

    PDFium reads every kind, but keeps only 8 bits, applies colour profiles and fills in what is cut
    short. So for plain grey and colour it only tells which end of the values is black.
    """
    bitmap = image.get_bitmap(render=False)
    shown = np.atleast_3d(bitmap.to_numpy())
    shown = np.array(shown[..., 2::-1] if shown.shape[2] > 1 else shown)
    if _is_stencil(image):
        return ~shown
    stored = _stored(image, *shown.shape[:2])
    if stored is None:
        return shown
    step = 1 + max(shown.shape) // 500
    ours, theirs = (each[::step, ::step].mean(axis=2) for each in (stored, shown))
    return ~stored if ((ours - ours.mean()) * theirs).sum() < -1e-3 else stored


def _stored(image: Any, height: int, width: int) -> np.ndarray | None:
    """None for palettes, inks and depths below 8 bits."""
    facts, data = image.get_metadata(), bytes(image.get_data(decode_simple=True))
    plain = facts.colorspace in _PLAIN_COLOURS and facts.bits_per_pixel != 1
    if image.get_filters(skip_simple=True):
        if not plain or (kind := image_format(data)) not in ("jpeg", "jpeg2000"):
            return None
        (page,) = common_images.pages(data, kind)
        return np.atleast_3d(page.pixels) if page.pixels.shape[:2] == (height, width) else None
    # PDFium gives the depth of its own bitmap, so the stored one is told from the length.
    spare = {bits: len(data) - height * -(-width * bits // 8) for bits in _PIXEL_BITS}
    bits = next((bits for bits, count in spare.items() if 0 <= count <= 2), None)
    if bits is None and len(data) < height * width * facts.bits_per_pixel // 8:
        raise InputError("the PDF's scan is damaged or cut short.")
    if not plain or bits not in (8, 16, 24, 48):
        return None
    colours, size = (3, bits // 24) if bits > 16 else (1, bits // 8)
    values = np.frombuffer(data, f">u{size}", height * width * colours)
    return values.reshape(height, width, colours).astype(f"u{size}")


def _resolution(scan: Scan) -> Resolution:
    """From the scan's size on the page, which is its true size only if nobody fitted it there."""
    across, down = scan.ppi.tolist()
    image, tagged, exif = scan.tiles[0].image, None, {}
    if "DCTDecode" in image.get_filters():
        data = bytes(image.get_data(decode_simple=True))
        with Image.open(io.BytesIO(data), formats=["JPEG"]) as jpeg:
            tagged, exif = stated_resolution(jpeg, data).ppi, jpeg.getexif().get_ifd(0x8769)
    found = weighed([(across, down)], exif)
    if found.ppi is None:
        return found
    note = f"Its size on the PDF's page gives {found.ppi:.5g} ppi"
    if tagged and not any(agree(tagged, ppi) for ppi in (across, down)):
        note = Doubt(f"{note}, but the picture's own tag says {tagged:g}. Check the resolution.")
    elif not tagged and not agree(across, _SCANNER_STEP * round(across / _SCANNER_STEP)):
        note = Doubt(f"{note}, unlike a scanner's. It may have been resized: check the resolution.")
    else:
        note += "."
    return found._replace(notes=(note, *found.notes))


def _placement_notes(scan: Scan) -> Iterator[str]:
    if len(scan.tiles) > 1:
        yield f"The scan is stored in {len(scan.tiles)} pieces, which were joined."
    if words := geometry.in_words(scan.tiles[0].orientation):
        yield f"The scan was {words}, as the page shows it."
    if abs(scan.tilt) >= 0.05:
        yield f"The page tilts the scan by {abs(scan.tilt):.1f}°, which was not applied."


def _compression_notes(image: Any) -> tuple[str, ...]:
    filters = image.get_filters(skip_simple=True)
    if "JBIG2Decode" in filters:
        return (compression.lossy_note("JBIG2, which may put like patches in each other's place"),)
    data = bytes(image.get_data(decode_simple=True)) if filters else b""
    return compression.notes_on(image_format(data) or "", data)
