"""The comparison chart: the mark beside the print at one scale, with the pairs numbered.

The window's preview, the report and the chart alone are all made here, from one `ChartLayout`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from fpstation.case.chart_layout import ChartLayout, Crop, Label
from fpstation.core import Alignment
from fpstation.core.alignment import own_alignment
from fpstation.core.wording import listed, noun
from fpstation.report.case.drawings import leaders
from fpstation.report.case.drawings.chart_side import Frame, Side
from fpstation.report.case.drawings.leaders import ENDS, FRAME, Places
from fpstation.report.case.drawings.sketch import Assets
from fpstation.report.case.drawings.view import View, extent, outline, round_scale
from fpstation.report.case.reported import ReportedPair

#: The round magnifications. At the last, a frame still holds some sixteen ridges.
SCALES = (*(n / 20 for n in range(2, 20)), *(n / 2 for n in range(2, 20)), *range(10, 16))
#: Round the outermost pairs there is this much skin, and at least this much paper, in millimetres.
_SKIN_MARGIN, _PAPER_MARGIN = 1.0, 6.0
#: A pair nearer than this to the edge of the frame, in millimetres, has no room for its leader.
_EDGE = 3.0
#: A shorter line has no room for its ridge count.
_SHORTEST_COUNT = 7.0
_STRAY = 1.3
_MOST_LISTED = 12


@dataclass(frozen=True)
class Chart:
    """`rows` gives the print's row by the mark's row, and `by` says who paired them.

    `by` is "examiner", "model", "both" or "nobody". The case keeps the layout under `whose`, which
    is "own" or "model". With an `alignment`, the mark is turned to match the print.
    """

    pair: ReportedPair
    by: str
    whose: str
    rows: dict[int, int]
    alignment: Alignment | None
    sides: tuple[Side, Side]
    layout: ChartLayout

    @classmethod
    def of_model(cls, pair: ReportedPair) -> "Chart":
        by = "both" if pair.own_rows and pair.own_rows == pair.model_rows else "model"
        # One chart then stands for the two, and takes whichever layout the examiner has made.
        one = by == "both" and pair.aligned and {*pair.comparison.charts} != {"model"}
        alignment = pair.result.alignment if pair.result and pair.aligned else None
        return cls._of(pair, by, "own" if one else "model", pair.model_rows, alignment)

    @classmethod
    def of_examiner(cls, pair: ReportedPair) -> "Chart":
        print, mark = (pair.case.impression(item.id) for item in (pair.print, pair.mark))
        alignment = own_alignment(print, mark, ((p, m) for m, p in pair.own_rows.items()))
        by = "examiner" if pair.own_rows else "nobody"
        return cls._of(pair, by, "own", pair.own_rows, alignment)

    @classmethod
    def _of(
        cls, pair: ReportedPair, by: str, whose: str, rows: dict[int, int], fit: Alignment | None
    ) -> "Chart":
        """The print stands as the examiner turned it, and a mark that fits is turned to match."""
        turn = pair.print.adjustments.rotation
        mark_turn = turn + fit.rotation if fit else pair.mark.adjustments.rotation
        sides = Side(pair.case, pair.mark, mark_turn), Side(pair.case, pair.print, turn)
        layout = pair.comparison.charts.get(whose, ChartLayout())
        return cls(pair, by, whose, dict(sorted(rows.items())), fit, sides, layout)

    # Other layouts of the same chart.

    def arranged(self, **fields: Any) -> "Chart":
        return replace(self, layout=replace(self.layout, **fields))

    def choosing(self, rows: Iterable[int]) -> "Chart":
        """With the pairs of these rows of the mark, and no others."""
        unwanted = self.rows.keys() - set(rows)
        return self.arranged(left_out=tuple(sorted(self._ids[row] for row in unwanted)))

    def cropped(self, scale: float, shifts: Sequence[complex] = (0, 0)) -> "Chart":
        """With each picture moved under its frame by so many millimetres of paper."""
        middles = []
        for view, shift in zip(self.views, shifts, strict=True):
            skin = view.middle - np.array([shift.real, shift.imag]) / view.scale
            x, y = np.linalg.solve(view.matrix, skin).round(2).tolist()
            middles.append((x, y))
        return self.arranged(crop=Crop(scale, tuple(middles), self._pictures))

    def labelled(self, row: int, places: Mapping[int, int]) -> "Chart":
        """With the number of a row of the mark at a place round the frame of each side given."""
        labels = {(each.side, each.minutia): each for each in self.layout.labels}
        _, minutia = self._ids[row]
        for side, place in places.items():
            spot = round(float(ENDS[place].real), 2), round(float(ENDS[place].imag), 2)
            labels[side, minutia] = Label(side, minutia, spot)
        return self.arranged(labels=tuple(sorted(labels.values())))

    # What it shows, and where.

    @cached_property
    def _ids(self) -> dict[int, tuple[int, int]]:
        marks, prints = self.pair.mark.ids, self.pair.print.ids
        return {mark: (prints[print], marks[mark]) for mark, print in self.rows.items()}

    @property
    def _pictures(self) -> tuple[Any, ...]:
        return self.pair.mark.picture, self.pair.print.picture

    @cached_property
    def chosen(self) -> list[int]:
        """The mark's rows of the pairs that the examiner did not leave out."""
        return [row for row, ids in self._ids.items() if ids not in self.layout.left_out]

    @cached_property
    def shown(self) -> list[int]:
        """Those of them that lie within both frames."""
        inside = np.ones(len(self.chosen), bool)
        for view, side, rows in zip(self.views, self.sides, self._both(self.chosen), strict=True):
            points = view.of(side.places[rows])
            inside &= np.all((points > _EDGE) & (points < np.subtract(FRAME, _EDGE)), axis=1)
        return [row for row, fits in zip(self.chosen, inside, strict=True) if fits]

    def _both(self, rows: Iterable[int]) -> tuple[list[int], list[int]]:
        """Rows of the mark, and those of the print that are paired with them."""
        marks = list(rows)
        return marks, [self.rows[row] for row in marks]

    def _discrepancies(self, side: int) -> dict[str, tuple[float, float]]:
        stated = self.pair.comparison.discrepancies if self.layout.discrepancies else ()
        spots = {each.letter: each.on_print if side else each.on_mark for each in stated}
        return {letter: spot for letter, spot in spots.items() if spot}

    @cached_property
    def views(self) -> list[View]:
        matrices, crop = [side.matrix for side in self.sides], self.layout.crop
        if crop and crop.pictures == self._pictures:
            middles = [matrix @ at for matrix, at in zip(matrices, crop.middles, strict=True)]
            scale = crop.scale
        else:
            areas = [extent(p @ m.T, 0.0) for p, m in zip(self._wanted(), matrices, strict=True)]
            middles = [middle for middle, _ in areas]
            scale = _fitting_scale(np.maximum(areas[0][1], areas[1][1]))
        return [View(m, at, scale, FRAME) for m, at in zip(matrices, middles, strict=True)]

    def _wanted(self) -> list[np.ndarray]:
        """The pixels that each frame must show: the paired area, or with no fit, nearly all."""
        rows = self._both(self.chosen or self.rows)
        marked = [np.reshape([*self._discrepancies(side).values()], (-1, 2)) for side in range(2)]
        if self.alignment:
            around = [self.alignment.to_mark(marked[1]), self.alignment.to_print(marked[0])]
        else:
            around = [s.places if len(s.places) > 1 else outline(s.item) for s in self.sides]
            around[1] = _bulk(around[1])
        return [
            np.concatenate([self.sides[n].places[rows[n]], marked[n], around[n]]) for n in range(2)
        ]

    @cached_property
    def frames(self) -> list[Frame]:
        shown, paired = self._both(self.shown), self._both(self.rows)
        return [
            Frame(self.sides[n], self.views[n], shown[n], paired[n], self._discrepancies(n))
            for n in range(2)
        ]

    def pinned(self, side: int) -> dict[int, int]:
        """The places to which the examiner moved numbers, by the mark's row."""
        rows = {minutia: row for row, (_, minutia) in self._ids.items()}
        return {
            rows[label.minutia]: leaders.place_near(complex(*label.place))
            for label in self.layout.labels
            if label.side == side and label.minutia in rows
        }

    @cached_property
    def sheets(self) -> list[list[Places]]:
        """By sheet and by side, the place of each number. A pair is its index in `shown`."""
        sides = [frame.targets for frame in self.frames]
        pinned = [
            {pair: places[row] for pair, row in enumerate(self.shown) if row in places}
            for places in map(self.pinned, range(2))
        ]
        return [
            [leaders.moved(*each) for each in zip(sides, sheet, pinned, strict=True)]
            for sheet in leaders.sheets(sides)
        ]

    def counts(self, sheet: int) -> list[tuple[int, int]]:
        """The neighbouring pairs between which both images are clear, whatever the counts are."""
        pairs = sorted(self.sheets[sheet][0]) if self.layout.ridge_counts else []
        points = self.frames[1].targets.points[pairs]
        apart = np.abs(points[:, None] - points)
        # Two are neighbours unless a third lies nearer to both than they do to each other.
        parted = (np.maximum(apart[:, None], apart) < apart[..., None]).any(axis=2)
        lines = np.argwhere(np.triu(~parted & (apart >= _SHORTEST_COUNT)))
        return [
            (one, other)
            for one, other in ((pairs[i], pairs[j]) for i, j in lines)
            if all(
                frame.side.ridges_between(frame.rows[one], frame.rows[other]) is not None
                for frame in self.frames
            )
        ]

    # Its words, and its drawings.

    def content(self, assets: Assets, sheet: int | None = None) -> dict[str, Any]:
        """For the template: every sheet, or one."""
        layout, stated = self.layout, self.pair.comparison.discrepancies
        drawn = {letter for frame in self.frames for letter in frame.discrepancies}
        traces = [trace for side in self.sides for trace in side.item.ridge_traces.values()]
        wanted = range(len(self.sheets)) if sheet is None else [sheet]
        return {
            "by": self.by,
            "count": len(self.rows),
            "shown": len(self.shown),
            "left_out": self._numbers(self.rows.keys() - self.shown),
            "supported": self.pair.aligned,
            "scale": f"{self.views[0].scale:g}",
            "sides": [frame.caption() for frame in self.frames],
            "traces": layout.traces and bool(traces),
            "reconstructed": any(trace.on_reconstruction for trace in traces),
            "discrepancies": [(each.letter, each.note) for each in stated if each.letter in drawn],
            "discrepancies_left_out": [each.letter for each in stated if each.letter not in drawn],
            "sheet_count": len(self.sheets),
            "sheets": [self._sheet(index, assets) for index in wanted],
        }

    def _sheet(self, index: int, assets: Assets) -> dict[str, Any]:
        sheet, named = self.sheets[index], self.pair.mark.numbers
        numbers, pairs = [named[row] for row in self.shown], sorted(sheet[0])
        counts = self.counts(index)
        return {
            "number": index + 1,
            "files": [
                assets.add(frame.drawn(numbers, places, counts, self.layout.traces))
                for frame, places in zip(self.frames, sheet, strict=True)
            ],
            "pairs": self._numbers(self.shown[pair] for pair in pairs),
            "counts": len(counts),
        }

    def _numbers(self, rows: Iterable[int]) -> str:
        """Such as "2, 5 to 11 and 14". A range holds every pair that is numbered within it."""
        wanted, named = set(rows), self.pair.mark.numbers
        words: list[object] = []
        for among, group in groupby(self.rows, wanted.__contains__):
            run = [named[row] for row in group] if among else []
            words += [f"{run[0]} to {run[-1]}"] if len(run) > 3 else run
        if len(words) > _MOST_LISTED:  # Then "and 8 more" must count pairs, not ranges.
            words = [named[row] for row in sorted(wanted)]
        return listed(words, _MOST_LISTED)

    def warnings(self) -> list[str]:
        """What the examiner's layout has done that they may not have meant."""
        outside = set(self.chosen) - set(self.shown)
        unclean = {
            self.shown[pair]
            for sheet in (self.sheets if self.layout.labels else ())
            for frame, places in zip(self.frames, sheet, strict=True)
            for pair in leaders.unclean(frame.targets, places)
        }
        faults = (
            (outside, "The chart’s crop cuts off {}."),
            (unclean, "A moved number makes a line cross, crowd or hide something: see {}."),
        )
        return [
            words.format(f"{noun(len(rows), 'pair')} {self._numbers(rows)}")
            for rows, words in faults
            if rows
        ]


def charts(pair: ReportedPair) -> list[Chart]:
    """The examiner's chart and the model's, or one of them where it says all."""
    if pair.detailed is None:
        return [Chart.of_examiner(pair)]
    if not pair.own_rows or (pair.own_rows == pair.model_rows and pair.aligned):
        return [Chart.of_model(pair)]
    return [Chart.of_examiner(pair), *([Chart.of_model(pair)] if pair.model_rows else [])]


def _fitting_scale(size: np.ndarray) -> float:
    """The greatest round magnification at which an area of skin fits, with its margin."""
    longest = max(float(size.max()), 1e-6)
    room = min(FRAME) - 2 * _PAPER_MARGIN
    exact = min(min(FRAME) / (longest + 2 * _SKIN_MARGIN), room / longest)
    if exact >= 10:
        return min(math.floor(exact), SCALES[-1])
    return round_scale((exact, exact), np.ones(2))


def _bulk(points: np.ndarray) -> np.ndarray:
    """The points less any strays, which would shrink both pictures."""
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    return points[distances <= _STRAY * np.quantile(distances, 0.9, method="higher")]
