import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fpstation import InputError
from fpstation.formats.tables.table import PAIR_COLUMNS, format_row, open_table, unguarded


def pairs(path):
    with open_table(path, PAIR_COLUMNS, ("print", "mark")) as table:
        return [(row.path("print"), row.path("mark"), row.flag("mated")) for row in table]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("é.csv", "utf-8-sig"),
        ("é.csv", "utf-16"),
        ("é.csv", "cp1252"),
        ("é.csv", "cp850"),
        ("след.csv", "cp1251"),
        ("表紙.csv", "cp932"),
    ],
)
def test_a_pair_list_finds_its_files_in_any_encoding(tmp_path, name, encoding):
    (tmp_path / "marks").mkdir()
    (tmp_path / "marks" / name).touch()
    text = f"Trial 3\r\n\r\nSame source;Latent;Exemplar\r\nYes;marks\\{name};p.csv\r\n;;\r\n"
    (path := tmp_path / "pairs.csv").write_bytes(text.encode(encoding))
    assert pairs(path) == [(tmp_path / "p.csv", tmp_path / "marks" / name, True)]


def test_a_name_that_two_code_pages_explain_is_refused(tmp_path):
    for name in ("é.csv", "й.csv"):
        (tmp_path / name).touch()
    (path := tmp_path / "pairs.csv").write_bytes("print,mark\né.csv,é.csv".encode("cp1252"))
    with pytest.raises(InputError, match=r"pairs.csv: it may name é.csv or й.csv"):
        pairs(path)


def test_a_bad_row_leaves_the_others_readable(tmp_path):
    (path := tmp_path / "pairs.csv").write_text("print,mark\na,b,c\n\nd,e\n")
    with open_table(path, PAIR_COLUMNS, ("print", "mark")) as table:
        bad, good = table
    with pytest.raises(InputError, match="3 cells"):
        bad["mark"]
    assert (good["mark"], good.place) == ("e", f"{path}, line 4")


@pytest.mark.parametrize("cell", ["-1", "2", "0.5", "", "maybe"])
def test_a_flag_is_never_guessed(tmp_path, cell):
    (path := tmp_path / "pairs.csv").write_text(f"print,mark,mated\na,b,{cell}\n")
    with pytest.raises(InputError, match="mated must be 1 or 0"):
        pairs(path)


@given(st.lists(st.text("=+-@'\"\t\r\n ,;a1", max_size=6), min_size=2, max_size=4))
def test_written_cells_are_no_formulas_and_read_back(cells):
    (written,) = csv.reader(io.StringIO(format_row(cells), newline=""))
    assert [unguarded(cell) for cell in written] == cells
    for cell in written:
        if cell.lstrip().startswith(tuple("=+-@")):
            float(cell.replace(",", "."))


def test_negative_numbers_stay_numbers():
    assert format_row([-3.5, "-1e-05", None, "=1+1"]) == "-3.5,-1e-05,,'=1+1\n"
