"""Makes Python environments, whatever Python the machine has."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import system_packages
from system_packages import SetupError, say

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
OLDEST = (3, 11)


def program(folder: Path, name: str) -> Path:
    return folder / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")


def pip(python: Path, *words: object) -> None:
    command = [python, "-m", "pip", "--disable-pip-version-check", *words]
    if subprocess.call([str(word) for word in command], cwd=ROOT, stdout=sys.stderr):
        raise SetupError(
            "pip failed; the cause is above. It needs to reach a Python package index. "
            "For a machine that is offline, see docs/installing.md."
        )


def find_python() -> str:
    """This Python or, if it is too old, a newer one on the PATH."""
    newer = (shutil.which(f"python3.{minor}") for minor in range(OLDEST[1], OLDEST[1] + 10))
    for python in (sys.executable, *newer):
        if python and new_enough(python):
            return python
    raise SetupError(
        f"fpstation needs Python {OLDEST[0]}.{OLDEST[1]} or later. This is "
        f"{sys.version.split()[0]}, and no later one is on the PATH. Install one with your "
        "system's package manager or from python.org, then run this again."
    )


def new_enough(python: object) -> bool:
    return succeeds(python, "-c", f"import sys; sys.exit(sys.version_info < {OLDEST})")


def create(folder: Path) -> Path:
    """Make an empty environment with pip, and return its Python."""
    python = find_python()
    occupied = folder.exists() and any(folder.iterdir())
    if occupied and not (folder / "pyvenv.cfg").exists():
        raise SetupError(f"{folder} is not a Python environment. Move it, and run this again.")
    say(f"making the environment {folder}")
    folder.mkdir(parents=True, exist_ok=True)
    venv = [python, "-m", "venv", "--clear", folder]
    if not succeeds(python, "-c", "import ensurepip, venv"):
        # Debian and Ubuntu ship ensurepip apart. A pip that is there already can stand in for it.
        borrow_pip = [python, "-m", "pip", "--python", program(folder, "python"), "install", "pip"]
        if succeeds(*venv, "--without-pip") and succeeds(*borrow_pip):
            return program(folder, "python")
        system_packages.provide_venv(python)
    if subprocess.call([str(word) for word in venv]):
        raise SetupError(f"{folder} could not be made; the cause is above.")
    return program(folder, "python")


def succeeds(*command: object) -> bool:
    quiet = subprocess.DEVNULL
    try:
        return not subprocess.call([str(word) for word in command], stdout=quiet, stderr=quiet)
    except OSError:
        return False
