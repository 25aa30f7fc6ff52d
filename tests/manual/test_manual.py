"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import fpstation
from fpstation.cli.main import COMMANDS, _parser, main
from fpstation.gui.controls.dialogs.manual import PARTS
from fpstation.models.elastic.parameters import ElasticParameters

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", text(name), re.S)


def commands(markdown):
    lines = re.findall(rf"^ *fpstation ((?:{'|'.join(COMMANDS)}) .*)$", markdown, re.M)
    return [shlex.split(line) for line in lines]


def test_the_python_examples(capsys):
    exec("\n".join(blocks("python-api", "python")), {})
    printed = capsys.readouterr().out
    assert "same finger" in printed
    assert "The mark has 2 minutiae; a comparison needs at least 3" in printed


def test_the_command_line_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = blocks("command-line", "sh")
    assert [main(words) for words in commands(example)] == [0] * 6
    assert Path("report.pdf").read_bytes().startswith(b"%PDF")


def test_the_example_of_simulating_and_fitting(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = [words for words in commands(text("published-model")) if words[0] != "experiment"]
    assert [main(words) for words in example] == [0] * 3


def test_the_file_of_the_plain_form(tmp_path):
    (tmp_path / "plain.json").write_text(blocks("elastic-model", "json")[0])
    assert fpstation.load_parameters(tmp_path / "plain.json") == ElasticParameters()


def test_every_command_shown_has_valid_flags():
    shown = [words for page in PAGES for words in commands(page.read_text(encoding="utf-8"))]
    assert len(shown) > 15
    assert all(_parser(words[0]).parse_args(words).run for words in shown)


def test_every_command_and_public_name_is_in_the_manual():
    assert [c for c in COMMANDS if c != "open" and f"| `{c}" not in text("command-line")] == []
    assert [name for name in fpstation.__all__ if f"`{name}" not in text("python-api")] == []


def test_the_readme_and_the_window_put_every_page_in_the_same_part():
    tables = re.findall(r"(?:^\|.*\n)+", PAGES[0].read_text(encoding="utf-8"), re.M)
    listed = [sorted(re.findall(r"docs/([\w-]+)\.md", table)) for table in tables]
    assert listed == [sorted(names) for names in PARTS.values()]
    assert set().union(*listed) == {page.stem for page in PAGES[1:]}


def test_pages_that_the_source_names_exist():
    sources = [
        path for folder in ("fpstation", "packaging") for path in ROOT.glob(f"{folder}/**/*.py")
    ]
    source = "".join(path.read_text(encoding="utf-8") for path in sources)
    named = set(re.findall(r"docs/[\w-]+\.md", source))
    assert named and [name for name in named if not (ROOT / name).exists()] == []


@EACH_PAGE
def test_links_lead_to_a_page_and_a_heading(page):
    markdown = page.read_text(encoding="utf-8")
    broken = []
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", markdown):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.M)
    return [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
