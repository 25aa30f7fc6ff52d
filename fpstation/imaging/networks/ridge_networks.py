"""The four steps of pyfing's enhancement, on a 500 ppi picture with dark ridges.

Each prepares its input as pyfing does. `outline` is true where the finger is.
"""

from functools import cache
from itertools import count, product

import numpy as np
from scipy.special import expit

from fpstation.imaging.networks import tiles
from fpstation.imaging.networks.graph import EPSILON, Graph
from fpstation.imaging.networks.runtime import Network
from fpstation.imaging.networks.weights import read_weights
from fpstation.imaging.task import Task

_OUTLINE_BORDER = 33


def find_outline(grey: np.ndarray, task: Task) -> np.ndarray:
    """SUFS, which halves its input six times and wants a border."""
    return _run("SUFS", [grey], task, 64, _OUTLINE_BORDER)[0] >= 0


def find_flow(grey: np.ndarray, outline: np.ndarray, task: Task) -> np.ndarray:
    """SNFOE: the ridges' direction in radians, counter-clockwise on screen."""
    cosine, sine = _run("SNFOE", [grey, outline], task)
    return np.arctan2(sine, cosine) / 2


def find_period(grey: np.ndarray, outline: np.ndarray, flow: np.ndarray, task: Task) -> np.ndarray:
    """SNFFE: the pixels from ridge to ridge."""
    return _run("SNFFE", [grey, outline, *_doubled(flow)], task)[0] / 10


def draw_ridges(
    grey: np.ndarray, outline: np.ndarray, flow: np.ndarray, period: np.ndarray, task: Task
) -> np.ndarray:
    """SNFEN: 1 on a ridge, and 0 in a furrow."""
    tenths = np.round(10 * period).clip(0, 255)
    return expit(_run("SNFEN", [grey, outline, *_doubled(flow), tenths / 10], task)[0])


def _doubled(flow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The networks learnt from directions stored in a byte."""
    angle = np.round(flow % np.pi * (255 / np.pi)) * (2 * np.pi / 255)
    return np.sin(angle), np.cos(angle)


def _run(
    name: str,
    planes: list[np.ndarray],
    task: Task,
    multiple: int = tiles.SIDE_MULTIPLE,
    border: int = 0,
) -> np.ndarray:
    """The network's output at each pixel, worked out a tile at a time."""
    height, width = planes[0].shape
    spare = [border + -(side + border) % multiple for side in (height, width)]
    margins = [(n // 2, n - n // 2) for n in spare]
    # Beyond the picture lie its first pixel's grey, no finger, and a direction and period of 0.
    fills = [planes[0][0, 0], 0, 0, 1, 0]
    padded = [np.pad(p, margins, constant_values=f) for p, f in zip(planes, fills, strict=False)]
    task.report(0)
    network = Network(_u_net_model(name), task.cancelled)
    spans = [tiles.spans(side, range(side), tiles.LONGEST, multiple) for side in padded[0].shape]
    result = np.empty((2 if name == "SNFOE" else 1, *padded[0].shape), np.float32)
    for down, across in task.each(list(product(*spans))):
        piece = np.stack([p[down.start : down.stop, across.start : across.stop] for p in padded])
        seen = network.run(piece)[0][:, down.kept_within, across.kept_within]
        result[:, down.kept.start : down.kept.stop, across.kept.start : across.kept.stop] = seen
    (top, _), (left, _) = margins
    return result[:, top : top + height, left : left + width]


@cache
def _u_net_model(network: str) -> bytes:
    """All four are U-nets of nearly one shape. The output precedes any sigmoid or arctangent."""
    graph, weights = Graph(), read_weights(network)
    suffixes = (f"_{index}" if index else "" for index in count())

    def convolved(suffix: str, *parts: str) -> str:
        """Of the parts as if joined. Summing their shares saves copying them side by side."""
        kernel, bias = weights[f"conv2d{suffix}"]
        # The first two parts are equally deep, and a third is the mask.
        half = kernel.shape[2] // 2
        first, *others = np.split(kernel, [half, 2 * half][: len(parts) - 1], axis=2)
        x = graph.convolved(parts[0], first, bias)
        for part, share in zip(parts[1:], others, strict=True):
            x = graph.add("Add", graph.convolved(part, share), x)
        return x

    def block(*parts: str) -> str:
        suffix = next(suffixes)
        x = graph.add("Relu", convolved(suffix, *parts))
        statistics = weights[f"batch_normalization{suffix}"]
        return graph.add("BatchNormalization", x, *statistics, epsilon=EPSILON)

    parts, skipped = ["input"], []
    for _ in range(6 if network == "SUFS" else 5):
        skipped.append(block(*parts))
        parts = [graph.halved(skipped[-1])]
    for earlier in reversed(skipped):
        parts = [graph.doubled(block(*parts)), earlier]
    if network == "SNFOE":
        parts.append(graph.channels("input", 1, 2))  # It sees the mask a second time.
    if network != "SUFS":
        parts = [block(*parts)]
    last = convolved(next(suffixes), *parts)
    return graph.model(weights["conv2d"][0].shape[2], last)
