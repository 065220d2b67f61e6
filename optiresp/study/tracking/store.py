"""Opening MLflow's store: quietly, without long retries, and safely when it is new."""

import logging
import os
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from importlib import metadata
from pathlib import Path
from traceback import walk_tb
from typing import Any

from optiresp._support.addresses import protect, redact
from optiresp._support.locks import in_turn
from optiresp._support.patching import environment_defaults, may_patch
from optiresp._support.storage import cache_folder, replacing
from optiresp.errors import InputError
from optiresp.study.tracking import _sqlite
from optiresp.study.tracking.relocation import relocate

DEFAULT_URI = "sqlite:///mlflow.db"
_SQLITE = "sqlite:///"
_WAY_OUT = "or turn tracking off with --set tracking.enabled=false"
_GREETING_SECONDS = 5
_REQUEST_SECONDS = 30
_RETRIES_WHEN_BUSY = 5
# MLflow reads these when it is imported, and again in each call.
PRIVATE = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_DISABLE_AGENT_HINT": "true"}
_opened: dict[Path, list[int]] = {}  # by name, the files that have had it


def tracking_uri() -> str:
    """Where runs go. A SQLite path is made absolute, since MLflow caches its stores by URI."""
    mlflow = sys.modules.get("mlflow")
    if mlflow and mlflow.is_tracking_uri_set():  # the caller may have used set_tracking_uri
        uri = str(mlflow.get_tracking_uri())
    else:
        uri = os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI
    protect(uri)
    path = sqlite_file(uri)
    return _address(path) if path else uri


def sqlite_file(uri: str) -> Path | None:
    path = uri.removeprefix(_SQLITE)
    if not uri.startswith(_SQLITE) or path in ("", ":memory:") or "?" in path:
        return None
    if "%" in path:
        from sqlalchemy import make_url

        path = str(make_url(uri).database)
    return Path(path).absolute()


def _address(path: Path, detours: int = 0) -> str:
    text = f"{path.parent.as_posix()}{'/.' * detours}/{path.name}"
    if set("%?") & set(text):  # These have a meaning in a URI.
        from sqlalchemy import URL

        return URL.create("sqlite", database=text).render_as_string()
    return _SQLITE + text


def is_server(uri: str) -> bool:
    return uri.lower().startswith(("http://", "https://", "databricks"))


def _is_folder(uri: str) -> bool:
    return uri.startswith("file:") or ("://" not in uri and not is_server(uri))


@contextmanager
def quietly(uri: str, *, timeout: int = _REQUEST_SECONDS, busy: bool = False) -> Iterator[None]:
    """Silence MLflow, which would also retry a lost server for minutes; then put all back.

    A server that is known to be there but `busy` is retried, after the pauses that it asks for.
    """
    for_servers = {
        "MLFLOW_HTTP_REQUEST_MAX_RETRIES": str(_RETRIES_WHEN_BUSY if busy else 0),
        "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
        "MLFLOW_HTTP_REQUEST_TIMEOUT": str(timeout),
        "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
        "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    }
    with environment_defaults(PRIVATE | for_servers if is_server(uri) else PRIVATE):
        import mlflow  # Importing it sets its logger's level.

        logger = logging.getLogger(mlflow.__name__)
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        try:
            yield
        finally:
            logger.setLevel(level)


def pause_asked_for(error: BaseException | None) -> float | None:
    """The seconds that a server asks us to wait, if `error` says that it is only busy."""
    from urllib3 import Retry
    from urllib3.exceptions import InvalidHeader

    while error:
        # None of the exceptions holds the response, but the frame that raised one does.
        for frame, _ in walk_tb(error.__traceback__):
            response: Any = frame.f_locals.get("response")  # of requests, or of urllib3
            status = getattr(response, "status_code", None) or getattr(response, "status", None)
            if status in (429, 503):
                with suppress(InvalidHeader):
                    if (seconds := Retry().get_retry_after(response)) is not None:
                        return seconds
                return 1.0 if status == 429 else None
        error = error.__cause__ or error.__context__
    return None


def open_client(uri: str, *, busy: bool = False) -> Any:
    """A client of a store that answers.

    InputError means that the store can never work; any other error, that it may later.
    """
    with quietly(uri, timeout=_GREETING_SECONDS, busy=busy):
        from mlflow import MlflowClient
        from sqlalchemy import create_engine
        from sqlalchemy.exc import OperationalError

        remote_database = uri.startswith(("postgresql", "mysql", "mssql"))
        try:
            if path := sqlite_file(uri):
                return _open_sqlite(path)
            if remote_database:
                # MLflow would try a database that is down for nearly two minutes.
                engine = create_engine(uri)
                engine.connect().close()
                engine.dispose()
            client = MlflowClient(uri)
        except Exception as error:
            if remote_database and isinstance(error, OperationalError):
                raise
            raise _refusal(uri, error) from None
        client.search_experiments(max_results=1)
        return client


def _open_for_tracking(uri: str, *, busy: bool = False) -> Any:
    """As `open_client`; or, without importing MLflow, a SQLite store to write directly."""
    if (path := sqlite_file(uri)) and _sqlite.is_allowed():
        # Whatever is wrong with the file, the client meets it again and can explain it.
        with suppress(Exception), _connected(path) as database:
            if _sqlite.is_known(database):
                _relocate(database, path)
                return _sqlite.SqliteStore(path)
    return open_client(uri, busy=busy)


def _using(client: Any, uri: str, *, busy: bool) -> AbstractContextManager[None]:
    direct = isinstance(client, _sqlite.SqliteStore)
    return client.connected() if direct else quietly(uri, busy=busy)


def _refusal(uri: str, error: Exception) -> InputError:
    if _is_folder(uri):
        return InputError(
            f"MLflow refuses a plain folder as its tracking URI, and '{redact(uri)}' is one. Set "
            f"MLFLOW_TRACKING_URI to a database, such as {DEFAULT_URI}, or to a server, such as "
            f"http://HOST:5000; or unset it; {_WAY_OUT}."
        )
    return InputError(
        f"MLflow cannot use the tracking URI {redact(uri)}: {redact(str(error)).rstrip('. ')}. "
        f"Mend that, or set MLFLOW_TRACKING_URI to another store, {_WAY_OUT}."
    )


def _open_sqlite(path: Path) -> Any:
    from mlflow import MlflowClient

    with _connected(path) as database:
        client = MlflowClient(_address(path, len(_opened[path])))
        _relocate(database, path)
    return client


def _relocate(database: sqlite3.Connection, path: Path) -> None:
    # A store that is only to be read may be read-only; a sync will say so itself.
    with suppress(OSError, sqlite3.Error):
        relocate(database, path)


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    """The file is made if there is none."""
    # Two studies may start at once, and both would add the default experiment.
    with in_turn(cache_folder("mlflow") / "lock"):
        if new := not path.exists() or not path.stat().st_size:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as scratch:
                if may_patch("mlflow"):
                    shutil.copyfile(_empty_database(), scratch)
                else:
                    scratch.touch()
        # MLflow keeps a connection for each address, even to a file that has been deleted. So each
        # file that has had this name is spelt in its own way, and none as the user would spell it.
        files = _opened.setdefault(path, [])
        if new or files[-1:] != [path.stat().st_ino]:
            files.append(path.stat().st_ino)
        # MLflow would retry a file that it cannot open, as it does a remote database.
        with closing(sqlite3.connect(path, timeout=_REQUEST_SECONDS)) as database:
            database.execute("PRAGMA schema_version")
            yield database


def _empty_database() -> Path:
    """A cached store with no experiment.

    MLflow's migrations take seconds, and if killed halfway they leave a file that it refuses.
    """
    template = cache_folder("mlflow") / f"empty-{metadata.version('mlflow')}.db"
    if not template.exists():
        with quietly(DEFAULT_URI), replacing(template) as scratch:
            from mlflow.store.db.utils import _initialize_tables
            from sqlalchemy import create_engine

            with closing(sqlite3.connect(":memory:")) as migrated:
                _initialize_tables(create_engine("sqlite://", creator=lambda: migrated))
                with closing(sqlite3.connect(scratch)) as saved:
                    migrated.backup(saved)
    return template
