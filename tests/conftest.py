import compileall
import gc
import logging
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from fpstation.core.cores import cores

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Whichever test first meets a cold cache would otherwise find a line more on stderr.
logging.getLogger("fpstation.waiting").disabled = True

_LONG = {
    "test_durability",
    "test_close_non_matches",
    "test_samplers",
    "test_two_lists",
    "test_chib",
    "test_printed_backgrounds",
    "test_mutation",
}
#: Folders whose other files take a second or so each.
_SHORT = {"formats", "packaging"}

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """A worker a core, as far as memory is likely to allow, and one more, since tests also wait.

    A few chosen tests need none.
    """
    chosen = config.option.keyword or not all(Path(each).is_dir() for each in config.args)
    return 0 if chosen or cores() == 1 else cores(8) + 1


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Before the workers start."""
    # They fill the cores, so the threads of their linear algebra would only spin.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Tests start many processes. Where Python writes no bytecode, each would compile the source.
    compileall.compile_dir(config.rootpath / "fpstation", quiet=2)


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    """While the workers collect, and before they are given any test."""
    config = session.config
    if config.pluginmanager.has_plugin("dsession") and config.args_source.name == "TESTPATHS":
        # The whole suite needs every kernel. Left to the workers, each would compile them all.
        from fpstation.comparison.warm_up import warm_up
        from fpstation.inference.exercises import EXERCISES

        warm_up(set(EXERCISES))


def pytest_collection_modifyitems(items):
    """The longest files come first and short ones last, so that the workers end together."""
    items.sort(key=lambda item: (item.path.stem not in _LONG, item.path.parent.name in _SHORT))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Imports make many objects and little garbage. What one worker compiles, the others read."""
    gc.disable()
    as_told, sys.dont_write_bytecode = sys.dont_write_bytecode, False
    try:
        return (yield)
    finally:
        sys.dont_write_bytecode = as_told
        gc.enable()


@pytest.fixture(scope="module", autouse=True)
def _survivors_frozen():
    """What outlives imports and earlier files need not be searched for garbage again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def shared_data():
    """The folder of measurement data beside the checkout. It is not distributed."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the measurement data (../shared/data) is absent")
    return folder
