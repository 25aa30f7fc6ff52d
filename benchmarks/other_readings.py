"""How often the check of a mark's other readings catches a slip, and how often it cries wolf.

    python benchmarks/other_readings.py DATA [--mates N] [--non-mates N]

DATA holds the sets `inked` and `rolled`. Scales are drawn at random, so they fall between the
steps of the check.
"""

import argparse
import csv
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import fpstation
from fpstation import Impression, Result
from fpstation.core.other_reading import OtherReading

STRONG = 6
AS_IT_IS = (1, 1)
#: The reading that undoes each slip. The mark's scale is drawn from between the two factors.
SLIPS = {
    "mirrored": (OtherReading(mirrored=True), AS_IT_IS),
    "reversed": (OtherReading(reversed=True), AS_IT_IS),
    "too small": (OtherReading(), (1 / 3, 1 / 1.4)),
    "too large": (OtherReading(), (1.4, 3)),
    "mirrored, any scale": (OtherReading(mirrored=True), (1 / 3, 3)),
    "ISO units, any scale": (OtherReading(angle_steps=256), (1 / 3, 3)),
    "both, ISO units": (OtherReading(angle_steps=256, side="both"), AS_IT_IS),
    "both, swapped": (OtherReading(swapped=True, side="both"), AS_IT_IS),
} | {
    f"{side}, {name}": (replace(slip, side=side), AS_IT_IS)
    for side in ("mark", "print")
    for name, slip in {
        "clockwise": OtherReading(clockwise=True),
        "y upward": OtherReading(y_upward=True),
        "y upward, reversed": OtherReading(y_upward=True, reversed=True),
        "swapped": OtherReading(swapped=True),
        "swapped, clockwise": OtherReading(swapped=True, clockwise=True),
        "ISO units": OtherReading(angle_steps=256),
        "INCITS units": OtherReading(angle_steps=180),
        "card units": OtherReading(angle_steps=64),
    }.items()
}


def slipped(side: Impression, slip: OtherReading, scale: float = 1.0) -> Impression:
    """Each slip but that of the angles' unit undoes itself."""
    side, steps = replace(slip, angle_steps=None).applied(side), slip.angle_steps
    angles = [round(m.angle * steps / 360) % steps if steps else m.angle for m in side.minutiae]
    rows = zip(side.minutiae, angles, strict=True)
    return replace(
        side, minutiae=[replace(m, x=scale * m.x, y=scale * m.y, angle=a) for m, a in rows]
    )


def check(print: Impression, mark: Impression) -> Result:
    return fpstation.compare(print, mark, other_readings=True)


def measure_slips(mates: list[list[Impression]], random: np.random.Generator) -> None:
    for name, (slip, limits) in SLIPS.items():
        caught, unharmed, named, errors = 0, 0, 0, []
        for exemplar, mark in mates:
            scale = np.exp(random.uniform(*np.log(limits)))
            result = check(
                slipped(exemplar, slip.of("print")), slipped(mark, slip.of("mark"), scale)
            )
            if reading := result.other_reading:
                caught += 1
                named += replace(reading, ppi=None, log10_lr=0) == slip
                errors.append(abs((reading.ppi or 500) / 500 / scale - 1))
            else:
                unharmed += result.log10_lr >= STRONG
        print(
            f"  {name:25} caught {caught} of {len(mates)} ({caught / len(mates):.1%}), {named} by "
            f"name; {unharmed} more match as they stand; scale off by {np.median(errors):.1%}"
        )


def measure_false_alarms(pairs: list[list[Impression]]) -> None:
    flagged, seconds = 0, []
    for pair in pairs:
        started = time.process_time()
        flagged += check(*pair).other_reading is not None
        seconds.append(time.process_time() - started)
    print(
        f"  flagged {flagged} of {len(pairs)}; CPU seconds with the comparison: median "
        f"{np.median(seconds):.2f}, most {max(seconds):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--mates", type=int, help="the most to slip in each set (default: all)")
    parser.add_argument("--non-mates", type=int, default=1500)
    arguments, random = parser.parse_args(), np.random.default_rng(0)
    for name in ("inked", "rolled"):
        folder = arguments.data / name
        with (folder / "index.csv").open() as file:
            rows = list(csv.DictReader(file))
        pairs = [[fpstation.load(folder / row[role]) for role in ("print", "mark")] for row in rows]
        figures = [fpstation.compare(*pair).log10_lr for pair in pairs]
        strong = [pair for pair, figure in zip(pairs, figures, strict=True) if figure >= STRONG]
        print(f"{name}: mates with log10 Λ ≥ {STRONG}, slipped")
        measure_slips(
            [strong[i] for i in random.permutation(len(strong))[: arguments.mates]], random
        )
        print(f"{name}: mates, as they stand")
        measure_false_alarms(pairs)
        print(f"{name}: non-mates")
        drawn = (random.choice(len(pairs), 2, replace=False) for _ in range(arguments.non_mates))
        measure_false_alarms([[pairs[i][0], pairs[j][1]] for i, j in drawn])


if __name__ == "__main__":
    main()
