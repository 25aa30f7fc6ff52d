"""Proposals for an image, made once. They are filed under its pixels, so the file may be moved."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fpstation.batch.search.cache_folder import cache_folder
from fpstation.core import Impression, InputError, Minutia
from fpstation.core.files import write_atomically
from fpstation.core.plain import from_plain, to_plain
from fpstation.core.version import __version__

_CHECKSUM_BYTES = 32


def kept_proposals(
    impression: Impression, cancelled: Callable[[], bool] | None = None
) -> tuple[Minutia, ...]:
    """A record that is missing or damaged is made anew, and one that cannot be kept is no error."""
    name = _name(impression)
    with suppress(OSError):
        stored = (cache_folder("proposals") / name).read_bytes()
        checksum, text = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(text).digest() == checksum:
            return tuple(from_plain(Minutia, each) for each in json.loads(text))
    from fpstation.imaging.proposals import propose  # Most collections need no extractor.

    minutiae = tuple(replace(m, unchecked=True) for m in propose(impression, cancelled=cancelled))
    text = json.dumps(to_plain(minutiae)).encode()
    with suppress(OSError, InputError):
        write_atomically(cache_folder("proposals") / name, hashlib.sha256(text).digest() + text)
    return minutiae


def _name(impression: Impression) -> str:
    image, reversal = impression.image, impression.analysis.tonal_reversal
    assert image is not None
    facts = __version__, image.shape, impression.ppi, impression.region, reversal
    return hashlib.sha256(repr(facts).encode() + image.tobytes()).hexdigest()
