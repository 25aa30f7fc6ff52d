"""What a reader must know about one comparison in particular."""

from collections.abc import Iterator

from fpstation.core.wording import counted
from fpstation.report.case.reported import ReportedPair

#: These concern the traces and the cross-check, which the appendix shows, and not the result.
TECHNICAL = ("chains_disagree", "chains_slow", "methods_disagree", "no_matching")


def cautions(pair: ReportedPair) -> Iterator[str]:
    """What a reader must know about this case in particular."""
    case, mark, result = pair.case, pair.mark.id, pair.result
    if result is None:
        return
    if not result.tolerance_met:
        yield (
            "The computation missed its tolerance: its numerical error is "
            f"{result.mc_error:.2g} where {result.settings.tolerance:g} was required (Appendix A). "
            "Repeating it with other random numbers could give a different figure."
        )
    notices = (
        *(pair.calibration.notices(result.mark_count) if pair.calibration else ()),
        *result.notices,
    )
    told = (*TECHNICAL, "tolerance_missed")
    yield from dict.fromkeys(notice.message for notice in notices if notice.code not in told)
    if (tried := case.prints_tried(mark)) > 1:
        yield (
            f"The mark was compared with {tried} prints (Appendix E). The more prints are tried, "
            "the greater the chance that one of them fits by coincidence."
        )
    if changes := case.changes_after_lock(mark):
        yield (
            f"The analysis of the mark was changed after it had been locked "
            f"({counted(len(changes), 'edit')}, Appendix F)."
        )
