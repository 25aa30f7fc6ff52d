"""Decodes images and workbooks in a process of their own, with limits on time and memory.

The decoders are native code. On a damaged file they may crash or spin, and the open case must
survive that. A frozen application must call `serve_if_asked()` before anything else.
"""

import atexit
import json
import os
import signal
import struct
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from functools import lru_cache, partial
from typing import IO, Any

import numpy as np

from fpstation.core import FpstationError, InputError
from fpstation.formats import limits
from fpstation.formats.images.samples import Page
from fpstation.formats.tables.workbook import Sheet, unpack

_FLAG = "--serve-image-decoder"
_LENGTH = struct.Struct(">Q")
_READY = b"fpstation decoder\n"
_START_SECONDS = 120.0
#: An older decoder gets no further file, so that none comes near its limit on CPU time.
_REUSE_SECONDS = 120.0
_MOST_FAILURES = 3
#: The job of an image is its name followed by the release whose pixels are wanted, if any.
_IMAGE, _WORKBOOK = b"image", b"workbook"


def decode_all(payloads: Sequence[bytes], release: str = "") -> list[list[Page] | InputError]:
    """The pages of each image file, or why there are none. A crash costs only its own file."""
    outcomes: list[list[Page] | InputError] = []
    pixels = failures = 0
    job = _IMAGE + release.encode()
    while len(outcomes) < len(payloads):
        with closing(_session(payloads[len(outcomes) :], job)) as session:
            for outcome in session:
                outcomes.append(outcome)
                if isinstance(outcome, list):
                    pixels += sum(page.pixels.shape[0] * page.pixels.shape[1] for page in outcome)
                    limits.check_count(pixels, "pixels in one file", limits.MAX_PIXELS_IN_FILE)
        failures += 1
        if failures == _MOST_FAILURES:
            given_up = InputError("too many images before it in the file were damaged.")
            outcomes += [given_up] * (len(payloads) - len(outcomes))
    return outcomes


@lru_cache(maxsize=1)
def read_sheets(data: bytes) -> tuple[Sheet, ...]:
    """Each sheet of a workbook that has anything in it."""
    limits.check_bytes(len(data))
    (outcome,) = _session([data], _WORKBOOK)
    if isinstance(outcome, InputError):
        raise outcome
    return tuple(Sheet(*each) for each in outcome)


def _command() -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, _FLAG]
    # -P: a file in the working folder must not stand in for a module.
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!a}; import {__name__} as m; "
    return [sys.executable, "-P", "-c", code + "m.serve_if_asked()", _FLAG]


def _session(payloads: Sequence[bytes], job: bytes) -> Generator[Any, None, None]:
    """Outcomes from one process, up to and including the first that ends it."""
    idle = _idle[os.getpid(), *_command()]
    process, sound = _from(idle) or _Process(), True
    assert process.stdin and process.stdout
    try:
        for payload in payloads:
            seconds = limits.DECODER_SECONDS + limits.DECODER_SECONDS_PER_MIB * len(payload) / 2**20
            deadline = _Deadline(process, seconds)
            try:
                with deadline:
                    _send(process.stdin, job)
                    _send(process.stdin, payload)
                    outcome = _receive_outcome(process.stdout, job)
            except (OSError, EOFError, ValueError):
                cause = f"took more than {seconds:.0f} s" if deadline.passed else "failed"
                what = "workbook" if job == _WORKBOOK else "image"
                sound = False
                yield InputError(f"the {what} is damaged: its decoder {cause} and was stopped.")
                break
            sound = sound and not deadline.passed and not isinstance(outcome, InputError)
            yield outcome
    except BaseException:
        process.end()
        raise
    if sound:
        idle.append(process)
    else:
        process.end()


class _Process(subprocess.Popen[bytes]):
    """A decoder that is ready for its first file."""

    def __init__(self) -> None:
        self.started = time.monotonic()
        try:
            super().__init__(
                _command(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise FpstationError(f"The image decoder could not be started: {error}.") from error
        try:
            with _Deadline(self, _START_SECONDS):
                if not any(line.endswith(_READY) for line in self.stdout or ()):
                    raise FpstationError(
                        "The image decoder could not be started. Reinstall fpstation."
                    )
        except BaseException:
            self.end()
            raise

    def end(self) -> None:
        assert self.stdin and self.stdout
        self.kill()
        with suppress(OSError):
            self.stdin.close()
        self.stdout.close()
        self.wait()


#: Decoders that wait for another file, by their parent and their command. Starting one takes far
#: longer than decoding a print. None that has met a damaged file is kept.
_idle: defaultdict[tuple[object, ...], list[_Process]] = defaultdict(list)


def _from(idle: list[_Process]) -> _Process | None:
    with suppress(IndexError):
        while process := idle.pop():
            if process.poll() is None and time.monotonic() - process.started < _REUSE_SECONDS:
                return process
            process.end()
    return None


@atexit.register
def _end_idle() -> None:
    for (parent, *_), idle in list(_idle.items()):
        while idle and parent == os.getpid():
            idle.pop().end()


class _Deadline(threading.Timer):
    """Kills the process if the block outlasts `seconds`, which ends any wait on its pipes."""

    def __init__(self, process: subprocess.Popen[bytes], seconds: float) -> None:
        super().__init__(seconds, self._expire)
        self.daemon, self.passed, self._process = True, False, process

    def _expire(self) -> None:
        self.passed = True
        self._process.kill()

    def __enter__(self) -> None:
        self.start()

    def __exit__(self, *_: object) -> None:
        self.cancel()
        self.join()


def _send(pipe: IO[bytes], data: bytes | memoryview) -> None:
    pipe.write(_LENGTH.pack(len(data)))
    pipe.write(data)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    prefix = pipe.read(_LENGTH.size)
    if len(prefix) < _LENGTH.size or (length := _LENGTH.unpack(prefix)[0]) > 6 * limits.MAX_PIXELS:
        raise EOFError
    if len(data := pipe.read(length)) < length:
        raise EOFError
    return data


def _receive_outcome(pipe: IO[bytes], job: bytes) -> Any:
    reply = json.loads(_receive(pipe))
    if isinstance(reply, str):
        return InputError(reply)
    if job == _WORKBOOK:
        return reply
    return [
        Page.received(np.frombuffer(_receive(pipe), dtype).reshape(shape), *facts)
        for dtype, shape, *facts in reply
    ]


def serve_if_asked() -> None:
    """If this process was started as the decoder, be it and exit. Otherwise do nothing."""
    if sys.argv[1:] != [_FLAG]:
        return
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What C code prints must not mix with the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    from fpstation.formats.images.decoder import decode

    decoders: dict[bytes, Callable[[bytes], list[Page]]] = {
        _IMAGE: decode,
        **{_IMAGE + old.encode(): partial(decode, release=old) for old in ("1.0", "1.1")},
    }

    def answer(job: bytes, data: bytes) -> None:
        reply: Any
        try:
            pages = decoders[job](data) if job in decoders else []
            reply = unpack(data) if job == _WORKBOOK else [page.facts() for page in pages]
        except InputError as error:
            pages, reply = [], str(error)
        _send(replies, json.dumps(reply).encode())
        for page in pages:
            _send(replies, np.ascontiguousarray(page.pixels).data.cast("B"))

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends this one.
    _confine()
    replies.write(_READY)
    replies.flush()
    with suppress(EOFError):
        while True:
            answer(_receive(requests), _receive(requests))
    sys.exit(0)


def _confine() -> None:
    if sys.platform != "win32":
        import resource

        # The limit on CPU time ends a decoder that spins after its parent was killed.
        for limit, value in (
            (resource.RLIMIT_AS, limits.DECODER_MEMORY_BYTES),
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_CPU, 1200),
        ):
            with suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))
