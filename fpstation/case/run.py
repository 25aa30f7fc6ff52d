"""A run: one mark weighed against one print, with all that is needed to repeat it.

Its record is compressed JSON, which names its items by hash, so that an item is stored once however
often it is compared. Brief runs are stored together, as a table whose columns hold each value once.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, get_type_hints

import numpy as np

from fpstation.case.item import Item
from fpstation.case.records import compressed, expanded, sha256
from fpstation.core import InputError, Result, Settings, Trace
from fpstation.core.plain import absent_value, from_plain


@dataclass(frozen=True)
class Inputs:
    """The two items as they were when a run began."""

    mark: Item
    print: Item

    @property
    def as_compared(self) -> "Inputs":
        return Inputs(self.mark.as_compared, self.print.as_compared)


@dataclass(frozen=True, kw_only=True)
class Run:
    """`results` are those of `examine`: the chosen model first. `cross_check` is by Chib's method.

    Each result holds its own settings, seed and parameters. `calibration` is the SHA-256 of the
    content that holds the first result's calibration. A `brief` run keeps its figure and its
    warnings, but not its pairs, alignment or explanations.
    """

    number: int
    time: str
    inputs: Inputs
    results: tuple[Result, ...]
    cross_check: Result | None = None
    calibration: str | None = None
    versions: dict[str, str] = field(default_factory=dict)
    brief: bool = False

    @property
    def result(self) -> Result:
        return self.results[0]


_TRACE_TYPE = "<f4"
_BRIEF = (
    *("settings", "parameters", "log10_lr", "mc_error", "print_count", "mark_count"),
    *("work", "notices", "calibrated", "other_reading", "ridges", "mismatch"),
)
_RESULT_FIELDS = get_type_hints(Result)


def briefly(result: Result) -> Result:
    result = replace(result, ridges=result.ridges and replace(result.ridges, rows=()))
    return Result(**{name: getattr(result, name) for name in _BRIEF})


def packed(run: Run) -> tuple[str, dict[str, bytes]]:
    """The SHA-256 of the run's record, and the contents to keep: record, items and traces."""
    contents = dict((run.inputs.mark.record, run.inputs.print.record))

    def layout(trace: Trace) -> dict[str, Any]:
        table = np.array(list(trace.values.values()), _TRACE_TYPE)
        digest = _keep(contents, table.tobytes())
        return {"names": [*trace.values], "burn_in": trace.burn_in, "sha256": digest}

    inputs = {"mark": run.inputs.mark.record[0], "print": run.inputs.print.record[0]}
    results = [replace(result, traces=()) for result in run.results]
    record = {
        "run": vars(run) | {"inputs": inputs, "results": results},
        "traces": [[layout(trace) for trace in result.traces] for result in run.results],
    }
    return _keep(contents, compressed(record)), contents


def packed_table(runs: Sequence[Run]) -> tuple[str, dict[str, bytes]]:
    """As `packed`, for brief runs with consecutive numbers that were recorded together."""
    marks, prints = [r.inputs.mark.record for r in runs], [r.inputs.print.record for r in runs]
    contents = dict((*marks, *prints))
    shared = ("number", "time", "calibration", "versions")
    record = {
        "first": {name: getattr(runs[0], name) for name in shared},
        "marks": _column(digest for digest, _ in marks),
        "prints": _column(digest for digest, _ in prints),
        "results": {name: _column(getattr(run.result, name) for run in runs) for name in _BRIEF},
    }
    return _keep(contents, compressed(record)), contents


def _keep(contents: dict[str, bytes], data: bytes) -> str:
    contents[digest := sha256(data)] = data
    return digest


def _column(cells: Iterable[Any]) -> dict[str, list[Any]]:
    """The distinct values, and for each row the place of its own among them."""
    distinct: dict[str, tuple[int, Any]] = {}
    rows = [distinct.setdefault(repr(cell), (len(distinct), cell))[0] for cell in cells]
    return {"values": [cell for _, cell in distinct.values()], "rows": rows}


class RunReader:
    """Reads the records of one case. `present` has its items by id, both plain and as values."""

    def __init__(
        self, contents: Mapping[str, bytes], present: Mapping[int, tuple[Any, Item]]
    ) -> None:
        self._contents, self._present = contents, present
        self._items: dict[str, Item] = {}

    def runs(self, digest: str) -> tuple[Run, ...]:
        """The inverse of `packed` and `packed_table`, but that traces keep seven digits."""
        record = expanded(self._contents[digest])
        return (self._whole(record),) if "run" in record else self._table(record)

    def _whole(self, record: dict[str, Any]) -> Run:
        plain = record["run"]
        results = tuple(
            replace(_result(result), traces=tuple(map(self._trace, layouts)))
            for result, layouts in zip(plain["results"], record["traces"], strict=True)
        )
        inputs = Inputs(self._item(plain["inputs"]["mark"]), self._item(plain["inputs"]["print"]))
        check = plain["cross_check"] and _result(plain["cross_check"])
        return Run(**plain | {"inputs": inputs, "results": results, "cross_check": check})

    def _table(self, record: dict[str, Any]) -> tuple[Run, ...]:
        def cells(column: dict[str, Any], values: Iterable[Any]) -> list[Any]:
            return list(map(list(values).__getitem__, column["rows"]))

        marks, prints = (
            cells(record[side], map(self._item, record[side]["values"]))
            for side in ("marks", "prints")
        )
        columns = {
            name: cells(column, (_result_field(name, value) for value in column["values"]))
            for name, column in record["results"].items()
        }
        first = record["first"]
        return tuple(
            Run(
                **first | {"number": first["number"] + row},
                inputs=Inputs(mark, print),
                results=(Result(**{name: column[row] for name, column in columns.items()}),),
                brief=True,
            )
            for row, (mark, print) in enumerate(zip(marks, prints, strict=True))
        )

    def _item(self, stored: Any) -> Item:
        """Format 1 holds the item itself where format 2 holds its hash."""
        if not isinstance(stored, str):
            return from_plain(Item, stored)
        if stored not in self._items:
            plain = expanded(self._contents[stored])
            now = self._present.get(plain["id"])
            self._items[stored] = now[1] if now and now[0] == plain else from_plain(Item, plain)
        return self._items[stored]

    def _trace(self, layout: dict[str, Any]) -> Trace:
        names, data = layout["names"], self._contents[layout["sha256"]]
        table = np.frombuffer(data, _TRACE_TYPE).reshape(len(names), -1)
        return Trace(dict(zip(names, table, strict=True)), layout["burn_in"])


def _result(plain: dict[str, Any]) -> Result:
    return Result(**{name: _result_field(name, value) for name, value in plain.items()})


def _result_field(name: str, plain: Any) -> Any:
    try:
        return from_plain(_RESULT_FIELDS[name], plain)
    except InputError:
        if name != "settings":
            raise
    # A later release may have used a revision or a model that this one lacks. The record is no
    # less sound for that, so the settings are kept unchecked, and refused only on recomputing.
    settings = object.__new__(Settings)
    vars(settings).update({f.name: plain.get(f.name, absent_value(f)) for f in fields(Settings)})
    return settings
