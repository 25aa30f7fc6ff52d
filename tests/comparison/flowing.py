"""Synthetic fingers whose minutiae follow a loop's or a whorl's flow, by the zero-pole model."""

from dataclasses import replace

import numpy as np

from fpstation.core import Impression, Minutia

#: As x + iy in the image, y down.
CORE = 300 + 260j
LOOP, WHORL = ([CORE], [410 + 390j]), ([CORE, 310 + 330j], [150 + 400j, 460 + 410j])


def flow(z, pattern=LOOP):
    """The ridges' angle, counter-clockwise on screen."""
    cores, deltas = (sum(np.angle(z - point) for point in points) for points in pattern)
    # Above the crease, ridges also arch over the finger and fall away to its sides.
    arching = np.tanh((CORE.real - z.real) / 190) * np.clip((500 - z.imag) / 240, 0, 1)
    return (deltas - cores) / 2 + 0.9 / len(pattern[0]) * arching


def finger(seed, pattern=LOOP, height=480):
    rng = np.random.default_rng(seed)
    x, y = np.meshgrid(np.arange(80, 540, 42), np.arange(60, height, 42))
    z = (x + 1j * y).ravel() + rng.uniform(-17, 17, (x.size, 2)) @ [1, 1j]
    angles = np.degrees(flow(z, pattern)) + rng.normal(0, 4, len(z)) + rng.choice([0, 180], len(z))
    kinds = rng.choice(["ending", "bifurcation"], len(z))
    return Impression(map(Minutia, z.real, z.imag, angles, kinds), 500, label=f"finger {seed}")


def near(whole, place, count):
    minutiae = sorted(whole.minutiae, key=lambda m: abs(complex(m.x, m.y) - place))
    return replace(whole, minutiae=minutiae[:count])


def where(whole, wanted):
    return replace(whole, minutiae=filter(wanted, whole.minutiae))
