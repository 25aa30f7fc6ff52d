"""The ridges model, through `compare`."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import rotate

from fpstation import InputError, compare
from fpstation.calibration.calibration import shipped_calibration
from fpstation.comparison.examine import examine
from fpstation.core import Minutia
from fpstation.gui.state.options import Options
from fpstation.imaging.ridge_match.degrading import KINDS, degraded
from fpstation.models.parameter_file import default_parameters
from tests.ridges.pictures import moved, pair, ridges, small

PRINT, WHOLE = pair()
MARK = small(WHOLE)
HEIGHT, WIDTH = MARK.image.shape


def test_the_figure_is_the_elastic_one_plus_what_the_ridges_add():
    result, alone = ridges(PRINT, MARK, seed=4), compare(PRINT, MARK, seed=4)
    assert result.ridges.minutiae_log10_lr == alone.log10_lr
    assert result.log10_lr == alone.log10_lr + result.ridges.added
    assert result.ridges.added > 3
    assert result.mc_error >= alone.mc_error
    agree, disagree, _ = result.ridges.areas().values()
    assert agree > 10 * disagree
    assert alone.ridges is None


def test_ridges_rescue_a_mate_of_two_true_minutiae_and_no_other_finger():
    false = Minutia(125, 205, 20)
    mark = replace(WHOLE, minutiae=(*small(WHOLE, 2).minutiae, false))
    assert compare(PRINT, mark).log10_lr < 1
    result = ridges(PRINT, mark)
    assert result.log10_lr > 3
    truth = compare(PRINT, WHOLE).alignment.to_print((160, 170))
    assert np.hypot(*(result.alignment.to_print((160, 170)) - truth)) < 6
    assert max(ridges(pair(seed)[0], mark).log10_lr for seed in (4, 5, 6)) < 2


def test_the_map_shows_where_another_fingers_ridges_were_put_in():
    image = WHOLE.image.copy()
    image[200:260, 100:160] = WHOLE.image[100:160, 130:190].T
    evidence = ridges(PRINT, replace(WHOLE, image=image)).ridges
    rows, columns = np.nonzero(evidence.overlay()[..., 0] > 200)
    centre = evidence.origin + evidence.cell * (np.median([columns, rows], axis=1) + 0.5)
    assert centre == pytest.approx((130, 230), abs=12)


def turned(mark, degrees=70):
    middle, turn = complex(WIDTH - 1, HEIGHT - 1) / 2, np.exp(-1j * np.radians(degrees))

    def place(x, y):
        z = middle + turn * (complex(x, y) - middle)
        return z.real, z.imag

    return moved(mark, rotate(mark.image, degrees, reshape=False), place, lambda a: a + degrees)


def doubled(mark):
    image = np.asarray(Image.fromarray(mark.image).resize((2 * WIDTH, 2 * HEIGHT)))
    return moved(mark, image, lambda x, y: (2 * x + 0.5, 2 * y + 0.5), ppi=1000)


def mirrored(mark):
    place, angle = lambda x, y: (WIDTH - 1 - x, y), lambda degrees: 180 - degrees
    return moved(mark, mark.image[:, ::-1], place, angle, mirrored=True)


FORMS = {
    "turned": turned,
    "1000 ppi": doubled,
    "mirrored": mirrored,
    "inverted": lambda mark: replace(mark, image=255 - mark.image),
    "16 bits": lambda mark: replace(mark, image=mark.image.astype(np.uint16) * 16),
    "colour": lambda mark: replace(mark, image=mark.image[..., None] // np.uint8([1, 2, 3])),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_a_mark_hardly_matters(form):
    mark = FORMS[form](MARK)
    evidence = ridges(PRINT, mark).ridges
    assert evidence.added == pytest.approx(ridges(PRINT, MARK).ridges.added, abs=0.5)
    shown = evidence.overlay()[..., 3]
    for m in mark.minutiae:
        column, row = (np.subtract((m.x, m.y), evidence.origin) / evidence.cell).astype(int)
        assert shown[row - 3 : row + 4, column].all()
        assert shown[row, column - 3 : column + 4].all()


def test_nothing_outside_the_region_or_the_neighbourhood_counts():
    noise = np.random.default_rng(1).integers(256, size=MARK.image.shape, dtype=np.uint8)
    xs, ys = zip(*((round(m.x), round(m.y)) for m in MARK.minutiae), strict=True)
    for margin, has_region in ((27, False), (8, True)):
        (left, top), (right, bottom) = np.min([xs, ys], 1) - margin, np.max([xs, ys], 1) + margin
        corners = (left, top), (right, top), (right, bottom), (left, bottom)
        mark, image = replace(MARK, region=corners * has_region), noise.copy()
        image[top : bottom + 1, left : right + 1] = MARK.image[top : bottom + 1, left : right + 1]
        assert ridges(PRINT, replace(mark, image=image)) == ridges(PRINT, mark)


def test_a_loose_outline_changes_nothing_and_revision_2_still_weighs_all_of_it():
    frame = (0, 0), (WIDTH, 0), (WIDTH, HEIGHT), (0, HEIGHT)
    outlined, plain = replace(MARK, region=frame), ridges(PRINT, MARK)
    around_print = replace(PRINT, region=[(9 * x - 99, 9 * y - 99) for x, y in frame])
    assert ridges(around_print, outlined) == plain
    assert ridges(PRINT, MARK, revision=2).log10_lr == plain.log10_lr
    then = ridges(PRINT, outlined, revision=2)
    assert sum(then.ridges.areas().values()) > 3 * sum(plain.ridges.areas().values())


@pytest.mark.parametrize("kind", KINDS)
def test_as_a_mark_degrades_the_figure_tends_to_the_elastic_one_from_above(kind):
    random = np.random.default_rng(2)
    images = (degraded(MARK.image, kind, severity, random) for severity in (0.3, 0.5, 0.7, 1.0))
    added = [ridges(PRINT, replace(MARK, image=image)).ridges.added for image in images]
    assert min(added) > -0.1
    assert added[-1] < 0.2


@pytest.mark.parametrize(
    "change", [{"image": np.full((340, 320), 200, np.uint8)}, {"image": np.zeros((2, 2), np.uint8)}]
)
def test_an_image_without_ridges_adds_nothing_and_says_so(change):
    for print, mark in ((PRINT, replace(MARK, **change)), (replace(PRINT, **change), MARK)):
        result = ridges(print, mark)
        assert result.ridges.added == 0
        assert any("neither way" in notice.message for notice in result.notices)


def test_neither_threads_nor_the_seed_move_what_the_ridges_add():
    assert ridges(PRINT, MARK, explain=True, threads=3) == ridges(PRINT, MARK, explain=True)
    assert len({ridges(PRINT, MARK, seed=seed).ridges.added for seed in range(3)}) == 1


def test_an_examination_explains_the_figure_with_its_ridges():
    result, other = examine(PRINT, MARK, model="ridges", sweeps=100)
    assert (result.model, other.model) == ("ridges", "published")
    elastic = compare(PRINT, MARK, explain=True).leave_one_out
    assert np.subtract(result.leave_one_out, elastic) == pytest.approx(result.by_ridges, abs=0.5)
    low, high = (each.log10_lr for each in result.sensitivity if each.name == "ridge_quirks")
    assert low < result.log10_lr < high


def test_the_model_needs_both_images():
    bare = replace(MARK, image=None)
    assert [Options().for_pair(PRINT, each).model for each in (MARK, bare)] == ["ridges", "elastic"]
    with pytest.raises(InputError, match="the mark has no image"):
        ridges(PRINT, bare)


def test_a_new_run_under_an_old_calibration_gets_that_calibrations_own_figure():
    parameters = default_parameters("ridges")
    assert parameters.elastic() == default_parameters("elastic")
    old = shipped_calibration(parameters, revision=2)
    now, then = (ridges(PRINT, MARK, calibration=old, revision=number) for number in (3, 2))
    assert now.calibrated_log10_lr == old.map(now.log10_lr, now.mark_count) <= 4
    larger = old.minutiae_alone.map(then.ridges.minutiae_log10_lr, then.mark_count)
    assert then.calibrated_log10_lr == pytest.approx(larger)
    assert larger > 4


def test_the_shipped_calibration_is_one_map_from_three_minutiae_up():
    shipped = shipped_calibration(default_parameters("ridges"))
    assert shipped.minutiae_alone is None
    assert shipped.map.counts[0] == 3
    assert shipped.map.upper >= 5
