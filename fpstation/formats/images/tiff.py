"""The pages of a TIFF. tifffile walks them, and decodes those that Pillow cannot keep whole."""

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from fpstation.core import InputError
from fpstation.core.impression import Doubt
from fpstation.formats import limits
from fpstation.formats.images import common_images, compression, samples
from fpstation.formats.images.image_tags import ORIENTATION, imagej_resolution, tiff_resolution
from fpstation.formats.images.samples import Page
from fpstation.formats.resolution import is_on_resolution
from fpstation.formats.signatures import CAMERA_RAW

_PREVIEW_OR_MASK = 0b101
_MAKE, _DNG_VERSION = 271, 50706
#: The compressions that Sony, Samsung, Nikon, Kodak and Pentax use for a sensor's data.
_RAW_COMPRESSIONS = (32767, 32769, 32770, 32772, 34713, 65000, 65535)
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
_LAB = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB)
_PREMULTIPLIED, _ALPHA = 1, 2
_JPEG, _UNSIGNED = 7, 1
_MAY_LOSE = {
    **dict.fromkeys((6, _JPEG, 33007, 34892), "jpeg"),
    **dict.fromkeys((33003, 33004, 33005, 34712), "jpeg2000"),
    **dict.fromkeys((34927, 50001), "webp"),
}
_ONLY_A_PREVIEW = "The file marks this picture as a reduced preview. Check its resolution."


def pages(data: bytes, release: str) -> list[Page]:
    as_release_1 = release == "1.0"
    with tifffile.TiffFile(
        io.BytesIO(data), is_lsm=False, is_ndpi=False, is_scanimage=False
    ) as file:
        listed: list[Any] = []
        for page in file.pages:
            listed.append(page)
            limits.check_count(len(listed), "pages", limits.MAX_IMPRESSIONS)
        if not listed:
            raise InputError("the TIFF image is damaged or cut short: it has no page.")
        chosen = [page for page in listed if not page.subfiletype & _PREVIEW_OR_MASK]
        if not as_release_1:
            chosen = _full_size(listed, chosen, data)
        limits.check_sizes([(page.imagewidth, page.imagelength) for page in chosen])
        notes: tuple[str, ...] = () if chosen else (Doubt(_ONLY_A_PREVIEW),)
        chosen = chosen or listed[:1]
        if (unused := _count_pictures(listed) - len(chosen)) > 0:
            notes += (samples.further_pictures_note(unused),)
        found = []
        for page in chosen:
            one = _decoded(page, data, release)
            found.append(one._replace(notes=(*one.notes, *_compression_notes(page, data), *notes)))
        scale = None if as_release_1 else imagej_resolution(listed[0].description, _tags(listed[0]))
    if scale is None:
        return found
    return [
        page._replace(ppi=scale.ppi, aspect=scale.aspect, notes=_with(scale.notes, page.notes))
        for page in found
    ]


def _with(calibration: tuple[str, ...], notes: tuple[str, ...]) -> tuple[str, ...]:
    """A page's notes, with those on the calibration in place of those on the ordinary tags."""
    return (*calibration, *(note for note in notes if not is_on_resolution(note)))


def _count_pictures(listed: list[Any]) -> int:
    """With previews, sub-directories, the slices of a volume, and those of ImageJ's stacks."""
    stack = re.search(r"^ImageJ=.*^images=(\d{1,9})$", listed[0].description, re.M | re.S)
    count = sum(page.imagedepth + len(page.subifds or ()) for page in listed)
    return max(count, int(stack[1]) if stack else 0)


def _compression_notes(page: Any, data: bytes) -> tuple[str, ...]:
    kind = _MAY_LOSE.get(page.compression, "")
    start, length = page.dataoffsets[0], page.databytecounts[0]
    return compression.notes_on(kind, data[start : start + length])


def _full_size(listed: list[Any], chosen: list[Any], data: bytes) -> list[Any]:
    """A camera puts a preview first and its sensor's data in a sub-directory, or further on."""
    first, nested = listed[0], []
    with suppress(Exception):  # a sub-directory that cannot be read does not spoil the picture
        nested = [page.aspage() for page in first.pages or ()][: limits.MAX_IMPRESSIONS]
    larger = [page for page in nested if page.imagewidth > first.imagewidth]
    hidden = bool(larger or (first.subifds and not chosen))
    from_sensor = any(
        page.photometric in (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
        or page.compression in _RAW_COMPRESSIONS
        for page in (*listed, *nested)
    )
    from_camera = _MAKE in first.tags or _DNG_VERSION in first.tags
    if from_sensor or data[8:11] == b"CR\x02" or data[8:12] == b"IIII" or (from_camera and hidden):
        raise InputError(f"this file is {CAMERA_RAW}.")
    return [max(larger, key=lambda page: page.imagewidth)] if larger else chosen


def _decoded(page: Any, data: bytes, release: str) -> Page:
    deep = page.samplesperpixel > 1 and page.bitspersample != 8
    unusual = deep or bool(page.extrasamples) or page.photometric in _LAB
    if not release:
        # Pillow swaps the bytes of such samples twice, or takes signed ones for unsigned.
        numbers = page.sampleformat != _UNSIGNED or page.bitspersample not in (1, 2, 4, 8, 16)
        unusual = unusual or numbers or page.imagedepth > 1
    if release == "1.0":
        packed_planes = page.planarconfig == 2 and page.compression != 1
        rounded = packed_planes or _PREMULTIPLIED in page.extrasamples
        unusual = deep and page.photometric == PHOTOMETRIC.RGB and not rounded
    if not unusual and not page.is_subifd:
        # What Pillow does not know gets a second try below, which also names any damage.
        with suppress(Exception):
            return common_images.decode(data, "tiff", page.index)
    limits.check_size(page.imagewidth, page.imagelength)
    limits.check_count(page.size, "samples in one image", 4 * limits.MAX_PIXELS)
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    if max(ends, default=len(data) + 1) > len(data) or not any(page.databytecounts):
        raise InputError("the TIFF image is cut short.")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        name = getattr(page.compression, "name", page.compression)
        raise InputError(f"this TIFF's compression ({name}) is not read. Save it with LZW or none.")
    if page.dtype is None or page.dtype.kind == "c":
        raise InputError("this TIFF's kind of samples is not read. Save it with 8 or 16 bits.")
    pixels, notes = _colours(page, release)
    tags = _tags(page)
    return samples.finished(pixels, tiff_resolution(tags), tags.get(ORIENTATION), notes)


def _tags(page: Any) -> dict[int, Any]:
    return {tag.code: tag.value for tag in page.tags if tag.count <= 2}


def _colours(page: Any, release: str) -> tuple[np.ndarray, tuple[str, ...]]:
    space = page.photometric
    if space == PHOTOMETRIC.YCBCR and page.compression == _JPEG:
        space = PHOTOMETRIC.RGB  # its decoder converts it
    if space not in (*_GREY, *_LAB, PHOTOMETRIC.RGB, PHOTOMETRIC.SEPARATED, PHOTOMETRIC.PALETTE):
        raise InputError(
            f"this TIFF's colour space ({getattr(space, 'name', space)}) is not read. Save it as "
            "grey or RGB."
        )
    planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    stored = np.moveaxis(planes, 0, 2).reshape(page.imagelength, page.imagewidth, -1)
    count = {PHOTOMETRIC.RGB: 3, PHOTOMETRIC.SEPARATED: 4}.get(space, 1)
    count = 3 if space in _LAB and stored.shape[2] - len(page.extrasamples) > 2 else count
    if stored.shape[2] < count:
        raise InputError("this TIFF has fewer channels than its colours need. Save it as RGB.")
    # Photoshop's saved selections and spot colours are further channels, but no transparency.
    roles = page.extrasamples or (_ALPHA,) * (stored.shape[2] == 4 and count == 3)
    role = roles[0] if roles and stored.shape[2] > count else 0
    alpha = _whole(stored[..., count], page) if role in (_PREMULTIPLIED, _ALPHA) else None
    notes = samples.extra_channels_note(stored.shape[2] - count - (alpha is not None))
    if space == PHOTOMETRIC.PALETTE:
        colour = page.colormap.T[stored[..., 0]]
        alpha = alpha if alpha is None or alpha.itemsize == 2 else alpha * np.uint16(257)
    elif _is_whole(stored, page):
        colour = samples.widened(stored[..., :count], page.bitspersample)
    else:
        colour, stretched = samples.from_numbers(stored[..., :count], release)
        notes += stretched
    if space in _LAB:
        colour = samples.from_lab(colour, signed=space == PHOTOMETRIC.CIELAB)
        notes += (samples.LAB_NOTE,)
    elif space == PHOTOMETRIC.SEPARATED:
        colour = samples.from_cmyk(colour)
    elif space == PHOTOMETRIC.MINISWHITE:
        colour = ~colour
    pixels, scaled = samples.filled(samples.on_white(colour, alpha, role == _PREMULTIPLIED))
    return pixels, notes + scaled


def _is_whole(values: np.ndarray, page: Any) -> bool:
    """Whether they are counts from black to white, in 16 bits or fewer."""
    same_depth = isinstance(page.bitspersample, int)
    return values.dtype.kind in "ub" and values.itemsize <= 2 and same_depth


def _whole(values: np.ndarray, page: Any) -> np.ndarray:
    if _is_whole(values, page):
        return samples.widened(values, page.bitspersample)
    return samples.in_16_bits(values)
