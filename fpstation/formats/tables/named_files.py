"""Finds the files that a list names, though the list may come from another system."""

import unicodedata
from collections.abc import Collection
from pathlib import Path

from fpstation.core import InputError
from fpstation.formats.tables.code_pages import CODE_PAGES, LEGACY
from fpstation.formats.tables.text import reread


def find(folder: Path, name: str) -> Path | None:
    """The file as named, else with Windows separators, pasted spaces or accents made plain."""
    plain = name.replace("\\", "/").replace("\u00a0", " ")
    forms = (unicodedata.normalize(form, plain) for form in ("NFC", "NFD"))
    for spelling in dict.fromkeys((name, plain, *forms)):
        try:
            if (folder / spelling).exists():
                return folder / spelling
        except (OSError, ValueError):
            continue
    return None


def code_page_of(folder: Path, names: Collection[str], guess: str) -> str:
    """The code page in which most of `names`, which were read as `LEGACY`, are files.

    Where the names do not decide, it is `guess`.
    """
    found = {
        page: frozenset(filter(None, (find(folder, reread(name, page)) for name in names)))
        for page in (guess, LEGACY, *CODE_PAGES)
    }
    best = max(found, key=lambda page: len(found[page]))
    for files in found.values():
        if len(files) == len(found[best]) and files != found[best]:
            raise InputError(
                f"it may name {min(found[best] - files).name} or {min(files - found[best]).name}, "
                "depending on its code page. Save it as UTF-8."
            )
    return best
