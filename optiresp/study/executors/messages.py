"""The messages between a worker process and the process that drives it."""

import pickle
import struct
import traceback
from typing import IO, Any, NamedTuple

import cloudpickle

from optiresp.errors import OptirespError

# Python's own start-up may print; the messages begin after this line.
GREETING = b"optiresp worker ready\n"
# Sent in place of a reply when a call with a time limit has finished setting up.
CLOCK = b""
_LENGTH = struct.Struct("!Q")


def send(stream: IO[bytes], message: bytes) -> None:
    stream.write(_LENGTH.pack(len(message)))
    stream.write(message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes:
    """The next message; EOFError if the other side has gone."""
    (length,) = _LENGTH.unpack(_read(stream, _LENGTH.size))
    return _read(stream, length)


def _read(stream: IO[bytes], length: int) -> bytes:
    content = stream.read(length)
    if len(content) < length:
        raise EOFError
    return content


class _Failure(NamedTuple):
    error: bytes
    summary: str
    trace: str


def pack_error(error: BaseException) -> bytes:
    """A reply that raises `error` again, or an error in its words if it cannot travel."""
    pickled = b""
    # SystemExit and its like must end the call, not the study.
    if isinstance(error, Exception):
        try:
            pickled = cloudpickle.dumps(error)
        except Exception:
            pickled = b""
    trace = "".join(traceback.format_exception(error))
    return pickle.dumps(_Failure(pickled, f"{type(error).__name__}: {error}", trace))


def unpack(reply: bytes) -> Any:
    """Return what the call returned, or raise what it raised."""
    value = pickle.loads(reply)
    if not isinstance(value, _Failure):
        return value
    try:
        error = pickle.loads(value.error)
    except Exception:
        error = OptirespError(value.summary)
    raise error from RuntimeError(f"in a worker:\n{value.trace}")
