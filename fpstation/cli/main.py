"""Parses the command line, runs a command, and turns errors into exit statuses."""

import argparse
import atexit
import errno
import gc
import io
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from fpstation.core import FpstationError, InputError
from fpstation.core.version import __version__

#: Each command is the module of that name, with `configure(parser)` and `run(arguments) -> int`.
COMMANDS = {
    "open": "open the window, with a case if one is named (the default)",
    "demo": "open the window with a synthetic case, ready to compare",
    "compare": "weigh the evidence of one mark against one print",
    "batch": "score a list of pairs",
    "search": "find the prints of a collection that match a mark best",
    "inspect": "show what a file holds",
    "convert": "write an impression in another format",
    "extract": "propose minutiae in an image",
    "simulate": "write simulated prints and marks",
    "fit": "estimate a model's parameters",
    "validate": "measure performance on known-source pairs, and fit a calibration",
    "experiment": "repeat the paper's simulation study",
    "report": "write a case's PDF report",
    "verify": "check a case's hashes and audit trail, and recompute its results",
}
#: These commands often take no longer than their imports.
_BRIEF = ("compare", "search")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    _set_encodings()
    try:
        words = _with_command(words)
        with _collecting_seldom() if words[0] in _BRIEF else nullcontext(), _telling_of_waits():
            arguments = _parser(words[0]).parse_args(words)
            return int(arguments.run(arguments))
    except FpstationError as error:
        print(f"fpstation: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("fpstation: interrupted.", file=sys.stderr)
        return 130
    except OSError as error:
        if not _is_broken_pipe(error):
            raise
        # The reader has gone, as `head` does; the flush at exit must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _set_encodings() -> None:
    """Windows would write to a file or a pipe in its local code page, which lacks Λ and ₁₀."""
    as_utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for channel in (sys.stdout, sys.stderr):
        if isinstance(channel, io.TextIOWrapper):
            channel.reconfigure(encoding="utf-8" if as_utf8 else None, errors="backslashreplace")


def _is_broken_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument. So it does a bad file name, but then it gives that."""
    as_on_windows = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and as_on_windows)


@contextmanager
def _telling_of_waits() -> Iterator[None]:
    """Say on stderr what a command is waiting for, such as the first compilation."""
    log, handler = logging.getLogger("fpstation.waiting"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("fpstation: %(message)s"))
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba's imports make many objects and no garbage. Looking for it costs a third of a run."""
    before = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def _with_command(words: list[str]) -> list[str]:
    """Without a command, the words are those of `open`."""
    if words and words[0] in (*COMMANDS, "-h", "--help", "--version"):
        return words
    if words and words[0].isalpha() and not Path(words[0]).exists():
        alike = "".join(f" Did you mean {c}?" for c in get_close_matches(words[0], COMMANDS, 1))
        raise InputError(f"{words[0]}: no such command or case file.{alike} See --help.")
    return ["open", *words]


def _parser(chosen: str) -> argparse.ArgumentParser:
    """Only the chosen command is imported, which keeps the start quick."""
    parser = argparse.ArgumentParser(
        prog="fpstation",
        description="A workstation for fingerprint examiners. `fpstation [CASE]` opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"fpstation {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"fpstation.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser
