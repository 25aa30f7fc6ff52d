"""Trace plots of the chains. This imports pyqtgraph, so the window imports it late."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from fpstation.core import Diagnostic, Trace
from fpstation.core.result import TRACE_CAPTIONS
from fpstation.gui.drawing import theme

#: More points than this would fill a small plot, and the last chain would hide the others.
_MOST_POINTS = 160
_GUTTER = 28


def thinned(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sweeps and values to draw: evenly spaced ones, and the least and the greatest."""
    sweeps = np.arange(len(values))
    if len(values) > _MOST_POINTS:
        even = np.linspace(0, len(values) - 1, _MOST_POINTS - 2).astype(int)
        sweeps = np.union1d(even, [values.argmin(), values.argmax()])
    return sweeps, values[sweeps]


class TracePlot(QWidget):
    """One quantity: a line for each chain, with the burn-in shaded."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.title, self.diagnostic = QLabel(), QLabel()
        self.diagnostic.setProperty("kind", "muted")
        self.diagnostic.setToolTip(
            "R-hat is near 1 when the searches, which start apart, end up in agreement.\n"
            "ESS is how many independent looks they amount to. A few hundred are plenty."
        )
        small = self.font()
        small.setPointSizeF(0.85 * small.pointSizeF())
        self.diagnostic.setFont(small)
        self.plot = pg.PlotWidget(self, background=None, enableMenu=False)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setMinimumSize(60, 50)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        # pyqtgraph makes this menu without a parent, even when menus are off.
        self.plot.plotItem.ctrlMenu.setParent(self, Qt.WindowType.Popup)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setStyle(tickFont=small, tickLength=3, maxTickLevel=0)
        self.burn_in = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self.burn_in.setZValue(10)
        self.plot.addItem(self.burn_in)
        self.curves: list[pg.PlotCurveItem] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for label in (self.title, self.diagnostic):
            label.setIndent(4)
            label.setMinimumWidth(1)
            layout.addWidget(label)
        layout.addWidget(self.plot, 1)
        self._add_curves(len(theme.current().chains))

    def _add_curves(self, total: int) -> None:
        while len(self.curves) < total:
            self.curves.append(pg.PlotCurveItem(connect="finite"))
            self.plot.addItem(self.curves[-1])
        self._recolour()

    def show_chains(
        self, name: str, traces: Sequence[Trace], sweeps: int, diagnostic: Diagnostic | None
    ) -> None:
        self._show_diagnostic(diagnostic)
        self.title.setText(TRACE_CAPTIONS.get(name, name))
        if len(self.curves) < len(traces):
            self._add_curves(len(traces))
        for chain, curve in enumerate(self.curves):
            values = traces[chain].values[name] if chain < len(traces) else np.empty(0)
            curve.setData(*thinned(np.asarray(values, float)))
        everything = np.concatenate([trace.values[name] for trace in traces])
        finite = everything[np.isfinite(everything)]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        if np.isclose(low, high, rtol=1e-6):
            low, high = low - 1, high + 1
        longest = max(sweeps, *(len(trace.values[name]) for trace in traces))
        self.plot.setRange(xRange=(0, 1.13 * longest), yRange=_padded(low, high), padding=0.03)
        ticks, width = _ticks(low, high), self.diagnostic.fontMetrics().horizontalAdvance
        if (finite % 1 == 0).all():
            ticks = [tick for tick in ticks if tick[0] % 1 == 0]
        self.plot.getAxis("left").setTicks([ticks])
        self.plot.getAxis("left").setWidth(max(_GUTTER, *(width(text) + 10 for _, text in ticks)))
        marks = (0, traces[0].burn_in, longest)
        self.plot.getAxis("bottom").setTicks([[(at, str(at)) for at in marks]])
        self.burn_in.setRegion((0, traces[0].burn_in))
        self.show()

    def _show_diagnostic(self, diagnostic: Diagnostic | None) -> None:
        if diagnostic is None:
            self.diagnostic.setText(" ")
        elif diagnostic.r_hat is None or diagnostic.ess is None:
            self.diagnostic.setText("never varied")
        else:
            self.diagnostic.setText(f"R-hat {diagnostic.r_hat:.2f} · ESS {diagnostic.ess:.0f}")

    def _recolour(self) -> None:
        colours = theme.current()
        self.plot.setBackground(colours.window)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(colours.border)
            self.plot.getAxis(side).setTextPen(colours.muted)
        shade = QColor(colours.muted)
        shade.setAlpha(70)
        self.burn_in.setBrush(shade)
        for chain, curve in enumerate(self.curves):
            colour = QColor(colours.chains[chain % len(colours.chains)])
            colour.setAlpha(200)
            curve.setPen(pg.mkPen(colour, width=1))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.layout() is not None:
            self._recolour()


def _padded(low: float, high: float) -> tuple[float, float]:
    """With room for the labels of ticks at the very ends."""
    return low - 0.1 * (high - low), high + 0.1 * (high - low)


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Two to four round values."""
    decade = 10.0 ** np.floor(np.log10((high - low) / 2))
    step = max(k * decade for k in (1, 2, 5) if k * decade <= (high - low) / 2 * 1.0001)
    values = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0
    return [(value, f"{value:.7g}".replace("-", "−")) for value in values[:: 1 + (len(values) > 3)]]


class TracePlots(QWidget):
    """A row of plots, one for each quantity that the model traces."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.plots: list[TracePlot] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        self._due: dict[TracePlot, Callable[[], None]] = {}
        self._turns = QTimer(self, interval=8)
        self._turns.timeout.connect(self._draw_next)

    def add_plot(self) -> None:
        self.plots.append(TracePlot(self))
        self._row.addWidget(self.plots[-1], 1)
        self.plots[-1].hide()

    def show_traces(
        self, traces: Sequence[Trace], diagnostics: Sequence[Diagnostic], sweeps: int
    ) -> None:
        names = [name for name in TRACE_CAPTIONS if traces and name in traces[0].values]
        while len(self.plots) < len(names):
            self.add_plot()
        found = {diagnostic.name: diagnostic for diagnostic in diagnostics}
        for plot, name in zip(self.plots, names, strict=False):
            self._due[plot] = partial(plot.show_chains, name, traces, sweeps, found.get(name))
        for plot in self.plots[len(names) :]:
            self._due.pop(plot, None)
            plot.hide()
        for place, plot in enumerate(self.plots):
            policy = plot.sizePolicy()
            policy.setRetainSizeWhenHidden(place < len(names))
            plot.setSizePolicy(policy)
        self._turns.start()

    def _draw_next(self) -> None:
        """One plot at each turn of the event loop, as all at once would stall it."""
        if self._due:
            self._due.pop(next(iter(self._due)))()
        else:
            self._turns.stop()
