"""The table of pairs: the model's, the examiner's own, and the mark minutiae left unpaired."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from fpstation.case import Item, Role, edits
from fpstation.core.wording import counted, signed
from fpstation.gui.controls.panels.table import Rows, SortableTable, TableCell, TableColumn
from fpstation.gui.state.shown_result import PairKey, ShownResult
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import column, label

#: Stands for the print minutia in the row of a mark minutia that is in no pair. No id is 0.
UNPAIRED = 0
#: A partial result waits this many milliseconds, so that the overlay is painted first.
_AFTER_THE_OVERLAY = 40
_COLUMNS = (
    TableColumn("Mark", "000", "The minutia’s number on the mark, and so the pair’s", numeric=True),
    TableColumn("Print", "p000", "The print’s own number for it", numeric=True),
    TableColumn(
        "Probability",
        tip="That the two correspond, supposing that mark and print come from the same finger",
        numeric=True,
    ),
    TableColumn(
        "Adds",
        "−00.00",
        "What this pair is worth: how far the raw log₁₀ Λ would fall without the pairing",
        numeric=True,
    ),
    TableColumn(
        "Without",
        "−000.00",
        "The raw log₁₀ Λ that you would have got had you not marked this minutia on the mark",
        numeric=True,
    ),
    TableColumn("  Yours", "  ✕ differs", "Your own pairs, and whether the model agrees"),
)


def _number(value: float | None, digits: int = 2, tone: str = "") -> TableCell:
    return TableCell() if value is None else TableCell(signed(value, digits), value, tone=tone)


class PairsPanel(QWidget):
    picked = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self._session, self._comparisons = state.session, state.comparisons
        self.table = SortableTable("Pairs", _COLUMNS)
        self.table.rows.sort(0)
        self.summary = label("", "muted", wrap=True, scale=0.92)
        self.summary.setContentsMargins(10, 5, 10, 5)
        self.setLayout(column(self.table, self.summary, spacing=0))
        self.table.delete = self._unpair
        self.table.picked.connect(self._pick)
        self._soon = QTimer(self, singleShot=True, interval=_AFTER_THE_OVERLAY)
        self._soon.timeout.connect(self._refresh)
        self._listed: object = None
        state.comparisons.changed.connect(self._follow)
        state.session.selected.connect(self._mark)
        self._refresh()

    def _follow(self) -> None:
        shown = self._comparisons.shown
        if shown is None or shown.run is not None:
            self._refresh()
        elif not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        self._soon.stop()
        session, shown = self._session, self._comparisons.shown
        mark, print = session.item(Role.MARK), session.item(Role.PRINT)
        own = set(session.case.comparison(mark.id, print.id).pairs) if mark and print else set()
        figures = shown and (
            shown.result.pairs,
            shown.without,
            shown.out_of_date,
            shown.figure_only,
        )
        if (listed := (mark and mark.ids, print and print.ids, own, figures)) == self._listed:
            return
        self._listed = listed
        rows = _rows(mark, print, shown, own) if mark and print else {}
        self.table.show_rows(
            rows, "The pairs of minutiae appear here once you compare, or pair them yourself (P)."
        )
        self.summary.setText(_summary(shown, own) if shown else "")
        self.summary.setVisible(shown is not None)
        self._mark()

    def _pick(self, keys: list[PairKey]) -> None:
        self._session.select({key for pair in keys for key in pair} - {UNPAIRED})
        self.picked.emit()

    def _unpair(self) -> None:
        if both := self._session.both():
            own = set(self._session.case.comparison(*both).pairs)
            self._session.edit(edits.set_pairs, *both, own - set(self.table.selected_keys()))

    def _mark(self) -> None:
        """A picked row stays the only one, though its minutiae may stand in other rows too."""
        selection = self._session.selection
        picked = self.table.selected_keys()
        if {key for pair in picked for key in pair} - {UNPAIRED} != selection:
            picked = [pair for pair in self.table.rows.keys if not selection.isdisjoint(pair)]
        self.table.mark(set(picked))


def _rows(mark: Item, print: Item, shown: ShownResult | None, own: set[PairKey]) -> Rows:
    numbers = {key: item.number(key) for item in (mark, print) for key in item.ids}
    pairs, without = (shown.pairs, shown.without) if shown else ({}, {})
    keys = list(dict.fromkeys((*pairs, *sorted(own))))
    listed = {key for _, key in keys}
    keys += [(UNPAIRED, key) for key in without if key not in listed]
    rows: Rows = {}
    for key in keys:
        if key[1] not in numbers or (key[0] != UNPAIRED and key[0] not in numbers):
            continue
        pair = pairs.get(key)
        firm = shown is None or (key in shown.matching and not shown.out_of_date)
        tone = "" if firm else "muted"
        if pair is not None:
            text = "> 0.99" if pair.probability > 0.99 else f"{pair.probability:.2f}"
            probability = TableCell(text, pair.probability, tone=tone)
        elif key[0] == UNPAIRED:
            probability = TableCell("unpaired", tone=tone)
        else:
            probability = TableCell("< 0.01", 0.0) if shown and shown.disputes(key) else TableCell()
        rows[key] = (
            _number(numbers[key[1]], 0, tone),
            TableCell(f"p{numbers[key[0]]}", numbers[key[0]], tone=tone) if key[0] else TableCell(),
            probability,
            _number(pair.contribution if pair else None, 2, tone),
            _number(without.get(key[1]), 2, tone),
            _agreement(key, shown, own),
        )
    return rows


def _agreement(key: PairKey, shown: ShownResult | None, own: set[PairKey]) -> TableCell:
    if key not in own:
        if shown and key in shown.matching and any(set(key) & set(pair) for pair in own):
            return TableCell("  ✕ differs", 0, "You paired one of these with another", "warning")
        return TableCell()
    if shown and shown.disputes(key):
        return TableCell("  ✕ differs", 0, "Your pair, which the model finds improbable", "warning")
    if shown and key in shown.matching:
        return TableCell("  ✓ agrees", 2, "Your pair, which the model also finds")
    return TableCell("  yours", 1, "Your pair, not yet weighed")


def _summary(shown: ShownResult, own: set[PairKey]) -> str:
    result = shown.result
    if shown.figure_only:
        return "Press Compare to see the pairs." if shown.out_of_date else "Finding the pairs…"
    paired = len(shown.matching)
    sentences = [
        f"Supposing the same finger, {paired} of the mark’s {result.mark_count} minutiae "
        f"{'is' if paired == 1 else 'are'} paired."
        if paired
        else "Even supposing the same finger, no pair is more probable than not."
    ]
    if figures := result.leave_one_out:
        sentences.append(
            "“Adds” is what a pair is worth; “Without” is the raw figure had you not marked "
            f"that minutia (at worst {signed(min(figures), 1)})."
        )
    if own:
        disputed = sum(map(shown.disputes, own))
        sentences.append(f"The model rejects {disputed} of your {counted(len(own), 'pair')}.")
    return " ".join(sentences)
