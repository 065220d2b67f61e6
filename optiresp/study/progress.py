"""Progress and notices: a bar on a terminal or in a notebook, an occasional line in a log."""

import sys
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from threading import Lock
from time import monotonic
from typing import Any

from rich import progress as bars
from rich.console import Console

from optiresp._support.addresses import redact
from optiresp.errors import OptirespWarning

_SECONDS_TO_FIRST_LINE = 3
_SECONDS_BETWEEN_LINES = 30


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


class _TerminalBar:
    def __init__(self, console: Console, stage: str, total: int, done: int) -> None:
        columns = (stage, bars.BarColumn(), "{task.description}")
        self._bar = bars.Progress(*columns, console=console, transient=True, redirect_stdout=False)
        self._task = self._bar.add_task("", total=total, completed=done)
        self._bar.start()

    def update(self, done: int, state: str) -> None:
        self._bar.update(self._task, completed=done, description=state)

    def stop(self) -> None:
        self._bar.stop()


class _NotebookBar:
    """Plain HTML, since rich's own bar needs ipywidgets."""

    def __init__(self, console: Console, stage: str, total: int, done: int) -> None:
        from IPython.display import display

        self._stage, self._total = stage, total
        self._shown = display(self._bundle(done, ""), raw=True, display_id=True)

    def update(self, done: int, state: str) -> None:
        self._shown.update(self._bundle(done, state), raw=True)

    def stop(self) -> None:
        self._shown.update({"text/plain": "", "text/html": ""}, raw=True)

    def _bundle(self, done: int, state: str) -> dict[str, str]:
        bar = f'<progress value="{done}" max="{self._total}" style="width: 20em"></progress>'
        return {
            "text/plain": f"{self._stage}: {state}",
            "text/html": f"{escape(self._stage)} {bar} {escape(state)}",
        }


class Progress:
    """One stage at a time. Call it with (stage, done, total), or `begin` and then `advance`."""

    def __init__(self, *, quiet: bool = False) -> None:
        self.console = Console(file=sys.stderr, quiet=quiet, highlight=False, soft_wrap=True)
        self._noticed: set[str] = set()
        self._lock = Lock()
        self._bar: _TerminalBar | _NotebookBar | None = None
        self._stage = ""

    def say(self, text: str) -> None:
        if self.console.is_jupyter and not self.console.quiet:
            print(redact(text), flush=True)  # A notebook wraps this, and would show stderr in red.
        else:
            self.console.print(redact(text), markup=False, emoji=False)

    def notice(self, text: str) -> None:
        with self._lock:
            new = text not in self._noticed
            self._noticed.add(text)
        if new:
            self.say(f"Note: {text}")

    def __call__(self, stage: str, done: int, total: int) -> None:
        if stage != self._stage:
            self.begin(stage, total)
        self.advance(done - self._done)

    def begin(self, stage: str, total: int, done: int = 0) -> None:
        self.end()
        self._stage, self._total, self._done = stage, total, done
        self._marks: deque[tuple[float, int]] = deque()
        self._began = monotonic()
        self._next_update = self._began + _SECONDS_TO_FIRST_LINE
        if (self.console.is_terminal or self.console.is_jupyter) and not self.console.quiet:
            self._next_update = self._began
            bar = _NotebookBar if self.console.is_jupyter else _TerminalBar
            self._bar = bar(self.console, stage, total, done)

    def advance(self, steps: int = 1, remark: str = "") -> None:
        self._done += steps
        if self._done >= self._total:
            self.end()
            return
        now = monotonic()
        if steps and (not self._marks or now >= self._marks[-1][0] + 1):
            self._marks.append((now, self._done))
        if steps and now >= self._next_update:
            state = f"{self._done:,} of {self._total:,}{remark}{self._time_left(now)}"
            if self._bar:
                self._bar.update(self._done, state)
            else:
                self.say(f"{self._stage}: {state}")
            self._next_update = now + (0.2 if self._bar else _SECONDS_BETWEEN_LINES)

    def _time_left(self, now: float) -> str:
        """By the pace of the later half, since imports and compilation slow the first steps."""
        while len(self._marks) > 2 and self._marks[1][0] < (self._began + now) / 2:
            self._marks.popleft()
        then, done_then = self._marks[0]
        if self._done <= done_then:
            return ""
        left = (now - then) / (self._done - done_then) * (self._total - self._done)
        return f", about {duration(left)} left"

    def end(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar, self._stage = None, ""


@contextmanager
def showing_progress(*, quiet: bool = False) -> Iterator[Progress]:
    """A `Progress` that also shows our own warnings, each once, as notices."""
    progress = Progress(quiet=quiet)
    with warnings.catch_warnings():
        # Optuna and MLflow import tqdm, which in a notebook asks for widgets that we do not use.
        warnings.filterwarnings("ignore", "IProgress not found")
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if issubclass(category, OptirespWarning) and not quiet:
                progress.notice(str(message))
            else:
                show_other(message, category, *where, **more)

        warnings.showwarning = show
        try:
            yield progress
        finally:
            progress.end()
