"""Rows of a minutiae table that hold no minutia: units beneath the header, and summaries."""

from collections.abc import Sequence

from fpstation.formats.errors import Placed, quoted
from fpstation.formats.tables.header import key
from fpstation.formats.tables.statements import LENGTHS
from fpstation.formats.tables.table import Row, Table

#: Spreadsheets and ImageJ put rows with these names beneath a table.
_SUMMARIES = {
    *("total", "totals", "grandtotal", "sum", "mean", "average", "median", "sd", "stdev", "min"),
    *("max", "count", "summe", "gesamt", "mittelwert", "moyenne", "totaal", "итого", "合计"),
}


def minutia_rows(table: Table, rows: list[Row]) -> tuple[list[Row], list[str]]:
    """The other rows, and notes. A row of units becomes part of the table's header."""
    if rows and all(key(rows[0].cells[table.columns[axis]]) in LENGTHS for axis in "xy"):
        headed = [table.columns[name] for name in ("x", "y", "angle")]
        table.header = tuple(
            f"{text} ({unit.strip('[]() ')})" if index in headed else text
            for index, (text, unit) in enumerate(zip(table.header, rows[0].cells, strict=True))
        )
        rows = rows[1:]
    notes = []
    while rows and (name := _summary_name(rows[-1])):
        notes.append(f"Line {rows[-1].line}, {quoted(name)}, is a summary and was passed over.")
        rows = rows[:-1]
    _check_complete(rows)
    return rows, notes[::-1]


def _summary_name(row: Row) -> str | None:
    note = row.table.columns.get("note")
    names = (cell for index, cell in enumerate(row.cells[:2]) if index != note)
    return next((cell for cell in names if key(cell) in _SUMMARIES), None)


def _check_complete(rows: Sequence[Row]) -> None:
    if len(rows) > 1 and rows[-1].length < min(row.length for row in rows[:-1]):
        last = rows[-1]
        needed = max(last.table.columns.get(name, 0) for name in ("x", "y", "angle", "type"))
        if last.length <= needed:
            raise Placed(
                f"line {last.line}: the last row has only {last.length} of "
                f"{len(last.cells)} cells. It is cut short, or is not a minutia."
            )
