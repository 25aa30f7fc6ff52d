"""Palm areas and views of joints: their names, and what they count as."""

from dataclasses import replace

import nistitl
import numpy as np
import pytest

from fpstation import Minutia, formats
from fpstation.case import cautions, edits
from fpstation.case.item import count_fingers, count_palms
from fpstation.core.analysis import Analysis
from fpstation.formats.records.nist.writer import write_print
from fpstation.formats.subject_files import read_subject
from tests.case.working import card, pictured

VIEWS = ("TIP", "FV1", "FV2", "FV3", "FV4")


@pytest.mark.parametrize(
    ("position", "name"),
    [
        (21, "Right full palm"),
        (22, "Right writer’s palm"),
        (24, "Left writer’s palm"),
        (27, "Left lower palm"),
        (33, "Right hypothenar"),
        (35, "Left thenar"),
        (82, "Left carpal delta area"),
        (43, "Left index and middle"),
        (69, "Left big toe"),
    ],
)
def test_a_position_is_named_in_words(position, name):
    assert Analysis(position=position).title == name


def test_every_code_of_the_standard_has_words():
    codes = (*range(1, 39), *range(40, 55), *range(60, 80), *range(81, 87))
    assert not any(map(str.isdigit, "".join(Analysis(position=code).title for code in codes)))


def joints(folder, fingers, views=VIEWS):
    message = nistitl.Message()
    message.TOT = "MCP"
    for idc, (finger, view) in enumerate(zip(fingers, views, strict=True), 1):
        record = nistitl.AsciiRecord(14)
        record.IDC = idc
        shown = "TIP" if view == "TIP" else "EJI"
        fields = {6: 40, 7: 50, 8: 1, 9: 500, 10: 500, 11: "NONE", 12: 8, 13: 19}
        fields |= {14: [[finger, shown]], 15: [[view, "NA", 0, 40, 0, 50]]}
        for number, value in fields.items():
            setattr(record, f"_{number}", value)
        record.DATA = np.random.default_rng(idc).bytes(2000)
        message += record
    (path := folder / "joints.an2").write_bytes(message.NIST)
    return [(each.impression, ()) for each in read_subject([path]).impressions]


def test_five_views_of_one_fingers_joints_count_as_that_finger(work, tmp_path):
    prints = joints(tmp_path, (7, 7, 0, 0, 0)) + card(0, [(7, "rolled")])
    subject = work.do(edits.add_subject, "A", None, prints)
    held = work.case.prints_of(subject)
    assert {"A, left index tip", "A, left index joints (right side)"} < {p.label for p in held}
    assert count_fingers(held) == len({each.finger_key for each in held}) == 1
    assert sum("names no finger" in note for each in held for note in each.notes) == 3
    work.check_stored()


def test_a_view_that_comes_twice_is_not_taken_for_the_same_finger(work, tmp_path):
    subject = work.do(edits.add_subject, "A", None, joints(tmp_path, (7, 0), ("TIP", "TIP")))
    named, unnamed = work.case.prints_of(subject)
    assert (count_fingers((named, unnamed)), unnamed.label) == (2, "A, finger tip")
    work.do(edits.assign_print, unnamed.id, subject, 3)
    assert work.case.item(unnamed.id).label == "A, right middle tip"


def test_the_finger_and_view_of_joints_survive_an_export(tmp_path):
    analysis = Analysis(position=19, joints_of=4, joint_view="joints (centre)")
    data, _ = write_print(replace(pictured(0, side=640), analysis=analysis))
    (path := tmp_path / "view.an2").write_bytes(data)
    assert formats.load(path).analysis.title == "Right ring joints (centre)"


def test_areas_of_one_palm_count_as_that_palm(work):
    right = work.do(edits.add_subject, "A", None, card(0, [(21, None), (22, None), (32, None)]))
    both = work.do(edits.add_subject, "B", None, card(3, [(25, None), (27, None), (20, None)]))
    assert [count_palms(work.case.prints_of(each)) for each in (right, both)] == [1, 2]
    assert count_fingers(work.case.prints) == 0


def test_a_finger_that_is_refiled_as_a_palm_is_one_and_back_again(work):
    print = work.add("print", analysis=Analysis(position=2, area="finger"))
    work.do(edits.assign_print, print, None, 35)
    assert work.case.item(print).analysis == Analysis(position=35)
    print = work.add("print", analysis=Analysis(position=35, area="palm"))
    work.do(edits.assign_print, print, None, 2)
    assert not work.case.item(print).analysis.of_palm


def spread(count, side):
    rows = np.random.default_rng(0).uniform(0, (side, side, 360), (count, 3))
    return tuple(Minutia(*row) for row in rows)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"minutiae": spread(500, 1200)}, "The print is as large as a palm"),
        ({"analysis": Analysis(position=24)}, "The print is recorded as a palm’s"),
        ({"minutiae": spread(200, 750)}, ""),
        ({"minutiae": spread(200, 1500), "ppi": 1000}, ""),
        ({"minutiae": spread(500, 1200), "analysis": Analysis(position=13)}, ""),
    ],
)
def test_a_palm_is_amber_by_its_label_or_by_its_size(work, fields, words):
    pair = work.add("mark"), work.add("print", **fields)
    work.weigh(*pair, 3.0)
    told = [each.message for each in cautions(work.case, *pair) if each.code == "palm"]
    assert "".join(told).partition(",")[0] == words


def test_palms_count_among_what_was_tried(work):
    mark = work.add("mark")
    work.do(edits.add_subject, "A", None, card(1, [(21, None), (22, None), (27, None), (2, None)]))
    work.score(mark, {print.id: -1.0 for print in work.case.prints})
    assert "1 finger and 2 palms were tried" in [each.short for each in cautions(work.case, mark)]
