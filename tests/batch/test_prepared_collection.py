import os
import sqlite3
import subprocess
import sys
import time
import tracemalloc
from contextlib import closing

import numpy as np
import pytest

import fpstation
from fpstation.batch.search import print_files, stages, store
from fpstation.batch.search.collection import Collection
from fpstation.batch.watch import Watch
from fpstation.core import Configuration
from fpstation.formats import ReadOptions
from fpstation.imaging.plausibility import doubts
from tests.batch.print_folders import HEADER, write_prints, write_table
from tests.elastic.cases import mate

pytestmark = pytest.mark.usefixtures("cache")


@pytest.fixture
def reads(monkeypatch):
    """The names of the files that searches have had to read."""
    names, read = [], print_files.read
    monkeypatch.setattr(print_files, "read", lambda path: names.append(path.name) or read(path))
    return names


def test_only_what_has_changed_is_read_again(tmp_path, cache, reads):
    folder, mark = write_prints(tmp_path, 5)
    first = fpstation.search(mark, folder)
    reads.clear()
    assert fpstation.search(mark, folder) == first
    assert reads == []
    (folder / "0.csv").unlink()
    times = (folder / "1.csv").stat()
    write_table(folder / "1.csv", mate(0)[0])
    os.utime(folder / "1.csv", ns=(times.st_atime_ns, times.st_mtime_ns))
    found = fpstation.search(mark, folder)
    assert (reads, found.searched, found.candidates[0].name) == (["1.csv"], 4, "1.csv")
    with closing(sqlite3.connect(next(cache.glob("*/*.sqlite")))) as connection:
        assert connection.execute("SELECT count(*) FROM groups").fetchone() == (4,)
    best = fpstation.search(mark, folder, ppi=1000).candidates[0]
    assert best.log10_lr == fpstation.compare(fpstation.load(best.print, ppi=1000), mark).log10_lr


@pytest.mark.parametrize("damage", ["emptied", "overwritten", "cut short", "altered"])
def test_damage_changes_no_result_and_is_mended(tmp_path, cache, reads, damage):
    folder, mark = write_prints(tmp_path, 12)
    first = fpstation.search(mark, folder, top=12)
    (path,) = cache.glob("*/*.sqlite")
    data = np.fromfile(path, np.uint8)
    altered = data ^ (np.arange(len(data)) % 997 == 500).astype(np.uint8)
    kinds = {"emptied": data[:0], "overwritten": ~data, "cut short": data[:-20_000]}
    kinds.get(damage, altered).tofile(path)
    assert fpstation.search(mark, folder, top=12) == first
    fpstation.search(mark, folder, top=1)
    reads.clear()
    assert fpstation.search(mark, folder, top=12) == first
    assert reads == []


def test_a_print_with_too_few_minutiae_is_named_each_time_but_read_once(tmp_path, reads):
    folder, mark = write_prints(tmp_path, 2)
    write_table(folder / "2.csv", mate(2)[0].take(np.arange(2)))
    time.sleep(0.03)
    first, second = (fpstation.search(mark, folder).skipped for _ in range(2))
    assert first == second
    assert first[0].startswith(f"{folder / '2.csv'}: the print has 2 minutiae")
    assert reads.count("2.csv") == 1


def test_a_search_needs_no_cache(tmp_path, cache):
    folder, mark = write_prints(tmp_path, 2)
    cache.write_text("a file where the folder should be")
    assert fpstation.search(mark, folder).searched == 2


def test_a_cache_that_another_process_holds_is_passed_by(tmp_path, cache, monkeypatch):
    monkeypatch.setattr(store, "_BUSY_SECONDS", 0.01)
    folder, mark = write_prints(tmp_path, 2)
    fpstation.search(mark, folder)
    write_table(folder / "2.csv", mate(2)[0])
    (folder / "1.csv").unlink()
    with closing(sqlite3.connect(next(cache.glob("*/*.sqlite")))) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert {each.name for each in fpstation.search(mark, folder).candidates} == {
            "0.csv",
            "2.csv",
        }


def test_two_processes_prepare_one_collection_at_once(tmp_path):
    folder, mark = write_prints(tmp_path, 150)
    command = [sys.executable, "-m", "fpstation", "search", mark, folder]
    both = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    first, second = (process.communicate()[0] for process in both)
    assert "Searched 150 prints." in first
    assert first == second


def test_memory_holds_only_the_names_of_further_prints(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_SCREENINGS_A_TASK", 16)
    monkeypatch.setattr(stages, "_MOST_BY_SHARE", 50)
    folder, mark = write_prints(tmp_path, 20)

    def peak(count):
        for number in range(20, count):
            if not (path := folder / f"{number}.csv").exists():
                path.symlink_to(folder / f"{number % 20}.csv")
        fpstation.search(mark, folder, top=1, jobs=1)
        tracemalloc.start()
        assert fpstation.search(mark, folder, top=1, jobs=1).searched == count
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    # One prepared print takes over 4,000 bytes.
    smaller = peak(200)
    assert peak(1000) - smaller < 800 * 1200


def test_a_stored_print_is_what_load_gives(tmp_path):
    random = np.random.default_rng(0)
    for number, ppi in enumerate([None, 500, 569, 1000] * 3):
        count, path = random.integers(15, 60), tmp_path / f"{number}.csv"
        side = random.choice([20, 45, 60, 300]) * count**0.5
        places = random.uniform(0, side, (count, 2)).round(random.choice([1, 10, 12]))
        angles = random.uniform(0, random.choice([180, 360, 400]), count).round(3)
        types = random.choice(["ending", "bifurcation", "unknown"], count)
        rows = [f"{x},{y},{a},{t}\n" for (x, y), a, t in zip(places, angles, types, strict=True)]
        path.write_text(HEADER + "".join(rows), newline=random.choice(["\n", "\r\n"]))
        (stored,) = Collection(path, ReadOptions(ppi), 1, False, False).prints(Watch(), "")
        loaded = fpstation.load(path, ppi=ppi)
        assert (loaded.notes, tuple(stored.facts.doubts)) == ((), doubts(loaded))
        for name in "rst":
            assert np.array_equal(
                getattr(stored.configuration, name), getattr(Configuration.of(loaded), name)
            )
