"""The open case, which of its items are shown, and what is selected."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from fpstation.case import CaseFile, Edit, Feature, Item, Role
from fpstation.gui.state.case_editor import CaseEditor
from fpstation.gui.state.jobs import Jobs


def features(item: Item) -> dict[int, Feature]:
    """All that can be selected on an item, by id."""
    return {} if item.sheet else {**item.landmarks, **item.proposals, **item.minutiae}


def other(role: Role) -> Role:
    return Role.PRINT if role is Role.MARK else Role.MARK


class Session(CaseEditor):
    """While the print is hidden, `item(Role.PRINT)` is None, so that no panel can show it."""

    #: A gesture under way changed how an item looks, without yet editing the case.
    drafted = Signal()
    #: The selection or the active side changed.
    selected = Signal()
    #: Another case was opened.
    replaced = Signal()

    def __init__(self, jobs: Jobs, parent: QObject | None = None) -> None:
        super().__init__(jobs, parent)
        self.demo = False
        self._adopt(CaseFile.new())

    def _adopt(self, file: CaseFile) -> None:
        super()._adopt(file)
        self.active = Role.MARK
        self.selection: frozenset[int] = frozenset()
        self.print_hidden = False
        #: Whether the overview of the case stands in place of the mark and the print.
        self.in_overview = False
        self._shown: dict[Role, int] = {}
        self._mark_in_view: int | None = None
        self._draft: Item | None = None

    def items(self, role: Role) -> tuple[Item, ...]:
        """The marks and then the lifts, or the prints and then the scanned cards."""
        parts = self.case.marks if role is Role.MARK else self.case.prints
        return (*parts, *(sheet for sheet in self.case.sheets if sheet.role is role))

    def item(self, role: Role) -> Item | None:
        """The mark or the print that is shown, as the case holds it."""
        if role is Role.PRINT and self.print_hidden:
            return None
        return self.case.items.get(self._shown.get(role, 0)) or next(iter(self.items(role)), None)

    def seen(self, role: Role) -> Item | None:
        """The same item, as a gesture under way would leave it."""
        return self._draft if self._draft and self._draft.role is role else self.item(role)

    def both(self) -> tuple[int, int] | None:
        """The ids of the shown mark and print, if there are both and neither is a lift or card."""
        mark, print = self.item(Role.MARK), self.item(Role.PRINT)
        return (mark.id, print.id) if mark and print and not (mark.sheet or print.sheet) else None

    def chosen(self, role: Role) -> dict[int, Feature]:
        """The selected features of one side."""
        item = self.seen(role)
        return {k: f for k, f in features(item).items() if k in self.selection} if item else {}

    @property
    def at_hand(self) -> Item | None:
        """The item on which commands act: that of the active side, unless it is out of sight."""
        return None if self.in_overview else self.item(self.active)

    def active_item(self) -> Item:
        """The same, for a command that is enabled only while there is one."""
        assert self.at_hand is not None
        return self.at_hand

    @property
    def print_out_of_view(self) -> bool:
        return self.item(Role.PRINT) is None

    @property
    def whole_case(self) -> bool:
        """Whether the case is more than one mark and one print."""
        case = self.case
        return bool(case.subjects or case.sheets or len(case.marks) > 1 or len(case.prints) > 1)

    @property
    def worth_asking(self) -> bool:
        """Whether closing now would lose work, or leave it without a name."""
        if not self.file.untitled:
            return self.file.unsaved > 0
        return bool(self.done if self.demo else self.case.trail)

    def replace(self, file: CaseFile, *, demo: bool = False) -> None:
        """Go on in another case. An untitled one is discarded: ask the examiner first."""
        self.close(discard=True)
        self._adopt(file)
        self.demo = demo
        if run := next(
            (run for run in reversed([*self.case.runs.values()]) if not run.brief), None
        ):
            self._shown = {Role.MARK: run.inputs.mark.id, Role.PRINT: run.inputs.print.id}
        self.replaced.emit()
        self._announce()

    def show(self, *items: int, hiding: bool = False) -> None:
        """With `hiding`, the print is never on the screen, until it is asked for."""
        self.settling.emit()
        for key in items:
            self._put_in_view(self.case.item(key))
        if hiding and self.case.prints:
            self.print_hidden, self._mark_in_view = True, self._mark_id()
        self.in_overview = False
        self._announce()

    def show_overview(self, shown: bool) -> None:
        self.settling.emit()
        self.in_overview = shown
        # No key may act on minutiae that cannot be seen.
        self.select(())
        self._announce()

    def hide_print(self, hidden: bool) -> None:
        self.settling.emit()
        self.print_hidden = hidden
        self._announce()

    def select(self, ids: Iterable[int], active: Role | None = None) -> None:
        selection, active = frozenset(ids), active or self.active
        if (selection, active) != (self.selection, self.active):
            self.selection, self.active = selection, active
            self.selected.emit()

    def activate(self, role: Role) -> None:
        self.select(self.selection, role)

    def draft(self, item: Item | None) -> None:
        if item is not self._draft:
            self._draft = item
            self.drafted.emit()

    def _put_in_view(self, item: Item) -> None:
        """A print that is asked for is shown, whichever mark stands beside it."""
        self._shown[item.role] = item.id
        if item.role is Role.PRINT:
            self.print_hidden, self._mark_in_view = False, self._mark_id()

    def _witnessed(self, edit: Edit) -> Edit:
        """A change to a mark's minutiae records whether a print stood beside it."""
        marks = {item.id for item in self.items(Role.MARK)}
        if not any(c.path[2:3] == ("minutiae",) and c.path[1] in marks for c in edit.changes):
            return edit
        return replace(edit, print_in_view=not (self.print_out_of_view or self.in_overview))

    def _follow(self, edit: Edit, *, taken_back: bool) -> None:
        """Show a new item, and the item that Undo changes, so that nothing happens unseen."""
        self._draft, case = None, self.case
        if taken_back:
            for path, _, _ in edit.changes[:1]:
                ids = str(path[1]).split(":") if path[0] in ("items", "comparisons") else ()
                for item in filter(None, (case.items.get(int(key)) for key in ids)):
                    self._shown[item.role] = item.id
        elif new := case.items.get(next(iter(edit.created), 0)):
            # A lift stays in view while its marks are outlined.
            self._put_in_view(case.items.get(new.cut_from or 0, new))
            self.print_hidden |= bool(new.found and case.searches[new.found.search].leads)
        elif edit.created and edit.created[0] in case.subjects:
            self.in_overview = True

    def _mark_id(self) -> int | None:
        mark = self.item(Role.MARK)
        return mark.id if mark else None

    def _shield_new_mark(self) -> None:
        """With subjects or leads, a mark first meets a print only when the examiner asks."""
        case, mark = self.case, None if self.in_overview else self._mark_id()
        if mark is not None and mark != self._mark_in_view and (case.subjects or case.leads(mark)):
            marks = case.cut_from(mark) or (case.item(mark),)
            self.print_hidden = any(each.id not in case.print_shown for each in marks)
        self._mark_in_view = mark

    def _refused(self) -> None:
        self._draft = None
        super()._refused()

    def _announce(self) -> None:
        self.in_overview &= self.whole_case
        self._shield_new_mark()
        if self.print_hidden:
            self.active = Role.MARK
        shown = filter(None, map(self.item, Role))
        self.selection &= {key for item in shown for key in features(item)}
        if self._draft and self._draft.id != getattr(self.item(self._draft.role), "id", None):
            self._draft = None
        super()._announce()
