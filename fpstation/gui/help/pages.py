"""The manual's pages: the Markdown files of docs/, in reading order."""

import re
from dataclasses import dataclass
from pathlib import Path

_FIRST = (
    "first-case",
    "window",
    "proposals",
    "search",
    "formats",
    "case-file",
    "report",
    "signing",
    "method",
    "elastic-model",
    "ridges-model",
    "published-model",
    "validation",
    "command-line",
    "python-api",
    "installing",
)


@dataclass(frozen=True)
class ManualPage:
    name: str
    title: str
    markdown: str


def read_pages(folder: Path) -> dict[str, ManualPage]:
    pages = {}
    for path in sorted(folder.glob("*.md"), key=_place):
        markdown = path.read_text(encoding="utf-8")
        heading = re.search(r"^# +(.+)", markdown, re.MULTILINE)
        title = heading[1].replace("`", "") if heading else path.stem
        pages[path.stem] = ManualPage(path.stem, title, markdown)
    return pages


def anchor(heading: str) -> str:
    """The name by which a link reaches a heading, formed as code hosts form it."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def _place(path: Path) -> tuple[int, str]:
    return (_FIRST.index(path.stem) if path.stem in _FIRST else len(_FIRST)), path.stem
