"""Converts the frozen values to and from plain JSON data, by their type annotations."""

import dataclasses
import types
from collections.abc import Collection, Mapping
from enum import Enum
from functools import cache
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

T = TypeVar("T")

#: In a field's metadata: its value in data stored before the field existed, if not its default.
IF_ABSENT = "if absent"

_hints = cache(get_type_hints)
_ALREADY_PLAIN = frozenset({str, int, float, bool, type(None)})


def to_plain(value: Any) -> Any:
    """Dictionaries, lists, strings and numbers only."""
    kind: Any = type(value)
    if kind in _ALREADY_PLAIN:
        return value
    if isinstance(value, Enum):
        return value._value_
    if (names := _field_names(kind)) is not None:
        # A palm's minutiae are saved after each edit, so most fields are spared the call.
        return {
            name: item if type(item := getattr(value, name)) in _ALREADY_PLAIN else to_plain(item)
            for name in names
        }
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return value


@cache
def _field_names(kind: Any) -> tuple[str, ...] | None:
    return (
        tuple(f.name for f in dataclasses.fields(kind)) if dataclasses.is_dataclass(kind) else None
    )


def without_unused_fields(value: Any, always: Mapping[Any, Collection[str]]) -> Any:
    """As `to_plain`, less each field that says no more than its absence would.

    A hash of this stays the same when a class gains a field. `always` names fields to keep.
    """
    if isinstance(value, tuple | list):
        return [without_unused_fields(item, always) for item in value]
    if not dataclasses.is_dataclass(value):
        return to_plain(value)
    return {
        f.name: without_unused_fields(getattr(value, f.name), always)
        for f in dataclasses.fields(value)
        if f.name in always.get(type(value), ()) or getattr(value, f.name) != absent_value(f)
    }


def absent_value(field: dataclasses.Field[Any]) -> Any:
    """What a field is where stored data lacks it, or `dataclasses.MISSING` if it is required."""
    factory = field.default_factory
    default = field.default if factory is dataclasses.MISSING else factory()
    return field.metadata.get(IF_ABSENT, default)


def from_plain(kind: type[T], data: Any) -> T:
    """The inverse of `to_plain`. A missing field takes its default, so classes may gain fields."""
    return _build(kind, data)


def _build(kind: Any, data: Any) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if data is None:
        return None
    if origin in (Union, types.UnionType):
        return _build(arguments[0], data)
    if origin is tuple:
        kinds = arguments[:1] * len(data) if arguments[-1] is Ellipsis else arguments
        return tuple(_build(k, item) for k, item in zip(kinds, data, strict=True))
    if origin in (dict, Mapping):
        return {key: _build(arguments[1], item) for key, item in data.items()}
    if kind is np.ndarray:
        return np.asarray(data, dtype=float)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = _hints(kind)
        given = {name: _build(hints[name], item) for name, item in data.items()}
        return kind(**_if_absent(kind) | given)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind(data)
    return data


@cache
def _if_absent(kind: Any) -> dict[str, Any]:
    fields = dataclasses.fields(kind)
    return {f.name: f.metadata[IF_ABSENT] for f in fields if IF_ABSENT in f.metadata}
