import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from fpstation.case import CaseFile, Conclusion, Role, Verdict, edits
from fpstation.cli.main import main
from fpstation.comparison.compare import compare
from fpstation.fitting.published import Example, fit_published
from fpstation.models.parameter_file import load_parameters
from fpstation.models.published.estimation import estimate_chi
from fpstation.models.published.parameters import PublishedParameters
from fpstation.models.published.simulator import simulate
from tests.published.reference import PAPER, log_geometry

OTHER = PublishedParameters(rho0=50, chi=0.55, omega=0.07, kappa=18, alpha_delta=6, beta_delta=2)


def fingers(count, parameters, seed=0):
    random = np.random.default_rng(seed)
    return [Example(*simulate(random, parameters)) for _ in range(count)]


def test_the_true_values_are_recovered_from_258_mates():
    # The standard deviations over repeats, from benchmarks/published_accuracy.py.
    sampling_errors = 0.83, 0.0031, 0.00028, 0.44, 2.1, 0.42
    fit = fit_published(fingers(258, PAPER))
    assert fit.cautions == ()
    for (name, value), error in zip(PAPER.as_dict().items(), sampling_errors, strict=True):
        assert getattr(fit.parameters, name) == pytest.approx(value, abs=3 * error)


def test_stochastic_em_finds_the_maximum_of_the_likelihood():
    examples = fingers(6, OTHER)
    found = fit_published(examples).parameters

    def cost(logs):
        trial = replace(found, omega=np.exp(logs[0]), kappa=np.exp(logs[1]))
        return -sum(log_geometry(*mates, trial, turns=512, prior_power=1) for mates in examples)

    best = minimize(cost, np.log([0.05, 30]), method="Nelder-Mead", options={"xatol": 1e-3}).x
    assert [found.omega, found.kappa] == pytest.approx(np.exp(best), rel=0.005)


def test_inferred_matchings_give_what_the_true_ones_give():
    known = fingers(20, OTHER, seed=1)
    expected = fit_published(known).parameters
    found = fit_published([example._replace(matching=None) for example in known]).parameters
    for name in ("rho0", "chi", "omega", "kappa"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel=0.06)
    assert abs(found.omega - OTHER.omega) < abs(found.omega - PAPER.omega) / 4


def test_a_pair_of_like_type_counts_once():
    print, mark, _ = simulate(np.random.default_rng(0), PAPER, 3)
    print, mark = replace(print.take([0, 1, 2]), t=[1, -1, 1]), replace(mark, t=[1, 0, -1])
    assert estimate_chi([Example(print, mark, np.array([0, 1, -1]))]) == 2 / 4


def test_cautions():
    untyped = [
        Example(replace(a, t=0 * a.t), replace(b, t=0 * b.t), m) for a, b, m in fingers(5, OTHER)
    ]
    fit = fit_published(untyped)
    assert fit.parameters.chi == PAPER.chi
    assert "only 5" in fit.cautions[0]
    assert "No minutia has a type" in fit.cautions[1]
    swapped = [Example(a, replace(b, t=-b.t), m) for a, b, m in fingers(5, OTHER)]
    assert "join an ending to a bifurcation" in fit_published(swapped).cautions[1]


def fit_command(*paths, out):
    return main(["fit", "--model", "published", *map(str, paths), "--out", str(out)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    assert main(["simulate", "--out", str(folder), "--fingers", "4", "--mark-size", "12"]) == 0
    return folder


@pytest.mark.parametrize("name, inferred", [("matchings.csv", 0), ("pairs.csv", 4)])
def test_the_command_writes_a_file_that_results_record(folder, tmp_path, name, inferred):
    out = tmp_path / "fitted.json"
    assert fit_command(folder / name, out=out) == 0
    source = json.loads(out.read_text())["source"]
    assert (source["comparisons"], source["inferred_matchings"]) == (4, inferred)
    fitted = load_parameters(out)
    assert fitted.omega == pytest.approx(PAPER.omega, rel=0.3)
    result = compare(folder / "prints" / "1.csv", folder / "marks" / "1.csv", parameters=fitted)
    assert result.parameters == fitted.as_dict() != PAPER.as_dict()


def test_the_examiners_pairs_in_a_case(tmp_path):
    examples = fingers(5, OTHER, seed=2)
    with CaseFile.new() as file:
        for print, mark, matching in examples:
            a, b = (
                file.apply(edits.add_item(file.case, role, side.to_impression())).items
                for role, side in ((Role.PRINT, print), (Role.MARK, mark))
            )
            a, b = a[max(a)], b[max(b)]
            pairs = [(a.ids[i], b.ids[j]) for j, i in enumerate(matching) if i >= 0]
            file.apply(edits.set_pairs(file.case, b.id, a.id, pairs))
        file.apply(edits.set_conclusion(file.case, b.id, a.id, Conclusion(Verdict.EXCLUSION, "E")))
        file.save_as(tmp_path / "one.fpcase")
    assert fit_command(tmp_path / "one.fpcase", out=tmp_path / "fitted.json") == 0
    expected = fit_published(examples[:-1]).parameters.as_dict()
    assert load_parameters(tmp_path / "fitted.json").as_dict() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "lines, message",
    [
        (["0,12"], "line 2: mark_row must be a whole number from 0 to 11"),
        (["1.5,0"], "line 2: print_row must be a whole number"),
        (["nan,0"], "line 2: print_row must be a whole number"),
        (["3,"], "line 2: mark_row must be a whole number"),
        (["0,1", "2,1"], "line 3: mark row 1 is already paired with print row 0"),
        (["0,1", "0,2"], "line 3: print row 0 is already paired with mark row 1"),
        (["0,1"], "at least 3 prints"),
        ([], "lists no print"),
    ],
)
def test_a_bad_list_of_matchings(folder, tmp_path, capsys, lines, message):
    path = folder / "bad.csv"
    rows = (f"prints/1.csv,marks/1.csv,{line}\n" for line in lines)
    path.write_text("print,mark,print_row,mark_row\n" + "".join(rows))
    assert fit_command(path, out=tmp_path / "fitted.json") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "fitted.json").exists()
