"""`optiresp ui`: MLflow's own UI, on loopback, without its noise."""

import os
import socket
import subprocess
import sys
import time
import warnings
from tempfile import TemporaryFile

from optiresp.addresses import redact
from optiresp.errors import InputError, OptirespError, OptirespWarning
from optiresp.study.executors.tether import Tethered
from optiresp.study.tracking import store

_HOST = "127.0.0.1"


def serve_ui(port: int = 5000) -> None:
    """Print the UI's address once it answers, and serve until interrupted."""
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
        store.open_client(uri)
    except InputError:
        raise
    except Exception as error:
        raise OptirespError(redact(f"MLflow at {uri} cannot be reached: {error}")) from None
    # The store goes by the environment, because a command line shows its password to every user.
    # Job runners, which only serve language models, would add several large processes.
    environment = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ}
    environment["MLFLOW_BACKEND_STORE_URI"] = uri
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
                print(f"MLflow's UI is at http://{_HOST}:{port} (Ctrl-C stops it).", flush=True)
                server.process.wait()
        finally:
            server.close()
        log.seek(0)
        ending = "\n".join(log.read().decode(errors="replace").splitlines()[-10:])
    raise OptirespError(f"MLflow's UI stopped:\n{redact(ending)}")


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
