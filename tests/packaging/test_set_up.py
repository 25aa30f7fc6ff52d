import ast
import os
import re
import shutil
import tomllib
from importlib import import_module

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


@pytest.fixture
def system(scripts):
    return import_module("system_packages")


@pytest.fixture
def bare_debian(system, monkeypatch, tmp_path):
    """A machine without libxcb-cursor, which records the commands that it is given."""
    (tmp_path / "lib/python3.11/site-packages/PySide6/Qt").mkdir(parents=True)
    commands = []
    lacking = {"libqxcb.so": {"libxcb-cursor.so.0"}}
    monkeypatch.setattr(system, "_missing_libraries", lambda path: lacking.get(path.name, set()))
    monkeypatch.setattr(shutil, "which", lambda name: name in ("apt-get", "ldd", "sudo"))
    monkeypatch.setattr(system.subprocess, "call", lambda words, **_: commands.append(words))
    monkeypatch.setattr("sys.stdin", None)
    return commands


@pytest.mark.parametrize("name", ["bootstrap", "environments", "system_packages"])
def test_an_old_python_can_read_the_set_up_command(scripts, name):
    assert ast.parse((scripts / f"{name}.py").read_text("utf-8"), feature_version=(3, 6)).body


def test_it_installs_again_only_for_a_new_pyproject_or_a_new_extra(scripts, monkeypatch, tmp_path):
    bootstrap, installed = import_module("bootstrap"), []
    monkeypatch.setattr(bootstrap, "ROOT", tmp_path)
    monkeypatch.setattr(bootstrap, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(bootstrap, "pip", lambda *words: installed.append(words[-1]))
    for project, extra in ["a", ""], ["a", ""], ["a", "test"], ["a", ""], ["a", "test"], ["b", ""]:
        (tmp_path / "pyproject.toml").write_text(project)
        bootstrap.install(extra)
    assert installed == [".", ".[test]", "."]


def test_every_dependency_is_pinned_to_a_version_that_it_allows(scripts):
    lines = (scripts / "constraints.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line) for line in lines if line[0] != "#"]
    assert all(pins)  # so there is no address among them
    pinned = {canonicalize_name(pin[1]): pin[2] for pin in pins}
    project = tomllib.loads((scripts.parent / "pyproject.toml").read_text("utf-8"))["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for needed in map(Requirement, group):
            assert pinned[canonicalize_name(needed.name)] in needed.specifier


def test_set_up_uses_the_pins_and_says_when_it_cannot(
    scripts, system, monkeypatch, tmp_path, capsys
):
    bootstrap, pinned = import_module("bootstrap"), []

    def pip(*words):
        pinned.append(bootstrap.CONSTRAINTS in words)
        if pinned[-1]:
            raise system.SetupError("no such version")

    monkeypatch.setattr(bootstrap, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(bootstrap, "pip", pip)
    bootstrap.install("")
    assert pinned == [True, False]
    assert "pinned versions could not be installed" in capsys.readouterr().err


def test_a_folder_that_is_no_environment_is_not_cleared(scripts, system, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(system.SetupError, match="not a Python environment"):
        import_module("environments").create(tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("library", "manager", "package"),
    [
        ("libEGL.so.1", "apt-get", "libegl1"),
        ("libdbus-1.so.3", "apt-get", "libdbus-1-3"),
        ("libxkbcommon-x11.so.0", "apt-get", "libxkbcommon-x11-0"),
        ("libgthread-2.0.so.0", "apt-get", "libglib2.0-0"),
        ("libEGL.so.1", "dnf", "libEGL.so.1()(64bit)"),
        ("libxcb-icccm.so.4", "pacman", "xcb-util-wm"),
        ("libxcb-shape.so.0", "pacman", "libxcb"),
    ],
)
def test_a_library_is_traced_to_its_package(system, library, manager, package):
    assert system.package_of(library, manager) == package


def test_root_installs_what_qt_lacks(system, bare_debian, monkeypatch, tmp_path):
    monkeypatch.setattr(os, "geteuid", lambda: 0, raising=False)
    system.provide_qt_libraries(tmp_path, on_x11=True)
    assert [(words[0], words[-1]) for words in bare_debian] == [
        ("apt-get", "update"),
        ("apt-get", "libxcb-cursor0"),
    ]


def test_a_user_is_told_the_command(system, bare_debian, monkeypatch, tmp_path):
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    system.provide_qt_libraries(tmp_path, on_x11=False)
    with pytest.raises(system.SetupError, match=r"sudo apt-get install -y .* libxcb-cursor0"):
        system.provide_qt_libraries(tmp_path, on_x11=True)
    assert bare_debian == []


def test_what_only_windows_needs_must_be_pinned_too(scripts):
    needs = [
        "colours; sys_platform == 'win32'",
        "daemon; os_name == 'posix'",
        "plots>=2; extra == 'drawing'",
        "manual; extra == 'docs'",
    ]
    wheels = {"bars": {"version": "1", "requires_dist": needs}, "plots": {"version": "1.9"}}
    unmet = import_module("windows_wheels").unmet
    assert sorted(unmet(["Bars[drawing]"], wheels)) == ["colours", "plots>=2"]
    assert list(unmet(["bars"], wheels | {"colours": {"version": "3"}})) == []
