import re

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage
from PySide6.QtWidgets import QMainWindow, QTreeWidget

from fpstation import __version__
from fpstation.core.resources import resource
from fpstation.gui.controls.commands.help_menu import show_about, show_shortcuts
from fpstation.gui.controls.dialogs.manual import Manual, read_pages, show_manual

FILLER = "A paragraph.\n\n" * 80


@pytest.fixture
def window(qtbot):
    window = QMainWindow()
    qtbot.addWidget(window)
    return window


@pytest.fixture
def manual(qtbot, tmp_path):
    (tmp_path / "images").mkdir()
    picture = QImage(3000, 300, QImage.Format.Format_RGB32)
    picture.fill(Qt.GlobalColor.red)
    picture.save(str(tmp_path / "images" / "wide.png"))
    (tmp_path / "first-case.md").write_text(
        f"# A first case\n\n![wide](images/wide.png)\n\n{FILLER}", "utf-8"
    )
    (tmp_path / "glossary.md").write_text(
        f"# Glossary\n\n{FILLER}## The `Λ`, at last\n\nA whorl.\n\n{FILLER}", "utf-8"
    )
    manual = Manual(tmp_path)
    qtbot.addWidget(manual)
    manual.show()
    manual.open("first-case")
    return manual


def test_a_link_reaches_its_heading_and_back_returns(manual):
    manual.view.verticalScrollBar().setValue(900)
    manual.view.anchorClicked.emit(QUrl("glossary.md#the-λ-at-last"))
    top = manual.view.cursorForPosition(QPoint(30, 20))
    assert top.block().text() == "The Λ, at last"
    assert manual.contents.currentItem().text() == "Glossary"
    manual.back.trigger()
    assert (manual.page, manual.view.verticalScrollBar().value()) == ("first-case", 900)
    assert not manual.back.isEnabled()


def test_a_wide_picture_is_shown_and_fits(manual, qtbot):
    for width in (900, 600):
        manual.resize(width, 500)
        qtbot.waitUntil(lambda: manual.view.horizontalScrollBar().maximum() == 0)
        shown = manual.view.viewport().grab().toImage()
        column = (shown.pixelColor(shown.width() - 40, y).name() for y in range(200))
        assert "#ff0000" in column


def test_search_lists_the_pages_and_finds_the_place(manual, qtbot):
    qtbot.keyClicks(manual.search, "WHORL")
    assert [manual.contents.isRowHidden(row) for row in range(3)] == [False, True, False]
    qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert (manual.page, manual.view.textCursor().selectedText()) == ("glossary", "whorl")


def test_the_contents_show_two_parts_and_keys_pass_over_their_headings(window, qtbot):
    manual = show_manual(window, "glossary")
    items = [manual.contents.item(row) for row in range(manual.contents.count())]
    headings = [item for item in items if not item.flags() & Qt.ItemFlag.ItemIsSelectable]
    titles = [manual.contents.itemWidget(item).text() for item in headings]
    assert titles == ["<b>Examiner’s guide</b>", "<b>Reference</b>"]
    qtbot.keyClick(manual.contents, Qt.Key.Key_Down)
    assert manual.page == "installing"
    qtbot.keyClicks(manual.search, "PAdES")
    assert [item.isHidden() for item in headings] == [True, False]


def test_only_web_links_leave_the_manual(manual, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    for link in ("https://example.org/", "../benchmarks/run.py"):
        manual.view.anchorClicked.emit(QUrl(link))
    assert opened == [QUrl("https://example.org/")]
    assert manual.page == "first-case" and "run.py" in manual.status.text()


@pytest.mark.parametrize("page", read_pages(resource("docs")).values(), ids=lambda p: p.name)
def test_every_link_and_picture_of_the_real_manual_is_there(window, page):
    manual = show_manual(window, page.name)
    assert manual.view.toPlainText().startswith(page.title)
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.markdown, flags=re.DOTALL)
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        path, _, heading = target.partition("#")
        assert resource("docs", path).exists(), target
        if heading and not path.startswith(".."):
            assert show_manual(window, path.removesuffix(".md") or page.name) is manual
            assert manual.view.show_heading(heading), target


def test_shortcuts_come_from_the_actions(window):
    menu = window.menuBar().addMenu("&File")
    actions = [menu.addAction("&Open && <b>go…", "Ctrl+O"), menu.addAction("No shortcut")]
    dialog = show_shortcuts(window, actions, [("Drag", "Place a minutia")])
    tree = dialog.findChild(QTreeWidget)
    items = tree.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
    assert [(item.text(0), item.text(1)) for item in items] == [
        ("File", ""),
        ("Ctrl+O", "Open & <b>go"),
        ("In a view", ""),
        ("Drag", "Place a minutia"),
    ]
    dialog.close()


def test_about_gives_the_version_and_the_licences(window):
    box = show_about(window)
    assert __version__ in box.text() and "LGPL" in box.informativeText()
    assert not box.iconPixmap().isNull()
    box.close()
