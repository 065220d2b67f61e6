"""Worker processes seen from outside: started when needed, timed, killed and replaced."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, cast

from optiresp.errors import OptirespError
from optiresp.study.executors import messages
from optiresp.study.executors._own_copy import take_the_copy
from optiresp.study.executors.base import CallTimedOut, PackedCall, WorkerDied
from optiresp.study.executors.forking import Copy
from optiresp.study.executors.tether import Tethered

# What a call with a time limit may spend on imports and set-up, before it restarts its clock.
SET_UP_SECONDS = 600.0
ATTEMPTS = 3
_EXIT_SECONDS = 2.0

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "TF_NUM_INTRAOP_THREADS",
    "TF_NUM_INTEROP_THREADS",
)
# Not multiprocessing: its workers import the caller's __main__ again, and so rerun a plain script.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from optiresp.study.executors.worker import serve; serve()"
)


def _hash_seed() -> str:
    """A fixed one gives sets of strings the same order in every worker."""
    # Dask puts its own seed in the environment of any process that starts a cluster.
    return "0" if (seed := os.environ.get("PYTHONHASHSEED") or "0") == "6640" else seed


def _environment(hash_seed: str) -> dict[str, str]:
    defaults = {"TF_CPP_MIN_LOG_LEVEL": "3"}
    defaults["TF_ENABLE_ONEDNN_OPTS"] = "0"  # its sums depend on the processor
    defaults["TF_FORCE_GPU_ALLOW_GROWTH"] = "true"  # or the first worker takes all of a GPU
    # Not a plain copy, which fails if another thread removes a variable meanwhile.
    inherited = {key: text for key in os.environ if (text := os.getenv(key)) is not None}
    fixed = dict.fromkeys(_THREAD_VARIABLES, "1") | {"PYTHONHASHSEED": hash_seed}
    return defaults | inherited | fixed


def _follow(path: list[str], environment: dict[str, str]) -> None:
    """Bring an early copy up to date with what the study's own files have changed since."""
    sys.path[:] = path
    os.environ.update(environment)


def _spawn(hash_seed: str) -> Tethered:
    return Tethered(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=_environment(hash_seed),
    )


class _Process:
    """One worker, driven by one thread at a time."""

    def __init__(self, child: Tethered) -> None:
        self.child = child
        self._requests = cast(IO[bytes], self.child.process.stdin)
        self._replies = cast(IO[bytes], self.child.process.stdout)
        self._greeted = False
        self._has: set[str] = set()
        self.overran: float | None = None  # the limit that it was killed for passing

    def run(
        self, task: PackedCall, values: Mapping[str, bytes], held: Mapping[str, bytes]
    ) -> bytes:
        """The call's reply; EOFError or OSError if the process died or was killed."""
        while not self._greeted:
            line = self._replies.readline()
            if not line:
                raise EOFError
            self._greeted = line.endswith(messages.GREETING)
        added = {key: value for key, value in values.items() if key not in self._has}
        released = {key for key in self._has if key not in held and key not in values}
        self._has.symmetric_difference_update({*added, *released})
        request = (task.call, task.seconds is not None, added, released)
        messages.send(self._requests, pickle.dumps(request))
        if task.seconds is None:
            return messages.receive(self._replies)
        reply = self._receive_within(SET_UP_SECONDS + task.seconds)
        while reply == messages.CLOCK:
            reply = self._receive_within(task.seconds)
        return reply

    def _receive_within(self, seconds: float) -> bytes:
        def expire() -> None:
            self.overran = seconds
            self.child.kill()

        # A timer, because Windows cannot wait on a pipe with a timeout.
        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), expire)
        timer.daemon = True
        timer.start()
        try:
            return messages.receive(self._replies)
        finally:
            timer.cancel()
            timer.join()

    @property
    def usable(self) -> bool:
        return self.overran is None and self.child.process.poll() is None

    def dismiss(self) -> None:
        """Ask it to leave of its own accord, so that files which a call left open are flushed."""
        with suppress(OSError):
            self._requests.close()

    def close(self) -> int:
        self.dismiss()
        status = self.child.close(grace=_EXIT_SECONDS)
        self._replies.close()
        return status


class _Original:
    """The process that workers are copied from. Any thread may use it."""

    def __init__(self, child: Tethered) -> None:
        self._process = _Process(child)
        self._turns = ThreadPoolExecutor(1, thread_name_prefix="optiresp-original")

    def begin(self, task: PackedCall) -> Future[bytes]:
        """It runs after every task that was begun before it."""
        try:
            return self._turns.submit(self._run, task)
        except RuntimeError:  # closed
            raise EOFError from None

    def _run(self, task: PackedCall) -> bytes:
        if not self._process.usable:
            raise EOFError
        return self._process.run(task, {}, {})

    def ask(self, function: Callable[..., Any], *arguments: Any) -> Any:
        call = pickle.dumps((function, arguments, {}))
        return messages.unpack(self.begin(PackedCall(call, (), None)).result())

    def close(self) -> None:
        self._process.child.kill()
        self._turns.shutdown()
        self._process.close()


def _describe_exit(status: int) -> str:
    with suppress(ValueError):
        name = signal.Signals(-status).name
        return f"{name}, as when memory runs out" if name == "SIGKILL" else name
    return f"exit status {status}"


class Pool:
    """As many processes as there are threads in `run` at once."""

    def __init__(self, hash_seed: str | None = None) -> None:
        self._hash_seed = hash_seed or _hash_seed()
        self.held: dict[str, bytes] = {}  # shared values that processes should keep
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._lock = threading.Lock()
        self._closed = False
        self._original: _Original | None = None
        if copy := take_the_copy():
            self._original = _Original(copy)
            state = (list(map(str, sys.path)), _environment(self._hash_seed))
            self._original.begin(PackedCall(pickle.dumps((_follow, state, {})), (), None))

    def prepare(self, task: PackedCall) -> None:
        """Run `task` in the background, in the process that workers then begin as copies of."""
        self._original = self._original or _Original(_spawn(self._hash_seed))
        self._original.begin(task)

    def run(self, task: PackedCall, values: Mapping[str, bytes]) -> bytes:
        """Run `call`, whose shared values are `values`, and return its packed reply."""
        for _ in range(ATTEMPTS):
            process = self._take()
            try:
                reply = process.run(task, values, self.held)
            except (EOFError, OSError):
                with self._lock:
                    self._busy.discard(process)
                status = process.close()
                if process.overran is not None:
                    raise CallTimedOut(f"it was stopped after {process.overran:g} s") from None
            else:
                self._give_back(process)
                return reply
        self._check_open()
        raise WorkerDied(f"it killed its worker {ATTEMPTS} times ({_describe_exit(status)})")

    def _check_open(self) -> None:
        if self._closed:
            raise OptirespError("The workers were shut down before the call finished.")

    def _take(self) -> _Process:
        with self._lock:
            self._check_open()
            # One that died while idle must not count against the next task.
            while self._idle and not self._idle[-1].usable:
                self._idle.pop().close()
            if self._idle:
                self._busy.add(process := self._idle.pop())
                return process
        process = _Process(self._start())  # outside the lock, as it may wait for the original
        with self._lock:
            self._busy.add(process)
            if self._closed:
                process.child.kill()
        return process

    def _start(self) -> Tethered:
        if self._original:
            # If there can be no copy, a new process is only slower.
            with suppress(EOFError, OSError):
                return Tethered.adopt(Copy(self._original.ask))
        self._check_open()
        return _spawn(self._hash_seed)

    def _give_back(self, process: _Process) -> None:
        with self._lock:
            self._busy.discard(process)
            if not self._closed:
                self._idle.append(process)
                return
        process.close()

    def close(self) -> None:
        """Kill the busy processes, whose threads then clear up, and dismiss the idle ones."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
            busy, original = list(self._busy), self._original
            for process in busy:
                process.child.kill()
        for process in idle:
            process.dismiss()
        for process in idle:
            process.close()
        if original:
            for process in busy:
                process.child.process.wait()  # Only the original can collect its copies.
            original.close()
