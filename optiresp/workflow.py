"""A study from its file to its report: the steps of `optiresp run`, in order."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

from optiresp.data import describe
from optiresp.errors import OptirespError
from optiresp.study.executors import open_workers
from optiresp.study.file.loading import load_study
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.preparation import add_features, load_data
from optiresp.study.progress import Progress, duration, showing_progress
from optiresp.study.record.folder import holds_a_study, locked, move_aside
from optiresp.study.record.reading import read_results, write_record
from optiresp.study.record.results import Results
from optiresp.study.run.jobs import RunFailed
from optiresp.study.run.session import Session
from optiresp.study.tracking import Tracker


def run_study(
    study: str | Path,
    *,
    data: str | Path | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    settings: Mapping[str, Any] | Iterable[str] = (),
    quick: bool = False,
    fresh: bool = False,
    quiet: bool = False,
) -> Results:
    """Run a study, or go on with it, and write its result folder. Returns what it found.

    The arguments are the flags of `optiresp run`. `settings` is `--set`, as a mapping of dotted
    keys to values, and `quiet` turns off the progress on stderr.
    """
    began = monotonic()
    with showing_progress(quiet=quiet) as progress:
        file = load_study(study, data_source=data, settings=settings, quick=quick)
        plan = make_plan(file)
        folder = Path("results", file.study.name) if out is None else Path(out)
        with locked(folder), open_workers(workers=workers, scheduler=scheduler) as pool:
            if not fresh:
                holds_a_study(folder)
            prepared = load_data(file, plan, progress, workers)
            tracker = Tracker(file.study.tracking.model_dump())
            tracker.check()
            if prepared.dataset is not None:
                progress.say(describe(prepared.dataset.summary(), short=True))
            for notice in prepared.plan.notices:
                progress.notice(notice)
            add_features(prepared, pool, progress)
            if fresh and (aside := move_aside(folder, study_file=Path(file.document.name))):
                progress.say(f"The former results are now in {aside}")
            with Session(prepared, folder, pool, progress) as session:
                for notice in session.stored.notices:
                    progress.notice(notice)
                results = _run(session, tracker, progress)
        progress.say(f"Done in {duration(monotonic() - began)}. The results are in {folder}")
    return results


def rebuild_report(folder: Path) -> Results:
    """Write every view of a folder's record again. Nothing is trained."""
    results = read_results(folder)
    _write_views(results)
    return results


def _write_views(results: Results) -> None:
    from optiresp.report import write_report

    write_record(results)
    write_report(results)


def _run(session: Session, tracker: Tracker, progress: Progress) -> Results:
    try:
        with tracker.following(session.results):
            try:
                failures = session.run()
            except BaseException:
                # Workers stop first, since leaving this block waits for MLflow.
                session.context.workers.shutdown(cancel_futures=True)
                raise
            results = session.results()
            _write_views(results)
            if failures:
                raise OptirespError(
                    "\n".join(map(str, failures))
                    + f"\nAll other work is kept in {session.folder}; the same command goes on."
                )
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
    tracker.sync(results, status="finished")
    if model is not None:
        tracker.log_model(results, model)
    return results


def _export(session: Session, results: Results, progress: Progress) -> Path | None:
    if not results.study_kind.has_data or not session.prepared.file.study.export:
        return None
    from optiresp.study.export import export_winner

    try:
        return export_winner(session, results)
    except RunFailed as failure:
        progress.notice(f"{failure}. The study's results stand, but there is no model/.")
        return None
