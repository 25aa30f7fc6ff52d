"""Decides whether a failure to match is evidence of different fingers.

A mark also fails to match its own finger where the print does not show its place. So, as examiners
do, we ask for an anchor that fixes the mark's place on a finger, clear minutiae there, and a print
that shows that place. docs/method.md says how well this works.
"""

from collections import Counter

import numpy as np

from fpstation.comparison.placing import (
    PlacedMark,
    PlacedPrint,
    Placing,
    Skin,
    is_parallel,
    landmark_near,
    placed_mark,
    placed_print,
)
from fpstation.core import Configuration, Impression, LandmarkKind
from fpstation.core.mismatch import Mismatch
from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
from fpstation.models.flow_atlas import PLACES

#: In all but this share of its placings, enough of the mark's minutiae must be clear and lie where
#: the print shows skin. Enough is this share of them, held between the fewest and the ample.
_DOUBT = 0.06
_SHARE, _FEWEST, _AMPLE = 0.55, 7, 18
#: With this share of its placings there, a mark "seems to" come from a place, and else it "may".
_SEEMS = 0.8
#: In pixels at 500 ppi: how near to a minutia of the mark its anchor must be, and how far from
#: there the print's own core or delta is looked for.
_WITHIN_MARK, _WITHIN_PRINT = 50.0, 160.0

_MORE_PRINTS = "Prints that show the tips, sides and joints would help."
_NO_ANCHOR = Mismatch(
    False,
    "The mark shows no core, delta or flow that fixes its place on a finger, so it may come from "
    "a part that the print does not show.",
    _MORE_PRINTS,
)
_UNCHECKED = Mismatch(
    False,
    "Too many of the mark’s minutiae are unchecked proposals.",
    "Checking them one by one would help.",
)
_PALM = Mismatch(
    False, "The mark is from a palm, which the print does not show.", "Palm prints would help."
)
_TOO_LITTLE = Mismatch(False, "The mark has too few clear minutiae to tell fingers apart.")


def mismatch_between(print: Impression, mark: Impression, with_images: bool) -> Mismatch:
    """The images count only under a model that weighs them, as a list opens them only then."""
    read = PicturedConfiguration.of if with_images else Configuration.of
    return mismatch_of(Skin(print, read(print, "print")), Skin(mark, read(mark, "mark")))


def mismatch_of(print: Skin, mark: Skin) -> Mismatch:
    """What it would mean if these two failed to match. It does not compare their minutiae."""
    enough = min(max(_SHARE * len(mark.configuration), _FEWEST), _AMPLE)
    if obstacle := _obstacle(print, mark, enough):
        return obstacle
    placed = placed_mark(mark)
    if placed.best is None:
        return _strange_flow("mark")
    if placed.clear.sum() < enough:
        return _TOO_LITTLE
    cover = placed_print(print)
    if cover.best is None:
        return _strange_flow("print")
    shown = cover.shown[placed.cells].sum(axis=1, dtype=float)
    if (unseen := shown < enough).mean() > _DOUBT:
        return _not_shown(mark, placed.cells[unseen], cover, unseen.mean() > _SEEMS)
    return _earned(print, cover.best, mark, placed, round(np.median(shown)))


def _obstacle(print: Skin, mark: Skin, enough: float) -> Mismatch | None:
    """What can be told without the atlas."""
    if mark.analysis.of_palm and not print.analysis.of_palm:
        return _PALM
    for role, skin in (("mark", mark), ("print", print)):
        if skin.in_doubt:
            return Mismatch(
                False, f"The reading of the {role}’s file is in doubt.", "Settling that would help."
            )
        if not skin.analysis.of_one_finger or skin.is_too_large:
            return Mismatch(
                False,
                f"The {role} is not of one fingertip, and only there can the software tell whether "
                "the print shows the mark’s place.",
            )
    if mark.unchecked.mean() > 1 - _SHARE:
        return _UNCHECKED
    if (~mark.unchecked & ~mark.doubted).sum() < enough:
        return _UNCHECKED if (~mark.doubted).sum() >= enough else _TOO_LITTLE
    return _NO_ANCHOR if is_parallel(mark) else None


def _strange_flow(role: str) -> Mismatch:
    return Mismatch(
        False,
        f"The directions of the {role}’s minutiae do not follow the usual flow of a finger.",
        "Checking them, and how their file was read, would help.",
    )


def _not_shown(mark: Skin, cells: np.ndarray, cover: PlacedPrint, seems: bool) -> Mismatch:
    """`cells` are those of the placings in which the print shows too little."""
    missing = np.bincount(cells.ravel(), 1 - cover.shown[cells.ravel()], PLACES.size)
    areas: Counter[str] = Counter()
    for cell in np.flatnonzero(missing):
        areas[_area(PLACES.flat[cell])] += missing[cell]
    main = [area for area, size in areas.most_common(2) if size > missing.sum() / 4]
    if not main:
        return _NO_ANCHOR
    where, them = " or ".join(main), "them" if main[1:] else "it"
    or_anchor = "" if seems or mark.landmarks else ", or marking a core or delta,"
    return Mismatch(
        False,
        f"The mark {'seems to' if seems else 'may'} come from {where}, which the print does "
        "not show clearly.",
        f"A print that shows {them}{or_anchor} would help.",
    )


def _area(place: complex) -> str:
    """The part of the finger at a place of the atlas, whose origin is near the core."""
    if place.imag < -330:
        return "the second joint"
    if place.imag > max(130, abs(place.real)):
        return "the tip"
    if abs(place.real) > 140:
        return f"the {'left' if place.real < 0 else 'right'} side"
    return "the skin below the pattern" if place.imag < -150 else "the centre of the pattern"


def _earned(print: Skin, laid: Placing, mark: Skin, placed: PlacedMark, shown: int) -> Mismatch:
    assert placed.best is not None
    clear = mark.configuration.r[placed.clear]
    anchor, on_mark = None, clear.mean()
    for kind in LandmarkKind:
        if (found := landmark_near(mark, placed.best, kind, clear, _WITHIN_MARK)) is not None:
            anchor, on_mark = kind, found
            break
    on_print = laid.on_impression(placed.best.on_finger(on_mark))
    if anchor is not None:
        own = landmark_near(print, laid, anchor, np.array([on_print]), _WITHIN_PRINT)
        on_print = on_print if own is None else own
    return Mismatch(
        True,
        f"The mark’s {anchor or 'flow'} fixes its place on a finger. About {shown} of its clear "
        "minutiae lie where the print is clear, and the two do not agree.",
        on_mark=mark.in_pixels(on_mark),
        on_print=print.in_pixels(on_print),
    )
