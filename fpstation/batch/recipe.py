"""What a worker does: weigh a chunk of pairs. It reads no file, so it can run on any machine."""

import hashlib
import json
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from fpstation.core import Configuration, FpstationError, Parameters, Settings
from fpstation.core.models import MODELS, part
from fpstation.core.other_reading import OtherReading
from fpstation.core.plain import to_plain
from fpstation.core.version import __version__

_warm: set[str] = set()


class Score(NamedTuple):
    log10_lr: float
    mc_error: float
    seconds: float
    #: Its resolution is that of a mark taken as 500 ppi, since a worker knows no other.
    other_reading: OtherReading | None = None
    by_ridges: float | None = None


@dataclass(frozen=True)
class ScoringRecipe:
    """All that fixes a score, besides the minutiae of the pair.

    A `rough` score is that of one hasty replicate, so its error is unknown, and given as 0.
    """

    parameters: Parameters
    settings: Settings
    other_readings: bool = False
    rough: bool = False
    version: str = __version__

    @cached_property
    def digest(self) -> bytes:
        """A hash of the recipe, and of the engines' source, which may change within a version."""
        digest = hashlib.sha256(json.dumps(to_plain(self), sort_keys=True).encode())
        for package in ("comparison", "imaging/ridge_match", "inference", "models"):
            for source in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
                digest.update(source.read_bytes())
        return digest.digest()


def score_chunk(
    recipe: ScoringRecipe, pairs: Sequence[tuple[Configuration, Configuration]]
) -> list[Score | str]:
    """The score of each print and mark, or why it has none."""
    if recipe.version != __version__:
        raise FpstationError(
            f"A worker runs fpstation {__version__}, but this is {recipe.version}. "
            "Install the same version on every machine of the cluster."
        )
    if recipe.settings.model not in _warm:
        score_pair(recipe, *pairs[0])  # so that no pair's seconds include loading the kernels
        _warm.add(recipe.settings.model)
    return [score_pair(recipe, print, mark) for print, mark in pairs]


def score_pair(recipe: ScoringRecipe, print: Configuration, mark: Configuration) -> Score | str:
    # Only workers pay for importing Numba.
    from fpstation.inference.weighing import weigh_roughly

    figure = part(MODELS[recipe.settings.model].computation).figure
    started = time.perf_counter()
    try:
        arguments = print, mark, recipe.parameters, recipe.settings
        log10_lr, mc_error, by_ridges = (
            (weigh_roughly(*arguments), 0.0, None) if recipe.rough else figure(*arguments)
        )
        reading = None
        if recipe.other_readings:
            from fpstation.comparison.reading_search import weighed_reading

            reading = weighed_reading(*arguments, log10_lr)
    except FpstationError as error:
        return str(error)
    except (ArithmeticError, ValueError, MemoryError) as error:
        return f"The comparison failed: {error!r}."
    if not (math.isfinite(log10_lr) and math.isfinite(mc_error)):
        return "The comparison gave no finite figure."
    seconds = time.perf_counter() - started
    return Score(float(log10_lr), float(mc_error), seconds, reading, by_ridges)
