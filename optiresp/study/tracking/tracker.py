"""The study's side of tracking. Whatever happens to MLflow, the study goes on."""

import getpass
import os
import re
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, Literal

from optiresp._support.addresses import redact
from optiresp.errors import InputError, OptirespWarning
from optiresp.study.record.results import Results
from optiresp.study.tracking import labels, store
from optiresp.study.tracking.entries import NAME_LENGTH, as_text, digest
from optiresp.study.tracking.mirror import Mirror
from optiresp.study.tracking.tree import wanted_runs

Status = Literal["running", "finished", "interrupted", "failed"]
_STATUS = {
    "running": "RUNNING",
    "finished": "FINISHED",
    "interrupted": "KILLED",
    "failed": "FAILED",
}
_SECONDS_BETWEEN_SYNCS = 30.0
_LONGEST_PAUSE = 120.0


class Tracker:
    """Mirrors a study in MLflow. `settings` may hold `enabled`, `experiment` and `trial_runs`."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._enabled = settings.get("enabled", True)
        self._experiment = settings.get("experiment")
        self._trial_runs = bool(settings.get("trial_runs"))
        self._uri = store.tracking_uri() if self._enabled else ""
        self._client: Any = None
        self._mirrors: dict[str, Mirror] = {}
        self._giving_way = threading.Event()  # cuts the background's sync short
        self._waking = threading.Event()  # ends the background's pause
        self._status: Status = "finished"
        self._warned = False
        self._warning = ""

    def check(self) -> None:
        """Raise InputError for a store that cannot work; only warn of one that is out of reach."""
        if self._enabled:
            try:
                self._client = store._open_for_tracking(self._uri)
            except InputError:
                raise
            except Exception as error:
                if store.pause_asked_for(error) is None:
                    self._note_failure(error)

    @contextmanager
    def following(self, read: Callable[[], Results]) -> Iterator[None]:
        """Sync in the background during the block, for no more than a twentieth of the time."""

        def follow() -> None:
            while not self._giving_way.is_set():
                began = time.monotonic()
                self.sync(read(), status="running")
                self._waking.wait(max(_SECONDS_BETWEEN_SYNCS, 20 * (time.monotonic() - began)))
                self._waking.clear()

        follower = threading.Thread(target=follow, name="tracking", daemon=True)
        if self._enabled:
            follower.start()
        try:
            yield
        finally:
            self._giving_way.set()
            self._waking.set()
            if follower.is_alive():
                follower.join()
            self._giving_way.clear()
            self._waking.clear()

    def catch_up(self) -> None:
        """Have `following` sync at once, since this process has time to spare."""
        self._waking.set()

    def sync(self, results: Results, *, status: Status) -> None:
        """Write whatever MLflow lacks of `results`."""
        if self._enabled:
            self._status = status
            self._attempt(results, lambda mirror: self._write(mirror, results))

    def log_model(self, results: Results, folder: Path) -> None:
        """Make the MLflow model in `folder` a logged model of the study's run."""

        def log(mirror: Mirror) -> None:
            if mirror.status is None:
                self._write(mirror, results)
            mirror.log_model(
                folder,
                name=re.sub(r"""[/:.%"']""", "_", labels.study_name(results)),
                # The winner can change only when the methods, the repeats or the budgets do.
                edition=digest(
                    sorted(method.name for method in results.methods),
                    results.repeats,
                    *([m.name, m.evaluations] for m in results.methods if m.earlier_budgets),
                ),
                tags=labels.data_tags(results),
            )

        if self._enabled:
            self._attempt(results, log)

    def _write(self, mirror: Mirror, results: Results) -> None:
        status = _STATUS[self._status]
        if status == "RUNNING" and results.complete and mirror.status == "FINISHED":
            return  # A finished study has been launched again.
        # Whoever pressed Ctrl-C should not wait for trial runs; the next launch adds them.
        trial_runs = self._trial_runs and status != "KILLED"
        plans = wanted_runs(results, status, trial_runs=trial_runs)
        written = mirror.write(takewhile(lambda _: not self._giving_way.is_set(), plans))
        if not self._giving_way.is_set():
            mirror.close_others(written)
            name, metrics = labels.study_name(results), labels.headline_metrics(results)
            mirror.save_view(name, metrics, labels.curve_title(results))
        mirror.check_uploads()

    def _attempt(
        self, results: Results, action: Callable[[Mirror], None], *, busy: bool = False
    ) -> None:
        # Taken out first, so that a mirror which was interrupted is never trusted again.
        mirror = self._mirrors.pop(results.identity, None)
        try:
            self._client = self._client or store._open_for_tracking(self._uri, busy=busy)
            with store._using(self._client, self._uri, busy=busy):
                mirror = mirror or self._open_mirror(results)
                action(mirror)
        except Exception as error:
            failure = error
        else:
            self._mirrors[results.identity] = mirror
            return
        pause = None if busy else store.pause_asked_for(failure)
        if pause is None or pause > _LONGEST_PAUSE:
            self._note_failure(failure)
        elif self._status != "running":  # or else a later sync does the work
            time.sleep(pause)
            self._attempt(results, action, busy=True)

    def _open_mirror(self, results: Results) -> Mirror:
        user = ""
        with suppress(KeyError, OSError):  # a container's user may have no name
            user = getpass.getuser()
        return Mirror(
            self._client,
            experiment=self._experiment_name(results),
            identity=results.identity,
            # Not the host's name: a cluster may resume a study on another node.
            folder=digest(user, str(results.folder.resolve())),
        )

    def _experiment_name(self, results: Results) -> str:
        """`mlflow.set_experiment` leaves its choice in MLFLOW_EXPERIMENT_ID."""
        if not self._experiment and (chosen := os.environ.get("MLFLOW_EXPERIMENT_ID")):
            from mlflow.exceptions import MlflowException

            try:
                return str(self._client.get_experiment(chosen).name)
            except MlflowException as error:
                if error.error_code not in ("RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
                    raise
                notice = f"MLFLOW_EXPERIMENT_ID is not used: this store has no experiment {chosen}."
                warnings.warn(notice, OptirespWarning, stacklevel=2)
        name = self._experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or results.name
        return as_text(name, NAME_LENGTH)

    def _note_failure(self, error: Exception) -> None:
        self._client, self._mirrors = None, {}
        if not self._warned:
            # The main thread may be ignoring warnings just then, so it repeats the background's.
            self._warned = threading.current_thread().name != "tracking"
            remedy = "when MLflow is back"
            if "mlflow-artifacts URI" in str(error):  # The experiment was made by a server.
                remedy = "with MLFLOW_TRACKING_URI set to the server that keeps the artifacts"
            self._warning = self._warning or (
                f"MLflow at {redact(self._uri)} cannot be reached or written ({_cause(error)}). "
                "The study and its files are not affected. Run the same command again "
                f"{remedy}, and it fills in the missing runs."
            )
            warnings.warn(self._warning, OptirespWarning, stacklevel=2)


def _cause(error: BaseException) -> str:
    """The innermost error: "Connection refused", not the page of text wrapped around it."""
    while inner := error.__cause__ or (not error.__suppress_context__ and error.__context__):
        error = inner
    return as_text(" ".join(str(error).split()) or type(error).__name__, 200)
