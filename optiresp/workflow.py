"""A study from its file to its report: the steps of `optiresp run`, in order."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from optiresp.data.overlap import Traces
from optiresp.errors import InputError, OptirespError
from optiresp.study._traits import TRAITS
from optiresp.study.executors import Workers, open_workers, usable_cores
from optiresp.study.executors._own_copy import on_all_cores
from optiresp.study.file.loading import StudyFile, load_study
from optiresp.study.file.shipped import shipped_studies
from optiresp.study.plan._planning import Plan
from optiresp.study.plan.exhibits import store_exhibits
from optiresp.study.plan.parts import load_sets, plan_sets
from optiresp.study.plan.preparation import Prepared, add_features
from optiresp.study.progress import Progress, duration, showing_progress
from optiresp.study.record.folder import (
    JOURNAL,
    SETS,
    TEST_ON,
    TRACES,
    holds_a_study,
    locked,
    move_aside,
    remedies_for_python,
)
from optiresp.study.record.reading import _exported, read_results, write_record
from optiresp.study.record.results import Results
from optiresp.study.record.stored import StoredStudy
from optiresp.study.run.jobs import RunFailed
from optiresp.study.run.session import Session
from optiresp.study.run.warming import begin_warming, warm_up
from optiresp.study.tracking import Tracker

# During a shorter export, work on the side saves less time than it spends on reading the results.
_LONG_SECONDS = 2.0


class _Shown(Results):
    """Results that a notebook can show. The record itself knows nothing of the report."""

    @classmethod
    def of(cls, results: Results) -> Results:
        parts: dict[str, Any] = {
            key: {name: cls.of(part) for name, part in getattr(results, key).items()}
            for key in ("sets", "tested_on")
        }
        return cls(**vars(results) | parts)

    def _repr_html_(self) -> str:
        from optiresp.report.writing import notebook_html

        return notebook_html(self)


def run_study(
    study: str | Path | Mapping[str, Any],
    *,
    data: Any = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    settings: Mapping[str, Any] | Iterable[str] = (),
    quick: bool = False,
    fresh: bool = False,
    quiet: bool = False,
) -> Results:
    """Run a study, or go on with it, and write its result folder. Returns what it found.

    Args:
        study: The path of a study file, a shipped study's name, or a mapping of a study's keys.
            A mapping may hold functions, classes, estimators, optimisers, variables and DataFrames.
        data: A data set's name or path, or a DataFrame, in place of the study's.
        out: The result folder; by default, `results/NAME`.
        workers: How many processes train; by default, one a core.
        scheduler: A Dask scheduler's address, to run on its workers.
        settings: Changes to the study, as a mapping of dotted keys to values.
        quick: Use the study's smaller budget.
        fresh: Move former results aside, and start again.
        quiet: Show no progress.

    Examples:
        >>> from optiresp import run_study
        >>> study = {"name": "iris", "data": "iris", "model": "logistic", "optimisers": []}
        >>> changes = {"folds": 2, "export": False, "tracking.enabled": False}
        >>> results = run_study(study, settings=changes, workers=1, quiet=True)
        >>> len(results.predictions), results.complete
        (150, True)
    """
    places: dict[str, Any] = {"data": data, "out": out, "workers": workers, "scheduler": scheduler}
    return _run_study(study, **places, settings=settings, quick=quick, fresh=fresh, quiet=quiet)


def _unseen(results: Results) -> None:
    """For scores that nobody is waiting to see."""


def _run_study(
    study: str | Path | Mapping[str, Any],
    *,
    data: Any,
    out: str | Path | None,
    workers: int | None,
    scheduler: str | None,
    settings: Mapping[str, Any] | Iterable[str],
    quick: bool,
    fresh: bool,
    quiet: bool = False,
    on_scores: Callable[[Results], None] = _unseen,
) -> Results:
    """`on_scores` is given the results once the last run has ended, before the report is drawn."""
    began = monotonic()
    remedies = remedies_for_python if isinstance(study, Mapping) else nullcontext
    with remedies(), showing_progress(quiet=quiet) as progress, ExitStack() as opened:
        settings = settings if isinstance(settings, Mapping) else list(settings)
        file = load_study(study, data_source=data, settings=settings, quick=quick)
        folder = Path("results", file.study.name) if out is None else Path(out).expanduser()
        if not fresh and (earlier := _as_it_began(file, folder)):
            progress.say(
                f"{folder} was begun by an earlier release, so its study is as it was then."
            )
            file = load_study(earlier, data_source=data, settings=settings, quick=quick)
        # A cluster is not contacted until the study is known to be valid.
        early = None if scheduler else opened.enter_context(open_workers(workers=workers))
        if early and file.study.data is not None and (fresh or not (folder / JOURNAL).exists()):
            begin_warming(early)
        plans = plan_sets(file)
        with locked(folder), early or open_workers(workers=workers, scheduler=scheduler) as pool:
            old = StoredStudy.read(folder) if not fresh and holds_a_study(folder) else None
            if old is None:
                warm_up(pool, [plan for _, plan in plans])
            with on_all_cores(usable_cores()):
                sets = load_sets(plans, progress, workers, None if fresh else folder)
            several = len(sets) > 1 or bool(old and old.sets and sets[0].dataset)
            trackers = [Tracker(each.file.study.tracking.model_dump()) for each in sets]
            trackers[0].check()
            for prepared in (part for each in sets for part in (each, *each.tested_on)):
                _introduce(prepared, progress)
                add_features(prepared, pool, progress)
            if fresh and (aside := move_aside(folder, study_file=Path(file.document.name))):
                progress.say(f"The former results are now in {aside}")
            if old and several != bool(old.sets):
                _make_it_a_set(folder, old, sets)
            if not several:
                results = _launch(sets[0], folder, pool, trackers[0], progress, on_scores)
            else:
                _store_sets(file, sets, folder, old)
                for number, (prepared, tracker) in enumerate(zip(sets, trackers, strict=True), 1):
                    progress.say(f"Data set {number} of {len(sets)}: {prepared.data_name}")
                    with locked(home := folder / SETS / prepared.data_name):
                        _launch(prepared, home, pool, tracker, progress)
                on_scores(results := read_results(folder))
                _write_views(results)
        progress.say(f"Done in {duration(monotonic() - began)}. The results are in {folder}")
    return _Shown.of(results)


def load_results(folder: str | Path) -> Results:
    """What `run_study` returned, read back from its result folder. The study may be unfinished.

    Args:
        folder: The folder that the study wrote, such as `results/odec`.

    Examples:
        >>> from pathlib import Path
        >>> from optiresp import load_results, run_study
        >>> _ = Path("iris.yaml").write_text("{data: iris, model: logistic, optimisers: []}")
        >>> changes = {"folds": 2, "export": False, "tracking.enabled": False}
        >>> _ = run_study("iris.yaml", settings=changes, workers=1, quiet=True)
        >>> load_results("results/iris").runs[["method", "fold", "test_items"]]
             method  fold  test_items
        0  logistic     0          75
        1  logistic     1          75
    """
    return _Shown.of(read_results(Path(folder).expanduser()))


def rebuild_report(folder: Path) -> Results:
    """Write every view of a folder's record again. Nothing is trained."""
    _write_all_views(results := read_results(folder))
    return results


def _write_all_views(results: Results) -> None:
    for part in (*results.sets.values(), *results.tested_on.values()):
        rebuild_report(part.folder)
    _write_views(results)


def _as_it_began(file: StudyFile, folder: Path) -> Path | None:
    """The version of a shipped study in the release that began `folder`, if that differs."""
    given = Path(file.document.name)
    shipped = shipped_studies().get(given.stem)
    if not (
        shipped and given.is_file() and given.samefile(shipped) and (folder / JOURNAL).exists()
    ):
        return None
    release = {1: "0.1.0", 2: "0.2.0"}.get(StoredStudy.read(folder).begun_in)
    earlier = shipped.parent / str(release) / shipped.name
    return earlier if earlier.is_file() else None


def _write_views(results: Results) -> None:
    from optiresp.report import write_report

    write_record(results)
    write_report(results)


def _introduce(prepared: Prepared, progress: Progress) -> None:
    if prepared.dataset is not None:
        progress.say(prepared.described())
    for notice in prepared.plan.notices:
        progress.notice(notice)


def _make_it_a_set(folder: Path, old: StoredStudy, sets: list[Prepared]) -> None:
    """A study of one data set has been given more: its work moves to where a set's belongs."""
    digest = (old.data or {}).get("digest")
    same = [each for each in sets if each.dataset and each.dataset.digest == digest]
    if not same:
        raise InputError(
            f"'{folder}' holds a study of one data set, and this one has several data sets, none "
            "of them that one. Give another folder with --out, or add --fresh to move it aside "
            "and start again."
        )
    (home := folder / SETS / same[0].data_name).mkdir(parents=True, exist_ok=True)
    # The journal goes last, so that an interrupted move is simply made again.
    for name in ("study.yaml", "data.json"):
        shutil.copyfile(folder / name, home / name)
    for name in (TEST_ON, "model", JOURNAL):
        if (folder / name).exists():
            (folder / name).rename(home / name)
    (folder / "data.json").unlink()


def _store_sets(
    file: StudyFile, sets: list[Prepared], folder: Path, old: StoredStudy | None
) -> None:
    """The folder's own study.yaml names its sets. Its journal stays empty."""
    stored = Prepared(file, Plan(sets[0].plan.kind, notices=file.notices)).to_store()
    stored.begun_in = (old or stored).begun_in
    replace(stored, sets=[each.data_name for each in sets]).write(folder)
    (folder / JOURNAL).touch()


def _launch(
    prepared: Prepared,
    folder: Path,
    pool: Workers,
    tracker: Tracker,
    progress: Progress,
    on_scores: Callable[[Results], None] = _unseen,
) -> Results:
    with Session(prepared, folder, pool, progress) as session:
        for notice in session.stored.notices:
            progress.notice(notice)
        if prepared.dataset is not None and not prepared.trained_on:
            Traces.of(prepared.dataset).write(folder / TRACES)
        store_exhibits(prepared, folder, pool, progress)
        tested_on = {}
        for other in prepared.tested_on:
            progress.say(f"Training on all of {prepared.data_name}, to test on {other.data_name}")
            with locked(home := folder / TEST_ON / other.data_name):
                own = Tracker(other.file.study.tracking.model_dump())
                tested_on[other.data_name] = _launch(other, home, pool, own, progress)
        return _run(session, tested_on, tracker, progress, on_scores)


def _run(
    session: Session,
    tested_on: dict[str, Results],
    tracker: Tracker,
    progress: Progress,
    on_scores: Callable[[Results], None],
) -> Results:
    try:
        with tracker.following(session.results):
            try:
                failures = session.run()
            except BaseException:
                # Workers stop first, since leaving this block waits for MLflow.
                session.context.workers.shutdown(cancel_futures=True)
                raise
            results = session.results()
            shown = replace(results, tested_on=tested_on)
            if failures:
                _write_views(shown)
                raise OptirespError(
                    "\n".join(map(str, failures))
                    + f"\nAll other work is kept in {session.folder}; the same command goes on."
                )
            on_scores(shown)
            if _exports_at_length(session, results):
                tracker.catch_up()
            with _writing_views(session, shown):
                model = _export(session, results, progress)
    except BaseException as error:
        session.context.workers.shutdown(cancel_futures=True)
        # The journal is safe already; a full disk must not hide the first error behind a second.
        with suppress(OSError):
            results = session.results()
            tracker.sync(
                results, status="failed" if isinstance(error, Exception) else "interrupted"
            )
            write_record(results)
        raise
    results = replace(results, exported=_exported(session.journal))
    tracker.sync(results, status="finished")
    if model is not None:
        tracker.log_model(results, model)
    return replace(results, tested_on=tested_on)


@contextmanager
def _writing_views(session: Session, results: Results) -> Iterator[None]:
    """Before the block; or during it, if the block is a long export and a worker can be spared.

    If the report is to say what the export's own search chose, it waits for the block.
    """
    workers = session.context.workers
    chooses = any(each.blend or each.choices or each.searches_front_end for each in results.methods)
    if chooses and _exports(session, results):
        yield
        _write_views(replace(results, exported=_exported(session.journal)))
        return
    if not (workers.local and workers.capacity > 1 and _exports_at_length(session, results)):
        _write_views(results)
        yield
        return
    written = workers.submit(_write_views, replace(results, folder=results.folder.absolute()))
    yield
    if written.exception():  # If the worker was not at fault, the error now comes from here.
        _write_views(results)


def _exports(session: Session, results: Results) -> bool:
    return TRAITS[results.kind].has_data and bool(session.prepared.file.study.export)


def _exports_at_length(session: Session, results: Results) -> bool:
    """The export repeats one run's work, on all the data."""
    seconds = ["search_seconds", "fit_seconds"]
    return _exports(session, results) and results.runs[seconds].sum(axis=1).max() > _LONG_SECONDS


def _export(session: Session, results: Results, progress: Progress) -> Path | None:
    if not _exports(session, results):
        return None
    from optiresp.study.export import export_winner

    try:
        return export_winner(session, results)
    except RunFailed as failure:
        progress.notice(f"{failure}. The study's results stand, but there is no model/.")
        return None
