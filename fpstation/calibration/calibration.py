"""A calibration: its map, what it was fitted for and on, and its file."""

import dataclasses
import hashlib
import json
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from fpstation.calibration import old_rule
from fpstation.calibration.map import CalibrationMap
from fpstation.calibration.verbal_scale import VerbalScale, scale_from
from fpstation.core import Calibrated, InputError, Notice, Parameters, Result, Settings
from fpstation.core.files import StrPath, read_document, write_document
from fpstation.core.minutia import finite
from fpstation.core.mismatch import FLOOR, FLOOR_REVISION, NO_CORRESPONDENCE, Mismatch
from fpstation.core.plain import absent_value, from_plain, to_plain, without_unused_fields
from fpstation.core.resources import resource
from fpstation.core.result import ON_STRAY
from fpstation.core.settings import REVISION
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.parameter_file import default_parameters, parameters_from

_KIND, _VERSION = "calibration", 2
#: The digests of release 1.0.0 cover these fields even where they have their defaults.
_DEFAULTED_IN_FORMAT_1 = {
    Settings: ("model", "method", "seed", "tolerance", "budget", "chains", "sweeps", "explain"),
}


@dataclass(frozen=True)
class Tippett:
    """The share of mates and of non-mates whose cross-validated log10 LR reached each value."""

    log10_lr: tuple[float, ...]
    mates: tuple[float, ...]
    non_mates: tuple[float, ...]

    def __post_init__(self) -> None:
        for point in zip(self.log10_lr, self.mates, self.non_mates, strict=True):
            for value in point:
                finite("a point of the Tippett curves", value)


@dataclass(frozen=True)
class Provenance:
    """The data behind a calibration. `sha256` covers the minutiae and the truth of each pair.

    `people` counts a finger of no known person as one, and is 0 if no person is known. `weighed` is
    how many pairs were weighed in full, if a sample of the non-mates stood for the rest.
    """

    mates: int
    non_mates: int
    fingers: int
    sha256: str
    fpstation: str
    people: int = 0
    weighed: int = 0


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Turns a model's raw log10 Λ into a bounded likelihood ratio with a verbal phrase.

    `label` describes the data in words, `settings` are those that scored it, and `cllr` is the
    cross-validated cost on it. Only release 1.1.0's has `minutiae_alone`: see `old_rule`.
    """

    label: str
    settings: Settings
    parameters: dict[str, float]
    parameter_digest: str
    data: Provenance
    cllr: float
    map: CalibrationMap
    scale: VerbalScale
    tippett: Tippett
    minutiae_alone: "Calibration | None" = None

    def __post_init__(self) -> None:
        if any(value is None for name, value in vars(self).items() if name != "minutiae_alone"):
            raise InputError("a part of the calibration is null.")
        if not isinstance(self.label, str) or not self.label.strip():
            raise InputError('"label" must say what data the calibration came from.')
        for name in ("mates", "non_mates", "fingers", "people", "weighed"):
            if not isinstance(getattr(self.data, name), int):
                raise InputError(f'"{name}" must be a whole number.')
        finite("cllr", self.cllr)

    @property
    def model(self) -> str:
        return self.settings.model

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the whole calibration, unchanged when one of its classes gains a field."""
        plain = without_unused_fields(self, _DEFAULTED_IN_FORMAT_1)
        return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()

    @property
    def source(self) -> str:
        """Where the calibration came from, in words."""
        data, counts = self.data, self.map.counts
        sizes = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
        return (
            f"{self.label} ({data.mates:,} same-finger and {data.non_mates:,} different-finger "
            f"pairs from {data.fingers:,} fingers; marks of {sizes} minutiae)"
        )

    def check(self, parameters: Parameters) -> None:
        """Refuse any model or parameters but those that were calibrated."""
        if parameters.model != self.model:
            raise InputError(
                f"The calibration is for the {self.model} model, not the {parameters.model} model."
            )
        values = parameters.as_dict()
        changed = [
            f"{name} = {value}, not {values.get(name)}"
            for name, value in self.parameters.items()
            if values.get(name) != value
        ]
        if changed or parameters.digest() != self.parameter_digest:
            detail = f" ({'; '.join(changed[:3])})" if changed else ""
            raise InputError(
                f"The calibration was fitted for other parameters of the {self.model} model"
                f"{detail}. Use those, or fit a new calibration with `fpstation validate`."
            )

    def apply(self, log10_lr: float, mark_count: int, by_ridges: float | None = None) -> Calibrated:
        """The figure by the map alone. It is at a bound when no stronger raw figure could move it.

        `by_ridges` is only for the runs that release 1.1.0 stored: see `old_rule`.
        """
        value = float(self.map(log10_lr, mark_count))
        at_limit = value != 0 and value == self.map(math.copysign(math.inf, value), mark_count)
        bound = ("upper" if value > 0 else "lower") if at_limit else None
        figure = Calibrated(value, bound, self.scale.phrase(value), self.source, self.digest)
        if by_ridges is None:
            return figure
        return old_rule.larger(self, figure, log10_lr, mark_count, by_ridges)

    def varied(self, result: Result, log10_lr: float, mark_count: int) -> Calibrated:
        """The figure that a result would have, with this raw figure and this many minutiae."""
        figure = self.apply(log10_lr, mark_count, old_rule.by_ridges(result))
        floored = result.settings.revision >= FLOOR_REVISION
        return self.as_earned(figure, result.mismatch) if floored else figure

    def as_earned(self, figure: Calibrated, mismatch: Mismatch | None) -> Calibrated:
        """Support for different fingers stands only if it is earned. Else it is held at 1/10."""
        neutral = figure.phrase == self.scale.neither and figure.log10_lr >= FLOOR
        if figure.log10_lr >= 0 or neutral or (mismatch and mismatch.earned):
            return figure
        phrase = f"{NO_CORRESPONDENCE} {mismatch.words}" if mismatch else NO_CORRESPONDENCE
        value = max(figure.log10_lr, FLOOR)
        return replace(figure, log10_lr=value, bound=None, phrase=phrase, unearned=True)

    def of(self, result: Result) -> Calibrated:
        """The figure of a result. A hit on a stray gets no phrase, so none is stored or shown."""
        figure = self.varied(result, result.log10_lr, result.mark_count)
        return figure.withheld(ON_STRAY) if result.on_stray else figure

    def notices(self, mark_count: int) -> tuple[Notice, ...]:
        """The warning for a mark larger or smaller than those of the calibration data."""
        if self.map.covers(mark_count):
            return ()
        low, high = self.map.counts[0], self.map.counts[-1]
        message = (
            f"This mark has {mark_count} minutiae, but the calibration was tested only on marks of "
            f"{low} to {high}. It was treated as a mark of {low if mark_count < low else high}, "
            "and calibration was allowed only to weaken the raw figure."
        )
        return (Notice("count_not_calibrated", message),)


def parameters_for(model: str, calibration: object) -> Parameters:
    """The parameters to use when none are given: a calibration's own, or else the model's defaults.

    A laboratory's calibration thus stays usable when a release ships new defaults.
    """
    if isinstance(calibration, Calibration) and calibration.model == model:
        return parameters_from(model, calibration.parameters)
    return default_parameters(model)


def calibration_from(plain: dict[str, Any]) -> Calibration:
    """The calibration in plain JSON data, as a file or a case holds it."""
    fields = dataclasses.fields(Calibration)
    needed = [field.name for field in fields if absent_value(field) is dataclasses.MISSING]
    if missing := [name for name in needed if name not in plain]:
        raise InputError(f'the calibration lacks "{missing[0]}".')
    content = {field.name: plain[field.name] for field in fields if field.name in plain}
    try:
        return from_plain(Calibration, content | {"scale": to_plain(scale_from(plain["scale"]))})
    except InputError:
        raise
    except (TypeError, ValueError, KeyError, AttributeError, OverflowError) as error:
        raise InputError(f"the calibration is damaged: {error}.") from error


def load_calibration(path: StrPath) -> Calibration:
    """Read a calibration file, as `fpstation validate` writes it."""
    document = read_document(path, _KIND, _VERSION)
    try:
        return calibration_from(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save_calibration(path: StrPath, calibration: Calibration) -> None:
    """The file has version 1, which release 1.0.0 reads, unless it uses a later field."""
    plain = without_unused_fields(calibration, _DEFAULTED_IN_FORMAT_1)
    later = "revision" in plain["settings"] or {"people", "weighed"} & set(plain["data"])
    later = later or set(calibration.parameters) & set(ElasticParameters.added_in_format_2)
    write_document(path, _KIND, _VERSION if later else 1, plain)


def shipped_calibration(parameters: Parameters, revision: int = REVISION) -> Calibration | None:
    """The calibration that this release, or else an earlier one, ships for these parameters.

    An earlier `revision` of the computation gets that of its own time.
    """
    names = [f"{parameters.model}{release}" for release in ("", "-1.1.0", "-1.0.0")]
    for name in names if revision > old_rule.LAST_REVISION else [names[1], *names]:
        if (calibration := _shipped(name)) is not None:
            with suppress(InputError):
                calibration.check(parameters)
                return calibration
    return None


@cache
def _shipped(name: str) -> Calibration | None:
    path = resource("calibration", f"{name}.json")
    return load_calibration(path) if path.is_file() else None
