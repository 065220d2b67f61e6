"""A benchmark study's measures as the evidence that every table and figure draws on."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import rankdata

from optiresp.report.analysis.benchmark_errors import Errors
from optiresp.report.analysis.evidence import Entry, Evidence, budget_of, label_of
from optiresp.report.analysis.measures import Measure, counted, listed, measure, span
from optiresp.search.problems._designs import INFEASIBLE
from optiresp.study.file.views import _PROBLEM_AXES, TIMES, View, _label_of_problem, axis_label
from optiresp.study.method import Method
from optiresp.study.record._benchmark_runs import FROM_IOH
from optiresp.study.record.results import Results

_NONE = np.empty(0)


class ProblemEvidence(Evidence):
    """A method has one value of each measure for each problem: the mean of its runs there.

    With `apart`, which are axes of the problems such as `dimension`, each method stands once for
    each of their labels, with just those problems.
    """

    def __init__(self, results: Results, errors: Errors, apart: Sequence[str] = ()) -> None:
        super().__init__(results)
        self.errors, self.unit = errors, "problem"
        self._places: dict[str, tuple[int, list[int]]] = {}
        groups: dict[tuple[str, ...], list[int]] = {}
        for place, problem in enumerate(errors.problems):
            groups.setdefault(tuple(_label_of_problem(problem, a) for a in apart), []).append(place)
        self.shown: list[Method] = []
        for row, method in enumerate(errors.methods):
            plain = {axis: axis_label(method, axis) or "" for axis in ("method", "optimiser")}
            for labels, places in groups.items():
                axes = dict(zip(apart, labels, strict=True))
                self.shown.append(
                    replace(
                        method,
                        name=", ".join([method.name, *labels]),
                        axes=(plain | method.axes | axes) if apart else method.axes,
                    )
                )
                self._places[self.shown[-1].name] = row, places

    @classmethod
    def of_view(cls, results: Results, view: View) -> "ProblemEvidence":
        """Of the methods and the problems that a view picks."""
        methods = view.select(results.methods)
        own = [a for a in _PROBLEM_AXES if not any(a in method.axes for method in methods)]
        where = {axis: labels for axis, labels in view.where.items() if axis in own}
        used = [*view.rows, *view.columns, *getattr(view, "lines", [])]
        used += [getattr(view, key, None) for key in ("x", "panels")]
        return cls(results, Errors(results, methods, where), [a for a in own if a in used])

    @cached_property
    def entries(self) -> dict[str, Entry]:
        errors = self.errors
        columns: dict[str, Any] = dict.fromkeys(TIMES, np.zeros(errors.means.shape))
        columns |= dict.fromkeys(TIMES[:2], np.nanmean(errors.seconds, axis=2))
        columns |= {"best_value": errors.means, "mean_rank": rankdata(errors.means, axis=0)}
        columns["aocc"] = np.ma.masked_invalid(errors.aocc).mean(axis=2).filled(np.nan)
        entries = {
            m.name: Entry(label_of(m), m, _NONE, dict.fromkeys(columns, _NONE), False)
            for m in self.methods
        }
        for method in self.shown:
            row, places = self._places[method.name]
            values = {name: column[row, places] for name, column in columns.items()}
            finished = not np.isnan(errors.final[row, places]).any()
            entries[method.name] = Entry(
                label_of(method), method, np.array(places), values, finished
            )
        return entries

    def measure_for(self, view: View | None, methods: Sequence[Method]) -> Measure:
        named = [view.metric, *view.metrics] if view else []
        return measure(next(filter(None, named), "mean_rank"), methods[0] if methods else None)

    def protocol_note(self, methods: Sequence[Method]) -> str:
        sizes = [len(self.entries[method.name].runs) for method in methods]
        return (
            f"Mean ± standard deviation over {span(sizes)} problem{'s' * (max(sizes) > 1)}, each "
            f"by the mean of {counted(self.results.repeats, 'run')}; {budget_of(methods)}. "
            f"{self.what_ranks_are}"
        )

    @property
    def what_ranks_are(self) -> str:
        return (
            f"A rank is among these {len(self.errors.names)} methods, by mean error; 1 is the best."
        )

    def baseline_note(self, methods: Sequence[Method], shown: Measure) -> list[str]:
        said = {
            "mean_rank": self.what_ranks_are,
            "aocc": "AOCC is the area over the convergence curve, from 0 to 1; higher is better.",
        }
        return [said[shown.name]] if shown.name in said else []

    @cached_property
    def caveats(self) -> list[str]:
        from_ioh = any(problem["suite"] == "cec2022-ioh" for problem in self.errors.problems)
        return [*Evidence(self.results).caveats, *[FROM_IOH] * from_ioh]

    @cached_property
    def notices(self) -> list[str]:
        errors, said = self.errors, list(Evidence(self.results).notices)
        if count := int((errors.final >= INFEASIBLE)[:, errors.are_designs].sum()):
            said.append(
                f"{counted(count, 'run')} found no point that meets the constraints. Such a run "
                f"has an error of {INFEASIBLE:g} or more, which swamps a mean. See tables/designs."
            )
        beaten = [
            problem["name"]
            for place, problem in enumerate(errors.problems)
            if problem.get("optimum") is not None and (errors.final[:, place] < 0).any()
        ]
        if beaten:
            said.append(f"Some errors are below 0, so check the `optimum` of {listed(beaten)}.")
        return said
