"""The ridges model in the window."""

from dataclasses import replace

import numpy as np
import pytest

import fpstation
from fpstation.case import edits
from fpstation.core.wording import raw_figure
from fpstation.gui.drawing.scene import places
from tests.gui.window.examiner import PRINT, pixels, push


def test_two_images_give_one_figure_and_what_the_ridges_added(compared):
    impressions, said = compared.case.impressions(compared.shown.inputs), compared.details()
    both, alone = (fpstation.compare(*impressions, model=name) for name in ("ridges", "elastic"))
    assert compared.card.raw.text() == f"Raw log₁₀ Λ {raw_figure(both)}"
    assert "Elastic model" not in said
    added = float(said.partition("Added by the ridges")[2].split()[0])
    assert added == pytest.approx(both.log10_lr - alone.log10_lr, abs=0.01)
    assert compared.card.phrase.text() == both.calibrated.phrase
    assert "not casework" in said


def test_the_map_of_agreement_lies_on_the_mark_until_it_is_edited(compared):
    x, y = compared.on_screen(places(compared.minutiae()).mean(0)).toTuple()

    def blueness():
        patch = pixels(compared.canvas())[y - 30 : y + 30, x - 30 : x + 30]
        return np.median(patch[..., 2] - patch[..., 0])

    assert blueness() == 0
    compared.command("show_ridges")
    assert blueness() > 40
    compared.keys(".", "Del")
    assert blueness() == 0


def test_a_print_with_no_image_or_the_settings_leave_the_ridges_out(demo, kernels):
    def without(dialog):
        dialog.add_ridges.click()
        push(dialog, "OK")

    with_image = demo.item(PRINT).id
    demo.session.edit(edits.add_item, PRINT, replace(demo.case.impression(with_image), image=None))
    assert demo.compare().shown.result.model == "elastic"
    assert not demo.window.commands["show_ridges"].isEnabled()
    demo.session.show(with_image)
    demo.command("options", without)
    assert demo.compare().shown.result.model == "elastic"
