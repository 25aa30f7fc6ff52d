import json
import os
import shutil
import time
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import fpstation
from fpstation.cli.main import main
from fpstation.core import Cancelled, InputError
from fpstation.imaging import proposals
from tests.batch.print_folders import HEADER, table_rows, write_prints, write_table
from tests.elastic.cases import mate

pytestmark = pytest.mark.usefixtures("cache")


def searched(capsys, *words):
    assert main(["search", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_mate_comes_first_with_the_figure_of_compare(tmp_path, capsys):
    folder, mark = write_prints(tmp_path, 120)
    found = searched(capsys, mark, folder, "--top", 4, "--seed", 5)
    assert found["searched"] == 120
    assert found["candidates"][0]["print"] == str(folder / "0.csv")
    figures = [each["log10_lr"] for each in found["candidates"]]
    assert len(figures) == 4
    assert figures == sorted(figures, reverse=True)
    for each in found["candidates"]:
        expected = fpstation.compare(each["print"], mark, seed=5)
        assert each["log10_lr"] == expected.log10_lr
        assert each["calibrated_log10_lr"] == expected.calibrated_log10_lr
    assert len(list(folder.iterdir())) == 120


@pytest.mark.parametrize("model", ["elastic", "published"])
def test_a_small_collection_is_weighed_whole(tmp_path, model):
    folder, mark = write_prints(tmp_path, 6)
    figures = [fpstation.compare(path, mark, model=model).log10_lr for path in folder.iterdir()]
    found = fpstation.search(mark, folder, model=model)
    assert [each.log10_lr for each in found.candidates] == sorted(figures, reverse=True)


def test_the_result_is_the_same_however_the_prints_were_read(tmp_path):
    folder, mark = write_prints(tmp_path, 210)
    first = fpstation.search(mark, folder)
    for path in folder.iterdir():  # A remark sends a table to the general reader.
        path.write_text("# left hand\n" + path.read_text())
    time.sleep(0.03)
    assert fpstation.search(mark, folder, processes=True) == first
    assert fpstation.search(mark, folder, jobs=1) == first


def test_bad_files_are_named_and_skipped(tmp_path, capsys):
    folder, mark = write_prints(tmp_path, 3)
    (folder / "empty.csv").touch()
    (folder / "two.csv").write_text(HEADER + "10,10,10,ending\n90,90,90,ending\n")
    (folder / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n cut short")
    (folder / "gone.csv").symlink_to(folder / "nowhere")
    (folder / ".DS_Store").write_text("clutter")
    for _ in range(2):
        assert main(["search", str(mark), str(folder)]) == 0
        out, err = capsys.readouterr()
        assert "Searched 3 prints; 4 skipped" in out
        for name in ("empty.csv", "two.csv", "photo.png", "gone.csv"):
            assert f"skipped {folder / name}: " in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing"], "missing: cannot be read"),
        (["empty"], "holds no print"),
        (["prints", "--top", "0"], "number of candidates"),
        (["prints", "--jobs", "0"], "number of jobs"),
        (["prints", "--print-ppi", "3"], "resolution must lie"),
    ],
)
def test_bad_requests_are_refused_by_name(tmp_path, capsys, monkeypatch, words, cause):
    _, mark = write_prints(tmp_path, 1)
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path)
    assert main(["search", str(mark), *words]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("bare", ["mark", "print"])
def test_a_shared_convention_is_for_the_files_that_state_none(tmp_path, capsys, bare):
    folder, mark = write_prints(tmp_path, 2)
    path = mark if bare == "mark" else folder / "0.csv"
    rows = (f"{m.x} {900 - m.y} {(m.angle + 180) % 360}\n" for m in fpstation.load(path).minutiae)
    path.with_suffix(".xyt").write_text("".join(rows))
    path.unlink()
    listing = fpstation.load(path.with_suffix(".xyt"), convention="nbis-native")
    expected = fpstation.compare(**{"print": folder / "0.csv", "mark": mark} | {bare: listing})
    (mark,) = tmp_path.glob("mark.*")
    found = searched(capsys, mark, folder, "--convention", "nbis-native")
    assert found["candidates"][0]["log10_lr"] == expected.log10_lr > 6


def test_a_file_with_several_prints(tmp_path):
    _, mark = write_prints(tmp_path, 1)
    rows = (f"f{n},{row}" for n in (2, 0, 1) for row in table_rows(mate(n)[0]))
    (table := tmp_path / "card.csv").write_text(f"finger,{HEADER}{''.join(rows)}")
    found = fpstation.search(mark, table)
    best = found.candidates[0]
    assert (found.searched, best.print, best.impression) == (3, table, 2)
    assert best.name == "card.csv, f0"
    assert fpstation.compare(best.load().impression, mark).log10_lr == best.log10_lr


def test_folders_within_are_searched_whatever_their_names(tmp_path):
    folder, mark = write_prints(tmp_path, 2)
    (inner := folder / os.fsdecode(b"suspect \xff")).mkdir()
    shutil.move(folder / "0.csv", inner)
    (inner / "loop").symlink_to(folder)
    for _ in range(2):
        found = fpstation.search(mark, folder)
        assert (found.searched, found.candidates[0].print) == (2, inner / "0.csv")


def write_image(path, seed, **options):
    grey = np.random.default_rng(seed).integers(0, 255, (64, 64), np.uint8)
    Image.fromarray(grey).save(path, **options)


def test_an_image_beside_its_minutiae_is_one_print_and_gives_the_resolution(tmp_path):
    folder, mark = write_prints(tmp_path, 2)
    print = mate(0)[0]
    write_table(folder / "0.csv", replace(print, r=2 * print.r))
    write_image(folder / "0.png", 0, dpi=(1000, 1000))
    write_image(folder / "1.png", 1)
    found = fpstation.search(mark, folder)
    best = found.candidates[0]
    assert (found.searched, found.skipped) == (2, ())
    assert (best.print, best.image) == (folder / "0.csv", folder / "0.png")
    assert best.log10_lr > 6
    assert best.log10_lr == fpstation.compare(best.load().impression, mark).log10_lr
    assert found.candidates[1].load().impression.image is not None


def test_an_image_gets_proposals_once(tmp_path, monkeypatch):
    folder, mark = write_prints(tmp_path, 1)
    minutiae = tuple(replace(m, unchecked=True) for m in fpstation.load(folder / "0.csv").minutiae)
    calls = []
    monkeypatch.setattr(proposals, "propose", lambda *_, **__: calls.append(1) or minutiae)
    (folder / "0.csv").unlink()
    write_image(folder / "a.png", 0, dpi=(500, 500))
    write_image(folder / "no-scale.png", 1)
    first = fpstation.search(mark, folder)
    assert "no-scale.png: the image's resolution is unknown" in first.skipped[0]
    (folder / "a.png").rename(folder / "b.png")
    (best,) = fpstation.search(mark, folder).candidates
    assert best.proposed
    assert best.log10_lr == first.candidates[0].log10_lr
    assert all(each.unchecked for each in best.load().impression.minutiae)
    assert len(calls) == 1


def test_the_candidates_so_far_grow_into_the_result(tmp_path):
    folder, mark = write_prints(tmp_path, 60)
    so_far = []
    result = fpstation.search(mark, folder, top=3, found=so_far.append)
    assert [len(each.candidates) for each in so_far[:3]] == [1, 2, 3]
    assert (so_far[-1].candidates, so_far[0].searched) == (result.candidates, result.searched)


def test_progress_rises_to_one_and_a_search_can_be_cancelled(tmp_path):
    folder, mark = write_prints(tmp_path, 60)
    shares = []
    fpstation.search(mark, folder, progress=lambda step: shares.append(step.fraction))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    steps = []
    with pytest.raises(Cancelled):
        fpstation.search(mark, folder, progress=steps.append, cancelled=lambda: len(steps) > 2)
    with pytest.raises(InputError, match="particles"):
        fpstation.search(mark, folder, method="chib")


def test_other_readings_are_tried_on_request_and_replace_no_figure(tmp_path, capsys):
    folder, mark = write_prints(tmp_path, 60)
    own = mate(0)[1]
    write_table(mark, replace(own, r=2 * own.r.conj(), s=own.s.conj()))
    plain = searched(capsys, mark, folder)
    checked = searched(capsys, mark, folder, "--other-readings")
    assert plain["other_readings"] == []
    assert [c["log10_lr"] for c in checked["candidates"]] == [
        c["log10_lr"] for c in plain["candidates"]
    ]
    (found,) = checked["other_readings"]
    assert found["name"] == "0.csv"
    assert found["log10_lr"] < 1 < 6 < found["other_reading"]["log10_lr"]
    assert found["other_reading"]["mirrored"]
    assert found["other_reading"]["ppi"] == pytest.approx(1000, rel=0.1)
