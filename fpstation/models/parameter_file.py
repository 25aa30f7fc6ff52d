"""Parameter files, and the parameters that each model uses when none are given."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fpstation.core import InputError, Parameters
from fpstation.core.files import StrPath, read_document, write_document
from fpstation.core.resources import resource
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.ridges.parameters import RidgeParameters

_KIND, _VERSION = "parameters", 2
_CLASSES: dict[str, type[Parameters]] = {
    "elastic": ElasticParameters,
    "published": PublishedParameters,
    "ridges": RidgeParameters,
}


def parameters_from(model: str, values: Mapping[str, float]) -> Parameters:
    """The parameters that a result or a file recorded. One left out keeps its plain value."""
    if not isinstance(model, str) or model not in _CLASSES:
        raise InputError(f"the model must be {' or '.join(_CLASSES)}, not {model!r}.")
    kind = _CLASSES[model]
    if unknown := sorted(set(values) - set(kind.ranges)):
        raise InputError(f"the {model} model has no parameter named {', '.join(unknown)}.")
    return kind(**values)


def load_parameters(path: StrPath) -> Parameters:
    """Read a parameter file, as `fpstation fit` writes it."""
    document = read_document(path, _KIND, _VERSION)
    try:
        if not isinstance(document.get("values"), dict):
            raise InputError('"values" must hold the parameters by name.')
        return parameters_from(document.get("model", ""), document["values"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save_parameters(path: StrPath, parameters: Parameters, source: Mapping[str, Any]) -> None:
    """Write a parameter file. `source` says how the values were found.

    The file has version 1, which release 1.0.0 reads, unless a later parameter is in use.
    """
    earlier = parameters.in_format_1()
    values = earlier or parameters.as_dict()
    content = {"model": parameters.model, "values": values, "source": dict(source)}
    write_document(path, _KIND, 1 if earlier else _VERSION, content)


@cache
def default_parameters(model: str) -> Parameters:
    """The paper's values for `published`, and the shipped fit for the others."""
    if model in ("elastic", "ridges"):
        return load_parameters(resource("parameters", f"{model}.json"))
    return parameters_from(model, {})
