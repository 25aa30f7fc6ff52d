"""What the appendices say of sensitivity and of adjustments."""

from dataclasses import replace

import pytest

from fpstation.case import edits
from fpstation.core.result import Variation
from fpstation.report.case.appendices import statistics


@pytest.fixture
def with_result(worked):
    """The worked case, with fields of its mate's stored result replaced."""
    case, mark, print, other = worked
    case = case.after(edits.remove_item(case, other))
    run = case.latest_run(mark, print)

    def changed(**fields):
        results = (replace(run.result, traces=(), **fields),)
        return replace(case, runs={**case.runs, run.number: replace(run, results=results)})

    return changed


def test_the_stored_table_is_printed_and_nothing_is_computed(with_result, report, monkeypatch):
    monkeypatch.delattr(statistics, "parameter_sensitivity")
    stored = (Variation("error", 1.0, 77.11), Variation("error", 2.0, 78.22))
    without = (-1.41, -1.31, *[-1.35] * 9)
    text = " ".join(report(with_result(sensitivity=stored, log10_lr=-1.44, leave_one_out=without)))
    assert "position error 1 77.11 2 78.22" in text
    assert "stored with the run" in text
    assert (
        "is −1.44. With any one of them left out, it is at least −1.41 (without minutia 1)" in text
    )
    assert "at most −1.31 (without minutia 2)" in text
    assert "change only the display" not in text
    assert "the software proposes them from it" in text


def test_a_missing_table_is_computed_under_the_runs_own_revision(with_result, report, monkeypatch):
    case, revisions, compute = with_result(sensitivity=()), [], statistics.parameter_sensitivity
    run = case.runs[2]
    case = with_result(sensitivity=(), settings=replace(run.result.settings, revision=1))

    def watched(print, mark, result):
        revisions.append(result.settings.revision)
        return compute(print, mark, result)

    monkeypatch.setattr(statistics, "parameter_sensitivity", watched)
    text = " ".join(report(case))
    assert revisions == [1]
    assert "when this report was written, under the run’s own revision of the computation" in text
    assert "size of the stretch" in text
    assert "Revision 1 of the computation" in text


def test_a_failed_computation_does_not_stop_the_report(with_result, report, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(statistics, "parameter_sensitivity", fail)
    first, *rest = report(with_result(sensitivity=()))
    assert "at least 3,100 times" in first
    assert "MemoryError. The stored result is not affected." in " ".join(rest)
    assert "could not be computed" in report.warnings[0]
