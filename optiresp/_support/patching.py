"""Decides whether a short cut through another library's internals may be taken.

Every such short cut has a plain path, through the library's public interface.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata

SWITCH = "OPTIRESP_PLAIN"
# Add a release once the test suite has passed with it.
TESTED = {
    "keras": ("3.16",),
    "librosa": ("0.11",),
    "matplotlib": ("3.11",),
    "mlflow": ("3.18",),
    "numba": ("0.68",),
    "python": ("3.11", "3.12", "3.13", "3.14"),
    "scipy": ("1.17",),
    "tensorflow": ("2.22",),
}
_process_is_ours = False


def claim_process() -> None:
    """A worker says this. A short cut that cannot be undone is taken only in such a process."""
    global _process_is_ours
    _process_is_ours = True


def process_is_ours() -> bool:
    return _process_is_ours


def why_plain(*libraries: str) -> str:
    """Why these libraries' internals must be left alone; "" if they need not be."""
    if os.environ.get(SWITCH, "").lower() not in ("", "0", "false", "no"):
        return f"{SWITCH} is set"
    for library in libraries:
        if (release := ".".join(_version(library).split(".")[:2])) not in TESTED[library]:
            return f"optiresp has not been tested with {library} {release}"
    return ""


def may_patch(*libraries: str) -> bool:
    return not why_plain(*libraries)


def _version(library: str) -> str:
    """It is not imported for this."""
    if library == "python":
        return sys.version
    if version := getattr(sys.modules.get(library), "__version__", None):
        return str(version)
    for name in (library, f"{library}-cpu"):
        with suppress(metadata.PackageNotFoundError):
            return metadata.version(name)
    return "unknown"


@contextmanager
def environment_defaults(wanted: dict[str, str]) -> Iterator[None]:
    """Set, for the block, those of these variables that the user has not."""
    added = {name: value for name, value in wanted.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)
