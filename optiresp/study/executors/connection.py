"""Reaching a Dask scheduler, and saying plainly why its cluster cannot run a study."""

import socket
import time
import warnings
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from distributed import Client

from optiresp._support.addresses import protect, redact
from optiresp.errors import InputError, OptirespWarning

# Long enough for a scheduler and workers that were started by the line before in a script.
LISTEN_SECONDS = 3.0
JOIN_SECONDS = 10.0
_HANDSHAKE_SECONDS = 15.0


def connect(address: str) -> Client:
    """A client of a cluster that has workers, all with this version of optiresp."""
    protect(address)
    shown = redact(address)
    try:
        target = _wait_for_listener(address)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Dask's table of versions; ours follows
            client = Client(target, timeout=_HANDSHAKE_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"No Dask scheduler answers at {shown} ({redact(str(error))}). Start one with "
            "`dask scheduler` and give the address that it prints, such as tcp://HOST:8786, "
            "or leave out --scheduler to run on this machine."
        ) from None
    try:
        _wait_for_worker(client, shown)
        _compare_versions(client)
    except BaseException:
        client.close()
        raise
    return client


def _wait_for_listener(address: str) -> str:
    """The address as Dask takes it, once its port is open. Dask alone would try for far longer."""
    scheme, _, place = address.rpartition("://")
    if scheme not in ("", "tcp", "tls"):
        return address
    place = place.rpartition("@")[2]  # these schemes have no passwords
    parts = urlsplit(f"//{place}")
    if not parts.hostname or not parts.port:
        raise ValueError("the address needs a host and a port")
    deadline = time.monotonic() + LISTEN_SECONDS
    while True:
        try:
            socket.create_connection((parts.hostname, parts.port), LISTEN_SECONDS).close()
            return f"{scheme}://{place}" if scheme else place
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


def _wait_for_worker(client: Client, shown: str) -> None:
    try:
        client.wait_for_workers(1, timeout=JOIN_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler at {shown} has no workers. Start some with `dask worker {shown}`, "
            "or wait for queued jobs to start, then run this again."
        ) from None


def _version_reader() -> Callable[[], dict[str, str]]:
    # Nested, so that it travels as code and runs where optiresp is missing.
    def read() -> dict[str, str]:
        from contextlib import suppress
        from importlib import import_module, metadata

        versions = {}
        with suppress(ImportError):
            versions["optiresp"] = import_module("optiresp").__version__
        for name in ("numpy", "scipy", "scikit-learn", "tensorflow", "librosa"):
            with suppress(metadata.PackageNotFoundError):
                versions[name] = metadata.version(name)
        return versions

    return read


def _compare_versions(client: Client) -> None:
    read = _version_reader()
    ours = read()
    remedy = f"Install optiresp {ours['optiresp']} there, with the same Python as here."
    try:
        scheduler = client.run_on_scheduler(read)
        answers: dict[str, Any] = client.run(read, on_error="ignore")
    except Exception as error:
        raise InputError(f"The Dask cluster cannot run our code ({error!r}). {remedy}") from None
    workers = {f"worker at {address}": versions for address, versions in answers.items()}
    for who, theirs in {"scheduler": scheduler, **workers}.items():
        if theirs.get("optiresp") != ours["optiresp"]:
            has = f"optiresp {theirs['optiresp']}" if "optiresp" in theirs else "no optiresp"
            raise InputError(f"The Dask {who} has {has}. {remedy}")
    differences = {
        f"{name} {theirs.get(name, 'missing')} there, {version} here"
        for theirs in workers.values()
        for name, version in ours.items()
        if theirs.get(name) != version
    }
    if differences:
        warnings.warn(
            "Results may differ from a local run's, because Dask workers have other libraries: "
            f"{'; '.join(sorted(differences))}.",
            OptirespWarning,
            stacklevel=2,
        )
