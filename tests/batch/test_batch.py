import dataclasses
import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import psutil
import pytest

import fpstation
from fpstation.batch import recipe as recipe_module
from fpstation.batch.journal import open_journal
from fpstation.batch.recipe import Score, ScoringRecipe
from fpstation.batch.run import ADDED_COLUMNS, score_list
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.cli.main import main
from fpstation.core import Cancelled, InputError, Settings
from fpstation.core.cores import cores
from fpstation.models.parameter_file import default_parameters
from tests.validation.known_source import HEADER, make_fingers, read_rows, write_list

ELASTIC = default_parameters("elastic")


def plan(parameters=ELASTIC, seed=0, **where):
    return BatchPlan(recipe=ScoringRecipe(parameters, Settings(seed=seed)), **where)


def figures(path):
    return [
        (row["print"], row["mark"], row["log10_lr"], row["mc_error"]) for row in read_rows(path)
    ]


def batch(pairs, *flags):
    out = pairs.with_name("scores.csv")
    return main(["batch", str(pairs), "--out", str(out), *flags]), out


@pytest.mark.parametrize("model", ["elastic", "published"])
def test_each_row_equals_compare(tmp_path, model):
    rows = make_fingers(tmp_path, 3)
    status, out = batch(write_list(tmp_path / "pairs.csv", rows), "--model", model, "--seed", "7")
    assert status == 0
    scored = read_rows(out)
    assert list(scored[0]) == [*HEADER, *ADDED_COLUMNS]
    assert [[row[name] for name in HEADER] for row in scored] == [list(map(str, r)) for r in rows]
    for row in scored:
        one = fpstation.compare(
            tmp_path / row["print"], tmp_path / row["mark"], model=model, seed=7
        )
        assert (float(row["log10_lr"]), float(row["mc_error"])) == (one.log10_lr, one.mc_error)
        assert row["calibrated_log10_lr"] == (
            "" if not one.calibrated else str(one.calibrated_log10_lr)
        )
    assert not list(tmp_path.glob("scores.csv.*"))


def test_a_bad_row_gets_its_error_and_the_rest_go_on(tmp_path, capsys):
    make_fingers(tmp_path, 1)
    (tmp_path / "few.csv").write_text("x,y,angle,type\n1,2,3,ending\n")
    (tmp_path / "nan.csv").write_text((tmp_path / "m0.csv").read_text() + "nan,2,3,ending\n")
    marks = ["absent.csv", "few.csv", "nan.csv", "", ".", "=1+1", "m0.csv"]
    rows = [["p0.csv", mark] for mark in marks] + [["p0.csv", "m0.csv", "one too many"]]
    status, out = batch(write_list(tmp_path / "pairs.csv", rows, ["print", "mark"]))
    scored = read_rows(out)
    assert status == 0
    assert [bool(row["log10_lr"]) for row in scored] == [False] * 6 + [True, False]
    assert all(bool(row["error"]) != bool(row["log10_lr"]) for row in scored)
    assert all(name in row["error"] for name, row in zip(marks[:3], scored, strict=False))
    assert scored[5]["mark"] == "'=1+1"
    assert "7 of 8 rows could not be scored" in capsys.readouterr().err


def test_resolution_comes_from_a_flag_or_a_column(tmp_path):
    make_fingers(tmp_path, 1)
    rows = [["p0.csv", "m0.csv", ppi] for ppi in ("", "500", "many")]
    pairs = write_list(tmp_path / "pairs.csv", rows, ["print", "mark", "mark_ppi"])
    flagged, stated, faulty = read_rows(batch(pairs, "--mark-ppi", "600")[1])
    for row, ppi in ((flagged, 600), (stated, 500)):
        mark = fpstation.load(tmp_path / "m0.csv", ppi=ppi)
        assert float(row["log10_lr"]) == fpstation.compare(tmp_path / "p0.csv", mark).log10_lr
    assert "mark_ppi must be a number" in faulty["error"]


def test_scores_can_be_scored_again(tmp_path):
    _, out = batch(write_list(tmp_path / "pairs.csv", make_fingers(tmp_path, 2)))
    first = out.rename(tmp_path / "first.csv")
    batch(first)
    assert out.read_text().splitlines()[0] == first.read_text().splitlines()[0]
    assert figures(out) == figures(first)


@pytest.mark.parametrize(
    ("content", "out", "cause"),
    [
        ("print,mark\n", "s.csv", "lists no pairs"),
        ("a,b\n1,2\n", "s.csv", "print"),
        ("print,mark\na,b\n", "pairs.csv", "this is the list"),
        ("print,mark\na,b\n", "absent/s.csv", "folder does not exist"),
        ("print,mark\na,b\n", ".", "not a file"),
        ("print,mark\na,b\n", "s.csv", "no row could be scored"),
    ],
)
def test_unusable_input_exits_with_2(tmp_path, capsys, content, out, cause):
    (tmp_path / "pairs.csv").write_text(content)
    assert main(["batch", str(tmp_path / "pairs.csv"), "--out", str(tmp_path / out)]) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "pairs.csv").read_text() == content


def test_a_second_run_and_a_damaged_journal_are_refused(tmp_path):
    pairs, out = write_list(tmp_path / "pairs.csv", [["a", "b"]]), tmp_path / "s.csv"
    with open_journal(tmp_path / "s.csv.progress"), pytest.raises(InputError, match="another run"):
        score_list(pairs, out, plan(), None, Watch())
    (tmp_path / "s.csv.progress").write_bytes(b"damaged" * 200)
    with pytest.raises(InputError, match="Delete it"):
        score_list(pairs, out, plan(), None, Watch())


@pytest.fixture
def interrupted(tmp_path):
    """A list of 36 rows whose run stopped just before the output took its name."""
    rows = make_fingers(tmp_path, 6)
    pairs, out = write_list(tmp_path / "pairs.csv", rows), tmp_path / "s.csv"

    def stop_at_the_end(stage, done, total):
        if done == total:
            raise Cancelled

    with pytest.raises(Cancelled):
        score_list(pairs, out, plan(), None, Watch(stop_at_the_end))
    assert not out.exists()
    return rows, pairs, out


@pytest.mark.parametrize(
    ("change", "kept"), [("none", 36), ("list", 35), ("file", 30), ("seed", 0), ("parameters", 0)]
)
def test_resuming_reuses_exactly_the_scores_that_still_hold(interrupted, change, kept):
    rows, pairs, out = interrupted
    chosen = plan(seed=int(change == "seed"))
    if change == "list":
        write_list(pairs, rows[:0:-1])
    elif change == "parameters":
        chosen = plan(dataclasses.replace(ELASTIC, kappa=ELASTIC.kappa + 1))
    elif change == "file":
        mark = pairs.with_name("m2.csv")
        before = mark.stat()
        header, first, *rest = mark.read_text().splitlines()
        mark.write_text("\n".join([header, "9" + first[1:], *rest, ""]))
        os.utime(mark, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert score_list(pairs, out, chosen, None, Watch()).resumed == kept
    score_list(pairs, out.with_name("fresh.csv"), chosen, None, Watch())
    assert figures(out) == figures(out.with_name("fresh.csv"))


KILLED = """
import sys, time
from pathlib import Path
from tests.batch.test_batch import Watch, plan, score_list

def halt(stage, done, total):
    if done >= 40:
        print(done, flush=True)
        time.sleep(600)

score_list(Path(sys.argv[1]), Path(sys.argv[2]), plan(), None, Watch(halt))
"""


def test_a_killed_run_loses_no_row_and_leaves_no_worker(tmp_path):
    pairs, out = write_list(tmp_path / "pairs.csv", make_fingers(tmp_path, 16)), tmp_path / "s.csv"
    score_list(pairs, tmp_path / "whole.csv", plan(jobs=1), None, Watch())
    command = [sys.executable, "-c", KILLED, pairs, out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as run:
        try:
            done = int(run.stdout.readline())
            children = psutil.Process(run.pid).children()
        finally:
            run.kill()
    assert children or cores() == 1
    deadline = time.monotonic() + 60
    while any(map(alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert not out.exists()
    assert score_list(pairs, out, plan(), None, Watch()).resumed == done < 256
    assert figures(out) == figures(tmp_path / "whole.csv")
    assert not list(tmp_path.glob("s.csv.*"))


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_memory_does_not_grow_with_the_list(tmp_path, monkeypatch):
    monkeypatch.setattr(recipe_module, "score_pair", lambda *_: Score(1.0, 0.0, 1e-5))
    rows, peaks = make_fingers(tmp_path, 10), []
    for repeat in (30, 130):
        pairs = write_list(tmp_path / "pairs.csv", rows * repeat)
        tracemalloc.start()
        score_list(pairs, tmp_path / "s.csv", plan(jobs=1), None, Watch())
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 10_000 * 30  # a row kept in memory takes over 500 bytes
