"""Finds the reading of a mark, other than its own, in which it matches a print best.

Every reading is screened. The few best are weighed, and their scale is refined from their pairs.
The mark is a configuration here, so a reading's `ppi` is that of a mark that was taken as 500 ppi.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration, Parameters, Result, Settings
from fpstation.core.other_reading import OtherReading
from fpstation.inference.run import Computation
from fpstation.inference.screening import PrintSet, Screen
from fpstation.inference.tasks import HERE, Tasks
from fpstation.inference.weighing import weigh
from fpstation.models.parameter_file import default_parameters

#: From this raw log10 Λ a comparison clearly supports the same finger, and needs no check. It is
#: high because a large mark at the wrong scale can keep much of its weight.
CLEAR_SUPPORT = 25.0
#: Another reading counts from this figure, if it also exceeds the mark's own by this margin.
STRONG_MATCH, MARGIN = 4.5, 2.0

#: The slips in sixteen combinations give eight different marks, since turning a mark half round
#: changes nothing. Each is named here by its likelier cause.
SENSES = (
    OtherReading(),
    OtherReading(mirrored=True),
    OtherReading(clockwise=True),
    OtherReading(reversed=True),
    OtherReading(y_upward=True),
    OtherReading(y_upward=True, reversed=True),
    OtherReading(clockwise=True, reversed=True),
    OtherReading(mirrored=True, reversed=True),
)
_SCALES = 3.0 ** np.linspace(-1, 1, 13)
#: Skin stretches by about this factor, so a smaller difference of scale is no slip.
_SKIN = 1.2
#: No skin stretches by this factor, so a reading beyond it needs only this margin.
_BEYOND_SKIN, _MARGIN_BEYOND_SKIN = 1.3, 0.3
#: At most so many readings are weighed: those that the screen rates this high, and this near the
#: best.
_MOST_WEIGHED, _LEAST_SCREENED, _WITHIN_BEST = 4, 1.0, 3.0
_REFINEMENTS, _SETTLED, _FEWEST_PAIRS = 3, 0.02, 3
#: Of two readings that both match, the one with a slip more must gain this much log10 Λ by it.
_COST_OF_A_SLIP = 0.5
_QUICKLY = Settings(budget=4_000, tolerance=0.3)


class ReadingSearch:
    """The search uses the elastic model: with `parameters` if they are its, else the shipped."""

    def __init__(
        self,
        print: Configuration,
        mark: Configuration,
        parameters: Parameters | None = None,
        seed: int = 0,
        tasks: Tasks = HERE,
    ) -> None:
        self._print, self._mark, self._tasks = print, mark, tasks
        own = parameters if parameters and parameters.model == _QUICKLY.model else None
        self._parameters = own or default_parameters(_QUICKLY.model)
        self._settings = replace(_QUICKLY, seed=seed)

    def other_reading(self) -> OtherReading | None:
        """The best reading, with a rough figure, if it is strong and not the mark's own."""
        found = [self._without_needless_scale(each) for each in self._candidates()]
        best = max(found, key=_merit, default=None)
        return best if best and best.log10_lr >= STRONG_MATCH and _slips(best) else None

    def scaled_reading(self) -> OtherReading | None:
        """The same for a mark whose scale is a mere guess, so that the reading always has one."""
        best = max(self._candidates(), key=_merit, default=None)
        return best if best and best.log10_lr >= STRONG_MATCH else None

    def _candidates(self) -> Iterator[OtherReading]:
        prints, screened = PrintSet.of([self._print]), []
        for sense in SENSES:
            self._tasks.check()
            readings = _at_each_scale(sense)
            scores = [Screen(as_read(self._mark, each)).scores(prints)[0] for each in readings]
            # Neighbouring scales find the same match, so only the peaks among them count.
            beside = np.pad(scores, 1, constant_values=-np.inf)
            peaks = np.flatnonzero((scores >= beside[:-2]) & (scores > beside[2:]))
            screened += [replace(readings[i], log10_lr=scores[i]) for i in peaks]
        screened.sort(key=lambda reading: -reading.log10_lr)
        least = max(_LEAST_SCREENED, screened[0].log10_lr - _WITHIN_BEST)
        return (self._refined(each) for each in screened[:_MOST_WEIGHED] if each.log10_lr >= least)

    def _refined(self, reading: OtherReading) -> OtherReading:
        """The reading with its figure, at the scale where its pairs lie as in the print."""
        for step in range(_REFINEMENTS, 0, -1):
            mark = as_read(self._mark, reading)
            result = self._compared(mark)
            if len(pairs := result.matching) < _FEWEST_PAIRS or step == 1:
                break
            on_print = self._print.r[[pair.print for pair in pairs]]
            scale = float(mark.r[[pair.mark for pair in pairs]].std() / on_print.std())
            if abs(scale - 1) < _SETTLED and step < _REFINEMENTS:
                break
            reading = replace(reading, ppi=(reading.ppi or STANDARD_PPI) * scale)
        return replace(reading, log10_lr=result.log10_lr)

    def _without_needless_scale(self, reading: OtherReading) -> OtherReading:
        if not 1 / _SKIN < (reading.ppi or STANDARD_PPI) / STANDARD_PPI < _SKIN:
            return reading
        plain = replace(reading, ppi=None)
        return replace(plain, log10_lr=self._compared(as_read(self._mark, plain)).log10_lr)

    def _compared(self, mark: Configuration) -> Result:
        impressions = self._print.to_impression(), mark.to_impression()
        computation = Computation(*impressions, self._parameters, self._settings, self._tasks)
        for _ in computation:
            pass
        return computation.result


def weighed_reading(
    print: Configuration,
    mark: Configuration,
    parameters: Parameters,
    settings: Settings,
    own_log10_lr: float,
) -> OtherReading | None:
    """The whole check, for a mark that gave `own_log10_lr` as it stands."""
    if own_log10_lr >= CLEAR_SUPPORT:
        return None
    if (found := ReadingSearch(print, mark, parameters, settings.seed).other_reading()) is None:
        return None
    found = replace(found, log10_lr=weigh(print, as_read(mark, found), parameters, settings)[0])
    return found if outweighs(found, own_log10_lr) else None


def all_readings() -> list[OtherReading]:
    return [reading for sense in SENSES for reading in _at_each_scale(sense)]


def _at_each_scale(sense: OtherReading) -> list[OtherReading]:
    return [replace(sense, ppi=STANDARD_PPI * float(scale)) for scale in _SCALES]


def as_read(mark: Configuration, reading: OtherReading) -> Configuration:
    """What `OtherReading.applied` gives, but for a shift and perhaps half a turn."""
    r = mark.r.conj() if reading.mirrored != reading.y_upward else mark.r
    s = mark.s.conj() if reading.mirrored != reading.clockwise else mark.s
    scale = STANDARD_PPI / (reading.ppi or STANDARD_PPI)
    return Configuration(scale * r, -s if reading.reversed else s, mark.t)


def outweighs(reading: OtherReading, own_log10_lr: float, stated_ppi: float | None = None) -> bool:
    """Whether a reading matches strongly, and clearly better than the mark as it stands."""
    scale = reading.ppi / (stated_ppi or STANDARD_PPI) if reading.ppi else 1.0
    margin = MARGIN if 1 / _BEYOND_SKIN < scale < _BEYOND_SKIN else _MARGIN_BEYOND_SKIN
    return reading.log10_lr >= max(STRONG_MATCH, own_log10_lr + margin)


def _slips(reading: OtherReading) -> int:
    slips = reading.mirrored, reading.y_upward, reading.clockwise, reading.reversed, reading.ppi
    return sum(map(bool, slips))


def _merit(reading: OtherReading) -> float:
    return reading.log10_lr - _COST_OF_A_SLIP * _slips(reading)
