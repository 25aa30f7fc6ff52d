"""Builds the application for machines with no Python, checks it, and packs it.

    python3 packaging/bundle.py

The result is dist/fpstation and an archive of it, for the system and processor it was built on.
"""

import argparse
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import environments
import system_packages
from check import check, expect
from environments import CONSTRAINTS, ROOT, pip
from system_packages import SetupError, say

_HERE = Path(__file__).resolve().parent
_BUILD, _DIST = ROOT / "build" / "bundle", ROOT / "dist"


def main() -> None:
    argparse.ArgumentParser(description=__doc__.splitlines()[0]).parse_args()
    # An environment of its own, so that no test or lint tool can slip into the bundle.
    python = environments.create(_BUILD / "environment")
    pip(python, "install", "--quiet", "--prefer-binary", "--constraint", CONSTRAINTS, ".[bundle]")
    system_packages.provide_qt_libraries(_BUILD / "environment", on_x11=True)
    if sys.platform == "linux":
        system_packages.provide_programs({"objdump": "binutils"})
    say("running PyInstaller")
    folders = ["--workpath", _BUILD / "work", "--distpath", _DIST]
    options = ["--noconfirm", "--clean", "--log-level", "WARN", *folders]
    command = [python, "-m", "PyInstaller", *options, _HERE / "fpstation.spec"]
    expect(subprocess.call(command, cwd=_BUILD) == 0, "PyInstaller failed; the cause is above.")
    bundle = _DIST / "fpstation"
    program = bundle / ("fpstation.exe" if sys.platform == "win32" else "fpstation")
    _furnish(bundle)
    check(program, bundle, python)
    say(f"built {_archive(program)}")


def _furnish(bundle: Path) -> None:
    """Put the licences and the desktop's files beside the program, where a person finds them."""
    shutil.copytree(_BUILD / "work" / "fpstation" / "licences", bundle / "licences")
    shutil.copy(ROOT / "LICENSE", bundle)
    shutil.copy(ROOT / "resources" / "icons" / "fpstation.svg", bundle)
    if (_HERE / sys.platform).is_dir():
        shutil.copytree(_HERE / sys.platform, bundle, dirs_exist_ok=True)


def _archive(program: Path) -> str:
    version = subprocess.check_output([program, "--version"], text=True).split()[-1]
    name = f"fpstation-{version}-{platform.system()}-{platform.machine()}".lower()
    kind = "zip" if sys.platform == "win32" else "gztar"
    return shutil.make_archive(str(_DIST / name), kind, _DIST, "fpstation")


if __name__ == "__main__":
    try:
        main()
    except SetupError as error:
        sys.exit(f"FAILED: {error}")
