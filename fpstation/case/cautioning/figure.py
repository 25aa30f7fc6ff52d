"""Cautions about a figure: what came before it, what it rests on, and what outdid it."""

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from fpstation.case.cautioning.words import listed, ratio, raw, stated, weight
from fpstation.case.item import Item
from fpstation.case.records import expanded
from fpstation.case.run import Run
from fpstation.case.state import Case
from fpstation.case.trail import standing
from fpstation.core import Notice, Result
from fpstation.core.wording import counted, signed

if TYPE_CHECKING:
    from fpstation.calibration.calibration import Calibration


def earlier_results(case: Case, run: Run) -> Notice | None:
    """The runs of this pair in another verbal band. The farthest from this one is named."""
    others = [
        other
        for other in _runs_of_pair(case, run)
        if not case.pending_reading(other) and _in_another_band(case, run, other.result)
    ]
    if not others:
        return None
    other = max(others, key=lambda each: abs(weight(each.result) - weight(run.result)))
    which = "An earlier" if other.number < run.number else "A later"
    if case.out_of_date(other):
        how = "on other mark-up"
    elif other.result.model != run.result.model:
        how = f"by the {other.result.model} model"
    else:
        how = "with other settings"
    message = (
        f"{which} result for this pair, {how}, lay in another verbal band: "
        f"{stated(other.result)} (run {other.number})."
    )
    if others[1:]:
        message += f" So did {counted(len(others) - 1, 'other')}."
    return Notice("earlier_result", message)


def _runs_of_pair(case: Case, run: Run) -> Iterator[Run]:
    """Removing an item and loading its file again does not wipe out its past."""
    for by_print in case.history.runs.values():
        for numbers in by_print.values():
            for other in map(case.runs.__getitem__, numbers):
                ours, theirs = run.inputs, other.inputs
                if _same(case, ours.mark, theirs.mark) and _same(case, ours.print, theirs.print):
                    yield other


def _same(case: Case, item: Item, other: Item) -> bool:
    if item.serial == other.serial:
        return True
    gone = other.id not in case.items or case.items[other.id].serial != other.serial
    if not gone or item.picture != other.picture:
        return False
    files = [{(file.sha256, file.index) for file in each.sources} for each in (item, other)]
    return bool(item.picture or files[0] & files[1])


def _in_another_band(case: Case, run: Run, other: Result) -> bool:
    """Both are put on this run's scale, since another scale's words would always differ."""
    if run.calibration:
        scale = _calibration(case.contents[run.calibration]).scale
    else:
        from fpstation.calibration.verbal_scale import default_scale

        scale = default_scale()
    return scale.phrase(weight(other)) != scale.phrase(weight(run.result))


def edits_after_result(case: Case, mark: int, print: int) -> Notice | None:
    """Applying another reading has a caution of its own."""
    entries = standing(case.edits_after_result(mark, print))
    entries = tuple(entry for entry in entries if not entry.touches("items", mark, "reading"))
    counts = {
        role: count
        for role, item in (("mark", mark), ("print", print))
        if (count := sum(entry.touches("items", item) for entry in entries))
    }
    if not counts:
        return None
    sides = " and the ".join(f"{role} ({counted(n, 'edit')})" for role, n in counts.items())
    verb = "were" if len(counts) > 1 else "was"
    return Notice("edited_after_result", f"The {sides} {verb} edited after a result had been seen.")


def resting_on_one(case: Case, run: Run) -> Notice | None:
    """Whether leaving out one minutia of the mark takes the figure out of its band, downwards."""
    result = run.result
    if not (result.calibrated and run.calibration and result.leave_one_out):
        return None
    calibration, now = _calibration(case.contents[run.calibration]), result.calibrated
    neutral, sign = now.phrase == calibration.scale.neither, 1 if now.log10_lr > 0 else -1
    without = {
        number: then
        for number, figure in zip(run.inputs.mark.numbers, result.leave_one_out, strict=True)
        for then in [calibration.apply(figure, result.mark_count - 1, result.by_ridges)]
        if then.phrase != now.phrase and (neutral or sign * then.log10_lr < sign * now.log10_lr)
    }
    if not without:
        return None
    number = max(without, key=lambda n: abs(without[n].log10_lr - now.log10_lr))
    message = (
        f"The verbal band rests on one minutia: without minutia {number} of the mark, the result "
        f"would read: {ratio(without[number])}."
    )
    if others := [n for n in without if n != number]:
        which = "minutia" if len(others) == 1 else "any one of minutiae"
        message += f" It also changes without {which} {listed(others)}."
    return Notice("rests_on_one", message)


def higher_print(case: Case, run: Run) -> Notice | None:
    """Prints that were removed count too. The order is by the raw figure, as in a ranking."""
    mark, print = run.inputs.mark, case.item(run.inputs.print.id)
    latest: dict[int, Run] = {}
    for other_print in case.history.runs[mark.id]:
        for other in (*case.runs_of(mark.id, other_print), case.latest_run(mark.id, other_print)):
            if other and other.inputs.mark.serial == mark.serial:
                latest[other.inputs.print.serial] = other
    higher = [
        other
        for other in latest.values()
        if other.result.log10_lr > run.result.log10_lr
        and not _same(case, print, other.inputs.print)
    ]
    if not higher:
        return None
    best = max(higher, key=lambda other: other.result.log10_lr)
    item = next((p for p in case.prints if p.serial == best.inputs.print.serial), None)
    if item is None:
        which = f"Another print, “{best.inputs.print.label}”, since removed,"
    elif item.finger_key == print.finger_key:
        which = f"Another print of the same finger, “{item.label}”,"
    else:
        which = f"Another print, “{item.label}”,"
    when = " on other mark-up" if item and case.out_of_date(best) else ""
    message = (
        f"{which} scored higher with this mark{when}: {raw(best.result.log10_lr)}, against "
        f"{signed(run.result.log10_lr, 1)} here."
    )
    if higher[1:]:
        message += f" So did {counted(len(higher) - 1, 'other')}."
    return Notice("higher_print", message)


@lru_cache(maxsize=4)
def _calibration(data: bytes) -> "Calibration":
    from fpstation.calibration.calibration import calibration_from

    return calibration_from(expanded(data))
