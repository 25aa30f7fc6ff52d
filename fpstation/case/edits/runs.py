"""Entering runs and searches in the case. None of this can be undone, but for adding a print."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from fpstation.case.edit import Change, Edit
from fpstation.case.edits.loading import add_item
from fpstation.case.item import Role
from fpstation.case.origins import Found, Hit, SearchRecord
from fpstation.case.records import encoded, now, sha256
from fpstation.case.run import Inputs, Run, briefly, packed, packed_table
from fpstation.case.state import Case
from fpstation.core import Impression, InputError, Result
from fpstation.core.version import __version__
from fpstation.core.wording import counted, raw_figure, signed

if TYPE_CHECKING:
    from fpstation.calibration.calibration import Calibration
    from fpstation.formats import Imported


def start_run(case: Case, inputs: Inputs) -> Edit:
    """Note that a comparison began, so that the print counts as tried even if it is cancelled."""
    text = f"Begin comparing {inputs.mark.name} with {inputs.print.name}"
    return Edit(text, undoable=False, tried=(inputs.mark.serial, inputs.print.serial))


def record_run(
    case: Case, inputs: Inputs, results: Sequence[Result], calibration: "Calibration | None" = None
) -> Edit:
    """Keep the results of `examine`. `calibration` is the one used, if not the shipped one."""
    kept = _calibration_used(results[0], calibration)
    run = Run(
        number=len(case.runs) + 1,
        time=now(),
        inputs=inputs.as_compared,
        results=tuple(results),
        calibration=sha256(kept) if kept else None,
        versions=versions(),
    )
    text = (
        f"Run {run.number}, {inputs.mark.name} against {inputs.print.name}: {_figure(run.result)}"
    )
    edit = _recording(text, run)
    return replace(edit, contents={**edit.contents, sha256(kept): kept}) if kept else edit


def record_scores(
    case: Case, scores: Sequence[tuple[Inputs, Result]], calibration: "Calibration | None" = None
) -> Edit:
    """Keep the figures of many comparisons under one model, as brief runs in one entry."""
    if not scores:
        return Edit("")
    kept = _calibration_used(scores[0][1], calibration)
    sources = {(r.model, r.calibrated and r.calibrated.digest) for _, r in scores}
    if len(sources) > 1:
        raise InputError("Figures are kept together only if they share a model and a calibration.")
    time, used = now(), {sha256(kept): kept} if kept else {}
    runs = tuple(
        Run(
            number=number,
            time=time,
            inputs=inputs.as_compared,
            results=(briefly(result),),
            calibration=next(iter(used), None),
            versions=versions(),
            brief=True,
        )
        for number, (inputs, result) in enumerate(scores, len(case.runs) + 1)
    )
    best = max(runs, key=lambda run: run.result.log10_lr)
    numbers = f"Runs {runs[0].number} to {runs[-1].number}" if runs[1:] else f"Run {best.number}"
    text = (
        f"{numbers}, figures only. The highest is {best.inputs.mark.name} against "
        f"{best.inputs.print.name}: {_figure(best.result)}"
    )
    digest, contents = packed_table(runs)
    return Edit(text, contents=contents | used, undoable=False, run=(digest, runs))


def record_cross_check(case: Case, run: Run, result: Result) -> Edit:
    """Add a result by Chib's method, computed on `run.inputs`, to a run."""
    text = f"Cross-check run {run.number} by Chib’s method: {_figure(result)}"
    return _recording(text, replace(case.runs[run.number], cross_check=result))


@cache
def versions() -> dict[str, str]:
    """The software and the processor on which a result depends."""
    from importlib import import_module

    libraries = {name: import_module(name).__version__ for name in ("numpy", "scipy", "numba")}
    system = f"{platform.system()} {platform.machine()}"
    return {
        "fpstation": __version__,
        "python": platform.python_version(),
        **libraries,
        "system": system,
    }


def _recording(text: str, run: Run) -> Edit:
    digest, contents = packed(run)
    tried = (run.inputs.mark.serial, run.inputs.print.serial)
    return Edit(text, contents=contents, undoable=False, tried=tried, run=(digest, (run,)))


def _figure(result: Result) -> str:
    return f"raw log₁₀ Λ = {raw_figure(result)} ({result.model}, seed {result.settings.seed})"


def _calibration_used(result: Result, given: "Calibration | None") -> bytes | None:
    if result.calibrated is None:
        return None
    from fpstation.calibration.calibration import shipped_calibration
    from fpstation.models.parameter_file import parameters_from

    parameters = parameters_from(result.model, result.parameters)
    used = given or shipped_calibration(parameters, result.settings.revision)
    if used is None or used.of(result) != result.calibrated:
        raise InputError("The run cannot be kept without the calibration that it used.")
    return encoded(used).encode()


def record_search(
    case: Case,
    mark: int,
    collection: str,
    searched: int,
    hits: Iterable[tuple[str, float]],
    *,
    led: int | None = None,
) -> Edit:
    """Keep a search, whose prints all count as tried. `created[0]` is its id.

    `hits` are the best prints' names and raw figures, the best first. A search by the unmarked
    photograph says how many of them `led`.
    """
    item = case.item(mark, Role.MARK)
    kept = tuple(Hit(str(name), float(figure)) for name, figure in hits)
    text = f"Search {counted(searched, 'print')} of {collection} for {item.name}"
    if kept and led is None:
        text += f": the best is {kept[0].name}, raw log₁₀ Λ = {signed(kept[0].log10_lr)}"
    record = SearchRecord(
        item.serial, str(collection), int(searched), kept, led is not None, led or 0
    )
    return _searching(case, text, record)


def record_screen(case: Case, then: Case, mark: int, prints: Sequence[int]) -> Edit:
    """Keep that these prints, likeliest first, were screened as they stood in the case `then`."""
    text = f"Screen {counted(len(prints), 'print')} of the case for {then.item(mark).name}"
    return _searching(case, f"{text}, to choose those to weigh", _within(then, mark, prints))


def record_leads(
    case: Case, then: Case, mark: int, prints: Sequence[int], leads: Mapping[int, float]
) -> Edit:
    """As `record_screen`, for an unmarked mark. `leads` has figures by id, the best first."""
    hits = tuple(Hit(then.item(k).label, float(x), then.item(k).serial) for k, x in leads.items())
    text = f"Search {counted(len(prints), 'print')} of the case for {then.item(mark).name}"
    return _searching(
        case, text, replace(_within(then, mark, prints), hits=hits, leads=True, led=len(hits))
    )


def _within(case: Case, mark: int, prints: Sequence[int]) -> SearchRecord:
    serials = tuple(case.item(key, Role.PRINT).serial for key in prints)
    serial = case.item(mark, Role.MARK).serial
    return SearchRecord(serial, "", len(serials), (), prints=serials, as_of=len(case.trail))


def _searching(case: Case, text: str, record: SearchRecord) -> Edit:
    (key,) = case.new_ids(1)
    if record.leads:
        names = ", ".join(f"“{hit.name}”" for hit in record.hits[: record.led])
        text += ", by its unmarked photograph. "
        text += f"Leads, which are not evidence: {names}" if names else "No lead"
    return Edit(text, (Change(("searches", key), None, record),), (key,), undoable=False)


def add_found_print(
    case: Case, search: int, place: int, impression: Impression, files: Sequence["Imported"] = ()
) -> Edit:
    """Add the hit at `place`, from 0, as a print. `created[0]` is its id."""
    record = case.searches.get(search)
    if record is None or not 0 <= place < len(record.hits):
        raise InputError("That print is not among the results of a search in this case.")
    edit = add_item(case, Role.PRINT, impression, files, found=Found(search, place))
    text = f"{edit.text}, number {place + 1} in a search of {counted(record.searched, 'print')}"
    return replace(edit, text=text)
