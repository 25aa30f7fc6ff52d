"""Reads a report's text back."""

import unicodedata

from pypdf import PdfReader


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).split())
