"""The fonts of the reports. They are installed with the product, so every machine has them."""

import unicodedata
from functools import cache
from pathlib import Path

import manimgx_fonts
import manimgx_fonts_cjk
import typst
from fontTools.ttLib import TTFont

FAMILY = "Noto Sans"
_FOLDERS = [Path(package.__file__).parent for package in (manimgx_fonts, manimgx_fonts_cjk)]


@cache
def font_book(with_system_fonts: bool = False) -> typst.Fonts:
    return typst.Fonts(with_system_fonts, True, _FOLDERS)


def fallback_order() -> list[str]:
    """The installed Noto families, the main one first."""
    noto = [name for name in font_book().families() if name.startswith("Noto")]
    return sorted(noto, key=lambda name: (name != FAMILY, "Emoji" in name, "CJK" in name, name))


def main_font_file() -> Path:
    faces = font_book().fonts()
    return Path(next(f.path for f in faces if f.family == FAMILY and f.style == "normal") or "")


def stray_marks(text: str) -> set[str]:
    """Combining marks that no installed font has together with the letter they sit on.

    Typst would draw such a mark and silently drop the letter.
    """
    if text.isascii():
        return set()
    strays, letter = set(), " "
    for character in text:
        if not unicodedata.category(character).startswith("M"):
            letter = character
        elif "VARIATION SELECTOR" not in unicodedata.name(character, ""):
            fonts = [{ord(letter), ord(character)} & codes for codes in _repertoires()]
            if max(map(len, fonts)) == 1:
                strays.add(character)
    return strays


@cache
def _repertoires() -> list[set[int]]:
    repertoires = []
    for path in {face.path for face in font_book().fonts() if face.path}:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            repertoires.append(set(font.getBestCmap()))
    return repertoires
