"""Reads a report's text back."""

import unicodedata

from pypdfium2 import PdfDocument


def pages(path):
    with PdfDocument(path) as document:
        texts = [page.get_textpage().get_text_range() for page in document]
    # PDFium gives this code for a hyphen at the end of a line.
    return [" ".join(text.replace("\ufffe", "- ").split()) for text in texts]


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).split())
