"""Made these fixtures, run by release 1.1.0: `PYTHONPATH=ITS_SOURCE python make.py`.

They stand for the files that users hold, with that release's shipped parameters and calibrations.
Never make them again: if one no longer opens or verifies, mend the product.
"""

import json
import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import fpstation
from fpstation.case import Case, Conclusion, Role, Verdict, edits, write_new_case
from fpstation.comparison.examine import examine
from fpstation.core.resources import resource
from fpstation.imaging.synthetic import demo_pair

HERE = Path(__file__).parent


def begun(name, mark):
    case = Case()
    case = case.after(edits.set_details(case, reference=f"SYNTHETIC {name}", examiner="Examiner"))
    case = case.after(edits.add_item(case, Role.MARK, replace(mark, label="mark")))
    return case.after(edits.lock(case, case.marks[0].id))


def weighed(case, **options):
    inputs = case.inputs(case.marks[0].id, case.prints[0].id)
    case = case.after(edits.start_run(case, inputs))
    results = examine(*case.impressions(inputs), seed=1, chains=2, sweeps=100, **options)
    return case.after(edits.record_run(case, inputs, results))


def concluded(case, verdict, name):
    ids = case.marks[0].id, case.prints[0].id
    return case.after(edits.set_conclusion(case, *ids, Conclusion(verdict, name)))


def with_ridges(print, mark):
    case = begun("ridges", mark)
    case = case.after(edits.add_item(case, Role.PRINT, replace(print, label="print")))
    return concluded(weighed(case, model="ridges"), Verdict.IDENTIFICATION, "Examiner")


def searched(mark):
    case = begun("search", replace(mark, image=None))
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(3, 9):
            rows = (f"{m.x},{m.y},{m.angle},{m.type}\n" for m in demo_pair(seed)[0].minutiae)
            Path(folder, f"{seed}.csv").write_text("x,y,angle,type\n" + "".join(rows))
        found = fpstation.search(mark, folder, top=3, seed=1)
        best = fpstation.load(found.candidates[0].print, ppi=500)
    hits = [(each.name, each.log10_lr) for each in found.candidates]
    search = edits.record_search(case, case.marks[0].id, "collection", found.searched, hits)
    case = case.after(search)
    return weighed(case.after(edits.add_found_print(case, search.created[0], 0, best)))


def verified(print, mark):
    """A copy came back twice, with another verdict the second time. A second copy is still out."""
    middle = {"image": print.image[200:264, 200:264], "minutiae": (), "landmarks": ()}
    case = begun("verified", replace(mark, **middle | {"image": mark.image[140:204, 130:194]}))
    case = case.after(edits.add_item(case, Role.PRINT, replace(print, label="print", **middle)))
    case = concluded(case, Verdict.IDENTIFICATION, "Examiner")
    edit, copy, _ = edits.export_blind(case)
    case = case.after(edit)
    for verdict in (Verdict.EXCLUSION, Verdict.IDENTIFICATION):
        copy = concluded(copy, verdict, "Verifier")
        case = case.after(edits.import_verification(case, copy, "back.fpcase"))
    edit, copy, _ = edits.export_blind(case)
    ids, said = (copy.marks[0].id, copy.prints[0].id), Conclusion(Verdict.INCONCLUSIVE, "Second")
    return case.after(edit), copy.after(edits.set_verification(copy, *ids, said))


if __name__ == "__main__":
    os.environ["LOGNAME"] = "synthetic"
    print, mark = demo_pair()
    nearest = sorted(mark.minutiae, key=lambda m: np.hypot(m.x - 160, m.y - 170))
    mark = replace(mark, minutiae=tuple(nearest[:6]))
    cases = {"ridges": with_ridges(print, mark), "search": searched(mark)}
    results = {name: case.runs[1].result for name, case in cases.items()}
    cases["verified"], cases["blind-copy"] = verified(print, mark)
    for name, case in cases.items():
        write_new_case(HERE / f"{name}.fpcase", case)
    expected = {
        "figures": {name: [r.log10_lr, r.calibrated_log10_lr] for name, r in results.items()}
    }
    for model in ("elastic", "ridges"):
        parameters, scale = (
            shutil.copyfile(resource(kind, f"{model}.json"), HERE / f"{model}-{kind}.json")
            for kind in ("parameters", "calibration")
        )
        expected[model] = {
            "parameters": fpstation.load_parameters(parameters).digest(),
            "calibration": fpstation.load_calibration(scale).digest,
        }
    (HERE / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
