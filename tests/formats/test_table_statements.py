"""What a table says about its units, its resolution, its angles and its impressions."""

import numpy as np
import pytest

from fpstation import InputError, formats
from fpstation.formats import ReadOptions, Unstated
from fpstation.formats.tables.table import PAIR_COLUMNS, open_table
from tests.formats.workbooks import workbook

MARK = np.array(
    [
        (191, 211, 350),
        (173, 171, 11),
        (249, 163, 322),
        (207, 264, 58),
        (115, 186, 47),
        (238, 125, 157),
    ]
)


def table(head="x,y,angle", scale=1, row="{x:g},{y:g},{a}"):
    rows = (row.format(n=n, x=x * scale, y=y * scale, a=a) for n, (x, y, a) in enumerate(MARK, 1))
    return "\n".join((head, *rows)) + "\n"


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return formats.read_bytes(data, "m", ReadOptions(**options)).impressions


def assert_is_the_mark(impression):
    k = 500 / (impression.ppi or 500)
    found = [(m.x * k, m.y * k, m.angle) for m in impression.minutiae]
    np.testing.assert_allclose(found, MARK, rtol=1e-3)
    assert not impression.doubts


@pytest.mark.parametrize(
    "title",
    [
        "# Resolution: 1000 ppi", "Mark 7, scanned at 1000dpi", "DPI=1000", "Resolution,1000,",
        "Auflösung: 1.000 dpi", "Résolution : 1000 ppp", "Scale 39.37 px/mm", "393,7 pixels per cm",
        "pixels per inch: 1000", "25.4 µm/pixel", "Pixel size: 0.0254 mm", "1 mm = 39.37 px",
        "Mark 300, dpi 1000", "Case 2024, ppi: 1000", "800 x 600 pixels, 1000 ppi", "分辨率: 1000",
    ],
)  # fmt: skip
def test_a_title_states_the_resolution(title):
    assert_is_the_mark(*read(table(f"{title}\nx,y,angle", 2)))
    listing = table(f"# {title}", 2, "{x} {y} {a} 50")
    assert_is_the_mark(*read(listing, convention="degrees"))


@pytest.mark.parametrize(
    "text",
    [
        table("x (in),y (in),angle", 0.002),
        table("X_inches,Y_inches,angle", 0.002),
        table('x ("),y ("),angle', 0.002),
        table("x [cm],y [cm],Winkel", 0.00508),
        table("x in mm,y in mm,angle", 0.0508),
        table("x (µm),y (µm),angle", 50.8),
        table("x (0.01 mm),y (0.01 mm),angle", 5.08),
        table("x(mm) y(mm) angle(deg)", 0.0508, "{x:g} {y:g} {a}"),
        table("x (px at 1000 ppi),y (px at 1000 ppi),angle", 2),
        table("Units: mm\nx,y,angle", 0.0508),
        table("Koordinaten in Millimetern\nx,y,angle", 0.0508),
        table("Scale bar 10 mm, photographed in situ\nx,y,angle"),
        table("x,y,angle,unit", 0.002, "{x:g},{y:g},{a},inch"),
        table(scale=0.0508, row="{x:g} mm,{y:g} mm,{a}"),
        table("x,y,angle,px/mm", 2, "{x},{y},{a},39.37"),
        table("x,y,angle,Scan resolution (dpi)", 2, "{x},{y},{a},1000"),
        table("x,y,angle,resolution", 2, "{x},{y},{a},39.37 px/mm"),
        table(scale=2) + "# 1000 ppi",
        table("x,y,angle\nmm,mm,deg", 0.0508),
        table(" ,Label,X,Y,Angle", row="{n},,{x},{y},{a}") + "7,Mean,195,186,157\n8,SD,48,47,144",
        "```\n" + table() + "```",
        table("x,y,angle (clockwise)", row="{x},{y},-{a}"),
        table("x,y,angle_deg_cw", row="{x},{y},-{a}"),
        table('x,y,"angle (deg, counter-clockwise)"'),
        table("x,y,Угол").encode("cp1251"),
        table("x,y,угол").encode("cp866"),
        *(table("x,y,角度").encode(page) for page in ("gbk", "cp932", "cp950")),
        table("x,y,θ").encode("gbk"),
        *(table("x,y,angle (°)").encode(page) for page in ("gbk", "cp850", "mac_roman")),
        table("x,y,Winkel (Grad)"),
        table("x (in px),y (in px),angle"),
        table("x,y,kąt").encode("cp1250"),
        table("x,y,angle,type", row="{x},{y},{a},端点").encode("gbk"),
        table("x (row),y (column),angle", row="{y},{x},{a}"),
        table('"x (px, row)",y,angle', row="{y},{x},{a}"),
        table('"x (column, mm)","y (row, mm)",angle', 0.0508),
        table('"x (px, 0-based)",y (px from top left),angle (0–359°)'),
        table('x,y,"angle [-180, 180]"'),
        table("x,y,angle (ISO 19794-2 degrees)"),
        table("x,y,angle,ppi", 2, '{x},{y},{a},"1,000"'),
        table(
            "x,y,angle,examiner,date,score,result,valid,flipped",
            row="{x},{y},{a},A,2024,{n},ok,1,no",
        ),
    ],
)
def test_headings_columns_and_titles_state_units(text):
    assert_is_the_mark(*read(text))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (table("Print 500 ppi\nMark 1000 ppi\nx,y,angle"), "both 500 and 1000"),
        (table("Resolution: 39 lines\nx,y,angle"), "39 lines"),
        (table("Ruler in cm\nx,y,angle"), "read as pixels"),
        (table("Angles run clockwise\nx,y,angle"), "clockwise'"),
        (table("Origin bottom left\nx,y,angle"), "bottom left"),
        (table(row="{n},{x},{y}"), "row numbers"),
        (table("image,x,y,angle", row="a,{x},{y},{a}") + "A,5,5,5", "Only one row is named 'A'"),
        (table() + table(), "occurs again at line 8"),
        (table("x,y,angle,who", row="{x},{y},{a},A") + table("", row="{x},{y},{a},B"), "'who'"),
        (table("Angles 0-255\nx,y,angle"), "0-255"),
        (table("x = row\nx,y,angle"), "x = row"),
        (table("500 x 1000 dpi\nx,y,angle"), "both"),
        (table("x,y,angle (ISO)", row="{x},{y},{n}"), "ISO’s units"),
        (table('x (px),"y (px, from the core)",angle'), "only the unit"),
        (table("x,y,angle,sense", row="{x},{y},{a},clockwise"), "sense: clockwise"),
        (table("x,y,angle,flipped", row="{x},{y},{a},yes"), "meant as mirrored"),
        (table("x,y,angle,scale", row="{x},{y},{a},2"), "meant as ppi"),
        (table("x,y,angle,type (1 = end)", row="{x},{y},{a},1"), "meant as type"),
        (table("x,y,angle,deleted", row="{x},{y},{a},no") + "5,5,5,yes", "every row counts"),
        (table("x,y,angle,type", row="{x},{y},{a},#N/A"), "error"),
    ],
)
def test_what_is_not_obeyed_is_a_doubt(text, doubt):
    assert doubt in read(text)[0].doubts[0]


@pytest.mark.parametrize(
    "head",
    [
        "x (pt),y (pt),angle",
        "x (%),y (%),angle",
        "x (mm/100),y (mm/100),angle",
        "x (0-1),y (0-1),angle",
    ]
    + [f"x,y,angle ({unit})" for unit in ("gon", "0-31", "0-400", "0-180°", "0.1°", "%", "x10")],
)
def test_an_unknown_unit_is_refused(head):
    with pytest.raises(InputError, match="the unit in the heading"):
        read(table(head))


@pytest.mark.parametrize(
    ("unit", "steps"),
    [
        ("0-255", 256), ("0..255", 256), ("ISO units", 256), ("360/256°", 256), ("1.40625°", 256),
        ("0–179", 180), ("units of 2 degrees", 180), ("INCITS 378 units", 180), ("0 to 63", 64),
    ],
)  # fmt: skip
def test_angles_headed_in_a_standards_units(unit, steps):
    rows = "".join(f"{x},{y},{a * steps / 360}\n" for x, y, a in MARK)
    assert_is_the_mark(*read(f"x,y,angle ({unit})\n{rows}"))
    with pytest.raises(InputError, match="line 2: the angle 350 lies outside"):
        read(table(f"x,y,angle ({unit})"))


def test_a_heading_says_which_way_y_runs_beside_its_unit():
    (mark,) = read(table('x (px),"y (px, up)",angle', row="{x},-{y},{a}"))
    assert np.ptp([m.y for m in mark.minutiae] - MARK[:, 1]) == 0


@pytest.mark.parametrize(
    ("unit", "scale"), [("inches", 0.002), ("centimetres", 0.00508), ("millimetres", 0.0508)]
)
def test_positions_that_cannot_be_pixels_need_a_unit(unit, scale):
    text = table(" ,X,Y,Angle", scale, "{n},{x:g},{y:g},{a}")
    with pytest.raises(Unstated, match="states no unit"):
        read(text)
    assert_is_the_mark(*read(text, convention=unit))


@pytest.mark.parametrize("numbers", ["123456", "012345", "124578", "316254"])
def test_row_numbers_are_not_x(numbers):
    lines = [f"{n} {x} {y} {a} {1 + x % 2}" for n, (x, y, a) in zip(numbers, MARK, strict=True)]
    (mark,) = read("\n".join(lines), convention="degrees")
    assert_is_the_mark(mark)
    assert mark.minutiae[0].type == "bifurcation"


@pytest.mark.parametrize("row", ["{n} {x} {y}", "7 {x} {y} {a}"])
def test_a_listing_whose_first_column_cannot_be_x_is_refused(row):
    with pytest.raises(InputError, match="not x"):
        read(table("", row=row))


@pytest.mark.parametrize(
    "text",
    [
        table("Bild,x,y,angle", row="a,{x},{y},{a}") + table("", row="b,{x},{y},{a}"),
        table("mark_id,x,y,angle", row="1,{x},{y},{a}\n2,{x},{y},{a}"),
        table("Label,x,y,angle", row="a,{x},{y},{a}") + table("", row="b,{x},{y},{a}"),
        table("no,x,y,angle", row="{n},{x},{y},{a}") * 2,
        table("", row="{n} {x} {y} {a}") * 2,
    ],
)
def test_several_marks_in_one_table(text):
    first, second = read(text, convention="degrees")
    assert_is_the_mark(first)
    assert_is_the_mark(second)


def test_a_convention_for_a_headed_file_is_obeyed_or_refused(run, tmp_path):
    (path := tmp_path / "m.csv").write_text(table(row="{x},{y},-{a}"))
    assert_is_the_mark(formats.load(path, convention="degrees-clockwise"))
    assert "not applied" in formats.load_minutiae(path, convention="degrees-clockwise").doubts[0]
    assert run("convert", path, tmp_path / "o.csv", "--convention", "degrees-clockwise")[0] == 0
    assert_is_the_mark(formats.load(tmp_path / "o.csv"))
    status, _, err = run("compare", path, path, "--convention", "degrees-clockwise")
    assert (status, "--mark-convention" in err) == (2, True)
    status, _, err = run("compare", path, path, "--mark-convention", "radians")
    assert (status, "do not fit" in err) == (2, True)


def test_each_sheet_of_a_workbook_is_an_impression():
    rows = [["Resolution", 1000], ["x", "y", "angle"], *(MARK * (2, 2, 1)).tolist()]
    contents = formats.read_bytes(workbook(Cover=[["Case 7"]], A=rows, B=rows), "m")
    assert [entry.title for entry in contents.entries] == ["A", "B"]
    assert_is_the_mark(contents.impressions[1])
    with pytest.raises(InputError, match="sheet 'A', line 9: y must be"):
        read(workbook(A=[*rows, [1, "?", 3]]))
    with pytest.raises(InputError, match="archive"):
        read(workbook(A=rows)[:200])


def listed(path):
    with open_table(path, PAIR_COLUMNS, ("print", "mark")) as pairs:
        return [row.cells for row in pairs], pairs.notes


def test_a_pair_list_in_a_workbook(tmp_path):
    rows = [["print", "mark", "case"], ["p.csv", "след.csv", 17]]
    (path := tmp_path / "pairs.xlsx").write_bytes(workbook(Cover=[["Trial"]], Pairs=rows))
    assert listed(path) == ([("p.csv", "след.csv", "17")], [])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Кража со взломом", "cp1251"),
        ("案件一号", "gbk"),
        ("第一の事件", "cp932"),
        ("첫 번째 사건", "cp949"),
        ("Größe", "cp1252"),
    ],
)
def test_carried_text_in_a_code_page_is_guessed_with_a_note(tmp_path, text, encoding):
    (path := tmp_path / "pairs.csv").write_bytes(f"print,mark,case\np,m,{text}".encode(encoding))
    rows, (note,) = listed(path)
    assert (rows, "guessed" in note) == ([("p", "m", text)], True)
