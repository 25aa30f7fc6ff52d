"""Tells apart several impressions in one table, and a column of row numbers from one of x."""

from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise, product

from fpstation.core.impression import Doubt
from fpstation.formats.errors import Placed, quoted
from fpstation.formats.tables.header import key
from fpstation.formats.tables.table import Row, Table, is_error

_THINGS = (
    "image img file photo picture mark fingermark latent print fingerprint impression finger lift "
    "trace template exhibit bild datei spur abdruck fichier empreinte imagen archivo huella "
    "immagine impronta spoor след файл изображение 图像 文件"
)
#: Headings of a column that names each row's impression.
_NAMING = set(
    map("".join, product(_THINGS.split(), ("", "name", "id", "no", "nr", "number", "path")))
)
#: These may as well describe a minutia, so they count only if their values come in blocks.
_MAYBE_NAMING = {"label", "name", "id", "slice", "frame", "sample", "item", "case", "set", "source"}
_FEWEST_IN_BLOCK = 4


def is_numbering(values: Sequence[float]) -> bool:
    """Whether values count the rows, perhaps with gaps or in another order."""
    if len(values) < 2 or len(set(values)) < len(values) or any(value % 1 for value in values):
        return False
    if len(values) < 5:
        return values[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(values))
    return max(values) - min(values) < 2 * len(values)


def numbered_runs(values: Sequence[float]) -> list[int] | None:
    """For a numbering that may start again, the run that each row is in, from 1."""
    if is_numbering(values):
        return [1] * len(values)
    runs = list(accumulate((b <= a for a, b in pairwise(values)), initial=1))
    parts = [
        [v for _, v in run] for _, run in groupby(zip(runs, values, strict=False), lambda p: p[0])
    ]
    counted = all(len(part) > 2 and part[0] in (0, 1) and is_numbering(part) for part in parts)
    return runs if parts and counted else None


def impressions(table: Table, rows: Sequence[Row]) -> tuple[dict[str, list[Row]], list[str]]:
    """The rows of each impression, by its title; and doubts, if there may be more than found."""
    spare = {
        index: _filled_down(rows, index)
        for index in range(len(table.header))
        if index not in table.columns.values()
    }
    naming = [values for index, values in spare.items() if _names(table.header[index], values)]
    for values in naming:
        for name, row in zip(values, rows, strict=True):
            if is_error(name):
                raise Placed(f"line {row.line}: the impression’s name is the error {name}.")
    titles = [", ".join(parts) for parts in zip(*naming, strict=True)]
    runs = _runs(spare[0]) if 0 in spare else None
    if not titles and runs and runs[-1] > 1:
        titles = [f"Rows numbered anew, set {run}" for run in runs]
    if titles:
        groups: dict[str, list[Row]] = {}
        for title, row in zip(titles, rows, strict=True):
            groups.setdefault(title or "Unnamed", []).append(row)
        lone = [title for title, own in groups.items() if len(own) == 1]
        slip = "Only one row is named {}. If that is a slip, another impression lacks it."
        return groups, [Doubt(slip.format(quoted(title))) for title in lone[:1]]
    signs = [
        f"The column {quoted(table.header[index])} divides the rows into blocks"
        for index, values in spare.items()
        if _in_blocks(values)
    ]
    if rows and not runs:
        between = (line for line in table.repeats if rows[0].line < line < rows[-1].line)
        signs += [f"The header occurs again at line {line}" for line in between]
    advice = (
        "All rows were read as one impression; if they are several, name each in a column image."
    )
    return {"": list(rows)}, [Doubt(f"{sign}. {advice}") for sign in signs[:1]]


def _filled_down(rows: Sequence[Row], index: int) -> list[str]:
    """People often write a name only in the first of its rows."""
    names = [""]
    for row in rows:
        names.append(row.cells[index].strip() or names[-1])
    return names[1:]


def _names(heading: str, values: list[str]) -> bool:
    if key(heading) in _NAMING:
        return 1 < len(set(values) - {""}) <= len(values) / 2
    return key(heading) in _MAYBE_NAMING and _in_blocks(values)


def _in_blocks(values: list[str]) -> bool:
    sizes = [len(list(block)) for _, block in groupby(values)]
    return 1 < len(sizes) == len(set(values) - {""}) and min(sizes) >= _FEWEST_IN_BLOCK


def _runs(values: list[str]) -> list[int] | None:
    whole = all(value.isdecimal() and len(value) < 9 for value in values)
    return numbered_runs(list(map(int, values))) if whole else None
