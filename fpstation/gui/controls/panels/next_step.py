"""What the card says while there is no result: the next thing to do."""

from fpstation.case import Item, Role
from fpstation.core.analysis import MarkValue
from fpstation.core.configuration import MIN_MINUTIAE
from fpstation.core.wording import counted
from fpstation.gui.state.window_state import WindowState


def next_step(state: WindowState) -> str:
    session = state.session
    if state.comparisons.under_way:
        return state.warm_up.message or "Comparing…"
    mark, print = session.item(Role.MARK), session.item(Role.PRINT)
    if mark is None:
        return "Add a mark to begin."
    if mark.analysis.value is MarkValue.NO_VALUE:
        return "This mark is of no value. It goes into the report as such."
    if step := _preparation(mark):
        return step
    if print is None:
        hidden = "When your analysis is done, lock it (Ctrl+L), and show the print."
        return hidden if session.items(Role.PRINT) else "Add a print to compare."
    return _preparation(print) or "Ready: press Compare."


def _preparation(item: Item) -> str:
    role = item.role
    if item.picture and item.ppi is None:
        no_ruler = " With no ruler, mark the minutiae and press Compare." * (role is Role.MARK)
        return f"Set the {role}’s resolution: type it, or drag along a ruler (S).{no_ruler}"
    if item.sheet:
        whole = "lift" if role is Role.MARK else "card"
        return f"This is a whole {whole}. Click one of its {role}s to work on it."
    if item.proposals:
        return f"Accept or reject the proposals on the {role}."
    if not item.minutiae:
        return f"Place the {role}’s minutiae (M), or have them proposed (Ctrl+G)."
    if len(item.minutiae) < MIN_MINUTIAE:
        count = counted(len(item.minutiae), "minutia", "minutiae")
        return f"The {role} has {count}, and a comparison needs at least {MIN_MINUTIAE}."
    return ""
