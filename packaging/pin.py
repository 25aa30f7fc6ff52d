"""Writes constraints.txt: the newest versions that pyproject.toml allows, for this Python.

    python3 packaging/pin.py

Run it when a dependency changes, then run the tests. It installs nothing.
"""

import json
import sys
import tempfile
from pathlib import Path

from environments import CONSTRAINTS, pip
from system_packages import SetupError

_HEADER = """\
# The exact versions that the set-up command, the checks and the bundle use, so that a release can
# be built again. packaging/pin.py writes this file.
"""
#: What the dependencies need on Windows alone. windows_wheels.py says if one is missing here.
_FOR_WINDOWS = ("colorama", "pefile", "pywin32-ctypes", "tzdata")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.json")
        options = ["--quiet", "--dry-run", "--ignore-installed", "--prefer-binary"]
        wanted = ".[test,lint,bundle]", *_FOR_WINDOWS
        pip(Path(sys.executable), "install", *options, "--report", report, *wanted)
        chosen = [entry["metadata"] for entry in json.loads(report.read_bytes())["install"]]
    # Only names and versions are kept: the report also holds the address of the package index.
    pins = (f"{each['name'].lower()}=={each['version']}\n" for each in chosen)
    CONSTRAINTS.write_text(_HEADER + "".join(sorted(p for p in pins if "fpstation" not in p)))


if __name__ == "__main__":
    try:
        main()
    except SetupError as error:
        sys.exit(f"FAILED: {error}")
