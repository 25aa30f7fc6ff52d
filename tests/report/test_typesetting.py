import io
import shutil
from datetime import UTC, datetime

import pytest
from pypdf import PdfReader

from fpstation.calibration.calibration import Tippett
from fpstation.core import FpstationError, InputError
from fpstation.core.resources import resource
from fpstation.report import typesetting
from fpstation.report.figures import tippett_plot
from fpstation.report.fonts import font_book

TEMPLATE = """#import "style.typ": *
#let data = json("/data.json")
#show: report.with(title: "Trial", reference: data.reference)
#typed(data.text)
#pagebreak()
#if data.plot { plot("plot.svg", "A caption", width: 82mm) }
"""


@pytest.fixture
def typeset(tmp_path, monkeypatch):
    """Typesets a small template on a machine with no fonts of its own."""
    shutil.copy(resource("report", "style.typ"), tmp_path)
    (tmp_path / "trial.typ").write_text(TEMPLATE)
    monkeypatch.setattr(typesetting, "resource", lambda _: tmp_path)
    monkeypatch.setattr(typesetting, "font_book", lambda _: font_book(False))

    def run(text, reference="REF-7", assets=None, **options):
        data = {"text": text, "reference": reference, "plot": bool(assets)}
        return typesetting.typeset("trial.typ", data, assets, **options)

    return run


def pages(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


@pytest.mark.parametrize(("paper", "width"), [("a4", 595), ("letter", 612)])
def test_every_page_has_the_reference_and_its_number(typeset, paper, width):
    pdf = typeset("words", paper=paper)
    assert round(PdfReader(io.BytesIO(pdf)).pages[0].mediabox.width) == width
    assert b"pdfaid" in pdf
    for number, text in enumerate(pages(pdf), 1):
        assert "REF-7" in text
        assert f"Page {number} of 2" in text


@pytest.mark.parametrize(
    "text",
    [
        "#panic() *a* _b_ $x$ <c> @d `e` \\n // \"q\" 'r' -- ~ ...",
        "Иванова",
        "Ελένη",
        "山田太郎",
        "김철수",
        "कमल",
        "e\u0301a\u0308",
        "f" * 64,
    ],
)
def test_text_comes_out_as_typed(typeset, text):
    first, last = pages(typeset(text))
    assert text in first
    assert "could not be drawn" not in last


@pytest.mark.parametrize("text", ["שלום", "محمد"])
def test_right_to_left_text_is_drawn(typeset, text):
    first, last = pages(typeset(text))
    assert set(text) <= set(first)
    assert "could not be drawn" not in last


@pytest.mark.parametrize("character", "\U00013000\x07\ue000\ufffe\udc80\u0951")
def test_a_character_without_a_glyph_is_named(typeset, character):
    warnings = []
    first, last = pages(typeset(f"a{character}b", f"x{character}", warn=warnings.append))
    code = f"U+{ord(character):04X}"
    assert f"a[{code}]b" in first
    assert "could not be drawn" in last
    assert code in warnings[0]


def test_a_plot_keeps_its_text_and_the_pdf_repeats(typeset):
    curves = Tippett((-1.0, 0.0, 2.0), (1.0, 0.9, 0.5), (1.0, 0.1, 0.0))
    moment = datetime(2020, 1, 1, tzinfo=UTC)
    first, second = (
        typeset("x", assets={"plot.svg": tippett_plot(curves, 1.5)}, created=moment)
        for _ in range(2)
    )
    assert first == second
    assert "this case" in pages(first)[1]


def test_faults_are_the_products_own_errors(typeset):
    with pytest.raises(InputError, match="a4 or letter"):
        typeset("x", paper="a5")
    with pytest.raises(FpstationError, match="could not be typeset"):
        typeset("x", assets={"plot.svg": b"not a picture"})
