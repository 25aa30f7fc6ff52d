"""What a result must say about its inputs: what was assumed, and what their readers warned of."""

from collections.abc import Iterator

from fpstation.core import Configuration, Impression, Notice
from fpstation.imaging.plausibility import doubts

#: Lists and searches open the images, to look for a copy, only where log10 Λ is above this.
COPY_SUSPECTED = 3.0


def about_inputs(**impressions: Impression) -> Iterator[Notice]:
    """The keywords are the roles."""
    if unknown := " or the ".join(r for r, each in impressions.items() if each.ppi is None):
        yield Notice("ppi_assumed", f"No resolution is stated for the {unknown}: taken as 500 ppi.")
    for role, impression in impressions.items():
        doubted = (*impression.doubts, *doubts(impression))
        for note in dict.fromkeys((*doubted, *impression.notes)):
            code = "input_doubt" if note in doubted else "input_note"
            yield Notice(code, f"On reading the {role}: {note}")
        for i, j in Configuration.of(impression).twins():
            yield Notice(
                "same_point",
                f"Minutiae {impression.number(i)} and {impression.number(j)} of the {role} lie at "
                "one point, in different directions. Both were weighed.",
            )
    if "print" in impressions and "mark" in impressions:
        yield from about_same_image(impressions["print"], impressions["mark"])


def about_same_image(print: Impression, mark: Impression) -> Iterator[Notice]:
    if print.image is None or mark.image is None:
        return
    from fpstation.imaging.same_image import same_image  # Minutiae alone need no image filters.

    if same_image(print, mark):
        yield Notice(
            "same_image",
            "The mark and the print appear to be the same image, or one is a copy of part of the "
            "other. An image always agrees with itself, so the figure says nothing about who left "
            "the mark. Check which files were loaded.",
        )
