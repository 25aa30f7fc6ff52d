"""The minutiae of an impression as the models see them."""

from dataclasses import dataclass

import numpy as np

from fpstation.core.errors import InputError
from fpstation.core.impression import COINCIDENT, STANDARD_PPI, Impression, to_plane
from fpstation.core.minutia import Minutia, MinutiaType
from fpstation.core.wording import counted

MIN_MINUTIAE = 3
#: A mark's cost grows with the cube of its pairs. A print's grows only with its minutiae.
MAX_MINUTIAE, MAX_PRINT_MINUTIAE = 1000, 5000
_SAME_WAY = np.cos(np.radians(20))

TYPE_CODES = {MinutiaType.ENDING: -1, MinutiaType.UNKNOWN: 0, MinutiaType.BIFURCATION: 1}
_TYPES = {code: kind for kind, code in TYPE_CODES.items()}


@dataclass(frozen=True, eq=False)
class Configuration:
    """Positions r = x − iy in pixels at 500 ppi, unit directions s and type codes t.

    Positions and directions both turn counter-clockwise. Rows are in the impression's order.
    """

    r: np.ndarray
    s: np.ndarray
    t: np.ndarray

    def __post_init__(self) -> None:
        for name, dtype in (("r", np.complex128), ("s", np.complex128), ("t", np.int8)):
            object.__setattr__(self, name, np.array(getattr(self, name), dtype=dtype))

    def __len__(self) -> int:
        return len(self.r)

    @classmethod
    def of(cls, impression: Impression, role: str = "impression") -> "Configuration":
        """The impression unmirrored and at 500 ppi, or an error if it cannot be compared."""
        name = f"{impression.label}: the {role}" if impression.label else f"The {role}"
        minutiae = impression.minutiae
        most = MAX_MINUTIAE if role == "mark" else MAX_PRINT_MINUTIAE
        if not MIN_MINUTIAE <= len(minutiae) <= most:
            raise InputError(
                f"{name} has {counted(len(minutiae), 'minutia', 'minutiae')}; "
                f"a comparison needs at least {MIN_MINUTIAE} and at most {most}."
                + " Keep those of the area that is to be compared."
                * (len(minutiae) > most)
            )
        if impression.ppi is None and impression.image is not None:
            raise InputError(f"{name} has an image of unknown resolution. State its ppi.")
        x, y, angle, t = np.array([(m.x, m.y, m.angle, TYPE_CODES[m.type]) for m in minutiae]).T
        r = np.dot([1, 1j], to_plane(impression) @ np.array([x, y]))
        s = np.exp(1j * np.radians(180.0 - angle if impression.mirrored else angle))
        configuration = cls(r, s, t)
        twins = configuration.twins()
        # Extractors do put two minutiae on one pixel now and then, pointing different ways.
        rare = len(twins) <= len(r) // 10
        for i, j in twins:
            if not rare or (s[i] * s[j].conjugate()).real > _SAME_WAY:
                raise InputError(
                    f"{name} has coincident minutiae: numbers {impression.number(i)} and "
                    f"{impression.number(j)}, counting from 1, both lie at ({x[i]:g}, {y[i]:g}). "
                    "Delete or move one."
                )
        return configuration

    def twins(self) -> np.ndarray:
        """The pairs of rows that lie at one point, in order.

        They are close when sorted along a line. It slants, or a column of pixels would be too.
        """
        along = (self.r * np.exp(1j)).real
        order, found = along.argsort(), [np.empty((0, 2), np.intp)]
        for step in range(1, len(order)):
            couples = np.column_stack([order[:-step], order[step:]])
            couples = couples[np.diff(along[couples])[:, 0] < 2 * COINCIDENT]
            if not len(couples):
                break
            found.append(couples[np.abs(np.diff(self.r[couples])[:, 0]) < COINCIDENT])
        twins = np.sort(np.concatenate(found), axis=1)
        return twins[np.lexsort(twins.T[::-1])]

    def take(self, rows: np.ndarray) -> "Configuration":
        """The given rows, in the given order."""
        return Configuration(self.r[rows], self.s[rows], self.t[rows])

    def to_impression(self, margin: float = 40.0, label: str = "") -> Impression:
        """A 500 ppi impression, shifted so that the minutiae lie `margin` pixels inside it."""
        x, y = self.r.real, -self.r.imag
        if len(self):
            x, y = x - x.min() + margin, y - y.min() + margin
        rows = zip(x, y, np.degrees(np.angle(self.s)), self.t, strict=True)
        minutiae = tuple(Minutia(x, y, angle, _TYPES[int(t)]) for x, y, angle, t in rows)
        return Impression(minutiae, STANDARD_PPI, label=label)
