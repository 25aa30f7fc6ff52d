"""The scores of pairs whose source is known."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Scores:
    """An entry a pair in each array. Fingers are numbered from 0."""

    log10_lr: np.ndarray
    mated: np.ndarray
    mark_count: np.ndarray
    print_finger: np.ndarray
    mark_finger: np.ndarray

    @classmethod
    def of(
        cls,
        log10_lr: np.ndarray,
        mated: np.ndarray,
        mark_count: np.ndarray,
        print_finger: np.ndarray,
        mark_finger: np.ndarray,
    ) -> "Scores":
        """From any sequences, with fingers under any names."""
        _, numbers = np.unique(np.concatenate([print_finger, mark_finger]), return_inverse=True)
        return cls(
            np.asarray(log10_lr, dtype=float),
            np.asarray(mated, dtype=bool),
            np.asarray(mark_count, dtype=np.int16),
            *numbers.astype(np.int32).reshape(2, -1),
        )

    def __len__(self) -> int:
        return len(self.log10_lr)

    def take(self, rows: np.ndarray) -> "Scores":
        return Scores(*(column[rows] for column in vars(self).values()))

    @property
    def fingers(self) -> np.ndarray:
        """The numbers of the fingers that occur."""
        return np.union1d(self.print_finger, self.mark_finger)

    def combinations(self) -> tuple[int, int]:
        """How many different fingers the mates hold, and different two fingers the non-mates."""
        low = np.minimum(self.print_finger, self.mark_finger).astype(np.int64)
        keys = low << 32 | np.maximum(self.print_finger, self.mark_finger)
        return len(np.unique(keys[self.mated])), len(np.unique(keys[~self.mated]))
