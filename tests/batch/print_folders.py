"""Synthetic collections of prints."""

import time

from tests.elastic.cases import mate

HEADER = "x,y,angle,type\n"


def table_rows(configuration):
    minutiae = configuration.to_impression().minutiae
    return [f"{m.x:.2f},{m.y:.2f},{m.angle:.2f},{m.type}\n" for m in minutiae]


def write_table(path, configuration):
    path.write_text(HEADER + "".join(table_rows(configuration)))


def write_prints(parent, count):
    """A folder of prints, and a mark that comes from the one named 0.csv."""
    (folder := parent / "prints").mkdir()
    for number in range(count):
        write_table(folder / f"{number}.csv", mate(number)[0])
    write_table(parent / "mark.csv", mate(0)[1])
    time.sleep(0.03)  # A file that was written this very moment is not kept.
    return folder, parent / "mark.csv"
