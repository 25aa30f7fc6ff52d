"""Compiling on other cores. Each run is a new process, and its script has no `__main__` guard."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import fpstation

#: Every process of a run imports this as it starts, and so has quick groups of kernels to compile.
TOYS = """
import atexit, gc, os, time
gc.disable(), atexit.register(gc.freeze)  # Looking for garbage would take a third of a run.
from pathlib import Path
from fpstation.inference.exercises import EXERCISES
from fpstation.inference.jit import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def triple(x):
    return 3 * x

def endless():
    while True:
        Path("alive").write_text(str(time.time()))
        time.sleep(0.02)

EXERCISES.update(double=lambda: double(1), triple=lambda: triple(1), endless=endless)
EXERCISES.update(crash=lambda: os._exit(1))
"""
PRELUDE = """
import os, sys
from sitecustomize import double, triple
from fpstation.cli.main import _telling_of_waits
from fpstation.comparison import warm_up
warm_up.cores = lambda jobs: min(jobs, 2)
"""
BOTH = """
with _telling_of_waits(), warm_up.compiling_ahead({"double", "triple", *sys.argv[1:]}):
    print(double(2), triple(2), *(len(each.stats.cache_hits) for each in (double, triple)))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(TOYS)
    path = os.pathsep.join([str(tmp_path), str(Path(fpstation.__file__).parents[1])])
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": path}

    def run(script, *words):
        (tmp_path / "script.py").write_text(PRELUDE + script)
        command = [sys.executable, "script.py", *words]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=300
        )

    return run


def test_children_compile_and_only_the_first_run_says_that_it_waits(run):
    first, second = run(BOTH), run(BOTH)
    assert first.stdout == second.stdout == "4 6 1 1\n"
    assert first.stderr.startswith("fpstation: Compiling") and first.stderr.count("\n") == 1
    assert second.stderr == ""


def test_with_no_writable_cache_it_compiles_here_and_says_why(run, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    done = run(BOTH, "endless")
    assert done.stdout == "4 6 0 0\n" and "cannot be written" in done.stderr


def test_a_child_that_crashes_costs_only_time(run):
    assert run(BOTH, "crash").stdout.startswith("4 6 ")


def test_a_frozen_program_that_does_not_serve_is_never_started_again(run):
    assert run("sys.frozen = True" + BOTH, "endless").stdout == "4 6 0 0\n"


@pytest.mark.parametrize("stop", ["raise KeyboardInterrupt", "os._exit(1)"])
def test_no_child_outlives_a_run_that_is_stopped(run, tmp_path, stop):
    done = run(
        f"""
def check():
    if os.path.exists("alive"):
        {stop}
with warm_up.compiling_ahead({{"double", "endless"}}, check):
    print(double(2))
"""
    )
    assert done.returncode != 0 and done.stdout == ""
    for _ in range(20):
        (tmp_path / "alive").unlink(missing_ok=True)
        time.sleep(0.5)
        if not (tmp_path / "alive").exists():
            return
    pytest.fail("a child is still at work")


@pytest.mark.parametrize("model", ["ridges", "published"])
def test_the_groups_hold_every_kernel_that_a_comparison_calls(model):
    script = f"""
import atexit, gc
gc.disable(), atexit.register(gc.freeze)
import numpy as np
from fpstation import Impression, Minutia
from fpstation.comparison.examine import examine
from fpstation.comparison.warm_up import groups_for, warm_up
from fpstation.inference.kernel_cache import KernelCache

chib = {model == "published"}
warm_up(groups_for({model!r}, "elastic", "published", chains=True, chib=chib, readings=True))
load = KernelCache.load_overload
KernelCache.load_overload = lambda cache, *rest: print(cache._name) or load(cache, *rest)
minutiae = tuple(Minutia(20 + 17 * k, 20 + 7 * k * k % 100, 70 * k % 360) for k in range(6))
side = Impression(minutiae, 500, image=(np.indices((140, 140))[0] % 9 * 28).astype(np.uint8))
method = "chib" if chib else "particles"
examine(side, side, model={model!r}, method=method, tolerance=10.0, chains=1, sweeps=100)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""
