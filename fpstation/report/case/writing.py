"""Gathers the parts of the report, and writes it."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from fpstation.calibration.calibration import Calibration
from fpstation.case import EXTENSION, Case, Edit, Role, edits
from fpstation.case.records import sha256
from fpstation.core import InputError, Result
from fpstation.core.files import StrPath, write_atomically
from fpstation.report.case.chart import Chart
from fpstation.report.case.overlay import overlay
from fpstation.report.case.pair_table import pair_table
from fpstation.report.case.record import record
from fpstation.report.case.statistics import statistics
from fpstation.report.case.subject import Subject
from fpstation.report.case.summary import summary
from fpstation.report.typesetting import typeset

if TYPE_CHECKING:
    from fpstation.formats import LoadedInput


def write_report(
    case: Case,
    path: StrPath,
    *,
    mark: int | None = None,
    print: int | None = None,
    paper: str = "a4",
) -> tuple[str, ...]:
    """Write the report of a comparison, and return what its author should be told.

    `mark` and `print` may be left out where that leaves only one comparison.
    """
    return _write(Subject.chosen(case, mark, print), path, paper)


def report_comparison(
    path: StrPath,
    print: "LoadedInput",
    mark: "LoadedInput",
    results: Sequence[Result],
    calibration: Calibration | None = None,
    paper: str = "a4",
) -> tuple[str, ...]:
    """Report the results of `examine` without a case file, as `write_report` does with one.

    `calibration` is the one that was used, if not the shipped one.
    """
    case = Case()
    for role, loaded in ((Role.MARK, mark), (Role.PRINT, print)):
        case = case.after(edits.add_item(case, role, loaded.impression, loaded.files))
    inputs = case.inputs(case.marks[0].id, case.prints[0].id)
    case = case.after(edits.record_run(case, inputs, results, calibration))
    return _write(Subject(case, case.runs[1], filed=False), path, paper)


def exported(path: StrPath) -> Edit:
    """The entry for the audit trail that ties a report, just written, to its case."""
    try:
        digest = sha256(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    return edits.remark(f"Export the report {Path(path).name}, SHA-256 {digest}")


def _write(subject: Subject, path: StrPath, paper: str) -> tuple[str, ...]:
    if Path(path).suffix.lower() == EXTENSION:
        raise InputError(f"{path}: that is the name of a case. Give the report a name in .pdf.")
    created, chart = datetime.now().astimezone(), Chart(subject)
    assets: dict[str, bytes] = {}
    data = {
        "summary": summary(subject, created, assets),
        "chart": chart.content(assets),
        "overlay": overlay(subject, chart, paper, assets),
        "pairs": pair_table(subject, chart.numbers),
        "statistics": statistics(subject, assets),
        "record": record(subject),
    }
    warnings = _omissions(subject)
    pdf = typeset("case.typ", data, assets, paper=paper, created=created, warn=warnings.append)
    write_atomically(path, pdf)
    return tuple(warnings)


def _omissions(subject: Subject) -> list[str]:
    checks = (
        (subject.result.calibrated, "No calibration applies, so the report states no ratio."),
        (subject.case.details.reference or not subject.filed, "The case has no reference."),
    )
    return [warning for present, warning in checks if not present]
