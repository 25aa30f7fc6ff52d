"""An edit is a value: what it replaces, and with what. So each has an inverse."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from fpstation.case.run import Run
from fpstation.core import FpstationError

T = TypeVar("T")
Path = tuple[str | int, ...]

UNDO, REDO = "Undo: ", "Redo: "


class Change(NamedTuple):
    """`path` leads from the case through fields and keys. A key's absence is None."""

    path: Path
    before: Any
    after: Any


@dataclass(frozen=True)
class Edit:
    """One gesture. `text` names it in the audit trail and in the Undo menu.

    `created` holds the new ids, `contents` the bytes to keep by their SHA-256, `tried` the serials
    of a mark and a print that are being compared, and `run` the SHA-256 of a record with the runs
    that it holds. `print_in_view` says whether a print was on the screen while a mark's minutiae
    were changed, where that is known. An `anonymous` edit is entered without the login.
    """

    text: str
    changes: tuple[Change, ...] = ()
    created: tuple[int, ...] = ()
    contents: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    undoable: bool = True
    tried: tuple[int, int] | None = None
    run: tuple[str, tuple[Run, ...]] | None = field(default=None, repr=False)
    print_in_view: bool | None = None
    anonymous: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "changes", tuple(c for c in self.changes if c.before != c.after))

    def __bool__(self) -> bool:
        return bool(self.changes) or not self.undoable

    def inverse(self) -> "Edit":
        """The edit that takes this one back. It is entered in the audit trail like any other."""
        if not self.undoable:
            raise FpstationError(f"This cannot be undone: {self.text}.")
        if self.text.startswith(UNDO):
            text = REDO + self.text.removeprefix(UNDO)
        else:
            text = UNDO + self.text.removeprefix(REDO)
        changes = (Change(path, after, before) for path, before, after in reversed(self.changes))
        return replace(self, text=text, changes=tuple(changes))


def field_changes(path: Path, value: Any, **fields: Any) -> tuple[Change, ...]:
    """The changes that give new `fields` to the `value` at `path`."""
    return tuple(Change((*path, name), getattr(value, name), new) for name, new in fields.items())


def changed(value: T, changes: Iterable[Change]) -> T:
    """A copy of a frozen value with the changes made. Each part is copied once."""
    inner: dict[Any, list[Change]] = {}
    for change in changes:
        inner.setdefault(change.path[0], []).append(change._replace(path=change.path[1:]))
    if isinstance(value, Mapping):
        parts = {**value, **{key: _part(value.get(key), rest) for key, rest in inner.items()}}
        return {key: part for key, part in parts.items() if part is not None}  # type: ignore[return-value]
    fields = {name: _part(getattr(value, name), rest) for name, rest in inner.items()}
    return replace(value, **fields)  # type: ignore[type-var]


def _part(value: Any, changes: Sequence[Change]) -> Any:
    """One gesture may put a part in place and then alter it, so the order is kept."""
    for inside, group in groupby(changes, lambda change: bool(change.path)):
        if inside and value is not None:
            value = changed(value, group)
            continue
        for change in group:
            if inside or value != change.before:
                raise FpstationError(
                    "The case has changed since that edit began, so it was not made."
                )
            value = change.after
    return value
