"""Checks, from any system, that the pinned versions install on 64-bit Windows with no compiler.

    .venv/bin/python packaging/windows_wheels.py

pip can choose wheels for another system, but it reads environment markers for this one. So it only
finds a wheel for each pin, and what those wheels require on Windows is checked here.
"""

import json
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from environments import CONSTRAINTS, ROOT, pip
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from system_packages import SetupError, say

_WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
}


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = project["dependencies"], *project["optional-dependencies"].values()
    wheels = _pinned_wheels()
    if problems := sorted(set(unmet([line for group in groups for line in group], wheels))):
        raise SetupError(f"Windows needs {', '.join(problems)}, which no pin meets. See pin.py.")
    say(f"each of the {len(wheels)} pins has a wheel for Windows, and they need nothing more.")


def _pinned_wheels() -> dict[str, dict]:
    """The metadata of each pin's wheel for Windows. pip fails if there is none."""
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.json")
        trial = "--quiet", "--dry-run", "--no-deps", "--target", scratch, "--report", report
        windows = "--platform=win_amd64", "--only-binary=:all:"
        pip(Path(sys.executable), "install", *trial, *windows, "--requirement", CONSTRAINTS)
        chosen = [entry["metadata"] for entry in json.loads(report.read_bytes())["install"]]
    return {canonicalize_name(each["name"]): each for each in chosen}


def unmet(requirements: list[str], wheels: dict[str, dict]) -> Iterator[str]:
    """Those of the requirements, and of theirs in turn, that `wheels` do not meet on Windows."""
    waiting, seen = [(line, "") for line in requirements], set()
    while waiting:
        line, extra = waiting.pop()
        needed = Requirement(line)
        applies = not needed.marker or needed.marker.evaluate(_WINDOWS | {"extra": extra})
        if not applies or line in seen:
            continue
        seen.add(line)
        wheel = wheels.get(canonicalize_name(needed.name))
        if wheel is None or wheel["version"] not in needed.specifier:
            yield f"{needed.name}{needed.specifier}"
            continue
        for extra in ("", *needed.extras):
            waiting += [(line, extra) for line in wheel.get("requires_dist", ())]


if __name__ == "__main__":
    try:
        main()
    except SetupError as error:
        sys.exit(f"FAILED: {error}")
