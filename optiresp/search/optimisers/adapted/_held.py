"""A paused algorithm keeps its locks, and whoever wants one of them would wait for ever."""

import linecache
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType

from optiresp._support.patching import why_plain
from optiresp.errors import InputError, OptirespWarning

REFUSED_AFTER, NAMED_AFTER = 5.0, 30.0  # seconds at one instruction
_TAKES_A_LOCK = re.compile(r"^\s*with\b|\.acquire\(")


@contextmanager
def lending_scipys_lock() -> Iterator[None]:
    """COBYQA holds one lock for the whole process, also while it calls the objective."""
    module = sys.modules.get("scipy.optimize._cobyqa_py")
    lock = getattr(module, "COBYQA_LOCK", None)
    callers = (frame.f_globals for frame, _ in walk_stack(sys._getframe()))
    if not (lock and lock.locked() and any(names is vars(module) for names in callers)):
        yield
    elif cause := why_plain("scipy"):
        notice = f"Since {cause}, nothing else can use SciPy's COBYQA until this search ends."
        warnings.warn(notice, OptirespWarning, stacklevel=1)
        yield
    else:
        lock.release()
        try:
            yield
        finally:
            lock.acquire()


class Watch:
    """Notices that an algorithm's thread stands still, while other algorithms are paused."""

    def __init__(self, label: str) -> None:
        self._label, self._seconds = label, 0.0
        self._place: tuple[FrameType, int] | None = None

    def look(self, frame: FrameType, seconds: float) -> None:
        """`frame` is its innermost, `seconds` after the last look."""
        before = self._seconds if self._place == (frame, frame.f_lasti) else 0.0
        self._place, self._seconds = (frame, frame.f_lasti), before + seconds
        if self._seconds < REFUSED_AFTER:
            return
        own = next((each for each, _ in walk_stack(frame) if not _is_pythons(each)), frame)
        file, line = own.f_code.co_filename, own.f_lineno
        remedy = "Take no lock round a call of the objective, or run one search at a time."
        # Python's own queues and futures wait on locks too, and those waits end.
        if own is frame and _TAKES_A_LOCK.search(linecache.getline(file, line)):
            raise InputError(
                f"{self._label} waits in {file}, line {line}, for a lock that another search "
                f"holds while it is paused. {remedy}"
            )
        if before < NAMED_AFTER <= self._seconds:
            notice = (
                f"{self._label} has stood in {file}, line {line}, for {NAMED_AFTER:.0f} s. It may "
                f"be waiting for something that a paused search holds. {remedy}"
            )
            warnings.warn(notice, OptirespWarning, stacklevel=1)


def _is_pythons(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] in sys.stdlib_module_names
