"""The column beside the images: the result and the tabs."""

from PySide6.QtWidgets import QTabWidget, QWidget

from fpstation.gui.controls.commands.catalogue import Commands
from fpstation.gui.controls.panels.card import ResultCard
from fpstation.gui.controls.panels.forms import AnalysisForm, CaseForm, Conclusions
from fpstation.gui.controls.panels.minutiae import MinutiaePanel
from fpstation.gui.controls.panels.pairs import PairsPanel
from fpstation.gui.controls.panels.ranking import RankingPanel
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets import column, scrolling

_LETTERS_WIDE = 47


class _Tabs(QTabWidget):
    def hasHeightForWidth(self) -> bool:
        """Otherwise the pages' wrapped captions would claim their room before the result does."""
        return False


class Sidebar(QWidget):
    def __init__(self, state: WindowState, commands: Commands) -> None:
        super().__init__()
        self._session = session = state.session
        self.analysis = AnalysisForm(session, commands)
        self._analysis_page = scrolling(self.analysis)
        self._hidden = False
        self.card = ResultCard(state, commands)
        self.pairs = PairsPanel(state)
        self.minutiae = MinutiaePanel(session)
        self.ranking = RankingPanel(session, commands)
        self.conclusions = Conclusions(session)
        self.case = CaseForm(session)
        self.tabs = _Tabs(usesScrollButtons=False)
        self.tabs.addTab(self._analysis_page, "Analysis")
        self.tabs.addTab(self.minutiae, "Minutiae")
        self.tabs.addTab(self.pairs, "Pairs")
        self.tabs.addTab(self.ranking, "Ranking")
        self.tabs.addTab(scrolling(self.conclusions), "Conclusion")
        self.tabs.addTab(scrolling(self.case), "Case")
        self.tabs.setMinimumHeight(5 * self.fontMetrics().height())
        top = column(self.card, margins=(8, 8))
        self.setLayout(layout := column(top, self.tabs, spacing=0))
        layout.setStretch(1, 1)
        self.setMinimumWidth(_LETTERS_WIDE * self.fontMetrics().horizontalAdvance("n"))
        self.tabs.setCurrentWidget(self.pairs)
        session.changed.connect(self._follow)
        commands.on("compare", self._leave_analysis)
        self._follow()
        commands.on("note", self._write_note)

    def _follow(self) -> None:
        """One print needs no ranking. Hiding the print opens the analysis."""
        session = self._session
        self.tabs.setTabVisible(self.tabs.indexOf(self.ranking), len(session.case.prints) > 1)
        if session.print_hidden and not self._hidden:
            self.tabs.setCurrentWidget(self._analysis_page)
        elif self._hidden and not session.print_hidden:
            self._leave_analysis()
        self._hidden = session.print_hidden

    def show_ranking(self) -> None:
        if self.tabs.isTabVisible(self.tabs.indexOf(self.ranking)):
            self.tabs.setCurrentWidget(self.ranking)

    def _leave_analysis(self) -> None:
        if self.tabs.currentWidget() is self._analysis_page:
            self.tabs.setCurrentWidget(self.pairs)

    def _write_note(self) -> None:
        self.tabs.setCurrentWidget(self.minutiae)
        self.minutiae.note.setFocus()
