"""The scores of pairs whose source is known."""

from dataclasses import dataclass, fields, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Scores:
    """An entry a pair in each array. Fingers and people are numbered from 0.

    A finger of no known person counts as a person. A pair stands for `weight` pairs. Those that are
    `crossed` were drawn from all their marks against all their prints, by a first pass that would
    have drawn the share `caught` of any strong non-mates.
    """

    log10_lr: np.ndarray
    mated: np.ndarray
    mark_count: np.ndarray
    print_finger: np.ndarray
    mark_finger: np.ndarray
    print_person: np.ndarray
    mark_person: np.ndarray
    weight: np.ndarray
    crossed: np.ndarray
    caught: float = 1.0

    @classmethod
    def of(
        cls,
        log10_lr: np.ndarray,
        mated: np.ndarray,
        mark_count: np.ndarray,
        print_finger: np.ndarray,
        mark_finger: np.ndarray,
        people: tuple[np.ndarray, np.ndarray] | None = None,
        weight: np.ndarray | float = 1.0,
        crossed: np.ndarray | bool = False,
    ) -> "Scores":
        """From any sequences, with fingers and people (of print, and of mark) under any names."""
        fingers = _numbered(print_finger, mark_finger)
        return cls(
            np.asarray(log10_lr, dtype=float),
            np.asarray(mated, dtype=bool),
            np.asarray(mark_count, dtype=np.int16),
            *fingers,
            *(fingers if people is None else _numbered(*people)),
            np.broadcast_to(np.asarray(weight, dtype=float), len(log10_lr)),
            np.broadcast_to(np.asarray(crossed, dtype=bool), len(log10_lr)),
        )

    def __len__(self) -> int:
        return len(self.log10_lr)

    def take(self, rows: np.ndarray) -> "Scores":
        columns = (field.name for field in fields(self) if field.name != "caught")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    @property
    def fingers(self) -> np.ndarray:
        """The numbers of the fingers that occur."""
        return np.union1d(self.print_finger, self.mark_finger)

    @property
    def people(self) -> np.ndarray:
        return np.union1d(self.print_person, self.mark_person)

    def totals(self) -> tuple[int, int]:
        """How many mates, and how many non-mates, these pairs stand for."""
        return round(self.weight[self.mated].sum()), round(self.weight[~self.mated].sum())

    def combinations(self) -> tuple[int, int]:
        """How many different fingers the mates hold, and different two fingers the non-mates.

        Crossed pairs count every combination that was screened, less the share not `caught`.
        """
        of_print, of_mark = self.print_finger, self.mark_finger
        prints, marks = np.unique(of_print[self.crossed]), np.unique(of_mark[self.crossed])
        both = len(np.intersect1d(prints, marks))
        screened = len(prints) * len(marks) - both * (both + 1) // 2
        among = np.isin(of_print, prints) & np.isin(of_mark, marks)
        among |= np.isin(of_mark, prints) & np.isin(of_print, marks)
        keys = np.minimum(of_print, of_mark).astype(np.int64) << 32 | np.maximum(of_print, of_mark)
        others = len(np.unique(keys[~self.mated & ~among]))
        return len(np.unique(keys[self.mated])), others + int(self.caught * screened)


def _numbered(of_print: np.ndarray, of_mark: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    _, numbers = np.unique(np.concatenate([of_print, of_mark]), return_inverse=True)
    first, second = numbers.astype(np.int32).reshape(2, -1)
    return first, second
