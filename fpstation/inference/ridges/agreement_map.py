"""The map of where a mark's ridges agree with the print's, under one alignment."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter

from fpstation.core import STANDARD_PPI, Impression
from fpstation.core.configuration import to_plane
from fpstation.core.impression import MM_PER_INCH
from fpstation.core.ridge_evidence import OUTSIDE, UNREADABLE, RidgeEvidence
from fpstation.inference.ridges.lattice import SITE_STEP
from fpstation.inference.ridges.prepared import PreparedMark, PreparedPrint
from fpstation.inference.ridges.warp import blank_warp, refine

_LEAST_READABLE = 0.08
#: How well the ridges round a cell keep step, for the lowest digit and for the highest.
#: Different ridges keep step for a stretch by chance, so the middle lies well above 0.
_SCALE = (0.47, 1.0)
_REACH = 4  # cells


def with_map(
    evidence: RidgeEvidence,
    print: PreparedPrint,
    mark: PreparedMark,
    matching: np.ndarray,
    impression: Impression,
) -> RidgeEvidence:
    """Refine the warp of `matching`, and map it in the pixels of the mark's `impression`."""
    if not len(mark.cells):
        return evidence
    warp = blank_warp(mark.lattice)
    refine(print.ridges, mark.lattice, matching, warp)
    cells = tuple((mark.cells - mark.cells.min(axis=0)).T)
    shared, lags = np.zeros((2, *(np.ptp(mark.cells, axis=0) + 1)))
    across = np.zeros(shared.shape, complex)
    shared[cells] = warp.shared * min(print.trust.at_all, mark.trust.at_all)
    lags[cells], across[cells] = warp.lags, mark.lattice.sites["across"]
    readable = gaussian_filter(shared, 0.75)[cells] >= _LEAST_READABLE
    digits = np.interp(_keeping_step(shared, lags, across)[cells], _SCALE, (0, 9))
    letters = np.full(shared.shape, OUTSIDE)
    letters[cells] = np.where(readable, np.rint(digits).astype(int).astype("U1"), UNREADABLE)

    # The lattice lies in the configuration's plane, where y runs upward and nothing is mirrored.
    scales, places = np.diag(to_plane(impression)), mark.lattice.sites["r"]
    cell = float(SITE_STEP / abs(scales[0]))
    left, top = (places.real / scales[0]).min(), (places.imag / scales[1]).min()
    upright = letters[::-1, :: -1 if impression.mirrored else 1]
    return replace(
        evidence,
        origin=(float(left - cell / 2), float(top - cell / 2)),
        cell=cell,
        cell_area=(SITE_STEP * MM_PER_INCH / STANDARD_PPI) ** 2,
        rows=tuple("".join(row).rstrip(OUTSIDE) for row in upright),
    )


def _keeping_step(shared: np.ndarray, lags: np.ndarray, across: np.ndarray) -> np.ndarray:
    """The modulus of the local complex correlation: 1 where the lag is steady, whatever it is."""
    window = (2 * _REACH + 1,) * 2
    near_shared, near_lags, near_across = (
        sliding_window_view(np.pad(each, _REACH), window) for each in (shared, lags, across)
    )
    taper = np.hanning(window[0] + 2)[1:-1]
    weights = near_shared * np.outer(taper, taper)
    signs = np.sign((near_across * across[..., None, None].conj()).real)
    total = (weights * np.exp(1j * signs * near_lags)).sum(axis=(2, 3))
    return np.abs(total) / (weights.sum(axis=(2, 3)) + 1e-9)
