"""The kinds of study as objects. Each step of a study now asks `study/_traits.py` instead."""

from typing import Any, ClassVar

from optiresp.study._traits import TRAITS, KindName
from optiresp.study.plan._resolving import REFUSED, check_subject, resolve
from optiresp.study.record import scores as scoring
from optiresp.study.run import estimate


class Kind:
    name: ClassVar[KindName]

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            for key, value in (TRAITS[cls.name]._asdict() | {"refused": REFUSED[cls.name]}).items():
                setattr(cls, key, value)

    def check(self, planner: Any) -> None:
        check_subject(planner)

    def resolve(self, planner: Any, draft: Any, method: Any, *, skipped: bool) -> Any:
        return resolve(planner, draft, method, skipped=skipped)

    def open_job(self, session: Any, method: Any, key: Any) -> Any:
        return session._open_job(key)

    def seconds_a_fit(self, sampler: Any, method: Any) -> float:
        return estimate._seconds_a_fit(sampler, method)

    def fold_scores(self, results: Any) -> Any:
        return scoring.fold_scores(results)

    def means(self, scores: Any) -> Any:
        return scoring._means(self.name, scores)


class ClassifierKind(Kind):
    name = "classifier"


class ObjectiveKind(Kind):
    name = "objective"


class BenchmarkKind(Kind):
    name = "benchmark"


def kind_called(name: KindName) -> Kind:
    return {kind.name: kind for kind in (ClassifierKind, ObjectiveKind, BenchmarkKind)}[name]()


study_kind = property(lambda results: kind_called(results.kind))
planner_kind = property(lambda planner: kind_called(planner.plan.kind))
