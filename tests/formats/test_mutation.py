"""Damaged files give a result or the product's own error, and nothing else."""

import io
import random
import tracemalloc
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from fpstation import InputError, formats
from fpstation.formats import ReadOptions, limits
from fpstation.formats.images.pictures import decoded
from fpstation.formats.isolation import decode_all

PIECES = (
    b"9" * 30,
    b"\xff\xff",
    b"\0",
    b"-",
    b"nan",
    b"1e400",
    b'"',
    b"\x1f",
    b"\x1e",
    b"\x1d",
    b"\n",
)


def damaged(data, count, seed=0):
    rng = random.Random(seed)
    for _ in range(count):
        changed = bytearray(data)
        for _ in range(rng.choice((1, 1, 2, 6))):
            # Headers come first, and are where the lengths are.
            at = rng.randrange(min(len(changed), rng.choice((40, 700, len(data)))) or 1)
            piece = rng.choice((bytes([rng.randrange(256)]), b"%d" % rng.randrange(10), *PIECES))
            way = rng.random()
            if way < 0.1:
                del changed[at:]
            else:
                changed[at : at + (len(piece) if way < 0.8 else rng.randrange(4))] = piece
        yield bytes(changed)


@pytest.mark.parametrize("format", formats.WRITERS)
def test_our_own_files(impression, format):
    data, _ = formats.encode(replace(impression, ppi=1000, mirrored=True), format)
    truncated = (data[:length] for length in range(0, len(data), 1 + len(data) // 200))
    entries, refused = [], 0
    tracemalloc.start()
    for changed in (*truncated, *damaged(data, 400)):
        try:
            entries += formats.read_bytes(changed, "damaged").entries
        except InputError as error:
            assert str(error).startswith("damaged")
            refused += 1
    for entry in decoded(entries):
        with suppress(InputError):
            entry.impression(ReadOptions(convention="nbis-native"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert refused > 50
    assert entries
    assert peak < 64 * 2**20


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "JPEG", "BMP", "JPEG2000", "WSQ"])
def test_images(kind):
    if kind == "WSQ":
        pytest.importorskip("wsq")
    side = 260 if kind == "WSQ" else 32
    pixels = np.random.default_rng(0).integers(0, 256, (side, side), dtype=np.uint8)
    Image.fromarray(pixels).save(file := io.BytesIO(), kind)
    files = list(damaged(file.getvalue(), 40))
    outcomes = [one for start in range(0, 40, 20) for one in decode_all(files[start : start + 20])]
    assert {type(outcome) for outcome in outcomes} == {list, InputError}


def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    tracemalloc.start()
    with pytest.raises(InputError, match="huge: larger than the limit of 512 MiB"):
        formats.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


@pytest.mark.parametrize(
    "text",
    ["x,y,angle\n" + "1,2,30\n" * 10_001, "1 2 30\n" * 10_001, "99999 Minutiae Detected"],
    ids=["csv", "xyt", "min"],
)
def test_too_many_minutiae_are_refused(text):
    with pytest.raises(InputError, match="limit of 10,000 minutiae"):
        formats.read_bytes(text.encode(), "many")
