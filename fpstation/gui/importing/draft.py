"""An import in the making: the chosen files, and what each set of answers would make of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from PySide6.QtGui import QImage

from fpstation.core import Impression, InputError
from fpstation.formats import LoadedInput, ReadOptions, Unstated, combine
from fpstation.formats.entry import UNSCALED
from fpstation.formats.geometry import doubted
from fpstation.formats.images.compression import LOSSY
from fpstation.formats.importing import ChosenEntry, assemble, options_beside
from fpstation.formats.resolution import agree
from fpstation.gui.importing.thumbnail import thumbnail
from fpstation.imaging.flow import ridge_agreement
from fpstation.imaging.plausibility import doubts

SIDE = 280


class Answers(NamedTuple):
    ppi: float | None = None
    upright: bool = True
    #: Join the file to the image or the minutiae that are already there.
    join: bool = True


class Preview(NamedTuple):
    """One reading of the files. If `obstacle` says what is missing, it is only for a preview."""

    convention: str | None
    loaded: LoadedInput
    agreement: float | None = None
    obstacle: str = ""


@dataclass(frozen=True)
class Draft:
    source: ChosenEntry
    picture: ChosenEntry | None = None
    #: What the item holds already, if the file completes it.
    current: Impression | None = None

    @classmethod
    def of(cls, sources: Sequence[ChosenEntry], current: Impression | None) -> "Draft":
        if len(sources) == 2:
            picture, source = sorted(sources, key=_rank)
            if not picture.entry.has_picture or _rank(source) in (0, _rank(picture)):
                raise InputError(
                    f"{picture.contents.name} and {source.contents.name} are not an image and its "
                    "minutiae. Open them one at a time."
                )
            return cls(source, picture)
        entry = sources[0].entry
        if current is None:
            return cls(sources[0])
        if current.image is not None:
            completes = not entry.has_picture
        else:
            completes = bool(current.minutiae) and entry.has_picture and not entry.stated.minutiae
        return cls(sources[0], current=current if completes else None)

    @property
    def name(self) -> str:
        return " and ".join(s.contents.name for s in (self.source, self.picture) if s)

    @property
    def conventions(self) -> tuple[str, ...]:
        return self.source.entry.conventions

    @property
    def is_turned(self) -> bool:
        """Minutiae from elsewhere are joined to an image that has an EXIF orientation."""
        image = self.picture or (self.source if self.current else None)
        return image is not None and image.entry.exif_orientation != 1

    @property
    def stated_ppi(self) -> float | None:
        """The resolution, unless none is stated or the statements disagree."""
        stated = [s.entry.stated.ppi for s in (self.picture, self.source) if s]
        if self.current and UNSCALED not in self.current.notes:
            stated.append(self.current.ppi)
        known = [ppi for ppi in stated if ppi]
        return known[0] if known and all(agree(known[0], ppi) for ppi in known) else None

    @property
    def has_image(self) -> bool:
        return any((self.picture, self.source.entry.stated.image is not None, self.current))

    def previews(self, answers: Answers) -> list[Preview]:
        """One for each convention that the file may be in. This is for a worker thread."""
        return [self._outcome(answers, name) for name in self.conventions or (None,)]

    def _outcome(self, answers: Answers, convention: str | None) -> Preview:
        options = ReadOptions(answers.ppi, convention, upright=answers.upright)
        current = self.current if answers.join else None
        try:
            impression, files = self._load(options, current)
        except Unstated as error:
            bare = (self.picture or self.source).entry.picture().impression(options)
            shown = current if current and current.image is not None else bare
            preview = LoadedInput(replace(shown, minutiae=(), notes=(), doubts=()), ())
            return Preview(convention, preview, obstacle=str(error))
        loaded = LoadedInput(doubted(impression, *doubts(impression)), files)
        return Preview(convention, loaded, ridge_agreement(impression))

    def _load(self, options: ReadOptions, current: Impression | None) -> LoadedInput:
        if current is None:
            return assemble(self.source, self.picture, options)
        current = replace(current, ppi=options.ppi or current.ppi)
        if current.image is None:
            image, features = self.source.impression(options), current
        else:
            options = options_beside(self.source.entry, current, options)
            image, features = replace(current, notes=(), doubts=()), self.source.impression(options)
            # What the examiner has drawn on the image stays, unless the file brings its own.
            features = replace(
                features,
                landmarks=features.landmarks or current.landmarks,
                region=features.region or current.region,
            )
        return LoadedInput(combine(image, features), (self.source.imported(options),))


def _rank(source: ChosenEntry) -> int:
    """0 for an image alone, 1 for an image with minutiae, 2 for minutiae alone."""
    entry = source.entry
    return int(bool(entry.stated.minutiae)) if entry.has_picture else 2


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


def first_previews(draft: Draft) -> Previews:
    """The previews of the likeliest answers."""
    tried = [make_previews(draft, Answers())]
    if draft.is_turned:
        tried.append(make_previews(draft, Answers(upright=False)))
    return max(tried, key=lambda shown: max(o.agreement or 0 for o in shown.previews))


def needs_review(draft: Draft, first: Previews) -> bool:
    preview = first.previews[0]
    known = draft.current.notes if draft.current else ()
    notes = preview.loaded.impression.notes
    news = [note for note in notes if note not in known and not note.startswith(LOSSY)]
    # A native file alone is at 500 ppi by definition; of any other, the examiner is asked.
    unscaled = not draft.stated_ppi and (draft.picture or draft.source).contents.format != "csv"
    return bool(draft.conventions or preview.obstacle or news or unscaled)
