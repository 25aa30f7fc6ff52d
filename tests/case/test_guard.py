"""An open case against other handles, other writers, backups and readers."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

import fpstation
from fpstation.case import Busy, CaseFile, NotSaved, edits, read_case
from fpstation.core import InputError
from fpstation.core.output_guard import check_output

#: Claims a case as release 1.0.0 does, and prints what came of it.
OLDER_WRITER = """
import sqlite3, sys
try:
    sqlite3.connect(sys.argv[1], 0.1, isolation_level=None).execute("BEGIN IMMEDIATE")
    print("claimed")
except sqlite3.OperationalError as error:
    print(error)
"""


def note(file, text):
    return file.apply(edits.set_details(file.case, notes=text))


def older_writer(path):
    command = [sys.executable, "-S", "-c", OLDER_WRITER, str(path)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


@pytest.mark.parametrize("handle", [Path.read_bytes, fpstation.load, check_output, read_case])
def test_no_other_handle_lets_another_writer_in(saved, handle):
    path = saved.rename(saved.with_suffix(".sniffed"))
    with CaseFile.open(path) as file:
        for text in ("first", "second"):
            with suppress(InputError):
                handle(path)
            assert older_writer(path) == "database is locked"
            note(file, text)
    assert older_writer(path) == "claimed"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file be replaced")
@pytest.mark.parametrize("restore", [shutil.copyfile, shutil.copy2, Path.replace])
def test_a_backup_put_over_an_open_case_is_noticed_and_left_whole(saved, tmp_path, restore):
    backup = shutil.copy2(saved, tmp_path / "backup.fpcase")
    data = backup.read_bytes()
    with CaseFile.open(saved) as file:
        note(file, "after the backup")
        restore(backup, saved)
        with pytest.raises(NotSaved, match=r"a backup.*use Save As"):
            note(file, "after restoring")
        assert saved.read_bytes() == data
        file.save_as(saved)  # The backup holds nothing that would be lost.
        note(file, "goes on")
    assert read_case(saved) == file.case


def test_work_done_elsewhere_is_not_erased_by_an_edit_or_by_save_as(saved, tmp_path):
    with CaseFile.open(shutil.copy(saved, tmp_path / "laptop.fpcase")) as theirs:
        note(theirs, "A")
    with CaseFile.open(saved) as file:
        note(file, "B")  # The two files now differ in nothing but this letter and its hashes.
        shutil.copyfile(theirs.path, saved)
        with pytest.raises(NotSaved):
            note(file, "C")
        with pytest.raises(InputError, match="holds work that this window does not"):
            file.save_as(saved)
        file.save_as(tmp_path / "ours.fpcase")
    assert (read_case(saved), read_case(file.path)) == (theirs.case, file.case)


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_copy_that_is_half_done_is_not_written_to(saved, kept):
    with CaseFile.open(saved) as file:
        part = saved.read_bytes()[: int(kept * saved.stat().st_size)]
        saved.write_bytes(part)
        with pytest.raises(NotSaved, match="another program has changed it"):
            note(file, "kept")
        assert saved.read_bytes() == part


def test_a_reader_delays_the_write_but_not_the_editor(saved, monkeypatch):
    clock = [0.0]
    with CaseFile.open(saved) as file, closing(sqlite3.connect(saved)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM trail").fetchall()
        with monkeypatch.context() as patch, pytest.raises(Busy):
            patch.setattr("time.monotonic", lambda: sum(clock))
            patch.setattr("time.sleep", clock.append)
            note(file, "typed meanwhile")
        assert 0 < sum(clock) <= 0.05
        assert read_case(saved).details.notes == ""
        reader.rollback()
        file.flush()
        assert read_case(saved).details.notes == "typed meanwhile"


def test_a_case_of_format_1_is_converted_by_an_edit_and_by_nothing_else(tmp_path):
    original = Path(__file__).with_name("version-1.fpcase")
    path = shutil.copyfile(original, tmp_path / "old.fpcase")
    with CaseFile.open(path) as file:
        old = file.case
        file.save_as(path)
        file.apply(edits.set_details(old))
    assert path.read_bytes() == original.read_bytes()
    with CaseFile.open(path) as file:
        note(file, "one")
        note(file, "two")
    *earlier, conversion, _, _ = read_case(path).trail
    assert (tuple(earlier), conversion.text[:28]) == (old.trail, "Convert the case to format 3")
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (3,)


def in_wal_mode(saved, tmp_path):
    """A copy of the case whose latest edit is only in its -wal file, as after a crash."""
    shutil.copy(saved, later := tmp_path / "later.fpcase")
    with CaseFile.open(later) as file:
        note(file, "only in the log")
    with closing(sqlite3.connect(saved, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        with closing(sqlite3.connect(later)) as source:
            source.backup(other)
        for ending in ("", "-wal"):
            shutil.copy(f"{saved}{ending}", tmp_path / f"wal.fpcase{ending}")
    return tmp_path / "wal.fpcase"


def test_a_case_in_wal_mode_opens_with_all_that_its_log_holds(saved, tmp_path):
    path = in_wal_mode(saved, tmp_path)
    assert b"only in the log" not in path.read_bytes()
    with CaseFile.open(path) as file:
        assert file.case.details.notes == "only in the log"
        note(file, "and more")
    assert read_case(path).details.notes == "and more"
    assert not Path(f"{path}-wal").exists()


def test_a_case_in_wal_mode_that_another_program_has_open_is_said_to_be_in_use(saved):
    with closing(sqlite3.connect(saved, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("SELECT * FROM trail").fetchall()
        with pytest.raises(InputError, match="open in another"):
            CaseFile.open(saved)
        assert read_case(saved).marks
