"""No module needs itself, not even by way of a late import or of one for annotations."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest


def imports_within(package):
    """For each module of the package in that folder, those of them that it imports."""
    files = {}
    for path in package.rglob("*.py"):
        name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        files[name.removesuffix(".__init__")] = path

    def imported(path):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                yield from (name if name in files else node.module for name in inner)

    return {name: files.keys() & imported(path) for name, path in files.items()}


def test_no_modules_import_each_other_in_a_circle():
    graph = imports_within(Path(__file__).parents[2] / "fpstation")
    assert "fpstation.core.errors" in graph["fpstation.core.files"]
    TopologicalSorter(graph).prepare()


def test_a_hidden_circle_is_found(tmp_path):
    (tmp_path / "row.py").write_text(f"if TYPE_CHECKING: from {tmp_path.name}.table import Table")
    (tmp_path / "table.py").write_text(f"def rows(): from {tmp_path.name} import row")
    with pytest.raises(CycleError):
        TopologicalSorter(imports_within(tmp_path)).prepare()
