"""The chart on its own: as a picture, as a PDF, or as the window's preview."""

import io
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from PIL import Image

from fpstation.case import Case
from fpstation.core import InputError
from fpstation.core.files import StrPath, write_atomically
from fpstation.report.case.drawings.chart import Chart, charts
from fpstation.report.case.drawings.chart_side import RING
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.reported import ReportedPair, chosen
from fpstation.report.case.words import day
from fpstation.report.case.writing import check_name
from fpstation.report.typesetting import typeset

#: Millimetres: the preview's size, and its room above the frames' rings of numbers.
PREVIEW_PAGE, _ABOVE = (250.0, 180.0), 26.0
#: The top left of the mark's frame and of the print's on the preview.
PREVIEW_CORNERS = tuple(complex(RING + n * PREVIEW_PAGE[0] / 2, RING + _ABOVE) for n in range(2))
_PPI = 300
_TIFF = {"format": "TIFF", "compression": "tiff_lzw"}
_JPEG = {"format": "JPEG", "quality": 95, "subsampling": 0}
#: How Pillow saves each kind of picture.
_PICTURES: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
}


def write_chart(
    case: Case,
    path: StrPath,
    *,
    mark: int | None = None,
    print: int | None = None,
    pairs: Literal["own", "model"] | None = None,
    paper: str = "a4",
) -> tuple[str, ...]:
    """Write a comparison's chart in the format that the name's ending gives, and return warnings.

    It shows the examiner's own pairs if there are any, else the model's, unless `pairs` chooses.
    It is laid out as the case says.
    """
    check_name(case, path)
    suffix = Path(path).suffix.lower()
    if suffix not in (*_PICTURES, ".pdf"):
        raise InputError(f"{path}: the name of a chart must end in .png, .tif, .jpg or .pdf.")
    created, assets, picture = datetime.now().astimezone(), Assets(), suffix in _PICTURES
    details, chart = case.details, _chart(chosen(case, mark, print), pairs)
    data = {
        "picture": picture,
        "front": {"reference": details.reference, "laboratory": details.laboratory},
        "date": day(created),
        "chart": chart.content(assets),
    }
    warnings = chart.warnings()
    ppi = _PPI if picture else None
    written = typeset(
        "chart.typ", data, assets, paper=paper, created=created, warn=warnings.append, ppi=ppi
    )
    write_atomically(path, _saved(written, suffix) if picture else written)
    return tuple(warnings)


def preview(chart: Chart, sheet: int, ppi: int) -> bytes:
    """A PNG of one sheet as it is printed, on a page of the size `PREVIEW_PAGE`."""
    assets = Assets()
    data = {"chart": chart.content(assets, sheet), "page": PREVIEW_PAGE, "above": _ABOVE}
    return typeset("chart-preview.typ", data, assets, ppi=ppi)


def _chart(pair: ReportedPair, pairs: str | None) -> Chart:
    if pairs not in ("own", "model", None):
        raise InputError(f"The pairs must be “own” or “model”, not {pairs!r}.")
    if pairs == "own" and not pair.own_rows:
        raise InputError(f"The examiner has recorded no pairs for {pair.name}.")
    if pairs == "own" or (pairs is None and pair.own_rows):
        # The report's first chart has these pairs and their layout, but may speak for both.
        first = charts(pair)[0]
        return replace(Chart.of_examiner(pair), layout=first.layout) if pairs else first
    pair.refuse_out_of_date()
    if pairs == "model" and pair.detailed is None:
        raise InputError(f"The case holds no pairs of the model for {pair.name}. Compare them.")
    return charts(pair)[0] if pairs is None else Chart.of_model(pair)


def _saved(png: bytes, suffix: str) -> bytes:
    """The file states its resolution, so that the chart prints at its stated scale."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.save(saved := io.BytesIO(), dpi=(_PPI, _PPI), **_PICTURES[suffix])
    return saved.getvalue()
