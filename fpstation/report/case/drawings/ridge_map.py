"""The mark, tinted where its ridges agree and disagree with the print's."""

from typing import Any

import numpy as np
from PIL import Image

from fpstation.core.ridge_evidence import LEGEND, RidgeEvidence
from fpstation.core.wording import signed
from fpstation.imaging.adjustments import Adjustments, render
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.chart import Chart
from fpstation.report.case.drawings.sketch import Sketch
from fpstation.report.case.drawings.view import View, extent, round_scale
from fpstation.report.case.reported import ReportedPair

_SIZE = 116.0, 92.0


def ridge_map(pair: ReportedPair, assets: Assets) -> dict[str, Any] | None:
    """The mark is turned as in the model's chart, and not adjusted, since the model saw it so."""
    ridges = pair.result.ridges if pair.result else None
    if ridges is None or not ridges.rows or pair.mark.picture is None:
        return None
    left, top, width, height = ridges.box
    corners = np.add([(0, 0), (width, 0), (width, height), (0, height)], (left, top))
    matrix = Chart.of_model(pair).views[0].matrix
    middle, needed = extent(corners @ matrix.T, margin=0.0)
    view = View(matrix, middle, round_scale(_SIZE, needed), _SIZE)
    picture = view.resampled(render(pair.mark.picture.pixels(pair.case.contents), Adjustments()))
    tinted = picture.convert("L").convert("RGBA")
    tinted.alpha_composite(_tint(ridges, view, picture.size))
    sketch = Sketch(_SIZE[0] + 0.4, _SIZE[1] + 6, 0.2)
    sketch.frame(_SIZE, tinted.convert("RGB"))
    sketch.scale_bar(0, _SIZE[1] + 3.6, view.scale)
    return {
        "file": assets.add(sketch.svg()),
        "scale": f"{view.scale:g}",
        "aligned": pair.aligned,
        "minutiae": signed(ridges.minutiae_log10_lr),
        "added": signed(ridges.added),
        "legend": [(name, LEGEND[name], f"{area:.0f}") for name, area in ridges.areas().items()],
    }


def _tint(ridges: RidgeEvidence, view: View, dots: tuple[int, int]) -> Image.Image:
    """The map's cells as they fall on the frame."""
    to_cells = np.linalg.inv(view.matrix * view.scale) / ridges.cell
    corner = to_cells @ -view.of(np.array(ridges.origin))
    step = to_cells * np.divide(view.size, dots)
    affine = np.column_stack([step, corner]).ravel().tolist()
    cells = Image.fromarray(ridges.overlay())
    return cells.transform(dots, Image.Transform.AFFINE, affine, Image.Resampling.BILINEAR)
