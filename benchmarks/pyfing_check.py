"""Checks the five networks, as fpstation runs them, against pyfing's own output.

    KERAS_BACKEND=torch OTHER/bin/python benchmarks/pyfing_check.py record OUT.npz IMAGE…
    python benchmarks/pyfing_check.py check OUT.npz

OTHER is an environment with pyfing, Keras, PyTorch and OpenCV. The images are grey, at 500 ppi.
Each network is given pyfing's output of the step before, so that differences do not add up.
"""

import argparse
from pathlib import Path

import numpy as np

STEPS = ("grey", "outline", "flow", "period", "ridges", "minutiae")


def record(out: Path, images: list[Path]) -> None:
    import cv2
    import pyfing
    import torch

    torch.set_grad_enabled(False)
    recorded = {}
    for index, path in enumerate(images):
        grey = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
        outline = pyfing.Sufs().run(grey)
        flow, _ = pyfing.Snfoe().run(grey, outline)
        period = pyfing.Snffe().run(grey, outline, flow)
        ridges = pyfing.Snfen().run(grey, outline, flow, period)
        minutiae = [(x, y, d, kind == "E", q) for x, y, d, kind, q in pyfing.Leader().run(grey)]
        values = grey, outline > 0, flow, period, ridges, np.array(minutiae)
        recorded |= {f"{step}{index}": value for step, value in zip(STEPS, values, strict=True)}
    np.savez_compressed(out, **recorded)


def check(recorded: Path) -> None:
    from fpstation.imaging.networks import ridge_networks as ours
    from fpstation.imaging.networks.leader import Leader
    from fpstation.imaging.task import Task

    data, task = np.load(recorded), Task()
    for index in range(len(data) // len(STEPS)):
        grey, outline, flow, period, ridges, minutiae = (data[f"{s}{index}"] for s in STEPS)
        turn = np.angle(np.exp(2j * (ours.find_flow(grey, outline, task) - flow))) / 2
        spacing = ours.find_period(grey, outline, flow, task) - period
        drawn = np.round(255 * ours.draw_ridges(grey, outline, flow, period, task)) - ridges
        margins = [(-n % 32 // 2, -n % 32 - -n % 32 // 2) for n in grey.shape]
        padded = np.pad(grey, margins, constant_values=grey[0, 0])
        found = np.array(Leader(bool).detect(padded, 0.6))
        found[:, :2] -= margins[1][0], margins[0][0]
        print(f"Image {index}, {grey.shape[1]} × {grey.shape[0]}; the greatest differences:")
        print(f"  SUFS    {(ours.find_outline(grey, task) != outline).sum()} pixels")
        print(f"  SNFOE   {np.degrees(np.abs(turn[outline]).max()):.2g}°")
        print(f"  SNFFE   {np.abs(spacing).max():.2g} px")
        print(f"  SNFEN   {np.abs(drawn).max():.0f} grey levels")
        print(f"  LEADER  {len(found)} minutiae against {len(minutiae)}", end="")
        if len(found) == len(minutiae):
            minutiae[:, 2] = np.degrees(minutiae[:, 2])
            x, y, angle, kind, score = np.abs(found - minutiae).max(axis=0)
            print(
                f": {max(x, y):.0f} px, {angle:.2g}°, {kind:.0f} types, {score:.2g} in score",
                end="",
            )
        print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("action", choices=("record", "check"))
    parser.add_argument("file", type=Path)
    parser.add_argument("images", type=Path, nargs="*")
    arguments = parser.parse_args()
    if arguments.action == "record":
        record(arguments.file, arguments.images)
    else:
        check(arguments.file)


if __name__ == "__main__":
    main()
