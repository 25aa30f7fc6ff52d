import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fpstation.case import Case, Conclusion, Details, Role, Verdict, edits
from fpstation.case.state import STATE_FIELDS
from fpstation.case.storage.rows import case_from, rows_between
from fpstation.core import FpstationError, InputError, Landmark, Minutia, Origin
from fpstation.imaging.adjustments import Adjustments
from tests.case.samples import added, finger, imported, pair_case, png


def state(case):
    return [getattr(case, name) for name in STATE_FIELDS]


def pick(values, n):
    return list(values)[n % len(values)]


def some(values, n):
    return list(values)[n % 7 :: 9]


GESTURES = [
    lambda c, m, p, n, s: edits.add_features(c, m, [Minutia(n, 2, 3, note=s)]),
    lambda c, m, p, n, s: edits.add_features(c, p, [Landmark("core", n, 1)]),
    lambda c, m, p, n, s: edits.change_features(
        c, m, {key: Minutia(n, key, 0) for key in some(c.item(m).ids, n)}
    ),
    lambda c, m, p, n, s: edits.delete_features(c, p, [pick(c.item(p).ids, n)]),
    lambda c, m, p, n, s: edits.propose(c, m, finger(n, 8).minutiae),
    lambda c, m, p, n, s: edits.accept_proposals(c, m, some(c.item(m).proposals, n)),
    lambda c, m, p, n, s: edits.pair(c, m, p, (pick(c.item(p).ids, n), pick(c.item(m).ids, n))),
    lambda c, m, p, n, s: edits.set_conclusion(c, m, p, Conclusion(pick(Verdict, n), s)),
    lambda c, m, p, n, s: edits.set_verification(c, m, p, None),
    lambda c, m, p, n, s: edits.set_details(c, notes=s, same_source=s),
    lambda c, m, p, n, s: edits.set_ppi(c, m, 500 + n),
    lambda c, m, p, n, s: edits.set_mirrored(c, p, n % 2),
    lambda c, m, p, n, s: edits.set_region(c, m, [(0, 0), (n, 0), (0, n)] if n % 2 else []),
    lambda c, m, p, n, s: edits.set_adjustments(c, p, Adjustments(rotation=n)),
    lambda c, m, p, n, s: edits.load_into(c, p, *imported(finger(n), with_image=n % 2)),
    lambda c, m, p, n, s: edits.add_item(c, Role.PRINT, finger(n, 3, s)),
]
ANY_TEXT = st.text(st.characters(), max_size=8)


@given(st.lists(st.tuples(st.sampled_from(GESTURES), st.integers(0, 99), ANY_TEXT), max_size=15))
def test_any_edits_undo_exactly_and_are_what_the_trail_gives(steps):
    case, mark, print = pair_case()
    done = []
    for gesture, number, text in steps:
        edit = gesture(case, mark, print, number, text)
        done.append((state(case), edit))
        case = case.after(edit)
    assert case_from(rows_between(None, case)) == (case, [])
    for before, edit in reversed(done):
        case = case.after(edit.inverse())
        assert state(case) == before
    assert case_from(rows_between(None, case)) == (case, [])
    assert len(case.trail) == 2 + 2 * sum(bool(edit) for _, edit in done)


def test_undo_and_redo_are_entered_and_restore_the_numbering():
    case, mark, _ = pair_case()
    ids = case.item(mark).ids
    edit = edits.delete_features(case, mark, ids[2:4])
    undone = case.after(edit).after(edit.inverse())
    assert undone.item(mark).ids == ids
    text = "Delete minutiae 3, 4 of mark “mark”"
    texts = [entry.text for entry in undone.after(edit.inverse().inverse()).trail[-3:]]
    assert texts == [text, f"Undo: {text}", f"Redo: {text}"]


def test_an_id_is_not_used_again_after_an_undo():
    case, mark, _ = pair_case()
    first = edits.add_features(case, mark, [Minutia(1, 1, 1)])
    case = case.after(first).after(first.inverse())
    assert edits.add_features(case, mark, [Minutia(2, 2, 2)]).created != first.created


def test_an_edit_that_changes_nothing_is_not_entered():
    case, mark, print = pair_case()
    for edit in (
        edits.change_features(case, mark, dict(case.item(mark).minutiae)),
        edits.set_details(case, reference="", same_source=" "),
        edits.set_conclusion(case, mark, print, Conclusion()),
        edits.set_pairs(case, mark, print, ()),
    ):
        assert not edit
        assert case.after(edit) is case


def test_an_edit_of_something_that_has_changed_is_refused():
    case, mark, _ = pair_case()
    stale = edits.set_ppi(case, mark, 600)
    for other in (edits.set_ppi(case, mark, 700), edits.remove_item(case, mark)):
        with pytest.raises(FpstationError, match="has changed"):
            case.after(other).after(stale)


def test_proposals_enter_the_impression_only_when_accepted():
    case, mark, _ = pair_case()
    before = case.impression(mark)
    proposing = edits.propose(case, mark, finger(9, 3).minutiae)
    case = case.after(proposing)
    assert case.impression(mark) == before
    case = case.after(edits.accept_proposals(case, mark, proposing.created[:1]))
    case = case.after(edits.delete_features(case, mark, proposing.created[1:2]))
    assert case.trail[-1].text.startswith("Reject 1 proposal")
    accepted = replace(finger(9, 3).minutiae[0], origin=Origin.PROPOSED)
    assert case.impression(mark).minutiae == (*before.minutiae, accepted)
    assert list(case.item(mark).proposals) == [proposing.created[2]]


def test_own_pairs_are_one_to_one_and_go_with_their_minutiae():
    case, mark, print = pair_case()
    marks, prints = case.item(mark).ids, case.item(print).ids
    for new in ((prints[0], marks[0]), (prints[1], marks[1]), (prints[2], marks[0])):
        case = case.after(edits.pair(case, mark, print, new))
    assert case.comparison(mark, print).pairs == ((prints[1], marks[1]), (prints[2], marks[0]))
    case = case.after(edits.delete_features(case, print, [prints[1]]))
    assert case.comparison(mark, print).pairs == ((prints[2], marks[0]),)
    with pytest.raises(InputError, match="a minutia of its own"):
        edits.pair(case, mark, print, (marks[3], prints[3]))


@pytest.mark.parametrize("shape, dtype", [((5, 7), np.uint8), ((5, 7, 3), np.uint16)])
def test_the_image_comes_back_as_it_went_in(shape, dtype):
    image = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype)[:, ::-1]
    case, mark = added(Case(), Role.MARK, replace(finger(0), image=image))
    np.testing.assert_array_equal(case.impression(mark).image, image, strict=True)


def test_joining_an_image_keeps_the_item_and_another_image_replaces_it():
    case, mark, _ = pair_case()
    case, print = added(case, Role.PRINT, *imported(finger(0), with_image=False))
    case = case.after(edits.set_conclusion(case, mark, print, Conclusion(Verdict.EXCLUSION)))
    before = case.item(print)
    joined, files = imported(finger(0))
    placed = tuple(replace(minutia, y=minutia.y + 9) for minutia in joined.minutiae)
    case = case.after(edits.load_into(case, print, replace(joined, minutiae=placed), files))
    assert case.impression(print).minutiae == placed
    assert (case.item(print).serial, case.item(print).ids) == (before.serial, before.ids)
    assert [source.name for source in case.item(print).sources] == ["print.csv", "print.png"]
    assert case.comparison(mark, print).conclusion

    other = replace(finger(1), image=np.zeros((9, 9), np.uint8))
    case = case.after(edits.load_into(case, print, other, ()))
    assert case.item(print).serial != before.serial
    assert case.comparison(mark, print).conclusion is None


def test_labels_of_one_role_differ():
    case, _, _ = pair_case()
    case, second = added(case, Role.PRINT, finger(1))
    assert case.item(second).label == "print (2)"
    with pytest.raises(InputError, match="needs a label"):
        edits.describe_item(case, second, label=" ")


def test_the_trail_states_the_propositions_even_if_they_are_the_usual_ones():
    assert Details().different_source in pair_case()[0].trail[0].body


def test_a_logo_must_be_an_image():
    logo = png(np.zeros((10, 3000), np.uint8))
    case = Case().after(edits.set_logo(Case(), logo))
    assert case.contents[case.details.logo].startswith(b"\x89PNG")
    for bad in (b"", b"<svg/>", logo[:50]):
        with pytest.raises(InputError, match="The logo must be"):
            edits.set_logo(case, bad)


def test_importing_the_case_loads_no_heavy_library():
    code = "import sys, fpstation.case; print({'numba', 'scipy', 'matplotlib'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
