import json

import numpy as np
import pytest
from pypdf import PdfReader

import fpstation
from fpstation.batch.recipe import ScoringRecipe
from fpstation.batch.scoring import BatchPlan, Watch
from fpstation.cli.main import main
from fpstation.core import Cancelled, Settings
from fpstation.core.resources import resource
from fpstation.fitting.scores import Tally
from fpstation.models.parameter_file import default_parameters
from fpstation.report.validation.folder import validate_into
from fpstation.validation.study import Study
from tests.validation.known_source import HEADER, make_fingers, read_rows, write_list

PLAN = BatchPlan(recipe=ScoringRecipe(default_parameters("elastic"), Settings()))
LABEL = "Лаборатория #1 *ink* <2026>"


def validate(folder, *lists, watch=None):
    study = Study(lists=lists, plan=PLAN, resamples=20)
    return validate_into(folder / "out", study, watch or Watch())


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validation")
    rows = [*make_fingers(folder, 12, others=5), ["p0.csv", "absent.csv", 1, "f0", "f0"]]
    scale = resource("scales", "default.json").read_text().replace("moderate support", "fair aid")
    (folder / "scale.json").write_text(scale)
    flags = ["--label", LABEL, "--scale", str(folder / "scale.json"), "--paper", "letter"]
    pairs = write_list(folder / "pairs.csv", rows)
    assert main(["validate", str(pairs), "--out", str(folder / "out"), *flags]) == 0
    return folder / "out"


def test_the_json_holds_the_figures_of_the_scores(done):
    result = json.loads((done / "validation.json").read_text(encoding="utf-8"))
    rows = [row for row in read_rows(done / "scores.csv") if not row["error"]]
    scores, mated, counts = (
        np.array([float(row[name]) for row in rows])
        for name in ("log10_lr", "mated", "mark_minutiae")
    )
    assert (result["format"], result["version"]) == ("fpstation-validation", 1)
    assert result["rows"]["failed"] == 1
    assert [result["overall"][name] for name in ("mates", "non_mates", "fingers")] == [12, 60, 12]
    assert [group["name"] for group in result["by_minutia_count"]] == ["6–7", "8–10"]
    for group, kept in (
        (result["overall"], counts > 0),
        (result["by_minutia_count"][0], counts < 8),
    ):
        for name in ("eer", "miss_rate", "cllr", "cllr_min"):
            figure = group["figures"]["raw"][name]
            assert figure["value"] == pytest.approx(
                getattr(Tally.of(scores[kept], mated[kept]), name)()
            )
            assert figure["low"] <= figure["value"] <= figure["high"]


def test_the_pdf_reads_back(done):
    pages = [
        " ".join(page.extract_text().split()) for page in PdfReader(done / "validation.pdf").pages
    ]
    assert all(LABEL in page for page in pages)
    assert "12 mates and 60 non-mates from 12 fingers" in pages[0]
    assert "1 of 73 rows could not be scored" in pages[0]
    assert "too few to measure a false match rate" in pages[0]
    for words in ("Tippett plot", "DET plot", "ECE plot", "PAV plot", "fair aid", "absent.csv"):
        assert words in " ".join(pages)


def test_compare_and_batch_use_the_calibration(done, capsys):
    calibration = fpstation.load_calibration(done / "calibration.json")
    folder = done.parent
    found = fpstation.compare(folder / "p4.csv", folder / "m4.csv", calibration=calibration)
    assert found.calibrated.bound == "upper"
    assert 10**found.calibrated.log10_lr <= 60
    assert "fair aid" in found.calibrated.phrase
    assert LABEL in found.calibrated.source
    command = ["batch", str(folder / "pairs.csv"), "--out", str(folder / "s.csv")]
    command += ["--calibration", str(done / "calibration.json")]
    assert main(command) == 0
    assert float(read_rows(folder / "s.csv")[24]["calibrated_log10_lr"]) == calibration.map.upper
    assert main([*command, "--model", "published"]) == 2
    assert "for the elastic model" in capsys.readouterr().err


def test_unnamed_fingers_are_found_from_the_mated_rows(tmp_path):
    rows = make_fingers(tmp_path, 6)
    named = validate(tmp_path, write_list(tmp_path / "a.csv", rows))
    bare = validate(tmp_path, write_list(tmp_path / "b.csv", [r[:3] for r in rows], HEADER[:3]))
    assert bare.assessment.overall == named.assessment.overall
    assert any("fingers are not named" in caution for caution in bare.assessment.cautions)


def test_an_impression_compared_with_itself_is_pointed_out(tmp_path):
    rows = [*make_fingers(tmp_path, 2), ["p0.csv", "p0.csv", 1, "f0", "f0"]]
    found = validate(tmp_path, write_list(tmp_path / "a.csv", rows)).assessment
    assert any("In 1 of the pairs" in caution for caution in found.cautions)


def test_several_lists_are_pooled_and_also_reported_apart(tmp_path):
    rows = make_fingers(tmp_path, 6)
    lists = write_list(tmp_path / "a.csv", rows[:12]), write_list(tmp_path / "b.csv", rows[12:])
    found = validate(tmp_path, *lists).assessment
    assert [(group.name, group.mates) for group in found.by_list] == [("a.csv", 2), ("b.csv", 4)]
    assert found.overall.fingers == 6


def test_too_few_fingers_give_figures_but_no_calibration(tmp_path):
    validate(tmp_path, write_list(tmp_path / "a.csv", make_fingers(tmp_path, 5)))
    found = validate(tmp_path, write_list(tmp_path / "a.csv", make_fingers(tmp_path, 2)))
    assert found.assessment.calibration is None
    assert "No calibration" in PdfReader(found.folder / "validation.pdf").pages[0].extract_text()
    assert not (found.folder / "calibration.json").exists()
    assert (found.folder / "earlier-calibration.json").exists()


def test_a_run_stopped_after_scoring_scores_nothing_again(tmp_path):
    pairs = write_list(tmp_path / "a.csv", make_fingers(tmp_path, 6))
    stages = []
    watch = Watch(lambda stage, *_: stages.append(stage), lambda: "Cross-validating" in stages)
    with pytest.raises(Cancelled):
        validate(tmp_path, pairs, watch=watch)
    assert validate(tmp_path, pairs).summary.resumed == 36


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["print,mark", "a,b"], "mated"),
        (["print,mark,mated", "a,b,1", "a,c,perhaps"], "line 3: mated must be"),
        (["print,mark,mated", "a,b,1"], "no non-mates"),
        (["print,mark,mated"], "no mates"),
        (["print,mark,mated", "a,b,1", "a,c,0"], "The first error"),
        (["print,mark,mated", "a,b,1", "c,b,1", "c,d,1", "a,d,0"], "line 5: the row is not mated"),
        (["print,mark,mated,print_finger", "a,b,1,f"], "or neither"),
        ([",".join(HEADER), "a,b,1,f,g"], "line 2: the row is mated, but"),
        ([",".join(HEADER), "a,b,0,f,f"], "line 2: the row is not mated, but"),
        ([",".join(HEADER), "a,b,0,f,"], "line 2: mark_finger is empty"),
    ],
)
def test_a_faulty_list_is_refused(tmp_path, capsys, lines, cause):
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert main(["validate", str(tmp_path / "a.csv"), "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
