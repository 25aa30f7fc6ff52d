"""One mark or one print: its image, its resolution and its features."""

from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from fpstation.core.analysis import Analysis
from fpstation.core.errors import InputError
from fpstation.core.minutia import Landmark, Minutia, finite

STANDARD_PPI = 500.0
MM_PER_INCH = 25.4
MIN_PPI, MAX_PPI = 100.0, 20_000.0
#: Minutiae nearer than this, in pixels at 500 ppi, lie at one point.
COINCIDENT = 1e-3


class Doubt(str):
    """A note that puts a comparison's figure in doubt. An impression lists it in `doubts` too."""

    __slots__ = ()


@dataclass(frozen=True)
class Impression:
    """A mark or a print, in its own pixels.

    `image` is uint8 or uint16, of shape (height, width) or (height, width, 3), with 0 for black.
    `ppi` is None where the resolution is unknown. `mirrored` says that the picture shows the
    finger reversed left to right; a comparison undoes that. `region` is the polygon of the region
    of interest. `notes` are what the reader of the file has to tell the user, and `doubts` are
    those of them that put a comparison's figure in doubt.
    """

    minutiae: tuple[Minutia, ...] = ()
    ppi: float | None = None
    _: KW_ONLY
    image: np.ndarray | None = field(default=None, compare=False, repr=False)
    width: int | None = None
    height: int | None = None
    mirrored: bool = False
    landmarks: tuple[Landmark, ...] = ()
    region: tuple[tuple[float, float], ...] = ()
    label: str = ""
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    analysis: Analysis = field(default_factory=Analysis)
    #: How people number the minutiae, if not 1, 2, 3 and so on.
    numbers: tuple[int, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "minutiae", tuple(self.minutiae))
        put(self, "landmarks", tuple(self.landmarks))
        marked = (str(note) for note in self.notes if isinstance(note, Doubt))
        put(self, "doubts", tuple(dict.fromkeys((*self.doubts, *marked))))
        put(self, "notes", tuple(Doubt(n) if n in self.doubts else n for n in self.notes))
        put(self, "region", tuple((finite("x", x), finite("y", y)) for x, y in self.region))
        if self.ppi is not None:
            put(self, "ppi", checked_ppi(self.ppi))
        if self.image is not None:
            put(self, "image", _read_only(self.image))
            put(self, "height", self.image.shape[0])
            put(self, "width", self.image.shape[1])

    def number(self, row: int) -> int:
        """The number by which people know the minutia in that row."""
        return self.numbers[row] if len(self.numbers) == len(self.minutiae) else row + 1


def to_plane(impression: Impression) -> np.ndarray:
    """The 2×2 matrix from an impression's pixels (x, y) to its configuration's (Re r, Im r)."""
    scale = STANDARD_PPI / (impression.ppi or STANDARD_PPI)
    return np.diag([-scale if impression.mirrored else scale, -scale])


def checked_ppi(value: float) -> float:
    """`value` as a resolution at which a fingerprint can be recorded."""
    ppi = finite("the resolution", value)
    if not MIN_PPI <= ppi <= MAX_PPI:
        raise InputError(
            f"the resolution must lie between {MIN_PPI:g} and {MAX_PPI:g} ppi, not {ppi:g}."
        )
    return ppi


def _read_only(image: np.ndarray) -> np.ndarray:
    grey_or_colour = image.ndim == 2 or (image.ndim == 3 and image.shape[2] == 3)
    if image.dtype not in (np.uint8, np.uint16) or not grey_or_colour or not image.size:
        raise InputError(
            f"an image must be grey or RGB in uint8 or uint16, not {image.dtype} {image.shape}."
        )
    view = image.view()
    view.flags.writeable = False
    return view
