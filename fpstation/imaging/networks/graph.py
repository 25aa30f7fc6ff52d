"""Writes an ONNX graph, one operation at a time. A tensor is known by its name.

The file is a protocol buffer, and the numbers below are its fields' numbers in onnx.proto. The
package onnx could write it, but importing that takes as long as searching a rolled print.
"""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

#: Keras's default, in both of its normalisations.
EPSILON = 1e-3

_OPERATOR_SET = 20
_FILE_VERSION = 9
_ELEMENT_TYPES = {"float32": 1, "int64": 7}
#: For each kind of attribute, the field that holds its value and ONNX's code for the kind.
_ATTRIBUTE_KINDS = {float: (2, 1), int: (3, 2), str: (4, 3), list: (8, 7)}


class Graph:
    """Its one input is called "input". Spatial operations take the channels first."""

    def __init__(self) -> None:
        self._nodes: list[bytes] = []
        self._constants: dict[str, np.ndarray] = {}

    def add(self, operation: str, *inputs: str | np.ndarray, **attributes: Any) -> str:
        """The result of an ONNX operation on tensors and arrays."""
        return self._node(operation, inputs, 1, attributes)[0]

    def convolved(self, x: str, kernel: np.ndarray, *bias: np.ndarray, **attributes: Any) -> str:
        """Keeps the size. `kernel` is in Keras's order: rows, columns, inputs, outputs."""
        reach = len(kernel) // 2 * attributes.get("dilations", [1])[0]
        kernel = kernel.transpose(3, 2, 0, 1)
        return self.add("Conv", x, kernel, *bias, pads=[reach] * 4, **attributes)

    def halved(self, x: str, pooling: str = "MaxPool") -> str:
        return self.add(pooling, x, kernel_shape=[2, 2], strides=[2, 2])

    def doubled(self, x: str) -> str:
        scales = np.array([1, 1, 2, 2], np.float32)
        repeating = {"coordinate_transformation_mode": "asymmetric", "nearest_mode": "floor"}
        return self.add("Resize", x, "", scales, mode="nearest", **repeating)

    def joined(self, *tensors: str) -> str:
        return self.add("Concat", *tensors, axis=1)

    def channels(self, x: str, start: int, stop: int) -> str:
        return self.add("Slice", x, *(np.array([n], np.int64) for n in (start, stop, 1)))

    def in_strips(self, x: str, count: int, layers: Callable[[str], str]) -> str:
        """`layers` on one strip of rows after another, so that wide results take little memory.

        The channels must come last, and the layers must not look beyond a strip.
        """
        strips = self._node("Split", (x,), count, {"axis": 1, "num_outputs": count})
        return self.add("Concat", *map(layers, strips), axis=1)

    def model(self, channels: int, *outputs: str) -> bytes:
        """The finished model, for a picture of that many channels and of any size."""
        sides = [_field(1, 1), _field(1, channels), _field(2, "height"), _field(2, "width")]
        parts = (
            _field(1, self._nodes),
            _field(2, "network"),
            _field(5, [_constant(name, array) for name, array in self._constants.items()]),
            _field(11, _tensor("input", _field(2, _field(1, sides)))),
            _field(12, [_tensor(name) for name in outputs]),
        )
        versions = _field(1, _FILE_VERSION) + _field(8, _field(2, _OPERATOR_SET))
        return versions + _field(7, b"".join(parts))

    def _node(
        self,
        operation: str,
        inputs: tuple[str | np.ndarray, ...],
        results: int,
        attributes: dict[str, Any],
    ) -> list[str]:
        names = [item if isinstance(item, str) else f"c{id(item)}" for item in inputs]
        self._constants |= {
            name: item
            for name, item in zip(names, inputs, strict=True)
            if not isinstance(item, str)
        }
        made = [f"t{len(self._nodes)}_{index}" for index in range(results)]
        settings = _field(5, [_attribute(name, value) for name, value in attributes.items()])
        self._nodes.append(_field(1, names) + _field(2, made) + _field(4, operation) + settings)
        return made


def _attribute(name: str, value: Any) -> bytes:
    number, kind = _ATTRIBUTE_KINDS[type(value)]
    return _field(1, name) + _field(number, value) + _field(20, kind)


def _constant(name: str, array: np.ndarray) -> bytes:
    layout = _field(1, list(array.shape)) + _field(2, _ELEMENT_TYPES[array.dtype.name])
    return layout + _field(8, name) + _field(9, array.tobytes())


def _tensor(name: str, shape: bytes = b"") -> bytes:
    return _field(1, name) + _field(2, _field(1, _field(1, _ELEMENT_TYPES["float32"]) + shape))


def _field(number: int, value: Any) -> bytes:
    """One field of a protocol buffer. A list repeats the field, and bytes are a nested message."""
    if isinstance(value, list):
        return b"".join(_field(number, item) for item in value)
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    if isinstance(value, float):
        return _varint(number << 3 | 5) + struct.pack("<f", value)
    data = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | 2) + _varint(len(data)) + data


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _varint(value >> 7)
