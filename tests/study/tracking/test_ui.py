"""What `optiresp ui` refuses. The browser test is in tests/study/run/test_whole.py."""

import os
import socket

import pytest

from optiresp.errors import InputError
from optiresp.study.tracking import serve_ui
from optiresp.study.tracking.ui import server_environment
from tests.study.servers import closed_port


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as mine, pytest.raises(InputError, match="--port"):
        serve_ui(mine.getsockname()[1])


def test_a_server_has_a_ui_of_its_own(monkeypatch):
    with closed_port() as port, pytest.raises(InputError, match=r"me:\*\*\*@.*its own UI"):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hunter22@127.0.0.1:{port}")
        serve_ui(port)


@pytest.mark.skipif(os.name == "nt", reason="the stand-in has no .exe")
def test_the_server_cannot_find_docker(tmp_path, monkeypatch):
    (tmp_path / "docker").touch(mode=0o755)
    monkeypatch.setenv("PATH", os.pathsep.join([str(tmp_path), str(tmp_path / "other")]))
    assert server_environment()["PATH"] == str(tmp_path / "other")
