"""The drawings of one report."""


class Assets(dict[str, bytes]):
    """SVG files by the names under which the template reads them."""

    def add(self, svg: bytes) -> str:
        name = f"drawing-{len(self)}.svg"
        self[name] = svg
        return name
