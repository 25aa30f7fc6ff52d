"""The graph of SUFS, SNFOE, SNFFE and SNFEN, which are U-nets of nearly one shape."""

from itertools import count

from fpstation.imaging.networks.graph import EPSILON, Graph
from fpstation.imaging.networks.weights import read_weights


def u_net_model(network: str) -> bytes:
    """Its output is the last convolution's, before any sigmoid or arctangent."""
    graph, weights = Graph(), read_weights(network)
    suffixes = (f"_{index}" if index else "" for index in count())

    def block(x: str) -> str:
        suffix = next(suffixes)
        x = graph.add("Relu", graph.convolved(x, *weights[f"conv2d{suffix}"]))
        statistics = weights[f"batch_normalization{suffix}"]
        return graph.add("BatchNormalization", x, *statistics, epsilon=EPSILON)

    x, skipped = "input", []
    for _ in range(6 if network == "SUFS" else 5):
        skipped.append(block(x))
        x = graph.halved(skipped[-1])
    for earlier in reversed(skipped):
        x = graph.joined(graph.doubled(block(x)), earlier)
    if network == "SNFOE":
        x = graph.joined(x, graph.channels("input", 1, 2))  # It sees the mask a second time.
    if network != "SUFS":
        x = block(x)
    last = graph.convolved(x, *weights[f"conv2d{next(suffixes)}"])
    return graph.model(weights["conv2d"][0].shape[2], last)
