import csv

import numpy as np
import pytest
from scipy.special import i0e, i1e

from fpstation.cli.main import main
from fpstation.core import Configuration, InputError, Settings
from fpstation.formats import load
from fpstation.inference.weighing import weigh
from fpstation.models.parameter_file import default_parameters, save_parameters
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import SPREAD, UNTYPED, simulate
from tests.published.reference import PAPER


def test_the_draws_have_the_models_moments():
    random = np.random.default_rng(0)
    mates = [simulate(random) for _ in range(1500)]
    seen = PAPER.alpha_delta / (PAPER.alpha_delta + PAPER.beta_delta)
    assert np.mean([len(m.print) for m in mates]) == pytest.approx(PAPER.rho0 * seen, rel=0.015)
    assert np.mean([len(m.mark) for m in mates]) == pytest.approx(PAPER.rho0 / 2, rel=0.06)
    assert np.mean(np.concatenate([m.matching for m in mates]) >= 0) == pytest.approx(
        seen, abs=0.01
    )
    types = np.concatenate([m.print.t for m in mates])
    assert np.mean(types == 0) == pytest.approx(UNTYPED, abs=0.01)
    assert np.mean(types[types != 0] == 1) == pytest.approx(PAPER.chi, abs=0.01)

    misses, cosines, turns = [], [], []
    for print, mark, matching in (m for m in mates if np.sum(m.matching >= 0) > 50):
        a, b = print.take(matching[matching >= 0]), mark.take(matching >= 0)
        turns.append(np.exp(1j * np.angle(np.vdot(b.r, a.r))))
        misses += list(abs(a.r - turns[-1] * b.r) ** 2)
        cosines += list((a.s / b.s / turns[-1]).real)
        assert (a.t * b.t >= 0).all()
    assert np.mean(misses) == pytest.approx(2 * (PAPER.omega * SPREAD) ** 2, rel=0.02)
    assert np.mean(cosines) == pytest.approx(i1e(PAPER.kappa) / i0e(PAPER.kappa), abs=0.0005)
    assert abs(np.mean(turns)) < 0.1


def test_the_likelihood_ratio_of_the_likelihood_ratio_is_itself():
    """Among non-mates, Σ Λ over a range of Λ is the number of mates expected in that range."""
    faint = PublishedParameters(rho0=25, omega=0.25, kappa=3)
    random, settings = np.random.default_rng(1), Settings(model="published", budget=1000)
    fingers = [simulate(random, faint, 3) for _ in range(1200)]
    mates, non_mates = (
        np.array([weigh(a.print, b.mark, faint, settings)[0] for a, b in zip(fingers, others)])  # noqa: B905
        for others in (fingers, fingers[1:])
    )
    for low, high in ((-1, 0), (0, 0.3), (0.3, 1)):
        observed = (low < mates) & (mates <= high)
        expected = 10**non_mates * ((low < non_mates) & (non_mates <= high))
        error = np.sqrt((observed.var() + expected.var()) / len(mates))
        assert observed.mean() > 0.1
        assert abs(observed.mean() - expected.mean()) < 4 * error


def test_a_size_that_the_model_cannot_give():
    with pytest.raises(InputError, match="a mark of 500"):
        simulate(np.random.default_rng(0), PAPER, 500)


def lines(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_command_writes_the_fingers_and_their_truth(tmp_path):
    options = ["--fingers", "4", "--mark-size", "15", "--non-mates", "2", "--seed", "7"]
    assert main(["simulate", "--out", str(tmp_path), *options]) == 0
    first = simulate(np.random.default_rng(7), PAPER, 15)
    mark = Configuration.of(load(tmp_path / "marks" / "1.csv"))
    assert mark.r - mark.r[0] == pytest.approx(first.mark.r - first.mark.r[0])
    assert mark.s == pytest.approx(first.mark.s)
    truth = [row for row in lines(tmp_path / "matchings.csv") if row["mark"] == "marks/1.csv"]
    expected = {b: a for b, a in enumerate(first.matching) if a >= 0}
    assert {int(row["mark_row"]): int(row["print_row"]) for row in truth} == expected

    scores = tmp_path / "scores.csv"
    pairs = str(tmp_path / "pairs.csv")
    assert main(["batch", pairs, "--out", str(scores), "--model", "published", "--jobs", "1"]) == 0
    assert len(lines(scores)) == 12
    for row in lines(scores):
        same = row["print_finger"] == row["mark_finger"]
        assert (row["mated"] == "1") == same == (float(row["log10_lr"]) > 2)


def test_the_command_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "pairs.csv").write_text("mine")
    assert main(["simulate", "--out", str(tmp_path)]) == 2
    assert "not empty" in capsys.readouterr().err
    assert main(["simulate", "--out", str(tmp_path / "pairs.csv")]) == 2
    assert (tmp_path / "pairs.csv").read_text() == "mine"


def test_the_command_refuses_the_other_models_parameters(tmp_path, capsys):
    path = tmp_path / "elastic.json"
    save_parameters(path, default_parameters("elastic"), {})
    assert main(["simulate", "--out", str(tmp_path / "new"), "--parameters", str(path)]) == 2
    assert "elastic model" in capsys.readouterr().err
