"""The search's stages for prints that are held in memory, as those of a case are."""

from collections.abc import Generator, Iterable, Mapping

from fpstation.batch.search.collection import CollectedPrint, collected
from fpstation.batch.search.print_files import PrintFacts
from fpstation.batch.watch import Watch
from fpstation.core import Configuration, Impression


class HeldPrints:
    """Each print has a number of the caller's choosing."""

    def __init__(self, prints: Mapping[int, Impression]) -> None:
        self._impressions = prints
        self._prints = [
            collected(PrintFacts("", key, "", "", None, False, ()), Configuration.of(each, "print"))
            for key, each in prints.items()
        ]

    def prints(self, watch: Watch, stage: str) -> Generator[CollectedPrint, None, None]:
        yield from self._prints

    def load(self, print: CollectedPrint) -> Impression:
        return self._impressions[print.facts.number]


def numbers(prints: Iterable[CollectedPrint]) -> list[int]:
    return [print.facts.number for print in prints]
