"""Every release must open, verify and go on editing a case of format 3."""

import shutil

from fpstation.case import CaseFile, edits, read_case
from fpstation.cli.main import main
from tests.case.version_3 import PATH


def test_a_case_with_what_format_3_added(tmp_path, capsys):
    path = shutil.copyfile(PATH, tmp_path / PATH.name)
    assert main(["verify", str(path)]) == 0
    assert "not identical" not in capsys.readouterr().out
    with CaseFile.open(path) as file:
        case = file.case
        mark, slanted = case.marks
        mate, stranger, partial = (case.comparison(mark.id, each.id) for each in case.prints)
        results = [run.result for run in case.runs.values()]
        assert [each.mismatch and each.mismatch.earned for each in results] == [None, True, False]
        assert mate.charts["model"].traces
        assert stranger.discrepancies[0].on_print == (310, 240)
        assert stranger.conclusion.grounds.anchor == "the core"
        assert partial.conclusion.grounds.better_prints_needed == "the core"
        assert slanted.perspective.rectangle.width == 12
        file.apply(edits.set_ppi(case, mark.id, 510))
    assert read_case(path) == file.case
