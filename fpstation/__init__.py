"""fpstation: the weight of fingerprint evidence.

The names in `__all__` are the public interface, kept from release to release. The subpackages are
internal. Names load on first use, so that the window opens before Numba is imported.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fpstation.core import (
    Cancelled,
    FpstationError,
    Impression,
    InputError,
    Minutia,
    MinutiaType,
    Result,
)
from fpstation.core.version import __version__

if TYPE_CHECKING:
    from fpstation.batch.search import search
    from fpstation.calibration.calibration import load_calibration
    from fpstation.comparison.compare import compare
    from fpstation.formats import load
    from fpstation.models.parameter_file import load_parameters

_HOMES = {
    "compare": "fpstation.comparison.compare",
    "load": "fpstation.formats",
    "load_calibration": "fpstation.calibration.calibration",
    "load_parameters": "fpstation.models.parameter_file",
    "search": "fpstation.batch.search",
}

__all__ = [
    "Cancelled",
    "FpstationError",
    "Impression",
    "InputError",
    "Minutia",
    "MinutiaType",
    "Result",
    "__version__",
    "compare",
    "load",
    "load_calibration",
    "load_parameters",
    "search",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fpstation' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
