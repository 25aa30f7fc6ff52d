"""Estimates the published model's parameters from mates, with or without their matchings."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fpstation.batch.pair_list import LIST_COLUMNS, ROLES, PairFiles
from fpstation.core import Configuration, InputError, Settings
from fpstation.core.models import PUBLISHED
from fpstation.formats.errors import quoted, within
from fpstation.formats.tables.table import Row, open_table
from fpstation.inference.engine import UNMATCHED
from fpstation.inference.posterior import Posterior
from fpstation.inference.published.engine import PublishedEngine
from fpstation.inference.published.stochastic_em import estimate_errors
from fpstation.inference.replicates import refine
from fpstation.inference.streams import stream
from fpstation.inference.tasks import HERE, Tasks
from fpstation.models.published.estimation import estimate_chi, estimate_counts
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import Mates

#: Where matchings are inferred: rounds of drawing them and fitting. The later half is averaged.
ROUNDS = 12

_LEAST_MATES, _LEAST_PAIRS = 3, 10
_FEW_MATES = 30


class Example(NamedTuple):
    """A print and a mark of one finger. `matching` is None where it is to be inferred."""

    print: Configuration
    mark: Configuration
    matching: np.ndarray | None = None


@dataclass(frozen=True)
class PublishedFit:
    """`pairs` counts the paired minutiae of all the examples. `cautions` are for the user."""

    parameters: PublishedParameters
    pairs: int
    cautions: tuple[str, ...]


def fit_published(
    examples: Sequence[Example],
    seed: int = 0,
    tasks: Tasks = HERE,
    progress: Callable[[], object] | None = None,
) -> PublishedFit:
    """Maximum likelihood under Hp. `progress` is called after each round.

    An unknown matching is one more missing value of the stochastic EM: each round draws it from its
    posterior under the parameters so far, starting from the paper's.
    """
    if len(examples) < _LEAST_MATES:
        raise InputError(
            f"A fit needs at least {_LEAST_MATES} prints with a mark of the same finger, "
            f"not {len(examples)}."
        )
    rounds = ROUNDS if any(example.matching is None for example in examples) else 1
    now, path = PublishedParameters(), []
    for turn in range(rounds):
        mates = tasks.map(partial(_completed, now, seed, turn), enumerate(examples))
        now = _fitted(mates, now, stream(seed, "fit", turn))
        path.append(now.as_dict())
        if progress is not None:
            progress()
    later = {name: [values[name] for values in path[rounds // 2 :]] for name in path[0]}
    # The mean of the logarithms, since αδ and βδ vary by factors.
    means = {
        name: float(np.clip(np.exp(np.log(values).mean()), min(values), max(values)))
        for name, values in later.items()
    }
    parameters = PublishedParameters(**means)
    return PublishedFit(parameters, _pair_count(mates), tuple(_cautions(mates, parameters)))


def _completed(
    parameters: PublishedParameters, seed: int, turn: int, numbered: tuple[int, Example]
) -> Mates:
    number, (print, mark, matching) = numbered
    if matching is None:
        state = stream(seed, "matching", turn, number)
        settings = Settings(model=PUBLISHED.name, seed=int(state[0]) >> 1)
        first = next(refine(PublishedEngine(print, mark, parameters), settings))
        (matching,) = Posterior.of(first).draw(1, state)
    return Mates(print, mark, np.array(matching, np.int16))


def _fitted(
    mates: Sequence[Mates], start: PublishedParameters, state: np.ndarray
) -> PublishedParameters:
    if (pairs := _pair_count(mates)) < _LEAST_PAIRS:
        raise InputError(f"A fit needs at least {_LEAST_PAIRS} pairs of minutiae, not {pairs}.")
    chi = estimate_chi(mates) or start.chi
    return replace(start, chi=chi, **estimate_counts(mates), **estimate_errors(mates, start, state))


def _pair_count(mates: Sequence[Mates]) -> int:
    return sum(int(np.count_nonzero(m.matching >= 0)) for m in mates)


def _cautions(mates: Sequence[Mates], parameters: PublishedParameters) -> Iterator[str]:
    if len(mates) < _FEW_MATES:
        yield f"Estimates from only {len(mates)} comparisons are rough; the paper used 258."
    if estimate_chi(mates) is None:
        yield "No minutia has a type, so chi keeps the paper's value."
    unlike = sum(
        np.count_nonzero((m.print.t[m.matching] * m.mark.t < 0) & (m.matching >= 0)) for m in mates
    )
    if unlike:
        yield (
            f"{unlike} of the pairs join an ending to a bifurcation. The fit used them, but a "
            "comparison under this model can never pair such minutiae."
        )
    for name, value in parameters.as_dict().items():
        if any(math.isclose(value, end, rel_tol=0.01) for end in parameters.ranges[name]):
            yield f"{name} ran to the end of its range, {value:.4g}: these data do not settle it."


# Reads the mates to fit on from a list of pairs, or from a list of their paired minutiae.


#: A list with these columns has a line for each pair of minutiae. Rows count from 0.
ROW_COLUMNS = ("print_row", "mark_row")

_COLUMNS = {**LIST_COLUMNS, **dict.fromkeys(ROW_COLUMNS, ())}


def read_examples(path: Path, files: PairFiles) -> list[Example]:
    """Each print and mark once, in the list's order. Lines that are not mated are passed over."""
    found: dict[bytes, Example] = {}
    with open_table(path, _COLUMNS, ROLES) as table:
        files.note_list(table)
        given = sum(column in table for column in ROW_COLUMNS)
        if given == 1:
            raise InputError(f"{path}: give both {' and '.join(ROW_COLUMNS)}, or neither.")
        for row in table:
            with within(row.place):
                if "mated" in table and not row.flag("mated"):
                    continue
                print, mark = files.read(row)
                blank = unpaired(len(mark.configuration)) if given else None
                example = Example(print.configuration, mark.configuration, blank)
                example = found.setdefault(print.digest + mark.digest, example)
                if example.matching is not None and any(row[column] for column in ROW_COLUMNS):
                    a = _row_number(row, "print", len(example.print))
                    b = _row_number(row, "mark", len(example.mark))
                    add_pairs(example.matching, [(a, b)])
    if not found:
        raise InputError(f"{path}: lists no print with a mark of the same finger.")
    return list(found.values())


def unpaired(mark_count: int) -> np.ndarray:
    return np.full(mark_count, UNMATCHED, np.int16)


def add_pairs(matching: np.ndarray, pairs: Iterable[tuple[int, int]]) -> None:
    """Enter (print row, mark row) pairs. A minutia can have only one partner."""
    for a, b in pairs:
        if matching[b] not in (UNMATCHED, a):
            raise InputError(f"mark row {b} is already paired with print row {matching[b]}.")
        if matching[b] != a and a in matching:
            other = np.flatnonzero(matching == a)[0]
            raise InputError(f"print row {a} is already paired with mark row {other}.")
        matching[b] = a


def _row_number(row: Row, role: str, count: int) -> int:
    cell = row[f"{role}_row"]
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = -1.0
    if not (number.is_integer() and 0 <= number < count):
        raise InputError(
            f"{role}_row must be a whole number from 0 to {count - 1}, as the {role} has {count} "
            f"minutiae, not {quoted(cell)}."
        )
    return int(number)
