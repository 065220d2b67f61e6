"""The inside of a worker process: read a call, run it, reply, until the pipe closes."""

import os
import pickle
import sys
from typing import IO, Any

import cloudpickle

from optiresp._support.patching import claim_process
from optiresp.study.executors import messages
from optiresp.study.executors.base import Shared

# The pipe to the driver, while a call with a time limit is running.
_timed_by: IO[bytes] | None = None


def restart_clock() -> None:
    """Count the running call's time limit from now. Outside such a call, it does nothing."""
    if _timed_by is not None:
        messages.send(_timed_by, messages.CLOCK)


class _SharedValues:
    """Each is unpickled on first use, so that a failure to load is that call's own error."""

    def __init__(self) -> None:
        self._pickled: dict[str, bytes] = {}
        self._loaded: dict[str, Any] = {}

    def update(self, added: dict[str, bytes], released: set[str]) -> None:
        self._pickled.update(added)
        for key in released:
            self._pickled.pop(key, None)
            self._loaded.pop(key, None)

    def resolve(self, argument: Any) -> Any:
        if not isinstance(argument, Shared):
            return argument
        if argument.key not in self._loaded:
            self._loaded[argument.key] = pickle.loads(self._pickled[argument.key])
            del self._pickled[argument.key]
        return self._loaded[argument.key]


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off stdin and stdout, where a call's own input or print would meet them."""
    sys.stdout.flush()
    requests, replies = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def let_go() -> None:
        # A forked child that kept the pipes open would hide this worker's death.
        global _timed_by
        _timed_by = None
        os.dup2(nothing, requests)
        os.dup2(nothing, replies)

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=let_go)
    return os.fdopen(requests, "rb"), os.fdopen(replies, "wb")


def _run(call: bytes, shared: _SharedValues) -> bytes:
    try:
        function, args, kwargs = pickle.loads(call)
        named = {name: shared.resolve(value) for name, value in kwargs.items()}
        return cloudpickle.dumps(function(*map(shared.resolve, args), **named))
    except BaseException as error:
        return messages.pack_error(error)


def serve() -> None:
    global _timed_by
    claim_process()
    requests, replies = _take_pipes()
    shared = _SharedValues()
    try:
        replies.write(messages.GREETING)
        replies.flush()
        while True:
            call, timed, added, released = pickle.loads(messages.receive(requests))
            shared.update(added, released)
            del added
            _timed_by = replies if timed else None
            reply = _run(call, shared)
            _timed_by = None
            messages.send(replies, reply)
    except EOFError:
        return
    except OSError:
        os._exit(1)  # The driver has gone, and flushing the pipe at exit would only complain.
