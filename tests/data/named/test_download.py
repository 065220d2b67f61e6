import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from optiresp.data import check_options, load
from optiresp.data.named import download
from optiresp.errors import InputError
from tests.data.making import labels, wavs, write


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


def archive(folder, changes=None):
    members = {f"dataset-abc/{p.relative_to(folder)}": p.read_bytes() for p in folder.rglob("*.*")}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in (members | (changes or {})).items():
            file.writestr(name, content)
    return packed.getvalue()


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """Serves a set of two files on loopback, in place of the real host."""
    wavs(tmp_path / "set/raw", "a.mp3", "b.mp3")
    rows = [{"filename": "a.mp3", "covid19": True}, {"filename": "b.mp3", "covid19": False}]
    write(tmp_path / "set/metadata.json", json.dumps(rows))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = 0, 200, archive(tmp_path / "set")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv(download.ADDRESS_VARIABLE, f"http://127.0.0.1:{server.server_port}/a")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("OPTIRESP_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(download, "CONTENT", download.content_digest(tmp_path / "set"))
        yield server
        server.shutdown()


def cached(tmp_path):
    files = (tmp_path / "cache/data").rglob("*")
    return sorted(path.name for path in files if path.is_file() and path.suffix != ".lock")


def test_it_is_downloaded_once_and_credited(server):
    check_options("covid19-cough")
    assert server.requests == 0
    for _ in range(2):
        dataset = load("covid19-cough")
        assert labels(dataset) == {"raw/a.mp3": "positive", "raw/b.mp3": "negative"}
    assert server.requests == 1
    assert "labelled by its publishers" in dataset.credit


def test_a_damaged_cache_is_fetched_again(server):
    load("covid19-cough").items[0].clips["cough"].path.write_bytes(b"damaged")
    assert (len(load("covid19-cough").items), server.requests) == (2, 2)


def test_no_member_lands_outside_the_set(server, tmp_path):
    names = ["../out", "../../../out", f"{tmp_path}/out", "x/raw/../../../out", "x/raw/..\\out"]
    server.body = archive(tmp_path / "set", {f"{name}.mp3": "x" for name in names})
    assert len(load("covid19-cough").items) == 2
    assert cached(tmp_path) == ["a.mp3", "b.mp3", "metadata.json"]
    assert not list(tmp_path.rglob("*out.mp3"))


@pytest.mark.parametrize("fault", ["audio", "label", "cut", "page", "bomb", "endless", "404"])
def test_a_bad_download_is_refused_and_leaves_nothing(server, tmp_path, monkeypatch, fault):
    monkeypatch.setattr(download, "MOST_BYTES", 50_000)
    folder = tmp_path / "set"
    flipped = (folder / "metadata.json").read_text().replace("false", "true")
    server.status = 404 if fault == "404" else 200
    server.body, message = {
        "audio": (archive(folder, {"dataset-abc/raw/a.mp3": "x"}), "not those of the pinned"),
        "label": (archive(folder, {"dataset-abc/metadata.json": flipped}), "not those of the"),
        "cut": (server.body[:2000], "not a whole zip archive"),
        "page": (b"<html>Sign in</html>", "not a whole zip archive"),
        "bomb": (archive(folder, {"dataset-abc/raw/c.mp3": bytes(10**6)}), "far larger"),
        "endless": (bytes(60_000), "far larger"),
        "404": (b"", "answered 404"),
    }[fault]
    with pytest.raises(InputError, match=message):
        load("covid19-cough")
    assert cached(tmp_path) == []


def test_offline_it_says_where_to_get_the_set(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"offline. Get the set from https://github.com/covid19"):
        load("covid19-cough")
