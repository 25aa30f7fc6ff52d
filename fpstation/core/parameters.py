"""What the parameters of every model have in common."""

import dataclasses
import hashlib
import json
from dataclasses import dataclass
from typing import ClassVar

from fpstation.core.errors import InputError
from fpstation.core.minutia import finite


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The fixed numbers of a model. `ranges` holds the closed range of each field."""

    model: ClassVar[str]
    ranges: ClassVar[dict[str, tuple[float, float]]]
    #: The fields that version 1 of the parameter file, and so release 1.0.0, does not know.
    added_in_format_2: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = finite(field.name, getattr(self, field.name))
            low, high = self.ranges[field.name]
            if not low <= value <= high:
                raise InputError(f"{field.name} must lie from {low:g} to {high:g}, not {value:g}.")
            object.__setattr__(self, field.name, value)

    def as_dict(self) -> dict[str, float]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def in_format_1(self) -> dict[str, float] | None:
        """The values that release 1.0.0 knows, or None if a later parameter is in use."""
        later = [f for f in dataclasses.fields(self) if f.name in self.added_in_format_2]
        if any(getattr(self, field.name) != field.default for field in later):
            return None
        return {k: v for k, v in self.as_dict().items() if k not in self.added_in_format_2}

    def digest(self) -> str:
        """A SHA-256 of the model and its values, unchanged when a model gains a field."""
        changed = {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)
            if getattr(self, field.name) != field.default
        }
        return hashlib.sha256(
            json.dumps([self.model, changed], sort_keys=True).encode()
        ).hexdigest()
