"""How the mark that is shown lies on the print that is shown."""

from typing import NamedTuple

from fpstation.case import Role
from fpstation.core import Alignment
from fpstation.core.alignment import own_alignment
from fpstation.gui.state.session import Session
from fpstation.gui.state.shown_result import PairKey, ShownResult


class ShownAlignment(NamedTuple):
    """It rests on `pairs`. A `doubtful` one is only the best that the model found in a non-mate."""

    alignment: Alignment
    pairs: tuple[PairKey, ...]
    doubtful: bool = False


def shown_alignment(session: Session, shown: ShownResult | None) -> ShownAlignment | None:
    """The model's, if it favours the same finger; else the examiner's; else the model's best."""
    mark, print = session.item(Role.MARK), session.item(Role.PRINT)
    if mark is None or print is None:
        return None
    found = None
    if shown is not None and (alignment := shown.alignment(mark, print)):
        pairs = (
            key for key in shown.matching if key[0] in print.minutiae and key[1] in mark.minutiae
        )
        found = ShownAlignment(alignment, tuple(sorted(pairs)), not shown.aligns)
    if found and not found.doubtful:
        return found
    case = session.case
    own = case.comparison(mark.id, print.id).pairs
    if len(own) >= 2:
        rows = [(print.ids.index(p), mark.ids.index(m)) for p, m in own]
        if alignment := own_alignment(case.impression(print.id), case.impression(mark.id), rows):
            return ShownAlignment(alignment, own)
    return found
