import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtTest import QTest

import fpstation
from fpstation.calibration.calibration import load_calibration, save_calibration
from fpstation.case import edits
from fpstation.core import Calibrated, Notice, Settings
from fpstation.core.resources import resource
from fpstation.core.wording import ratio, raw_figure
from fpstation.gui.state.options import Options
from fpstation.models.parameter_file import default_parameters, save_parameters
from tests.gui.window.examiner import LEFT, MARK, PRINT, choosing, pick, push, retype, texts

ENDLESS = Options(tolerance=1e-9, budget=10**9)


def own_calibration(path, model):
    parameters = default_parameters(model)
    own = replace(
        load_calibration(resource("calibration", "elastic.json")),
        label="Our <i>own</i> data",
        settings=Settings(model=model),
        parameters=parameters.as_dict(),
        parameter_digest=parameters.digest(),
    )
    save_calibration(path, own)


def test_load_edit_compare_cancel_and_export(empty, files, kernels, tmp_path):
    for role in (MARK, PRINT):
        empty.answers.append(choosing(files / f"{role}.png", files / f"{role}.csv"))
        QTest.mouseClick(empty.pane(role).empty.add, LEFT)
        empty.rest()
        assert empty.canvas(role).scene.image is not None
    empty.click(empty.place(0))
    empty.keys("Del")

    empty.state.comparisons.options = ENDLESS
    empty.command("compare")
    empty.wait(lambda: empty.window.stage.links.links)
    assert empty.window.status.progress.isVisible()
    assert not empty.window.commands["report"].isEnabled()
    QTest.mouseClick(empty.window.status.cancel, LEFT)
    empty.rest()
    assert (empty.shown, dict(empty.case.runs), empty.window.stage.links.links) == (None, {}, ())

    own_calibration(tmp_path / "own.json", "elastic")
    empty.state.comparisons.options = Options(calibration=str(tmp_path / "own.json"))
    empty.compare()
    impressions = empty.case.impressions(empty.shown.inputs)
    for model in ("elastic", "published"):
        expected = fpstation.compare(*impressions, model=model)
        assert f"Raw log₁₀ Λ\n{raw_figure(expected)}" in empty.details()
        assert (raw_figure(expected) in empty.card.raw.text()) == (model == "elastic")

    Image.new("RGB", (90, 30), "navy").save(tmp_path / "logo.png")

    def particulars(dialog):
        retype(dialog.fields["reference"], "C/17 <b>")
        retype(dialog.fields["laboratory"], "North & West")
        dialog.papers.setCurrentText("Letter")
        push(dialog, "Choose…")
        push(dialog, "Export…")

    empty.command("report", particulars, choosing(tmp_path / "logo.png"), choosing(tmp_path / "r"))
    empty.rest()
    pdf = PdfReader(tmp_path / "r.pdf")
    assert (pdf.pages[0].mediabox.width, pdf.pages[0].mediabox.height) == (612, 792)
    assert "C/17 <b>" in pdf.pages[0].extract_text()
    assert "North & West" in pdf.pages[0].extract_text()
    assert len(pdf.pages[0].images) == 1
    assert "r.pdf" in empty.case.trail[-1].text
    assert (empty.state.preferences.paper, empty.state.preferences.laboratory) == (
        "letter",
        "North & West",
    )


def test_the_samplers_run_on_the_pool_and_stream_traces(demo, kernels, monkeypatch):
    threads, lengths = set(), []
    submit = demo.state.jobs.executor.submit

    def watched(work, *arguments):
        return submit(lambda: (threads.add(threading.get_ident()), work(*arguments))[1])

    def note():
        if demo.shown and demo.shown.result.traces:
            lengths.append(len(demo.shown.result.traces[0].values["pairs"]))

    monkeypatch.setattr(demo.state.jobs.executor, "submit", watched)
    monkeypatch.setattr(demo.state.comparisons._pause, "start", demo.state.comparisons._refresh)
    demo.state.comparisons.changed.connect(note)
    demo.compare()
    assert threads and threading.get_ident() not in threads
    assert lengths == sorted(lengths) and len(set(lengths)) > 1


def test_the_published_chains_stream_once_they_are_chosen(compared, monkeypatch):
    chains, comparisons, lengths = compared.window.chains, compared.state.comparisons, []
    compared.command("show_chains")
    push(chains, "Published model")

    def note(traces, diagnostics, sweeps):
        lengths.extend(len(trace.values["delta_a"]) for trace in traces[:1])

    monkeypatch.setattr(chains.plots, "show_traces", note)
    monkeypatch.setattr(comparisons._pause, "start", comparisons._refresh)
    compared.compare()
    assert lengths == sorted(lengths) and len(set(lengths)) > 1


def test_the_published_chains_have_six_plots_with_the_burn_in(compared):
    chains = compared.window.chains
    compared.command("show_chains")
    push(chains, "Published model")
    traces = compared.shown.results[1].traces
    compared.wait(lambda: [p.title.text()[:1] for p in chains.plots.plots][5:] == ["σ"])
    assert all(plot.isVisible() for plot in chains.plots.plots)
    shown = {plot.title.text().split(" (")[0]: plot for plot in chains.plots.plots}
    assert list(shown) == ["log posterior", "pairs", "rotation", "δA", "δB", "σ"]
    for curve, trace in zip(shown["σ"].curves, traces, strict=True):
        assert curve.getData()[1].max() == trace.values["sigma"].max()
    assert shown["σ"].burn_in.getRegion() == (0, traces[0].burn_in)
    assert "R-hat" in shown["σ"].diagnostic.text()
    compared.command("show_chains")
    assert not chains.isVisible()


def test_an_edit_makes_the_result_out_of_date_until_it_is_undone(compared):
    report = compared.window.commands["report"]
    compared.click(compared.place(0))
    compared.keys("Right")
    assert "Out of date" in compared.amber()
    assert not compared.card.headline.isEnabled() and not report.isEnabled()
    compared.keys("Ctrl+Z")
    assert report.isEnabled() and not compared.amber()


def test_an_edit_during_a_run_makes_that_run_out_of_date(demo, kernels):
    demo.command("compare")
    demo.click(demo.place(0))
    demo.keys("Del")
    demo.rest()
    assert demo.shown.run is not None and demo.shown.out_of_date


def test_closing_mid_run_stops_the_threads(demo, kernels):
    demo.state.comparisons.options = ENDLESS
    demo.command("compare")
    demo.wait(lambda: demo.shown)
    assert demo.window.close()
    demo.wait(lambda: demo.state.jobs.idle)
    assert not demo.case.runs


def test_too_few_minutiae_get_a_message_and_no_number(demo):
    demo.keys("Ctrl+A", "Del", "F5")
    assert "has 0 minutiae" in demo.message()
    assert demo.shown is None and demo.case.prints_tried(demo.item().id) == 0


def test_all_prints_are_ranked_and_a_bad_one_does_not_stop_the_rest(demo, kernels):
    mate = demo.case.impression(demo.item(PRINT).id)
    random = np.random.default_rng(1)
    scattered = [
        replace(m, x=random.uniform(0, 350), angle=random.uniform(0, 360)) for m in mate.minutiae
    ]
    demo.command("other_side")
    demo.command("remove")
    for label, minutiae in (("bare", ()), ("other", scattered[:20]), ("mate", mate.minutiae)):
        bare = replace(mate, label=label, minutiae=minutiae, image=None)
        demo.session.edit(edits.add_item, PRINT, bare)
    demo.tab("Ranking")
    QTest.mouseClick(demo.sidebar.ranking.compare_all, LEFT)
    assert "bare" in demo.message()
    demo.rest()
    table = demo.sidebar.ranking.table
    assert [row[:2] for row in texts(table)] == [["1", "mate"], ["2", "other"], ["", "bare"]]
    assert texts(table)[0][3] == demo.card.headline.text(), "the ratio, and not its logarithm"
    assert "tried against 2 fingers" in demo.sidebar.ranking.tried.text()
    demo.click_row(table, 1)
    assert demo.pane(PRINT).header.chooser.currentText() == "other"
    assert raw_figure(demo.case.ranking(demo.item().id)[1].result) in demo.card.raw.text()


def test_the_cross_check_shows_its_stages_and_is_kept_with_the_run(compared):
    stages = set()
    activity = compared.state.activity
    activity.progressed.connect(lambda: stages.add(activity.words))
    compared.command("cross_check")
    compared.rest()
    run = compared.shown.run
    assert len(stages - {"Cross-check"}) >= 3
    assert run.cross_check.settings.method == "chib"
    assert run.cross_check.log10_lr == pytest.approx(run.results[1].log10_lr, abs=0.5)
    assert raw_figure(run.cross_check) in compared.window.status.words.text()
    assert f"Chib’s method\nRaw log₁₀ Λ\n{raw_figure(run.cross_check)}" in compared.details()


def test_settings_and_a_parameter_file_reach_the_run(demo, kernels, tmp_path):
    changed = replace(default_parameters("published"), kappa=20.0)
    save_parameters(tmp_path / "fit.json", changed, {})

    def choose(dialog):
        retype(dialog.seed, "77")
        retype(dialog.tolerance, "0.2")
        QTest.mouseClick(dialog.findChild(object, "parameters"), LEFT)
        push(dialog, "OK")
        demo.wait(lambda: dialog.fault.isVisible() or not dialog.isVisible())
        assert "published" in dialog.fault.text()
        pick(dialog.model, "Published")
        push(dialog, "OK")

    demo.command("options", choose, choosing(tmp_path / "fit.json"))
    result = demo.compare().shown.result
    assert (result.model, result.settings.seed, result.settings.tolerance) == ("published", 77, 0.2)
    assert result.parameters["kappa"] == 20
    assert result.calibrated is None and demo.card.headline.text() == "None"


def test_a_calibration_from_the_validation_dialog_brings_its_model(empty, tmp_path):
    path = str(tmp_path / "own.json")
    own_calibration(path, "published")
    empty.command(
        "validate", lambda dialog: (dialog.calibration_chosen.emit(path), dialog.reject())
    )
    empty.rest()
    assert empty.state.comparisons.options == Options(model="published", calibration=path)


def test_a_chosen_calibration_is_used_and_one_for_another_model_is_refused(demo, kernels, tmp_path):
    own_calibration(tmp_path / "own.json", "elastic")

    def choose(dialog):
        dialog.calibration.setText(str(tmp_path / "own.json"))
        pick(dialog.model, "Published")
        push(dialog, "OK")
        demo.wait(lambda: dialog.fault.isVisible() or not dialog.isVisible())
        assert "own.json" in dialog.fault.text()
        pick(dialog.model, "Elastic")
        push(dialog, "OK")

    demo.command("options", choose)
    calibrated = demo.compare().shown.result.calibrated
    assert "Our <i>own</i> data" in calibrated.source
    assert demo.card.phrase.text() == calibrated.phrase
    assert demo.card.headline.text() == ratio(calibrated)
    assert "Verbal scale" in demo.details() and calibrated.source in demo.details()


@pytest.mark.parametrize(
    ("log10_lr", "bound", "headline"),
    [
        (3.2, "upper", "at least 1,500"),
        (1.0, None, "10"),
        (-2.0, "lower", "at most 1/100"),
        (-0.01, None, "1"),
    ],
)
def test_the_headline_is_the_ratio_with_its_bound(log10_lr, bound, headline):
    assert ratio(Calibrated(log10_lr, bound, "", "", "")) == headline


def test_amber_is_only_for_the_reported_figure_and_the_rest_is_in_the_details(compared):
    run, slow = compared.shown.run, Notice("chains_slow", "The chains move slowly.")
    first = replace(run.results[0], notices=(Notice("same_image", "Some <b>words</b>."), slow))
    second = replace(run.results[1], notices=(Notice("b", "About the other model."),))
    compared.session.edit(edits.record_run, run.inputs, (first, second))
    compared.rest()
    assert compared.amber() == "⚠ The mark and the print are one image"
    said = compared.details()
    for words in ("⚠ Some <b>words</b>.", slow.message, "About the other model."):
        assert said.count(words) == 1
