"""Short cuts that `optiresp run` takes at its start and its end, since the process is its own.

The chief one: its workers begin with the libraries that it has imported.
"""

import atexit
import gc
import os
import sys
import sysconfig
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from optiresp._support.patching import may_patch

_begun = _succeeded = False


def _is_possible() -> bool:
    """Only in a process that is nothing but this command: not in a debugger, test or notebook."""
    given = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    alone = given == ["-m", "optiresp"] or [Path(each).name for each in given] == ["optiresp"]
    fresh = "numpy" not in sys.modules
    return sys.platform == "linux" and alone and fresh and may_patch("python")


def begin() -> None:
    """Workers have a fixed hash seed. Python takes one only as it starts, so it starts again."""
    global _begun
    if sys.argv[1:2] != ["run"] or not _is_possible():
        return
    if not os.environ.get("PYTHONHASHSEED"):
        with suppress(OSError):
            command = [sys.executable, *sys.orig_argv[1:]]
            os.execve(sys.executable, command, os.environ | {"PYTHONHASHSEED": "0"})
    atexit.register(_leave)  # first, so that it runs last
    _begun = True


def prepare_to_draw() -> None:
    if _begun:
        import_module("optiresp.study.executors._imports").import_matplotlib()


def succeed() -> None:
    global _succeeded
    _succeeded = True


def _leave() -> None:
    """Python would go on to free its objects one by one, which in each copy takes a while.

    It is left to, if the user's own code has run: that may have left a file open.
    """
    homes = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), Path(__file__).parents[1])
    folders = tuple(f"{home}{os.sep}" for home in homes)
    modules = [module for name, module in sys.modules.copy().items() if name[:2] != "__"]
    files = (getattr(module, "__dict__", {}).get("__file__") for module in modules)
    if _succeeded and all(str(file).startswith(folders) for file in files if file):
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)


def share_imports(study: str) -> None:
    """Import what a study of classifiers needs, and keep a copy of this process as it then is."""
    if not _is_possible():
        return
    from optiresp.study.executors import _own_copy, pool
    from optiresp.study.executors._imports import without, without_scipys_notes

    if os.environ.get("PYTHONHASHSEED") != pool._hash_seed():
        return
    before, command = dict(os.environ), os.getpid()
    # Should BLAS be given more threads later, they are to sleep when idle, and not spin.
    os.environ.update({"OPENBLAS_THREAD_TIMEOUT": "4"} | pool._environment(pool._hash_seed()))
    try:
        if _has_data(study):
            # imbalanced-learn would import pytest. The order matters, since pydantic and skops
            # search all earlier modules for each thing that they describe.
            with without("pytest"), without_scipys_notes():
                import_module("scipy.special")
                import_module("optiresp.study.file.schema")
                import_module("optiresp.study.fitting.warming").load_libraries(())
                for module in ("workflow", "study.run.classifier_job", "study.export", "report"):
                    import_module(f"optiresp.{module}")
            gc.freeze()
            _own_copy.keep_a_copy(narrowed=before.keys().isdisjoint(pool._THREAD_VARIABLES))
    finally:
        if os.getpid() == command:  # A copy passes this way as it ends.
            for name in os.environ.keys() - before.keys():
                del os.environ[name]
            os.environ.update(before)


def _has_data(study: str) -> bool:
    """A fault in the file is left for the study to explain."""
    from optiresp.study.file.shipped import find_study
    from optiresp.study.file.yaml_file import read_document

    with suppress(Exception):
        return not {"objective", "problems"} & read_document(find_study(study)).content.keys()
    return False
