"""A drawing in SVG whose unit is a millimetre of paper, so that a stated scale is exact."""

import base64
import io
import math
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from fpstation.report.fonts import FAMILY

#: Dark enough to stay distinct from white halos and pale ridges in a greyscale copy.
RED, BLUE = "#b4001e", "#0a3c8c"
ORANGE = "#c85a00"
_LINE, _HALO, _TAIL, _RING = 0.2, 0.56, 1.5, 3.6


class Sketch:
    """The origin lies `margin` inside the top left. Halos lie under every line."""

    def __init__(self, width: float, height: float, margin: float = 0.0) -> None:
        self._root = Element(
            "svg",
            xmlns="http://www.w3.org/2000/svg",
            width=f"{width}mm",
            height=f"{height}mm",
            viewBox=f"{-margin} {-margin} {width} {height}",
        )
        self._ground, self._halos, self._ink = (
            SubElement(self._root, "g", {"fill": "none", "stroke-linecap": "round"})
            for _ in range(3)
        )

    def picture(self, size: tuple[float, float], picture: Image.Image) -> None:
        picture.save(png := io.BytesIO(), "PNG", compress_level=1)
        link = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
        width, height = size
        _add(
            self._ground, "image", width=width, height=height, href=link, preserveAspectRatio="none"
        )

    def frame(self, size: tuple[float, float], picture: Image.Image | None) -> None:
        if picture is not None:
            self.picture(size, picture)
        _add(self._ground, "rect", width=size[0], height=size[1], stroke="#666", stroke_width=0.15)

    def line(
        self,
        points: ArrayLike,
        colour: str,
        width: float = _LINE,
        *,
        halo: bool = True,
        dashed: bool = False,
    ) -> None:
        listed = " ".join(f"{x:.3f},{y:.3f}" for x, y in np.asarray(points))
        dashes = {"stroke_dasharray": "0.9 1.1"} if dashed else {}
        self._stroke("polyline", colour, width, halo, points=listed, **dashes)

    def minutia(
        self,
        at: np.ndarray,
        ahead: np.ndarray,
        colour: str,
        *,
        square: bool = False,
        filled: bool = False,
        size: float = 0.65,
    ) -> None:
        """A ring, a dot or a square, with a tail in the minutia's direction."""
        x, y = at
        if square:
            self._stroke("rect", colour, x=x - size, y=y - size, width=2 * size, height=2 * size)
        else:
            self._stroke("circle", colour, cx=x, cy=y, r=size, fill=colour if filled else "none")
        direction = (ahead - at) / np.hypot(*(ahead - at))
        self.line([at + size * direction, at + (size + min(_TAIL, 2.5 * size)) * direction], colour)

    def label(
        self,
        at: Iterable[float],
        text: str,
        size: float = 2.5,
        anchor: str = "middle",
        colour: str = "black",
    ) -> None:
        x, y = at
        style = {"font_family": FAMILY, "font_size": size, "text_anchor": anchor, "fill": colour}
        _add(self._ink, "text", x=x, y=y + 0.36 * size, **style).text = text

    def tag(self, at: Iterable[float], text: str, colour: str = RED, size: float = 3.0) -> None:
        """A label on a white disc, to be read against a picture."""
        x, y = at
        disc = {"fill": "white", "stroke": colour, "stroke_width": size / 10}
        _add(self._ink, "circle", cx=x, cy=y, r=size * 2.2 / 3, **disc)
        self.label((x, y - size / 20), text, size)

    def discrepancy(self, at: np.ndarray, letter: str, frame: tuple[float, float]) -> None:
        """A ring and its letter, which keeps away from the middle of the frame if there is room."""
        self._stroke("circle", ORANGE, 0.5, cx=at[0], cy=at[1], r=_RING)
        outward = np.where(at < np.divide(frame, 2), -1, 1)
        outward[np.minimum(at, frame - at) < 2 * _RING] *= -1
        if letter:
            self.tag(at + outward * (_RING + 2.2) / math.sqrt(2), letter, ORANGE)

    def scale_bar(self, x: float, y: float, scale: float) -> None:
        """A bar of a round length of skin, at most 30 mm long on paper."""
        decade = 10 ** math.floor(math.log10(30 / scale))
        steps = next(n for n in (5, 2, 1) if n * decade * scale <= 30.001)
        for step in range(steps):
            _add(
                self._ink,
                "rect",
                x=x + step * decade * scale,
                y=y - 0.5,
                width=decade * scale,
                height=1.0,
                fill="white" if step % 2 else "black",
                stroke="black",
                stroke_width=0.15,
            )
        self.label((x + steps * decade * scale + 1.5, y), f"{steps * decade:g} mm", anchor="start")

    def svg(self) -> bytes:
        return tostring(self._root)

    def _stroke(
        self, tag: str, colour: str, thickness: float = _LINE, halo: bool = True, /, **shape: Any
    ) -> None:
        if halo:
            _add(self._halos, tag, stroke="white", stroke_width=thickness + _HALO - _LINE, **shape)
        _add(
            self._ink if halo else self._ground, tag, stroke=colour, stroke_width=thickness, **shape
        )


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    written = {
        name.replace("_", "-"): value if isinstance(value, str) else f"{value:.3f}"
        for name, value in attributes.items()
    }
    return SubElement(parent, tag, written)


class Assets(dict[str, bytes]):
    """SVG files by the names under which the template reads them."""

    def add(self, svg: bytes) -> str:
        name = f"drawing-{len(self)}.svg"
        self[name] = svg
        return name
