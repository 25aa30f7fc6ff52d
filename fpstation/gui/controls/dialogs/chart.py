"""The examiner arranges the court chart, and sees it as it will be printed."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QImage, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSlider,
    QWidget,
)

from fpstation.case.chart_layout import ChartLayout
from fpstation.core.impression import MM_PER_INCH
from fpstation.gui.controls.dialogs.chart_preview import ChartPreview, Page, scale_index
from fpstation.gui.messages import dialog_buttons
from fpstation.gui.state.jobs import Jobs, LatestJob
from fpstation.gui.widgets import SPARE, Choice, Line, column, holding, label, restyle, row, tip
from fpstation.report.case.chart_file import preview
from fpstation.report.case.drawings.chart import SCALES, Chart, charts
from fpstation.report.case.drawings.leaders import ENDS
from fpstation.report.case.reported import ReportedPair

_WHOSE = {"own": "Your own pairs", "model": "The model’s pairs"}
_HINT = "Drag a picture to crop it, and a number to move it."
_ONE_SIDE = " With Shift, only that side moves."
_SWITCHES = {
    "traces": "Ridge &traces",
    "ridge_counts": "Ridge &counts",
    "discrepancies": "&Discrepancies",
}
_ROUND_THE_FRAME = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_LETTERS_WIDE = 30
#: The page is typeset with more dots than the screen has, which keeps thin lines smooth.
_OVERSAMPLING, _MOST_PPI = 1.5, 300


def _typeset(chart: Chart, sheet: int, ppi: int) -> tuple[Page, list[str]]:
    """For a worker thread."""
    sheet = min(sheet, len(chart.sheets) - 1)
    return Page(chart, sheet, QImage.fromData(preview(chart, sheet, ppi))), chart.warnings()


class ChartDialog(QDialog):
    """It shows the charts that the report prints. The case changes only once it is accepted."""

    def __init__(self, parent: QWidget, jobs: Jobs, pair: ReportedPair) -> None:
        super().__init__(parent)
        self.setWindowTitle("Court chart")
        self.charts = charts(pair)
        #: Whether the examiner asked for a file of the chart in view.
        self.exporting = False
        self._latest = LatestJob(jobs)
        self._earlier: list[Chart] = []
        self._index = self._sheet = 0
        self.preview = ChartPreview(self.chart)
        self.whose = Choice({n: _WHOSE[c.whose] for n, c in enumerate(self.charts)}, self._turn_to)
        self.pairs = QListWidget()
        self.all, self.none = _button("&All"), _button("&None")
        self.switches = {name: QCheckBox(words) for name, words in _SWITCHES.items()}
        self.scale = QSlider(Qt.Orientation.Horizontal)
        self.scale.setMaximum(len(SCALES) - 1)
        self.scale.setPageStep(2)
        self.scale_words = label("", "muted")
        self.fit, self.tidy = _button("Reset the Cro&p"), _button("&Reset the Numbers")
        self.next_sheet = _button("Next &Sheet")
        self.note = Line(_HINT, "muted")
        self._arrange()
        self._connect()
        self._turn_to(0)
        self.resize(parent.window().size() - QSize(40, 40))

    @property
    def chart(self) -> Chart:
        return self.charts[self._index]

    @property
    def layouts(self) -> dict[str, ChartLayout]:
        return {chart.whose: chart.layout for chart in self.charts}

    def _arrange(self) -> None:
        self.whose.setAccessibleName("Whose pairs")
        self.pairs.setAccessibleName("The pairs that are shown")
        self.pairs.setToolTip(tip("Space leaves a pair out. ← and → move its number."))
        self.pairs.setSpacing(2)
        self.scale.setAccessibleName("Magnification")
        panel = holding(
            column(
                label("Pairs", "heading"),
                self.whose,
                self.pairs,
                row(self.all, self.none),
                _heading("Show"),
                *self.switches.values(),
                row(_heading("Magnification"), SPARE, self.scale_words),
                self.scale,
                self.fit,
                self.tidy,
            )
        )
        self.scale_words.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.whose.setVisible(len(self.charts) > 1)
        panel.setFixedWidth(_LETTERS_WIDE * self.fontMetrics().horizontalAdvance("n"))
        buttons = dialog_buttons(self, "Save")
        self.export = buttons.addButton("Save and &Export…", QDialogButtonBox.ButtonRole.ActionRole)
        self.export.setToolTip(tip("Also write this chart as an image or a PDF"))
        bottom = row(self.next_sheet, self.note, buttons, spacing=10)
        bottom.setStretch(1, 1)
        self.setLayout(
            column(row(self.preview, panel, spacing=10), bottom, margins=(10, 10), spacing=10)
        )
        self.next_sheet.hide()

    def _connect(self) -> None:
        self.preview.arranged.connect(self._change)
        self.preview.picked.connect(lambda row: self.pairs.setCurrentRow(self._rows.index(row)))
        self.preview.resized.connect(self._ask_for_page)
        self.pairs.itemChanged.connect(self._choose)
        self.pairs.currentRowChanged.connect(self._select)
        self.pairs.installEventFilter(self)
        self.all.clicked.connect(lambda: self._change(self.chart.choosing(self._rows)))
        self.none.clicked.connect(lambda: self._change(self.chart.choosing(())))
        for name, switch in self.switches.items():
            switch.clicked.connect(lambda _=False, name=name: self._switch(name))
        self.scale.valueChanged.connect(lambda n: self._change(self.chart.cropped(SCALES[n])))
        self.fit.clicked.connect(lambda: self._change(self.chart.arranged(crop=None)))
        self.tidy.clicked.connect(lambda: self._change(self.chart.arranged(labels=())))
        self.next_sheet.clicked.connect(self._turn_sheet)
        self.export.clicked.connect(self._export)
        QShortcut(QKeySequence.StandardKey.Undo, self).activated.connect(self._undo)
        self.finished.connect(self._latest.cancel)

    def _turn_to(self, index: int) -> None:
        """Show the other chart."""
        self._index, self._sheet, self._earlier = index, 0, []
        self._rows, pair = list(self.chart.rows), self.chart.pair
        numbers = pair.mark.numbers
        with QSignalBlocker(self.pairs):
            self.pairs.clear()
            self.pairs.addItems([f"Pair {numbers[row]}" for row in self._rows])
        self.preview.selected = None
        countable = all(item.picture and item.ppi for item in (pair.mark, pair.print))
        for name, possible, needs in (
            ("traces", pair.mark.ridge_traces or pair.print.ridge_traces, "No ridge is traced."),
            ("ridge_counts", countable, "Counts need both images, with their resolutions."),
            ("discrepancies", pair.comparison.discrepancies, "No discrepancy is marked."),
        ):
            self.switches[name].setEnabled(bool(possible))
            self.switches[name].setToolTip("" if possible else needs)
        self._show(self.chart)

    def _change(self, chart: Chart) -> None:
        if chart.layout != self.chart.layout:
            self._earlier.append(self.chart)
            self._show(chart)

    def _undo(self) -> None:
        if self._earlier:
            self._show(self._earlier.pop())

    def _show(self, chart: Chart) -> None:
        self.charts[self._index] = self.preview.chart = chart
        layout, states, chosen = chart.layout, Qt.CheckState, set(chart.chosen)
        outside = chosen - set(chart.shown)
        numbers = chart.pair.mark.numbers
        with QSignalBlocker(self.pairs), QSignalBlocker(self.scale):
            for place, mark_row in enumerate(self._rows):
                entry = self.pairs.item(place)
                entry.setCheckState(states.Checked if mark_row in chosen else states.Unchecked)
                entry.setText(f"Pair {numbers[mark_row]}" + " (cut off)" * (mark_row in outside))
            self.scale.setValue(scale_index(chart))
        self.scale_words.setText(f"{chart.views[0].scale:g}×")
        for name, switch in self.switches.items():
            switch.setChecked(switch.isEnabled() and getattr(layout, name))
        self.all.setEnabled(len(chosen) < len(self._rows))
        self.none.setEnabled(bool(chosen))
        self.fit.setEnabled(layout.crop is not None)
        self.tidy.setEnabled(bool(layout.labels))
        self.preview.update()
        self._ask_for_page()

    def _ask_for_page(self) -> None:
        if self.isVisible():
            dots = self.preview.dots_per_mm * max(self.devicePixelRatio(), _OVERSAMPLING)
            ppi = min(round(dots * MM_PER_INCH), _MOST_PPI)
            self._latest.start(partial(_typeset, self.chart, self._sheet, ppi), self._show_page)

    def showEvent(self, event: QEvent) -> None:
        self._ask_for_page()

    def _show_page(self, made: tuple[Page, list[str]]) -> None:
        if self._latest.superseded and self.preview.page is not None:
            return
        page, warnings = made
        self.preview.page, self._sheet = page, page.sheet
        self.preview.update()
        self.next_sheet.setVisible(len(page.chart.sheets) > 1)
        if page.chart.layout.ridge_counts and not page.chart.counts(page.sheet):
            warnings.append("No ridges are counted: no line between two pairs is clear on both.")
        hint = _HINT + _ONE_SIDE * bool(page.chart.alignment)
        self.note.setText(" ".join(f" ⚠ {each}" for each in warnings) or hint)
        self.note.setToolTip(tip(self.note.text()))
        restyle(self.note, "caution" if warnings else "muted")

    def _turn_sheet(self) -> None:
        if page := self.preview.page:
            self._sheet = (self._sheet + 1) % len(page.chart.sheets)
            self._ask_for_page()

    def _choose(self, _: QListWidgetItem) -> None:
        ticked = (self.pairs.item(n).checkState() for n in range(len(self._rows)))
        rows = zip(self._rows, ticked, strict=True)
        self._change(self.chart.choosing(r for r, tick in rows if tick == Qt.CheckState.Checked))

    def _select(self, place: int) -> None:
        """Light up a pair, and turn to its sheet."""
        self.preview.selected = mark_row = self._rows[place] if place >= 0 else None
        self.preview.update()
        page = self.preview.page
        if page and mark_row in page.chart.shown and mark_row not in page.places(0):
            pair = page.chart.shown.index(mark_row)
            self._sheet = next(n for n, sheet in enumerate(page.chart.sheets) if pair in sheet[0])
            self._ask_for_page()

    def _switch(self, name: str) -> None:
        self._change(self.chart.arranged(**{name: self.switches[name].isChecked()}))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In the list, Left and Right move the selected pair's number round both frames."""
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        step, page = _ROUND_THE_FRAME.get(Qt.Key(event.key())), self.preview.page
        if not (step and page and (mark_row := self.preview.selected) in page.places(0)):
            return False
        now = [self.chart.pinned(n).get(mark_row, page.places(n)[mark_row]) for n in range(2)]
        places = {side: (place + step) % len(ENDS) for side, place in enumerate(now)}
        self._change(self.chart.labelled(mark_row, places))
        return True

    def _export(self) -> None:
        self.exporting = True
        self.accept()


def _button(words: str) -> QPushButton:
    return QPushButton(words, autoDefault=False)


def _heading(words: str) -> QWidget:
    made = label(words, "heading")
    made.setContentsMargins(0, 8, 0, 0)
    return made
