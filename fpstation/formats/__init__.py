"""Reading and writing the files that examiners have: one module a format.

A reader turns bytes into `FileEntry` values, which hold what the file states. `ReadOptions` add
what it leaves open, and only then is there an `Impression` in fpstation's own convention.
"""

from fpstation.formats.conventions import CONVENTIONS
from fpstation.formats.entry import ReadOptions
from fpstation.formats.errors import Unstated
from fpstation.formats.importing import Imported, LoadedInput, combine, load, load_minutiae
from fpstation.formats.reading import Contents, read, read_bytes
from fpstation.formats.writing import WRITERS, encode, write

__all__ = [
    "CONVENTIONS",
    "WRITERS",
    "Contents",
    "Imported",
    "LoadedInput",
    "ReadOptions",
    "Unstated",
    "combine",
    "encode",
    "load",
    "load_minutiae",
    "read",
    "read_bytes",
    "write",
]
