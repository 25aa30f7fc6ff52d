"""Validating on the cases of a ground-truth trial."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fpstation.batch.pair_list import PairFiles, Reading
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.case import Case, Conclusion, Role, Verdict, edits, write_new_case
from fpstation.cli.main import main
from fpstation.core import InputError, Minutia, Settings
from fpstation.core.analysis import Analysis
from fpstation.core.models import RIDGES
from fpstation.models.parameter_file import default_parameters
from fpstation.report.validation.cases import read_trial
from fpstation.validation.known_pairs import open_known_pairs
from fpstation.validation.trial import Trial
from tests.case.samples import added, finger, mark_of
from tests.validation.known_source import read_rows, write_list
from tests.validation.test_validate import PLAN

HEADER = ["case", "mark", "person", "finger", "held"]
TRUTH = [
    ["one", "M1", "D1", "1", ""],
    ["one.fpcase", "m2", "d1", "right index", ""],
    ["bench/two", "M1", "D2", "R1", ""],
]


def print_of(donor, number, **fields):
    found = finger(10 * donor + number, label="")
    return replace(found, analysis=Analysis(position=number), **fields)


def mark(donor, number, label, count=10, **fields):
    return replace(mark_of(print_of(donor, number), count), label=label, **fields)


def picture(seed):
    return np.random.default_rng(seed).integers(0, 256, (320, 320), dtype=np.uint8)


def case_of(marks, cards, lock=True):
    case = Case()
    for each in marks:
        case, key = added(case, Role.MARK, each)
        case = case.after(edits.lock(case, key)) if lock else case
    for name, prints in cards.items():
        case = case.after(edits.add_subject(case, name, None, [(each, ()) for each in prints]))
    return case


def card(donor):
    return {f"D{donor}": [print_of(donor, 1), print_of(donor, 2)]}


@pytest.fixture(scope="module")
def usual():
    """One mark gains a minutia after its lock, and is wrongly identified. A card is in both."""
    one = case_of([mark(1, 1, "M1"), mark(1, 2, "M2")], card(1) | card(2))
    first, wrong = one.marks[0].id, one.prints[-1].id
    one = one.after(edits.add_features(one, first, [Minutia(290, 290, 0)]))
    one = one.after(edits.set_conclusion(one, first, wrong, Conclusion(Verdict.IDENTIFICATION)))
    marks = [mark(2, 1, "M1"), mark(2, 2, "Smear", analysis=Analysis(value="no value"))]
    return {"one": one, "bench/two": case_of([*marks, mark(2, 2, "Speck", 2)], card(2))}


@pytest.fixture
def trial(tmp_path):
    def trial(cases, rows):
        for name, case in cases.items():
            path = tmp_path / "cases" / f"{name}.fpcase"
            path.parent.mkdir(parents=True, exist_ok=True)
            write_new_case(path, case)
        return Trial(tmp_path / "cases", write_list(tmp_path / "truth.csv", rows, HEADER))

    return trial


def read(trial, plan=PLAN):
    return read_trial(trial, plan, Watch())


def test_locked_marks_meet_all_prints_and_only_the_table_is_the_truth(trial, usual, tmp_path):
    made = trial(usual, TRUTH)

    def files():
        return {path: path.read_bytes() for path in made.cases.rglob("*") if path.is_file()}

    before, out = files(), tmp_path / "out"
    flags = ["--cases", made.cases, "--truth", made.truth, "--out", out, "--jobs", 1]
    assert main(["validate", *map(str, flags)]) == 0
    assert files() == before
    rows = read_rows(out / "scores.csv")
    assert len(rows) == 3 * 4
    assert {row["mark_minutiae"] for row in rows} == {"10"}
    best = sorted(rows, key=lambda row: -float(row["log10_lr"]))
    assert [row["mated"] for row in best] == ["1"] * 3 + ["0"] * 9
    found = json.loads((out / "validation.json").read_text(encoding="utf-8"))
    assert (found["data"]["fingers"], found["data"]["people"]) == (4, 2)
    said = " ".join(found["cautions"])
    for words in ("3 fingers, which is too few", "1 mark of no value", "1 mark with fewer than 3"):
        assert words in said
    assert "may be too good" not in said


def test_every_slip_is_named_at_once_with_its_line(trial, usual):
    rows = [
        ["onee", "M1", "D1", "1", ""],
        ["one", "M9", "D1", "1", ""],
        ["one", "M2", "D11", "2", ""],
        ["one", "M2", "D1", "2", ""],
        ["two", "M1", "D2", "index", ""],
        ["two", "Smear", "D2", "7", ""],
        ["two", "Speck", "D2", "2", "no"],
    ]
    with pytest.raises(InputError) as raised:
        read(trial(usual, rows))
    expected = [
        "line 2: the folder has no case 'onee'. The nearest is 'one'.",
        "line 3: one.fpcase has no mark 'M9'. It has 'M1' and 'M2'.",
        "line 4: no case has a subject 'D11'. The nearest is 'D1'.",
        "line 5: mark “M2” in one.fpcase is given twice: it is on line 4 too.",
        "line 6: the finger must be a number",
        "line 7: no case has a print of the left index of 'D2'.",
        "line 8: held says no, but",
        "no row gives the source of mark “M1” in one.fpcase.",
    ]
    for words, line in zip(expected, str(raised.value).splitlines(), strict=True):
        assert words in line


def test_doubtful_marks_are_used_with_a_warning_and_a_copy_counts_once(trial, usual):
    unseen = mark(1, 1, "Again", 12)
    unseen = replace(unseen, minutiae=tuple(replace(m, unchecked=True) for m in unseen.minutiae))
    marks = [unseen, mark(9, 1, "Stranger"), mark(8, 1, "Stray"), mark(1, 2, "Copy")]
    third, _ = added(case_of(marks, {}, lock=False), Role.PRINT, print_of(9, 1))
    rows = [
        ["x", "Again", "D1", "1", ""],
        ["x", "Stranger", "D9", "1", "no"],
        ["x", "Stray", "unknown", "", ""],
        ["x", "Copy", "D1", "2.0", ""],
    ]
    found = read(trial(usual | {"x": third}, TRUTH + rows))
    assert (len(found.marks), len(found.prints)) == (5, 4)
    said = " ".join(found.cautions + found.remarks)
    for words in (
        "2 marks whose analysis was never locked",
        "1 mark with unchecked proposals",
        "1 mark of unknown source",
        "1 print with no subject",
    ):
        assert words in said
    rows[-1][3] = "1"
    with pytest.raises(InputError, match=r"line 8: .* the very minutiae of .* line 3 gives"):
        read(trial({}, TRUTH + rows))


def test_a_mark_that_was_locked_with_a_print_in_view_gets_a_warning(trial):
    case = case_of([mark(1, 1, "M1")], card(1), lock=False)
    case = case.after(edits.lock(case, case.marks[0].id, print_hidden=False))
    (caution,) = read(trial({"one": case}, TRUTH[:1])).cautions
    assert "1 mark analysed with a print in view" in caution


def test_one_card_under_two_names_is_refused(trial, usual):
    with pytest.raises(InputError, match=r"are one print, but .* “d1, right thumb”"):
        read(trial(usual | {"x": case_of([], {"Suspect": [print_of(1, 1)]})}, TRUTH))


def test_two_cards_under_one_name_get_a_warning(trial, usual):
    found = read(trial(usual | {"x": case_of([], {"D1": [print_of(5, 1)]})}, TRUTH))
    assert "different prints of “D1”" in found.cautions[-1]


def test_one_finger_is_too_few(trial):
    case = case_of([mark(1, 1, "M1")], {"D1": [print_of(1, 1)]})
    with pytest.raises(InputError, match="the fingers are too few"):
        read(trial({"one": case}, TRUTH[:1]))


def test_images_tell_what_is_marked_twice_and_reach_the_ridges_model(trial, tmp_path):
    whole, other = print_of(1, 1, image=picture(1)), print_of(1, 2, image=picture(2))
    part = replace(whole, minutiae=whole.minutiae[:12])
    cases = {
        "a": case_of([mark(1, 1, "M", image=picture(3)), mark(1, 2, "Bare")], {"D1": [part]}),
        "b": case_of([mark(1, 1, "M", 12, image=picture(3))], {"D1": [whole, other]}),
    }
    made = trial(cases, [["a", "M", "D1", "1", ""], ["b", "M", "D1", "2", ""]])
    recipe = ScoringRecipe(default_parameters(RIDGES.name), Settings(model=RIDGES.name))
    found = read(made, plan := BatchPlan(recipe=recipe))
    assert [len(each.side.configuration) for each in found.prints] == [30, 30]
    assert "1 mark with no image" in found.cautions[0]
    assert "Compare line 2 with 3." in found.cautions[1]
    found.write_pairs(tmp_path / "pairs.csv", tmp_path / "screened", plan, Watch())
    with open_known_pairs(tmp_path / "pairs.csv") as table:
        sides = PairFiles(Reading(), images=True, held=found.held).read(next(iter(table)))
    assert all(side.configuration.cutout.grey.std() > 10 for side in sides)


@pytest.mark.parametrize("flags", [["--cases", "."], ["."], ["--truth", "t", "--marks", "m"]])
def test_the_command_says_what_it_needs(flags, capsys):
    assert main(["validate", *flags]) == 2
    assert "both --cases and --truth" in capsys.readouterr().err


def test_a_folder_without_cases_is_named(tmp_path):
    with pytest.raises(InputError, match="holds no case files"):
        read(Trial(tmp_path, Path("truth.csv")))
