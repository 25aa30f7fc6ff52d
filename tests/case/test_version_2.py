"""Every release must open, verify, report and go on editing a case of format 2."""

import shutil

from pypdf import PdfReader

from fpstation import compare
from fpstation.case import Account, CaseFile, PrintView, cautions, differences, edits, read_case
from fpstation.case.state import STATE_FIELDS
from fpstation.cli.main import main
from tests.case.version_2 import PATH


def test_a_case_with_every_kind_of_record(tmp_path, capsys):
    path = shutil.copyfile(PATH, tmp_path / PATH.name)
    assert main(["verify", str(path)]) == 0
    assert "not identical" not in capsys.readouterr().out
    assert main(["report", str(path), "--whole-case"]) == 0
    assert "SYNTHETIC-2" in PdfReader(path.with_suffix(".pdf")).pages[0].extract_text()
    with CaseFile.open(path) as file:
        case = file.case
        mark, mate = case.marks[0], case.prints[0]
        assert all(getattr(case, name) for name in STATE_FIELDS)
        assert (mark.numbers[:3], mate.label) == ((1, 3, 4), "S1, right index")
        assert (case.print_view(mark.id), case.prints_tried(mark.id)) == (PrintView.NEVER_SHOWN, 42)
        assert [each.blind for each in Account.of(case, mark.id).verifications(mate.id)] == [True]
        assert len(differences(case, *case.returned).marks[0].agreed) == 8
        codes = {each.code for each in cautions(case, mark.id, mate.id) if each.amber}
        assert codes == {"unchecked", "same_login", "input_doubt"}
        file.apply(edits.set_ppi(case, mark.id, 510))
    assert read_case(path) == file.case
    *earlier, conversion, _ = file.case.trail
    assert (tuple(earlier), conversion.text) == (case.trail, "Convert the case to format 3")
    assert main(["verify", str(path)]) == 0


def test_a_ridges_run_with_an_outline_is_mapped_as_it_was(tmp_path):
    case = read_case(shutil.copyfile(PATH, tmp_path / PATH.name))
    (run,) = (run for run in case.runs.values() if run.result.model == "ridges")
    options = {"model": "ridges", "seed": run.result.settings.seed}
    then, now = (compare(*case.impressions(run.inputs), revision=n, **options) for n in (2, 3))
    assert then.ridges == run.result.ridges != now.ridges
