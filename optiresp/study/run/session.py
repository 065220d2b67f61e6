"""One launch of a study in its folder: go on from the journal until every run is finished."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from optiresp.errors import InputError
from optiresp.study.executors import Workers
from optiresp.study.method import Method
from optiresp.study.plan.preparation import Prepared
from optiresp.study.progress import Progress
from optiresp.study.record._listening import method_shown, read_listening, write_listening
from optiresp.study.record._subjects import case_names
from optiresp.study.record.changes import carry_over
from optiresp.study.record.folder import JOURNAL, holds_a_study
from optiresp.study.record.journal import ALL_ROWS, Journal, RunKey
from optiresp.study.record.reading import results_of
from optiresp.study.record.results import Results
from optiresp.study.record.stored import StoredStudy, _digest_of
from optiresp.study.run._benchmark_job import BenchmarkJob
from optiresp.study.run.budgets import follow_budgets
from optiresp.study.run.jobs import Context, Job, ObjectiveJob, RunFailed, steps_of
from optiresp.study.run.runner import Runner

if TYPE_CHECKING:
    from optiresp.study.fitting._training import Training
    from optiresp.study.fitting._winner import Winner
    from optiresp.study.plan.protocol import Protocol
    from optiresp.study.run._tables import Tables


class Session:
    """Needs the folder's lock. Refuses a study that is not the one already there."""

    def __init__(
        self, prepared: Prepared, folder: Path, workers: Workers, progress: Progress
    ) -> None:
        self.prepared, self.folder = prepared, folder
        self.stored = prepared.to_store()
        old = StoredStudy.read(folder) if holds_a_study(folder) else None
        if old is None:
            self.stored.write(folder)
        self.journal = Journal(folder / JOURNAL, writing=True)
        try:
            remarks = carry_over(old, self.stored, self.journal, folder) if old else []
            self.stored.label(self.journal)
            if old is not None:
                for line in [*remarks, *follow_budgets(old, self.stored, self.journal, folder)]:
                    progress.say(line)
                self.stored.write(folder)
        except BaseException:
            self.journal.close()
            raise
        self.methods = {method.name: method for method in self.stored.methods}
        self.context = Context(prepared.file.study.seed, self.journal, workers, progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.journal.close()

    def results(self) -> Results:
        return results_of(self.stored, self.journal, self.folder)

    def run(self) -> list[RunFailed]:
        # Fold by fold, so that a study that is stopped early can still compare its methods.
        keys = [
            RunKey(method.name, repeat, fold)
            for repeat in range(self.prepared.file.study.repeats)
            for fold in range(max(method.folds for method in self.methods.values()))
            for method in self.methods.values()
            if fold < method.folds
        ]
        runs = self.journal.runs
        pending = [key for key in keys if key not in runs or runs[key].result is None]
        total, left = (
            sum(steps_of(self.methods[key.method]) for key in of) for of in (keys, pending)
        )
        left -= sum(len(runs[key].trials) for key in pending if key in runs)
        progress = self.context.progress
        if not pending:
            progress.say(f"Every run in {self.folder} is finished, so nothing is trained.")
            self._listen()
            return []
        if left < total:
            progress.say(
                f"Going on from the work in {self.folder}: {1 - left / total:.0%} is done."
            )
        progress.begin("Evaluating", total, total - left)
        failures = Runner(pending, self._open_job, self.context.workers).run()
        progress.end()
        if not failures:
            self._listen()
        return failures

    def _listen(self) -> None:
        """Store what the report shows of the audio. An occlusion that is stored already stands."""
        prepared, progress = self.prepared, self.context.progress
        if prepared.dataset is None or prepared.dataset.table is not None:
            return
        from optiresp.study.run._listening import sounds_of_errors
        from optiresp.study.run._occlusion import Occluder

        results, before, occlusions = self.results(), read_listening(self.folder), []
        for spec in (spec for spec in prepared.file.study.figures if spec.kind == "occlusion"):
            method = method_shown(results, spec.select(results.methods) if spec.picks else None)
            if not method or method.covariates_only or "smote-before-split" in method.shortcuts:
                progress.notice(f"The figure {spec.name} needs a method that hears recordings.")
                continue
            rows = results.predictions[results.predictions["method"] == method.name]
            digest = _digest_of(rows.iloc[:, 3:].to_numpy().tolist())
            about = {"request": spec.request, "method": method.name, "of": digest}
            found = next((e for e in before["occlusions"] if about.items() <= e.items()), None)
            occluder = Occluder(prepared, self.protocol, self.tables, self.context)
            try:
                occlusions.append(found or about | occluder.losses(method, spec))
            except (RunFailed, InputError) as error:  # No figure is worth a study.
                progress.notice(f"The figure {spec.name} is left out: {error}")
        shown, names = method_shown(results), case_names(self.stored)
        sounds = sounds_of_errors(prepared, names, results, shown) if shown else {}
        write_listening({"sounds": sounds, "occlusions": occlusions}, self.folder)

    def choose_on_all_rows(self, method: Method) -> tuple["Training", list[dict[str, Any]]]:
        """The export's rows and members: those of one more search, journalled as any other is."""
        training, winner = self._winner_on_all_rows(method)
        return training, winner.members

    def _winner_on_all_rows(self, method: Method) -> tuple["Training", "Winner"]:
        from optiresp.study.fitting._winner import Winner
        from optiresp.study.run.classifier_job import ExportJob

        context, inputs = self.context, self.prepared.plan.inputs[method.name]
        training = self.protocol.whole(method, inputs)
        if not method.optimiser:
            return training, Winner.of([{}])
        key = RunKey(method.name, 0, ALL_ROWS)
        job = ExportJob(context, key, self.prepared.tables[inputs.key], training, self.tables)
        if not job.finished:
            stage = f"Tuning {method.name} on all the data"
            context.progress.begin(stage, steps_of(method), len(job.run.trials))
            failures = Runner([key], lambda _: job, context.workers).run()
            context.progress.end()
            if failures:
                raise failures[0]
        assert job.run.result is not None
        return job.training, Winner.of(job.run.result["members"], job.run.result.weights)

    @cached_property
    def tables(self) -> "Tables":
        from optiresp.study.run._tables import Tables

        return Tables(self.prepared, self.context)

    @cached_property
    def protocol(self) -> "Protocol":
        # Imported late: a study without data needs no scikit-learn.
        from optiresp.study.plan.protocol import Protocol

        assert self.prepared.dataset is not None
        return Protocol(self.prepared.dataset, self.context.seed)

    def _open_job(self, key: RunKey) -> Job:
        method, plan = self.methods[key.method], self.prepared.plan
        if plan.kind == "benchmark":
            return BenchmarkJob(self.context, method, key, plan.problems[key.fold])
        if plan.kind == "objective":
            return ObjectiveJob(self.context, method, key)
        from optiresp.study.run.classifier_job import ClassifierJob

        inputs = plan.inputs[method.name]
        table = self.prepared.tables[inputs.key]
        fold = self.protocol.fold(method, inputs, table, key.repeat, key.fold)
        return ClassifierJob(self.context, key, fold, inputs.columns or inputs.bands, self.tables)
