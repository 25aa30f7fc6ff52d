"""Sets fpstation up in this checkout, and runs it. It needs nothing but Python.

    python3 packaging/bootstrap.py demo          open the demo
    python3 packaging/bootstrap.py test [WORDS]  run the tests, on all cores; WORDS go to pytest
    python3 packaging/bootstrap.py WORDS         run `fpstation WORDS`

The environment is .venv in the checkout, with the versions of packaging/constraints.txt. It is
brought up to date when that file or pyproject.toml changes.
"""

# This file and its imports keep to the syntax of Python 3.6, so that it can find a newer one.

import hashlib
import os
import signal
import subprocess
import sys

import system_packages
from environments import CONSTRAINTS, ROOT, create, new_enough, pip, program, succeeds
from system_packages import SetupError, say

ENVIRONMENT = ROOT / ".venv"
PYTHON = program(ENVIRONMENT, "python")


def main(words: list) -> int:
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = words[:1] == ["test"]
    try:
        if not new_enough(PYTHON) or not succeeds(PYTHON, "-c", "import pip"):
            create(ENVIRONMENT)
        install("test" if testing else "")
        if testing or opens_window(words):
            on_x11 = not testing and bool(os.environ.get("DISPLAY"))
            system_packages.provide_qt_libraries(ENVIRONMENT, on_x11)
    except (SetupError, OSError) as error:
        say(str(error))
        return 2
    except KeyboardInterrupt:
        say("interrupted. Run the same command to go on.")
        return 130
    if testing:
        os.chdir(ROOT)
        sharing = "--numprocesses=auto", "--dist=loadfile", "--no-loadscope-reorder"
        return hand_over("pytest", [*sharing, *words[1:]])
    return hand_over("fpstation", words)


def opens_window(words: list) -> bool:
    return not words or words[0] in ("demo", "open") or words[0].endswith(".fpcase")


def install(extra: str) -> None:
    """Install the checkout and its dependencies, unless that was done for these requirements."""
    requirements = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    state = hashlib.sha256(requirements + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "fpstation-installed"
    done = stamp.read_text().split() if stamp.exists() else []
    if done[:1] == [state] and (not extra or extra in done):
        return
    say("installing fpstation and its dependencies. The first time, this takes a few minutes.")
    project = "--prefer-binary", "-e", f".[{extra}]" if extra else "."
    try:
        pip(PYTHON, "install", "--constraint", CONSTRAINTS, *project)
    except SetupError:
        # A pinned version may not exist for a later Python, or for another kind of machine.
        say("the pinned versions could not be installed. Trying the newest that fit instead.")
        pip(PYTHON, "install", *project)
    stamp.write_text(f"{state} {extra}\n")


def hand_over(module: str, words: list) -> int:
    """Become the command where the system allows it, so that signals reach it."""
    command = [str(PYTHON), "-m", module, *words]
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the command, which answers it.
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
