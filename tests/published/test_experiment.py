import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pypdf
import pytest

from fpstation.cli.main import main
from fpstation.inference.tasks import Tasks
from fpstation.models.parameter_file import save_parameters
from fpstation.models.published.parameters import PublishedParameters
from fpstation.validation.experiment import figures_of, run_experiment, split, tail_test

SMALL = PublishedParameters(rho0=14, omega=0.1, kappa=10)


def test_the_split_is_the_papers():
    sizes = np.random.default_rng(0).integers(3, 140, 258)
    _, good, bad, ugly = (sizes[marks] for marks in split(sizes).values())
    assert (len(good), len(bad), len(ugly)) == (88, 85, 85)
    assert good.min() >= bad.max() >= bad.min() >= ugly.max()


def test_at_most_one_in_x_non_mates_exceeds_x():
    scores = run_experiment(40, SMALL).log10_lr
    non_mates = scores[~np.eye(40, dtype=bool)]
    tail = tail_test(non_mates)
    assert tail[1]["count"] > 0
    assert all(row["holds"] for row in tail)
    assert not all(row["holds"] for row in tail_test(non_mates + 2))


def test_threads_do_not_change_the_figures():
    with ThreadPoolExecutor(2) as pool:
        threaded = run_experiment(4, SMALL, tasks=Tasks(pool))
    assert np.array_equal(threaded.log10_lr, run_experiment(4, SMALL).log10_lr)


def test_the_command_writes_json_and_a_pdf(tmp_path, capsys):
    save_parameters(tmp_path / "small.json", SMALL, {})
    options = ["--fingers", "6", "--parameters", str(tmp_path / "small.json"), "--seed", "3"]
    assert main(["experiment", "--out", str(tmp_path), *options]) == 0
    figures = json.loads((tmp_path / "experiment.json").read_text())
    assert figures["subsets"] == figures_of(run_experiment(6, SMALL, seed=3))["subsets"]
    lowest = figures["subsets"]["all"]["lowest_mate"]
    assert lowest == pytest.approx(np.diag(figures["log10_lr"]).min(), abs=0.001)
    text = " ".join(p.extract_text() for p in pypdf.PdfReader(tmp_path / "experiment.pdf").pages)
    for words in ("6 mates and 30 non-mates", "Ugly marks", "true positive rate", "SD27"):
        assert words in text
    assert "Highest non-mate" in capsys.readouterr().out


def test_an_unwritable_folder_is_refused_before_the_run(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["experiment", "--out", str(tmp_path / "file")]) == 2
    assert "cannot be written" in capsys.readouterr().err
