import pytest

from tests.gui.remembering import remembered_leave_one_out, remembered_sensitivity


@pytest.fixture(autouse=True)
def private_folders(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setattr("platformdirs.user_config_path", lambda *_, **__: tmp_path / "config")
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")


@pytest.fixture(autouse=True)
def _explanations_remembered(monkeypatch):
    monkeypatch.setattr("fpstation.inference.run.leave_one_out", remembered_leave_one_out)
    monkeypatch.setattr(
        "fpstation.comparison.examine.parameter_sensitivity", remembered_sensitivity
    )
