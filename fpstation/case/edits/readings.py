"""Applying or dismissing another reading of a mark, which a comparison found to match.

The warning that a match lies on another finger is dismissed in the same way.
"""

from dataclasses import replace

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.casework import comparing
from fpstation.case.edits.discrepancies import moving_discrepancies
from fpstation.case.edits.items import check_encloses
from fpstation.case.item import Item, Role
from fpstation.case.origins import AppliedReading
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core import InputError
from fpstation.core.other_reading import OtherReading
from fpstation.core.result import ON_STRAY


def apply_reading(case: Case, run: Run, *, equivalent: bool = False) -> Edit:
    """Read the mark, or its print, as the run suggests. The minutiae keep their ids and numbers.

    `equivalent` takes the reading that gives the same figure with the image the other way round.
    """
    reading, old = case.pending_reading(run), case.item(run.inputs.mark.id)
    if (
        reading is None
        or not case.unchanged(run.inputs.mark)
        or (reading.side != "mark" and case.out_of_date(run))
    ):
        raise InputError(f"No other reading of {old.name} is waiting as it stands. Compare again.")
    reading = reading.equivalent() if equivalent else reading
    return read_otherwise(case, old.id, run.inputs.print.id, reading)


def read_otherwise(case: Case, mark: int, print: int, reading: OtherReading) -> Edit:
    """Apply a reading that was found against a print, such as the scale of a photograph."""
    sides = case.item(mark, Role.MARK), case.item(print, Role.PRINT)
    changes, texts = tuple[Change, ...](), []
    for (old, against), role in ((sides, "mark"), (sides[::-1], "print")):
        if (own := reading.of(role)).slips:
            changes += _changes(case.changed_by(Edit("", changes)), old, own, against)
            texts.append(f"{old.name} {own.words}, as found from its match with {against.name}")
    text = f"Read {', and '.join(texts)}"
    text += f"; {reading.ppi:.4g} ppi is an estimate" if reading.ppi else ""
    return Edit(text, changes, tried=(sides[0].serial, sides[1].serial))


def _changes(case: Case, old: Item, reading: OtherReading, against: Item) -> tuple[Change, ...]:
    new, earlier = reading.applied(case.impression(old.id)), old.reading
    if old.cut_from is not None:
        check_encloses(
            replace(old, minutiae=dict(zip(old.ids, new.minutiae, strict=True))), old.region
        )
    estimated = reading.ppi is not None
    record = AppliedReading(
        f"{earlier.words}, then {reading.words}" if earlier else reading.words,
        against.label,
        estimated or bool(earlier and earlier.scale_estimated),
        earlier.ppi_before if earlier and old.ppi_from_match else old.ppi,
        earlier.mirrored_before if earlier else old.mirrored,
    )
    changes = field_changes(
        ("items", old.id),
        old,
        ppi=new.ppi,
        mirrored=new.mirrored,
        region=new.region,
        reading=record,
        ppi_from_match=estimated or old.ppi_from_match,
    )
    for name in ("minutiae", "landmarks"):
        for (key, before), after in zip(
            getattr(old, name).items(), getattr(new, name), strict=True
        ):
            changes += (Change(("items", old.id, name, key), before, after),)
    if old.picture is None:
        # With no image to lie on, a discrepancy follows the minutiae as a region does.
        impression = case.impression(old.id)
        changes += moving_discrepancies(
            case, old.id, lambda at: reading.applied(replace(impression, region=(at,))).region[0]
        )
    return changes


def dismiss_reading(case: Case, run: Run) -> Edit:
    """Keep the mark as it is. The same reading stays dismissed when this pair is compared again."""
    if (reading := case.pending_reading(run)) is None:
        return Edit("")
    mark, print = case.item(run.inputs.mark.id), case.item(run.inputs.print.id)
    dismissed = (*case.comparison(mark.id, print.id).dismissed, reading.words)
    text = f"Dismiss the reading of {mark.name} {reading.words}, against {print.name}"
    return comparing(text, case, mark.id, print.id, dismissed=dismissed)


def dismiss_stray(case: Case, run: Run) -> Edit:
    """Record that the mark fits the print's own finger, where the software saw another's."""
    if not case.on_stray(run):
        return Edit("")
    mark, print = case.item(run.inputs.mark.id), case.item(run.inputs.print.id)
    dismissed = (*case.comparison(mark.id, print.id).dismissed, ON_STRAY)
    text = f"Dismiss the warning that {mark.name} fits another finger in the box of {print.name}"
    return comparing(text, case, mark.id, print.id, dismissed=dismissed)
