"""The steps of an import: read the files, choose among their impressions, review."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from fpstation.core import Cancelled, FpstationError, Impression, InputError
from fpstation.core.files import StrPath
from fpstation.formats import Contents, LoadedInput, read
from fpstation.formats.errors import within
from fpstation.formats.importing import ChosenEntry, choose
from fpstation.gui.importing.chooser import Card, ChooserDialog, cards
from fpstation.gui.importing.draft import Draft
from fpstation.gui.importing.previews import first_previews, needs_review
from fpstation.gui.importing.review import ReviewDialog
from fpstation.gui.state.jobs import Jobs
from fpstation.gui.widgets.messages import accepted, show_error
from fpstation.gui.widgets.waiting import wait_for

#: Files are known by their content, so the first filter hides nothing.
FILE_FILTER = (
    "All files (*);;"
    "Images (*.png *.tif *.tiff *.jpg *.jpeg *.jp2 *.j2k *.bmp *.wsq *.pgm *.ppm *.psd *.fir);;"
    "ANSI/NIST transactions (*.an2 *.an2k *.eft *.ebts *.lff *.lffs *.nist *.xml);;"
    "Minutiae (*.csv *.tsv *.txt *.xlsx *.xls *.ods "
    "*.xyt *.min *.mnt *.iso *.ist *.fmr *.ansi *.dat)"
)


def ask_import(
    parent: QWidget, jobs: Jobs, paths: Sequence[StrPath], current: Impression | None = None
) -> LoadedInput | None:
    """One impression from a file, or from an image and its minutiae. Errors are shown here.

    Minutiae alone are laid on the image of `current`. An image alone is joined to the minutiae of
    `current` if those have no image yet. The result's files are only the new ones.
    """
    if not paths:
        return None
    try:
        if len(paths) > 2:
            raise InputError("Open one file at a time, or an image together with its minutiae.")
        draft = Draft.of([_source(parent, jobs, Path(path)) for path in paths], current)
        first, ppi = wait_for(
            parent, jobs, f"Checking {draft.name}…", partial(first_previews, draft)
        )
        if not needs_review(draft, first):
            return _named(first.previews[0].loaded, draft)
        dialog = ReviewDialog(parent, jobs, draft, first, ppi)
        return _named(dialog.loaded, draft) if accepted(dialog) else None
    except Cancelled:
        return None
    except FpstationError as error:
        show_error(parent, error)
        return None


def _named(loaded: LoadedInput, draft: Draft) -> LoadedInput:
    """One of a file's several impressions says which it is, as the file's name cannot."""
    source = draft.source
    if draft.current is not None or len(source.contents.entries) == 1:
        return loaded
    title = source.entry.title.partition(" (Type-")[0]
    label = f"{title}, no. {source.number} of {loaded.impression.label}"
    return loaded._replace(impression=replace(loaded.impression, label=label))


def _source(parent: QWidget, jobs: Jobs, path: Path) -> ChosenEntry:
    contents, shown = wait_for(parent, jobs, f"Reading {path.name}…", partial(_read, path))
    if not any(card.usable for card in shown):
        return choose(contents, 1)
    dialog = ChooserDialog(parent, contents.name, shown)
    if not accepted(dialog):
        raise Cancelled
    return choose(contents, dialog.number)


def _read(path: Path) -> tuple[Contents, list[Card]]:
    contents = read(path)
    with within(str(path)):
        contents = contents.decoded()
        return contents, cards(contents) if len(contents.entries) > 1 else []
