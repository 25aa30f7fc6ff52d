"""Reads the networks' weights from the package pyfing (R. Cappelli, MIT licence).

The package is never imported, because its code needs Keras and OpenCV.
"""

import hashlib
import io
from importlib import metadata
from pathlib import Path

import h5py
import numpy as np

from fpstation.core import FpstationError

SHA256 = {
    "LEADER": "0cbf12af936482d10ba54b23f40a9b192ab767df2f81bc96c5954585735fefe6",
    "SUFS": "a524c1e8707a870569aa3ad588f8a02264dc0eeb0acf3db1d1d425cc30751f0f",
    "SNFOE": "3cd779dda6e5dd642c90f8f0ffefc2b05a7e86d105e8ad45555356a88cb1ebd4",
    "SNFFE": "dcbc01fb273002bfc52e856e569815a796303e1e8c778eb696338969ba75c564",
    "SNFEN": "84ca9ab96eedfc6f7343fd687b293cb7d45b4ce4755a30081f6457e208960d07",
}

Weights = dict[str, list[np.ndarray]]


def read_weights(network: str, by_given_name: bool = False) -> Weights:
    """Each layer's arrays, under Keras's running name ("conv2d_3") or the name its author gave."""
    with h5py.File(io.BytesIO(_checked_bytes(network))) as file:
        layers = ((name, layer["vars"]) for name, layer in file["layers"].items())
        return {
            arrays.attrs["name"] if by_given_name else name: [a[()] for a in arrays.values()]
            for name, arrays in layers
            if len(arrays)
        }


def _path(network: str) -> Path:
    try:
        package = metadata.distribution("pyfing")
    except metadata.PackageNotFoundError:
        raise FpstationError(
            "The package pyfing, which holds the networks, is missing. Install fpstation again."
        ) from None
    return Path(str(package.locate_file(f"pyfing/models/{network}.weights.h5")))


def _checked_bytes(network: str) -> bytes:
    path = _path(network)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise FpstationError(f"{path}: {error.strerror}. Install fpstation again.") from error
    if hashlib.sha256(data).hexdigest() != SHA256[network]:
        raise FpstationError(f"{path}: damaged: its SHA-256 differs. Install fpstation again.")
    return data
