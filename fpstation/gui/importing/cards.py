"""The steps of adding a subject's prints: from a card's file, from a folder, or from a scan."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from fpstation.case import Case, Edit, edits
from fpstation.core import Cancelled, FpstationError, Impression, InputError
from fpstation.core.analysis import ImpressionType
from fpstation.formats import LoadedInput, ReadOptions, read
from fpstation.formats.subject_files import guessed, read_subject
from fpstation.gui.importing.subject import ONLY_ONE, SIDE, SubjectDialog, SubjectFields
from fpstation.gui.importing.thumbnail import thumbnail
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets.messages import temporary
from fpstation.gui.widgets.waiting import wait_for


class SortedFiles(NamedTuple):
    """`cards` has the files of each person; `others` are single marks or prints."""

    cards: list[list[Path]]
    others: list[Path]


def sort_files(paths: Sequence[Path]) -> SortedFiles:
    """A folder is one person, and so is a file, or a set of files, that names several fingers."""
    cards, others = [], []
    for path in paths:
        if path.is_dir():
            inside = sorted(path.glob("[!.]*"))
            only_folders = inside and all(each.is_dir() for each in inside)
            cards += [[each] for each in inside] if only_folders else [[path]]
        elif _is_card(path):
            cards.append([path])
        else:
            others.append(path)
    if len({guessed(path.name).finger for path in others} - {None}) > 1:
        return SortedFiles([*cards, others], [])
    return SortedFiles(cards, others)


def _is_card(path: Path) -> bool:
    with suppress(FpstationError):  # A bad file is reported when it is imported.
        stated = (entry.stated.analysis for entry in read(path).entries)
        known = {
            each.position for each in stated if each.impression_type is not ImpressionType.LATENT
        }
        return len(known - {None, 0}) > 1
    return False


def ask_subject(
    parent: QWidget, state: WindowState, paths: Sequence[Path]
) -> Callable[[Case], Edit] | None:
    """What makes the edit that adds the prints, or None if only one print of the file is wanted.

    It raises Cancelled if the examiner gives up.
    """
    name = paths[0].parent.name if len(paths) > 1 else paths[0].stem
    words = f"Reading {name}…"
    loaded, problems, pictures = wait_for(parent, state.jobs, words, partial(_read, paths))
    subjects = state.session.case.subjects
    fields = SubjectFields(subjects, _free(name, {each.name for each in subjects.values()}))
    one_file = len(paths) == 1 and paths[0].is_file()
    with temporary(SubjectDialog(parent, fields, pictures, problems, one_file=one_file)) as dialog:
        answer = dialog.exec()
    if answer == ONLY_ONE:
        return None
    if not answer:
        raise Cancelled
    known, name, role = fields.known, fields.text, fields.role.value
    if ppi := dialog.resolution.ppi:
        again = partial(read_subject, paths, ReadOptions(ppi=ppi))
        loaded = wait_for(parent, state.jobs, words, again).impressions
    if known:
        return partial(edits.add_prints, subject=known.id, prints=loaded)
    return partial(edits.add_subject, name=name, role=role, prints=loaded)


def _read(
    paths: Sequence[Path],
) -> tuple[Sequence[LoadedInput], Sequence[str], list[tuple[Impression, QImage]]]:
    found = read_subject(paths)
    if not found.impressions:
        raise InputError("\n".join((f"{paths[0]}: no print was found there.", *found.problems[:8])))
    pictures = [(each.impression, thumbnail(each.impression, SIDE)) for each in found.impressions]
    return found.impressions, found.problems, pictures


def _free(name: str, taken: set[str]) -> str:
    """Two folders of one name must not become one person by a mere press of Return."""
    names = (name, *(f"{name} {number}" for number in range(2, len(taken) + 2)))
    return next(each for each in names if each not in taken)
