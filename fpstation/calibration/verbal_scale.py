"""The verbal scale: the sentence that goes with a calibrated likelihood ratio."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from fpstation.core import InputError
from fpstation.core.files import StrPath, read_document
from fpstation.core.minutia import finite
from fpstation.core.resources import resource

_SLOT = "{support}"


@dataclass(frozen=True)
class Step:
    """The words for likelihood ratios from `lr` up to the next step, and for their inverses."""

    lr: float
    support: str


@dataclass(frozen=True)
class VerbalScale:
    """Three sentences, and the steps whose words fill `{support}` in the first two.

    `neither` is for a likelihood ratio nearer to 1 than the first step.
    """

    name: str
    same: str
    different: str
    neither: str
    steps: tuple[Step, ...]

    def __post_init__(self) -> None:
        texts = (self.name, self.same, self.different, self.neither)
        if not all(isinstance(t, str) and t for t in (*texts, *(s.support for s in self.steps))):
            raise InputError("the name, the sentences and the words of a scale must be text.")
        if _SLOT not in self.same or _SLOT not in self.different:
            raise InputError(f'the sentences "same" and "different" must each hold {_SLOT}.')
        ratios = [1.0, *(step.lr for step in self.steps)]
        if not self.steps or any(a >= b for a, b in pairwise(ratios)):
            raise InputError('the "lr" of the steps must rise, starting above 1.')

    def phrase(self, log10_lr: float) -> str:
        reached = [step for step in self.steps if abs(log10_lr) >= math.log10(step.lr) - 1e-12]
        if not reached:
            return self.neither
        return (self.same if log10_lr > 0 else self.different).replace(_SLOT, reached[-1].support)

    def rows(self) -> list[tuple[str, str]]:
        """The scale for printing: a range of the likelihood ratio or its inverse, and its words."""
        ratios = [f"{step.lr:,.15g}" for step in self.steps]
        ranges = [*(f"{a} to under {b}" for a, b in pairwise(ratios)), f"{ratios[-1]} and above"]
        words = [step.support for step in self.steps]
        return [(f"1 to under {ratios[0]}", self.neither), *zip(ranges, words, strict=True)]


def scale_from(plain: Any) -> VerbalScale:
    """The scale that `to_plain` or a person wrote down."""
    try:
        steps = tuple(Step(finite("lr", step["lr"]), step["support"]) for step in plain["steps"])
        return VerbalScale(
            plain["name"], plain["same"], plain["different"], plain["neither"], steps
        )
    except KeyError as error:
        raise InputError(f'the verbal scale lacks "{error.args[0]}".') from error
    except TypeError as error:
        raise InputError('"steps" must be a list, each with "lr" and "support".') from error


def load_scale(path: StrPath) -> VerbalScale:
    """Read a verbal scale file."""
    document = read_document(path, "scale", 1)
    try:
        return scale_from(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


@cache
def default_scale() -> VerbalScale:
    return load_scale(resource("scales", "default.json"))
