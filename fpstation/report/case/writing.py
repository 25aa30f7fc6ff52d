"""Gathers the parts of a report, and writes it."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fpstation.case import EXTENSION, Case, Edit, edits
from fpstation.case.records import sha256
from fpstation.core import InputError
from fpstation.core.files import StrPath, write_atomically
from fpstation.core.output_guard import check_output
from fpstation.report.case.appendices import appendices
from fpstation.report.case.drawings.chart import charts
from fpstation.report.case.drawings.pictures import original
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.findings import analysis, findings, front, illustrations, minutia_notes
from fpstation.report.case.reported import ReportedPair, chosen
from fpstation.report.case.whole_case import whole_case
from fpstation.report.case.words import Excerpts
from fpstation.report.history import History
from fpstation.report.typesetting import typeset

if TYPE_CHECKING:
    from fpstation.report.signing import SigningKey


def write_report(
    case: Case,
    path: StrPath,
    *,
    mark: int | None = None,
    print: int | None = None,
    paper: str = "a4",
    key: "SigningKey | None" = None,
) -> tuple[str, ...]:
    """Write the report of one comparison, and return what its author should be told.

    `mark` and `print` may be left out where that leaves only one comparison. The model need not
    have been run, but a result that is out of date is refused. With `key`, the report is signed.
    """
    pair = chosen(case, mark, print)
    pair.refuse_out_of_date()
    return _write_pair(pair, path, paper, key)


def write_case_report(
    case: Case, path: StrPath, *, paper: str = "a4", key: "SigningKey | None" = None
) -> tuple[str, ...]:
    """Write the report of a whole case as it stands, and return what its author should be told."""
    if not case.marks:
        raise InputError("The case has no mark, so there is nothing to report.")
    check_name(case, path)
    excerpts, assets = Excerpts(), Assets()
    content, pairs = whole_case(case, excerpts, assets)
    content["appendices"] = appendices(case, case.marks, pairs, assets, whole=True)
    return _finish("whole-case.typ", content, case, pairs, excerpts, assets, path, paper, key)


def report_comparison(case: Case, path: StrPath, paper: str = "a4") -> tuple[str, ...]:
    """As `write_report`, for a case of one mark and one print that was never kept in a file."""
    return _write_pair(ReportedPair(case, case.marks[0], case.prints[0], filed=False), path, paper)


def exported(path: StrPath, what: str = "the report") -> Edit:
    """The entry for the audit trail that ties a report or a chart, just written, to its case."""
    try:
        digest = sha256(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    return edits.remark(f"Export {what} {Path(path).name}, SHA-256 {digest}")


def check_name(case: Case, path: StrPath) -> None:
    """Refuse, before the work is done, a name that belongs to a case or to one of its inputs."""
    check_output(path, imported={s.sha256 for item in case.items.values() for s in item.sources})
    if Path(path).suffix.lower() == EXTENSION:
        raise InputError(f"{path}: that is the name of a case. Give the report a name in .pdf.")


def _write_pair(
    pair: ReportedPair, path: StrPath, paper: str, key: "SigningKey | None" = None
) -> tuple[str, ...]:
    case = pair.case
    check_name(case, path)
    excerpts, assets = Excerpts(), Assets()
    content = {
        "comparison": findings(pair, excerpts),
        "illustrations": illustrations(pair, assets),
        "original": original(case, pair.mark, assets),
        "analysis": analysis(case, pair.mark),
        "appendices": appendices(case, [pair.mark], [pair], assets, whole=False),
    }
    return _finish("case.typ", content, case, [pair], excerpts, assets, path, paper, key)


def _finish(
    template: str,
    content: dict[str, Any],
    case: Case,
    pairs: Sequence[ReportedPair],
    excerpts: Excerpts,
    assets: Assets,
    path: StrPath,
    paper: str,
    key: "SigningKey | None",
) -> tuple[str, ...]:
    """Add what both kinds of report have, and write the file."""
    created = datetime.now().astimezone()
    content["front"] = front(case, pairs, created, excerpts, assets)
    marks = case.marks if content["appendices"]["whole"] else ()
    items = {item.id: item for item in (*marks, *(i for p in pairs for i in (p.mark, p.print)))}
    content["notes"] = [
        *excerpts.in_full,
        *([("Case notes", case.details.notes)] if case.details.notes else []),
        *(note for item in items.values() for note in minutia_notes(item)),
    ]
    warnings = _omissions(case, pairs, content["appendices"])
    keyword = History(len(case.trail), case.head).keyword if content["appendices"]["filed"] else ""
    pdf = typeset(
        template,
        content,
        assets,
        paper=paper,
        created=created,
        warn=warnings.append,
        keyword=keyword,
    )
    write_atomically(path, key.sign(pdf) if key else pdf)
    return tuple(warnings)


def _omissions(case: Case, pairs: Sequence[ReportedPair], appended: dict[str, Any]) -> list[str]:
    """What the author may want to put right before the report goes out."""
    omissions = (
        (
            any(pair.result and not pair.result.calibrated for pair in pairs),
            "No calibration applies, so the report states no ratio.",
        ),
        (
            any(each["sensitivity"]["failure"] for each in appended["weighed"]),
            "A table of sensitivity could not be computed. Appendix C says why.",
        ),
        (
            any(p.result and not p.detailed and (p.weight > 0 or p.concluded_same) for p in pairs),
            "A comparison has only its figure from Compare All. Compare it singly for its pairs.",
        ),
        (appended["filed"] and not case.details.reference, "The case has no reference."),
    )
    arranged = (chart for pair in pairs if pair.comparison.charts for chart in charts(pair))
    of_charts = [f"{c.pair.title}: {warning}" for c in arranged for warning in c.warnings()]
    return [warning for applies, warning in omissions if applies] + of_charts
