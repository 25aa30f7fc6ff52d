import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pypdf import PdfReader

import fpstation
from fpstation.batch.scoring import Watch
from fpstation.cli.main import main
from fpstation.core import Cancelled
from fpstation.fitting.calibration import fit_map
from fpstation.fitting.scores import Scores
from fpstation.inference.screening import Screen
from fpstation.report.validation.folder import validate_into
from fpstation.validation.assessment import person_folds
from fpstation.validation.bootstrap import repeats
from fpstation.validation.study import Study
from fpstation.validation.two_lists import LEVELS, TwoLists, chances_by_level, read_lists
from tests.validation.known_source import gaussian_scores, make_fingers, read_rows, write_list
from tests.validation.test_validate import PLAN

FINGERS = 24


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    """One file that serves as both lists. Each person has two fingers."""
    folder = tmp_path_factory.mktemp("two lists")
    make_fingers(folder, FINGERS)
    rows = [[f"p{i}.csv", f"m{i}.csv", f"f{i}", f"person {i // 2}"] for i in range(FINGERS)]
    return write_list(folder / "index.csv", rows, ["print", "mark", "finger", "person"])


def validate(index, folder, sample, watch=None):
    study = Study(two_lists=TwoLists(index, index, sample), plan=PLAN, resamples=10)
    return validate_into(folder, study, watch or Watch())


def test_a_sample_stands_for_every_mark_against_every_print(index, tmp_path):
    whole, part = (validate(index, tmp_path / str(n), n).assessment for n in (10_000, 150))
    assert (whole.data.mates, whole.data.non_mates, whole.data.weighed) == (24, 24 * 23, 0)
    assert (whole.data.fingers, whole.data.people) == (24, 12)
    assert 130 < part.data.weighed < 220
    assert part.data.non_mates == pytest.approx(24 * 23, rel=0.25)
    medians = [np.median(whole.tallies["raw"].scores)]
    shares = [each.tallies["raw"].at_least(medians)[1][0] for each in (whole, part)]
    assert shares[1] == pytest.approx(shares[0], abs=0.15)
    assert part.calibration.map.upper <= whole.calibration.map.upper <= np.log10(24 * 23 / 2 + 1)
    assert not list(tmp_path.glob("*/*.progress"))


def test_the_command_names_a_bad_file_and_shows_the_tail(index, tmp_path, capsys):
    marks = index.with_name("marks.csv")
    marks.write_text(index.read_text() + "p0.csv,absent.csv,f0,person 0\n")
    flags = ["--marks", str(marks), "--prints", str(index), "--sample", "100"]
    assert main(["validate", *flags, "--out", str(tmp_path)]) == 0
    assert "absent.csv" in capsys.readouterr().err
    text = " ".join(
        " ".join(p.extract_text() for p in PdfReader(tmp_path / "validation.pdf").pages).split()
    )
    for words in ("1 of the listed files", "resampling people", "under the line 1/t", "in full"):
        assert words in text
    tail = json.loads((tmp_path / "validation.json").read_text())["non_mates_at_or_above"]
    assert all(share <= 1 / int(t) for t, share in tail.items())
    assert "10" in tail
    assert fpstation.load_calibration(tmp_path / "calibration.json").data.people == 12
    assert sum(row["mated"] == "1" for row in read_rows(tmp_path / "sample.csv")) == FINGERS


def test_a_mark_is_not_compared_with_the_print_that_it_was_cut_from(index, tmp_path):
    header, first, *rest = index.read_text().splitlines()
    cut = index.with_name("cut.csv")
    cut.write_text("\n".join([f"{header},cut_from", f"{first},p0.csv", *rest]))
    crossing = read_lists(TwoLists(cut, index), PLAN, Watch())
    crossing.write_pairs(tmp_path / "a.csv", tmp_path / "b", PLAN, Watch())
    pairs = [(row["print_finger"], row["mark_finger"]) for row in read_rows(tmp_path / "a.csv")]
    assert len(set(pairs)) == FINGERS**2 - 1
    assert ("f0", "f0") not in pairs


def test_a_stopped_run_neither_screens_nor_weighs_again(index, tmp_path, monkeypatch):
    stages = []
    watch = Watch(lambda stage, *_: stages.append(stage), lambda: "Cross-validating" in stages)
    with pytest.raises(Cancelled):
        validate(index, tmp_path, 100, watch)
    monkeypatch.delattr(Screen, "scores")
    summary = validate(index, tmp_path, 100).summary
    assert summary.resumed == summary.rows > 100


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["mark", "m0.csv"], "finger"),
        (["mark,finger", "m0.csv,"], "line 2: the finger is not named"),
        (["mark,finger", "m0.csv,f0", "m0.csv,f1"], "line 3: "),
        (["mark,finger,person", "m0.csv,f0,another"], "belongs to"),
        (["mark,finger", "m0.csv,other"], "no finger in common"),
        (["mark,finger", "absent.csv,f0"], "no mark that can be compared"),
    ],
)
def test_a_faulty_list_is_refused(index, tmp_path, capsys, lines, cause):
    (marks := index.with_name("faulty.csv")).write_text("\n".join(lines))
    flags = ["--marks", str(marks), "--prints", str(index), "--out", str(tmp_path)]
    assert main(["validate", *flags]) == 2
    assert cause in capsys.readouterr().err


def test_the_chances_draw_the_sample_wanted_and_favour_high_levels():
    pairs = np.round(1e6 * np.exp(-0.5 * ((np.arange(LEVELS) - 60) / 12) ** 2))
    chances = chances_by_level(pairs, 50_000)
    assert chances @ pairs == pytest.approx(50_000, rel=0.05)
    assert (np.diff(chances) >= 0).all()
    assert chances[0] > 0
    assert chances[110] == 1


def test_a_weight_counts_as_that_many_pairs():
    scores, _ = gaussian_scores(fingers=60)
    times = np.where(scores.mated | (scores.log10_lr > -1), 1, 3)
    weighted = fit_map(replace(scores, weight=times * 1.0))
    assert weighted == fit_map(scores.take(np.arange(len(scores)).repeat(times)))


def test_crossed_pairs_count_the_combinations_that_were_screened():
    of_print, of_mark = np.array(list(product(range(9), range(5, 12)))).T
    ones = np.ones(len(of_print))
    listed = Scores.of(ones, of_print == of_mark, ones, of_print, of_mark)
    sampled = replace(listed, crossed=ones > 0).take(listed.mated | (np.arange(len(ones)) % 2 == 0))
    assert sampled.combinations() == listed.combinations() == (4, 53)
    assert replace(sampled, caught=0.5).combinations() == (4, 26)


def test_a_persons_fingers_are_held_out_and_drawn_together():
    of_print, of_mark = np.array(list(product(range(20), repeat=2))).T
    ones, people = np.ones(len(of_print)), (of_print // 2, of_mark // 2)
    scores = Scores.of(ones, of_print == of_mark, ones, of_print, of_mark, people)
    own = people[0] == people[1]
    assert np.array_equal(*(folds[own] for folds in person_folds(scores)))
    counts = repeats(scores, np.array([3, 2] + [0] * 8)).reshape(20, 20)
    assert counts[:4, :4].tolist() == [[3, 3, 6, 6]] * 2 + [[6, 6, 2, 2]] * 2
    assert counts.sum() == 68
