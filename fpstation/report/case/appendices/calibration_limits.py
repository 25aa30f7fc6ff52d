"""What Appendix D says of a calibration's limits, from nothing but what the calibration records."""

import math
from typing import Any

import numpy as np

from fpstation.calibration.calibration import Calibration
from fpstation.core.mismatch import FLOOR_REVISION
from fpstation.core.wording import times
from fpstation.fitting.calibration import empirical_bounds
from fpstation.fitting.scores import Tally

#: A calibration's file does not say where its parameters came from, and its digest must not change.
#: So those that fpstation has shipped are known here, by how the hashes of their data and of their
#: parameters begin. The template has the words for each answer.
FITTED_ON = {
    ("4ddb362f051e91a3", "0fc1326f29e3857b"): "same",  # elastic, release 1.0.0
    ("a91d39d1d5fc48d1", "d3fe0ed5526e37f2"): "same",  # elastic, release 1.1.0
    ("2cec66ea9d97a879", "d3fe0ed5526e37f2"): "same",  # elastic
    ("fb02e2173fad01f0", "2a8d79bc56af48cd"): "same",  # ridges, release 1.1.0
    ("1d720b1809996e7e", "2a8d79bc56af48cd"): "same",  # ridges
    ("4ddb362f051e91a3", "1b735d819cbfe935"): "other",  # published: the paper's own values
}
#: Pairs lie near a figure if they are within this of it in log10: a factor of about three.
_NEAR = 0.5
#: Where fewer non-mates than this remain, the curve counts as extrapolated.
_FEW = 10
_FINGERS_A_PERSON = 10


def limits(calibration: Calibration, figure: float | None) -> dict[str, Any]:
    """`figure` is the calibrated log10 LR of the case, in a report that has only one."""
    data = calibration.data
    found: dict[str, Any] = {
        "weighed": f"{data.weighed:,}" if data.weighed else None,
        "fitted_on": FITTED_ON.get((str(data.sha256)[:16], calibration.parameter_digest[:16])),
        "people": f"{data.people:,}" if data.people else None,
        "floored": calibration.settings.revision >= FLOOR_REVISION,
        "by_people": None,
        "sparse": None,
        "near": None,
    }
    pairs = _pairs(calibration)
    if not pairs.has_both_kinds:
        return found
    found["by_people"] = times(_bound_by_people(calibration, pairs))
    at_or_above = np.cumsum(pairs.non_mates[::-1])[::-1]
    few = pairs.scores[(at_or_above.round() < _FEW) & (pairs.scores >= 0)]
    if len(few) and few[0] < calibration.map.upper:
        edge = float(few[0])
        found["sparse"] = {"from": times(edge), "here": figure is not None and figure > edge}
    if figure is not None:
        # The curves have steps, so the range is widened to whole steps.
        first, last = np.searchsorted(pairs.scores, [figure - _NEAR, figure + _NEAR], "right")
        near = slice(max(first - 1, 0), last)
        found["near"] = {
            "mates": _about(pairs.mates[near].sum()),
            "non_mates": _about(pairs.non_mates[near].sum()),
            "higher": _about(pairs.non_mates[last:].sum()),
        }
    return found


def _pairs(calibration: Calibration) -> Tally:
    """How many pairs of each kind lie in each step of the Tippett curves."""
    curves, data = calibration.tippett, calibration.data
    mates, non_mates = (
        (-np.diff([*shares, 0.0]) * total).clip(0)
        for shares, total in ((curves.mates, data.mates), (curves.non_mates, data.non_mates))
    )
    return Tally(np.array(curves.log10_lr, dtype=float), mates, non_mates)


def _bound_by_people(calibration: Calibration, pairs: Tally) -> float:
    """The upper bound, had the one added misleading result weighed as a pair of people.

    Which people met is not recorded, so all are taken to have: the true bound may be lower. Where
    people are unknown, each is taken to have given ten fingers.
    """
    data = calibration.data
    people = max(data.people or math.ceil(data.fingers / _FINGERS_A_PERSON), 1)
    couples = min(math.comb(people, 2), data.non_mates)
    return min(empirical_bounds(pairs, min(people, data.mates), couples)[1], calibration.map.upper)


def _about(count: float) -> str:
    """To two figures, since the curves are rounded and may rest on a sample."""
    whole = round(count)
    return f"{round(whole, 2 - len(str(whole))):,}" if whole else "none"
