"""A study's last screen, whose scores are printed before its report is drawn or its model made."""

from collections.abc import Callable
from dataclasses import replace

from optiresp.report.contents import Contents
from optiresp.report.joined import contents_of
from optiresp.report.rendering.console import WIDTH, _blocks
from optiresp.study.record.results import Results


class Ending:
    def __init__(self, columns: int, advice: Callable[[Results], list[str]] | None = None) -> None:
        self._width = min(max(columns, 60), WIDTH)
        self._advice, self._next_steps = advice, list[str]()
        self._contents: Contents | None = None

    def print_scores(self, results: Results) -> None:
        self._contents = contents_of(results)
        self._next_steps = self._advice(results) if self._advice else []
        print("\n".join(_blocks(self._contents, self._width, self._next_steps)[0]), flush=True)

    def print_rest(self, results: Results) -> None:
        """With the scores, unless they have been printed."""
        if self._contents is None:
            self.print_scores(results)
        assert self._contents is not None
        # The export is all that is new, and no analysis depends on it.
        evidence = self._contents.evidence
        evidence.results = replace(evidence.results, exported=results.exported)
        for lines in filter(None, _blocks(self._contents, self._width, self._next_steps)[1:]):
            print("", *lines, sep="\n")
