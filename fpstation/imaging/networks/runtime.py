"""Runs one model on the cores that the caller may use, so that it can be cancelled."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from fpstation.core import Cancelled, FpstationError
from fpstation.core.cores import cores

_POLL_SECONDS = 0.05


class Network:
    """Holds the working memory of its largest picture, so drop it after use."""

    def __init__(self, model: bytes, cancelled: Callable[[], bool]) -> None:
        self._cancelled = cancelled
        self._runtime = _runtime()
        options = self._runtime.SessionOptions()
        options.intra_op_num_threads = cores()
        options.enable_mem_pattern = False  # It would reserve the working memory a second time.
        options.log_severity_level = 4  # A cancelled run is not an error to print.
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._session = self._runtime.InferenceSession(
            model, options, providers=["CPUExecutionProvider"]
        )

    def run(self, planes: np.ndarray) -> list[np.ndarray]:
        """Each output for one picture. All are indexed by channel, row and column.

        It runs on a thread of its own, so that this one can answer Cancel and Ctrl+C meanwhile.
        """
        options = self._runtime.RunOptions()
        options.log_severity_level = 4
        given = {"input": np.ascontiguousarray(planes[None], np.float32)}
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(self._session.run, None, given, options)
            try:
                while wait([running], _POLL_SECONDS).not_done:
                    if self._cancelled():
                        raise Cancelled
            finally:
                options.terminate = True
        if error := running.exception():
            raise FpstationError(f"A neural network failed: {error}") from error
        return [output[0] for output in running.result()]


def _runtime() -> Any:
    # Left alone, ONNX Runtime sends usage reports to its maker. It reads this as it loads.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime
    except ImportError as error:
        raise FpstationError(
            f"Proposals and enhancement need the package onnxruntime, which did not load: {error}."
        ) from error
    onnxruntime.disable_telemetry_events()
    return onnxruntime
