"""The contract that local and Dask workers both keep.

Tasks are nested functions, which travel as code: Dask workers cannot import this file.
"""

import os
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import Future, wait

import pytest

from optiresp.errors import InputError, OptirespError
from optiresp.study.executors import CallTimedOut, WorkerDied, open_workers, restart_clock
from tests.study.servers import dask_cluster, has_ended, wait_until  # noqa: F401


@pytest.fixture(scope="module", params=["local", "dask"])
def scheduler(request):
    return request.getfixturevalue("dask_cluster").address if request.param == "dask" else None


@pytest.fixture(scope="module")
def workers(scheduler):
    with open_workers(workers=2, scheduler=scheduler) as opened:
        yield opened


def test_results_come_back_in_real_futures(workers):
    futures = [workers.submit(pow, number, exp=2) for number in range(30)]
    assert all(type(future) is Future for future in futures)
    assert not wait(futures).not_done
    assert [future.result() for future in futures] == [number**2 for number in range(30)]
    assert workers.submit(lambda: None).result() is None
    assert workers.submit(bytes, 3_000_000).result() == bytes(3_000_000)


def test_as_many_tasks_run_at_once_as_the_capacity_says(workers, tmp_path):
    def meet():
        (tmp_path / str(os.getpid())).touch()
        restart_clock()
        while len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.01)
        return os.getpid()

    assert workers.capacity == 2
    futures = [workers.submit_limited(60, meet) for _ in range(2)]
    assert len({future.result() for future in futures} - {os.getpid()}) == 2


def test_a_task_raises_its_own_error_with_the_workers_traceback(workers):
    error = workers.submit(lambda: {}["absent"]).exception()
    assert isinstance(error, KeyError)
    assert "in <lambda>" in str(error.__cause__)


def test_errors_and_results_that_cannot_travel_fail_only_their_task(workers):
    def raise_awkward():
        class Awkward(Exception):
            def __init__(self, first, second):
                super().__init__(f"{first} and {second}")

        raise Awkward("this", "that")

    with pytest.raises(OptirespError, match="Awkward: this and that"):
        workers.submit(raise_awkward).result()
    with pytest.raises(TypeError, match="pickle"):
        workers.submit(threading.Lock).result()
    with pytest.raises(OptirespError, match="SystemExit: 4"):
        workers.submit(sys.exit, 4).result()
    with pytest.raises(EOFError):
        workers.submit(input).result()
    assert workers.submit(abs, -1).result() == 1


def test_a_shared_value_is_loaded_once_a_process_and_outlasts_its_release(workers):
    def visit(visits):
        visits.append(None)
        return os.getpid(), len(visits)

    handle = workers.share([])
    futures = [workers.submit(visit, handle) for _ in range(20)]
    workers.release(handle)
    # A value sent anew with each task would always show one visit.
    assert len({future.result() for future in futures}) == 20
    with pytest.raises(OptirespError, match="released"):
        workers.submit(visit, handle)


def test_a_released_value_is_freed_in_the_worker(workers, tmp_path):
    class Mortal:
        def __del__(self):
            (tmp_path / str(os.getpid())).touch()

    handle = workers.share(Mortal())
    pid = workers.submit(lambda _: os.getpid(), handle).result()
    assert not (tmp_path / str(pid)).exists()
    workers.release(handle)

    def freed():
        wait([workers.submit(time.sleep, 0.02) for _ in range(2)])
        return (tmp_path / str(pid)).exists()

    assert wait_until(freed)


def test_a_hung_task_is_killed_and_its_successor_gets_shared_values(workers, tmp_path):
    def hang(_):
        (tmp_path / "pid").write_text(str(os.getpid()))
        restart_clock()
        sum(range(10**15))  # C code that never lets go of the interpreter

    handle = workers.share("abc")
    with pytest.raises(CallTimedOut, match=r"0\.1 s"):
        workers.submit_limited(0.1, hang, handle).result()
    assert has_ended(int((tmp_path / "pid").read_text()))
    assert list(workers.map(len, [handle] * 4)) == [3] * 4


def test_set_up_does_not_count_against_the_limit(workers):
    def slow_start():
        time.sleep(1.5)
        restart_clock()
        return "done"

    assert workers.submit_limited(1, slow_start).result() == "done"


@pytest.mark.parametrize("deaths", [2, 3])
def test_a_task_may_kill_two_workers_but_not_three(workers, tmp_path, deaths):
    def crash():
        if len(list(tmp_path.iterdir())) < deaths:
            (tmp_path / str(os.getpid())).touch()
            os._exit(7)
        return "survived"

    future, bystander = workers.submit(crash), workers.submit(abs, -2)
    if deaths == 2:
        assert future.result() == "survived"
    else:
        with pytest.raises(WorkerDied, match=r"3 times \(exit status 7\)"):
            future.result()
    assert bystander.result() == 2


def test_each_worker_has_one_thread_for_arithmetic(workers):
    names = ["OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "TF_NUM_INTRAOP_THREADS"]
    assert list(workers.map(os.getenv, names)) == ["1"] * 4


def test_an_error_in_the_block_kills_running_tasks(scheduler, tmp_path):
    def hang():
        (tmp_path / str(os.getpid())).touch()
        time.sleep(600)

    with pytest.raises(KeyboardInterrupt), open_workers(workers=1, scheduler=scheduler) as workers:
        futures = [workers.submit(hang) for _ in range(4)]
        wait_until(lambda: any(tmp_path.iterdir()))
        raise KeyboardInterrupt
    assert all(future.done() for future in futures)
    assert wait_until(lambda: all(has_ended(int(path.name)) for path in tmp_path.iterdir()))


def test_nothing_outlives_a_killed_coordinator(scheduler, tmp_path):
    script = f"""
        import os, pathlib, subprocess, sys
        from optiresp.study.executors import open_workers

        def hang():
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            for pid in (os.getpid(), child.pid):
                pathlib.Path({str(tmp_path)!r}, str(pid)).touch()
            sum(range(10**15))

        open_workers(workers=1, scheduler={scheduler!r}).submit(hang).result()
    """
    with subprocess.Popen([sys.executable, "-c", textwrap.dedent(script)]) as coordinator:
        try:
            wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
        finally:
            coordinator.kill()
    assert wait_until(lambda: all(has_ended(int(path.name)) for path in tmp_path.iterdir()))


def test_no_workers_is_refused():
    with pytest.raises(InputError, match="at least 1, not 0"):
        open_workers(workers=0)
