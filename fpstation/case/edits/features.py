"""Edits of minutiae, proposals, cores and deltas. Each is named by its id."""

import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields, replace

from fpstation.case.edit import Change, Edit, field_changes
from fpstation.case.item import FEATURE_FIELDS, Feature, Item, RidgeTrace
from fpstation.case.outline import as_polygon, encloses
from fpstation.case.state import Case
from fpstation.core import Confidence, InputError, Minutia, Origin
from fpstation.core.wording import counted, noun

_VERBS = {
    "x": "Move",
    "y": "Move",
    "angle": "Turn",
    "angles": "Turn",
    "type": "Retype",
    "kind": "Retype",
    "confidence": "Set the confidence of",
    "note": "Annotate",
}
_MOST_NAMED = 12


def add_features(case: Case, item: int, features: Iterable[Feature]) -> Edit:
    """Add minutiae, cores or deltas, after those that are there. `created` holds their ids."""
    old, features = case.item(item), tuple(features)
    _check_inside(old, features)
    ids = case.new_ids(len(features))
    changes = tuple(
        Change(("items", item, "minutiae" if isinstance(f, Minutia) else "landmarks", key), None, f)
        for key, f in zip(ids, features, strict=True)
    )
    return Edit(f"Add {_named(old, changes)} to {old.name}", changes, ids)


def change_features(case: Case, item: int, features: Mapping[int, Feature]) -> Edit:
    """Give new values to minutiae, proposals, cores or deltas."""
    old = case.item(item)
    changes = Edit("", tuple(_change(old, key, new) for key, new in features.items())).changes
    _check_inside(old, (change.after for change in changes))
    verbs = {
        _VERBS.get(field.name, "Change")
        for _, before, after in changes
        for field in fields(before)
        if getattr(before, field.name) != getattr(after, field.name)
    }
    verb = verbs.pop() if len(verbs) == 1 else "Change"
    text = f"{verb} {_named(old, changes)} of {old.name}"
    if len(changes) == 1 and changes[0].path[2] == "minutiae" and verb != "Annotate":
        # A minutia that the examiner works on by itself has been looked at.
        changes = (changes[0]._replace(after=replace(changes[0].after, unchecked=False)),)
    return Edit(text, changes)


def set_confidence(case: Case, item: int, ids: Collection[int], confidence: Confidence) -> Edit:
    """To grade one minutia by itself is to check it, even if its grade stays the same."""
    old = case.item(item)
    present = {**old.minutiae, **old.proposals}
    graded = {key: replace(present[key], confidence=confidence) for key in ids}
    if edit := change_features(case, item, graded):
        return edit
    changes = checking(old, *ids) if len(ids) == 1 else ()
    return Edit(f"Check {_named(old, changes)} of {old.name}", changes)


def checking(item: Item, key: int) -> tuple[Change, ...]:
    """The change that records a minutia as looked at, if it was accepted unchecked."""
    minutia = item.minutiae.get(key)
    if minutia is None or not minutia.unchecked:
        return ()
    return (_change(item, key, replace(minutia, unchecked=False)),)


def delete_features(case: Case, item: int, ids: Iterable[int]) -> Edit:
    """Delete features, and the examiner's pairs that use them. For a proposal, this rejects it."""
    old, keys = case.item(item), sorted(set(ids))
    changes = tuple(_change(old, key, None) for key in keys)
    verb = "Reject" if all(key in old.proposals for key in keys) else "Delete"
    deleted = (*old.deleted, *(key for key in keys if key in old.minutiae))
    rest = (*field_changes(("items", item), old, deleted=deleted), *unpairing(case, keys))
    return Edit(f"{verb} {_named(old, changes)} of {old.name}", (*changes, *rest))


def propose(case: Case, item: int, minutiae: Iterable[Minutia], how: str = "") -> Edit:
    """Put an extractor's minutiae in place of any proposals that are still pending.

    `how` goes into the audit trail, such as "on the reconstruction".
    """
    old = case.item(item)
    # Whether one was checked is settled when it is accepted.
    pending = (replace(m, origin=Origin.PROPOSED, unchecked=False) for m in minutiae)
    proposals = [m for m in pending if _belongs(old, m)]
    ids = case.new_ids(len(proposals))
    changes = (
        *(_change(old, key, None) for key in old.proposals),
        *(
            Change(("items", item, "proposals", key), None, proposal)
            for key, proposal in zip(ids, proposals, strict=True)
        ),
    )
    text = f"Propose {counted(len(ids), 'minutia', 'minutiae')} on {old.name}"
    return Edit(text + (f" ({how})" if how else ""), changes, ids)


def accept_proposals(case: Case, item: int, ids: Iterable[int], *, unchecked: bool = False) -> Edit:
    """Make minutiae of those ids that are proposals. They get new ids, so that no number shifts.

    `unchecked` records that they were not looked at one by one, and withholds the best confidence.
    """
    old = case.item(item)
    keys = sorted(set(ids) & old.proposals.keys())
    accepted = (old.proposals[key] for key in keys)
    added = add_features(case, item, map(_unchecked, accepted) if unchecked else accepted)
    changes = (*(_change(old, key, None) for key in keys), *added.changes)
    first = len(old.minutiae) + len(old.deleted) + 1
    numbers = f"minutiae {first} to {first + len(keys) - 1}" if keys[1:] else f"minutia {first}"
    text = f"Accept {counted(len(keys), 'proposal')} on {old.name} as {numbers}"
    return Edit(text + ", unchecked" * unchecked, changes, added.created)


def add_ridge_trace(
    case: Case, item: int, points: Iterable[tuple[float, float]], on_reconstruction: bool = False
) -> Edit:
    old, (key,) = case.item(item), case.new_ids(1)
    trace = RidgeTrace(as_polygon(points), bool(on_reconstruction))
    if len(trace.points) < 2:
        raise InputError("A ridge trace needs at least two points.")
    text = f"Trace a ridge on {'the reconstruction of ' * trace.on_reconstruction}{old.name}"
    return Edit(text, (Change(("items", item, "ridge_traces", key), None, trace),), (key,))


def delete_ridge_traces(case: Case, item: int, ids: Iterable[int]) -> Edit:
    old = case.item(item)
    changes = tuple(
        Change(("items", item, "ridge_traces", key), old.ridge_traces[key], None)
        for key in sorted(set(ids) & old.ridge_traces.keys())
    )
    return Edit(f"Delete {counted(len(changes), 'ridge trace')} of {old.name}", changes)


def unpairing(case: Case, minutiae: Collection[int]) -> tuple[Change, ...]:
    """The changes that take these minutiae out of the examiner's pairs."""
    gone = set(minutiae)
    return tuple(
        Change(
            ("comparisons", key), old, replace(old, pairs=tuple(filter(gone.isdisjoint, old.pairs)))
        )
        for key, old in case.comparisons.items()
        if old.pairs
    )


def _unchecked(proposal: Minutia) -> Minutia:
    doubtful = proposal.confidence is Confidence.RED
    confidence = Confidence.RED if doubtful else Confidence.YELLOW
    return replace(proposal, unchecked=True, confidence=confidence)


def _belongs(item: Item, feature: Feature) -> bool:
    """Outside the outline of a mark on a lift lie other marks, whose minutiae must not count."""
    outlined = item.cut_from is not None and item.region and isinstance(feature, Minutia)
    return not outlined or encloses(item.region, feature.x, feature.y)


def _check_inside(item: Item, features: Iterable[Feature]) -> None:
    if not all(_belongs(item, feature) for feature in features):
        raise InputError(
            f"A minutia must lie inside the outline of {item.name}. Widen the outline first."
        )


def _change(item: Item, key: int, new: Feature | None) -> Change:
    for name in FEATURE_FIELDS:
        old = getattr(item, name).get(key)
        if old is not None and isinstance(new, type(old) | None):
            return Change(("items", item.id, name, int(key)), old, new)
    raise InputError(f"That feature is not on {item.name}.")


def _named(item: Item, changes: Collection[Change]) -> str:
    """Such as "minutiae 3, 7 and 1 delta". New minutiae take the next numbers."""
    keys = {name: [int(c.path[3]) for c in changes if c.path[2] == name] for name in FEATURE_FIELDS}
    fresh = itertools.count(len(item.minutiae) + len(item.deleted) + 1)
    listed = sorted(item.number(k) if k in item.minutiae else next(fresh) for k in keys["minutiae"])
    kinds = [(c.after or c.before).kind for c in changes if c.path[2] == "landmarks"]
    words = []
    if len(listed) > _MOST_NAMED:
        words.append(f"{len(listed)} minutiae")
    elif listed:
        words.append(f"{noun(len(listed), 'minutia', 'minutiae')} {', '.join(map(str, listed))}")
    if keys["proposals"]:
        words.append(counted(len(keys["proposals"]), "proposal"))
    words += [counted(kinds.count(kind), kind) for kind in sorted(set(kinds))]
    return " and ".join(words)
