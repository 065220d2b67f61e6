"""Workers that are copies of a prepared process keep the promises of any other worker."""

import os
import signal
import sys
import time

import psutil
import pytest

from optiresp.errors import OptirespError
from optiresp.study.executors import CallTimedOut, WorkerDied, forking, open_workers, restart_clock
from tests.study.executors.test_local import start_script
from tests.study.servers import has_ended, wait_until

pytestmark = pytest.mark.skipif(not forking.POSSIBLE, reason="only Linux copies workers")


@pytest.fixture
def workers():
    def mark():
        import numpy.random  # noqa: F401

        sys.prepared_in = os.getpid()

    with open_workers(workers=2) as opened:
        opened.prepare(mark, count=2)
        yield opened


def in_both(workers, folder, function):
    def meet():
        (folder / str(os.getpid())).touch()
        restart_clock()
        while len(list(folder.iterdir())) < 2:
            time.sleep(0.01)
        return function()

    return [future.result() for future in [workers.submit_limited(60, meet) for _ in range(2)]]


def test_the_preparation_runs_once_for_all_workers(workers, tmp_path):
    found = in_both(workers, tmp_path, lambda: (os.getpid(), sys.prepared_in))
    pids, origins = map(set, zip(*found, strict=True))
    assert (len(pids), len(origins)) == (2, 1)
    assert not pids & origins


def test_copies_draw_different_random_numbers(workers, tmp_path):
    def draw():
        import random

        import numpy as np

        return random.random(), np.random.random()  # noqa: NPY002

    first, second = in_both(workers, tmp_path, draw)
    assert not set(first) & set(second)


def test_a_hung_copy_is_replaced_by_an_unspoilt_one(workers):
    def hang():
        sys.spoilt = True
        restart_clock()
        time.sleep(600)

    assert isinstance(workers.submit_limited(0.05, hang).exception(), CallTimedOut)
    state = workers.submit(lambda: (hasattr(sys, "prepared_in"), hasattr(sys, "spoilt")))
    assert state.result() == (True, False)


@pytest.mark.parametrize(
    ("die", "words"),
    [(lambda: os._exit(7), "exit status 7"), (lambda: os.kill(os.getpid(), 9), "SIGKILL")],
)
def test_a_copys_death_is_explained(workers, die, words):
    with pytest.raises(WorkerDied, match=words):
        workers.submit(die).result()


def test_work_goes_on_without_the_original(workers):
    copy, original = workers.submit(lambda: (os.getpid(), os.getppid())).result()
    os.kill(original, signal.SIGKILL)
    wait_until(lambda: has_ended(original))
    assert workers.submit(os.getppid).result() == os.getpid()
    wait_until(lambda: has_ended(copy))


@pytest.mark.parametrize("fail", [lambda: 1 / 0, lambda: os._exit(1)])
def test_a_failed_preparation_fails_no_call(fail):
    with open_workers(workers=1) as workers:
        workers.prepare(fail, count=1)
        assert workers.submit(pow, 2, 5).result() == 32


def test_a_shutdown_does_not_wait_for_the_preparation():
    before = set(psutil.Process().children())
    workers = open_workers(workers=1)
    workers.prepare(lambda: time.sleep(6000), count=1)
    future = workers.submit(os.getpid)
    wait_until(future.running)
    workers.shutdown(cancel_futures=True)
    assert isinstance(future.exception(), OptirespError)
    assert set(psutil.Process().children()) == before


def test_a_dismissed_copy_flushes_its_files_and_is_gone(workers, tmp_path):
    def leave_open():
        sys.left_open = (tmp_path / "log").open("w")
        sys.left_open.write("kept")
        return os.getpid(), os.getppid()

    pids = workers.submit(leave_open).result()
    workers.shutdown()
    assert (tmp_path / "log").read_text() == "kept"
    assert not any(map(psutil.pid_exists, pids))


def test_no_copy_outlives_a_killed_coordinator(tmp_path):
    script = """
        import os, time
        from optiresp.study.executors import open_workers

        workers = open_workers(workers=1)
        workers.prepare(dict, count=1)
        pids = workers.submit(lambda: (os.getpid(), os.getppid())).result()
        busy = workers.submit(time.sleep, 600)
        print(*pids, flush=True)
        busy.result()
    """
    with start_script(tmp_path, script) as coordinator:
        pids = list(map(int, coordinator.stdout.readline().split()))
        coordinator.kill()
    assert len({*pids, coordinator.pid}) == 3
    wait_until(lambda: all(map(has_ended, pids)))


def test_elsewhere_each_worker_prepares_itself(monkeypatch):
    monkeypatch.setattr(forking, "POSSIBLE", False)
    with open_workers(workers=1) as workers:
        workers.prepare(lambda: setattr(sys, "prepared_in", os.getpid()), count=5)
        assert workers.submit(lambda: sys.prepared_in == os.getpid()).result()
