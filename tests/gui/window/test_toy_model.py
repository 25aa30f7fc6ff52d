"""One declaration carries a new model to `compare`, `batch`, the window and the report."""

import csv
import json
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

import fpstation
from fpstation.cli.main import main
from fpstation.core import Parameters
from fpstation.core.models import MODELS, Model, model_named, part
from fpstation.inference.engine import UNMATCHED, Particles, Pose, Sweeps
from fpstation.report.case import write_report
from tests.gui.window.examiner import pick, push
from tests.report.case.reading import pages


@dataclass(frozen=True, kw_only=True)
class ToyParameters(Parameters):
    model: ClassVar[str] = "toy"
    ranges: ClassVar = {"worth": (1.0, 1e6)}
    worth: float = 999.0


class ToyEngine:
    """It knows two matchings: the empty one, worth 1, and that of the first two rows."""

    first_count = 8

    def __init__(self, print, mark, parameters, revision, hasty):
        self._matchings = np.full((2, len(mark)), UNMATCHED, np.int16)
        self._matchings[1, :2] = 0, 1
        self._log_worth = np.log(parameters.worth)

    def log_f(self, matchings):
        return (matchings == self._matchings[1]).all(axis=1) * self._log_worth

    def particles(self, count, state):
        return Particles(self._matchings, self.log_f(self._matchings))

    def pose(self, matching):
        return Pose(1 + 0j, 0j)

    def chain(self, start, state):
        return self

    def advance(self, sweeps):
        return Sweeps({"pairs": np.full(sweeps, 2.0)}, np.tile(self._matchings[1], (sweeps, 1)))


TOY = Model(
    name="toy",
    parameters=f"{__name__}:ToyParameters",
    engine=f"{__name__}:ToyEngine",
    summary="believes whatever it is told",
    varied={"worth": "worth of the toy"},
)


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.setitem(MODELS, TOY.name, TOY)


def test_compare_and_batch_reach_it(toy, files, tmp_path, capsys):
    pair = [str(files / f"{role}.csv") for role in ("print", "mark")]
    assert fpstation.compare(*pair, model="toy").log10_lr == pytest.approx(3)
    assert main(["compare", *pair, "--model", "toy", "--json", "--no-other-readings"]) == 0
    assert json.loads(capsys.readouterr().out)["model"] == "toy"
    (pairs := tmp_path / "pairs.csv").write_text(f"print,mark\n{','.join(pair)}\n")
    out = tmp_path / "scores.csv"
    assert main(["batch", str(pairs), "--out", str(out), "--model", "toy", "--jobs", "1"]) == 0
    (row,) = csv.DictReader(out.read_text("utf-8-sig").splitlines())
    assert float(row["log10_lr"]) == pytest.approx(3)


def test_the_window_and_the_report_reach_it(kernels, toy, demo, tmp_path, monkeypatch):
    def choose(dialog):
        pick(dialog.model, "Toy")
        push(dialog, "OK")

    demo.command("options", choose)
    result = demo.compare().shown.result
    assert (result.model, result.log10_lr) == ("toy", pytest.approx(3))
    assert demo.window.chains.models["toy"].isChecked()
    write_report(demo.case, path := tmp_path / "toy.pdf")
    text = " ".join(pages(path))
    for words in ("The toy model believes whatever it is told.", "worth of the toy", "3.10"):
        assert words in text

    monkeypatch.delitem(MODELS, "toy")
    write_report(demo.case, path)
    assert "The toy model is not one that this release knows." in " ".join(pages(path))


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_part_that_a_model_declares_exists(model):
    parameters = part(model.parameters)
    assert (parameters.model, model_named(model.name)) == (model.name, model)
    assert model.varied.keys() <= parameters.ranges.keys()
    assert all(map(callable, (part(model.engine), part(model.computation), part(model.fit).run)))
