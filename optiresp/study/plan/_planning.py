"""A plan while it is being made: what each step of resolving a method reads and adds to."""

from dataclasses import dataclass, field
from typing import Any

from optiresp.data import Dataset
from optiresp.study._traits import KindName
from optiresp.study.file.loading import StudyFile
from optiresp.study.method import Method
from optiresp.study.plan.inputs import Inputs


@dataclass
class Plan:
    kind: KindName
    methods: list[Method] = field(default_factory=list)
    inputs: dict[str, Inputs] = field(default_factory=dict)  # by method
    problems: list[dict[str, Any]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def evaluations(self, method: Method) -> int:
        """Over all the folds or problems of one repeat."""
        return sum(map(method.evaluations_on, self.problems)) or method.folds * method.evaluations


class Planning:
    def __init__(self, file: StudyFile, dataset: Dataset | None) -> None:
        self.file = file
        self.dataset = dataset
        study = file.study
        name: KindName = (
            "objective" if study.objective else "benchmark" if study.problems else "classifier"
        )
        self.plan = Plan(name, notices=list(file.notices))
        self.inputs: dict[str, Inputs] = {}  # by key, so that methods share what is looked up
        # For each key, by where it is written: why it is idle in each method, or "" if it is not.
        self.idle: dict[tuple[Any, ...], dict[str, str]] = {}

    def notice(self, text: str) -> None:
        if text not in self.plan.notices:
            self.plan.notices.append(text)


def data_arguments(file: StudyFile) -> tuple[str, dict[str, Any]]:
    """Of a study of several sets, the first set's."""
    given = file.study.data
    options = dict(given[0] if isinstance(given, list) else given or {})
    return options.pop("path", None) or options.pop("name"), options
