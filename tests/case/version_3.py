"""Made version-3.fpcase, which is synthetic and holds what format 3 added. Never run it again."""

import os
from dataclasses import replace
from pathlib import Path

from fpstation import compare
from fpstation.case import Case, CaseFile, Conclusion, Grounds, Role, Verdict, edits
from fpstation.case.chart_layout import ChartLayout
from fpstation.imaging.perspective import Rectangle
from tests.case.samples import added, imported
from tests.comparison.flowing import CORE, finger, near, where

PATH = Path(__file__).with_name("version-3.fpcase")


def make():
    case = Case().after(edits.set_details(Case(), reference="SYNTHETIC-3"))
    case, mark = added(case, Role.MARK, replace(near(finger(2), CORE, 24), label="mark"))
    others = finger(2), finger(1), where(finger(3), lambda m: m.y > 330)
    for impression in others:
        case, print = added(case, Role.PRINT, impression)
        inputs = case.inputs(mark, print)
        result = compare(*case.impressions(inputs), budget=2000)
        case = case.after(edits.record_run(case, inputs, [result]))
    mate, stranger, partial = (each.id for each in case.prints)
    layouts = {"model": ChartLayout(traces=True)}
    case = case.after(edits.arrange_charts(case, mark, mate, layouts))
    case = case.after(edits.add_discrepancy(case, mark, stranger, "A fork", (300, 250), (310, 240)))
    for print, verdict, grounds in (
        (stranger, Verdict.EXCLUSION, Grounds("a loop", "the core", "three forks")),
        (partial, Verdict.INCONCLUSIVE, Grounds(better_prints_needed="the core")),
    ):
        stated = Conclusion(verdict, grounds=grounds)
        case = case.after(edits.set_conclusion(case, mark, print, stated))

    small = where(finger(4), lambda m: max(m.x, m.y) < 300)
    case, slanted = added(case, Role.MARK, *imported(replace(small, label="slanted")))
    corners = [(40, 40), (280, 55), (270, 270), (50, 290)]
    case = case.after(edits.correct_perspective(case, slanted, Rectangle(corners, 12, 12)))
    with CaseFile.new(case) as file:
        file.save_as(PATH)


if __name__ == "__main__":
    os.environ["LOGNAME"] = "synthetic"
    make()
