"""Edits of what people state: the particulars, a mark's analysis, own pairs and conclusions."""

import io
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from fpstation.case.details import Comparison, Conclusion, Grounds, Verdict, comparison_key
from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.features import checking
from fpstation.case.item import Item, Lock, PrintView, Role
from fpstation.case.records import sha256
from fpstation.case.state import Case
from fpstation.core import FpstationError, InputError
from fpstation.core.analysis import Analysis
from fpstation.core.wording import counted

_CAPTIONS = {
    "reference": "the case reference",
    "examiner": "the examiner",
    "laboratory": "the laboratory",
    "notes": "the notes",
    "same_source": "the first proposition",
    "different_source": "the second proposition",
}
_LONGEST_QUOTED, _LONGEST_OF_ANALYSIS = 120, 60
_LOGO_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF")
_LOGO_PIXELS, _MOST_LOGO_PIXELS = 1_200, 50_000_000


def set_details(case: Case, **fields: str) -> Edit:
    """Set any of the text fields of `Details`. A proposition left empty gets its usual words."""
    usual = type(case.details)()
    fields = {name: text if text.strip() else getattr(usual, name) for name, text in fields.items()}
    changes = Edit("", field_changes(("details",), case.details, **fields)).changes
    words = (
        _CAPTIONS[str(name)] + (f" to “{after}”" if len(after) <= _LONGEST_QUOTED else "")
        for (_, name), _, after in changes
    )
    return Edit(f"Set {', '.join(words)}", changes)


def set_logo(case: Case, data: bytes | None) -> Edit:
    """The laboratory's logo for the report, from the bytes of an image file; None removes it."""
    if data is None:
        return Edit("Remove the logo", field_changes(("details",), case.details, logo=None))
    png = _as_logo(data)
    changes = field_changes(("details",), case.details, logo=sha256(png))
    return Edit("Set the logo", changes, contents={sha256(png): png})


def set_pairs(case: Case, mark: int, print: int, pairs: Iterable[tuple[int, int]]) -> Edit:
    """Set all of the examiner's own pairs, each as (print minutia id, mark minutia id)."""
    inputs, new = case.inputs(mark, print), {(int(p), int(m)) for p, m in pairs}
    for side, item in enumerate((inputs.print, inputs.mark)):
        used = {pair[side] for pair in new}
        if len(used) < len(new) or not used <= item.minutiae.keys():
            raise InputError(f"Each pair needs a minutia of its own on {item.name}.")
    old = set(case.comparison(mark, print).pairs)
    differing = (new - old) or (old - new)
    what = f"{len(differing)} minutiae of {inputs.mark.name} with {inputs.print.name}"
    if len(differing) == 1:
        ((p, m),) = differing
        what = (
            f"minutia {inputs.mark.number(m)} of {inputs.mark.name} with "
            f"minutia {inputs.print.number(p)} of {inputs.print.name}"
        )
    text = f"{'Pair' if new - old else 'Unpair'} {what}"
    return comparing(text, case, mark, print, pairs=tuple(sorted(new)))


def pair(case: Case, mark: int, print: int, new: tuple[int, int]) -> Edit:
    """Add one pair, in place of any that uses either of its minutiae. That checks the print's."""
    others = filter(set(new).isdisjoint, case.comparison(mark, print).pairs)
    edit = set_pairs(case, mark, print, (*others, new))
    return (
        replace(edit, changes=edit.changes + checking(case.item(print), new[0])) if edit else edit
    )


def set_conclusion(case: Case, mark: int, print: int, conclusion: Conclusion | None) -> Edit:
    """The examiner's conclusion about a print, or about a subject as a whole; None withdraws it."""
    person = "verifier" if case.is_blind_copy else "examiner"
    return _concluding(case, mark, print, "conclusion", person, conclusion)


def set_verification(case: Case, mark: int, print: int, conclusion: Conclusion | None) -> Edit:
    """The verifier's conclusion; None withdraws it."""
    return _concluding(case, mark, print, "verification", "verifier", conclusion)


def remark(text: str) -> Edit:
    """An entry in the audit trail that changes nothing."""
    return Edit(text, undoable=False)


def together(case: Case, text: str, *makes: Callable[[Case], Edit]) -> Edit:
    """Several edits as one step. Each is made on the case as the one before left it."""
    made = []
    for make in makes:
        made.append(edit := make(case))
        if not edit.undoable:
            raise FpstationError(f"This cannot be part of another edit: {edit.text}.")
        case = case.changed_by(edit)
    return Edit(
        text,
        tuple(change for edit in made for change in edit.changes),
        tuple(key for edit in made for key in edit.created),
        {key: data for edit in made for key, data in edit.contents.items()},
    )


def _concluding(
    case: Case, mark: int, print: int, field: str, person: str, new: Conclusion | None
) -> Edit:
    whole = case.subjects.get(print)
    against = f"subject “{whole.name}”" if whole else case.item(print, Role.PRINT).name
    subject = f"the {person}’s conclusion on {case.item(mark, Role.MARK).name} against {against}"
    old = getattr(case.comparison(mark, print), field) or Conclusion()
    new = _consistent(case, print, old, new or Conclusion())
    if new == Conclusion():
        return comparing(f"Withdraw {subject}", case, mark, print, **{field: None})
    text = f"Set {subject}: {new.verdict or 'none chosen'}" + (f" ({new.name})" if new.name else "")
    if new.held not in (None, old.held):
        text += f", on the {counted(len(new.held or ()), 'print')} held"
    for caption, words in new.grounds.rows:
        if (caption, words) not in old.grounds.rows:
            text += f"; {caption.lower()}" + f" “{words}”" * (len(words) <= _LONGEST_QUOTED)
    return comparing(text, case, mark, print, **{field: new})


def _consistent(case: Case, about: int, old: Conclusion, new: Conclusion) -> Conclusion:
    """With only the grounds that go with its verdict and, against a subject, the prints held."""
    verdict = Verdict(new.verdict) if new.verdict else None
    grounds = {name: getattr(new.grounds, name).strip() for name in Grounds.asked_for(verdict)}
    held = None
    if about in case.subjects and verdict and verdict.direction < 0:
        kept = verdict is old.verdict and new.held is not None
        held = new.held if kept else tuple(sorted(p.serial for p in case.prints_of(about)))
    return replace(new, verdict=verdict, grounds=Grounds(**grounds), held=held)


def comparing(text: str, case: Case, mark: int, print: int, **fields: Any) -> Edit:
    """The edit that gives new `fields` to the human side of a comparison."""
    key = comparison_key(mark, print)
    old = case.comparisons.get(key)
    new = replace(old or Comparison(), **fields)
    return Edit(
        text, () if new == (old or Comparison()) else (Change(("comparisons", key), old, new),)
    )


def _as_logo(data: bytes) -> bytes:
    from PIL import Image, ImageOps  # Pillow would slow the start.

    try:
        image: Image.Image = Image.open(io.BytesIO(data), formats=_LOGO_FORMATS)
        if image.width * image.height > _MOST_LOGO_PIXELS:
            raise ValueError("too large")
        image = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(
            f"The logo must be a sound {', '.join(_LOGO_FORMATS[:-1])} or {_LOGO_FORMATS[-1]} "
            f"image of at most {_MOST_LOGO_PIXELS // 10**6} megapixels."
        ) from error
    image.thumbnail((_LOGO_PIXELS, _LOGO_PIXELS))
    image.save(png := io.BytesIO(), "PNG", icc_profile=None)
    return png.getvalue()


def set_analysis(
    case: Case, item: int, analysis: Analysis, print_hidden: bool | None = None
) -> Edit:
    """`print_hidden` says whether the print is out of view just now, where that is known."""
    old = case.item(item)
    new = {name: v for name, v in vars(analysis).items() if v != getattr(old.analysis, name)}
    if not new:
        return Edit("")
    words = ", ".join(
        name.replace("_", " ") + ("" if len(str(v)) > _LONGEST_OF_ANALYSIS else f": {_shown(v)}")
        for name, v in new.items()
    )
    view = _view(case, old, print_hidden)
    changes = field_changes(("items", item), old, analysis=analysis, print_view=view)
    return Edit(f"Record the analysis of {old.name} ({words})", changes)


def note_print_shown(case: Case, mark: int) -> Edit:
    """Record that a print is on the screen beside a mark. Only the first time makes an entry."""
    if mark in case.print_shown:
        return Edit("")
    text = f"Show a print beside {case.item(mark, Role.MARK).name} for the first time"
    return Edit(text, (Change(("print_shown", mark), None, True),), undoable=False)


def lock(case: Case, mark: int, print_hidden: bool | None = None) -> Edit:
    """Record a mark's analysis as it stands. This happens once, and cannot be undone."""
    item = case.item(mark, Role.MARK)
    if mark in case.locks:
        raise InputError(f"The analysis of {item.name} is already locked.")
    view = _view(case, item, print_hidden)
    made = Lock(replace(item, proposals={}, print_view=view), case.print_seen)
    when = "after a print had been loaded" if made.print_seen else "before any print was loaded"
    text = f"Lock the analysis of {item.name}, {when}"
    text += f"; {view}" if view and made.print_seen else ""
    return Edit(text, (Change(("locks", mark), None, made),), undoable=False)


def _view(case: Case, item: Item, hidden: bool | None) -> PrintView | None:
    """The most that the examiner has seen of a print at any step of the analysis."""
    if item.role is not Role.MARK:
        return None
    if not case.print_seen:
        return PrintView.NEVER_SHOWN
    if hidden is None:
        # An earlier claim that the print was out of view cannot be extended to this step.
        return item.print_view if item.print_view is PrintView.VISIBLE else None
    if item.print_view is PrintView.VISIBLE or (not hidden and case.prints):
        return PrintView.VISIBLE
    # Format 1 kept no record of what was on the screen, and its window could not hide a print.
    unrecorded = case.history.of("items", item.id)[0].format == 1
    shown = item.id in case.print_shown or item.serial in case.history.tried or unrecorded
    return PrintView.HIDDEN if shown else PrintView.NEVER_SHOWN


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not recorded" if value in (None, "") else str(value)
