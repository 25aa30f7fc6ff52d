"""Parameter files, and the parameters that each model uses when none are given."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from fpstation.core import InputError, Parameters
from fpstation.core.files import StrPath, read_document, write_document
from fpstation.core.models import MODELS, part
from fpstation.core.resources import resource

_KIND, _VERSION = "parameters", 2


def parameters_from(model: str, values: Mapping[str, float]) -> Parameters:
    """The parameters that a result or a file recorded. One left out keeps its plain value."""
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"the model must be {' or '.join(MODELS)}, not {model!r}.")
    kind: type[Parameters] = part(MODELS[model].parameters)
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
    """The shipped fit or, for a model that has none, its plain values: the paper's."""
    shipped = resource("parameters", f"{model}.json")
    return load_parameters(shipped) if shipped.is_file() else parameters_from(model, {})
