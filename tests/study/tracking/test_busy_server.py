"""A shared server that limits its clients: a loopback gate in front of a real one."""

import json
import threading
import time
from wsgiref.simple_server import WSGIRequestHandler, make_server

import pytest
import urllib3
from werkzeug import Request, Response

from optiresp.errors import OptirespWarning
from optiresp.study.tracking import Tracker
from tests.sample_results import objective_results
from tests.study.servers import MlflowServer
from tests.study.tracking.reading import Store

pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")


class Gate:
    """Answers 429 to the requests whose numbers are in `refused`, and notes any that come early."""

    def __init__(self, address):
        self.address, self.refused, self.pause = address, (), 1
        self.requests, self.early, self.searched, self.closed_until = 0, 0, set(), 0

    @Request.application
    def __call__(self, request):
        self.requests += 1
        self.early += time.monotonic() < self.closed_until
        if self.requests in self.refused:
            self.closed_until = time.monotonic() + self.pause
            return Response("Slow down", 429, {"Retry-After": str(self.pause)})
        if request.path.endswith("runs/search"):
            self.searched.add(tuple(json.loads(request.data)["experiment_ids"]))
        headers = {"Content-Type": request.content_type or ""}
        address = self.address + request.full_path
        answer = urllib3.request(request.method, address, body=request.data, headers=headers)
        return Response(answer.data, answer.status)


class Silent(WSGIRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with MlflowServer(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def gate(server, monkeypatch):
    gate = Gate(server.address)
    with make_server("127.0.0.1", 0, gate, handler_class=Silent) as door:
        threading.Thread(target=door.serve_forever, args=(0.02,), daemon=True).start()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{door.server_port}")
        yield gate
        door.shutdown()


def test_the_last_sync_waits_as_it_is_told_and_searches_only_its_own_experiment(gate, tmp_path):
    store = Store(gate.address)
    store.client.create_experiment("another person's")
    gate.refused, gate.pause = (9, 20), 2
    Tracker({}).sync(objective_results(tmp_path, ["de"], repeats=1), status="finished")
    assert store.statuses() == dict.fromkeys(["sample", "de", "de, repeat 0"], "FINISHED")
    assert (len(store.runs()), gate.requests > 20, gate.early) == (3, True, 0)
    assert json.loads(store.artifact(store.run("de"), "settings.json"))["name"] == "de"
    assert gate.searched == {(store.run("de").info.experiment_id,)}


def test_a_busy_server_is_no_news_until_the_end_but_an_hour_is_too_long(gate, tmp_path):
    gate.refused, gate.pause = range(99), 3600
    tracker = Tracker({})
    tracker.check()
    with pytest.warns(OptirespWarning, match="429"):
        tracker.sync(objective_results(tmp_path, ["de"], repeats=1), status="finished")
