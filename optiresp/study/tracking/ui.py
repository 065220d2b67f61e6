"""`optiresp ui`: MLflow's own UI, on loopback, without its noise."""

import os
import shutil
import socket
import subprocess
import sys
import time
import warnings
from datetime import datetime
from tempfile import TemporaryFile
from typing import Any

from optiresp._support.addresses import redact
from optiresp.errors import InputError, OptirespError, OptirespWarning
from optiresp.study.executors.tether import Tethered
from optiresp.study.tracking import store
from optiresp.study.tracking.entries import STUDY_TAG
from optiresp.study.tracking.view import report_path, view_path

_HOST = "127.0.0.1"
_STUDIES_LISTED = 5


def serve_ui(port: int = 5000) -> None:
    """Print links to the latest studies, the newest first, and serve until interrupted."""
    uri = store.tracking_uri()
    if store.is_server(uri):
        raise InputError(
            f"MLFLOW_TRACKING_URI sends runs to the server at {redact(uri)}, which has its own UI. "
            "Open that address, or unset the variable to see the runs in this folder."
        )
    _check_free(port)
    if (path := store.sqlite_file(uri)) and not path.exists():
        message = f"There are no runs in {path} yet. Was the study run from another folder?"
        warnings.warn(message, OptirespWarning, stacklevel=2)
    try:
        with store.quietly(uri):
            links = _links(store.open_client(uri), f"http://{_HOST}:{port}/")
    except InputError:
        raise
    except Exception as error:
        raise OptirespError(redact(f"MLflow at {uri} cannot be reached: {error}")) from None
    # The store goes by the environment, because a command line shows its password to every user.
    environment = server_environment() | {"MLFLOW_BACKEND_STORE_URI": uri}
    options = ["--host", _HOST, "--port", str(port), "--workers", "1"]
    with TemporaryFile() as log:
        server = Tethered(
            [sys.executable, "-P", "-m", "mlflow", "ui", *options],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            while server.process.poll() is None and not _answers(port):
                time.sleep(0.2)
            if server.process.poll() is None:
                ready = f"MLflow's UI is at http://{_HOST}:{port} (Ctrl-C stops it)."
                print(*links, ready, sep="\n", flush=True)
            # Not `wait`, which Ctrl-C cannot interrupt on Windows.
            while server.process.poll() is None:
                time.sleep(0.2)
        finally:
            server.close()
        log.seek(0)
        ending = "\n".join(log.read().decode(errors="replace").splitlines()[-10:])
    raise OptirespError(f"MLflow's UI stopped:\n{redact(ending)}")


def _links(client: Any, home: str) -> list[str]:
    experiments = [found.experiment_id for found in client.search_experiments()]
    condition = f"tags.level = 'study' and tags.`{STUDY_TAG}` != ''"
    lines = []
    for run in client.search_runs(experiments, condition, max_results=_STUDIES_LISTED):
        experiment, identity = run.info.experiment_id, run.data.tags[STUDY_TAG]
        began = datetime.fromtimestamp(run.info.start_time / 1000)
        lines.append(f"{run.info.run_name}, begun {began:%Y-%m-%d %H:%M}")
        lines.append(f"  compare  {home}{view_path(experiment, identity)}")
        if run.info.status == "FINISHED":
            lines.append(f"  report   {home}{report_path(experiment, run.info.run_id)}")
        lines.append("")
    return lines


def server_environment() -> dict[str, str]:
    """For an MLflow server that only keeps and shows runs, and so contacts nothing else."""
    # These serve language models: they add several large processes, and fetch a price list.
    unwanted = {
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        "MLFLOW_ENABLE_AI_GATEWAY": "false",
        "MLFLOW_MODEL_CATALOG_URI": "",
    }
    # If it finds Docker, the server removes other MLflow servers' sandbox containers as it starts.
    path = [folder for folder in os.get_exec_path() if not shutil.which("docker", path=folder)]
    return {**store.PRIVATE, **unwanted, **os.environ, "PATH": os.pathsep.join(path)}


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _check_free(port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"A port must be from 1 to 65535, not {port}.")
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). "
            "Choose another with --port."
        ) from None
