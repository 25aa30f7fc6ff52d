"""Finds the reading of a mark or its print, other than their own, in which they match best.

Every reading is screened. The few best are weighed, and their scale is refined from their pairs.
The mark is a configuration here, so a reading's `ppi` is that of a mark that was taken as 500 ppi.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from fpstation.core import STANDARD_PPI, Configuration, Parameters, Result, Settings
from fpstation.core.other_reading import ANGLE_STEPS, OtherReading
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

#: The slips in all their combinations give sixteen different marks, since turning a mark changes
#: nothing. Each is named here by its likeliest cause. The first nine are tried at every scale.
SENSES = (
    OtherReading(),
    OtherReading(mirrored=True),
    OtherReading(clockwise=True),
    OtherReading(reversed=True),
    OtherReading(y_upward=True),
    OtherReading(y_upward=True, reversed=True),
    OtherReading(clockwise=True, reversed=True),
    OtherReading(mirrored=True, reversed=True),
    OtherReading(swapped=True),
    OtherReading(swapped=True, clockwise=True),
    OtherReading(swapped=True, reversed=True),
    OtherReading(swapped=True, clockwise=True, reversed=True),
    OtherReading(from_vertical=True),
    OtherReading(from_vertical=True, clockwise=True),
    OtherReading(from_vertical=True, reversed=True),
    OtherReading(from_vertical=True, clockwise=True, reversed=True),
)
_SCALED = SENSES[:9]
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
    """The search uses the elastic model: with `parameters` if they are its, else the shipped.

    `unmirrored` names the sides, "mark" or "print", whose impressions were stated to be mirrored.
    """

    def __init__(
        self,
        print: Configuration,
        mark: Configuration,
        parameters: Parameters | None = None,
        seed: int = 0,
        tasks: Tasks = HERE,
        unmirrored: Collection[str] = (),
    ) -> None:
        self._unmirrored = unmirrored
        self._print, self._mark, self._tasks = print, mark, tasks
        own = parameters if parameters and parameters.model == _QUICKLY.model else None
        self._parameters = own or default_parameters(_QUICKLY.model)
        self._settings = replace(_QUICKLY, seed=seed)

    def other_reading(self, sound: Collection[str] = ()) -> OtherReading | None:
        """The best reading, with a rough figure, if it is strong and not the mark's own.

        The features of the `sound` sides are known to be listed rightly.
        """
        print, mark = (self._as_listed(role) for role in ("print", "mark"))
        runs = [[OtherReading()]] if "mark" in sound else _of_mark(mark)
        if "print" not in sound:
            runs += ([each] for each in _of_print(print, None if sound else mark))
        found = [self._without_needless_scale(each) for each in self._candidates(runs)]
        best = max(found, key=_merit, default=None)
        return best if best and best.log10_lr >= STRONG_MATCH and best.slips else None

    def scaled_reading(self) -> OtherReading | None:
        """The same for a mark whose scale is a mere guess, so that the reading always has one."""
        best = max(self._candidates(map(_at_each_scale, _SCALED)), key=_merit, default=None)
        return best if best and best.log10_lr >= STRONG_MATCH else None

    def _as_listed(self, role: str) -> Configuration:
        side = self._mark if role == "mark" else self._print
        return _mirrored(side) if role in self._unmirrored else side

    def _read(self, role: str, reading: OtherReading) -> Configuration:
        side = as_read(self._as_listed(role), reading.of(role))
        return _mirrored(side) if role in self._unmirrored else side

    def _candidates(self, runs: Iterable[list[OtherReading]]) -> Iterator[OtherReading]:
        """Each run holds one sense, at one scale or at several in order."""
        own_print, own_mark, screened = PrintSet.of([self._print]), Screen(self._mark), []

        def score(reading: OtherReading) -> float:
            screen = own_mark if reading.side == "print" else Screen(self._read("mark", reading))
            own = reading.side == "mark"
            return screen.scores(own_print if own else PrintSet.of([self._read("print", reading)]))[
                0
            ]

        for readings in runs:
            self._tasks.check()
            scores = [score(each) for each in readings]
            # Neighbouring scales find the same match, so only the peaks among them count.
            beside = np.pad(scores, 1, constant_values=-np.inf)
            peaks = np.flatnonzero((scores >= beside[:-2]) & (scores > beside[2:]))
            screened += [replace(readings[i], log10_lr=scores[i]) for i in peaks]
        screened.sort(key=lambda reading: -reading.log10_lr)
        least = max([_LEAST_SCREENED, *(each.log10_lr - _WITHIN_BEST for each in screened[:1])])
        return (self._refined(each) for each in screened[:_MOST_WEIGHED] if each.log10_lr >= least)

    def _refined(self, reading: OtherReading) -> OtherReading:
        """The reading with its figure, at the scale where its pairs lie as in the print."""
        for step in range(_REFINEMENTS, 0, -1):
            mark, result = self._read("mark", reading), self._compared(reading)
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
        return replace(plain, log10_lr=self._compared(plain).log10_lr)

    def _compared(self, reading: OtherReading) -> Result:
        print, mark = (self._read(role, reading).to_impression() for role in ("print", "mark"))
        computation = Computation(print, mark, self._parameters, self._settings, self._tasks)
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
    sides = as_read(print, found.of("print")), as_read(mark, found.of("mark"))
    found = replace(found, log10_lr=weigh(*sides, parameters, settings)[0])
    return found if outweighs(found, own_log10_lr) else None


def all_readings(mark: Configuration) -> list[OtherReading]:
    """Those of the mark alone."""
    return [reading for run in _of_mark(mark) for reading in run]


def _of_mark(mark: Configuration) -> list[list[OtherReading]]:
    runs = [_at_each_scale(sense) if sense in _SCALED else [sense] for sense in SENSES]
    for steps in _fitting_steps(mark):
        plain, *others = (replace(sense, angle_steps=steps) for sense in _SCALED)
        runs += [_at_each_scale(plain), *([each] for each in others)]
    return runs


def _of_print(print: Configuration, mark: Configuration | None) -> list[OtherReading]:
    """With no `mark`, only the print can be at fault. Else one program may have written both."""
    senses = [replace(sense, side="print") for sense in SENSES if not sense.mirrored]
    # Most slips of the print look like one of the mark. One that reflects positions but not
    # angles, or the reverse, does not: the two then disagree on how far the mark is turned.
    readings = [each for each in senses[1:] if mark is None or each.effect()[0] != each.effect()[1]]
    readings += [] if mark is None else [OtherReading(swapped=True, side="both")]
    for steps in _fitting_steps(print):
        readings += (replace(sense, angle_steps=steps) for sense in senses)
        if mark is not None and steps in _fitting_steps(mark):
            readings.append(OtherReading(angle_steps=steps, side="both"))
    return readings


def _listed_angles(side: Configuration) -> np.ndarray:
    return np.degrees(np.angle(side.s)).round(6) % 360


def _fitting_steps(side: Configuration) -> list[int]:
    """The units that no angle is too large for."""
    return [steps for steps in ANGLE_STEPS if _listed_angles(side).max() <= steps]


def _at_each_scale(sense: OtherReading) -> list[OtherReading]:
    return [replace(sense, ppi=STANDARD_PPI * float(scale)) for scale in _SCALES]


def as_read(side: Configuration, reading: OtherReading) -> Configuration:
    """What `OtherReading.applied` gives, but for a shift and some quarter turns."""
    s = side.s
    if reading.angle_steps:
        s = np.exp(2j * np.pi * _listed_angles(side) / reading.angle_steps)
    positions, directions, turn = reading.effect()
    r, s = side.r.conj() if positions else side.r, s.conj() if directions else s
    return Configuration(STANDARD_PPI / (reading.ppi or STANDARD_PPI) * r, turn * s, side.t)


def _mirrored(side: Configuration) -> Configuration:
    return Configuration(-side.r.conj(), -side.s.conj(), side.t)


def outweighs(reading: OtherReading, own_log10_lr: float, stated_ppi: float | None = None) -> bool:
    """Whether a reading matches strongly, and clearly better than the mark as it stands."""
    scale = reading.ppi / (stated_ppi or STANDARD_PPI) if reading.ppi else 1.0
    margin = MARGIN if 1 / _BEYOND_SKIN < scale < _BEYOND_SKIN else _MARGIN_BEYOND_SKIN
    return reading.log10_lr >= max(STRONG_MATCH, own_log10_lr + margin)


def _merit(reading: OtherReading) -> float:
    """If the mark is hardly turned, a slip can be undone on either side. Its own is likelier."""
    return reading.log10_lr - _COST_OF_A_SLIP * (reading.slips + (reading.side != "mark"))
