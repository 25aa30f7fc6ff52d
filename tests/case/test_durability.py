"""Kills, full disks and read-only folders, each met by a real process."""

import itertools
import multiprocessing
import os
import random
import shutil
import signal
import tempfile
import time
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import wait
from pathlib import Path

import numpy as np
import pytest

from fpstation.case import Busy, CaseFile, NotSaved, Role, Unwritable, edits, read_case
from fpstation.case import file as case_file
from fpstation.case.storage import database
from fpstation.core import InputError, Minutia
from tests.case.samples import finger

resource = pytest.importorskip("resource", reason="these tests need POSIX processes")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
_NOBODY = 65534


def forked(function, *arguments):
    """Start `function(send, *arguments)`. Returns its process, and the pipe that `send` feeds."""
    context = multiprocessing.get_context("fork")
    received, sent = context.Pipe(duplex=False)
    process = context.Process(target=function, args=(sent.send, *arguments))
    process.start()
    sent.close()
    return process, received


def in_a_process(checks):
    def run(send):
        try:
            checks()
            send("passed")
        except BaseException:
            send(traceback.format_exc())

    process, received = forked(run)
    outcome = received.recv()
    process.join()
    assert outcome == "passed"


def in_a_fresh_process(function, *arguments):
    """This one holds all the memory of earlier tests, which a fork inherits and is slowed by."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(as_a_test, case_file.untitled_folder(), function, *arguments).result()


def as_a_test(untitled_folder, function, *arguments):
    case_file.untitled_folder = lambda: untitled_folder
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
    return function(*arguments)


def photograph(seed, side=300):
    image = np.random.default_rng(seed).integers(0, 256, (side, side), np.uint8)
    return replace(finger(seed, 5), image=image)


def keep_working(send, path, folder, seed):
    """Edit, import, undo and save without end, and tell of each step once it is complete."""
    rng = random.Random(seed)
    file = CaseFile.open(path) if path else CaseFile.new()
    for step in itertools.count():
        case, chance = file.case, rng.random()
        if not case.marks or chance < 0.15:
            file.apply(edits.add_item(case, Role.MARK, photograph(seed * 1000 + step)))
        elif chance < 0.3:
            file.save_as(folder / f"{seed}-{step}.fpcase")
        else:
            edit = edits.add_features(case, case.marks[0].id, [Minutia(step, seed, 0)])
            file.apply(edit)
            if chance < 0.45:
                file.apply(edit.inverse())
        send((file.path, len(file.case.trail), file.case.head))


def test_a_hundred_kills_lose_no_completed_edit(tmp_path):
    in_a_fresh_process(kill_a_writer, tmp_path)


def kill_a_writer(tmp_path):
    rng, path, interrupted = random.Random(0), None, 0
    for kill in range(100):
        if kill % 4 == 0:
            path = None
            for old in tmp_path.rglob("*.fpcase*"):
                old.unlink()
        process, received = forked(keep_working, path, tmp_path, kill)
        completed = [received.recv() for _ in range(rng.randint(1, 3))]
        time.sleep(rng.uniform(0, 0.04))
        process.kill()
        process.join()
        assert process.exitcode == -signal.SIGKILL
        with pytest.raises(EOFError):
            while True:
                completed.append(received.recv())
        received.close()
        for draft in tmp_path.rglob(".*.tmp"):
            interrupted += 1
            draft.unlink()
        interrupted += any(tmp_path.rglob("*-journal"))

        cases = {}
        for found in (*tmp_path.glob("*.fpcase"), *CaseFile.abandoned()):
            with CaseFile.open(found) as file:
                cases[found] = file.case
        assert len(cases) == len(list(tmp_path.rglob("*.fpcase")))
        path, count, head = completed[-1]
        if path not in cases:  # An untitled case had just been given its name.
            path = next(p for p in cases if head in (entry.hash for entry in cases[p].trail))
        assert cases[path].trail[count - 1].hash == head
    assert interrupted > 0, "no kill fell within a write, so nothing was tested"


def compete(send, path, seed):
    """Open the case whenever it is free, edit it a little, and tell of each entry written."""
    rng = random.Random(seed)
    while True:
        with suppress(Unwritable), CaseFile.open(path) as file:
            for _ in range(rng.randint(1, 4)):
                path.read_bytes()  # As a file dialog does.
                with suppress(Busy):
                    file.apply(edits.set_details(file.case, notes=f"{seed} {rng.random()}"))
                    send((seed, len(file.case.trail), file.case.head))
        time.sleep(rng.uniform(0, 0.01))


def turns_regained(committed):
    """How often a writer had the case again after another."""
    order = [seed for seed, _, _ in sorted(committed, key=lambda each: each[1])]
    return len(list(itertools.groupby(order))) - len(set(order))


def test_a_hundred_kills_of_two_competing_writers_lose_no_entry(tmp_path):
    in_a_fresh_process(kill_competing_writers, tmp_path)


def kill_competing_writers(tmp_path):
    rng, interrupted, contested = random.Random(1), 0, 0
    for batch in range(10):
        with CaseFile.new() as file:
            file.save_as(path := tmp_path / f"{batch}.fpcase")
        seeds, committed = itertools.count(100 * batch), []
        writers = [forked(compete, path, next(seeds)) for _ in range(2)]
        # On a busy machine the kills could all come before the two have met.
        while not (contested or turns_regained(committed)) and len(committed) < 1000:
            committed.append(wait([received for _, received in writers], 60)[0].recv())
        for kill in range(12):
            assert wait([received for _, received in writers], 60)
            time.sleep(rng.uniform(0, 0.03))
            process, received = writers.pop(rng.randrange(len(writers)))
            process.kill()
            process.join()
            assert process.exitcode == -signal.SIGKILL
            interrupted += Path(f"{path}-journal").exists()
            with received, suppress(EOFError):
                while True:
                    committed.append(received.recv())
            if kill < 10:
                writers.append(forked(compete, path, next(seeds)))
            elif writers:
                wait([writers[0][1]], 60)
        with CaseFile.open(path) as file:
            trail = file.case.trail
        assert all(trail[number - 1].hash == head for _, number, head in committed)
        contested += turns_regained(committed)
    assert interrupted > 0, "no kill fell within a write, so nothing was tested"
    assert contested > 0, "the writers never took turns, so nothing was tested"


def refusals_in_low_memory(path):
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    refusals = []
    for spare in (10, 30, 60, 80):
        limit = pages * resource.getpagesize() + spare * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, resource.RLIM_INFINITY))
        for opening in (read_case, CaseFile.copy_of, lambda path: CaseFile.open(path).close()):
            try:
                opening(path)
            except InputError as error:
                refusals.append(str(error))
    return refusals


def test_low_memory_is_never_called_damage(saved):
    if not Path("/proc/self/statm").exists():
        pytest.skip("this needs Linux's account of memory")
    with CaseFile.open(saved) as file:
        large = replace(finger(0), image=np.zeros((6000, 8000), np.uint8))
        file.apply(edits.add_item(file.case, Role.PRINT, large))
    refusals = in_a_fresh_process(refusals_in_low_memory, saved)
    assert refusals
    assert all("not enough memory" in each and "damaged" not in each for each in refusals)


def test_a_case_is_held_against_another_process_until_that_is_killed(saved):
    def hold(send):
        with CaseFile.open(saved) as file:
            file.apply(edits.set_details(file.case, notes="theirs"))
            send("open")
            time.sleep(60)

    process, received = forked(hold)
    try:
        received.recv()
        with pytest.raises(Unwritable, match="open in another window or program"):
            CaseFile.open(saved)
        assert read_case(saved).details.notes == "theirs"
    finally:
        process.kill()
        process.join()
    CaseFile.open(saved).close()


def test_a_disk_that_takes_no_more_loses_nothing(saved, tmp_path):
    def checks():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        file = CaseFile.open(saved)
        before = file.case
        resource.setrlimit(resource.RLIMIT_FSIZE, (saved.stat().st_size + 20_000, limits[1]))
        with pytest.raises(NotSaved, match=r"case\.fpcase: cannot be written: the disk is full"):
            file.apply(edits.add_item(file.case, Role.PRINT, photograph(0)))
        with pytest.raises(NotSaved):
            file.apply(edits.set_details(file.case, notes="typed while the disk was full"))
        with pytest.raises(InputError, match="the disk is full"):
            file.save_as(tmp_path / "elsewhere.fpcase")
        assert (read_case(saved), file.unsaved) == (before, 2)
        assert list(tmp_path.iterdir()) == [saved]
        with pytest.raises(Unwritable):
            CaseFile.open(saved)

        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        file.flush()
        assert (read_case(saved), file.unsaved) == (file.case, 0)

    in_a_process(checks)


def test_a_full_database_can_be_saved_elsewhere(saved, tmp_path, monkeypatch):
    def full(connection, rows, insert=database.insert):
        # SQLite then gives the same error as for a device with no space left.
        connection.execute("PRAGMA max_page_count = 1")
        insert(connection, rows)

    with CaseFile.open(saved) as file:
        with monkeypatch.context() as patch, pytest.raises(NotSaved, match=r"the disk is full\. "):
            patch.setattr(database, "insert", full)
            file.apply(edits.add_item(file.case, Role.PRINT, photograph(0)))
        file.save_as(tmp_path / "elsewhere.fpcase")
    assert len(read_case(saved).prints) == 1
    assert len(read_case(tmp_path / "elsewhere.fpcase").prints) == 2


@pytest.mark.parametrize("protected", ["folder", "file"])
def test_a_read_only_case_is_explained_and_can_be_continued_in_a_copy(saved, protected):
    data, original = saved.read_bytes(), read_case(saved)

    def checks():
        if os.geteuid() == 0:  # Permissions do not bind root.
            os.setuid(_NOBODY)
        home = Path(tempfile.mkdtemp())
        folder, path = home / "archive", home / "archive" / "case.fpcase"
        folder.mkdir()
        path.write_bytes(data)
        try:
            (folder if protected == "folder" else path).chmod(0o500)
            with pytest.raises(Unwritable, match=r"case\.fpcase: cannot be opened.*read-only"):
                CaseFile.open(path)
            assert read_case(path) == original
            with CaseFile.copy_of(path) as copy:
                with pytest.raises(InputError, match="this is a case file"):
                    copy.save_as(path)
                copy.save_as(home / "copy.fpcase")
                home.chmod(0o500)
                with pytest.raises(NotSaved, match="read-only"):
                    copy.apply(edits.set_details(copy.case, notes="kept"))
                with pytest.raises(InputError, match="cannot be written: permission denied"):
                    copy.save_as(home / "other.fpcase")
                home.chmod(0o700)
                copy.flush()
            assert read_case(copy.path).details.notes == "kept"
            assert path.read_bytes() == data
        finally:
            home.chmod(0o700)
            folder.chmod(0o700)
            shutil.rmtree(home)

    in_a_process(checks)
