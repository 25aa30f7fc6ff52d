"""The plots of the appendix."""

import math

import numpy as np
from matplotlib.ticker import MaxNLocator

from fpstation.core import Result
from fpstation.core.result import TRACE_CAPTIONS
from fpstation.report.figures import GUIDE, INK, drawing, svg

_COLUMNS, _MOST_POINTS = 3, 250
#: Millimetres: the height of a row of traces, and the room round each for its labels.
_ROW, _LEFT, _RIGHT, _BELOW, _ABOVE = 30, 11, 3, 6, 5
#: Chains differ in lightness, since dashes are lost in a noisy line.
_SHADES = ("#14283c", "#3c8cbe", "#d2822d", "#b4b4b4")


def trace_plot(result: Result) -> bytes:
    """Every traced quantity, with each chain thinned for printing and the burn-in shaded."""
    names = list(result.traces[0].values)
    columns = min(len(names), 4 if len(names) == 4 else _COLUMNS)
    rows = math.ceil(len(names) / columns)
    width, height = 170, _ROW * rows
    with drawing(width, height) as figure:
        # The panels have fixed places, since fitting them round their labels is slow.
        figure.set_layout_engine(None)
        for index, name in enumerate(names):
            row, column = divmod(index, columns)
            left, bottom = (
                column / columns + _LEFT / width,
                1 - ((row + 1) * _ROW - _BELOW) / height,
            )
            size = 1 / columns - (_LEFT + _RIGHT) / width, (_ROW - _BELOW - _ABOVE) / height
            axes = figure.add_axes((left, bottom, *size))
            axes.axvspan(0, result.traces[0].burn_in, color="#ebebeb", linewidth=0)
            # The darkest is drawn last, to stay visible where the chains coincide.
            for chain, trace in enumerate(result.traces):
                values = trace.values[name]
                sweeps = np.arange(0, len(values), math.ceil(len(values) / _MOST_POINTS))
                shade = _SHADES[(len(result.traces) - 1 - chain) % len(_SHADES)]
                axes.plot(sweeps, values[sweeps], "-", color=shade, linewidth=0.35)
            axes.set_title(TRACE_CAPTIONS.get(name, name), fontsize=7.5, loc="left", y=1, pad=3)
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=name == "pairs", min_n_ticks=1))
            axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.ticklabel_format(useOffset=False)
            axes.tick_params(labelsize=6.5)
            axes.margins(x=0)
            axes.grid(False)
        return svg(figure)


def leave_one_out_plot(result: Result, numbers: tuple[int, ...]) -> bytes:
    """The raw figure without each mark minutia, as stems from the figure with all of them."""
    with drawing(84, 44) as figure:
        axes = figure.subplots()
        axes.axhline(result.log10_lr, **GUIDE)
        axes.vlines(numbers, result.log10_lr, result.leave_one_out, color=INK, linewidth=0.5)
        axes.plot(numbers, result.leave_one_out, "o", color=INK, markersize=2)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.ticklabel_format(useOffset=False)
        axes.set(xlabel="mark minutia left out", ylabel="raw log₁₀ Λ")
        axes.grid(False)
        return svg(figure)
