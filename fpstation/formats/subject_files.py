"""Every impression of one person, from a ten-print transaction, a folder, or loose files."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fpstation.core import InputError
from fpstation.core.analysis import Analysis, ImpressionType, SkinArea
from fpstation.core.files import StrPath
from fpstation.formats import limits
from fpstation.formats.entry import ReadOptions
from fpstation.formats.errors import within
from fpstation.formats.geometry import noted
from fpstation.formats.importing import ChosenEntry, LoadedInput, assemble, choose, image_among
from fpstation.formats.reading import Contents, read
from fpstation.formats.tables.statements import plain
from fpstation.formats.tables.table import SKIPPED_SHEET

_AS_STATED = ReadOptions()
_CLUTTER = ("thumbs.db", "desktop.ini")
_KINDS_IN_ORDER = (ImpressionType.ROLLED, ImpressionType.PLAIN, None, ImpressionType.LATENT)
_INITIALS = {
    hand + finger: 5 * h + f for h, hand in enumerate("rl") for f, finger in enumerate("timrl", 1)
}
_TAKEN = {
    **dict.fromkeys(("rolled", "roll", "gerollt", "roule", "rodada"), ImpressionType.ROLLED),
    **dict.fromkeys(("plain", "flat", "slap", "flach", "pose", "plana"), ImpressionType.PLAIN),
}
_NUMBERED = re.compile(r"(?:^| )(?:f|finger|fgp|pos|position) (\d\d?)(?= |$)")


class SubjectFiles(NamedTuple):
    """`impressions` are in the order of the fingers. `problems` say what was left out, and why."""

    impressions: tuple[LoadedInput, ...]
    problems: tuple[str, ...]


def read_subject(paths: Sequence[StrPath], options: ReadOptions = _AS_STATED) -> SubjectFiles:
    """An image and a minutiae file of one stem are joined. `options` fill only what is unknown."""
    found: list[LoadedInput] = []
    problems: list[str] = []
    stems: dict[Path, list[Path]] = {}
    for path in dict.fromkeys(file for one in paths for file in _files(Path(one))):
        stems.setdefault(path.with_suffix(""), []).append(path)
    limits.check_count(len(stems), "files", limits.MAX_IMPRESSIONS)
    for stem, files in stems.items():
        for source, picture in _sources(files, problems):
            try:
                loaded = _loaded(source, picture, options, problems)
                found.append(_named(loaded, stem, source))
            except InputError as error:
                problems.append(str(error))
    found.sort(key=lambda loaded: _order(loaded.impression.analysis))
    return SubjectFiles(tuple(found), tuple(problems))


def _files(path: Path) -> list[Path]:
    """A folder's files, and those of folders within it that are named rolled, plain or the like."""
    if not path.is_dir():
        return [path]
    try:
        inside = sorted(one for one in path.iterdir() if not one.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    files = [one for one in inside if one.is_file() and one.name.lower() not in _CLUTTER]
    folders = [one for one in inside if one.is_dir() and guessed(one.name).impression_type]
    return files + [file for one in folders if not one.is_symlink() for file in _files(one)]


def _sources(
    files: list[Path], problems: list[str]
) -> Iterator[tuple[ChosenEntry, ChosenEntry | None]]:
    chosen: list[ChosenEntry] = []
    for path in files:
        try:
            contents = _decoded(path)
        except InputError as error:
            problems.append(str(error))
            continue
        problems += (f"{path}: {note}" for note in contents.notes if note.startswith(SKIPPED_SHEET))
        for number in range(1, max(len(contents.entries), 1) + 1):
            try:
                chosen.append(choose(contents, number))
            except InputError as error:
                problems.append(str(error))
    pictures = [one for one in chosen if one.entry.has_picture and not one.entry.stated.minutiae]
    features = [one for one in chosen if not one.entry.has_picture]
    if len(chosen) == len(files) == len(pictures) + 1 and pictures and len(features) == 1:
        named = {one.contents.name: one for one in pictures}
        best, unused = image_among(features[0].entry, named)
        problems += (f"{name}: {cause}" for name, cause in unused.items())
        yield features[0], named[best]
    else:
        yield from ((one, None) for one in chosen)


def _decoded(path: Path) -> Contents:
    contents = read(path)
    with within(str(path)):
        return contents.decoded()


def _loaded(
    source: ChosenEntry, picture: ChosenEntry | None, options: ReadOptions, problems: list[str]
) -> LoadedInput:
    if any(one.entry.stated.ppi for one in (source, picture) if one):
        options = replace(options, ppi=None)
    try:
        return assemble(source, picture, options)
    except InputError as error:
        if picture is None:
            raise
        problems.append(f"{error} Only its image was taken.")
        return assemble(picture, None, options)


def _named(loaded: LoadedInput, stem: Path, source: ChosenEntry) -> LoadedInput:
    impression, alone = loaded.impression, len(source.contents.entries) == 1
    stated = impression.analysis
    guess = guessed(stem.name) if alone else Analysis()
    folder = Analysis(impression_type=guessed(stem.parent.name).impression_type)
    analysis = stated.completed_by(guess.completed_by(folder))
    if analysis.title != stated.title:
        impression = noted(impression, f"“{analysis.title}” was guessed from the file's name.")
    elif guess.finger not in (None, analysis.finger):
        impression = noted(
            impression, f"The file's name suggests “{guess.title}”, unlike its record."
        )
    unnamed = impression.label if alone else f"{impression.label}, no. {source.number}"
    label = analysis.title if analysis.position else unnamed
    return loaded._replace(impression=replace(impression, analysis=analysis, label=label))


def _order(analysis: Analysis) -> tuple[int, int]:
    place = analysis.finger or analysis.position or 255
    return place, _KINDS_IN_ORDER.index(analysis.impression_type)


def _meanings(table: dict[int, str]) -> dict[str, int]:
    return {word: meaning for meaning, words in table.items() for word in words.split()}


#: What a hand adds to the number of its finger.
_HANDS = _meanings(
    {
        0: "r rh right rechts rechte rechter re droit droite derecho derecha destro",
        5: "l lh left links linke linker li gauche izquierdo izquierda sinistro",
    }
)
_FINGERS = _meanings(
    {
        1: "thumb thb daumen pouce pulgar pollice duim",
        2: "index idx ind fore forefinger pointer zeigefinger indice wijsvinger",
        3: "middle mid mittelfinger majeur medio middelvinger",
        4: "ring ringfinger annulaire anular anulare ringvinger",
        5: "little pinky pinkie small kleinfinger kleiner auriculaire menique mignolo pink",
    }
)
_JOINED = re.compile(rf"(right|left|r|l)({'|'.join(_FINGERS)})(?:finger)?")


def guessed(name: str) -> Analysis:
    """The finger, and rolled or plain, from a name such as f03_rolled or R-index.

    A name that suggests two fingers, or both kinds, gives none.
    """
    spaced = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    words: list[str] = []
    for word in re.findall(r"[a-z]+|\d+", spaced):
        words += joined.groups() if (joined := _JOINED.fullmatch(word)) else (word,)
    kinds = {_TAKEN[word] for word in words if word in _TAKEN}
    positions = _positions(words)
    position = positions.pop() if len(positions) == 1 else None
    return Analysis(
        position=position,
        area=SkinArea.FINGER if position else None,
        impression_type=kinds.pop() if len(kinds) == 1 else None,
    )


def _positions(words: list[str]) -> set[int]:
    hands = {_HANDS[word] for word in words if word in _HANDS}
    fingers = {_FINGERS[word] for word in words if word in _FINGERS}
    found = {hand + finger for hand in hands for finger in fingers}
    text = " ".join(words)
    found |= {int(number) for number in _NUMBERED.findall(text) if 1 <= int(number) <= 15}
    if found or fingers:
        return found
    rest = [word for word in words if word not in _TAKEN]
    if len(rest) == 1 and rest[0].isdecimal() and len(rest[0]) < 3:
        return {int(rest[0])} & set(range(1, 11))
    counted = re.findall(r"(?:^| )(r|l|right|left) 0?([1-5])(?= |$)", text)
    initials = {_INITIALS[word] for word in words if word in _INITIALS}
    return {_HANDS[hand] + int(finger) for hand, finger in counted} | initials
