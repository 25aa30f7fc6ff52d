"""Small workbooks. A text that starts with # is an error, and one with = a bare formula."""

import io
import zipfile
from xml.sax.saxutils import escape

_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()


def workbook(merged=(), hidden=(), zeros=False, **sheets):
    """An .xlsx. `hidden` has titles and row numbers. With `zeros`, every formula is stored as 0."""

    def cell(value):
        if not isinstance(value, str):
            return "<c/>" if value is None else f"<c><v>{value}</v></c>"
        if value == '=""':
            return '<c t="str"><f>""</f><v></v></c>'
        if value.startswith("="):
            return f"<c><f>{value[1:]}</f><v>{'0' * zeros}</v></c>"
        if value.startswith("#"):
            return f'<c t="e"><v>{value}</v></c>'
        return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'

    parts, listed, relations = {}, "", ""
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    for n, (name, rows) in enumerate(sheets.items(), 1):
        state = "hidden" if name in hidden else "visible"
        listed += f'<sheet name="{name}" sheetId="{n}" state="{state}" r:id="r{n}"/>'
        target = f'Target="worksheets/sheet{n}.xml"'
        relations += f'<Relationship Id="r{n}" {target} Type="{_RELATIONS}/worksheet"/>'
        cells = "".join(
            f'<row hidden="{int(line in hidden)}">{"".join(map(cell, row))}</row>'
            for line, row in enumerate(rows, 1)
        )
        parts[f"xl/worksheets/sheet{n}.xml"] = (
            f"<worksheet><sheetData>{cells}</sheetData><mergeCells>{merges}</mergeCells></worksheet>"
        )
    calculation = f'<calcPr fullCalcOnLoad="{int(zeros)}"/>'
    parts["xl/workbook.xml"] = (
        f'<workbook xmlns:r="r"><sheets>{listed}</sheets>{calculation}</workbook>'
    )
    parts["xl/_rels/workbook.xml.rels"] = f"<Relationships>{relations}</Relationships>"
    parts["_rels/.rels"] = (
        f'<Relationships><Relationship Id="w" Target="xl/workbook.xml" Type="{_RELATIONS}/'
        'officeDocument"/></Relationships>'
    )
    return _zipped(parts)


def open_document(rows, manifest=""):
    """An .ods of one sheet, from the XML of its rows."""
    names = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": '<manifest:manifest xmlns:manifest="urn:manifest">'
            f"<manifest:file-entry>{manifest}</manifest:file-entry></manifest:manifest>",
            "content.xml": f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="A">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )
