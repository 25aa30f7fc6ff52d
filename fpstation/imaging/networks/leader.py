"""LEADER, the minutia extractor, on one piece of a 500 ppi picture with dark ridges.

Its graph follows pyfing's, with the same layer names. The arithmetic is rearranged in places for
speed, and each such place says how.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from fpstation.imaging.networks.graph import EPSILON, Graph
from fpstation.imaging.networks.runtime import Network
from fpstation.imaging.networks.tiles import PEAK_RADIUS
from fpstation.imaging.networks.weights import Weights, read_weights

#: A minutia's direction and type depend on the half-size features within this many places.
_REACH = 4
_PATCH = 2 * _REACH + 1
#: Past the first layer, only a square of this side in the middle of them matters.
_MIDDLE = 3

_LEVELS = range(4)
#: ONNX Runtime's quick convolution of single channels needs their count to be a multiple of this.
_BLOCK = 16
#: A picture's height is a multiple of 32, so at half size it divides into this many strips.
_STRIPS = 16


class Detection(NamedTuple):
    """`angle` is in ISO degrees. `score` runs from 0 to 1, and is not a probability."""

    x: int
    y: int
    angle: float
    is_ending: bool
    score: float


class Leader:
    """Holds the working memory of its largest picture, so drop it after use."""

    def __init__(self, cancelled: Callable[[], bool]) -> None:
        self._finder, self._describer = (Network(model, cancelled) for model in _leader_models())

    def detect(self, picture: np.ndarray, least_score: float) -> list[Detection]:
        """The minutiae in grey levels from 0 to 255, with sides that are multiples of 32."""
        (scores,), features = self._finder.run(picture[None])
        y, x = np.nonzero(scores >= least_score)
        is_peak = scores[y, x] == _around(scores, y, x, PEAK_RADIUS).max(axis=(1, 2))
        y, x = y[is_peak], x[is_peak]
        if not len(y):
            return []
        # The patches around the peaks are stacked into one tall picture, and read at their centres.
        patches = _around(features, y // 2, x // 2, _REACH).reshape(len(features), -1, _PATCH)
        (cosine, sine), (ending,) = self._describer.run(patches)
        centres = 2 * _MIDDLE * np.arange(len(y)) + 2 + y % 2, 2 + x % 2
        angles = np.degrees(np.arctan2(sine[centres], cosine[centres]))
        columns = x, y, angles, ending[centres] >= 0, scores[y, x]
        return [Detection(*row) for row in zip(*(c.tolist() for c in columns), strict=True)]


def _around(planes: np.ndarray, y: np.ndarray, x: np.ndarray, reach: int) -> np.ndarray:
    """The square around each place, with zeros beyond the edge."""
    height, width = planes.shape[-2:]
    offsets = np.arange(-reach, reach + 1)
    rows, columns = y[:, None, None] + offsets[:, None], x[:, None, None] + offsets
    within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    return planes[..., rows % height, columns % width] * within


@cache
def _leader_models() -> tuple[bytes, bytes]:
    """LEADER in two parts, because directions and types are needed only where the score peaks."""
    weights = read_weights("LEADER", by_given_name=True)
    return _LeaderGraph(weights).finder(), _LeaderGraph(weights).describer()


_Cut = Callable[[str], str]


def _whole(x: str) -> str:
    return x


class _LeaderGraph(Graph):
    def __init__(self, weights: Weights) -> None:
        super().__init__()
        self._weights = weights

    def finder(self) -> bytes:
        """From a picture to the smoothed score of each pixel, and the features at half size."""
        x, skipped = self._stem("stem0", "MaxPool"), []
        for level in _LEVELS:
            skipped.append(self._separable(x, f"enc0_{level}"))
            x = self._down(skipped[-1], f"enc0_{level}_ln")
        for level in reversed(_LEVELS):
            x = self.joined(self.doubled(self._separable(x, f"dec0_{level}")), skipped.pop())
        x = self.joined(self._attended(x), self._stem("stem1", "AveragePool"))
        for level in _LEVELS:
            skipped.append(self._bottleneck(x, f"enc1_{level}", _STRIPS >> level))
            x = self._down(skipped[-1], f"enc1_{level}_conv_adj")
        for level in reversed(_LEVELS):
            x = self._bottleneck(x, f"dec1_{level}", _STRIPS >> level + 1)
            x = self.joined(self.doubled(x), skipped.pop())
        score = self.add("Sigmoid", self._head(x, "head_0", "pos", _STRIPS))
        return self.model(1, self._layer(score, "nms_Gaussian_blur"), x)

    def describer(self) -> bytes:
        """From the features to a direction's cosine and sine, and the logit of an ending."""
        direction = self._head("input", "head_1", "dir", 1, self._middles)
        ending = self._head("input", "head_2", "typ", 1, self._middles)
        return self.model(len(self._weights["head_1_ibc_ln"][0]), direction, ending)

    def _stem(self, name: str, pooling: str) -> str:
        """The plain and the dilated convolution are written as one, to save joining them."""
        (near, near_bias), (far, far_bias) = (
            self._weights[f"{name}_{part}"] for part in ("conv", "dilated_conv")
        )
        kernel = np.zeros((9, 9, 1, 2 * len(near_bias)), np.float32)
        kernel[2:7, 2:7, :, : len(near_bias)], kernel[::2, ::2, :, len(near_bias) :] = near, far

        def pooled(strip: str) -> str:
            strip = self._first(self.add("Gelu", self._normalised(strip, name)))
            return self._last(self.halved(strip, pooling))

        x = self._last(self.convolved("input", kernel, np.concatenate([near_bias, far_bias])))
        return self._first(self.in_strips(x, _STRIPS, pooled))

    def _separable(self, x: str, name: str) -> str:
        depthwise, *pointwise = self._weights[f"{name}_conv"]
        x = self._last(self.convolved(self._depthwise(x, depthwise), *pointwise))
        return self._first(self.add("Gelu", self._normalised(x, name)))

    def _attended(self, x: str) -> str:
        views = [self._layer(x, f"attention_conv_d{d}", d) for d in (1, 3, 6)]
        gate = self._layer(self.add("Gelu", self.joined(*views)), "attention_s")
        return self.add("Mul", x, self.add("Sigmoid", gate))

    def _middles(self, patches: str) -> str:
        """Cuts each of the stacked patches down to its middle."""
        apart = self.add("Reshape", patches, np.array([0, 0, -1, _PATCH, _PATCH], np.int64))
        start = np.full(2, (_PATCH - _MIDDLE) // 2, np.int64)
        middles = self.add("Slice", apart, start, start + _MIDDLE, np.array([3, 4], np.int64))
        return self.add("Reshape", middles, np.array([0, 0, -1, _MIDDLE], np.int64))

    def _bottleneck(self, x: str, name: str, strips: int, wanted: _Cut = _whole) -> str:
        """adjust(x + reduce(wide)) is linear, so it is adjust(x) + (adjust ∘ reduce)(wide)."""
        (expand, expand_bias), (reduce, reduce_bias), (adjust, adjust_bias) = (
            self._weights[f"{name}_conv_{part}"] for part in ("exp", "red", "adj")
        )
        widening, narrowing = expand[0, 0], reduce[0, 0] @ adjust[0, 0]

        def through_wide(strip: str) -> str:
            wide = self.add("MatMul", self._normalised(strip, name), widening)
            return self.add(
                "MatMul", self.add("Gelu", self.add("Add", wide, expand_bias)), narrowing
            )

        spread = self._last(wanted(self._depthwise(x, *self._weights[f"{name}_depthwise_conv"])))
        narrow = self._first(self.in_strips(spread, strips, through_wide))
        direct = self.convolved(wanted(x), adjust, reduce_bias @ adjust[0, 0] + adjust_bias)
        return self.add("Add", direct, narrow)

    def _head(self, x: str, name: str, output: str, strips: int, wanted: _Cut = _whole) -> str:
        """All but the last layer take one pixel at a time, so the doubling waits for them."""
        x = self._layer(self._bottleneck(x, f"{name}_ibc", strips, wanted), f"{name}_conv1")
        x = self._layer(self._first(self._normalised(self._last(x), name)), f"{name}_conv2")
        return self._layer(self.doubled(self.add("Gelu", x)), f"head_conv_{output}")

    def _down(self, x: str, made_by: str) -> str:
        """Half of the channels by their greatest value, and half by their mean."""
        count = len(self._weights[made_by][-1])
        greatest = self.channels(self.halved(x), 0, count // 2)
        return self.joined(
            greatest, self.channels(self.halved(x, "AveragePool"), count // 2, count)
        )

    def _depthwise(self, x: str, kernel: np.ndarray) -> str:
        count = kernel.shape[2]
        spare = -count % _BLOCK
        kernel = np.pad(kernel.swapaxes(2, 3), ((0, 0), (0, 0), (0, 0), (0, spare)))
        if not spare:
            return self.convolved(x, kernel, group=count)
        x = self.add("Pad", x, np.array([0, 0, 0, 0, 0, spare, 0, 0], np.int64))
        return self.channels(self.convolved(x, kernel, group=count + spare), 0, count)

    def _layer(self, x: str, name: str, dilation: int = 1) -> str:
        kernel, *bias = self._weights[name]
        return self.convolved(x, kernel, *bias, dilations=[dilation] * 2)

    def _normalised(self, x: str, name: str) -> str:
        """Over the channels, which must come last."""
        return self.add("LayerNormalization", x, *self._weights[f"{name}_ln"], epsilon=EPSILON)

    def _last(self, x: str) -> str:
        return self.add("Transpose", x, perm=[0, 2, 3, 1])

    def _first(self, x: str) -> str:
        return self.add("Transpose", x, perm=[0, 3, 1, 2])
