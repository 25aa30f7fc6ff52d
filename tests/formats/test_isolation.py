import io
import multiprocessing
import sys

import numpy as np
import pytest
from PIL import Image

from fpstation import InputError, formats
from fpstation.formats import isolation, limits


@pytest.fixture
def png():
    Image.new("L", (8, 4), 7).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def with_fault(monkeypatch, fault):
    """Make the real decoder process run `fault` when it is given the bytes b"fault"."""
    command = isolation._command()
    patch = (
        "import ctypes, os, time, fpstation.formats.images.decoder as d; real = d.decode; "
        f"d.decode = lambda data: {fault} if data == b'fault' else real(data); m.serve_if_asked()"
    )
    command[-2] = command[-2].replace("m.serve_if_asked()", patch)
    monkeypatch.setattr(isolation, "_command", lambda: command)


@pytest.mark.parametrize("fault", ["ctypes.string_at(0)", "os._exit(1)"])
def test_a_crash_costs_only_its_own_image(monkeypatch, png, fault):
    with_fault(monkeypatch, fault)
    before, crashed, after = isolation.decode_all([png, b"fault", png])
    assert "its decoder failed" in str(crashed)
    assert before[0].pixels.shape == after[0].pixels.shape == (4, 8)


def test_a_decoder_that_hangs_is_stopped(monkeypatch):
    with_fault(monkeypatch, "time.sleep(1000)")
    monkeypatch.setattr(limits, "DECODER_SECONDS", 0.2)
    assert "took more than" in str(isolation.decode_all([b"fault"])[0])


def test_a_decoder_is_used_again_unless_it_has_met_damage_or_has_died(monkeypatch, png):
    started, start = [], isolation._Process
    isolation._end_idle()
    monkeypatch.setattr(isolation, "_Process", lambda: started.append(start()) or started[-1])

    def count_after(*files):
        assert isolation.decode_all(files)[-1][0].pixels.shape == (4, 8)
        return len(started)

    assert [count_after(png), count_after(png), count_after(png[:40], png)] == [1, 1, 1]
    assert started[0].poll() is not None
    assert count_after(png) == 2
    started[1].kill()
    started[1].wait()
    assert count_after(png) == 3


def test_many_large_images_in_one_file_are_refused(monkeypatch, png):
    monkeypatch.setattr(limits, "MAX_PIXELS_IN_FILE", 70)
    with pytest.raises(InputError, match="pixels in one file"):
        isolation.decode_all([png] * 3)


def test_it_works_inside_a_daemonic_worker(png, tmp_path):
    (tmp_path / "i").write_bytes(png)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert np.all(pool.apply(formats.load, (tmp_path / "i",)).image == 7)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in executable is a script")
def test_a_frozen_application_is_its_own_decoder(monkeypatch, png, tmp_path):
    (application := tmp_path / "fpstation").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" -c "from fpstation.formats.isolation import '
        'serve_if_asked; serve_if_asked()" "$@"\n'
    )
    application.chmod(0o755)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(application))
    assert formats.read_bytes(png, "i").impressions[0].width == 8


def test_without_wsq_the_message_says_what_to_install(monkeypatch):
    from fpstation.formats.images.decoder import decode

    monkeypatch.setitem(sys.modules, "wsq", None)
    with pytest.raises(InputError, match="pip install wsq"):
        decode(b"\xff\xa0\xff\xa2\0\x08\0\xff\1\0\1\0\xff\xa3\0\3\0\xff\xa1")
