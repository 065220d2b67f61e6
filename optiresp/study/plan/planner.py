"""Look up every part that a study names, and resolve it to the methods that will run."""

from dataclasses import replace

from optiresp.data import Dataset
from optiresp.errors import suggest
from optiresp.search.optimisers import population_of
from optiresp.search.revisions import latest_revision
from optiresp.study._traits import TRAITS
from optiresp.study.file.loading import StudyFile
from optiresp.study.file.view_checks import check_views
from optiresp.study.method import Method
from optiresp.study.plan._planning import Plan, Planning
from optiresp.study.plan._resolving import REFUSED, check_subject, resolve
from optiresp.study.plan._weights_at_hand import can_be_had
from optiresp.study.plan.expansion import Draft, expand_methods

_SEARCH_KEYS = ("start", "constraints", "patience", "pruner", "time_limit", "trial_timeout")


def make_plan(file: StudyFile, dataset: Dataset | None = None) -> Plan:
    """Without `dataset`, this checks all that can be checked before any work."""
    return Planner(file, dataset).plan_all()


class Planner(Planning):
    def plan_all(self) -> Plan:
        file, study = self.file, self.file.study
        self._check_keys()
        check_subject(self)
        everything, singles = [], []
        skipped: dict[str, list[str]] = {}
        for draft in expand_methods(file):
            reason = self._reason_to_skip(draft)
            everything.append(self._method(draft, skipped=bool(reason)))
            if reason:
                skipped.setdefault(reason, []).append(draft.name)
            else:
                self.plan.methods.append(everything[-1])
            if draft.entry.single and (everything[-1].ensemble > 1 or everything[-1].blend):
                singles.append(_single(everything[-1]))
        self._add_singles(singles, everything)
        everything += singles
        if self.plan.kind == "classifier":
            # Imported late: a study without data needs no scikit-learn.
            from optiresp.study.plan._clinical import add_covariates_alone, check_data

            check_data(self)
            everything += add_covariates_alone(self, everything)
        names = [method.name for method in everything]
        for name in study.against:
            if name not in names:
                cause = f"no method is called '{name}'. {suggest(name, names)}"
                raise file.document.error(("against",), cause)
        if isinstance(study.export, str) and study.export not in names:
            cause = f"no method is called '{study.export}'. {suggest(study.export, names)}"
            raise file.document.error(("export",), cause)
        if self.idle and self.dataset is not None:
            from optiresp.study.plan._idle_keys import say_what_is_idle

            say_what_is_idle(self)
        with file.blaming():
            check_views(study.tables, study.figures, everything)
        for reason, names in skipped.items():
            listed = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if names[4:] else "")
            self.plan.notices.append(f"Left out, because {reason}: {listed}.")
        if not self.plan.methods:
            raise file.document.error((), f"no method can run, because {' and '.join(skipped)}.")
        return self.plan

    def _add_singles(self, singles: list[Method], others: list[Method]) -> None:
        for single in singles:
            if single.name.casefold() in {method.name.casefold() for method in others}:
                cause = f"this adds a method '{single.name}', and one is called that. Rename it."
                raise self.file.document.error(("single",), cause)
            if single.search_of in self.plan.inputs:
                self.plan.methods.append(single)
                self.plan.inputs[single.name] = self.plan.inputs[single.search_of]

    def _check_keys(self) -> None:
        study, error, own = self.file.study, self.file.document.error, TRAITS[self.plan.kind].key
        if not getattr(study, own):
            cause = "a study needs `data`, `objective` or `problems`. `optiresp init` writes one."
            raise error((), cause)
        defaults = type(study)()
        for key in REFUSED[self.plan.kind]:
            if getattr(study, key) != getattr(defaults, key):
                raise error((key,), f"a study with `{own}` has no `{key}`. Remove one.")

    def _reason_to_skip(self, draft: Draft) -> str:
        if self.file.quick and not draft.entry.quick:
            return "this is a quick run"
        dataset = self.dataset
        if dataset and draft.entry.optional:
            if dataset.table is not None:
                return "the data is a table of ready features"
            if absent := [p["name"] for p in draft.entry.features if not can_be_had(p)]:
                return f"the pretrained weights of {' and '.join(absent)} cannot be had"
        if dataset and dataset.table is None and set(draft.entry.sounds) - set(dataset.sounds):
            return f"the data has no sounds but {', '.join(dataset.sounds)}"
        return ""

    def _method(self, draft: Draft, *, skipped: bool) -> Method:
        entry = draft.entry
        method = Method(
            draft.name,
            entry.group,
            draft.axes,
            optimiser=entry.optimiser,
            evaluations=entry.evaluations if entry.optimiser else 0,
            revision=latest_revision(entry.optimiser),
        )
        if entry.optimiser:
            method = replace(method, **{key: getattr(entry, key) for key in _SEARCH_KEYS})
            method = replace(method, population=population_of(entry.optimiser, entry.population))
        elif not TRAITS[self.plan.kind].has_data:
            raise self.file.document.error(draft.home or ("optimisers",), "name an optimiser.")
        method = resolve(self, draft, method, skipped=skipped)
        if self.file.tests_elsewhere:
            return replace(method, split="official", folds=1, train_share=None)
        return method


def _single(method: Method) -> Method:
    """The method that refits the one best trial of `method`'s search."""
    name = f"{method.name}-single"
    return replace(
        method,
        name=name,
        group="single",
        axes={axis: name if label == method.name else label for axis, label in method.axes.items()},
        search_of=method.name,
        optimiser=None,
        revision=1,
        evaluations=0,
        ensemble=1,
        diverse=False,
        keep_defaults=False,
        blend=False,
    )
