"""A lift or a photograph, with the outline of each mark that was cut from it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fpstation.case import Case, Item
from fpstation.report.case.assets import Assets
from fpstation.report.case.drawings.sketch import RED, Sketch
from fpstation.report.case.drawings.view import View, extent, outline, round_scale, upright
from fpstation.report.case.words import whence

_ROOM, _SCALE_BAR = (116.0, 90.0), 45.0


def lift(case: Case, sheet: Item, marks: Sequence[Item], assets: Assets) -> dict[str, Any]:
    """The marks are lettered from a, since their labels may not fit on the picture."""
    matrix = upright(sheet, sheet.adjustments.rotation)
    middle, skin = extent(outline(sheet, whole=True) @ matrix.T, margin=0.0)
    scale = round_scale(_ROOM, skin)
    width, height = skin * scale
    view = View(matrix, middle, scale, (width, height))
    sketch = Sketch(max(width, _SCALE_BAR) + 0.4, height + 6, 0.2)
    sketch.frame(view.size, view.adjusted(case, sheet))
    sketch.scale_bar(0, height + 3.6, scale)
    letters = [chr(ord("a") + n % 26) * (n // 26 + 1) for n in range(len(marks))]
    for letter, mark in zip(letters, marks, strict=True):
        corners = view.of(np.array(mark.outline_on_sheet))
        sketch.line([*corners, corners[0]], RED, 0.3)
        sketch.tag(np.clip(corners[corners.sum(axis=1).argmin()], 2.4, skin * scale - 2.4), letter)
    return {
        "label": sheet.label,
        "description": sheet.description,
        "whence": whence(case, sheet),
        "file": assets.add(sketch.svg()),
        "scale": f"{scale:g}",
        "assumed": sheet.ppi is None,
        "mirrored": sheet.mirrored,
        "adjusted": sheet.adjustments.describe(),
        "marks": [(letter, mark.label) for letter, mark in zip(letters, marks, strict=True)],
    }
