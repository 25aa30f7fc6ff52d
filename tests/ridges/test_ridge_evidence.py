import json

from fpstation.core.plain import from_plain, to_plain
from fpstation.core.ridge_evidence import LEGEND, RidgeEvidence

EVIDENCE = RidgeEvidence(
    minutiae_log10_lr=1.0, added=2.0, origin=(10, 20), cell=8, cell_area=0.5, rows=(" 96.", "035")
)


def test_the_overlay_colours_each_cell_by_its_letter():
    agree, disagree, grey = LEGEND.values()
    picture = EVIDENCE.overlay()
    assert EVIDENCE.box == (10, 20, 32, 16)
    assert (picture[..., 3] > 0).tolist() == [[0, 1, 1, 1], [1, 1, 1, 0]]
    assert [tuple(cell) for cell in picture[0, 1:, :3]] == [agree, agree, grey]
    assert [tuple(cell) for cell in picture[1, :3, :3]] == [disagree, disagree, grey]
    assert list(EVIDENCE.areas().values()) == [1.0, 1.0, 1.0]


def test_evidence_is_stored_whole():
    assert from_plain(RidgeEvidence, json.loads(json.dumps(to_plain(EVIDENCE)))) == EVIDENCE


def test_evidence_without_an_alignment_has_an_empty_map():
    assert RidgeEvidence(minutiae_log10_lr=-1.0, added=0.0).overlay().shape == (0, 0, 4)
