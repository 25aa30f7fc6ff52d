"""The steps of a lead, in order: pick starts, grow them a little, grow the best in full, rate."""

import numpy as np

from fpstation.core.result import LN10
from fpstation.inference.jit import kernel
from fpstation.inference.leads.growth import SUMS, Space, blank_space, grow
from fpstation.inference.leads.layout import PhotographLayout, PrintLayout
from fpstation.inference.leads.starts import anchor_flows, best_starts

#: So many pairs are tried, each in both tones.
_STARTS = 64
#: In each round, so many of the best matches are grown over so many cells, with so many modes.
_ROUNDS = (2 * _STARTS, 9, 4), (40, 25, 8), (10, 100, 16), (3, 10**6, 32)

#: The weights of a match's measures, in nats: a conditional logit on 38 composed scenes.
#: `benchmarks/photographs.py fit` fits them anew.
WEIGHTS = {
    "curved_area": 0.098,
    "ridges": 0.087,
    "curved_ridges": 0.14,
    "flow": 0.967,
    "irregularities": 0.484,
    "pairs": 1.496,
    "minutiae": 0.08,
}
#: Neighbouring cells say much the same, so beyond this area the sums count by their root.
_REDUNDANT_AREA = 100.0
#: With an image and without, this is taken off: the best of 1,000 strangers then gets about 3.
_CHANCE_WITH_RIDGES, _CHANCE_WITHOUT = 4.3, 0.3


class Matcher:
    """One photograph, ready for any number of prints. Each thread needs its own."""

    def __init__(self, photograph: PhotographLayout) -> None:
        self._photograph, self._flows = photograph, anchor_flows(photograph)
        self._spaces = [blank_space(modes) for _, _, modes in _ROUNDS]

    def figure(self, print: PrintLayout) -> float:
        """Of the best match, on the scale of a log10 Λ."""
        sums = self.matches(print)
        if not sums["area"].any():
            return float(sums["minutiae"].max(initial=0) / LN10 - _CHANCE_WITHOUT)
        return float((measures(sums) @ list(WEIGHTS.values())).max() / LN10 - _CHANCE_WITH_RIDGES)

    def matches(self, print: PrintLayout) -> np.ndarray:
        """The sums of the few matches that were grown in full."""
        pairs = best_starts(print, self._photograph, self._flows, _STARTS)
        starts = np.vstack([np.insert(pairs, 2, tone, axis=1) for tone in (0, 1)])
        for (count, cells, _), space in zip(_ROUNDS, self._spaces, strict=True):
            sums = _grown(print, self._photograph, starts[:count], cells, space)
            promise = sums["ridges"] + sums["minutiae"] + 3 * sums["irregularities"]
            starts = starts[np.argsort(-promise, kind="stable")]
        return sums


def measures(sums: np.ndarray) -> np.ndarray:
    """A column for each of WEIGHTS."""
    scale = 1 / np.sqrt(1 + sums["area"] / _REDUNDANT_AREA)
    return np.stack([scale * sums[name] for name in WEIGHTS], axis=-1)


@kernel
def _grown(
    print: PrintLayout, photograph: PhotographLayout, starts: np.ndarray, cells: int, space: Space
) -> np.ndarray:
    sums = np.zeros(len(starts), SUMS)
    for n in range(len(starts)):
        grow(print, photograph, starts[n], cells, space, sums[n])
    return sums
