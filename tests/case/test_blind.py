"""A blind copy goes out, and the verifier's case comes back."""

from dataclasses import replace

import numpy as np
import pytest

from fpstation.case import (
    Account,
    CaseFile,
    Conclusion,
    Role,
    Verdict,
    cautions,
    differences,
    edits,
    read_case,
    verifier_case,
    write_new_case,
)
from fpstation.cli.main import main
from fpstation.core import InputError, Minutia
from fpstation.core.analysis import Analysis
from tests.case.samples import finger, imported
from tests.case.working import Work, card, pictured


@pytest.fixture
def sent(work):
    """The examiner's mark and print, and the copy of their case."""
    work.do(edits.set_details, examiner="Secret E", notes="secret", same_source="Secret did it.")
    mark = work.do(edits.add_item, Role.MARK, *imported(finger(0, 5, "secret")))
    work.do(edits.set_analysis, mark, Analysis(value="of value", notes="secret", position=1))
    work.do(edits.set_region, mark, [(0, 0), (310, 0), (310, 310)])
    subject = work.do(edits.add_subject, "Secret", "suspect", card(1))
    work.add("print", label="no image")
    print = work.case.prints_of(subject)[0].id
    work.do(edits.set_conclusion, mark, print, Conclusion(Verdict.IDENTIFICATION, "Secret E"))
    edit, copy, left_out = edits.export_blind(work.case)
    work.do(lambda _: edit)
    assert [item.label for item in left_out] == ["no image"]
    return mark, print, copy


def verified(work, sent, name):
    theirs = Work(sent[2], "verifier")
    mark, print = theirs.case.marks[0].id, theirs.case.prints_of(*theirs.case.subjects)[0].id
    ours = list(work.case.item(sent[0]).minutiae.values())
    theirs.do(edits.set_details, examiner=name)
    theirs.do(
        edits.add_features, mark, [Minutia(1, 1, 1), *(replace(m, x=m.x + 4) for m in ours[:3])]
    )
    theirs.do(edits.set_conclusion, mark, print, Conclusion(Verdict.INCONCLUSIVE))
    return theirs.case


def test_the_copy_holds_the_images_and_nothing_of_the_examiners(work, sent, tmp_path):
    write_new_case(path := tmp_path / "blind.fpcase", sent[2])
    data, copy = path.read_bytes().lower(), read_case(path)
    assert not any(word in data for word in (b"secret", b"suspect", b"identification", b"of value"))
    assert {entry.account for entry in copy.trail} == {""}
    assert set(copy.contents) == {item.picture.sha256 for item in copy.items.values()}
    assert not any(item.minutiae or item.region or item.sources for item in copy.items.values())
    assert copy.marks[0].analysis == Analysis()
    assert np.array_equal(
        copy.impression(copy.marks[0].id).image, work.case.impression(sent[0]).image
    )
    with pytest.raises(InputError, match="this is a case file"):
        write_new_case(path, sent[2])


@pytest.mark.parametrize("name", ["V", "secret e"])
def test_the_verifiers_case_comes_back_with_its_trail_and_its_differences(work, sent, name):
    (mark, print, _), theirs = sent, verified(work, sent, name)
    returned = work.do(edits.import_verification, theirs, "v.fpcase")
    case = work.case
    assert verifier_case(case, returned) == theirs
    (said,) = Account.of(case, mark).verifications(print)
    assert (said.verdict, said.name, said.entry) == (Verdict.INCONCLUSIVE, name, case.trail[-1])
    found = differences(case, returned)
    ((marked,), (concluded,)) = found.marks, found.conclusions
    assert [len(each) for each in (marked.agreed, marked.only_ours, marked.only_theirs)] == [
        3,
        2,
        1,
    ]
    assert (concluded.against, concluded.agree) == (case.item(print).name, False)

    work.do(edits.set_verification, mark, print, Conclusion(Verdict.IDENTIFICATION, name))
    said = {notice.code: notice.message for notice in cautions(work.case, mark, print)}
    assert [v.blind for v in Account.of(work.case, mark).verifications(print)] == [True, False]
    assert "concluded, blind, “inconclusive”" in said["verifier_differs"]
    assert ("same_name" in said) == (name != "V")


def test_only_a_worked_copy_of_this_case_comes_back_and_only_once(work, sent):
    theirs = verified(work, sent, "V")
    work.do(edits.import_verification, theirs, "v")
    for other, words in (
        (work.case, "not a blind copy"),
        (sent[2], "nothing"),
        (theirs, "already"),
    ):
        with pytest.raises(InputError, match=words):
            edits.import_verification(work.case, other, "v")


def test_verify_checks_the_verifiers_chain(work, sent, tmp_path, capsys):
    theirs = verified(work, sent, "V")
    *earlier, last = theirs.trail
    forged = replace(last, body=last.body.replace("inconclusive", "identification"))
    for trail, status in ((theirs.trail, 0), ((*earlier, forged), 1)):
        edit = edits.import_verification(work.case, replace(theirs, trail=trail), "v")
        with CaseFile.new(work.case.after(edit)) as file:
            file.flush()
        assert main(["verify", str(file.path)]) == status
        assert (
            f"{'FAILED' if status else 'ok    '} The verifier's case v" in capsys.readouterr().out
        )


def test_no_label_of_the_copy_is_one_of_ours_and_the_key_is_kept(work):
    for seed, label in enumerate(("Mark 1", "Mark V2")):
        work.add("mark", pictured(seed, label=label))
    work.do(edits.add_subject, "Subject 1", None, card(5))
    edit, copy, _ = edits.export_blind(work.case)
    work.do(lambda _: edit)
    labels = [{i.label for i in case.items.values()} for case in (work.case, copy)]
    assert not labels[0] & labels[1]
    theirs = Work(copy)
    theirs.do(edits.add_features, copy.marks[0].id, [Minutia(1, 1, 1)])
    returned = work.do(edits.import_verification, theirs.case, "v")
    key = dict(differences(work.case, returned).labels)
    assert key["Subject VV1"] == "Subject 1"
    pictures = {mark.label: mark.picture for mark in work.case.marks}
    assert all(pictures[key[mark.label]] == mark.picture for mark in copy.marks)
