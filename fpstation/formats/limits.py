"""How much a file may hold. Each limit is above anything real, and is checked before allocating."""

from collections.abc import Sequence

from fpstation.core import InputError

MAX_FILE_BYTES = 512 * 2**20
MAX_TEXT_BYTES = 8 * 2**20
MAX_PIXELS = 200_000_000
MAX_PIXELS_IN_FILE = 2 * MAX_PIXELS
MAX_SIDE = 65_535
MAX_FEATURES = 10_000
MAX_FEATURES_IN_FILE = 10 * MAX_FEATURES
MAX_COLUMNS = 500
MAX_IMPRESSIONS = 1000
DECODER_SECONDS = 20.0
DECODER_SECONDS_PER_MIB = 6.0
DECODER_MEMORY_BYTES = 6 * 2**30


def check_bytes(count: int, limit: int = MAX_FILE_BYTES, kind: str = "file") -> None:
    if count > limit:
        raise InputError(f"larger than the limit of {limit // 2**20} MiB for a {kind}.")


def check_size(width: int, height: int) -> None:
    if width < 1 or height < 1:
        raise InputError(f"an image cannot be {width} × {height} pixels.")
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise InputError(
            f"an image of {width} × {height} pixels exceeds the limit of "
            f"{MAX_PIXELS // 10**6} megapixels and {MAX_SIDE} pixels a side."
        )


def check_sizes(sizes: Sequence[tuple[int, int]]) -> None:
    """The width and height of every image in one file."""
    check_count(len(sizes), "images in one file", MAX_IMPRESSIONS)
    for size in sizes:
        check_size(*size)
    total = sum(width * height for width, height in sizes)
    check_count(total, "pixels in one file", MAX_PIXELS_IN_FILE)


def check_count(count: int, what: str = "minutiae", limit: int = MAX_FEATURES) -> None:
    if count > limit:
        raise InputError(f"more than the limit of {limit:,} {what}.")
