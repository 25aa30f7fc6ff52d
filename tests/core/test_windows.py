"""What Windows is documented to do otherwise, acted out here. It is no trial on Windows itself."""

import errno
import io
import os
import shutil
import sys
from pathlib import Path

import pytest

from fpstation.case.storage.database import read_case
from fpstation.cli import inspect
from fpstation.cli.main import main
from fpstation.core import InputError, files, output_guard
from fpstation.core.output_guard import check_output


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")


def hold_open(monkeypatch, attempts):
    """Renaming is refused so many times."""
    refusals, rename = iter(range(attempts)), Path.replace

    def replace(draft, path):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(draft, path)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(output_guard, "_PAUSES", (0, 0, 0))


def test_a_file_that_is_briefly_open_is_replaced(tmp_path, windows, monkeypatch):
    (tmp_path / "scores.csv").write_bytes(b"old")
    hold_open(monkeypatch, 3)
    files.write_atomically(tmp_path / "scores.csv", b"new")
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [("scores.csv", b"new")]


def test_a_file_that_stays_open_is_kept_and_the_cause_named(tmp_path, windows, monkeypatch):
    (tmp_path / "scores.csv").write_bytes(b"old")
    hold_open(monkeypatch, 4)
    with pytest.raises(InputError, match="cannot be written: it is open in another program"):
        files.write_atomically(tmp_path / "scores.csv", b"new")
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [("scores.csv", b"old")]


@pytest.mark.parametrize(
    "name", ["NUL", "con.csv", "Aux .tar.gz", "LPT1.pdf", "a.fpcase:b.pdf", "a.fpcase.", "why?.csv"]
)
def test_a_reserved_name_is_refused(tmp_path, windows, name):
    with pytest.raises(InputError, match="Windows allows no file of that name"):
        check_output(tmp_path / name)


@pytest.mark.parametrize("name", ["control.csv", "falcon.pdf", "com10.csv", "CR 12 (след).pdf"])
def test_a_name_that_only_resembles_one_is_written(tmp_path, windows, name):
    files.write_atomically(tmp_path / name, b"new")
    assert (tmp_path / name).read_bytes() == b"new"


def test_files_without_numbers_are_told_apart_by_name(tmp_path, monkeypatch):
    mark, out, stat = tmp_path / "mark.csv", tmp_path / "out.csv", Path.stat
    mark.touch()
    out.touch()

    def unnumbered(path, **options):
        mode, _, *others = stat(path, **options)
        return os.stat_result((mode, 0, *others))

    monkeypatch.setattr(Path, "stat", unnumbered)
    check_output(out, [("the mark", mark)])
    with pytest.raises(InputError, match="this is the mark"):
        check_output(mark, [("the mark", mark)])


def test_a_case_opens_whatever_its_path_would_mean_in_a_uri(tmp_path):
    original = Path(__file__).parents[1] / "case" / "version-1.fpcase"
    copy = shutil.copyfile(original, tmp_path / "50%25 #1 & mode=ro; дело.fpcase")
    assert read_case(copy).trail == read_case(original).trail


@pytest.mark.parametrize(("chosen", "written"), [("", "Λ".encode()), ("cp1252", rb"\u039b")])
def test_redirected_output_is_utf8_unless_the_user_chose(windows, monkeypatch, chosen, written):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe := io.BytesIO(), "cp1252"))
    monkeypatch.setattr(inspect, "run", lambda _: print("Λ", end="", flush=True) or 0)
    assert (main(["inspect", "mark.csv"]), pipe.getvalue()) == (0, written)


def test_a_reader_that_has_gone_ends_a_command_quietly(tmp_path, windows, monkeypatch):
    def run(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(inspect, "run", run)
    with (tmp_path / "out").open("w") as out:
        monkeypatch.setattr(sys, "stdout", out)
        assert main(["inspect", "mark.csv"]) == 141
