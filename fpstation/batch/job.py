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
from fpstation.core.plain import to_plain
from fpstation.core.version import __version__

_warm: set[str] = set()


class Score(NamedTuple):
    log10_lr: float
    mc_error: float
    seconds: float


@dataclass(frozen=True)
class ScoringRecipe:
    """All that fixes a score, besides the minutiae of the pair."""

    parameters: Parameters
    settings: Settings
    version: str = __version__

    @cached_property
    def digest(self) -> bytes:
        """A hash of the job, and of the engines' source, which may change within a version."""
        digest = hashlib.sha256(json.dumps(to_plain(self), sort_keys=True).encode())
        for package in ("inference", "models"):
            for source in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
                digest.update(source.read_bytes())
        return digest.digest()


def score_chunk(
    job: ScoringRecipe, pairs: Sequence[tuple[Configuration, Configuration]]
) -> list[Score | str]:
    """The score of each print and mark, or why it has none."""
    if job.version != __version__:
        raise FpstationError(
            f"A worker runs fpstation {__version__}, but this is {job.version}. "
            "Install the same version on every machine of the cluster."
        )
    if job.settings.model not in _warm:
        _score(job, *pairs[0])  # so that no pair's seconds include loading the kernels
        _warm.add(job.settings.model)
    return [_score(job, print, mark) for print, mark in pairs]


def _score(job: ScoringRecipe, print: Configuration, mark: Configuration) -> Score | str:
    from fpstation.inference.run import weigh  # only workers pay for importing Numba

    started = time.perf_counter()
    try:
        log10_lr, mc_error = weigh(print, mark, job.parameters, job.settings)
    except FpstationError as error:
        return str(error)
    except (ArithmeticError, ValueError, MemoryError) as error:
        return f"The comparison failed: {error!r}."
    if not (math.isfinite(log10_lr) and math.isfinite(mc_error)):
        return "The comparison gave no finite figure."
    return Score(float(log10_lr), float(mc_error), time.perf_counter() - started)
