"""Real Dask and MLflow servers on loopback, and fixtures that start them.

To use a fixture, import it: `from tests.study.servers import dask_cluster  # noqa: F401`.
"""

import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from optiresp.study.executors.tether import Tethered
from optiresp.study.tracking.ui import server_environment


def wait_until(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause)
    return value


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def closed_port():
    """A loopback port that is ours, and on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


def free_port():
    with closed_port() as port:
        return port


class Relay:
    """Another port for one of our servers. It counts what is sent, and can be `down`."""

    def __init__(self, target):
        self.target, self.sent, self.down = target, [], False
        self._door = socket.create_server(("127.0.0.1", 0))
        self.port = self._door.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self._door.accept()[0]:
                far = socket.create_connection(("127.0.0.1", self.target))
                for ends in ((near, far, self.sent), (far, near, [])):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, sink, sizes):
        with suppress(OSError), source:
            while (block := source.recv(1 << 16)) and not self.down:
                sizes.append(len(block))
                sink.sendall(block)
            sink.shutdown(socket.SHUT_RDWR)

    def __enter__(self):
        return self

    def __exit__(self, *details):
        self._door.close()


class Server(Tethered):
    """`python ARGUMENTS` in `folder`, writing to a log there."""

    def __init__(self, folder, *arguments, **environment):
        folder.mkdir(parents=True, exist_ok=True)
        self.log = folder / "server.log"
        with self.log.open("wb") as log:
            super().__init__(
                [sys.executable, *map(str, arguments)],
                cwd=folder,
                stdout=log,
                stderr=subprocess.STDOUT,
                env={**os.environ, "PYTHONUNBUFFERED": "1", **environment},
            )

    def wait_for(self, words):
        wait_until(lambda: words in self.log.read_text() or self.process.poll() is not None)
        assert words in self.log.read_text(), self.log.read_text()
        return self

    def __enter__(self):
        return self

    def __exit__(self, *details):
        self.close()


class DaskCluster:
    """`dask scheduler` and its `dask worker`s, each in a folder and with a cache of its own."""

    def __init__(self, folder):
        self.folder, self.workers = folder, []
        self.port = free_port()
        self.address = f"tcp://127.0.0.1:{self.port}"
        self.scheduler = self._start("scheduler", "scheduler", "--port", self.port)
        self.scheduler.wait_for("Scheduler at")

    def _start(self, name, *arguments, **environment):
        home = self.folder / name
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        cache = str(home / "cache")
        return Server(home, "-m", "dask", *arguments, *local, OPTIRESP_CACHE=cache, **environment)

    def add_worker(self, *, threads=1, joins=True, **environment):
        options = ("--nthreads", threads, "--no-nanny", "--local-directory", ".")
        name = f"worker-{len(self.workers)}"
        worker = self._start(name, "worker", self.address, *options, **environment)
        self.workers.append(worker)
        return worker.wait_for("Registered to") if joins else worker

    def __enter__(self):
        return self

    def __exit__(self, *details):
        for server in (*self.workers, self.scheduler):
            server.close()


class MlflowServer(Server):
    """`mlflow server` on the store in `folder`, serving artifacts too."""

    def __init__(self, folder):
        self.port = free_port()
        self.address = f"http://127.0.0.1:{self.port}"
        options = ("--host", "127.0.0.1", "--port", self.port, "--workers", 1)
        store = ("--backend-store-uri", "sqlite:///mlflow.db")
        super().__init__(folder, "-m", "mlflow", "server", *options, *store, **server_environment())
        self.wait_for("Uvicorn running")


@pytest.fixture(scope="module")
def dask_cluster(tmp_path_factory):
    """Two workers of one thread. A test that calls `.workers[i].kill()` should `.add_worker()`."""
    pytest.importorskip("distributed")
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.add_worker()
        cluster.add_worker()
        yield cluster
