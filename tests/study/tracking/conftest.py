import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test has a working folder, and so a default store, of its own."""
    monkeypatch.chdir(tmp_path)
