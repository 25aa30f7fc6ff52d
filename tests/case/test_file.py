import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from fpstation.case import (
    Case,
    CaseFile,
    Damaged,
    NotSaved,
    Role,
    Unwritable,
    edits,
    read_case,
    write_new_case,
)
from fpstation.core import FpstationError, InputError
from fpstation.core.files import write_atomically
from tests.case.samples import added, finger, imported, tamper


def note(file, text):
    return file.apply(edits.set_details(file.case, notes=text))


def test_an_edit_is_in_the_file_at_once(saved):
    with CaseFile.open(saved) as file:
        impression, files = imported(finger(4))
        file.apply(edits.add_item(file.case, Role.PRINT, impression, files))
        stored = read_case(saved)
        assert stored == file.case
    assert [stored.contents[s.sha256] for s in stored.prints[-1].sources] == [f.data for f in files]
    with pytest.raises(FpstationError, match="closed"):
        note(file, "too late")
    assert [path.name for path in saved.parent.iterdir()] == [saved.name]


def test_an_untitled_case_is_kept_until_it_is_named_or_discarded(tmp_path):
    CaseFile.new().close()
    assert CaseFile.abandoned() == []
    with CaseFile.new() as file:
        note(file, "first")
        assert file.untitled
        assert CaseFile.abandoned() == []
    assert CaseFile.abandoned() == [file.path]

    with CaseFile.open(file.path) as file:
        file.save_as(tmp_path / "100% #1 ?ü.fpcase")
        note(file, "second")
        file.close(discard=True)
    assert read_case(tmp_path / "100% #1 ?ü.fpcase").details.notes == "second"

    file = CaseFile.new()
    note(file, "unwanted")
    file.close(discard=True)
    assert CaseFile.abandoned() == []


def test_save_as_leaves_the_former_file_and_goes_on_in_the_new_one(saved, tmp_path):
    before = saved.read_bytes()
    with CaseFile.open(saved) as file:
        file.save_as(saved)
        file.save_as(tmp_path / "copy.fpcase")
        note(file, "only in the copy")
        CaseFile.open(saved).close()
    assert saved.read_bytes() == before
    assert read_case(tmp_path / "copy.fpcase") == file.case


@pytest.mark.parametrize("name", ["missing/case.fpcase", "."])
def test_a_failed_save_as_changes_nothing(saved, name):
    with CaseFile.open(saved) as file:
        before = file.case
        with pytest.raises(InputError, match="cannot be written"):
            file.save_as(saved.parent / name)
        assert (file.path, file.case) == (saved, before)
        note(file, "goes on")
    assert read_case(saved).details.notes == "goes on"


def test_a_case_open_elsewhere_can_be_read_and_copied_but_not_edited_or_replaced(saved):
    with CaseFile.open(saved) as first:
        note(first, "mine")
        with pytest.raises(Unwritable, match="open in another window or program"):
            CaseFile.open(saved)
        with CaseFile.copy_of(saved) as copy:
            assert copy.case.details.notes == "mine"
            with pytest.raises(InputError, match="this is a case file"):
                copy.save_as(saved)
        note(first, "still mine")
    with CaseFile.open(saved) as second:
        assert second.case == first.case


@pytest.mark.parametrize("name", ["case.fpcase", "renamed.bak"])
@pytest.mark.parametrize("damaged", [False, True])
def test_save_as_replaces_no_closed_case_not_even_with_a_copy_of_it(saved, name, damaged):
    if damaged:
        tamper(saved, "UPDATE trail SET hash = 'x' WHERE number = 3")
    path = saved.rename(saved.with_name(name))
    before = path.read_bytes()
    for file in (CaseFile.new(), CaseFile.copy_of(path)):
        with file, pytest.raises(InputError, match="this is a case file"):
            file.save_as(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("write", ["save as", "new case", "export"])
def test_a_case_that_appears_at_the_last_moment_is_not_replaced(saved, monkeypatch, write, links):
    target, link = saved.with_name("contested"), os.link

    def overtaken(draft, path):
        shutil.copy(saved, target)
        if not links:
            raise PermissionError
        link(draft, path)

    monkeypatch.setattr(os, "link", overtaken)
    with CaseFile.new() as file, pytest.raises(InputError, match="this is a case file"):
        {
            "save as": file.save_as,
            "new case": lambda path: write_new_case(path, file.case),
            "export": lambda path: write_atomically(path, b"a report"),
        }[write](target)
    assert target.read_bytes() == saved.read_bytes()
    assert not list(saved.parent.glob(".*.tmp"))


def test_an_exported_case_gains_no_entry(saved):
    write_new_case(path := saved.with_name("exported.fpcase"), case := read_case(saved))
    assert read_case(path) == case


def test_work_survives_the_deletion_of_its_file(saved):
    with CaseFile.open(saved) as file:
        saved.unlink()
        with pytest.raises(NotSaved, match="moved or deleted"):
            note(file, "kept")
        file.save_as(saved)
    assert read_case(saved).details.notes == "kept"


def test_a_newer_format_is_refused_and_left_alone(saved):
    tamper(saved, "PRAGMA user_version = 4")
    before = saved.read_bytes()
    for opening in (CaseFile.open, CaseFile.copy_of, read_case):
        with pytest.raises(InputError, match=r"format 4 is newer.*Upgrade"):
            opening(saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize("data", [b"", b"x,y,angle,type\n" * 50])
def test_another_kind_of_file_is_refused_and_left_alone(tmp_path, data):
    (path := tmp_path / "other.fpcase").write_bytes(data)
    with pytest.raises(InputError, match=r"other\.fpcase: not an fpstation case"):
        CaseFile.open(path)
    assert path.read_bytes() == data


def test_a_missing_file_is_named_and_not_created(tmp_path):
    with pytest.raises(InputError, match=r"none\.fpcase: cannot be read"):
        CaseFile.open(tmp_path / "none.fpcase")
    assert not (tmp_path / "none.fpcase").exists()


def test_the_database_refuses_to_change_the_trail_or_the_contents(tmp_path):
    with CaseFile.new(added(Case(), Role.MARK, *imported(finger(0)))[0]) as file:
        file.flush()
    with closing(sqlite3.connect(file.path)) as connection:
        for statement in (
            "UPDATE trail SET hash = ''",
            "DELETE FROM trail",
            "DELETE FROM contents",
        ):
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                connection.execute(statement)


def test_damage_is_reported_or_harmless_and_never_made_worse(saved, tmp_path):
    with CaseFile.open(saved) as file:
        file.apply(edits.add_item(file.case, Role.MARK, *imported(finger(2))))
    sound, rng, refused = saved.read_bytes(), np.random.default_rng(0), 0
    for trial in range(300):
        data = np.frombuffer(sound, np.uint8).copy()
        # Most of the structure lies in the first pages.
        at = rng.integers(len(data) if trial % 2 else 6 * 4096)
        if trial % 5:
            data[at : at + rng.choice([1, 40])] ^= np.uint8(rng.integers(1, 256))
        else:
            data = data[:at]
        (path := tmp_path / f"{trial}.fpcase").write_bytes(data.tobytes())
        for opening in (read_case, opened_case):
            try:
                assert opening(path) == file.case
            except InputError as error:
                assert path.name in str(error)
                refused += 1
        assert path.read_bytes() == data.tobytes()
        path.unlink()
    assert refused > 200


def opened_case(path):
    with CaseFile.open(path) as file:
        return file.case


def test_what_is_intact_in_a_damaged_case_can_be_salvaged(saved, tmp_path):
    with CaseFile.open(saved) as file:
        intact = note(file, "early")
        file.apply(edits.add_item(file.case, Role.MARK, *imported(finger(2))))
    cut = shutil.copy(saved, tmp_path / "cut.fpcase")
    cut.write_bytes(saved.read_bytes()[:-40_000])
    tamper(saved, "UPDATE contents SET data = x'00' WHERE length(data) > 100000")
    for path in (saved, cut):
        with pytest.raises(Damaged, match="left as it is"):
            CaseFile.open(path)
        with CaseFile.copy_of(path) as copy:
            copy.save_as(tmp_path / f"salvaged {path.name}")
        salvaged = read_case(copy.path)
        assert (salvaged.items, salvaged.details) == (intact.items, intact.details)
        assert salvaged.trail[-2].text.startswith("Salvage entries 1 to 4 from the damaged")
