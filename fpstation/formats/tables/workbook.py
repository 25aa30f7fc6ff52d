"""The sheets of a workbook (.xlsx, .xls, .ods) as CSV text, for the reader of tables."""

import csv
import io
from datetime import date, time

from fpstation.core import InputError

_NOT_A_WORKBOOK = (
    "this file is a document or an archive, or a workbook that is damaged. Unpack an archive; "
    "save a table as CSV or .xlsx, and an image as PNG or TIFF."
)


def unpack(data: bytes) -> list[tuple[str, str]]:
    """This runs only in the decoders' process: a small workbook can ask for any memory."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [
            (sheet.name, book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]
    except calamine.PasswordError:
        raise InputError("the workbook has a password. Save a copy without one.") from None
    except calamine.CalamineError:
        raise InputError(_NOT_A_WORKBOOK) from None
    texts = []
    for title, rows in found:
        text = io.StringIO()
        csv.writer(text).writerows(map(_as_typed, row) for row in rows)
        texts += [(title, text.getvalue())] if rows else []
    return texts


def _as_typed(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is the rounding of its arithmetic.
        return f"{value:.15g}"
    if isinstance(value, date | time):
        return value.isoformat()
    return " ".join(str(value).splitlines())
