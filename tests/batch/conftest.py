import pytest


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Prepared collections go here, and not into the user's own cache."""
    monkeypatch.setenv("FPSTATION_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"
