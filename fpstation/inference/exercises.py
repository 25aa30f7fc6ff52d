"""Tiny calls that each make a group of kernels compile, or load from the cache.

The groups share little, so separate processes can compile them. A kernel that no exercise reaches
is still compiled when it is first needed, but on one core.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration, Impression, Minutia, Settings
from fpstation.inference.engine import Engine
from fpstation.inference.engines import engine_for
from fpstation.inference.streams import stream, uniform
from fpstation.models.elastic.parameters import ElasticParameters
from fpstation.models.published.parameters import PublishedParameters

_CORNERS = ((0, 0, 10), (60, 5, 100), (10, 70, 200), (80, 90, 300), (40, 130, 50))
_MINUTIAE = tuple(Minutia(*corner) for corner in _CORNERS)


def _tiny() -> Configuration:
    return Configuration.of(Impression(_MINUTIAE, STANDARD_PPI))


def _matchings() -> np.ndarray:
    """One row, in which each minutia is its own partner."""
    return np.arange(len(_MINUTIAE), dtype=np.int16)[None]


def _elastic() -> Any:
    return engine_for(_tiny(), _tiny(), ElasticParameters())


def _published() -> Any:
    return engine_for(_tiny(), _tiny(), PublishedParameters())


def _elastic_particles() -> None:
    """The slowest to compile. It does not wait for the kernels that lay out a problem."""
    from fpstation.inference.elastic.particles import Focus, central_starts, sample_strata
    from fpstation.inference.elastic.problem import blank_problem

    problem, focuses, nothing = blank_problem(), (Focus(), Focus()), np.empty((0, 0), np.int64)
    sample_strata(
        problem, central_starts(problem), focuses, nothing, nothing, (0.0, 0.0), stream(0)
    )


def _elastic_closed_form() -> None:
    from fpstation.inference.elastic.roots import support_of

    engine = _elastic()
    engine.pose(_matchings()[0])
    support_of(engine.problem)


def _published_particles() -> None:
    engine = _published()
    engine.particles(engine.first_count, stream(0))
    engine.log_f(_matchings())
    engine.pose(_matchings()[0])


def _chain(engine: Engine) -> None:
    uniform(stream(0))
    engine.chain(_matchings()[0], stream(0)).advance(1)


def _chib() -> None:
    from fpstation.inference.published.chib import chib

    for _ in chib(_published(), _matchings()[0], 0, Settings(tolerance=10.0)):
        pass


def _ridges() -> None:
    from fpstation.imaging.ridge_match.cutout import PicturedConfiguration
    from fpstation.inference.ridges import prepared, trials, warp

    stripes = (np.indices((140, 90))[0] % 9 * 28).astype(np.uint8)
    tiny = PicturedConfiguration.of(Impression(_MINUTIAE, STANDARD_PPI, image=stripes), "mark")
    print, mark = prepared.prepared_print(tiny).ridges, prepared.prepared_mark(tiny)
    trials.distinct(_matchings(), 1)
    trials.by_flow(print, mark.lattice, mark.probes, 1)
    trials.try_starts(print, mark.lattice, mark.field, _matchings(), 1)
    warp.refine(print, mark.lattice, _matchings()[0], warp.blank_warp(mark.lattice))


def _leads() -> None:
    from fpstation.imaging.wave_map import wave_map
    from fpstation.inference.leads.layout import PrintLayout, photograph_layout
    from fpstation.inference.leads.matcher import Matcher

    stripes, tiny = (np.indices((160, 160))[0] % 9 * 28).astype(np.uint8), _tiny()
    places = np.array([complex(x, y) for x, y, _ in _CORNERS])
    layout = photograph_layout(stripes, np.ones(stripes.shape), places, tiny.s, np.ones(len(tiny)))
    Matcher(layout).figure(PrintLayout(tiny.r, tiny.s, wave_map(stripes, 0j)))


def _screen() -> None:
    from fpstation.inference.screening import PrintSet, Screen

    Screen(_tiny()).scores(PrintSet.of([_tiny()]))


#: The slowest to compile come first, so that the processes finish together.
EXERCISES: dict[str, Callable[[], None]] = {
    "elastic_particles": _elastic_particles,
    "ridges": _ridges,
    "elastic_closed_form": _elastic_closed_form,
    "elastic_chain": lambda: _chain(_elastic()),
    "published_particles": _published_particles,
    "published_chain": lambda: _chain(_published()),
    "chib": _chib,
    "leads": _leads,
    "screen": _screen,
}
