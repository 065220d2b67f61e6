import os
import time
import traceback

import pytest

import optiresp
from optiresp.errors import InputError, OptirespError, OptirespWarning
from optiresp.study.executors import WorkerDied, open_workers
from tests.study.servers import DaskCluster, closed_port, has_ended, wait_until

distributed = pytest.importorskip("distributed")
connection = pytest.importorskip("optiresp.study.executors.connection")


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    """A scheduler with no workers yet."""
    yield shared_cluster
    for worker in shared_cluster.workers:
        worker.close()


def customised(folder, code):
    """The environment of a worker whose Python runs `code` as it starts."""
    (folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": str(folder)}


@pytest.mark.parametrize("form", ["tcp://me:s3cret/word@127.0.0.1:{}", "127.0.0.1:{}"])
def test_an_unreachable_scheduler_is_named_without_its_password(form, monkeypatch):
    monkeypatch.setattr(connection, "LISTEN_SECONDS", 0.1)
    with closed_port() as port, pytest.raises(InputError) as caught:
        open_workers(scheduler=form.format(port))
    assert f"127.0.0.1:{port}" in str(caught.value)
    assert "`dask scheduler`" in str(caught.value)
    assert "s3cret" not in "".join(traceback.format_exception(caught.value))


def test_an_address_without_a_port_is_explained():
    with pytest.raises(InputError, match="needs a host and a port"):
        open_workers(scheduler="tcp://127.0.0.1")


def test_a_scheduler_without_workers_says_how_to_start_them(cluster, monkeypatch):
    monkeypatch.setattr(connection, "JOIN_SECONDS", 0.2)
    with pytest.raises(InputError, match=f"no workers.*dask worker {cluster.address}"):
        open_workers(scheduler=cluster.address)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import sys; sys.modules['optiresp'] = None", "has no optiresp"),
        ("import optiresp; optiresp.__version__ = '0.0.1'", r"has optiresp 0\.0\.1"),
    ],
)
def test_a_worker_with_the_wrong_optiresp_is_named(cluster, tmp_path, code, message):
    cluster.add_worker(**customised(tmp_path, code))
    with pytest.raises(InputError, match=f"worker at tcp.*{message}.*{optiresp.__version__}"):
        open_workers(scheduler=cluster.address)


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_lost_worker_loses_nothing_and_a_late_one_gets_shared_values(cluster, tmp_path, ending):
    def total(numbers, offset):
        if os.environ.get("DOOMED"):
            (tmp_path / str(os.getpid())).touch()
            time.sleep(600)
        return sum(numbers) + offset

    doomed = cluster.add_worker(DOOMED="yes")
    with open_workers(scheduler=cluster.address) as workers:
        assert workers.capacity == 1
        handle = workers.share(list(range(1000)))
        futures = [workers.submit(total, handle, offset) for offset in range(6)]
        started = wait_until(lambda: next(tmp_path.iterdir(), None))
        with pytest.warns(OptirespWarning, match="no workers left") as notices:
            getattr(doomed.process, ending)()
            wait_until(lambda: any("left" in str(notice.message) for notice in notices))
        assert wait_until(lambda: has_ended(int(started.name)))
        cluster.add_worker(threads=3)
        assert [future.result() for future in futures] == [499_500 + n for n in range(6)]
        assert wait_until(lambda: workers.capacity == 3)


def test_a_late_worker_of_another_version_cannot_join_and_a_study_leaves_nothing(cluster, tmp_path):
    def leftovers(dask_scheduler):
        names = [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
        return [name for name in names if name.startswith("optiresp")]

    cluster.add_worker()
    with distributed.Client(cluster.address, set_as_default=False) as observer:
        with open_workers(scheduler=cluster.address) as workers:
            old = customised(tmp_path, "import optiresp._version as v; v.__version__ = '0.0.1'")
            cluster.add_worker(joins=False, **old).wait_for("this worker has 0.0.1")
            assert workers.submit(len, workers.share("ab")).result() == 2
            assert observer.run_on_scheduler(leftovers)
        assert wait_until(lambda: not observer.run_on_scheduler(leftovers))


def test_a_lost_scheduler_stops_the_study_without_failing_a_trial(tmp_path, capfd):
    with DaskCluster(tmp_path) as cluster:
        cluster.add_worker()
        with open_workers(scheduler=cluster.address) as workers:
            future = workers.submit(time.sleep, 600)
            cluster.scheduler.kill()
            error = future.exception(timeout=60)
            assert isinstance(error, OptirespError)
            assert not isinstance(error, WorkerDied)
            assert "has gone" in str(error)
            with pytest.raises(OptirespError, match="has gone"):
                workers.submit(abs, 1).result()
    assert capfd.readouterr().err == ""
