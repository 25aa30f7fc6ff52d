"""A photograph that was taken at an angle, in a case."""

from dataclasses import replace

import numpy as np
import pytest

from fpstation import compare
from fpstation.case import Flag, Role, edits
from fpstation.case.caution_table import cautions
from fpstation.case.edits.cutting import Cutout
from fpstation.case.reproduction import picture_findings
from fpstation.case.returned import differences
from fpstation.core import Landmark
from fpstation.core.analysis import Analysis
from fpstation.formats import Imported
from fpstation.imaging.perspective import Rectangle
from tests.case.samples import finger, mark_of, png
from tests.case.working import Work, pictured
from tests.imaging.camera import MM_PER_PIXEL, Camera

CAMERA = Camera(aim=(8, 8), ppi=400, size=(300, 300))
FLAT = pictured(0)
PHOTOGRAPH = CAMERA.photograph(FLAT)


def scale(width=16.0, height=14.0):
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)])
    return Rectangle(CAMERA.sees(corners), width, height)


def correct(work, item, rectangle=None):
    work.do(edits.correct_perspective, item, rectangle or scale())
    return work.case.item(item)


def seen(*pixels):
    """Where the photograph shows these pixels of the flat mark."""
    return tuple(map(tuple, CAMERA.sees(np.array(pixels) * MM_PER_PIXEL).tolist()))


def flat(item, places):
    """Places on a corrected item, in the pixels of the flat mark."""
    whole = np.array(places) + (item.picture.box or (0, 0))[:2]
    return (whole - item.perspective.origin) * 500 / item.ppi


def assert_flat(item, minutiae):
    ours = item.minutiae.values()
    places = flat(item, [(m.x, m.y) for m in ours])
    np.testing.assert_allclose(places, [(m.x, m.y) for m in minutiae], atol=1e-6)
    np.testing.assert_allclose([m.angle for m in ours], [m.angle for m in minutiae], atol=1e-4)


def test_one_step_carries_the_whole_mark_up_and_can_be_undone(work):
    like = CAMERA.minutia(FLAT.minutiae[0])
    outline, trace = ((5, 5), (315, 9), (310, 310), (9, 315)), ((50, 60), (70, 90), (99, 95))
    core = Landmark("core", like.x, like.y, (like.angle,))
    up = CAMERA.minutia(replace(FLAT.minutiae[0], x=160, y=160, angle=90 + 25)).angle - 90
    marked = replace(
        PHOTOGRAPH, region=seen(*outline), landmarks=(core,), analysis=Analysis(orientation=up)
    )
    mark, print = work.add("mark", marked), work.add("print")
    work.do(edits.add_ridge_trace, mark, seen(*trace))
    work.do(edits.add_discrepancy, mark, print, "", seen((80, 40))[0])
    run, before = work.weigh(mark, print, 1.0), work.case

    item = correct(work, mark)
    assert_flat(item, FLAT.minutiae)
    (landmark,), first = item.landmarks.values(), next(iter(item.minutiae.values()))
    assert (landmark.x, landmark.y, *landmark.angles) == (first.x, first.y, first.angle)
    np.testing.assert_allclose(flat(item, item.region), outline)
    np.testing.assert_allclose(flat(item, next(iter(item.ridge_traces.values())).points), trace)
    (discrepancy,) = work.case.comparison(mark, print).discrepancies
    np.testing.assert_allclose(flat(item, discrepancy.on_mark), (80, 40))
    assert item.analysis.orientation == pytest.approx(25, abs=1)
    assert (item.ppi, len(work.case.trail)) == (400, len(before.trail) + 1)
    np.testing.assert_array_equal(item.picture.original.pixels(work.case.contents), marked.image)
    assert work.case.out_of_date(run)
    work.check_stored()

    work.undo()
    assert work.case.items == before.items
    assert not work.case.out_of_date(run)


def test_a_mate_photographed_at_30_degrees_gets_its_figure_back(work):
    print = finger(0)
    mate = replace(mark_of(print, 14), image=FLAT.image)
    mark = work.add("mark", CAMERA.photograph(mate))
    oblique = work.case.impression(mark)
    correct(work, mark)
    square_on, at_an_angle, again = (
        compare(print, each, explain=False).log10_lr
        for each in (replace(mate, image=None), oblique, work.case.impression(mark))
    )
    assert at_an_angle < square_on - 1
    assert again == pytest.approx(square_on, abs=0.3)


def test_a_lift_is_corrected_with_its_marks_and_always_from_its_original(work):
    lift = work.add("mark", PHOTOGRAPH)
    mark = work.do(edits.cut_out, lift, [Cutout(seen((0, 0), (170, 0), (170, 320), (0, 320)))])
    correct(work, mark, replace(scale(), width=17))
    item = correct(work, mark)
    assert_flat(item, [m for m in FLAT.minutiae if m.x < 170])
    assert item.picture.original == work.case.history.added[lift].picture
    assert item.picture.sha256 == work.case.item(lift).picture.sha256
    assert work.case.impression(mark).image.shape == (item.height, item.width)


def test_verify_makes_the_correction_again(work):
    file = Imported("photo.png", png(PHOTOGRAPH.image))
    mark = work.do(edits.add_item, Role.MARK, file.impression(), [file])
    item = correct(work, mark)
    of_file, of_correction = picture_findings(work.case)
    assert of_file.ok and of_correction.ok and "bit for bit" in of_correction.text
    shifted = replace(item.picture, perspective=replace(item.perspective, ppi=400.1))
    forged = replace(work.case, items={mark: replace(item, picture=shifted)})
    assert [each.ok for each in picture_findings(forged)] == [True, False]


def test_after_the_lock_it_is_a_caution_but_alters_no_minutia(work):
    mark = work.add("mark", PHOTOGRAPH)
    work.do(edits.lock, mark)
    work.do(edits.note_print_shown, mark)
    correct(work, mark, scale(15, 15))
    gone = correct(work, mark).ids[0]
    assert [each.code for each in cautions(work.case, mark) if each.amber] == ["changed_after_lock"]
    work.do(edits.delete_features, mark, [gone])
    assert work.case.flags(mark) == {gone: Flag.DELETED}


@pytest.mark.parametrize(("height", "amber"), [(9, False), (4, True)])
def test_an_extrapolated_correction_is_amber(work, height, amber):
    correct(work, mark := work.add("mark", PHOTOGRAPH), scale(height=height))
    (caution,) = (each for each in cautions(work.case, mark) if each.code == "perspective")
    assert (caution.amber, "extrapolated" in caution.message) == (amber, amber)


@pytest.mark.parametrize("who", ["examiner", "verifier"])
def test_a_verifiers_minutiae_agree_whoever_corrected_the_photograph(work, who):
    mark = work.add("mark", PHOTOGRAPH)
    export = edits.export_blind(work.case)
    work.do(lambda _: export.edit)
    verifier = Work(export.copy)
    theirs = export.copy.marks[0].id
    verifier.do(edits.add_features, theirs, PHOTOGRAPH.minutiae)
    correct(*((work, mark) if who == "examiner" else (verifier, theirs)))
    returned = work.do(edits.import_verification, verifier.case, "back.fpcase")
    assert len(differences(work.case, returned).marks[0].agreed) == len(FLAT.minutiae)
