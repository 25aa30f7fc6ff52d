import pytest

from fpstation.case import CaseFile
from tests.case.samples import pair_case
from tests.case.working import Work


@pytest.fixture(autouse=True)
def untitled_folder(tmp_path, monkeypatch):
    folder = (tmp_path / "untitled").resolve()
    monkeypatch.setattr("fpstation.case.file.untitled_folder", lambda: folder)
    return folder


@pytest.fixture
def saved(tmp_path):
    """The path of a closed case with a mark and a print."""
    with CaseFile.new(pair_case()[0]) as file:
        file.save_as(tmp_path / "case.fpcase")
    return file.path


@pytest.fixture
def work():
    """An empty case to work on. Whatever a test makes of it must come back whole from its rows."""
    yield (work := Work())
    work.check_stored()
