"""Made these fixtures, run by release 1.0.0: `PYTHONPATH=ITS_SOURCE python make.py`.

They stand for the files that users hold, with that release's shipped parameters and calibration.
Never make them again: if one no longer opens or verifies, mend the product.
"""

import json
import os
import shutil
from pathlib import Path

import numpy as np
from fpstation.validation.comparison import examine

import fpstation
from fpstation.case import Case, CaseFile, Conclusion, Role, Verdict, edits
from fpstation.core.resources import resource

HERE = Path(__file__).parent
TYPES = ["ending", "bifurcation"]


def impression(rows, label):
    minutiae = (fpstation.Minutia(*np.round(row[:3], 1), TYPES[int(row[3])]) for row in rows)
    return fpstation.Impression(tuple(minutiae), 500, label=label)


def finger(rng, count=45):
    places = rng.uniform(20, 340, (2, count))
    return np.array([*places, rng.uniform(0, 360, count), rng.integers(0, 2, count)]).T


def mark_of(rng, rows, count, noise, spurious):
    """The minutiae nearest the middle, jittered and turned, and some that the finger lacks."""
    near = rows[np.argsort(np.hypot(rows[:, 0] - 180, rows[:, 1] - 180))[:count]].copy()
    near[:, :3] += rng.normal(0, noise, (count, 3)) * (1, 1, 1.5)
    extra = finger(rng, spurious) * (0.5, 0.5, 1, 1) + (90, 90, 0, 0)
    x, y, angle, kind = np.vstack([near, extra]).T
    turned = (x - 180 + 1j * (180 - y)) * np.exp(1j * np.radians(25))
    return np.array([200 + turned.real, 200 - turned.imag, angle + 25, kind]).T


def pair(seed, count, noise, spurious, mates=True):
    rng = np.random.default_rng(seed)
    rows = finger(rng)
    mark = mark_of(rng, rows if mates else finger(rng), count, noise, spurious)
    return impression(rows, "print"), impression(mark, "mark")


def seed_spread(print, mark):
    """How far the seed moves a figure near the point where the finding reverses."""
    figures = [fpstation.compare(print, mark, seed=seed).log10_lr for seed in range(4)]
    return np.ptp(figures) if -1.5 < np.mean(figures) < 3 else 0


def write(name, print, mark, verdict):
    case = Case()
    case = case.after(edits.set_details(case, reference=f"SYNTHETIC {name}", examiner="Examiner"))
    case = case.after(edits.add_item(case, Role.MARK, mark))
    case = case.after(edits.add_item(case, Role.PRINT, print))
    m, p = case.marks[0].id, case.prints[0].id
    case = case.after(edits.delete_features(case, p, case.item(p).ids[:1]))
    inputs = case.inputs(m, p)
    case = case.after(edits.start_run(case, inputs))
    results = examine(*case.impressions(inputs), seed=1, chains=2, sweeps=100)
    case = case.after(edits.record_run(case, inputs, results))
    case = case.after(edits.set_conclusion(case, m, p, Conclusion(verdict, "Examiner")))
    with CaseFile.new(case) as file:
        file.save_as(HERE / f"{name}.fpcase")
    return [results[0].log10_lr, results[0].calibrated.log10_lr]


if __name__ == "__main__":
    os.environ["LOGNAME"] = "synthetic"
    weak = max((pair(seed, 8, 4.0, 4) for seed in range(10, 34)), key=lambda p: seed_spread(*p))
    figures = {
        "strong-mate": write("strong-mate", *pair(1, 18, 1.5, 0), Verdict.IDENTIFICATION),
        "weak-mate": write("weak-mate", *weak, Verdict.INCONCLUSIVE),
        "non-mate": write("non-mate", *pair(2, 12, 1.5, 0, mates=False), Verdict.EXCLUSION),
    }
    parameters = shutil.copyfile(resource("parameters", "elastic.json"), HERE / "parameters.json")
    scale = shutil.copyfile(resource("calibration", "elastic.json"), HERE / "calibration.json")
    expected = {
        "figures": figures,
        "seed spread of the weak mate": seed_spread(*weak),
        "parameters": fpstation.load_parameters(parameters).digest(),
        "calibration": fpstation.load_calibration(scale).digest,
    }
    (HERE / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")
