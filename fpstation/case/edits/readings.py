"""Applying or dismissing another reading of a mark, which a comparison found to match."""

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.edits.casework import comparing
from fpstation.case.origins import AppliedReading
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.core import InputError


def apply_reading(case: Case, run: Run) -> Edit:
    """Read the mark as the run suggests. Its minutiae keep their ids and numbers."""
    reading, old = case.pending_reading(run), case.item(run.inputs.mark.id)
    if reading is None or not case.unchanged(run.inputs.mark):
        raise InputError(f"No other reading of {old.name} is waiting as it stands. Compare again.")
    new, earlier = reading.applied(case.impression(old.id)), old.reading
    estimated = new.ppi != old.ppi
    record = AppliedReading(
        f"{earlier.words}, then {reading.words}" if earlier else reading.words,
        run.inputs.print.label,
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
    text = f"Read {old.name} {reading.words}, as found from its match with {run.inputs.print.name}"
    return Edit(text + (f"; {new.ppi:.4g} ppi is an estimate" if estimated else ""), changes)


def dismiss_reading(case: Case, run: Run) -> Edit:
    """Keep the mark as it is. The same reading stays dismissed when this pair is compared again."""
    if (reading := case.pending_reading(run)) is None:
        return Edit("")
    mark, print = case.item(run.inputs.mark.id), case.item(run.inputs.print.id)
    dismissed = (*case.comparison(mark.id, print.id).dismissed, reading.words)
    text = f"Dismiss the reading of {mark.name} {reading.words}, against {print.name}"
    return comparing(text, case, mark.id, print.id, dismissed=dismissed)
