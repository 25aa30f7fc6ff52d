"""The chart's geometry, measured on its drawings, and the layout that the case keeps."""

import itertools
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from fpstation.case import edits, read_case, write_new_case
from fpstation.case.chart_layout import ChartLayout
from fpstation.cli.main import main
from fpstation.core import Impression, Minutia
from fpstation.report.case.drawings.chart import SCALES, Chart, charts
from fpstation.report.case.drawings.leaders import ENDS, FRAME
from fpstation.report.case.drawings.sketch import RED, Assets
from fpstation.report.case.reported import ReportedPair
from tests.case.samples import examined, pair_case
from tests.report.case.reading import pages


def scattered(kind, count, rng):
    """Places at 500 ppi as x + iy, and directions in radians, clockwise on screen."""
    if kind == "collinear":  # All on one ridge, which is the worst for the leaders.
        way = rng.uniform(0, np.pi)
        return 14 * np.arange(count) * np.exp(1j * way), np.full(count, way)
    spots = rng.normal(0, 25 + count, (count, 2)) @ [1, 1j]
    if kind == "clustered":
        spots = spots / 2 + rng.choice([0, 170, 60 + 150j], count)
    core = complex(*rng.normal(0, 150, 2))
    return spots, np.angle(spots - core) + rng.choice([-1, 1], count) * np.pi / 2


def impression(spots, ways, label):
    spots = spots - complex(spots.real.min(), spots.imag.min()) + 40 + 40j
    rows = zip(spots.real, spots.imag, -np.degrees(ways) % 360, strict=True)
    return Impression(tuple(Minutia(*row) for row in rows), 500, label=label)


def paired(kind="even", count=8, seed=0):
    """A case with `count` pairs by hand, a turned mark, and a far minutia that is unpaired."""
    rng = np.random.default_rng([seed, count])
    spots, ways = scattered(kind, count, rng)
    spots, ways = np.append(spots, spots[0] - 900j), np.append(ways, 0)
    turn, jitter = rng.uniform(0, 2 * np.pi), rng.normal(0, 1.5, (count + 1, 2)) @ [1, 1j]
    mark = impression((spots + jitter) * np.exp(1j * turn), ways + turn, "mark")
    case, m, p = pair_case(mark, impression(spots, ways, "print"))
    pairs = zip(case.item(p).ids[:count], case.item(m).ids, strict=False)
    return case.after(edits.set_pairs(case, m, p, pairs)), m, p


def all_paired(mark, print):
    case, m, p = pair_case(mark, print)
    pairs = zip(case.item(p).ids, case.item(m).ids, strict=True)
    return case.after(edits.set_pairs(case, m, p, pairs)), m, p


def chart_of(case, mark, print):
    return charts(ReportedPair(case, case.item(mark), case.item(print)))[0]


def drawn(svg):
    """By number: the ring's middle, its radius, the tail's points and the leader's."""
    ink = list(ElementTree.fromstring(svg)[-1])
    found = {}
    for place, ring in enumerate(ink):
        if ring.tag.endswith("circle") and ring.get("stroke") == RED:
            *lines, number = ink[place + 1 : place + 4]
            tail, leader = (
                np.array([xy.split(",") for xy in line.get("points").split()], float) @ [1, 1j]
                for line in lines
            )
            middle = complex(float(ring.get("cx")), float(ring.get("cy")))
            found[int(number.text)] = middle, float(ring.get("r")), tail, leader[:2]
    return found


def pictures(chart):
    assets = Assets()
    sheets = chart.content(assets)["sheets"]
    return [[drawn(assets[name]) for name in sheet["files"]] for sheet in sheets]


def gap(points, line):
    """The least distance from some points to a line, by projection."""
    start, end = line
    along = ((np.asarray(points) - start) * np.conj(end - start)).real / abs(end - start) ** 2
    return np.abs(start + along.clip(0, 1) * (end - start) - points).min()


def faults(picture):
    """By walking along each leader in steps of under 0.2 mm."""
    walks = {number: np.linspace(*each[3], 800) for number, each in picture.items()}
    for number, (middle, _, tail, leader) in picture.items():
        slant = np.angle((leader[1] - middle) / (tail[1] - middle), deg=True) % 180
        if not 29.5 < slant < 150.5:
            yield "along its ridge", number
    for (one, ours), (other, (middle, radius, tail, leader)) in itertools.permutations(
        picture.items(), 2
    ):
        overlapping = abs(ours[0] - middle) < 2 * radius
        if gap([middle], ours[3]) < radius + (-0.01 if overlapping else 0.49):
            yield "over a pair", one, other
        if gap(tail[1:], ours[3]) < 0.49:
            yield "over a tail", one, other
        if not overlapping and gap(walks[one], leader) < 0.2:
            yield "crossing", one, other
        if gap(walks[one][[400, -1]], leader) < 2.4 or abs(ours[3][1] - leader[1]) < 5.7:
            yield "together", one, other


@pytest.mark.parametrize("kind", ["even", "clustered", "collinear"])
@pytest.mark.parametrize("count", [3, 13, 60])
def test_by_default_every_leader_is_clean_on_both_images(kind, count):
    sheets = pictures(chart := chart_of(*paired(kind, count)))
    assert len(sheets) <= math.ceil(count / 15)
    for side in range(2):
        assert sorted(n for sheet in sheets for n in sheet[side]) == [*range(1, count + 1)]
        assert [fault for sheet in sheets for fault in faults(sheet[side])] == []
    assert all(mark.keys() == print.keys() for mark, print in sheets)
    rings = np.array([each[0] for sheet in sheets for side in sheet for each in side.values()])
    filled = max(np.ptp(rings.real), np.ptp(rings.imag)) / FRAME[0]
    assert filled > 0.65 or chart.views[0].scale == SCALES[-1]
    if kind == "clustered":
        # A number that is pinned where it stands moves no other, whatever is on the next sheet.
        pinned = chart.labelled(0, {0: chart.sheets[0][0][0]})
        assert (pinned.sheets, pinned.warnings()) == (chart.sheets, [])
    if count >= 13:
        for picture in sheets[0]:
            ends = np.array([each[3][1] for each in picture.values()]) - complex(*FRAME) / 2
            assert len(set(np.angle(ends) // (np.pi / 2) % 4)) == 4, "numbers in every quarter"


def test_minutiae_on_one_spot_still_get_their_leaders():
    twins = impression(np.array([0, 0, 0, 90]) + 0j, np.zeros(4), "twins")
    (sheet,) = pictures(chart_of(*all_paired(twins, twins)))
    assert [(len(side), list(faults(side))) for side in sheet] == [(4, [])] * 2


def test_others_make_way_for_a_moved_number_and_what_cannot_be_mended_is_told():
    chart = chart_of(*paired())
    before = chart.sheets[0][0]
    clean = np.flatnonzero(~chart.frames[0].targets.faulty[0])
    taken = next(place for pair, place in before.items() if pair and place in clean)
    moved = chart.labelled(0, {0: taken})
    mark, print = pictures(moved)[0]
    assert mark[1][3][1] == pytest.approx(ENDS[taken], abs=0.01)
    assert list(faults(mark)) == moved.warnings() == []
    assert moved.sheets[0][1] == chart.sheets[0][1] and len(print) == 8
    # This is also the check's negative control.
    clashing = moved.labelled(1, {0: taken})
    assert ("together", 1, 2) in faults(pictures(clashing)[0][0])
    assert "see pairs 1" in clashing.warnings()[0]


def test_the_caption_names_what_is_left_out_by_choice_or_by_the_crop():
    case, mark, print = paired()
    case = case.after(edits.add_discrepancy(case, mark, print, "a scar", on_print=(0.0, 1300.0)))
    chart = chart_of(case, mark, print)
    assert [list(frame.discrepancies) for frame in chart.frames] == [[], ["A"]]
    chart = chart.choosing([0, 5, 7]).arranged(discrepancies=False)
    content = chart.content(Assets())
    assert (content["shown"], content["left_out"]) == (3, "2 to 5 and 7")
    assert content["discrepancies_left_out"] == ["A"] and chart.warnings() == []
    gone = chart.cropped(chart.views[0].scale, [0, 200])
    assert gone.content(Assets())["left_out"] == "1 to 8"
    assert gone.warnings() == ["The chart’s crop cuts off pairs 1, 6 and 8."]


def test_a_leader_keeps_off_the_flow_beyond_its_minutia():
    """The minutiae point across the frame, but all round them the ridges run down it."""
    bare = impression(np.array([0, 30j, 60j]), np.zeros(3), "bare")
    stripes = np.tile((128 + 100 * np.sin(np.arange(140) * 0.7)).astype(np.uint8), (140, 1))
    slants = []
    for each in (bare, replace(bare, image=stripes)):
        (picture, _), *_ = pictures(chart_of(*all_paired(each, each)))
        slants.append(min(abs(np.cos(np.angle(p[3][1] - p[0]))) for p in picture.values()))
    assert slants[0] < 0.2 and slants[1] > 0.5


def test_ridge_counts_and_traces_are_drawn_when_asked_for():
    def striped(period):
        stripes = 128 + 100 * np.cos((np.arange(200) - 40) * 2 * np.pi / period + np.pi)
        image = np.tile(stripes.astype(np.uint8), (200, 1))
        return replace(impression(np.array([0, 60 + 9j]), np.full(2, 1.57), "s"), image=image)

    case, mark, print = all_paired(striped(10), striped(12))
    case = case.after(edits.add_ridge_trace(case, mark, [(50, y) for y in range(0, 200, 3)]))
    chart, assets = chart_of(case, mark, print), Assets()
    chart.content(assets)
    chart.arranged(traces=True, ridge_counts=True).content(assets)
    roots = [ElementTree.fromstring(svg) for svg in assets.values()]
    # Counts that differ are shown as they are.
    assert [[t.text for t in root.iterfind(".//{*}text")][3:] for root in roots] == [
        *([], []),
        *(["5"], ["4"]),
    ]
    traces = [root.findall(".//*[@stroke='#00753a']") for root in roots]
    assert [len(each) for each in traces] == [0, 0, 1, 0]
    points = np.array([xy.split(",") for xy in traces[2][0].get("points").split()], float)
    assert points.min() >= 0 and points.max() <= FRAME[0]


@pytest.fixture(scope="module")
def arranged():
    case, mark, print = paired()
    chart = chart_of(case, mark, print).choosing(range(1, 8))
    chart = chart.cropped(4.0, [3 + 2j, 0]).labelled(4, {1: chart.sheets[0][1][3] + 1})
    edit = edits.arrange_charts(case, mark, print, {"own": chart.layout})
    return case.after(edit), mark, print, chart, edit


def test_the_case_keeps_the_layout_and_the_command_line_uses_it(arranged, tmp_path, capsys):
    case, mark, print, chart, edit = arranged
    assert "1 left out, cropped by hand, 1 number moved" in case.trail[-1].text
    assert chart_of(case.after(edit.inverse()), mark, print).layout == ChartLayout()
    assert not edits.arrange_charts(case, mark, print, {"own": chart.layout})
    write_new_case(path := tmp_path / "c.fpcase", case)
    printed, previewed = Assets(), Assets()
    assert chart_of(read_case(path), mark, print).content(printed) == chart.content(previewed)
    assert printed == previewed
    assert main(["report", str(path), "--chart", str(tmp_path / "c.pdf")]) == 0
    (page,) = pages(tmp_path / "c.pdf")
    assert "The chart shows 7 of them: pair 1 is left out." in page
    assert "Both at 4 times natural size" in page


def test_the_layout_outlasts_new_runs_and_changed_minutiae(arranged):
    case, mark, print, chart, _ = arranged
    ids = case.item(mark).ids
    fewer = chart_of(case.after(edits.delete_features(case, mark, ids[3:5])), mark, print)
    assert sorted(pictures(fewer)[0][0]) == [2, 3, 6, 7, 8] and fewer.pinned(1) == {}
    assert fewer.views[0].middle == pytest.approx(chart.views[0].middle, abs=0.3)
    # A minutia that was left out comes back once it is paired otherwise.
    other = case.after(edits.pair(case, mark, print, (case.item(print).ids[-1], ids[0])))
    assert 0 in chart_of(other, mark, print).chosen
    # The model finds the same pairs, so one chart stands for both, as it was arranged.
    case = case.after(edits.delete_features(case, mark, ids[-1:]))
    both = chart_of(examined(case, mark, print, chains=0, explain=False), mark, print)
    assert (both.by, both.layout) == ("both", chart.layout)
    assert Chart.of_examiner(both.pair).layout == chart.layout


def test_a_crop_lapses_when_an_image_changes(arranged):
    case, mark, print, *_ = arranged
    joined = replace(case.impression(print), image=np.zeros((1300, 300), np.uint8))
    case = case.after(edits.load_into(case, print, replace(joined, width=None, height=None), ()))
    chart = chart_of(case, mark, print)
    assert chart.views[0].scale == chart.arranged(crop=None).views[0].scale != 4
