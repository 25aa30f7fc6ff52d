from dataclasses import replace

import numpy as np
import pytest

import fpstation
from fpstation.cli.main import main
from fpstation.fitting.elastic import START, Labelled, fit_elastic
from fpstation.formats import write
from fpstation.inference.elastic.problem import tables
from fpstation.inference.elastic.reweighting import digest, geometry_of, log_lrs
from fpstation.inference.streams import stream
from tests.elastic.cases import FULL, PLAIN, mate, small_case


def test_kept_particles_give_lambda_under_other_parameters():
    case, state = small_case(1, spread=15.0), stream(0)
    other = replace(FULL, gamma=0.3, overlap=0.2, fine_share=0.5, breadth=0.3, edge_cost=0.1)
    other = replace(other, ending_cost=0.5, unmarked=1.0, twin_excuse=0.2, crowded_miss=1.0)
    kept = [digest(*case, FULL, state).table for _ in range(300)]
    found = log_lrs(np.concatenate(kept), np.cumsum([len(t) for t in kept]), *tables(other))
    assert np.log(np.exp(found).mean()) == pytest.approx(
        digest(*case, other, state).log_lr, abs=0.03
    )


def test_the_command_learns_how_exact_the_marks_are(tmp_path, capsys):
    lines = ["print,mark,mated"]
    for i in range(30):
        for role, side in zip("pm", mate(i, size=10, error=0.8, amplitude=2), strict=True):
            write(side.to_impression(), tmp_path / f"{role}{i}.csv", "csv")
        lines += [f"p{i}.csv,m{i}.csv,1", f"p{(i + 1) % 30}.csv,m{i}.csv,0"]
    (tmp_path / "pairs.csv").write_text("\n".join(lines))
    assert main(["fit", str(tmp_path / "pairs.csv"), "--out", str(tmp_path / "fit.json")]) == 0
    assert "30 mates" in capsys.readouterr().out
    fitted = fpstation.load_parameters(tmp_path / "fit.json")
    assert fitted.fine_error == pytest.approx(0.8, rel=0.25)
    assert fitted.fine_kappa == pytest.approx(1 / 0.07**2, rel=0.3)
    # These directions have no outliers, but without a tail a regime's scale has no limit.
    assert all(regime.tail > 0 for regime in fitted.regimes())
    unseen = mate(99, size=10, error=0.8, amplitude=2)
    partners = digest(*unseen, fitted, stream(0)).partners
    likelihood = geometry_of(partners, fitted)
    assert likelihood(fitted) > likelihood(START) + 2
    result = fpstation.compare(*(side.to_impression() for side in unseen), parameters=fitted)
    assert len(result.matching) == 10
    assert result.calibrated is None


def test_too_few_pairs_are_refused():
    with pytest.raises(fpstation.InputError, match="at least 30 mates"):
        fit_elastic([[Labelled(*mate(0), True)]], start=PLAIN)
