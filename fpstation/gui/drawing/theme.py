"""The light and the dark appearance."""

from dataclasses import asdict, dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    window: str
    surface: str
    canvas: str
    border: str
    field: str
    hover: str
    text: str
    muted: str
    disabled: str
    accent: str
    on_accent: str
    accent_tint: str
    warning: str
    warning_tint: str
    chains: tuple[str, ...]


LIGHT = Theme(
    window="#f3f4f6",
    surface="#ffffff",
    canvas="#e3e5e9",
    border="#d0d4db",
    field="#b9bfc9",
    hover="#e3e6eb",
    text="#1b2028",
    muted="#59626f",
    disabled="#a2a9b4",
    accent="#1d5fc2",
    on_accent="#ffffff",
    accent_tint="#dbe7fa",
    warning="#7a4a00",
    warning_tint="#fdf1d6",
    chains=("#0072b2", "#d55e00", "#009e73", "#b4609a"),
)
DARK = Theme(
    window="#22262c",
    surface="#2a2f36",
    canvas="#15171b",
    border="#3e444e",
    field="#4f5763",
    hover="#373d46",
    text="#e6e9ee",
    muted="#a3acb9",
    disabled="#646c78",
    accent="#6aa6ff",
    on_accent="#0d1a2e",
    accent_tint="#2b4264",
    warning="#f2c675",
    warning_tint="#433820",
    chains=("#56b4e9", "#f0a040", "#3fc9a0", "#dd92c2"),
)

_STYLE = """
QToolBar {{ border: 0; border-bottom: 1px solid {border}; padding: 3px 6px; spacing: 2px;
    background: {window}; }}
QToolBar::separator {{ width: 1px; margin: 6px; background: {border}; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px; }}
QToolButton:hover {{ background: {hover}; }}
QToolButton:checked, QToolButton:pressed {{ background: {accent_tint}; }}
QToolButton:checked:disabled {{ background: transparent; }}
QToolButton:focus {{ border-color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QToolButton[kind="primary"] {{ background: {accent}; color: {on_accent}; font-weight: 600;
    padding: 3px 14px; }}
QToolButton[kind="primary"]:disabled {{ background: {hover}; color: {disabled}; }}
QToolButton[kind="warning"] {{ background: {warning_tint}; color: {warning}; }}
QToolButton[kind="link"] {{ color: {accent}; }}
QToolButton[kind="link"]:disabled {{ color: {disabled}; }}
QToolButton[kind="tab"] {{ background: transparent; color: {accent}; padding: 1px 4px;
    border-radius: 0; border-bottom: 2px solid transparent; }}
QToolButton[kind="tab"]:hover {{ background: {hover}; }}
QToolButton[kind="tab"]:checked {{ color: {text}; border-bottom-color: {accent}; }}
QSplitter::handle {{ background: {border}; }}
QStatusBar {{ border-top: 1px solid {border}; color: {muted}; }}
QStatusBar::item {{ border: 0; }}
QLabel[kind="muted"] {{ color: {muted}; }}
QLabel[kind="strong"] {{ font-weight: 600; }}
QLabel[kind="muted"]:disabled {{ color: {disabled}; }}
QLabel[kind="heading"] {{ color: {muted}; font-weight: 600; }}
QLabel[kind="active"] {{ color: {accent}; font-weight: 600; }}
QLabel[kind="warning"], QFrame[kind="warning"] {{ background: {warning_tint}; color: {warning};
    border-radius: 5px; }}
QLabel[kind="warning"] {{ padding: 5px 7px; }}
QLabel[kind="caution"] {{ background: {warning_tint}; color: {warning}; }}
QFrame[kind="banner"] {{ background: {accent_tint}; }}
QFrame[kind="card"] {{ background: {surface}; border: 1px solid {border}; border-radius: 7px; }}
QFrame[kind="popup"] {{ background: {surface}; border: 1px solid {disabled}; }}
QFrame[kind="rule"] {{ background: {border}; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {border}; }}
QTabBar::tab {{ padding: 6px; color: {muted}; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover {{ color: {text}; }}
QTableView {{ border: 0; background: {surface}; selection-background-color: {accent_tint};
    selection-color: {text}; }}
QHeaderView::section {{ background: {surface}; color: {muted}; border: 0; padding: 3px 4px;
    border-bottom: 1px solid {border}; }}
QTableView#overview {{ gridline-color: {border}; }}
QTableView#overview QHeaderView {{ background: {surface}; }}
QTableView#overview QHeaderView::section, QTableView#overview QTableCornerButton::section {{
    background: {window}; color: {text}; padding: 5px 8px; border: 0;
    border-right: 1px solid {border}; border-bottom: 1px solid {border}; }}
QPlainTextEdit, QLineEdit {{ border: 1px solid {field}; border-radius: 3px; padding: 2px; }}
QPlainTextEdit:focus, QLineEdit:focus {{ border-color: {accent}; }}
QPlainTextEdit:disabled, QLineEdit:disabled {{ border-color: {border}; background: {window}; }}
QAbstractSpinBox QLineEdit, QComboBox QLineEdit {{ border: 0; padding: 0; }}
QCheckBox::indicator:unchecked, QListWidget::indicator:unchecked {{
    border: 1px solid {disabled}; border-radius: 2px;
    width: 12px; height: 12px; background: {surface}; }}
QRadioButton::indicator:unchecked {{
    border: 1px solid {disabled}; border-radius: 7px;
    width: 12px; height: 12px; background: {surface}; }}
QSlider:horizontal {{ min-height: 20px; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {field}; }}
QSlider::handle:horizontal {{ width: 14px; margin: -5px 0; border-radius: 7px;
    background: {accent}; }}
QSlider::handle:horizontal:focus {{ background: {text}; }}
QSlider::handle:horizontal:disabled {{ background: {disabled}; }}
QListWidget#subjects {{ background: {surface}; border-right: 1px solid {border}; outline: 0; }}
QListWidget#subjects::item {{ padding: 5px 8px; border: 2px solid transparent; }}
QListWidget#subjects::item:selected {{ background: {accent_tint}; color: {text}; }}
QListWidget#subjects::item:focus {{ border-color: {accent}; }}
QScrollArea {{ border: 0; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {field}; border-radius: 3px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QProgressBar {{ border: 0; border-radius: 3px; background: {border}; max-height: 6px; }}
QProgressBar::chunk {{ border-radius: 3px; background: {accent}; }}
QToolTip {{ background: {surface}; color: {text}; border: 1px solid {border}; padding: 4px; }}
"""


def current() -> Theme:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply(appearance: str) -> None:
    """Dress the application as "light", "dark" or, for "system", as the desktop is."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    desktop_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if appearance == "dark" or (appearance == "system" and desktop_dark) else LIGHT
    style = _STYLE.format(**asdict(theme))
    if application.styleSheet() != style:
        if not application.styleSheet():
            application.setStyle("Fusion")
        application.setPalette(_palette(theme))
        application.setStyleSheet(style)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (theme.text, texts),
        (theme.surface, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.LinkVisited, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (*texts, role.PlaceholderText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.disabled))
    return palette
