"""From a function that asks for fitness to a generator that is sent it.

The function runs in a thread, but never at the same time as its caller: they take turns. So the
thread adds no chance to a search, and it ends when the generator is closed or dropped.
"""

import ctypes
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from queue import Empty, SimpleQueue
from types import FrameType
from typing import Any

import numpy as np

from optiresp._support.patching import may_patch
from optiresp.search.optimisers.adapted._held import Watch, lending_scipys_lock
from optiresp.search.optimisers.base import Moves

# Takes (n, D) points, and gives their (n,) fitness.
Ask = Callable[[np.ndarray], np.ndarray]
# NumPy's bit generator; its whole state, slow to set, if it has a spare normal draw; and Python's.
_States = tuple[np.random.BitGenerator, Any, tuple[Any, ...]]

_WAIT_SECONDS = 0.05
_MOST_WAITS = 100
_GLOBAL_STATE = threading.RLock()


class Stop(BaseException):
    """Unwinds an algorithm whose search is over. `except Exception` lets it through."""


class OwnRandomness:
    """States of the global generators of NumPy and `random` that belong to one search."""

    def __init__(self, seed: int) -> None:
        self._states: _States = (np.random.MT19937(seed), None, random.Random(seed).getstate())

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Stand in for the user's states, which are put back untouched."""
        # A search within an algorithm is already covered by the lock that its driver holds.
        with nullcontext() if isinstance(threading.current_thread(), _Runner) else _GLOBAL_STATE:
            users = _global_states()
            try:
                _install(self._states)
                yield
                self._states = _global_states()
            finally:
                _install(users)


def _global_states() -> _States:
    numpy = np.random.get_state(legacy=False)  # noqa: NPY002
    bits = np.random.mtrand.get_bit_generator()
    return bits, numpy if numpy["has_gauss"] else None, random.getstate()


def _install(states: _States) -> None:
    bits, numpy, python = states
    np.random.mtrand.set_bit_generator(bits)
    if numpy is not None:
        np.random.set_state(numpy)  # noqa: NPY002
    random.setstate(python)


class _Runner(threading.Thread):
    def __init__(self, run: Callable[[Ask], None], label: str) -> None:
        super().__init__(name="optiresp-optimiser", daemon=True)
        self._function, self._label = run, label
        self._answers: SimpleQueue[np.ndarray | None] = SimpleQueue()
        self._questions: SimpleQueue[np.ndarray | BaseException | None] = SimpleQueue()
        self._stopping = self._returned = False
        self._stops_raised = 0
        # An algorithm may call its objective from threads of its own.
        self._asking = threading.Lock()

    def run(self) -> None:
        failure = None
        try:
            self._function(self._ask)
        except BaseException as error:
            failure = error
        self._returned = True
        self._questions.put(failure)

    def _ask(self, points: np.ndarray) -> np.ndarray:
        with self._asking:
            if not self._stopping:
                with lending_scipys_lock():
                    self._questions.put(points)
                    fitness = self._answers.get()
                if fitness is not None:
                    return fitness
        self._stops_raised += 1
        if self._stops_raised > 1 and threading.current_thread() is self:
            if not may_patch("python"):
                threading.Event().wait()  # It catches everything, so it is left asleep.
            stop_in_handlers(below=_Runner.run)
        raise Stop

    def turn(self, fitness: np.ndarray | None) -> np.ndarray | None:
        """Let the function go on until it asks again; None once it has returned."""
        try:
            if fitness is None:
                self.start()
            else:
                self._answers.put(fitness)
            question = self._next_question()
        except BaseException:  # Ctrl-C. The function must not run on with the user's generators.
            self.stop()
            raise
        if isinstance(question, BaseException):
            raise question
        return question

    def _next_question(self) -> np.ndarray | BaseException | None:
        watch = Watch(self._label)
        while True:
            # Timed, because a signal that reaches another thread does not end a wait.
            with suppress(Empty):
                return self._questions.get(timeout=_WAIT_SECONDS)
            others = any(isinstance(x, _Runner) and x is not self for x in threading.enumerate())
            if others and (frame := sys._current_frames().get(self.ident or 0)):
                watch.look(frame, _WAIT_SECONDS)

    def stop(self) -> None:
        self._stopping = True
        self._answers.put(None)
        if sys.is_finalizing() or self.ident is None or self is threading.current_thread():
            return
        for wait in range(_MOST_WAITS):
            self.join(_WAIT_SECONDS)
            if not self.is_alive():
                return
            unwinding = self._stops_raised == 1 and wait < _MOST_WAITS // 4
            if not (self._returned or unwinding) and may_patch("python"):
                # It is in a long computation, or it catches all that its objective raises.
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(self.ident), ctypes.py_object(Stop)
                )


def stop_in_handlers(*, below: Callable[..., Any]) -> None:
    """For a bare `except:`: raise Stop again inside the handler, where it cannot be caught."""

    def stop(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            raise Stop
        return stop

    sys.settrace(lambda *_: None)
    frame: FrameType | None = sys._getframe(2)
    while frame and frame.f_code is not below.__code__:
        frame.f_trace, frame = stop, frame.f_back


def relay(
    run: Callable[[Ask], None], randomness: OwnRandomness, label: str = "The optimiser"
) -> Moves:
    """Yield whatever `run` asks about, and answer it with what is sent."""
    runner, fitness = _Runner(run, label), None
    try:
        while True:
            with randomness.in_place():
                points = runner.turn(fitness)
            if points is None:
                return
            fitness = yield points
    finally:
        runner.stop()
