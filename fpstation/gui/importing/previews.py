"""The pictures of an import under each reading, made on a worker thread."""

from typing import NamedTuple

from PySide6.QtGui import QImage

from fpstation.gui.importing.draft import Answers, Draft, Preview
from fpstation.gui.importing.thumbnail import thumbnail
from fpstation.imaging.plausibility import ppi_by_ridges

SIDE = 280


class Previews(NamedTuple):
    answers: Answers
    previews: list[Preview]
    pictures: list[QImage]

    @property
    def best(self) -> int | None:
        """The preview that follows the ridges best, if there are ridges to follow."""
        scores = [(o.agreement, -i) for i, o in enumerate(self.previews) if o.agreement is not None]
        return -max(scores)[1] if scores else None


def make_previews(draft: Draft, answers: Answers) -> Previews:
    """For a worker thread."""
    previews = draft.previews(answers)
    pictures = [thumbnail(o.loaded.impression, SIDE, len(previews) > 1) for o in previews]
    return Previews(answers, previews, pictures)


def first_previews(draft: Draft) -> tuple[Previews, float | None]:
    """The likeliest answers' previews, and what the ridges suggest if the ppi is unknown."""
    tried = [make_previews(draft, Answers())]
    if draft.is_turned:
        tried.append(make_previews(draft, Answers(upright=False)))
    first = max(tried, key=lambda shown: max(o.agreement or 0 for o in shown.previews))
    image = first.previews[0].loaded.impression.image
    return first, None if image is None or draft.stated_ppi else ppi_by_ridges(image)


def needs_review(draft: Draft, first: Previews) -> bool:
    preview = first.previews[0]
    known = draft.current.notes if draft.current else ()
    news = [note for note in preview.loaded.impression.notes if note not in known]
    # A native file alone is at 500 ppi by definition; of any other, the examiner is asked.
    unscaled = not draft.stated_ppi and (draft.picture or draft.source).contents.format != "csv"
    return bool(draft.conventions or preview.obstacle or news or unscaled)
