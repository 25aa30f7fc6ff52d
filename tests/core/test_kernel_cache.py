"""The kernels' cache never serves stale or damaged machine code. Each run is a new process."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import fpstation

FILES = {
    "limits.py": "NONE = -1\n",
    "callee.py": (
        "from fpstation.inference.jit import kernel\nfrom limits import NONE\n"
        "@kernel\ndef inner(x):\n    return x + NONE\n"
    ),
    "caller.py": (
        "from fpstation.inference.jit import kernel\nfrom callee import inner\n"
        "@kernel\ndef outer(x):\n    return 2 * inner(x)\n"
        "print(outer(10), sum(outer.stats.cache_hits.values()))\n"
    ),
}


def run_in(folder):
    """Gives the kernel's result, and whether it came from the cache."""
    root = Path(fpstation.__file__).parents[1]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(root)}
    # Looking for garbage would take a third of the run.
    code = "import gc; gc.disable(); import caller; gc.freeze()"
    output = subprocess.check_output(
        [sys.executable, "-B", "-c", code], cwd=folder, env=environment
    )
    return tuple(map(int, output.split()))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    for name, source in FILES.items():
        (folder / name).write_text(source)
    assert run_in(folder) == (18, False)
    return folder


@pytest.fixture
def run(compiled, tmp_path):
    shutil.copytree(compiled, tmp_path, dirs_exist_ok=True)
    return partial(run_in, tmp_path)


def test_a_constant_from_another_file_is_part_of_the_key(run, tmp_path):
    assert run() == (18, True)
    (tmp_path / "limits.py").write_text("NONE = -3\n")
    assert run() == (14, False)


@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:-99] + b"\1" * 99])
def test_a_damaged_file_is_compiled_again_and_mended(run, tmp_path, damage):
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(damage(path.read_bytes()))
    assert run() == (18, False)
    assert run() == (18, True)


def test_long_kernels_that_call_each_other_are_linked_whole(run, tmp_path):
    """Each is too long to be copied into its callers, and the last is reached in two ways."""
    steps = "    x = (x * x + 7) % 1009\n" * 120
    calls = {"last": "x", "middle": "last(x)", "first": "last(x) + middle(x)"}
    plain = "".join(f"@kernel\ndef {name}(x):\n{steps}    return {calls[name]}\n" for name in calls)
    (tmp_path / "caller.py").write_text(
        f"from fpstation.inference.jit import kernel\n{plain}"
        "print(first(3), sum(first.stats.cache_hits.values()))\n"
        "assert all(one.library.stays_apart for one in last._part.overloads.values())\n"
    )
    names = {"kernel": lambda function: function}
    exec(plain, names)
    assert [run(), run()] == [(names["first"](3), False), (names["first"](3), True)]
