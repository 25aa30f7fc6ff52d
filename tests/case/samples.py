"""Small synthetic cases for the tests of the case and its report."""

import io
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
from PIL import Image

from fpstation.calibration.calibration import Calibration, Provenance, Tippett
from fpstation.calibration.map import CalibrationMap
from fpstation.calibration.verbal_scale import default_scale
from fpstation.case import Case, Role, edits
from fpstation.core import Impression, Minutia, Settings
from fpstation.formats import Imported, ReadOptions, combine
from fpstation.models.elastic.parameters import ElasticParameters


def finger(seed, count=30, label="print"):
    rng = np.random.default_rng(seed)
    rows = zip(*rng.uniform(20, 300, (2, count)), rng.uniform(0, 360, count), strict=True)
    minutiae = (Minutia(*np.round(row, 1), rng.choice(["ending", "bifurcation"])) for row in rows)
    return Impression(tuple(minutiae), 500, label=label)


def mark_of(print, count=10, turn=30.0):
    """The minutiae nearest the middle of a print, turned counter-clockwise and jittered."""
    rng = np.random.default_rng(1)
    minutiae = []
    for m in sorted(print.minutiae, key=lambda m: np.hypot(m.x - 160, m.y - 160))[:count]:
        r = complex(m.x - 160, 160 - m.y) * np.exp(1j * np.radians(turn))
        x, y = np.round(rng.normal((160 + r.real, 160 - r.imag), 1.5), 1)
        minutiae.append(replace(m, x=x, y=y, angle=m.angle + turn))
    return Impression(tuple(minutiae), 500, label="mark")


def png(image):
    Image.fromarray(image).save(data := io.BytesIO(), "PNG", dpi=(500, 500))
    return data.getvalue()


def imported(impression, with_image=True):
    """An impression as it is read from a CSV file and an image, with those files."""
    rows = "".join(f"{m.x},{m.y},{m.angle},{m.type}\n" for m in impression.minutiae)
    data = {f"{impression.label}.csv": f"x,y,angle,type\n{rows}".encode()}
    if with_image:
        stripes = 128 + 100 * np.sin(np.arange(320) * 2 * np.pi / 9)
        data[f"{impression.label}.png"] = png(np.tile(stripes.astype(np.uint8), (320, 1)))
    files = [Imported(name, content, ReadOptions(ppi=500), 0) for name, content in data.items()]
    read = [file.impression() for file in files]
    return (combine(*read[::-1]) if with_image else read[0]), files


def calibration(parameters=None, slope=0.8):
    """A made-up calibration: a straight line, held between −2 and 3.5."""
    parameters = parameters or ElasticParameters()
    scores = np.linspace(-2, 3.5, 23)
    row = (-50.0 * slope, 50.0 * slope)
    return Calibration(
        label="made-up test data",
        settings=Settings(model=parameters.model),
        parameters=parameters.as_dict(),
        parameter_digest=parameters.digest(),
        data=Provenance(100, 1000, 10, "0" * 64, "1.0.0"),
        cllr=0.25,
        map=CalibrationMap((5, 30), (-50.0, 50.0), (row, row), -2.0, 3.5),
        scale=default_scale(),
        tippett=Tippett(
            tuple(scores), tuple(1 - (scores + 2) / 12), tuple(np.exp(-2 * (scores + 2)))
        ),
    )


def added(case, role, impression, files=()):
    edit = edits.add_item(case, role, impression, files)
    return case.after(edit), edit.created[0]


def pair_case(mark=None, print=None):
    """A case with a mark and a print, mates unless others are given, and their ids."""
    case, m = added(Case(), Role.MARK, mark or mark_of(finger(0)))
    case, p = added(case, Role.PRINT, print or finger(0))
    return case, m, p


def examined(case, mark, print, calibration=None, **settings):
    """The case with a quick, real run added."""
    from fpstation.comparison.examine import examine

    inputs = case.inputs(mark, print)
    options = {"parameters": ElasticParameters(), "sweeps": 200} | settings
    results = examine(*case.impressions(inputs), calibration=calibration, **options)
    return case.after(edits.record_run(case, inputs, results, calibration))


def tamper(path, *statements):
    """Alter a case file as someone with an SQLite editor could."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        triggers = connection.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        for statement in (*(f"DROP TRIGGER {name}" for (name,) in triggers), *statements):
            connection.execute(statement)
