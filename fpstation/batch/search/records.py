"""A print as it is kept between searches: its facts, its rows for the screen, and its minutiae."""

import json
import struct
from typing import NamedTuple

import numpy as np

from fpstation.batch.search.print_files import GroupContents, Omission, PrintFacts
from fpstation.core import Configuration
from fpstation.inference.screening import print_rows

_MINUTIA = np.dtype([("r", "c16"), ("s", "c16"), ("t", "i1")])
#: The lengths of a print's three parts, and whether its reader had doubts.
_HEAD = struct.Struct("III?")


class CollectedPrint(NamedTuple):
    """The parts stay packed, since all but a few prints are only screened."""

    packed_facts: bytes
    rows: bytes
    minutiae: bytes
    doubted: bool

    @property
    def facts(self) -> PrintFacts:
        return PrintFacts(*json.loads(self.packed_facts))

    @property
    def configuration(self) -> Configuration:
        minutiae = np.frombuffer(self.minutiae, _MINUTIA)
        return Configuration(minutiae["r"], minutiae["s"], minutiae["t"])


def packed(contents: GroupContents) -> bytes:
    """The record of one group of files: a line with its omissions, if any, and then its prints."""
    record = [json.dumps(contents.omissions).encode() if contents.omissions else b"", b"\n"]
    for facts, print in contents.prints:
        minutiae = np.empty(len(print), _MINUTIA)
        minutiae["r"], minutiae["s"], minutiae["t"] = print.r, print.s, print.t
        parts = json.dumps(facts).encode(), print_rows(print).tobytes(), minutiae.tobytes()
        record += [_HEAD.pack(*map(len, parts), bool(facts.doubts)), *parts]
    return b"".join(record)


def unpacked(record: bytes) -> tuple[list[CollectedPrint], list[Omission]]:
    prints, end = [], record.index(b"\n") + 1
    omissions = [Omission(*each) for each in json.loads(record[:end])] if end > 1 else []
    while end < len(record):
        of_facts, of_rows, of_minutiae, doubted = _HEAD.unpack_from(record, end)
        facts = end + _HEAD.size
        rows = facts + of_facts
        minutiae = rows + of_rows
        end = minutiae + of_minutiae
        prints.append(
            CollectedPrint(record[facts:rows], record[rows:minutiae], record[minutiae:end], doubted)
        )
    return prints, omissions
