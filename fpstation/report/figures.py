"""Vector plots for the reports, with selectable text, legible in greyscale.

with drawing(width_mm=80, height_mm=60) as figure:
    figure.subplots().plot(x, y)
    picture = svg(figure)
"""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib import font_manager
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from fpstation.calibration.calibration import Tippett
from fpstation.core.impression import MM_PER_INCH
from fpstation.report.fonts import FAMILY, main_font_file

#: Lines differ in dash and in lightness, so that colour is never needed.
INK, ACCENT, GREY = "#14283c", "#c8640a", "#8c8c8c"
SAME: dict[str, Any] = {"color": INK, "linestyle": "-"}
DIFFERENT: dict[str, Any] = {"color": ACCENT, "linestyle": "--"}
GUIDE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 0.9}

_POINTS_PER_INCH = 72
_STYLE: Any = {
    "font.family": FAMILY,
    "font.size": 8,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "fpstation",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "axes.prop_cycle": cycler(
        color=[INK, ACCENT, "#3c8cbe", GREY], linestyle=["-", "--", "-.", ":"]
    ),
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
}
# Matplotlib's style is global, and reports are written from worker threads.
_STYLING = threading.RLock()


@contextmanager
def drawing(width_mm: float = 82, height_mm: float = 66) -> Iterator[Figure]:
    """A figure in the reports' style, whatever the user's own Matplotlib settings."""
    with _STYLING, mpl.rc_context():
        _register_font()
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        yield Figure(
            figsize=(width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), layout="constrained"
        )


def svg(figure: Figure) -> bytes:
    """The figure as SVG. Call it inside `drawing`."""
    # `savefig` would draw it twice, and measure every label anew each time.
    canvas = _Canvas(figure)
    figure.draw(canvas.renderer)
    canvas.renderer.finalize()
    return canvas.text.getvalue().encode()


class _Canvas(FigureCanvasSVG):
    """Lays a figure out and draws it with the one renderer."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(figure)
        figure.set_dpi(_POINTS_PER_INCH)
        width, height = figure.get_size_inches() * _POINTS_PER_INCH
        self.text = io.StringIO()
        self.renderer = _Renderer(width, height, self.text, metadata={"Date": None})

    def get_renderer(self) -> RendererSVG:
        return self.renderer


class _Renderer(RendererSVG):
    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return _text_size(s, prop.copy(), ismath)


@lru_cache(maxsize=2000)
def _text_size(text: str, font: font_manager.FontProperties, is_math: Any) -> Any:
    return text_to_path.get_text_width_height_descent(text, font, is_math)


@lru_cache(maxsize=32)
def tippett_plot(
    tippett: Tippett, case: float | None = None, width_mm: float = 82, height_mm: float = 66
) -> bytes:
    """A calibration's Tippett plot, with a line at the calibrated log10 LR of a case."""
    with drawing(width_mm, height_mm) as figure:
        axes = figure.subplots()
        for shares, label, style in (
            (tippett.mates, "same finger", SAME),
            (tippett.non_mates, "different fingers", DIFFERENT),
        ):
            axes.plot(tippett.log10_lr, [100 * share for share in shares], label=label, **style)
        axes.axvline(0, **GUIDE)
        if case is not None:
            axes.axvline(case, color="black", linewidth=1.0)
            axes.plot(
                case,
                1,
                "kv",
                transform=axes.get_xaxis_transform(),
                clip_on=False,
                label="this case",
            )
        axes.set(xlabel="calibrated log₁₀ LR", ylabel="pairs at or above (%)", ylim=(-2, 102))
        figure.legend(loc="outside upper center", ncols=3, columnspacing=1.2)
        return svg(figure)


@cache
def _register_font() -> None:
    font_manager.fontManager.addfont(main_font_file())
