"""The search from a photograph, and by the ridges, on synthetic fingers."""

import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import fpstation
from fpstation.cli.main import main
from fpstation.comparison import leads
from fpstation.core import Cancelled, Impression
from fpstation.formats import write
from fpstation.imaging import wave_map
from fpstation.imaging.standard_picture import inside
from fpstation.imaging.synthetic import demo_pair

MATE = 1


@pytest.fixture(scope="module")
def pairs():
    """Loops that differ only in their minutiae, so the flow cannot tell them apart."""
    return [demo_pair(seed) for seed in range(3)]


@pytest.fixture(scope="module")
def prints(pairs):
    return [leads.prepare_print(print) for print, _ in pairs]


@pytest.fixture(scope="module")
def lift(pairs):
    """The mark on the left, and ruled lines as fine as ridges on the right."""
    mark = pairs[MATE][1].image
    lines = np.tile(160 + 50 * np.cos(np.arange(128) / 1.5), (len(mark), 1)).astype(np.uint8)
    return Impression(ppi=500, image=np.hstack([mark, np.full_like(lines[:, :32], 200), lines]))


@pytest.fixture(scope="module")
def photograph(lift):
    return leads.read_photograph(lift)


@pytest.fixture
def folder(tmp_path, pairs):
    (folder := tmp_path / "prints").mkdir()
    for number, (print, _) in enumerate(pairs):
        write(replace(print, image=None), folder / f"{number}.csv", "csv")
        if number < 2:
            Image.fromarray(print.image).save(folder / f"{number}.png", dpi=(500, 500))
    return folder


def margin(found):
    figures = [lead.figure for lead in found]
    return figures.pop(MATE) - max(figures)


@pytest.mark.parametrize(("period", "angle"), [(7, 0.0), (9, 0.9), (13, 2.0)])
def test_the_map_of_a_plane_wave_has_its_vector_and_phase(period, angle):
    across = 2 * np.pi / period * np.exp(1j * angle)
    y, x = np.indices((150, 170))
    phase = across.real * x + across.imag * y
    made = wave_map.wave_map(128 + 60 * np.cos(phase), 3 - 4j)
    assert made.origin == wave_map.WaveMap.unpacked(made.packed()).origin
    nodes = wave_map.WaveMap.unpacked(made.packed()).nodes[8:-8, 8:-8]
    found = wave_map.ACROSS_UNIT * (nodes[..., 1] + 1j * nodes[..., 2])
    assert np.abs(found**2 - across**2).max() < 0.03
    expected = np.sign((found / across).real) * phase[::4, ::4][8:-8, 8:-8]
    assert np.cos(wave_map.PHASE_UNIT * nodes[..., 0] - expected).min() > 0.99
    assert nodes[..., wave_map.READABLE].min() > 100


def test_the_mate_leads_with_images_and_without(photograph, prints, pairs):
    assert margin(leads.leads(photograph, prints)) > 5
    bare = [leads.prepare_print(replace(print, image=None)) for print, _ in pairs]
    assert margin(leads.leads(photograph, bare)) > 3


def test_light_ridges_mirrored_and_at_another_resolution(pairs, prints):
    grey = Image.fromarray(255 - pairs[MATE][1].image[:, ::-1]).resize((480, 510), Image.BICUBIC)
    read = leads.read_photograph(Impression(ppi=750, image=np.asarray(grey), mirrored=True))
    assert margin(leads.leads(read, prints)) > 5
    assert inside(
        leads.mark_outlines(read)[0], np.array([240, 10]), np.array([255, 10])
    ).tolist() == [True, False]


def test_one_minutia_is_enough_for_the_ridges(photograph, prints):
    layout = photograph.layout
    one = layout._replace(
        places=layout.places[:1],
        neighbours=np.zeros((1, 0), int),
        in_cell=np.full_like(layout.in_cell, -1),
    )
    assert margin(leads.leads(replace(photograph, layout=one), prints)) > 3


def test_the_mark_gets_an_outline_and_only_what_is_in_one_counts(photograph, prints, pairs):
    (outline,) = leads.mark_outlines(photograph)
    x, y = np.array([(m.x, m.y) for m in pairs[MATE][1].minutiae]).T
    assert inside(outline, x, y).all()
    assert max(x for x, _ in outline) < 350
    assert margin(leads.leads(photograph, prints, outline)) > 5
    for elsewhere in (((350, 0), (480, 0), (480, 340), (350, 340)), ((0, 0), (2, 0), (0, 2))):
        assert max(lead.figure for lead in leads.leads(photograph, prints, elsewhere)) < 2


def test_only_the_region_of_a_print_is_readable(pairs):
    print = replace(pairs[0][0], region=((100, 100), (200, 100), (200, 300), (100, 300)))
    readable = leads.prepare_print(print).waves.nodes[..., wave_map.READABLE]
    assert np.count_nonzero(readable) * wave_map.STEP**2 == pytest.approx(100 * 200, rel=0.1)


def test_a_strip_narrower_than_a_cell_has_no_leads(pairs, prints):
    strip = leads.read_photograph(Impression(ppi=500, image=pairs[MATE][1].image[160:167]))
    assert leads.mark_outlines(strip) == []
    assert max(lead.figure for lead in leads.leads(strip, prints)) < 0


def test_leads_stream_and_can_be_cancelled(photograph, prints):
    given = []
    with pytest.raises(Cancelled):
        given.extend(leads.leads(photograph, prints, cancelled=lambda: len(given) == 2))
    assert given[::-1] == [
        lead._replace(print=1 - lead.print) for lead in leads.leads(photograph, prints[1::-1])
    ]


def test_a_search_from_a_photograph_gives_leads_and_no_evidence(
    folder, lift, photograph, prints, capsys, monkeypatch
):
    monkeypatch.setattr(leads, "read_photograph", lambda *_: photograph)
    Image.fromarray(lift.image).save(path := folder.parent / "lift.png", dpi=(500, 500))
    assert main(["search", str(path), str(folder), "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    best = document["candidates"][0]
    assert (document["searched"], document["leads"]) == (3, True)
    assert best["print"] == str(folder / "1.csv")
    assert best["log10_lr"] == pytest.approx(
        list(leads.leads(photograph, prints))[MATE].figure, abs=0.5
    )
    assert all(each["calibrated_log10_lr"] is None for each in document["candidates"])
    assert fpstation.search(path, folder, jobs=1).candidates[0].log10_lr == best["log10_lr"]
    assert main(["search", str(path), str(folder)]) == 0
    words = capsys.readouterr().out
    assert "leads, not evidence" in words
    assert "calibrated" not in words


@pytest.mark.parametrize(
    ("side", "flags", "cause"),
    [
        (64, [], "resolution is unknown"),
        (64, ["--ppi", "500"], "no ridge detail"),
        (3, ["--ppi", "500"], "no ridge detail"),
        (64, ["--ppi", "500", "--other-readings"], "need marked minutiae"),
    ],
)
def test_a_useless_photograph_is_refused_by_name(tmp_path, capsys, side, flags, cause):
    Image.new("L", (side, side), 200).save(path := tmp_path / "blank.png")
    assert main(["search", str(path), str(tmp_path), *flags]) == 2
    assert cause in capsys.readouterr().err


def test_a_marked_mark_is_ranked_by_the_ridges_where_there_are_images(folder, pairs):
    mark = replace(pairs[MATE][1], minutiae=pairs[MATE][1].minutiae[:8])
    found = fpstation.search(mark, folder, model="ridges")
    assert (found.candidates[0].name, found.leads) == ("1.csv", False)
    assert len(found.candidates) == 3
    for each in found.candidates:
        model = "ridges" if each.image else "elastic"
        result = fpstation.compare(each.load().impression, mark, model=model)
        assert (each.log10_lr, each.calibrated) == (result.log10_lr, result.calibrated)
    with pytest.raises(fpstation.InputError, match="has no image"):
        fpstation.search(replace(mark, image=None), folder, model="ridges")
