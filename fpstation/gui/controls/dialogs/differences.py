"""How a verifier's blind work differs from the examiner's."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QWidget

from fpstation.case import (
    Case,
    ConclusionDifference,
    Differences,
    MarkDifference,
    Opinion,
    differences,
    verifier_case,
)
from fpstation.core import Cancelled, Confidence
from fpstation.gui.controls.dialogs.records import show_trail
from fpstation.gui.controls.panels.table import SortableTable, TableCell, TableColumn
from fpstation.gui.controls.stage.picture_maker import PictureMaker
from fpstation.gui.drawing.canvas import Canvas
from fpstation.gui.drawing.pyramid import Pyramid
from fpstation.gui.drawing.viewport import Point
from fpstation.gui.messages import dialog_buttons, temporary, wait_for
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import Choice, column, holding, label, paragraph, row, scrolling
from fpstation.imaging.adjustments import Adjustments, render

_CONCLUSIONS = tuple(map(TableColumn, ("Mark", "Against", "Examiner", "Verifier")))
_MARKS = (
    TableColumn("Mark"),
    TableColumn("In the copy", "Mark V00", "Its label in the verifier’s audit trail"),
    TableColumn("Examiner’s value", "exclusion only"),
    TableColumn("Verifier’s value", "exclusion only"),
    TableColumn("Both", "000", "Minutiae that both marked", numeric=True),
    TableColumn("Examiner only", "000", numeric=True),
    TableColumn("Verifier only", "000", numeric=True),
)
_PEOPLE = "examiner", "verifier"
_LEGEND = "Green: both. Orange: only the examiner. Violet: only the verifier."


class DifferencesDialog(QDialog):
    def __init__(self, parent: QWidget, state: WindowState, found: dict[int, Differences]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Blind verification")
        self._state, self._case, self._found = state, state.session.case, found
        names = {
            key: f"{r.name or 'an unnamed verifier'} ({r.file})"
            for key, r in self._case.returned.items()
        }
        self.which = Choice(names, self._show)
        self.summary = label("", "strong")
        self.conclusions = SortableTable("Conclusions", _CONCLUSIONS)
        self.conclusions.setSelectionMode(SortableTable.SelectionMode.SingleSelection)
        self.conclusions.picked.connect(self._explain)
        self.reasons = paragraph(), paragraph()
        self.marks = SortableTable("Marks", _MARKS)
        self.marks.setSelectionMode(SortableTable.SelectionMode.SingleSelection)
        self.marks.picked.connect(self._draw)
        self.canvas = Canvas()
        self.canvas.setAccessibleName("The mark, with both people’s minutiae")
        self._pictures = PictureMaker(state.jobs, lambda image: self.canvas.show_scene(image=image))
        self.finished.connect(self._pictures.stop)
        buttons = dialog_buttons(self)
        trail = buttons.addButton("Verifier’s Audit Trail…", buttons.ButtonRole.ResetRole)
        trail.setAutoDefault(False)
        trail.clicked.connect(self._show_trail)
        sides = (
            column(label(f"The {who}’s reasons", "heading"), words, None, spacing=3)
            for who, words in zip(_PEOPLE, self.reasons, strict=True)
        )
        reasons = row(*sides, margins=(4, 0), spacing=16)
        tables = column(self.conclusions, scrolling(holding(reasons)), self.marks, spacing=10)
        for shared in (reasons, tables):
            for place in range(shared.count()):
                shared.setStretch(place, 1)
        picture = column(self.canvas, label(_LEGEND, "muted", wrap=True, scale=0.92))
        picture.setStretch(0, 1)
        middle = row(tables, picture, spacing=10)
        middle.setStretch(0, 7)
        middle.setStretch(1, 4)
        top = row(label("Verifier"), self.which, self.summary, None, spacing=10)
        self.setLayout(layout := column(top, middle, buttons, margins=(12, 12), spacing=8))
        layout.setStretch(1, 1)
        self.resize(QSize(1180, 600).boundedTo(parent.window().size()))
        self.which.show_value(max(found))
        self._show(max(found))

    def _show(self, returned: int) -> None:
        found = self._found[returned]
        both = [each for each in found.conclusions if each.ours and each.theirs]
        agreed, alone = sum(each.agree for each in both), len(found.conclusions) - len(both)
        self.summary.setText(
            f"Conclusions: {agreed} the same, {len(both) - agreed} different"
            + f", {alone} by one person only" * bool(alone)
            + ". Not blind: this copy had come back before" * (not found.blind)
        )
        rows = {place: _conclusion_cells(each) for place, each in enumerate(found.conclusions)}
        self.conclusions.show_rows(dict(rows), "Neither has recorded a conclusion.")
        self.marks.show_rows({place: _mark_cells(each) for place, each in enumerate(found.marks)})
        self.marks.mark({0})
        self._draw([0] if found.marks else [])
        # It opens on the first conclusion on which the two differ, if there is one.
        differing = (
            n for n, each in enumerate(found.conclusions) if each in both and not each.agree
        )
        first = [next(differing, 0)] if found.conclusions else []
        self.conclusions.mark(set(first))
        self._explain(first)

    def _explain(self, places: list[int]) -> None:
        """Each person's reasons for a conclusion, with their discrepancies on its mark."""
        found, rings = self._found[self.which.value], []
        chosen = found.conclusions[places[0]] if places else None
        opinions = (chosen.ours, chosen.theirs) if chosen else (None, None)
        for who, opinion, words in zip(_PEOPLE, opinions, self.reasons, strict=True):
            lines = [*opinion.reasons, *filter(None, [opinion.remarks])] if opinion else []
            words.setText("\n".join(lines) or "None recorded.")
            for _, each in opinion.discrepancies if opinion else ():
                if each.on_mark:
                    rings.append((f"{who.title()}: {each.letter}", each.on_mark))
        for place, mark in enumerate(found.marks):
            if chosen and mark.ours.id == chosen.mark.id:
                self.marks.mark({place})
                self._draw([place], tuple(rings))

    def _draw(self, places: list[int], rings: tuple[tuple[str, Point], ...] = ()) -> None:
        if not places:
            return
        mark = self._found[self.which.value].marks[places[0]]
        ours, impression = mark.ours, self._case.impression(mark.ours.id)
        agreed = (
            replace(ours.minutiae[key], confidence=Confidence.GREEN) for key, _ in mark.agreed
        )
        self.canvas.show_scene(
            impression=replace(impression, minutiae=tuple(agreed), landmarks=()),
            removed=tuple(ours.minutiae[key] for key in mark.only_ours),
            proposals=tuple(mark.theirs.minutiae[key] for key in mark.only_theirs),
            discrepancies=rings,
        )
        self.canvas.fit()
        if (image := impression.image) is not None:
            self._pictures.want(ours.picture, None, lambda: Pyramid(render(image, Adjustments())))

    def _show_trail(self) -> None:
        work = partial(verifier_case, self._case, self.which.value)
        show_trail(self, wait_for(self, self._state.jobs, "Reading the trail…", work, cancel=False))


def _text(text: str, tone: str = "", tip: str = "") -> TableCell:
    return TableCell(text, text, tip or text, tone)


def _conclusion_cells(each: ConclusionDifference) -> tuple[TableCell, ...]:
    def stated(opinion: Opinion | None) -> TableCell:
        if opinion is None:
            return _text("no conclusion", "muted")
        differs = bool(each.ours and each.theirs) and not each.agree
        about = f"{opinion.verdict.capitalize()}\n{opinion.remarks}".strip()
        return _text("✕ " * differs + opinion.verdict, "warning" if differs else "", about)

    return _text(each.mark.label), _text(each.against), stated(each.ours), stated(each.theirs)


def _mark_cells(each: MarkDifference) -> tuple[TableCell, ...]:
    values = each.ours.analysis.value, each.theirs.analysis.value
    tone = "warning" if all(values) and values[0] != values[1] else ""
    counts = map(len, (each.agreed, each.only_ours, each.only_theirs))
    return (
        _text(each.ours.label),
        _text(each.theirs.label, "muted"),
        *(_text(value, tone) if value else _text("not recorded", "muted") for value in values),
        *(TableCell(str(count), count) for count in counts),
    )


def show_differences(parent: QWidget, state: WindowState) -> None:
    work = partial(_all_differences, state.session.case)
    try:
        found = wait_for(parent, state.jobs, "Reading the verifier’s case…", work)
    except Cancelled:
        return
    with temporary(DifferencesDialog(parent, state, found)) as dialog:
        dialog.exec()


def _all_differences(case: Case) -> dict[int, Differences]:
    return {key: differences(case, key) for key in case.returned}
