"""Chooses the decoder of an image file. This runs only in the process of `isolation`."""

import struct

from PIL import Image, UnidentifiedImageError

from fpstation.core import InputError
from fpstation.formats.images import common_images, photoshop, wsq_image
from fpstation.formats.images.samples import Page
from fpstation.formats.signatures import image_format


def decode(data: bytes, as_release_1: bool = False) -> list[Page]:
    Image.MAX_IMAGE_PIXELS = None  # `limits` has the say
    kind = image_format(data)
    if kind is None:
        raise InputError("the image is in no format that fpstation reads.")
    try:
        if kind == "tiff":
            from fpstation.formats.images import tiff

            return tiff.pages(data, as_release_1)
        if kind in ("wsq", "psd"):
            return [(wsq_image if kind == "wsq" else photoshop).decode(data)]
        return [common_images.decode(data, kind)]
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
