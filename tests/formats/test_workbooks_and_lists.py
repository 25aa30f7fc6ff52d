"""What a workbook or a list states is obeyed, refused or named."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from fpstation import InputError, formats
from fpstation.batch.pair_list import PairFiles, Reading, open_pair_list
from fpstation.batch.search.print_files import read_groups
from fpstation.fitting.published import read_examples
from fpstation.formats.subject_files import read_subject
from fpstation.validation.known_pairs import name_in, open_known_pairs, truth_of
from tests.formats.workbooks import open_document, workbook

MARK = [["x", "y", "angle"], [191, 211, 350], [173, 171, 11], [249, 163, 322], [207, 264, 58]]
PAIRS = ["print", "mark", "mark_ppi"]


@pytest.fixture
def saved(tmp_path):
    def save(data, name="list"):
        (path := tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return path

    return save


def resolutions(path):
    """Each row's resolution or error, and the list's notes."""

    def outcome(row):
        try:
            return row.ppi("mark_ppi")
        except InputError as error:
            return str(error)

    with open_pair_list(path) as table:
        return list(map(outcome, table)), " ".join(table.notes)


def ods_row(*cells, attributes=""):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    cells = (cell if cell.startswith("<") else text.format(cell) for cell in cells)
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


XLSX = workbook(["C2:C3"], [3], A=[PAIRS, ["p", "m", 300], ["p", "m"], ["p", "m", "#N/A"]])
ODS = open_document(
    ods_row(*PAIRS)
    + ods_row(
        "p",
        "m",
        '<table:table-cell table:number-rows-spanned="2" '
        'office:value-type="float" office:value="300"/>',
    )
    + ods_row("p", "m", "<table:covered-table-cell/>", attributes='table:visibility="filter"')
    + ods_row(
        "p",
        "m",
        '<table:table-cell table:formula="of:=NA()" office:value-type="string" '
        'office:string-value="" calcext:value-type="error">'
        "<text:p>#N/A</text:p></table:table-cell>",
    )
)
XLS = Path(__file__).with_name("merged-hidden-error.xls").read_bytes()


@pytest.mark.parametrize("book", [XLSX, ODS, XLS], ids=["xlsx", "ods", "xls"])
def test_merged_cells_hidden_rows_and_errors(saved, book):
    found, notes = resolutions(saved(book))
    assert found == [300, 300, "mark_ppi holds the error #N/A in cell C4."]
    assert "hides row 3" in notes


@pytest.mark.parametrize("zeros", [False, True])
def test_a_formula_with_no_value_is_not_an_empty_cell(saved, zeros):
    book = workbook(zeros=zeros, A=[PAIRS, ["p", "m", "=2*500"], ["p", "m", '=""']])
    (error, empty), _ = resolutions(saved(book))
    assert ("cell C2. Open the workbook" in error, empty) == (True, None)


def test_a_cell_merged_along_a_row_holds_for_each_column_but_a_title_does_not(saved):
    rows = [["Trial"], ["print", "mark", "print_ppi", "mark_ppi"], ["p", "m", 1000]]
    assert resolutions(saved(workbook(["A1:D1", "C3:D3"], A=rows))) == ([1000], "")


@pytest.mark.parametrize("row", [["#REF!"] * 3, ["#REF!"]])
def test_a_row_of_errors_does_not_vanish(row):
    with pytest.raises(InputError, match="line 3: x holds the error #REF! in cell A3"):
        formats.read_bytes(workbook(A=[*MARK[:2], row, *MARK[2:]]), "m")


def test_an_error_is_nobodys_name(saved):
    path = saved("print,mark,mated,print_finger,mark_finger\np,m,1,#NV,#NV")
    with open_known_pairs(path) as table, pytest.raises(InputError, match="error #NV"):
        name_in(next(iter(table)), "print_finger")
    named = [[name, *row] for name, row in zip(("image", "a", "a", "a", "#N/A"), MARK, strict=True)]
    with pytest.raises(InputError, match="line 5: the impression’s name is the error"):
        formats.read_bytes(workbook(A=named), "m")


def test_a_password_is_named():
    compound = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    for book in (compound, open_document("", "<manifest:encryption-data/>")):
        with pytest.raises(InputError, match="has a password"):
            formats.read_bytes(book, "m")


def searched(folder, *names):
    (found,) = read_groups(folder, formats.ReadOptions(), False, None, [(names, None)])
    return [facts for facts, *_ in found.prints], [o.file + o.words for o in found.omissions]


def test_sheets_that_are_left_out_are_named_but_a_cover_is_not(saved):
    sheets = {
        "Cover": [["Case", 7], ["Direction", "North"]],
        "Good": MARK,
        "Typo": [["x", "y", "angel"], *MARK[1:]],
        "Bare": MARK[1:],
        "Old": MARK,
    }
    path = saved(workbook(hidden=["Old"], **sheets), "card.xlsx")
    typo, bare, old = formats.load(path).doubts
    assert "'Typo': line 1: the header has no column 'angle'" in typo
    assert "'Bare'" in bare and "'Old': it is hidden" in old
    prints, omissions = searched(path.parent, path.name)
    assert (len(prints), len(omissions), len(read_subject([path]).problems)) == (1, 3, 3)
    assert omissions[0].startswith("card.xlsx, sheet 'Typo'")


def test_a_resolution_on_another_sheet_is_named(saved):
    path = saved(workbook(About=[["Resolution", 1000]], A=MARK))
    assert "of the sheet 'About' was not used" in formats.load(path).doubts[0]


def test_of_two_images_of_one_name_that_with_a_resolution_is_used(impression, tmp_path):
    bare = replace(impression, ppi=None, image=None)
    formats.write(bare, tmp_path / "f.csv", "csv")
    picture = Image.fromarray(np.asarray(impression.image))
    picture.save(tmp_path / "f.jpg")
    picture.save(tmp_path / "f.tif", dpi=(300, 300))
    (print,), (omission,) = searched(tmp_path, "f.csv", "f.jpg", "f.tif")
    assert (print.image, print.ppi, omission.startswith("f.jpg: not used")) == ("f.tif", 300, True)
    (loaded,), (problem,) = read_subject([tmp_path])
    assert (loaded.impression.ppi, problem) == (300, omission)


@pytest.mark.parametrize(
    "heading", ["mark_dpi", "Latent PPI", "dpi (mark)", "Mark resolution (dpi)"]
)
def test_a_lists_resolution_as_people_name_and_type_it(saved, heading):
    typed = ["1,000", "1.000", "1 000", "1000 dpi", "1000,0", "39.37 px/mm"]
    rows = "".join(f'p,m,"{cell}"\n' for cell in typed)
    assert resolutions(saved(f"print,mark,{heading}\n{rows}")) == ([1000] * len(typed), "")


@pytest.mark.parametrize("cell", ["500 x 1000 dpi", "1000 px", "150%", "high"])
def test_what_is_no_resolution_is_refused(saved, cell):
    assert repr(cell) in resolutions(saved(f"print,mark,mark_ppi\np,m,{cell}"))[0][0]


@pytest.mark.parametrize(
    ("head", "named"),
    [
        ("print,mark,mated,dpi", "print_ppi or mark_ppi"),
        ("print,mark,mated,Mark scale (px/mm)", "as mark_ppi"),
        ("print,mark,mated,mark_pip", "as mark_ppi"),
        ("print,mark,mated,mark_ppi,mark_dpi", "'mark_dpi' was not used"),
        ("print,mark,mated,wieght", "as weight"),
        ("print,mark,mated,print_subject_id", "as print_person"),
        ("print,mark,mated,mark_mirrored", "how the minutiae are to be read"),
        ("print,mark,mated,exclude", "every row counts"),
        ("All marks at 1000 dpi\nprint,mark,mated", "1000 dpi' was not used"),
    ],
)
def test_a_column_like_one_of_ours_is_named(saved, head, named):
    with open_known_pairs(saved(head)) as table:
        (note,) = table.notes
    assert named in note


def test_other_columns_raise_no_warning(saved):
    extra = "case,date,examiner,result,score,notes,height,mark_quality,print_date,scanner,id,label"
    with open_known_pairs(
        saved(f"print,mark,mated,{extra},log10_lr,mark_type,grey scale")
    ) as table:
        assert table.notes == []
    assert resolutions(saved(f"print,mark,{extra},weight,person\np,m"))[1] == ""


def test_a_fit_tells_how_its_list_was_read(impression, saved, tmp_path):
    formats.write(impression, tmp_path / "a.csv", "csv")
    files = PairFiles(Reading())
    read_examples(saved("print,mark,is_mate\na.csv,a.csv,0"), files)
    assert "meant as mated" in next(files.warnings())


@pytest.mark.parametrize(
    ("rows", "weight"),
    [
        ('p,m,0,"2,500"', None),
        ("p;m;0;2.500", None),
        ("p,m,0,2.500", 2.5),
        ("p;m;0;2,500\np;m;0;1,5", 2.5),
        ('p,m,0,"2,500"\np,m,0,1.5', 2500),
        ('p,m,0,"1,250,000"', 1_250_000),
        ("p;m;0;2,125;0,4706", 2.125),
    ],
)
def test_a_weight_with_a_separator(saved, rows, weight):
    with open_known_pairs(
        saved(rows[1].join(("print", "mark", "mated", "weight", f"chance\n{rows}")))
    ) as table:
        row = next(iter(table))
        if weight:
            assert truth_of(row) == (False, weight)
        else:
            with pytest.raises(InputError, match=r"may be 2\.5 or 2500"):
                truth_of(row)
