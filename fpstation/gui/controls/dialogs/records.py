"""Dialogs that show what a case has recorded: an item's files, a run, and the audit trail."""

import json
from collections.abc import Collection

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from fpstation.calibration.old_rule import shown_source
from fpstation.case import Case, Item, Role, Run, cautions, edits
from fpstation.core import Notice, Result
from fpstation.core.wording import calibrated_figure, counted, raw_figure, signed
from fpstation.gui.controls.panels.table import SortableTable, TableCell, TableColumn
from fpstation.gui.messages import dialog_buttons, temporary
from fpstation.gui.state.session import Session
from fpstation.gui.widgets import SPARE, column, holding, label, paragraph, scrolling

Facts = list[tuple[str, str]]
_OPPOSED = "The models disagree. On real fingers the elastic one is the more reliable."
_WHENCE = {"exhibit": "exhibit number", "place": "place"}


def _form(facts: Facts) -> QFormLayout:
    """A fact without a value is a heading."""
    form = QFormLayout(horizontalSpacing=16, verticalSpacing=5)
    for name, value in facts:
        if value:
            form.addRow(label(name, "muted"), paragraph(value))
        else:
            heading = label(name, "strong")
            heading.setContentsMargins(0, 10 if form.rowCount() else 0, 0, 0)
            form.addRow(heading)
    return form


def describe_item(parent: QWidget, session: Session, item: Item) -> None:
    facts: Facts = []
    if item.picture is not None:
        bits = 8 * int(item.picture.dtype[-1])
        kind = "colour" if len(item.picture.shape) == 3 else "grey"
        facts.append(("Image", f"{item.width} × {item.height} pixels, {bits}-bit {kind}"))
    if item.perspective:
        facts.append(("Perspective", f"Corrected {item.perspective.describe()}"))
    for source in item.sources:
        facts.append(("File", f"{source.name} ({source.size:,} bytes)"))
        facts.append(("SHA-256", f"{source.sha256[:32]}\n{source.sha256[32:]}"))
    facts += [("Note", note) for note in item.notes]
    with temporary(QDialog(parent)) as dialog:
        dialog.setMinimumWidth(520)
        dialog.setWindowTitle(f"The {item.role}’s label and files")
        name, description = QLineEdit(item.label), QPlainTextEdit(item.description)
        description.setTabChangesFocus(True)
        description.setMaximumHeight(5 * description.fontMetrics().lineSpacing())
        form = _form(facts)
        form.insertRow(0, label("Label", "muted"), name)
        form.insertRow(1, label("Description", "muted"), description)
        lift = session.case.lift_of(item)
        found = {"exhibit": QLineEdit(lift.exhibit), "place": QLineEdit(lift.place)}
        if item.role is Role.MARK:
            whose = "Lift’s " * (lift is not item)
            found["place"].setPlaceholderText("Such as the kitchen window, inside")
            for place, (key, caption) in enumerate(_WHENCE.items(), 1):
                form.insertRow(place, label((whose + caption).capitalize(), "muted"), found[key])
        dialog.setLayout(column(form, dialog_buttons(dialog, "OK"), margins=(14, 14), spacing=12))
        if dialog.exec():
            words = {"label": name.text(), "description": description.toPlainText()}
            words |= {key: field.text().strip() for key, field in found.items()}
            session.edit(edits.describe_item, item.id, **words)


def _result_facts(title: str, result: Result, told: Collection[Notice]) -> Facts:
    """The notices in `told` are left out."""
    settings = result.settings
    unit = "sweep" if settings.method == "chib" else "particle"
    met = "met" if result.tolerance_met else "missed"
    facts = [(title, ""), ("Raw log₁₀ Λ", raw_figure(result))]
    if result.ridges:
        facts.append(("Added by the ridges", signed(result.ridges.added)))
    if result.calibrated is not None:
        facts.append(("Calibrated log₁₀ LR", calibrated_figure(result.calibrated)))
        facts.append(("Calibration", shown_source(result.calibrated)))
    facts += [("Note", each.message) for each in result.notices if each not in told]
    work = f"{counted(result.work, unit)}; the tolerance of {settings.tolerance:g} was {met}"
    facts.append(("Work", work))
    if settings.method != "chib":
        values = ", ".join(f"{name}\u00a0{value:.4g}" for name, value in result.parameters.items())
        facts.append(("Parameters", values))
    return facts


def _scale_facts(case: Case, run: Run) -> Facts:
    from fpstation.calibration.verbal_scale import scale_from

    if run.calibration is None:
        return []
    scale = scale_from(json.loads(case.contents[run.calibration])["scale"])
    return [("Verbal scale", ""), ("Source", scale.name), *scale.rows()]


def _run_facts(case: Case, run: Run) -> Facts:
    facts = [
        (f"Run {run.number}" + ", out of date" * case.out_of_date(run), ""),
        ("Time", run.time.replace("T", " ")),
        ("Seed", str(run.result.settings.seed)),
        ("Fingers tried", f"{case.fingers_tried(run.inputs.mark.id):,}"),
    ]
    if _opposed(run):
        facts.append(("The two models", _OPPOSED))
    # The cautions have the notices of a result that is up to date.
    told = () if case.out_of_date(run) else run.result.notices
    for result in run.results:
        title = f"{result.model.capitalize()} model" + ", for comparison" * (
            result is not run.result
        )
        facts += _result_facts(title, result, told)
    if run.cross_check is not None:
        facts += _result_facts("Published model, by Chib’s method", run.cross_check, ())
    return facts + _scale_facts(case, run)


def _opposed(run: Run) -> bool:
    """Whether the raw figures favour different propositions, and by a factor of ten or more."""
    figures = [result.log10_lr for result in run.results]
    return min(figures) < 0 < max(figures) and max(figures) - min(figures) >= 1


def show_details(parent: QWidget, case: Case, mark: int, print: int) -> None:
    found, run = cautions(case, mark, print), case.latest_run(mark, print)
    parts = [paragraph(f"⚠ {each.in_full}", "warning") for each in found if each.amber]
    if notes := [each.in_full for each in found if not each.amber]:
        parts += [label("Notes", "strong"), *map(paragraph, notes)]
    facts = _run_facts(case, run) if run else [("These two have not been compared.", "")]
    content = holding(column(*parts, _form(facts), SPARE, margins=(6, 0), spacing=8))
    _show(parent, "The result in detail", scrolling(content))


def show_trail(parent: QWidget, case: Case) -> None:
    columns = (
        TableColumn("No.", "0000", numeric=True),
        TableColumn("Time", "0000-00-00 00:00:00+00:00"),
        TableColumn("Account", "examiner000"),
        TableColumn("Entry"),
    )
    table = SortableTable("Audit trail", columns)
    rows = {
        entry.number: (
            TableCell(str(entry.number), entry.number, f"Hash {entry.hash}", "muted"),
            TableCell(entry.time.replace("T", " "), entry.time),
            TableCell(entry.account, entry.account, entry.account),
            TableCell(entry.text, entry.text, entry.text),
        )
        for entry in reversed(case.trail)
    }
    table.show_rows(dict(rows), "Every edit of the case will be entered here.")
    head = paragraph(f"The last entry’s hash, which covers the whole case:\n{case.head}")
    _show(parent, "Audit trail", holding(column(table, head)), width=1120)


def _show(parent: QWidget, title: str, content: QWidget, width: int = 680) -> None:
    with temporary(QDialog(parent)) as dialog:
        dialog.setWindowTitle(title)
        dialog.setLayout(column(content, dialog_buttons(dialog), margins=(12, 12), spacing=10))
        dialog.resize(QSize(width, 600).boundedTo(parent.window().size()))
        dialog.exec()
