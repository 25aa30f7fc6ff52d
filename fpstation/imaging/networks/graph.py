"""Builds an ONNX graph, one operation at a time. A tensor is known by its name."""

from collections.abc import Callable
from typing import Any

import numpy as np
from onnx import NodeProto, TensorProto, helper, numpy_helper

#: Keras's default, in both of its normalisations.
EPSILON = 1e-3

_OPERATOR_SET = 20
_FILE_VERSION = 9


class Graph:
    """Its one input is called "input". Spatial operations take the channels first."""

    def __init__(self) -> None:
        self._nodes: list[NodeProto] = []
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
        shape = 1, channels, "height", "width"
        graph = helper.make_graph(
            self._nodes,
            "network",
            [helper.make_tensor_value_info("input", TensorProto.FLOAT, shape)],
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs],
            [numpy_helper.from_array(array, name) for name, array in self._constants.items()],
        )
        operators = [helper.make_opsetid("", _OPERATOR_SET)]
        model = helper.make_model(graph, ir_version=_FILE_VERSION, opset_imports=operators)
        return model.SerializeToString()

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
        self._nodes.append(helper.make_node(operation, names, made, **attributes))
        return made
