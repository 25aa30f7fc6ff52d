"""Says when an image was stored in a way that loses detail."""

import re

#: How each such note starts.
LOSSY = "The image was stored with lossy compression"
_ALWAYS = {"jpeg": "JPEG", "wsq": "WSQ"}
#: These can keep every value, but a phone does not use them so, and the header does not tell.
_AS_A_RULE = {"heif": "HEIC", "avif": "AVIF"}
_LOSSLESS_JPEG_FRAMES = (0xC3, 0xC7, 0xCB, 0xCF, 0xF7)
_START_OF_SCAN = 0xDA


def lossy_note(method: str) -> str:
    return f"{LOSSY} ({method})."


def notes_on(kind: str, data: bytes) -> tuple[str, ...]:
    """For a file of that format. A TIFF or a PDF has a compression for each of its pages."""
    if kind in _AS_A_RULE:
        return (lossy_note(f"{_AS_A_RULE[kind]}, as it is normally used"),)
    if kind == "jpeg2000" and _has_irreversible_wavelet(data):
        return (lossy_note("JPEG 2000"),)
    if kind == "webp" and _has_lossy_frame(data):
        return (lossy_note("WebP"),)
    if kind in _ALWAYS and not (kind == "jpeg" and _is_lossless_jpeg(data)):
        return (lossy_note(_ALWAYS[kind]),)
    return ()


def _segments(data: bytes, at: int, last: int) -> dict[int, bytes]:
    """The header of a JPEG or JPEG 2000 stream by marker, from `at` up to the marker `last`."""
    found: dict[int, bytes] = {}
    while len(data) > at + 4 and data[at] == 0xFF and data[at + 1] != last:
        end = at + 2 + int.from_bytes(data[at + 2 : at + 4])
        found[data[at + 1]], at = data[at + 4 : end], end
    return found


def _is_lossless_jpeg(data: bytes) -> bool:
    return not _segments(data, 2, _START_OF_SCAN).keys().isdisjoint(_LOSSLESS_JPEG_FRAMES)


def _has_irreversible_wavelet(data: bytes) -> bool:
    """The tenth byte of the coding style (marker 52) is 0 for it. Marker 90 starts the tiles."""
    header = _segments(data, data.find(b"\xff\x4f\xff\x51") + 2, 0x90)
    return header.get(0x52, b"")[9:10] == b"\0"


def _has_lossy_frame(data: bytes) -> bool:
    """A VP8 chunk, known by its name and by the start code after its length and frame tag."""
    return re.search(rb"VP8 .{7}\x9d\x01\x2a", data, re.S) is not None
