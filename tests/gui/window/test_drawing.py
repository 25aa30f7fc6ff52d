import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage, QPainter

from fpstation.core import Alignment, Confidence, Impression, Minutia, MinutiaType
from fpstation.gui.drawing import glyphs, mark_on_print
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.traces import thinned
from fpstation.gui.drawing.viewport import Viewport

points = st.tuples(st.floats(-3000, 3000), st.floats(-3000, 3000))
viewports = st.builds(
    Viewport, st.just((500, 400)), points, st.floats(0.05, 20), st.floats(-180, 180), st.booleans()
)


@given(viewports, points)
def test_the_viewport_agrees_with_itself_and_with_qt(viewport, point):
    screen = viewport.to_screen(point)
    assert viewport.to_image(screen) == pytest.approx(point, abs=1e-6)
    assert viewport.transform().map(QPointF(*point)).toTuple() == pytest.approx(screen, abs=1e-4)
    assert viewport.zoomed(1.7, screen).to_screen(point) == pytest.approx(screen, abs=1e-4)


@given(viewports, st.lists(points, min_size=1, max_size=5))
def test_a_fitted_view_shows_everything(viewport, shown):
    fitted = viewport.fitted(shown)
    assert fitted.shows(fitted.to_screen(shown)).all()


def test_rotation_and_directions_are_counter_clockwise_on_screen():
    assert Viewport().headings(90) == pytest.approx((0, -1))
    assert Viewport(rotation=90).headings(0) == pytest.approx((0, -1))
    assert Viewport(mirrored=True).headings(0) == pytest.approx((-1, 0))


def blob(shape, centre, width):
    y, x = np.indices(shape)
    bell = np.exp(-((x - centre[0]) ** 2 + (y - centre[1]) ** 2) / (2 * width**2))
    return np.rint(255 * bell).astype(np.uint8)


def brightest(pyramid, viewport):
    """The centre of the light that is painted, on screen."""
    image = QImage(*viewport.size, QImage.Format.Format_RGB32)
    image.fill(0)
    with QPainter(image) as painter:
        pyramid.paint(painter, viewport, 1.0)
    light = np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., 0]
    return (np.indices(light.shape)[::-1] * light).sum((1, 2)) / light.sum() + 0.5


# At a zoom of exactly 1, Qt copies the pixels to the nearest whole place instead of resampling.
@pytest.mark.parametrize("zoom", [0.1, 0.3, 1.1, 4])
@pytest.mark.parametrize(("rotation", "mirrored"), [(0, False), (33, True)])
def test_every_level_of_the_image_lies_under_the_markup(qapp, zoom, rotation, mirrored):
    spot = (811, 402)
    viewport = Viewport((500, 500), (800, 410), zoom, rotation, mirrored)
    found = brightest(Pyramid(blob((901, 1203), spot, 12)), viewport)
    assert found == pytest.approx(viewport.to_screen(spot), abs=0.3)


@pytest.mark.parametrize(("flip", "height"), [(1, 600), (-1, 600), (1, 3000)])
def test_the_laid_image_follows_the_alignment_across_resolutions(qapp, flip, height):
    matrix = ((0.4 * flip, -0.3, 300.0), (0.3 * flip, 0.4, 100.0))
    alignment = Alignment(matrix, -36.9, ((200.0, 300.0),), ((9.0, -6.0),), 200.0)
    image, spot = blob((height, 500), (210, 280), 8), (210, 280)
    laid = mark_on_print.laid_image(Pyramid(image), Impression(ppi=1000, image=image), alignment)
    viewport = Viewport((300, 300), tuple(alignment.to_print(spot)), 3.0)
    assert brightest(laid, viewport) == pytest.approx((150, 150), abs=0.6)


def test_the_grid_has_two_millimetre_squares_that_cover_the_minutiae():
    mark = Impression((Minutia(100, 50, 0), Minutia(500, 350, 30)), 1000)
    lines = mark_on_print.warped_grid(mark, Alignment(((1, 0, 0), (0, 1, 0)), 0))
    nodes = np.vstack(lines)
    assert lines[1][0, 1] - lines[0][0, 1] == pytest.approx(2000 / 25.4)
    assert (nodes.min(0) <= (100, 50)).all() and (nodes.max(0) >= (500, 350)).all()


def test_types_and_confidences_differ_without_colour(qapp):
    def shape(kind, confidence):
        image = glyphs.head(kind, confidence, "#ffffff", 1.0).toImage()
        return np.array(image.constBits()).reshape(-1, 4)[:, 0] > 128

    shapes = [shape(*each) for each in itertools.product(MinutiaType, Confidence)]
    assert min((a != b).sum() for a, b in itertools.combinations(shapes, 2)) >= 8


@given(st.integers(1, 5000), st.integers(0, 5000))
def test_a_thinned_trace_keeps_its_extreme_in_place(length, place):
    values = np.zeros(length)
    values[place % length] = 5
    sweeps, drawn = thinned(values)
    assert len(drawn) <= 300 and drawn.max() == 5
    assert sweeps[drawn.argmax()] == place % length
