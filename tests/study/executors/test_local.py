import os
import signal
import subprocess
import sys
import textwrap
import time

import psutil
import pytest

from optiresp.study.executors import CallTimedOut, WorkerDied, open_workers, pool, restart_clock
from tests.study.servers import has_ended, wait_until

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX processes")


def start_script(folder, text, **options):
    (folder / "script.py").write_text(textwrap.dedent(text))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, folder / "script.py"], **pipes, **options)


def test_processes_start_only_when_needed_and_end_with_the_block():
    before = set(psutil.Process().children())
    with open_workers(workers=4) as workers:
        workers.share("unused")
        assert set(psutil.Process().children()) == before
        assert len({workers.submit(os.getpid).result() for _ in range(5)}) == 1
    assert set(psutil.Process().children()) == before


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs processor affinity")
def test_the_default_is_the_cores_that_this_process_may_use():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert open_workers().capacity == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_a_plain_script_runs_once_and_keeps_its_stdout(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('noise', end='', flush=True)")
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts" / "neighbour.py").write_text(
        "import os\ndef talk():\n    print('from Python')\n    os.write(1, b'from C')\n    return 5"
    )
    script = """
        import neighbour
        from optiresp.study.executors import open_workers

        print(" started")
        with open_workers(workers=1) as workers:
            print(workers.submit(neighbour.talk).result())
    """
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    out, err = start_script(tmp_path / "scripts", script, env=environment).communicate()
    assert (out, err) == ("noise started\n5\n", "from Python\nfrom C")


@posix_only
def test_ctrl_c_reaches_only_the_coordinator(tmp_path):
    script = """
        import os, time
        from optiresp.study.executors import open_workers

        with open_workers(workers=1) as workers:
            pid = workers.submit(os.getpid).result()
            try:
                print("ready", flush=True)
                time.sleep(600)
            except KeyboardInterrupt:
                print(workers.submit(os.getpid).result() == pid)
    """
    # A shell ignores SIGINT in its background jobs, and children inherit that.
    script = "\n        import signal; signal.signal(2, signal.default_int_handler)" + script
    coordinator = start_script(tmp_path, script, start_new_session=True)
    assert coordinator.stdout.readline() == "ready\n"
    os.killpg(coordinator.pid, signal.SIGINT)
    assert coordinator.communicate() == ("True\n", "")


def test_set_up_has_a_bound_of_its_own(monkeypatch):
    monkeypatch.setattr(pool, "SET_UP_SECONDS", 0.1)
    restart_clock()  # harmless outside a worker
    with open_workers(workers=1) as workers, pytest.raises(CallTimedOut):
        workers.submit_limited(0.1, time.sleep, 600).result()


def test_a_worker_that_died_while_idle_is_replaced(monkeypatch):
    monkeypatch.setattr(pool, "ATTEMPTS", 1)
    with open_workers(workers=1) as workers:
        pid = workers.submit(os.getpid).result()
        psutil.Process(pid).kill()
        wait_until(lambda: has_ended(pid))
        assert workers.submit(os.getpid).result() != pid


@posix_only
def test_a_forked_child_does_not_hide_its_workers_death():
    def fork_and_die():
        if os.fork() == 0:
            time.sleep(600)
        os.kill(os.getpid(), signal.SIGKILL)

    with open_workers(workers=1) as workers, pytest.raises(WorkerDied, match="SIGKILL"):
        workers.submit(fork_and_die).result(timeout=60)


def test_a_file_that_a_task_left_open_is_flushed(tmp_path):
    def write():
        sys.kept_open = (tmp_path / "notes").open("w")
        sys.kept_open.write("kept")

    with open_workers(workers=1) as workers:
        workers.submit(write)
    assert (tmp_path / "notes").read_text() == "kept"


@pytest.mark.parametrize(("ours", "theirs"), [("6640", "0"), ("7", "7")])
def test_the_hash_seed_that_dask_sets_does_not_reach_a_worker(ours, theirs, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", ours)
    with open_workers(workers=1) as workers:
        assert workers.submit(os.getenv, "PYTHONHASHSEED").result() == theirs
