"""A study's last screen, whose scores are printed before its report is drawn or its model made."""

from collections.abc import Callable

from optiresp.cli import _own_process
from optiresp.report.joined import contents_of
from optiresp.report.rendering.console import WIDTH, _blocks
from optiresp.study.record.results import Results


class Ending:
    def __init__(self, columns: int, advice: Callable[[Results], list[str]] | None = None) -> None:
        self._width = min(max(columns, 60), WIDTH)
        self._advice, self._next_steps = advice, list[str]()
        self._printed = False

    def print_scores(self, results: Results) -> None:
        self._next_steps, self._printed = self._advice(results) if self._advice else [], True
        print(*self._blocks(results)[0], sep="\n", flush=True)
        _own_process.prepare_to_draw()

    def print_rest(self, results: Results) -> None:
        """With the scores, unless they have been printed."""
        if not self._printed:
            self.print_scores(results)
        for lines in filter(None, self._blocks(results)[1:]):
            print("", *lines, sep="\n")

    def _blocks(self, results: Results) -> list[list[str]]:
        return _blocks(contents_of(results), self._width, self._next_steps)
