import collections
import json

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMenu, QSplitter, QWidget

from fpstation.gui.state.preferences import Preferences
from tests.gui.window.examiner import pixels


def test_nothing_is_clipped_on_a_small_screen_and_the_images_dominate(compared):
    window = compared.window
    compared.command("lock", "Lock")
    compared.command("mirror")
    compared.rest()
    for title in ("Pairs", "Minutiae", "Analysis", "Conclusion", "Case"):
        compared.tab(title)
        assert (window.width(), window.height()) == (1366, 740)
        for part in (*window.findChildren(QAbstractButton), *window.findChildren(QLabel)):
            if part.isVisible() and part.text():
                assert part.width() >= part.minimumSizeHint().width(), part.text()
                assert part.height() >= part.heightForWidth(part.width()), part.text()
    for panel in (compared.sidebar.pairs, compared.sidebar.minutiae):
        assert panel.table.horizontalScrollBar().maximum() == 0
    assert 2 * compared.canvas().width() > 0.65 * window.width()


def test_the_window_shrinks_to_a_smaller_screen_still(compared):
    compared.window.resize(1100, 620)
    QApplication.processEvents()
    assert compared.window.size().toTuple() == (1100, 620)
    for button in compared.window.stage.findChildren(QAbstractButton):
        assert not button.isVisible() or button.width() >= button.minimumSizeHint().width()


def test_the_layout_and_the_appearance_are_remembered(demo, launch):
    light = pixels(demo.sidebar).mean()
    demo.command("appearance:dark")
    QApplication.processEvents()
    assert pixels(demo.sidebar).mean() < 80 < 200 < light
    demo.window.findChild(QSplitter, "sides").moveSplitter(420, 1)
    demo.command("show_numbers")
    sizes = demo.window.stage.sides.sizes()
    assert demo.window.close()
    again = launch()
    assert pixels(again.sidebar).mean() < 80
    assert again.window.commands["show_numbers"].isChecked()
    again.window.resize(1366, 740)
    QApplication.processEvents()
    left, right = again.window.stage.sides.sizes()
    assert left / right == pytest.approx(sizes[0] / sizes[1], rel=0.05)


@pytest.mark.parametrize(
    "stored",
    [
        {"recent": [1, None], "layout": {"window": 7}, "switches": {"x": 1}, "options": []},
        {"appearance": "purple", "paper": 4, "options": {"seed": "one", "model": "other"}},
        {"version": 99, "appearance": "dark"},
    ],
)
def test_damaged_preferences_do_not_stop_a_start(launch, stored):
    Preferences.path().parent.mkdir()
    document = {"format": "fpstation-preferences", "version": 1} | stored
    Preferences.path().write_text(json.dumps(document))
    assert launch().state.comparisons.options == Preferences().options


def test_unreadable_preferences_are_not_set_aside_silently(launch):
    Preferences.path().parent.mkdir()
    Preferences.path().write_text("{")
    assert "preferences.json" in launch().window.status.words.text()


def test_every_command_is_in_a_menu_with_keys_of_its_own(empty):
    actions = empty.window.commands.values()
    keys = collections.Counter(k.toString() for action in actions for k in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1 or not key] == []
    for action in actions:
        assert any(isinstance(each, QMenu) for each in action.associatedObjects()), action.text()
    for menu in empty.window.findChildren(QMenu):
        letters = [
            a.text().partition("&")[2][:1].lower() for a in menu.actions() if "&" in a.text()
        ]
        assert sorted(letters) == sorted(set(letters)), menu.title()


def test_help_validation_and_export_open(demo):
    titles = []

    def note(dialog):
        titles.append(dialog.windowTitle())
        dialog.reject()

    for name in ("validate", "export"):
        demo.command(name, note)
    for name in ("manual", "shortcuts", "about"):
        demo.command(name)
        (shown,) = (w for w in QApplication.topLevelWidgets() if w.isVisible() and w.parent())
        titles.append(shown.windowTitle())
        shown.close()
    assert len(set(titles)) == 5


def test_the_leak_check_finds_a_widget_and_a_timer(leaks):
    widget, timer = QWidget(), QTimer()
    timer.start(1000)
    assert set(leaks.found()) == {widget, timer}
    timer.stop()
    widget.deleteLater()
    assert leaks.found() == []
