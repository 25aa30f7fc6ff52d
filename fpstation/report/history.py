"""How a report states the history that it saw, so that a program can read it back."""

import io
import logging
import re
from typing import NamedTuple

_KEYWORD = re.compile(r"fpstation-trail:(\d{1,9}):([0-9a-f]{64})")
#: Releases 1.0.0 and 1.1.0 only printed it, in these words. They are matched without spaces.
_PRINTED = re.compile(r"holdsthehashbelowatentry(\d{1,9})has.*?\.([0-9a-f]{64})")


class History(NamedTuple):
    """The number and the hash of the audit trail's last entry."""

    entries: int
    head: str

    @property
    def keyword(self) -> str:
        """For the PDF's keywords, which a signature covers like all the rest."""
        return f"fpstation-trail:{self.entries}:{self.head}"


def stated_history(pdf: bytes) -> History | None:
    """None if the file states none, or cannot be read."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        reader = PdfReader(io.BytesIO(pdf))
        found = _KEYWORD.search(str(reader.metadata and reader.metadata.keywords))
        if not found:
            text = "".join("".join(page.extract_text().split()) for page in reader.pages)
            found = _PRINTED.search(text)
    except MemoryError:
        raise
    except Exception:  # A damaged file can make a parser raise anything.
        return None
    return History(int(found[1]), found[2]) if found and int(found[1]) else None
