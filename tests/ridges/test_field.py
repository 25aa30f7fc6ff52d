"""The ridge field and the warp, on waves whose truth is known."""

import numpy as np
import pytest

from fpstation.core import Configuration
from fpstation.imaging.ridge_match.cutout import ImageWindow
from fpstation.imaging.ridge_match.field import READABLE, read_ridges
from fpstation.inference.ridges.agreement import count_ridges
from fpstation.inference.ridges.prepared import PrintRidges, lattice_of
from fpstation.inference.ridges.warp import blank_warp, refine
from fpstation.inference.ridges.waves import trust_in, wave_at

PLANE = np.arange(160) + 1j * np.arange(160)[:, None]


def field_of(grey):
    return read_ridges(ImageWindow(grey.astype(np.float32), np.ones(grey.shape, bool), 0j))


@pytest.mark.parametrize(("period", "degrees"), [(6.5, 0), (9.0, 37), (9.0, 95), (13.0, 171)])
def test_a_plane_wave_gives_its_phase_its_wave_vector_and_its_count(period, degrees):
    across = 2 * np.pi / period * np.exp(1j * np.radians(degrees))
    field = field_of(np.cos((PLANE * across.conjugate()).real + 1))
    for place in (60.3 + 70.8j, 81.5 + 99j, 101 + 55.1j):
        wave = wave_at(field, place)
        sign = np.sign((wave.across * across.conjugate()).real)
        lag = sign * wave.phase - (place * across.conjugate()).real - 1
        assert abs(np.angle(np.exp(1j * lag))) < 0.05
        assert abs(sign * wave.across / across - 1) < 0.02
        assert wave.readable > 0.9
    count, _ = count_ridges(field, 50 + 60j, 110 + 100j)
    assert count == pytest.approx(abs(((60 + 40j) * across.conjugate()).real) / 2 / np.pi, abs=0.1)


def test_noise_and_blank_paper_are_unreadable():
    noise = np.random.default_rng(0).normal(size=PLANE.shape)
    assert field_of(noise).nodes[..., READABLE].mean() < 0.1
    assert not field_of(np.ones(PLANE.shape)).nodes.any()


FORKS = np.array([50 + 55j, 110 + 70j, 75 + 110j])


def forked(z):
    """Level ridges, with one more to the right of each fork."""
    return np.cos(0.7 * z.imag + sum(np.angle(z - fork) for fork in FORKS))


def minutiae(places, direction=1.0):
    return Configuration(places, np.full(len(places), direction), np.zeros(len(places)))


def test_only_ridges_that_fork_at_the_minutiae_are_trusted():
    assert trust_in(field_of(forked(PLANE)), minutiae(FORKS)) == (1, 1)
    assert trust_in(field_of(forked(PLANE)), minutiae(FORKS, -1.0)) == (0, 0)
    assert trust_in(field_of(np.cos(0.7 * PLANE.imag)), minutiae(FORKS)) == (0, 0)


@pytest.mark.parametrize("tones", [1, -1])
def test_the_warp_recovers_a_known_stretch_from_misplaced_minutiae(tones):
    def onto_print(z):
        return z + 0.04 * (z - 80 - 80j).conj() + 2j * np.sin(z.real / 45)

    places = FORKS.copy()
    for _ in range(10):
        places += FORKS - onto_print(places)
    placed = minutiae(places + np.array([2 + 3j, -2 + 2j, 1 - 2j]))
    lattice, _ = lattice_of(field_of(tones * forked(onto_print(PLANE))), placed)
    print, warp = PrintRidges(field_of(forked(PLANE)), FORKS, placed.s), blank_warp(lattice)
    refine(print, lattice, np.arange(3, dtype=np.int16), warp)
    sites = lattice.sites["r"]
    errors = (warp.places[: len(sites)] - onto_print(sites))[np.abs(sites - 80 - 80j) < 55]
    assert np.abs(errors.imag).mean() < 0.3
    assert np.abs(errors.real).mean() < 1.0
