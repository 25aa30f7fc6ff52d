"""Chooses the decoder of an image file. This runs only in the process of `isolation`."""

import struct

from PIL import Image, UnidentifiedImageError

from fpstation.core import InputError
from fpstation.formats.images import common_images, compression, photoshop, wsq_image
from fpstation.formats.images.samples import Page
from fpstation.formats.signatures import image_format


def decode(data: bytes, release: str = "") -> list[Page]:
    """`release` names an earlier one, such as "1.1", whose pixels are wanted with its faults."""
    Image.MAX_IMAGE_PIXELS = None  # `limits` has the say
    kind = image_format(data)
    if kind is None:
        raise InputError("the image is in no format that fpstation reads.")
    try:
        lossy = compression.notes_on(kind, data)
        return [page._replace(notes=(*page.notes, *lossy)) for page in _pages(data, kind, release)]
    except InputError:
        raise
    except MemoryError:
        raise InputError("decoding the image needs more memory than the limit.") from None
    except (UnidentifiedImageError, struct.error):
        raise InputError(
            f"the {kind.upper()} header is damaged, or is of a kind that is not supported. "
            "If another program opens the image, save it there as PNG or uncompressed TIFF."
        ) from None
    except Exception as error:  # the decoders raise nearly every kind
        raise InputError(
            f"the {kind.upper()} image is damaged or cut short ({str(error)[:100]})."
        ) from error


def _pages(data: bytes, kind: str, release: str) -> list[Page]:
    # The larger libraries are loaded only for a file that needs them.
    if kind == "tiff":
        from fpstation.formats.images import tiff

        return tiff.pages(data, release)
    if kind == "heif":
        from fpstation.formats.images import heif

        return heif.pages(data)
    if kind == "pdf":
        from fpstation.formats.images import pdf

        return pdf.pages(data)
    if kind == "wsq":
        return [wsq_image.decode(data)]
    if kind == "psd":
        return [photoshop.decode(data, release)]
    return [common_images.decode(data, kind)] if release else common_images.pages(data, kind)
