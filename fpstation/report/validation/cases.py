"""Reads the marks and prints of a trial's cases. It is here because `validation` knows no case."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.case import EXTENSION, Case, Item, PrintView, read_case
from fpstation.core import Configuration, Impression, InputError
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.models import MODELS
from fpstation.validation.trial import Marked, Trial, cross_trial
from fpstation.validation.two_lists import Crossing


def read_trial(trial: Trial, plan: BatchPlan, watch: Watch) -> Crossing:
    """One case is in memory at a time, and images are kept only for a model that weighs them."""
    names = _case_files(trial.cases)
    images = MODELS[plan.recipe.settings.model].needs_images

    def items() -> Iterator[Marked]:
        for done, name in enumerate(names):
            watch.step("Reading the cases", done, len(names))
            case = read_case(trial.cases / name)
            yield from (_mark(name, case, mark, images) for mark in case.marks)
            # A blind copy's subjects have codes that name nobody. Its prints are the original's.
            if not case.is_blind_copy:
                yield from (_print(name, case, item, images) for item in case.prints)
        watch.step("Reading the cases", len(names), len(names))

    return cross_trial(trial, names, items())


def _case_files(folder: Path) -> list[str]:
    if not folder.is_dir():
        raise InputError(f"{folder}: this is not a folder. Name the folder that holds the cases.")
    inside = (path.relative_to(folder) for path in folder.rglob("*"))
    names = sorted(
        path.as_posix()
        for path in inside
        if path.suffix.lower() == EXTENSION and not any(part[0] == "." for part in path.parts)
    )
    if not names:
        raise InputError(f"{folder}: holds no case files ({EXTENSION}).")
    return names


def _mark(name: str, case: Case, mark: Item, images: bool) -> Marked:
    """The mark as it was locked, since later changes may have been led by a print."""
    lock, entry = case.locks.get(mark.id), case.lock_entry(mark.id)
    # A lock says nothing of another impression that was loaded in the locked one's place.
    locked = lock.analysis if lock and lock.analysis.serial == mark.serial else None
    state, until = (locked, entry.number) if locked and entry else (mark, len(case.trail))
    with_print = (e for change in case.changes_with_print(mark.id) for e in change.entries)
    led = state.print_view is PrintView.VISIBLE or any(e.number <= until for e in with_print)
    doubts = {
        "whose analysis was never locked": not locked,
        "analysed with a print in view": led,
        "rescaled or read otherwise to fit a print": state.reading is not None,
    }
    found = _marked(name, case, replace(state, label=mark.label), images)
    if state.analysis.value is MarkValue.NO_VALUE:
        return replace(found, unusable="of no value")
    if found.unusable and locked and not locked.same_evidence(mark):
        return replace(found, unusable=f"{found.unusable} when locked")
    unchecked = any(minutia.unchecked for minutia in state.minutiae.values())
    return replace(found, doubts=tuple(filter(doubts.get, doubts)), unchecked=unchecked)


def _print(name: str, case: Case, item: Item, images: bool) -> Marked:
    """A print of unknown source may be some mark's mate, so it cannot serve as a non-mate."""
    person = case.subject(item.subject).name if item.subject else ""
    found = replace(_marked(name, case, item, images), person=person, finger=item.analysis.finger)
    if not found.person:
        return replace(found, unusable="with no subject")
    return found if found.finger else replace(found, unusable="not filed as one finger")


def _marked(name: str, case: Case, item: Item, images: bool) -> Marked:
    impression, picture = item.impression(case.contents), item.picture
    unusable = "from a palm" if item.analysis.of_palm else _fault(impression, images)
    return Marked(
        case=name,
        role=item.role.value,
        label=item.label,
        impression=impression if images and not unusable else replace(impression, image=None),
        unusable=unusable,
        image=picture.sha256 if picture else "",
        corner=picture.box[:2] if picture and picture.box else (0, 0),
    )


def _fault(impression: Impression, needs_image: bool) -> str:
    if len(impression.minutiae) < MIN_MINUTIAE:
        return f"with fewer than {MIN_MINUTIAE} minutiae"
    if impression.image is None and needs_image:
        return "with no image"
    if impression.image is not None and impression.ppi is None:
        return "of unknown resolution"
    try:
        Configuration.of(impression, "mark")  # A trial takes no palm, on either side.
    except InputError:
        return "with coincident minutiae, or too many"
    return ""
