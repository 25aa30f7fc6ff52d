"""Synthetic known-source data: files of minutiae with their list, and scores of a known law."""

import csv

import numpy as np

from fpstation.fitting.scores import Scores

HEADER = ["print", "mark", "mated", "print_finger", "mark_finger"]


def write_minutiae(path, rows):
    lines = [f"{x:.1f},{y:.1f},{angle % 360:.1f},unknown" for x, y, angle in rows]
    path.write_text("\n".join(["x,y,angle,type", *lines, ""]))


def write_list(path, rows, header=HEADER):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def make_fingers(folder, fingers, others=None, seed=0):
    """A print and a mark of each finger. Gives the rows: each mark with its print and others."""
    random = np.random.default_rng(seed)
    for finger in range(fingers):
        minutiae = random.uniform([20, 20, 0], [260, 260, 360], (22, 3))
        nearest = np.argsort(np.hypot(*(minutiae[:, :2] - 140).T))[: 6 + finger % 5]
        write_minutiae(folder / f"p{finger}.csv", minutiae)
        write_minutiae(folder / f"m{finger}.csv", random.normal(minutiae[nearest], [2, 2, 4]))
    pairs = [
        ((mark + step) % fingers, mark)
        for mark in range(fingers)
        for step in range(fingers if others is None else others + 1)
    ]
    return [[f"p{p}.csv", f"m{m}.csv", int(p == m), f"f{p}", f"f{m}"] for p, m in pairs]


def gaussian_scores(fingers=400, marks=5, others=10, seed=0, distort=lambda llr, count: llr):
    """Scores whose true log10 LR is known: ln LR ~ N(±μ, 2μ), with μ growing with the count."""
    random = np.random.default_rng(seed)
    mark_finger = np.arange(fingers).repeat(marks * (others + 1))
    count = random.integers(6, 25, fingers * marks).repeat(others + 1)
    mated = np.arange(len(count)) % (others + 1) == 0
    shift = np.where(mated, 0, random.integers(1, fingers, len(count)))
    mean = count / 3
    truth = random.normal(np.where(mated, mean, -mean), np.sqrt(2 * mean)) / np.log(10)
    print_finger = (mark_finger + shift) % fingers
    return Scores.of(distort(truth, count), mated, count, print_finger, mark_finger), truth
