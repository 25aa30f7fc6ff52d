"""A case that a test works on, edit by edit, with made-up figures where none need be true."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from fpstation.case import Case, Role, edits
from fpstation.case.storage.rows import case_from, rows_between
from fpstation.core import Pair, Result, Settings
from fpstation.core.analysis import Analysis
from fpstation.core.mismatch import Mismatch
from tests.case.samples import calibration, finger

CALIBRATION = calibration(slope=1.0)


def figure(log10_lr, paired=0, **fields):
    """A result whose calibrated figure is the raw one, between −2 and 3.5."""
    return Result(
        settings=Settings(),
        parameters={},
        log10_lr=log10_lr,
        mc_error=0.01,
        print_count=12,
        mark_count=12,
        pairs=tuple(Pair(row, row, 0.9) for row in range(paired)),
        calibrated=CALIBRATION.apply(log10_lr, 12),
        mismatch=Mismatch(True, "Made up.", "", (160, 160), (160, 160)) if log10_lr < 0 else None,
        **fields,
    )


def pictured(seed, count=12, side=320, **fields):
    image = np.random.default_rng(seed).integers(0, 256, (side, side), np.uint8)
    return replace(finger(seed, count), image=image, **fields)


def card(seed, positions=((1, "rolled"), (11, "plain"), (2, "rolled"))):
    return [
        (pictured(seed + n, analysis=Analysis(position=position, impression_type=kind)), ())
        for n, (position, kind) in enumerate(positions)
    ]


class Work:
    def __init__(self, case=None, login="examiner"):
        self.case, self.last, self.login = case or Case(), None, login

    def do(self, make, *arguments, **keywords):
        """Make an edit, check that it could be undone, and return the first id that it made."""
        before, self.last = self.case, make(self.case, *arguments, **keywords)
        with patch("fpstation.case.trail.login", lambda: self.login):
            self.case = before.after(self.last)
        if self.last.undoable:
            back = self.case.changed_by(self.last.inverse())
            assert replace(back, **_growing(before)) == before
        return next(iter(self.last.created), None)

    def undo(self):
        self.last = self.last.inverse()
        self.case = self.case.after(self.last)

    def add(self, role, impression=None, **fields):
        return self.do(edits.add_item, Role(role), impression or replace(finger(0, 12), **fields))

    def weigh(self, mark, print, log10_lr, **fields):
        inputs = self.case.inputs(mark, print)
        self.do(edits.record_run, inputs, [figure(log10_lr, **fields)], CALIBRATION)
        return self.case.runs[len(self.case.runs)]

    def find_nothing(self, mark, print, log10_lr, **fields):
        """A low figure whose support for different fingers is not earned."""
        result = replace(figure(log10_lr, **fields), mismatch=None)
        result = replace(result, calibrated=CALIBRATION.of(result))
        self.do(edits.record_run, self.case.inputs(mark, print), [result], CALIBRATION)

    def score(self, mark, figures):
        scores = [(self.case.inputs(mark, print), figure(x)) for print, x in figures.items()]
        self.do(edits.record_scores, scores, CALIBRATION)

    def check_stored(self):
        stored, problems = case_from(rows_between(None, self.case))
        assert (problems, stored, stored.history) == ([], self.case, self.case.history)


def _growing(case):
    return {name: getattr(case, name) for name in ("trail", "contents", "next_id")}
