"""Recognises formats by their first bytes, and names those that are not read."""

import codecs
import re

_IMAGES = {
    "png": rb"\x89PNG",
    "jpeg": rb"\xff\xd8\xff",
    "tiff": rb"II[*+]\x00|MM\x00[*+]",
    "bmp": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00",
    "jpeg2000": rb"\x00\x00\x00\x0cjP|\xff\x4f\xff\x51",
    "wsq": rb"\xff\xa0\xff[\xa2-\xa8]",
    "psd": rb"8BPS\x00[\x01\x02]",
    "webp": rb"RIFF.{4}WEBP",
    "avif": rb".{4}ftyp(avi[fs]|m[is]f1(.{4}){1,6}avi[fs])",
    "heif": rb".{4}ftyp(he[iv][cxms]|m[is]f1)",
    "pdf": rb"(\xef\xbb\xbf)?\s{0,20}%PDF-",
}
_NETPBM = re.compile(rb"P([1-6])(?:\s|#[^\r\n]*+)++(\d{1,9})(?:\s|#[^\r\n]*+)++(\d{1,9})\s")
CAMERA_RAW = (
    "a camera RAW file, whose picture has yet to be developed. Export it from a RAW converter as "
    "a 16-bit TIFF"
)
#: What users may try to open, and what to tell them.
_UNREAD = {
    rb"II(RO|RS|U\x00)|MMOR|FUJIFILMCCD|FOVb|\x00MRM|II.{4}HEAPCCDR|.{4}ftypcrx": CAMERA_RAW,
    rb"%!PS|\xc5\xd0\xd3\xc6": "PostScript. Export the image as PNG or TIFF",
    rb"GIF8": "a GIF image. Save it as PNG or TIFF",
    rb".{4}ftyp": "a video. Save a frame as PNG or TIFF",
    rb"\xff\x0a|\x00\x00\x00\x0cJXL ": "a JPEG XL image. Save it as PNG or TIFF",
    rb"II\xbc": "a JPEG XR image. Save it as PNG or TIFF",
    rb"gimp xcf": "a GIMP project. Export the image as PNG or TIFF",
    rb".{128}DICM": "a DICOM image. Export it as PNG or TIFF",
    rb"P7\nWIDTH|P[fF]\n\d+ \d+\n-?1\.0": "a PAM or PFM image. Save it as PNG or TIFF",
    rb"288\x00{5}": "a NIST IHead image. Convert it to WSQ or PNG",
    rb"Iout": "an ImageJ selection. Measure its points, and save the table as CSV",
    rb"(FAC|IIR|FSK|FSP)\x00": "an ISO or INCITS record, but not of a finger's image or minutiae",
    rb"\x1f\x8b": "compressed with gzip. Unpack it first",
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ": "an archive. Unpack it first",
    rb"SQLite format 3": "a case or another database, not an impression",
    rb"[\xa7\xbf]gversion": "a SourceAFIS template. Open the image, or an ISO 19794-2 record",
    rb"\s*(\[\s*)?\{\s*\"": "JSON. Save the minutiae as CSV with the header x,y,angle,type",
}
_AS_TEXT = (
    "this file was altered by being handled as text ({}), which cannot be undone. Ask for it "
    "again, copied as a binary file or sent inside a zip archive."
)


def image_format(data: bytes) -> str | None:
    known = (name for name, start in _IMAGES.items() if re.match(start, data, re.S))
    return next(known, None) or _netpbm(data)


def _netpbm(data: bytes) -> str | None:
    """A listing of minutiae under the title "P2" starts as a PGM does, so the rest must fit too."""
    if not (head := _NETPBM.match(data, 0, 4096)):
        return None
    kind, pixels, body = int(head[1]), int(head[2]) * int(head[3]), data[head.end() :]
    if kind > 3:
        fits = len(body) >= pixels / 8 if kind == 4 else bool(re.match(rb"\s*\d+\r?\n", body))
        fits = fits or not re.fullmatch(rb"[\s\d.,;eE+-]*", body)
    elif kind == 1:
        fits = body.count(b"0") + body.count(b"1") == pixels
    else:
        count = sum(len(line.partition(b"#")[0].split()) for line in body.splitlines())
        fits = count == 1 + pixels * (3 if kind == 3 else 1)
    return ("ppm", "pbm", "pgm")[kind % 3] if fits else None


def is_resaved_netpbm(data: bytes) -> bool:
    marked = data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return marked and bool(_netpbm(data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def is_transaction(data: bytes) -> bool:
    return re.match(rb"1\.0*1:", data) is not None


def is_minutiae_record(data: bytes) -> bool:
    return data.startswith(b"FMR\0")


def is_image_record(data: bytes) -> bool:
    return data.startswith(b"FIR\0")


def is_container(data: bytes) -> bool:
    """A zip or OLE file, as every workbook is."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_xml(data: bytes) -> bool:
    start = data[:400].replace(b"\0", b"")
    return re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<[?!a-zA-Z]", start) is not None


def unread_format(data: bytes) -> str | None:
    return next((words for start, words in _UNREAD.items() if re.match(start, data, re.S)), None)


def alteration_as_text(data: bytes) -> str | None:
    """For a binary file that cannot be read whole: what text handling did to it, if that shows."""
    head = data[: 2**20]
    if is_transaction(head[:40].lstrip(b"\xff\xfe").replace(b"\0", b"")) and b"\0" in head[:4]:
        return _AS_TEXT.format("it was saved as UTF-16")
    binary = rb"(\xef\xbb\xbf)?(1\.0*1:|F[MI]R[\0 ]|.{1,3}PNG\r?\r?\n|II\*[\0 ]|MM[\0 ]\*|8BPS)"
    if not re.match(binary + rb"|(\xef\xbf\xbd){2}|\xc3\xbf\xc3\x98|\xc3\xbf\xc2\xa0", head, re.S):
        return None
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        text = ""
    if "\ufffd" in text or (re.search("[\0-\x08]", text) and len(text) < 0.95 * len(head)):
        return _AS_TEXT.format("its bytes were recoded as UTF-8")
    if text.count("?") > max(len(text) / 10, 20):
        return _AS_TEXT.format("many of its bytes became question marks")
    if head.count(b"\n") == head.count(b"\r\n") > 1 or head.startswith(b"\x89PNG\n"):
        return _AS_TEXT.format("its line ends were converted")
    return None
